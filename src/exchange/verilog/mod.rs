//! Verilog and the usual SystemVerilog, read as a simulator would. Yosys takes what is left.
//!
//! Text becomes tokens (`lexer`, `preprocess`), modules (`outline`, `library`), trees (`parser`),
//! and gates (`elaborate` for the hierarchy, `statement` for processes, `expression` for values).

mod declare;
mod elaborate;
mod expression;
mod fallback;
mod flow;
mod icarus;
mod instance;
mod lexer;
mod library;
mod memory;
mod number;
mod operators;
mod outline;
mod parser;
mod pattern;
mod preprocess;
mod process;
mod reference;
mod rtl;
mod satisfy;
mod scope;
mod statement;
mod syntax;
mod test_bench;
#[cfg(test)]
mod tests;
mod udp;
mod unit;
mod write;

use std::path::Path;

pub(crate) use self::rtl::{Rtl, constant};
pub(crate) use self::test_bench::{ending, literal};
pub(super) use library::{Entity, Generic};
pub(super) use test_bench::test_bench;
pub(crate) use unit::Unit;
pub(super) use write::{formula, identifier, write};

use self::icarus::Icarus;
use self::library::{Entities, Library, MAIN};
use self::preprocess::{Preprocessor, Shelf};
use self::scope::{Elaborator, STACK_BYTES};
use super::fault::{Class, Fault, Outcome, listed, quoted};
use super::netlist::replay::{self, Simulator};
use super::netlist::{Netlist, ports};
use super::reader::choices::{ACTIVE_KEY, Choices, LIBERTY_KEY, PARAMETER_KEY, TIE_KEY};
use super::reader::lines::Lines;
use super::reader::loaded::{Loaded, choose_top, stem};
use super::reader::project::Project;

pub(super) const KEYS: &[&str] = &[
    "signed",
    "top",
    "a",
    "b",
    "out",
    "shift",
    "bits",
    "bits_b",
    PARAMETER_KEY,
    TIE_KEY,
    "clock",
    "reset",
    "enable",
    "start",
    "done",
    ACTIVE_KEY,
    "latency",
    LIBERTY_KEY,
];

/// What a tool has made of the user's design, and what it lost on the way.
pub(super) struct Generated {
    pub(super) text: String,
    pub(super) top: String,
    pub(super) lines: Lines,
    pub(super) signed_ports: Vec<String>,
}

pub(super) fn read(
    path: &Path,
    text: &str,
    choices: &Choices,
    project: &Project,
    entities: Entities,
) -> Outcome<Loaded> {
    read_with(path, text, choices, project, Some(entities))
}

/// As [`read`], but it starts no tool.
pub(super) fn read_alone(text: &str, choices: &Choices) -> Outcome<Loaded> {
    read_with(Path::new(""), text, choices, &Project::default(), None)
}

fn read_with(
    path: &Path,
    text: &str,
    choices: &Choices,
    project: &Project,
    entities: Option<Entities>,
) -> Outcome<Loaded> {
    on_own_stack(|| {
        let shelf = Shelf::default();
        let mut library = Library::new(Preprocessor::new(path, project, &shelf));
        library.entities = entities;
        library.add(text, None).map_err(|fault| library.texts.lines.locate(fault))?;
        let outline = library.outline(MAIN);
        let (tops, all): (_, Vec<_>) =
            (outline.tops(), outline.definitions.keys().copied().collect());
        let inner = tops.iter().flat_map(|top| outline.definitions[top].instances()).collect();
        let mut load = |asked: &str| {
            let top = all.iter().find(|name| **name == asked).ok_or_else(|| {
                Fault::new(format!(
                    "there is no module {}; there are {}",
                    quoted(asked),
                    listed(all.iter().copied())
                ))
            })?;
            let outcome = match module(&mut library, top, choices) {
                Err(reason) if reason.class == Class::NeedsYosys && entities.is_some() => {
                    through_yosys(&mut library, top, choices, reason)
                }
                outcome => outcome,
            };
            let mut loaded = outcome.map_err(|fault| library.texts.lines.locate(fault))?;
            loaded.notes.extend(library.texts.notes.iter().cloned());
            Ok(Loaded { files: library.texts.files.clone(), ..loaded })
        };
        match &choices.top {
            Some(top) => load(top),
            None if tops.is_empty() => {
                Err(Fault::no_multiplier("there is no Verilog module with an output"))
            }
            None => choose_top(&tops, inner, &stem(path), "module", load),
        }
    })
}

