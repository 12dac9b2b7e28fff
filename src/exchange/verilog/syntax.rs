//! Verilog as a tree. A module's items and a process's statements share one type.

use std::collections::HashSet;
use std::rc::Rc;

use super::number::Number;

#[derive(Default)]
pub(super) struct Module<'a> {
    /// In the order of the header.
    pub(super) ports: Vec<&'a str>,
    pub(super) body: Vec<Statement<'a>>,
    /// The names that something assigns, other than at the start of a simulation.
    pub(super) written: HashSet<&'a str>,
    /// The packages that it draws on, each with a line that does.
    pub(super) packages: Vec<(&'a str, usize)>,
}

pub(super) struct Statement<'a> {
    pub(super) action: Action<'a>,
    pub(super) line: usize,
}

#[derive(Default)]
pub(super) struct Block<'a> {
    pub(super) name: Option<&'a str>,
    pub(super) body: Vec<Statement<'a>>,
}

pub(super) enum Action<'a> {
    Declare(Box<Declaration<'a>>),
    Assign(Box<Assignment<'a>>),
    Instance(Box<Instance<'a>>),
    /// `defparam`: the instance, and the value with the parameter's name.
    Override(&'a str, Box<Argument<'a>>),
    /// A name with its package, or `*` for all of them.
    Import(&'a str),
    Routine(Rc<Routine<'a>>),
    /// With no events, it runs whenever anything changes.
    Always(Vec<Event<'a>>, Box<Block<'a>>),
    Initial(Box<Block<'a>>),
    /// The rows of a user-defined primitive, each with a word for every column.
    Rows(Vec<Vec<String>>),
    Block(Box<Block<'a>>),
    Choice(Box<Choice<'a>>),
    Loop(Box<Loop<'a>>),
    /// A task, or a function whose result is dropped.
    Call(Box<Expression<'a>>),
    /// `$readmemh` or `$readmemb`.
    ReadMemory {
        radix: char,
        /// The file, the memory, and perhaps the first and last addresses.
        arguments: Vec<Expression<'a>>,
    },
    Jump(Jump<'a>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Jump<'a> {
    Break,
    Continue,
    Return,
    Disable(&'a str),
}

/// A chain of `if` and `else`, or a `case`.
pub(super) struct Choice<'a> {
    /// The keyword of a `case`, or `inside`, and what it compares.
    pub(super) subject: Option<(&'a str, Expression<'a>)>,
    pub(super) arms: Vec<(Vec<Expression<'a>>, Block<'a>)>,
    pub(super) otherwise: Block<'a>,
}

pub(super) struct Loop<'a> {
    pub(super) start: Vec<Statement<'a>>,
    pub(super) bound: Bound<'a>,
    pub(super) step: Vec<Statement<'a>>,
    pub(super) body: Block<'a>,
}

pub(super) enum Bound<'a> {
    While(Expression<'a>),
    /// Tested after each turn.
    DoWhile(Expression<'a>),
    Repeat(Expression<'a>),
}

pub(super) struct Event<'a> {
    /// Whether it is a rising edge, if it is an edge.
    pub(super) rises: Option<bool>,
    pub(super) signal: Expression<'a>,
}

/// A function or a task. Its ports are the declarations in its body that have a direction.
pub(super) struct Routine<'a> {
    pub(super) name: &'a str,
    pub(super) result: Option<Rc<Shape<'a>>>,
    pub(super) body: Vec<Statement<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Input,
    Output,
    Both,
}

/// The indices at the left and the right.
pub(super) type Range<'a> = [Expression<'a>; 2];

/// What a declaration says of all its names.
#[derive(Default)]
pub(super) struct Shape<'a> {
    /// A keyword such as `integer`, or a type's name. With `type`, a type is what is declared.
    pub(super) base: Option<&'a str>,
    pub(super) signed: Option<bool>,
    pub(super) packed: Vec<Range<'a>>,
    /// The constants of an `enum`.
    pub(super) members: Vec<(&'a str, Option<Expression<'a>>)>,
    /// The members of a `struct`, which are all declarations.
    pub(super) fields: Vec<Statement<'a>>,
    /// Whether they lie over each other.
    pub(super) is_union: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Net,
    Variable,
    /// One that an instance may set.
    Parameter,
    Constant,
}

pub(super) struct Declaration<'a> {
    pub(super) name: &'a str,
    pub(super) role: Role,
    pub(super) direction: Option<Direction>,
    pub(super) shape: Rc<Shape<'a>>,
    pub(super) unpacked: Vec<Range<'a>>,
    pub(super) value: Option<Expression<'a>>,
}

pub(super) struct Assignment<'a> {
    pub(super) target: Expression<'a>,
    pub(super) value: Expression<'a>,
    /// Whether it is written with `<=`.
    pub(super) is_deferred: bool,
}

/// A module, a library cell or a gate primitive in use.
pub(super) struct Instance<'a> {
    pub(super) kind: &'a str,
    pub(super) name: &'a str,
    pub(super) is_gate: bool,
    pub(super) range: Option<Range<'a>>,
    pub(super) parameters: Rc<[Argument<'a>]>,
    pub(super) connections: Vec<Argument<'a>>,
    /// Whether `.*` connects the other ports to their namesakes.
    pub(super) connects_rest: bool,
}

/// A connection or a parameter's value, by name or by place. It may be left empty.
pub(super) struct Argument<'a> {
    pub(super) name: Option<&'a str>,
    pub(super) value: Option<Expression<'a>>,
}

#[derive(Clone)]
pub(super) struct Expression<'a> {
    pub(super) form: Form<'a>,
    pub(super) operands: Vec<Expression<'a>>,
    pub(super) line: usize,
    /// The levels of the tree, which bound the depth of any recursion over it.
    pub(super) depth: usize,
}

#[derive(Clone)]
pub(super) enum Form<'a> {
    Number(Rc<Number>),
    Name(&'a str),
    /// A name within the block or structure that the operand names.
    Member(&'a str),
    /// What is selected from, then an index; or two, with this symbol between them.
    Select(&'a str),
    Concatenation,
    /// The count, then a concatenation.
    Replication,
    /// The parts of an array or a structure, as in `'{1, 2}`.
    Pattern,
    /// In a pattern or a call: a member's or an argument's name, an index or `default`; then a value.
    Keyed,
    /// The width of the slices, then a concatenation. `<<` reverses their order.
    Stream(&'a str),
    /// A value, then those of a set.
    Inside,
    /// In a set: the least and the greatest value.
    Interval,
    Type(Rc<Shape<'a>>),
    /// An argument that is left out, or the `$` of an interval.
    Omitted,
    Unary(&'a str),
    Binary(&'a str),
    Conditional,
    /// A width or a type's name, then a value.
    Cast,
    /// A function of the design, or one such as `$signed`.
    Call(&'a str),
}

impl<'a> Expression<'a> {
    pub(super) fn new(form: Form<'a>, operands: Vec<Self>, line: usize) -> Self {
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        Self { form, operands, line, depth }
    }

    pub(super) fn name(name: &'a str, line: usize) -> Self {
        Self::new(Form::Name(name), Vec::new(), line)
    }

    pub(super) fn number(number: Number, line: usize) -> Self {
        Self::new(Form::Number(number.into()), Vec::new(), line)
    }

    pub(super) fn binary(operator: &'a str, left: Self, right: Self) -> Self {
        let line = left.line;
        Self::new(Form::Binary(operator), vec![left, right], line)
    }

    /// Whether it has no type of its own, and takes that of what it is assigned to.
    pub(super) fn is_pattern(&self) -> bool {
        match self.form {
            Form::Conditional => self.operands[1..].iter().any(Self::is_pattern),
            _ => matches!(self.form, Form::Pattern),
        }
    }

    /// The names that an assignment to this expression changes.
    pub(super) fn roots(&self) -> Vec<&'a str> {
        match self.form {
            Form::Name(name) => vec![name],
            Form::Member(name) => [vec![name], self.operands[0].roots()].concat(),
            Form::Keyed => self.operands[1].roots(),
            Form::Select(_) => self.operands[0].roots(),
            Form::Concatenation => self.operands.iter().flat_map(Self::roots).collect(),
            _ => Vec::new(),
        }
    }
}

pub(super) fn declarations<'m, 'a>(
    body: &'m [Statement<'a>],
) -> impl DoubleEndedIterator<Item = (&'m Declaration<'a>, usize)> {
    body.iter().filter_map(|statement| match &statement.action {
        Action::Declare(declaration) => Some((&**declaration, statement.line)),
        _ => None,
    })
}

/// The width, signedness and whether it starts at zero, of a type that is a keyword.
pub(super) fn built_in_type(name: &str) -> Option<(usize, bool, bool)> {
    Some(match name {
        "reg" | "logic" => (1, false, false),
        "bit" => (1, false, true),
        "byte" => (8, true, true),
        "shortint" => (16, true, true),
        "int" => (32, true, true),
        "longint" => (64, true, true),
        "integer" => (32, true, false),
        "time" => (64, false, false),
        _ => return None,
    })
}
