//! Python and MATLAB: a function of two integers, which its interpreter runs on batches of pairs.

mod interpreter;
mod matlab;
mod python;

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use self::interpreter::Interpreter;
use super::signature::{self, Signature, choose_function, companions};
use crate::arith::fixed::{Format, low_mask};
use crate::exchange::fault::{Fault, Outcome};
use crate::exchange::reader::choices::Choices;
use crate::exchange::reader::inference;
use crate::exchange::reader::loaded::Loaded;
use crate::exchange::reader::project::Project;
use crate::exchange::table;
use crate::multiplier::{Behaviour, Stream};

/// The pairs on which readings are compared. A call may take milliseconds.
const TRIAL_PAIRS: usize = 128;

/// The most products of a wide function that are remembered.
const MOST_REMEMBERED: usize = 1 << 22;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Language {
    Python,
    Matlab,
}

/// How operands are passed to a function, and how its result is read.
#[derive(Clone, Copy)]
struct Convention {
    format: Format,
    /// Whether a negative operand is passed as its bit pattern.
    takes_patterns: bool,
}

/// A function that is too wide to be run on every pair beforehand.
struct Running {
    convention: Convention,
    state: Mutex<(Outcome<Interpreter>, Products)>,
}

type Products = HashMap<(i64, i64), i128>;

pub(crate) fn read(
    language: Language,
    path: &Path,
    text: &str,
    choices: &Choices,
    project: &Project,
) -> Outcome<Loaded> {
    let (signatures, extension) = match language {
        Language::Python => (python::signatures(text), "py"),
        Language::Matlab => (matlab::signatures(text), "m"),
    };
    let loaded = choose_function(&signatures.iter().collect::<Vec<_>>(), path, choices, |place| {
        let (function, arguments) = (&signatures[place], signatures[place].arguments(choices)?);
        let start = if language == Language::Python { python::start } else { matlab::start };
        load(start(path, text, function.name, &arguments)?, function, path, choices)
    })?;
    let files = companions(path, text, &[extension], project);
    let parts = files.iter().map(|path| crate::exchange::reader::loaded::stem(path)).collect();
    Ok(Loaded { files, parts, ..loaded })
}

fn load(
    mut interpreter: Interpreter,
    function: &Signature,
    path: &Path,
    choices: &Choices,
) -> Outcome<Loaded> {
    let (by_name, mut notes) = (function.named_format(path), Vec::new());
    let unsigned = signature::widths(choices, [by_name, None], &mut notes)?;
    let known = choices.signed.or(by_name.map(|format| format.signed));
    let mut scored = |signed, takes_patterns| {
        let convention = Convention { format: Format { signed, ..unsigned }, takes_patterns };
        let trial = Stream::uniform(convention.format, TRIAL_PAIRS, 0);
        let products = convention.products(&mut interpreter, &trial)?;
        Ok((
            convention,
            inference::misfit(trial.pairs().zip(products).map(|((a, b), p)| (a, b, p))),
        ))
    };
    // Most formulas take negative numbers too, so only what is no unsigned multiplier is signed.
    let plain: Option<Outcome<_>> = (known != Some(true)).then(|| scored(false, false));
    let is_settled =
        known == Some(false) || plain.iter().flatten().any(|own| inference::is_plausible(own.1));
    let signed =
        [false, true].into_iter().filter(|_| !is_settled).map(|patterns| scored(true, patterns));
    let readings: Vec<_> = plain.into_iter().chain(signed).collect();
    let working: Vec<_> = readings.iter().flatten().copied().collect();
    let plausible = inference::best(&working).filter(|best| inference::is_plausible(best.1));
    let (convention, misfit) = plausible.map_or_else(|| readings[0].clone(), Ok)?;
    let format = convention.format;
    if known.is_none() {
        let (name, other) = if format.signed { ("signed", 0) } else { ("unsigned", 1) };
        notes.push(format!("read as {name} (signed={other} overrides)"));
    }
    notes.extend(inference::doubt(format, misfit));

    let probe = Stream::probe(format, TRIAL_PAIRS);
    let products = convention.products(&mut interpreter, &probe)?;
    if probe.len() as u128 == 1 << format.product_bits() && format.product_bits() <= 16 {
        return Ok(Loaded::new(table::of_pairs(format, &probe, &products)?, misfit, notes));
    }
    let state = Mutex::new((Ok(interpreter), probe.pairs().zip(products).collect()));
    Ok(Loaded::new(Running { convention, state }, misfit, notes))
}

impl Convention {
    fn products(self, interpreter: &mut Interpreter, pairs: &Stream) -> Outcome<Vec<i128>> {
        let Format { bits, bits_b, signed } = self.format;
        let mask = |bits| if self.takes_patterns { low_mask(bits) } else { -1 };
        let pairs: Vec<_> =
            pairs.pairs().map(|(a, b)| [a & mask(bits), b & mask(bits_b)]).collect();
        // A signed product may come as a pattern that is not extended.
        let unused = if signed { 128 - bits - bits_b } else { 0 };
        let is_pattern = |result: i128| self.takes_patterns || result >> (bits + bits_b - 1) == 1;
        let product = |result| if is_pattern(result) { result << unused >> unused } else { result };
        Ok(interpreter.results(&pairs)?.into_iter().map(product).collect())
    }
}

impl Behaviour for Running {
    fn format(&self) -> Format {
        self.convention.format
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        let (interpreter, known) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() > MOST_REMEMBERED {
            known.clear();
        }
        let pairs = || a.iter().copied().zip(b.iter().copied());
        let is_new =
            |pair: &(i64, i64)| !known.contains_key(pair) && known.insert(*pair, 0).is_none();
        let new: Stream = pairs().filter(is_new).collect();
        match interpreter.as_mut().map(|running| self.convention.products(running, &new)) {
            Ok(Ok(results)) => known.extend(new.pairs().zip(results)),
            Ok(Err(fault)) => *interpreter = Err(fault),
            Err(_) => {}
        }
        products.iter_mut().zip(pairs()).for_each(|(product, pair)| *product = known[&pair]);
    }

    fn failure(&self) -> Option<String> {
        let (interpreter, _) = &*self.state.lock().unwrap_or_else(PoisonError::into_inner);
        interpreter.as_ref().err().map(Fault::to_string)
    }
}
