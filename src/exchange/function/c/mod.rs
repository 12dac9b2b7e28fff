//! C and C++: a function of two integers, compiled by the system's compiler and called per slice.

mod compile;
mod source;

use std::path::Path;

pub(crate) use compile::Dialect;

use self::compile::Compiled;
use self::source::Function;
use super::signature::{self, choose_function, companions};
use crate::arith::fixed::{Format, low_mask};
use crate::exchange::fault::{Fault, Outcome};
use crate::exchange::reader::choices::Choices;
use crate::exchange::reader::inference;
use crate::exchange::reader::loaded::Loaded;
use crate::exchange::reader::project::Project;
use crate::exchange::reader::words::words;
use crate::exchange::tool::Workshop;
use crate::multiplier::{Behaviour, Stream};

/// The most words and symbols in a file, which bounds the memory that scanning takes.
const MOST_WORDS: usize = 8_000_000;

/// How native operands are passed to a function, and how its result is read.
#[derive(Clone, Copy)]
struct Convention {
    format: Format,
    takes_patterns: [bool; 2],
    result_bits: u32,
}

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
    let words: Vec<_> = words(text).take(MOST_WORDS + 1).collect();
    if words.len() > MOST_WORDS {
        return Err(Fault::new(format!("the file is over the limit of {MOST_WORDS} words")));
    }
    let functions = source::functions(&words);
    let signatures: Vec<_> = functions.iter().map(|function| &function.signature).collect();
    let loaded = choose_function(&signatures, path, choices, |place| {
        load(dialect, &functions[place], path, text, choices)
    })?;
    let files = companions(path, text, &["h", "hpp", "hh", "inc", "c", "cpp"], project);
    Ok(Loaded { files, ..loaded })
}

fn load(
    dialect: Dialect,
    function: &Function,
    path: &Path,
    text: &str,
    choices: &Choices,
) -> Outcome<Loaded> {
    let (call, mut notes) = (function.call(choices)?, Vec::new());
    let by_name = function.signature.named_format(path);
    let by_type =
        function.ports().map(|[a, b]| Format { bits: a.bits, bits_b: b.bits, signed: a.signed });
    let unsigned @ Format { bits, .. } =
        signature::widths(choices, [by_name, by_type], &mut notes)?;
    function.check_room(unsigned)?;
    let workshop = Workshop::new()?;
    compile::build(dialect, &workshop, path, text, &call)?;
    let takes_patterns = function.takes_patterns();
    let convention = |signed| Convention {
        format: Format { signed, ..unsigned },
        takes_patterns,
        result_bits: function.result_bits(),
    };
    let try_apart = |signed| {
        let trial = Stream::probe(Format { signed, ..unsigned }, 1 << 12);
        compile::try_apart(
            &workshop,
            function.signature.name,
            &convention(signed).arguments(&trial.a, &trial.b),
        )
    };
    let by_full_type = by_type.filter(|own| own.signed && own.bits == bits).map(|own| own.signed);
    let mut known = choices.signed.or(by_name.map(|format| format.signed)).or(by_full_type);
    try_apart(known.unwrap_or(false))?;
    if known.is_none() && try_apart(true).is_err() {
        notes.push("read as unsigned, as it fails on negative operands".into());
        known = Some(false);
    }

    let mut model =
        CFunction { convention: convention(false), compiled: Compiled::load(&workshop)? };
    let misfits = [false, true].map(|signed| {
        model.convention = convention(known.unwrap_or(signed));
        model.misfit()
    });
    // With no width given, it is read as a function in any other language is.
    if known.is_none()
        && choices.bits.is_none()
        && by_type.is_none()
        && inference::is_plausible(misfits[0])
    {
        notes.push("read as unsigned (signed=1 overrides)".into());
        known = Some(false);
    }
    if known.is_none()
        && takes_patterns != [true; 2]
        && misfits.into_iter().all(inference::is_plausible)
    {
        notes.push("read as signed, as it takes negative operands too (signed=0 overrides)".into());
        known = Some(true);
    }
    let declared = (takes_patterns == [true; 2]).then_some(false);
    let signed = inference::signedness(known, declared, misfits, &mut notes);
    model.convention = convention(signed);
    notes.extend(inference::doubt(model.format(), misfits[usize::from(signed)]));
    Ok(Loaded::new(model, misfits[usize::from(signed)], notes))
}

impl Convention {
    fn arguments(self, a: &[i64], b: &[i64]) -> [Vec<i64>; 2] {
        [(a, self.format.bits, 0), (b, self.format.bits_b, 1)].map(|(operands, bits, place)| {
            let mask = if self.takes_patterns[place] { low_mask(bits) } else { -1 };
            operands.iter().map(|operand| operand & mask).collect()
        })
    }

    /// A signed product may come as a pattern that is not extended. An unsigned one may overshoot,
    /// or fall below zero if its type has room to spare.
    fn product(self, result: i64) -> i128 {
        let unused = 64 - self.format.product_bits();
        match self.format.signed {
            true => (result << unused >> unused).into(),
            false if self.result_bits <= self.format.product_bits() + 1 => {
                ((result as u64) << (64 - self.result_bits) >> (64 - self.result_bits)).into()
            }
            false => result.into(),
        }
    }
}

impl CFunction {
    fn misfit(&self) -> f64 {
        let format = self.format();
        let patterns = inference::trial_patterns(format.bits, format.bits_b);
        let trial: Stream =
            patterns.pairs().map(|(a, b)| (format.a().decode(a), format.b().decode(b))).collect();
        let mut products = vec![0; trial.len()];
        self.products(&trial.a, &trial.b, &mut products);
        inference::misfit(trial.pairs().zip(products).map(|((a, b), product)| (a, b, product)))
    }
}

impl Behaviour for CFunction {
    fn format(&self) -> Format {
        self.convention.format
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        let results = self.compiled.call(&self.convention.arguments(a, b));
        for (product, result) in products.iter_mut().zip(results) {
            *product = self.convention.product(result);
        }
    }
}