/// Gives room for the deepest expression in the deepest module, whichever thread asks.
fn on_own_stack<T: Send>(read: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
    std::thread::scope(|scope| {
        let reader = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, read);
        let reader =
            reader.map_err(|cause| Fault::new(format!("cannot start a thread: {cause}")))?;
        reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn module<'a>(library: &mut Library<'a>, top: &'a str, choices: &'a Choices) -> Outcome<Loaded> {
    let mut elaborator = Elaborator::new(library, top);
    elaborator.flatten(&choices.whole_parameters().map_err(Fault::new)?)?;
    let Elaborator { mut netlist, used, .. } = elaborator;
    netlist.lines = library.texts.lines.clone();
    netlist.notes.extend(library.found_note(used.iter().copied()));
    let parts = used.iter().filter(|(_, name)| *name != top).map(|(_, name)| name.to_string());
    Ok(Loaded { parts: parts.collect(), ..ports::multiplier(netlist, choices, None)? })
}

fn through_yosys<'a>(
    library: &mut Library<'a>,
    top: &'a str,
    choices: &Choices,
    reason: Fault,
) -> Outcome<Loaded> {
    let used = library.closure(top);
    let parameters = &choices.whole_parameters().map_err(Fault::new)?;
    let [text, source] = fallback::gates(library, &used, parameters, reason)?;
    let mut lines = Lines::default();
    lines.add(0, Some("the netlist that Yosys made".into()), None);
    let signed_ports = library.outline(MAIN).definitions[top].signed_ports();
    let generated = Generated { text, top: top.into(), lines, signed_ports };
    let icarus = Icarus { source: &source, top, parameters };
    let mut loaded = read_generated(&generated, choices, library.texts.project, &icarus)?;
    loaded.notes.extend(library.found_note(used.iter().copied()));
    loaded
        .notes
        .push("read through Yosys, so its cost is that of the gates that Yosys made".into());
    Ok(Loaded { parts: used[1..].iter().map(|(_, name)| name.to_string()).collect(), ..loaded })
}

pub(super) fn read_generated(
    generated: &Generated,
    choices: &Choices,
    project: &Project,
    simulator: &dyn Simulator,
) -> Outcome<Loaded> {
    with_netlist(generated, project, |netlist| ports::multiplier(netlist, choices, Some(simulator)))
}

/// Checks a part of a design against its source.
pub(super) fn check_generated(
    generated: &Generated,
    project: &Project,
    simulator: &dyn Simulator,
) -> Outcome<()> {
    with_netlist(generated, project, |netlist| replay::check_part(&netlist, simulator))
}

fn with_netlist<T: Send>(
    generated: &Generated,
    project: &Project,
    work: impl FnOnce(Netlist) -> Outcome<T> + Send,
) -> Outcome<T> {
    let read = || {
        let shelf = Shelf::default();
        let mut library = Library::new(Preprocessor::new(Path::new(""), project, &shelf));
        library.add(&generated.text, None)?;
        let mut names = library.outline(MAIN).definitions.keys().copied();
        let top = names.find(|name| name.eq_ignore_ascii_case(&generated.top));
        let mut elaborator = Elaborator::new(
            &mut library,
            top.ok_or_else(|| Fault::no_multiplier("it has no logic"))?,
        );
        elaborator.flatten(&[])?;
        let mut netlist = elaborator.netlist;
        netlist.lines = generated.lines.clone();
        for port in netlist.inputs.iter_mut().chain(&mut netlist.outputs) {
            port.signed = Some(
                generated.signed_ports.iter().any(|name| name.eq_ignore_ascii_case(&port.name)),
            );
        }
        work(netlist)
    };
    on_own_stack(read).map_err(|fault| generated.lines.locate(fault))
}
