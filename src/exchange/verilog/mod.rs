//! Verilog: the structural subset natively, and the rest through Yosys.

mod elaborate;
mod expression;
mod fallback;
mod lexer;
mod number;
mod operators;
mod outline;
mod parser;
mod syntax;
mod test_bench;
#[cfg(test)]
mod tests;
mod unit;
mod write;

use std::path::Path;

pub(super) use test_bench::test_bench;
pub(crate) use unit::Unit;
pub(super) use write::{identifier, write};

use self::fallback::Behavioural;
use self::lexer::Kind;
use self::outline::Outline;
use super::choices::{Choices, PARAMETER_KEY, TIE_KEY};
use super::fault::{Fault, Outcome};
use super::loaded::{Loaded, stem};
use super::ports;

pub(super) const KEYS: &[&str] =
    &["signed", "top", "a", "b", "out", "shift", "bits", "bits_b", PARAMETER_KEY, TIE_KEY];

/// Room for the deepest expression in the deepest module, whichever thread asks.
const STACK_BYTES: usize = 32 << 20;

pub(super) fn read(path: &Path, text: &str, choices: &Choices) -> Outcome<Loaded> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let reader = thread.spawn_scoped(scope, || read_either_way(path, text, choices));
        let reader =
            reader.map_err(|cause| Fault::new(format!("cannot start a thread: {cause}")))?;
        reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn read_either_way(path: &Path, text: &str, choices: &Choices) -> Outcome<Loaded> {
    match read_structural(text, &stem(path), choices) {
        Err(reason) if reason.needs_yosys => read_behavioural(path, text, choices, &reason),
        outcome => outcome,
    }
}

fn read_behavioural(path: &Path, text: &str, choices: &Choices, reason: &Fault) -> Outcome<Loaded> {
    let tokens = lexer::tokens(text)?;
    // Directives may hide or rename modules, and then Yosys must choose.
    let top =
        Outline::new(&tokens).ok().map(|outline| outline.top(choices.top.as_deref(), &stem(path)));
    let by_stem = tokens.windows(2).find(|pair| pair[0].is("module") && pair[1].text == stem(path));
    let top = top.transpose()?.or(choices.top.as_deref()).or(by_stem.map(|pair| pair[1].text));
    let has = |is_wanted: fn(&str) -> bool| {
        tokens.iter().any(|token| token.kind == Kind::Word && is_wanted(token.text))
    };
    let behavioural = Behavioural {
        path,
        text,
        top,
        parameters: &choices.parameters,
        is_system_verilog: has(|word| {
            ["logic", "always_comb", "int", "typedef", "package"].contains(&word)
        }) || path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("sv")),
        has_fpga_cells: has(|word| {
            elaborate::FPGA_CELLS.iter().any(|start| word.starts_with(start))
        }),
    };
    let gates = behavioural.to_gates(reason)?;

    let choices = Choices { top: None, parameters: Vec::new(), ..choices.clone() };
    let loaded = read_structural(&gates, top.unwrap_or_default(), &choices);
    // The lines are those of Yosys's output, which the user never sees.
    let mut loaded = loaded.map_err(|fault| Fault::new(fault.cause))?;
    loaded
        .notes
        .push("read through Yosys, so its cost is that of the gates that Yosys made".into());
    Ok(loaded)
}

pub(super) fn read_structural(text: &str, file_stem: &str, choices: &Choices) -> Outcome<Loaded> {
    let tokens = lexer::tokens(text)?;
    let outline = Outline::new(&tokens)?;
    let top = outline.top(choices.top.as_deref(), file_stem)?;
    ports::multiplier(elaborate::flatten(&outline, top, &choices.parameters)?, choices)
}
