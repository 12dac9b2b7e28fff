//! Python and MATLAB: a function of two integers, which its interpreter runs on batches of pairs.

mod interpreter;
mod matlab;
mod program;
mod python;

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use self::interpreter::Interpreter;
use super::reading::{Convention, Trial};
use super::signature::{choose_function, companions};
use crate::arith::fixed::Format;
use crate::exchange::fault::{Fault, Outcome};
use crate::exchange::reader::choices::Choices;
use crate::exchange::reader::loaded::{Loaded, stem};
use crate::exchange::reader::project::{self, Project};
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
    let files = companions(path, text, &[extension], project);
    let others: Vec<_> = files.iter().flat_map(|file| project::read(file)).collect();
    let loaded = choose_function(&signatures.iter().collect::<Vec<_>>(), path, choices, |place| {
        let (function, mut notes) = (&signatures[place], Vec::new());
        let interpreter = match language {
            Language::Python => python::start(path, text, function, choices),
            Language::Matlab => matlab::start(path, (text, &others), function, choices, &mut notes),
        };
        load(interpreter?, function.name, path, choices, notes)
    })?;
    let parts = files.iter().map(|path| stem(path)).collect();
    Ok(Loaded { files, parts, ..loaded })
}

fn load(
    mut interpreter: Interpreter,
    name: &str,
    path: &Path,
    choices: &Choices,
    mut notes: Vec<String>,
) -> Outcome<Loaded> {
    let call = &mut |pairs: &Stream| interpreter.results(pairs);
    let ((convention, misfit), inferred) =
        Trial { name, path, choices, types: None, pairs: TRIAL_PAIRS, call }.read()?;
    notes.extend(inferred);
    let format = convention.format;
    let probe = Stream::probe(format, TRIAL_PAIRS);
    let products = run(&mut interpreter, convention, &probe)?;
    if probe.len() as u128 == 1 << format.product_bits() && format.product_bits() <= 16 {
        return Ok(Loaded::new(table::of_pairs(format, &probe, &products)?, misfit, notes));
    }
    let state = Mutex::new((Ok(interpreter), probe.pairs().zip(products).collect()));
    Ok(Loaded::new(Running { convention, state }, misfit, notes))
}

fn run(
    interpreter: &mut Interpreter,
    convention: Convention,
    pairs: &Stream,
) -> Outcome<Vec<i128>> {
    let results = interpreter.results(&convention.arguments(&pairs.a, &pairs.b))?;
    Ok(results.into_iter().map(|result| convention.product(result)).collect())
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
        match interpreter.as_mut().map(|running| run(running, self.convention, &new)) {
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
