//! All that is known while a design is flattened: its names, its variables and the running process.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use indexmap::IndexSet;

use super::lexer::in_package;
use super::library::{Library, MAIN};
use super::syntax::{Direction, Jump, Role, Routine};
use crate::circuit::{Builder, Net};
use crate::exchange::fault::{Class, Fault, Outcome, quoted};
use crate::exchange::netlist::{Bounds, Netlist};

/// The reader's own stack, of which it leaves a quarter for the parser and for dropping trees.
pub(super) const STACK_BYTES: usize = 32 << 20;

pub(super) struct Elaborator<'e, 'a> {
    pub(super) library: &'e mut Library<'a>,
    pub(super) netlist: Netlist<'a>,
    pub(super) variables: Vec<Variable<'a>>,
    pub(super) process: Process<'a>,
    /// The current one of `scopes`.
    pub(super) scope: usize,
    /// The sheet of the current module.
    pub(super) sheet: usize,
    /// How many instances and calls are open.
    pub(super) levels: usize,
    /// The values that wires start with, and keep if nothing drives them.
    pub(super) initial: BTreeMap<Net, Net>,
    /// The modules so far, each with its sheet.
    pub(super) used: IndexSet<(usize, &'a str)>,
    /// The scope of each package so far.
    pub(super) packages: HashMap<&'a str, usize>,
    scopes: Vec<Scope<'a>>,
    stack_start: usize,
}

#[derive(Default)]
struct Scope<'a> {
    parent: Option<usize>,
    symbols: HashMap<&'a str, Symbol<'a>>,
    /// Packages, each with a name or `*`.
    imports: Vec<(&'a str, &'a str)>,
}

#[derive(Clone)]
pub(super) enum Symbol<'a> {
    Variable(usize),
    Type(Layout),
    /// With the scope that it is declared in.
    Routine(Rc<Routine<'a>>, usize),
    /// The scope of a `generate` block.
    Block(usize),
    /// Those of a `generate` loop, by index.
    Blocks(Rc<BTreeMap<i64, usize>>),
}

/// A net, a variable or a parameter.
pub(super) struct Variable<'a> {
    pub(super) name: &'a str,
    /// Its wires, or a parameter's value, from the least significant up.
    pub(super) bits: Rc<[Net]>,
    pub(super) layout: Layout,
    pub(super) role: Role,
    pub(super) direction: Option<Direction>,
}

#[derive(Clone, Default)]
pub(super) struct Layout {
    /// From the outermost in. A single bit has none.
    pub(super) dimensions: Vec<Bounds>,
    /// How many of them make an array, and not a vector.
    pub(super) unpacked: usize,
    pub(super) signed: bool,
    pub(super) starts_at_zero: bool,
    /// What the outermost index selects, unless that is a plain bit.
    pub(super) element: Option<Rc<Layout>>,
    /// Those of a structure, from the most significant down.
    pub(super) fields: Option<Rc<[Field]>>,
}

pub(super) struct Field {
    pub(super) name: String,
    pub(super) first_bit: usize,
    pub(super) layout: Layout,
}

pub(super) struct Value {
    /// From the least significant up.
    pub(super) bits: Vec<Net>,
    pub(super) signed: bool,
}

/// What the assignments on a path through a process have done, by wire.
#[derive(Clone, Default)]
pub(super) struct State {
    pub(super) now: BTreeMap<Net, Net>,
    /// From `<=`: whether it is assigned, and what.
    pub(super) later: BTreeMap<Net, [Net; 2]>,
}

pub(super) struct Process<'a> {
    pub(super) state: State,
    /// When the current statement is reached.
    pub(super) path: Net,
    /// For each statement that a jump may leave, the paths that have left it, with their states.
    pub(super) exits: Vec<(Jump<'a>, Vec<(Net, State)>)>,
    /// In combinational logic, a stand-in for what each wire was before the process ran.
    pub(super) before: Option<BTreeMap<Net, Net>>,
    /// The variables whose values have come from outside.
    pub(super) inputs: BTreeSet<usize>,
    /// Whether it runs at power-up, when variables have their first values.
    pub(super) is_initial: bool,
}

impl Default for Process<'_> {
    fn default() -> Self {
        let (state, exits, before, inputs, is_initial) = Default::default();
        Self { state, path: Net::ONE, exits, before, inputs, is_initial }
    }
}

pub(super) fn length((left, right): Bounds) -> usize {
    left.abs_diff(right) as usize + 1
}

