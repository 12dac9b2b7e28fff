//! The format of a function: how wide its operands are, how they are passed, and what its result means.

use std::path::Path;

use crate::arith::fixed::{Format, Port, low_mask};
use crate::arith::float::Float;
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::reader::choices::Choices;
use crate::exchange::reader::loaded::{says, stem};
use crate::exchange::reader::{evoapprox, floats, inference};
use crate::multiplier::Stream;

/// The width of a function that gives none.
const USUAL_BITS: u32 = 8;

/// The widest operand that is tried beside one of the usual width. Their product fits an `int`.
const WIDEST_TRIED: u32 = 22;

/// The most misfit at a width or a scale that nothing but the products suggests. Half the sum of
/// two numbers, at a product's scale, has a misfit of over 0.3.
const CONVINCING_MISFIT: f64 = 0.25;

/// Any smaller shift would flatter a design that is merely coarse.
const LEAST_SHIFT: u32 = 3;
const MOST_SHIFT: u32 = 32;

/// Words in the names of functions that are no multipliers.
const PARTS: &str = "add sum sub shift compress min max xor round";

/// The integer types of a function in C, where they are known.
#[derive(Clone, Copy, Default)]
pub(super) struct Types {
    pub(super) operands: [Option<Port>; 2],
    pub(super) result: Option<Port>,
}

/// How native operands are passed to a function, and how its result is read.
#[derive(Clone, Copy)]
pub(super) struct Convention {
    pub(super) format: Format,
    /// Whether a negative operand is passed as its bit pattern.
    takes_patterns: [bool; 2],
    result_bits: u32,
    /// The result's lowest bit has the weight 2 to this power.
    shift: u32,
}

/// A convention with its misfit.
type Reading = (Convention, f64);

/// A function on trial.
pub(super) struct Trial<'a> {
    pub(super) name: &'a str,
    pub(super) path: &'a Path,
    pub(super) choices: &'a Choices,
    /// `None` in a language without types.
    pub(super) types: Option<Types>,
    /// The number of pairs on which readings are compared.
    pub(super) pairs: usize,
    pub(super) call: &'a mut dyn FnMut(&Stream) -> Outcome<Vec<i128>>,
}

/// What gives a function its widths.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    Stated,
    Types,
    Usual,
}

impl Convention {
    pub(super) fn arguments(self, a: &[i64], b: &[i64]) -> Stream {
        let masks = [(self.format.bits, 0), (self.format.bits_b, 1)]
            .map(|(bits, place)| if self.takes_patterns[place] { low_mask(bits) } else { -1 });
        a.iter().zip(b).map(|(a, b)| (a & masks[0], b & masks[1])).collect()
    }

    /// A signed product may come as a pattern that is not extended. An unsigned one may overshoot,
    /// or fall below zero if its type has room to spare.
    pub(super) fn product(self, result: i128) -> i128 {
        let bits = self.format.product_bits().saturating_sub(self.shift).max(1);
        let extended = |bits: u32| result << (128 - bits) >> (128 - bits);
        let is_pattern = self.takes_patterns.contains(&true) || result >> (bits - 1) == 1;
        let value = match self.format.signed {
            true if is_pattern => extended(bits.min(self.result_bits)),
            true => extended(self.result_bits),
            false if self.result_bits <= bits + 1 => result & ((1 << self.result_bits) - 1),
            false => result,
        };
        value << self.shift
    }

    fn scored(self, pairs: &Stream, results: &[i128]) -> Reading {
        let products = pairs.pairs().zip(results).map(|((a, b), &own)| (a, b, self.product(own)));
        (self, inference::misfit(products))
    }
}

