//! C: one function of two integers, compiled by the system's compiler and called per slice.

mod compile;
mod signature;

use std::path::Path;
use std::sync::Arc;

pub(super) use signature::words;

use self::compile::Compiled;
use self::signature::Function;
use super::choices::Choices;
use super::fault::{Fault, Outcome};
use super::loaded::{Loaded, stem};
use super::tool::Workshop;
use super::{evoapprox, inference};
use crate::fixed::{Format, low_mask};
use crate::multiplier::{Behaviour, Stream};

pub(super) const KEYS: &[&str] = &["signed", "function", "bits", "bits_b"];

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

pub(super) fn read(path: &Path, text: &str, choices: &Choices) -> Outcome<Loaded> {
    let words: Vec<_> = words(text).take(MOST_WORDS + 1).collect();
    if words.len() > MOST_WORDS {
        return Err(Fault::new(format!("the file is over the limit of {MOST_WORDS} words")));
    }
    let function = Function::choose(&words, choices.top.as_deref(), &stem(path))?;
    let by_name =
        evoapprox::format_in_name(function.name).or_else(|| evoapprox::format_in_name(&stem(path)));
    let by_type =
        function.ports().map(|[a, b]| Format { bits: a.bits, bits_b: b.bits, signed: a.signed });
    let own = by_name.or(by_type);
    let own_widths = own.map(|own| (own.bits, choices.bits_b.unwrap_or(own.bits_b)));
    let (bits, bits_b) = choices.widths().or(own_widths).ok_or_else(|| {
        Fault::new(format!(
            "the types of '{}' do not give its width; add it as a key, as in {}:bits=8",
            function.name,
            path.display()
        ))
    })?;
    let unsigned = Format::unsigned(bits).with_bits_b(bits_b).checked().map_err(Fault::new)?;
    function.check_room(unsigned)?;

    let mut notes = Vec::new();
    if choices.bits.is_none() && by_name.is_none() {
        notes.push(format!("read as {bits}x{bits_b} bits, as its types are (bits= overrides)"));
    }
    let workshop = Workshop::new()?;
    compile::build(&workshop, path, text, function.name)?;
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
            function.name,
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
    Ok(Loaded { model: Arc::new(model), circuit: None, notes })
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
