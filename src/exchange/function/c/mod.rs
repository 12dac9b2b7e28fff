//! C and C++: a function of two integers, compiled by the system's compiler and called per slice.

mod compile;
mod globals;
mod source;

use std::collections::HashSet;
use std::path::Path;

pub(crate) use compile::Dialect;

use self::compile::Compiled;
use self::source::{Function, Source};
use super::reading::{Convention, Trial};
use super::signature::{choose_function, companions};
use crate::arith::fixed::Format;
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::reader::choices::Choices;
use crate::exchange::reader::loaded::Loaded;
use crate::exchange::reader::project::Project;
use crate::exchange::reader::words::words;
use crate::exchange::tool::WorkDir;
use crate::multiplier::{Behaviour, Stream};

/// The most words and symbols in a file, which bounds the memory that scanning takes.
const MOST_WORDS: usize = 8_000_000;

const TRIAL_PAIRS: usize = 1 << 12;

struct CFunction {
    convention: Convention,
    compiled: Compiled,
}

pub(crate) fn read(
    dialect: Dialect,
    path: &Path,
    text: &str,
    choices: &Choices,
    project: &Project,
) -> Outcome<Loaded> {
    let expanded = compile::preprocessed(dialect, path, text)?;
    let all: Vec<_> = words(&expanded).take(MOST_WORDS + 1).collect();
    if all.len() > MOST_WORDS {
        return Err(Fault::new(format!("the file is over the limit of {MOST_WORDS} words")));
    }
    let (source, named) = (Source::new(&all), words(text).collect::<HashSet<_>>());
    // A header may define much that the file has no use for.
    let functions: Vec<_> =
        source.functions.iter().filter(|own| named.contains(own.signature.name)).collect();
    let signatures: Vec<_> = functions.iter().map(|function| &function.signature).collect();
    let loaded = choose_function(&signatures, path, choices, |place| {
        let (function, work_dir) = (functions[place], WorkDir::new()?);
        let (call, notes) = call(function, &source, choices)?;
        compile::build(dialect, &work_dir, path, text, &call)?;
        load(function, work_dir, path, choices, notes)
    })?;
    let files = companions(path, text, &["h", "hpp", "hh", "inc", "c", "cpp"], project);
    Ok(Loaded { files, ..loaded })
}

/// The statements that set the function's globals and call it, and notes on them.
fn call(function: &Function, source: &Source, choices: &Choices) -> Outcome<(String, Vec<String>)> {
    let (mut settings, mut notes) = (String::new(), Vec::new());
    let globals = globals::read_by(function, source);
    let given =
        function.signature.given(choices, |name| globals.iter().any(|own| own.name == name))?;
    for global in &globals {
        let name = global.name;
        if let Some((_, value)) = given.variables.iter().find(|(own, _)| *own == name) {
            settings += &format!("{name} = {value}; ");
        } else if let Some(value) = global.value(function, source)? {
            settings += &format!("{name} = {value}; ");
            notes.push(format!(
                "{} is {value}, as main sets it (param.{name}= overrides)",
                quoted(name)
            ));
        }
    }
    Ok((function.call(&settings, &given.in_order()?)?, notes))
}

fn load(
    function: &Function,
    work_dir: WorkDir,
    path: &Path,
    choices: &Choices,
    mut notes: Vec<String>,
) -> Outcome<Loaded> {
    let (name, types) = (function.signature.name, Some(function.types()));
    let call = &mut |pairs: &Stream| compile::run_apart(&work_dir, name, pairs);
    let ((convention, misfit), inferred) =
        Trial { name, path, choices, types, pairs: TRIAL_PAIRS, call }.read()?;
    let extremes = Stream::probe(convention.format, TRIAL_PAIRS);
    call(&convention.arguments(&extremes.a, &extremes.b))?;
    notes.extend(inferred);
    Ok(Loaded::new(CFunction { convention, compiled: Compiled::load(work_dir)? }, misfit, notes))
}

impl Behaviour for CFunction {
    fn format(&self) -> Format {
        self.convention.format
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        let results = self.compiled.call(&self.convention.arguments(a, b));
        for (product, result) in products.iter_mut().zip(results) {
            *product = self.convention.product(result.into());
        }
    }
}