impl Trial<'_> {
    /// The reading, and notes on what was inferred. One that rests on a doubtful guess is refused.
    pub(super) fn read(mut self) -> Outcome<(Reading, Vec<String>)> {
        let choices = self.choices;
        if let Some(float) = choices.float {
            return Ok((self.in_floats(float)?, Vec::new()));
        }
        if choices.shift > Some(MOST_SHIFT) {
            return Err(Fault::new(format!("shift is at most {MOST_SHIFT} for a function")));
        }
        let named = evoapprox::format_in_name(self.name)
            .or_else(|| evoapprox::format_in_name(&stem(self.path)));
        let signed = choices.signed.or(named.map(|format| format.signed));
        let Types { operands, result } = self.types.unwrap_or_default();
        let typed = operands[0].zip(operands[1]);
        if typed.is_some_and(|(a, b)| {
            a.signed != b.signed && (a.bits == b.bits || a.bits.max(b.bits) <= 16)
        }) && signed.is_none()
        {
            return Err(self.fault("has one signed operand and one unsigned, but both must be alike; signed=0 or signed=1 reads them so"));
        }
        let typed = typed.map(|(a, b)| Format::unsigned(a.bits).with_bits_b(b.bits));
        let typed = typed.and_then(|format| format.checked().ok());
        let result_bits = result.map_or(64, |port| port.bits);
        let (own, mut source) = match (named, typed.filter(|own| own.product_bits() <= result_bits))
        {
            (Some(named), _) => (named, Source::Stated),
            (_, Some(typed)) => (typed, Source::Types),
            _ => (Format::unsigned(USUAL_BITS), Source::Usual),
        };
        if choices.bits.is_some() {
            source = Source::Stated;
        }
        let (bits, bits_b) =
            choices.widths().unwrap_or((own.bits, choices.bits_b.unwrap_or(own.bits_b)));
        let format = Format::unsigned(bits).with_bits_b(bits_b).checked().map_err(Fault::new)?;
        self.check_room(operands[0], bits)?;
        self.check_room(operands[1], bits_b)?;

        let mut best = self.best(format, signed, source);
        let is_plausible =
            |own: &Outcome<Reading>| own.as_ref().is_ok_and(|own| inference::is_plausible(own.1));
        // A fixed-width function, such as one in Q15, fills types that could not hold a whole product.
        if let Some(typed) = typed.filter(|_| source == Source::Usual && !is_plausible(&best))
            && let fixed = self.best(typed, signed, Source::Types)
            && is_plausible(&fixed)
        {
            (best, source) = (fixed, Source::Types);
        }
        let (convention @ Convention { format, shift, .. }, misfit) = best?;
        if shift == 0 && choices.shift.is_none() && source == Source::Stated {
            self.check_room(result, format.product_bits())?;
        }
        if !inference::is_plausible(misfit) && (source != Source::Stated || signed.is_none()) {
            let fault = self.fault(&format!(
                "is hardly a multiplier if read as {format}: its mean error is {:.0} % of the mean product. \
                 Give the keys bits= and signed=, and shift= if it leaves out the product's low bits; or format= for floats",
                100.0 * misfit
            ));
            let is_part = says(self.name, PARTS) && !says(self.name, "mul");
            return Err(if is_part { Fault::no_multiplier(fault) } else { fault });
        }
        if source != Source::Stated {
            self.check_name(format)?;
        }
        if source == Source::Usual {
            self.check_width(format, misfit)?;
        }
        let mut notes = self.notes(convention, source, signed);
        notes.extend(inference::doubt(format, misfit));
        Ok(((convention, misfit), notes))
    }

    /// As a multiplier of whole patterns if it is one, and else of significands.
    fn in_floats(&mut self, float: Float) -> Outcome<Reading> {
        let whole = self.convention(float.patterns(), [true; 2]);
        let whole = Convention { result_bits: float.bits(), shift: 0, ..whole };
        let results = self.results(whole, &floats::trial(float));
        let misfit = results.as_ref().map_or(1.0, |results| floats::misfit(float, results));
        if inference::is_plausible(misfit) {
            return Ok((whole, misfit));
        }
        let format = Format::unsigned(float.fraction_bits() + 1);
        let core = self.best(format, Some(false), Source::Stated).ok();
        core.filter(|core| inference::is_plausible(core.1)).ok_or_else(|| {
            results.err().unwrap_or_else(|| {
                self.fault(&format!(
                "multiplies neither patterns of {float} nor its significands, which are {format}"
            ))
            })
        })
    }

    fn notes(&self, convention: Convention, source: Source, signed: Option<bool>) -> Vec<String> {
        let Convention { format, shift, .. } = convention;
        let reason = if source == Source::Types { "its types are" } else { "it gives no width" };
        let is_declared = source == Source::Types
            && self
                .types
                .and_then(|types| types.operands[0])
                .is_some_and(|a| a.signed == format.signed);
        let (name, other) = if format.signed { ("signed", 0) } else { ("unsigned", 1) };
        let notes = [
            (
                source != Source::Stated,
                format!(
                    "read as {}x{} bits, as {reason} (bits= overrides)",
                    format.bits, format.bits_b
                ),
            ),
            (
                signed.is_none() && !is_declared,
                format!("read as {name} (signed={other} overrides)"),
            ),
            (
                shift > 0 && self.choices.shift.is_none(),
                format!(
                    "its result is read as the product's bits {shift} and up (shift= overrides)"
                ),
            ),
        ];
        notes.into_iter().filter_map(|(holds, note)| holds.then_some(note)).collect()
    }

    fn fault(&self, cause: &str) -> Fault {
        Fault::new(format!("{} {cause}", quoted(self.name)))
    }

    fn convention(&self, format: Format, takes_patterns: [bool; 2]) -> Convention {
        let result_bits = self.types.map_or(127, |types| types.result.map_or(64, |port| port.bits));
        Convention { format, takes_patterns, result_bits, shift: self.choices.shift.unwrap_or(0) }
    }

    fn results(&mut self, convention: Convention, pairs: &Stream) -> Outcome<Vec<i128>> {
        (self.call)(&convention.arguments(&pairs.a, &pairs.b))
    }

    /// The first plausible reading at the widths of `format`, or else the nearest.
    fn best(&mut self, format: Format, signed: Option<bool>, source: Source) -> Outcome<Reading> {
        let by_type =
            self.types.map(|own| own.operands.map(|port| port.is_some_and(|port| !port.signed)));
        // Most formulas take negative numbers too, so it takes a signed type to prefer them.
        let is_signed_first =
            by_type.is_some_and(|patterns| patterns != [true; 2]) && source != Source::Usual;
        let (mut tried, mut failure) = (Vec::new(), None);
        for own in
            [is_signed_first, !is_signed_first].into_iter().filter(|own| signed != Some(!own))
        {
            let format = Format { signed: own, ..format };
            let pairs = Stream::uniform(format, self.pairs, 0);
            let mut ways = by_type.map_or(vec![[false; 2], [own; 2]], |patterns| vec![patterns]);
            ways.dedup();
            let mut whole = Vec::new();
            for takes_patterns in ways {
                let convention = self.convention(format, takes_patterns);
                match self.results(convention, &pairs) {
                    Ok(results) => {
                        whole.push(convention.scored(&pairs, &results));
                        tried.push((convention, pairs.clone(), results));
                    }
                    Err(fault) => failure = failure.or(Some(fault)),
                }
            }
            if let Some(best) =
                inference::best(&whole).filter(|best| inference::is_plausible(best.1))
            {
                return Ok(best);
            }
        }
        let is_free = source != Source::Usual && self.choices.shift.is_none();
        for group in tried.chunk_by(|x, y| x.0.format == y.0.format).filter(|_| is_free) {
            let shifted = group.iter().flat_map(|(convention, pairs, results)| {
                let shifts = LEAST_SHIFT..format.product_bits().min(MOST_SHIFT + 1);
                shifts.map(|shift| Convention { shift, ..*convention }.scored(pairs, results))
            });
            let best = inference::best(&shifted.collect::<Vec<_>>());
            if let Some(best) = best.filter(|best| best.1 <= CONVINCING_MISFIT) {
                return Ok(best);
            }
        }
        let whole: Vec<_> =
            tried.iter().map(|(own, pairs, results)| own.scored(pairs, results)).collect();
        failure.map_or_else(|| Ok(inference::best(&whole).expect("a reading ran or failed")), Err)
    }

    /// Refuses a width that a type would cut short without a word.
    fn check_room(&self, port: Option<Port>, bits: u32) -> Outcome<()> {
        match port.filter(|port| port.bits < bits) {
            Some(port) => {
                Err(self
                    .fault(&format!("has a type of {} bits, which cannot hold {bits}", port.bits)))
            }
            None => Ok(()),
        }
    }

    /// Refuses a width that a name such as `mul12` or `trunc_12bit` contradicts.
    fn check_name(&self, format: Format) -> Outcome<()> {
        let fits =
            |bits| self.types.and_then(|types| types.operands[0]).is_none_or(|a| bits <= a.bits);
        for name in [self.name.to_lowercase(), stem(self.path).to_lowercase()] {
            for digits in name.split(|c: char| !c.is_ascii_digit()) {
                let (before, rest) = name.split_at(digits.as_ptr().addr() - name.as_ptr().addr());
                let after = rest[digits.len()..].trim_start_matches('_');
                let is_width =
                    ["mul", "mult"].iter().any(|word| before.trim_end_matches('_').ends_with(word))
                        || after.starts_with("bit")
                        || after
                            .strip_prefix('x')
                            .is_some_and(|x| x.starts_with(|c: char| c.is_ascii_digit()));
                if let Ok(bits @ 4..=32) = digits.parse()
                    && is_width
                    && bits != format.bits
                    && fits(bits)
                {
                    return Err(self.fault(&format!(
                        "would be read as {} bits wide, but a name suggests {bits}; give the key bits=",
                        format.bits
                    )));
                }
            }
        }
        Ok(())
    }

    /// Refuses the usual width for a function that was made for a greater one. It multiplies wider
    /// operands up to some limit, or it errs only on them. A plain formula does neither.
    fn check_width(&mut self, usual: Format, usual_misfit: f64) -> Outcome<()> {
        let Types { operands, result } = self.types.unwrap_or_default();
        for (place, port) in operands.into_iter().enumerate() {
            let room = [
                port.map(Port::magnitude_bits),
                result.map(|port| port.magnitude_bits().saturating_sub(USUAL_BITS)),
            ];
            let widest = room.into_iter().flatten().fold(WIDEST_TRIED, u32::min);
            // The widths that it multiplies at, up to the first that it fails on.
            let tried = (USUAL_BITS + 1..=widest)
                .map_while(|bits| Some((bits, self.misfit_at(place, bits).ok()?)));
            let fitting: Vec<_> = tried.filter(|own| own.1 <= CONVINCING_MISFIT).collect();
            let evidence = match fitting.last() {
                Some((bits, _)) if *bits < widest => {
                    format!("it multiplies operands of up to {bits} bits")
                }
                _ if usual_misfit == 0.0 && fitting.iter().any(|own| own.1 > 0.0) => {
                    format!("it is exact at {USUAL_BITS} bits and errs only on more")
                }
                _ => continue,
            };
            let cause = format!(
                "gives no width and would be read as {usual}, but {evidence}; give the key bits="
            );
            return Err(self.fault(&cause));
        }
        Ok(())
    }

    /// The misfit if the operand at `place` has `bits` and the other the usual width, both in full.
    fn misfit_at(&mut self, place: usize, bits: u32) -> Outcome<f64> {
        const PAIRS: usize = 32;
        let format = Format::unsigned(bits).with_bits_b(USUAL_BITS);
        let format = if place == 0 { format } else { format.swapped() };
        let convention = self.convention(format, [false; 2]);
        let filled =
            |(a, b): (i64, i64)| (a | 1 << (format.bits - 1), b | 1 << (format.bits_b - 1));
        let pairs = Stream::uniform(format, PAIRS, 0).pairs().map(filled).collect();
        Ok(convention.scored(&pairs, &self.results(convention, &pairs)?).1)
    }
}