impl Layout {
    pub(super) fn vector(width: usize, signed: bool) -> Self {
        Self { dimensions: vec![(width as i64 - 1, 0)], signed, ..Self::default() }
    }

    pub(super) fn width(&self) -> usize {
        self.dimensions.iter().fold(1, |width, &bounds| length(bounds).saturating_mul(width))
    }

    pub(super) fn element(&self) -> Self {
        self.element.as_deref().cloned().unwrap_or_default()
    }

    /// An array of these, which is unsigned as a whole whatever they are.
    pub(super) fn array(self, bounds: Bounds, is_packed: bool) -> Self {
        Self {
            dimensions: [&[bounds], &self.dimensions[..]].concat(),
            unpacked: self.unpacked + usize::from(!is_packed),
            starts_at_zero: self.starts_at_zero,
            element: Some(self.into()),
            ..Self::default()
        }
    }
}

#[inline(never)]
fn stack_address() -> usize {
    std::ptr::from_ref(std::hint::black_box(&0u8.to_owned())).addr()
}

impl<'e, 'a> Elaborator<'e, 'a> {
    pub(super) fn new(library: &'e mut Library<'a>, top: &'a str) -> Self {
        let (variables, process, initial, used, packages) = Default::default();
        Self {
            library,
            netlist: Netlist::new(top),
            variables,
            process,
            scope: 0,
            sheet: MAIN,
            levels: 0,
            initial,
            used,
            packages,
            scopes: vec![Scope::default()],
            stack_start: stack_address(),
        }
    }

    pub(super) fn gates(&mut self) -> &mut Builder {
        &mut self.netlist.draft.gates
    }

    /// Accounts for work. Calls, blocks and expressions each have a limit of depth, but multiply.
    pub(super) fn spend(&mut self, work: usize, line: usize) -> Outcome<()> {
        if self.stack_start.abs_diff(stack_address()) > STACK_BYTES / 4 * 3 {
            return Err(Fault::at(line, "calls and expressions are nested over the limit"));
        }
        self.netlist.spend(work, line)
    }

    pub(super) fn new_scope(&mut self, parent: Option<usize>, line: usize) -> Outcome<usize> {
        self.spend(64, line)?;
        self.scopes.push(Scope { parent, ..Scope::default() });
        Ok(self.scopes.len() - 1)
    }

    pub(super) fn within<T>(&mut self, scope: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = work(self);
        self.scope = outer;
        result
    }

    pub(super) fn bind(&mut self, name: &'a str, symbol: Symbol<'a>) {
        self.scopes[self.scope].symbols.insert(name, symbol);
    }

    pub(super) fn add_variable(&mut self, variable: Variable<'a>) -> usize {
        self.bind(variable.name, Symbol::Variable(self.variables.len()));
        self.variables.push(variable);
        self.variables.len() - 1
    }

    pub(super) fn own_symbol(&self, scope: usize, name: &str) -> Option<&Symbol<'a>> {
        self.scopes[scope].symbols.get(name)
    }

    pub(super) fn import(&mut self, name: &'a str) {
        self.scopes[self.scope].imports.extend(in_package(name));
    }

    /// A scope's own name comes first, then one that it imports by name, then one from `*`.
    fn visible(&self, scope: usize, name: &str) -> Option<&Symbol<'a>> {
        let imported = |how: &str| {
            let mut imports = self.scopes[scope].imports.iter().filter(|import| import.1 == how);
            imports.find_map(|(package, _)| self.own_symbol(*self.packages.get(package)?, name))
        };
        self.own_symbol(scope, name).or_else(|| imported(name)).or_else(|| imported("*"))
    }

    /// All that `name` means, from the current scope outwards, or in the package that it names.
    pub(super) fn symbols(&self, name: &str) -> impl Iterator<Item = &Symbol<'a>> {
        let of_package = |(package, name)| Some((*self.packages.get(package)?, name));
        let (first, name) = in_package(name).and_then(of_package).unwrap_or((self.scope, name));
        let outwards = std::iter::successors(Some(first), |&scope| self.scopes[scope].parent);
        outwards.filter_map(move |scope| self.visible(scope, name))
    }

    pub(super) fn symbol(&self, name: &str, line: usize) -> Outcome<&Symbol<'a>> {
        self.symbols(name).next().ok_or_else(|| Fault {
            class: Class::Undeclared,
            ..Fault::at(line, format!("{} is not declared", quoted(name)))
        })
    }
}
