//! The structural subset of Verilog, as a tree.

use super::number::Number;

pub(super) struct Module<'a> {
    /// In the order of the header.
    pub(super) ports: Vec<&'a str>,
    pub(super) parameters: Vec<Parameter<'a>>,
    pub(super) declarations: Vec<Declaration<'a>>,
    pub(super) assignments: Vec<Assignment<'a>>,
    pub(super) instances: Vec<Instance<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Input,
    Output,
}

/// What a declaration says of all its names.
#[derive(Clone, Default)]
pub(super) struct Shape<'a> {
    pub(super) signed: bool,
    /// The indices of the most and least significant bits. Every name of the declaration shares them.
    pub(super) range: Option<std::rc::Rc<[Expression<'a>; 2]>>,
}

pub(super) struct Parameter<'a> {
    pub(super) name: &'a str,
    pub(super) shape: Shape<'a>,
    pub(super) value: Expression<'a>,
    pub(super) is_local: bool,
}

pub(super) struct Declaration<'a> {
    pub(super) name: &'a str,
    pub(super) direction: Option<Direction>,
    pub(super) shape: Shape<'a>,
    pub(super) line: usize,
}

pub(super) struct Assignment<'a> {
    pub(super) target: Expression<'a>,
    pub(super) value: Expression<'a>,
}

/// A module, a library cell or a gate primitive in use.
pub(super) struct Instance<'a> {
    pub(super) kind: &'a str,
    pub(super) is_primitive: bool,
    pub(super) parameters: std::rc::Rc<[Argument<'a>]>,
    pub(super) connections: Vec<Argument<'a>>,
    pub(super) line: usize,
}

/// A connection or a parameter's value, by name or by place. It may be left empty.
pub(super) struct Argument<'a> {
    pub(super) name: Option<&'a str>,
    pub(super) value: Option<Expression<'a>>,
}

pub(super) struct Expression<'a> {
    pub(super) form: Form<'a>,
    pub(super) operands: Vec<Expression<'a>>,
    pub(super) line: usize,
    /// The levels of the tree, which bound the depth of any recursion over it.
    pub(super) depth: usize,
}

pub(super) enum Form<'a> {
    Number(Box<Number>),
    /// A whole wire or parameter.
    Name(&'a str),
    /// A bit, with one operand; or a part, with two and the symbol between them.
    Select(&'a str, &'a str),
    Concatenation,
    /// The count, then a concatenation.
    Replication,
    Unary(&'a str),
    Binary(&'a str),
    Conditional,
    /// `$signed`, `$unsigned` or `$clog2`.
    Call(&'a str),
}

impl<'a> Expression<'a> {
    pub(super) fn new(form: Form<'a>, operands: Vec<Self>, line: usize) -> Self {
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        Self { form, operands, line, depth }
    }
}
