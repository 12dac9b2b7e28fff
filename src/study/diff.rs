//! Whether and where two multipliers differ.

use std::ops::RangeInclusive;

use rayon::prelude::*;
use serde_json::{Value, json};

use crate::arith::fixed::{Format, Port};
use crate::error::{Error, Result};
use crate::exchange::select::{Width, check_widths_of};
use crate::multiplier::{Design, Stream};
use crate::random::Random;
use crate::results::metric::*;
use crate::results::record::Record;

/// All pairs are tried by default up to the first number of them, and on request up to the next.
const ALL_PAIRS_BY_DEFAULT: u128 = 1 << 24;
const ALL_PAIRS_ON_REQUEST: u128 = 1 << 32;

/// A sample is the corners and small operands, and this many batches of uniform pairs.
const SAMPLE_BATCHES: u64 = 256;
const BATCH: u64 = 1 << 14;

pub(crate) struct Scope {
    pub(crate) exhaustive: bool,
    pub(crate) seed: u64,
    pub(crate) most_examples: usize,
}

/// Operands, and what each multiplier makes of them.
#[derive(Clone, Copy)]
pub(crate) struct Difference {
    pub(crate) a: i64,
    pub(crate) b: i64,
    pub(crate) products: [i128; 2],
}

#[derive(Default)]
pub(crate) struct Comparison {
    pub(crate) is_exhaustive: bool,
    pub(crate) pairs: u64,
    pub(crate) differing: u64,
    /// The first few, in the order tried.
    pub(crate) examples: Vec<Difference>,
    pub(crate) largest: Option<Difference>,
    pub(crate) is_equal: bool,
    /// Whether they differ, but only by the order of their operands.
    pub(crate) is_equal_swapped: bool,
}

impl Difference {
    pub(crate) fn size(self) -> u128 {
        self.products[0].abs_diff(self.products[1])
    }
}

impl Comparison {
    /// Compares on the operands that both take, which are all of them if the formats are the same.
    pub(crate) fn of([first, second]: [&Design; 2], scope: &Scope) -> Result<Self> {
        if first.float() != second.float() {
            let formats = format!("{} and {}", first.numbers(), second.numbers());
            return Err(Error::usage(format!("{formats} have no operands in common")));
        }
        let (own, swapped) =
            (Self::of_products([first, second], scope)?, &second.clone().swapped());
        let is_equal = first.format() == second.format() && own.differing == 0;
        let is_equal_swapped = !is_equal
            && first.format() == swapped.format()
            && Self::of_products([first, swapped], scope)?.differing == 0;
        first.intact().and(second.intact())?;
        Ok(Self { is_equal, is_equal_swapped, ..own })
    }

    pub(crate) fn record(&self, [first, second]: [&Design; 2], seed: u64) -> Record {
        let mut record = first.record("diff", second.name());
        record
            .warnings
            .extend(second.notes.iter().map(|note| format!("{}: {note}", second.name())));
        record.settings.insert("exhaustive".into(), self.is_exhaustive.into());
        record.settings.extend((!self.is_exhaustive).then(|| ("seed".into(), seed.into())));
        record.metrics.set_count(PAIRS, self.pairs);
        record.metrics.set_count(DIFFERING, self.differing);
        record.metrics.set(DIFFERING_PERCENT, 100.0 * self.differing as f64 / self.pairs as f64);
        record.metrics.set(LARGEST_DIFFERENCE, self.largest.map_or(0, Difference::size) as f64);
        record.metrics.set_count(EQUAL, self.is_equal.into());
        record.metrics.set_count(EQUAL_WHEN_SWAPPED, self.is_equal_swapped.into());
        let number = |x| {
            serde_json::Number::from_i128(x).map_or_else(|| x.to_string().into(), Value::Number)
        };
        let example =
            |x: &Difference| json!({ "a": x.a, "b": x.b, "products": x.products.map(number) });
        record.details.insert("examples".into(), self.examples.iter().map(example).collect());
        record
    }

    fn of_products(designs: [&Design; 2], scope: &Scope) -> Result<Self> {
        let [x, y] = designs.map(Design::format);
        let (a, b) = (shared(x.a(), y.a()), shared(x.b(), y.b()));
        let count = |range: &RangeInclusive<i64>| range.end().abs_diff(*range.start()) + 1;
        let (all, columns) = (u128::from(count(&a)) * u128::from(count(&b)), count(&b));
        if scope.exhaustive && all > ALL_PAIRS_ON_REQUEST {
            return Err(Error::unsupported(format!(
                "all pairs can be tried up to 16x16 bits, not at {x}"
            )));
        }
        let is_exhaustive = scope.exhaustive || all <= ALL_PAIRS_BY_DEFAULT;
        let batch = |index: u64| -> Stream {
            if is_exhaustive {
                let pair = |at: u64| {
                    (a.start() + (at / columns) as i64, b.start() + (at % columns) as i64)
                };
                (index * BATCH..(all as u64).min((index + 1) * BATCH)).map(pair).collect()
            } else if index == 0 {
                Stream::probe(x, 1 << 17)
                    .pairs()
                    .filter(|(x, y)| a.contains(x) && b.contains(y))
                    .collect()
            } else {
                let mut random =
                    Random::new(scope.seed.wrapping_mul(SAMPLE_BATCHES).wrapping_add(index));
                (0..BATCH).map(|_| (random.within(a.clone()), random.within(b.clone()))).collect()
            }
        };
        let batches = if is_exhaustive { (all as u64).div_ceil(BATCH) } else { 1 + SAMPLE_BATCHES };
        let parts =
            (0..batches).into_par_iter().map(|index| Self::on(designs, &batch(index), scope));
        Ok(Self { is_exhaustive, ..parts.reduce(Self::default, |x, y| x.followed_by(y, scope)) })
    }

    fn on(designs: [&Design; 2], stream: &Stream, scope: &Scope) -> Self {
        let [first, second] = designs.map(|design| design.products_of(stream));
        let mut comparison = Self { pairs: stream.len() as u64, ..Self::default() };
        for (((a, b), x), y) in stream.pairs().zip(first).zip(second).filter(|((_, x), y)| x != y) {
            let difference = Difference { a, b, products: [x, y] };
            comparison.differing += 1;
            comparison
                .examples
                .extend((comparison.examples.len() < scope.most_examples).then_some(difference));
            comparison.consider(difference);
        }
        comparison
    }

    fn followed_by(mut self, later: Self, scope: &Scope) -> Self {
        self.pairs += later.pairs;
        self.differing += later.differing;
        self.examples.extend(later.examples);
        self.examples.truncate(scope.most_examples);
        later.largest.into_iter().for_each(|difference| self.consider(difference));
        self
    }

    fn consider(&mut self, difference: Difference) {
        if self.largest.is_none_or(|largest| difference.size() > largest.size()) {
            self.largest = Some(difference);
        }
    }
}

/// The designs of two specs. Without `width`, a built-in one takes that of one that has its own.
pub(crate) fn pair(specs: [&str; 2], width: Option<Width>) -> Result<[Design; 2]> {
    let [first, second] = specs.map(|spec| Design::at(spec, width.unwrap_or(Width::DEFAULT)));
    let has_own_width =
        |x: &&Design| !x.source.is_empty() || x.format().bits != Width::DEFAULT.bits;
    let own = first.iter().chain(&second).find(has_own_width).map(Design::format);
    let Some(own) = own.filter(|_| width.is_none()) else {
        let (first, second) = (first?, second?);
        check_widths_of(width, &[(specs[0], &first), (specs[1], &second)])?;
        return Ok([first, second]);
    };
    let refit = |spec: &str, design: Result<Design>| match design {
        Ok(design) if has_own_width(&&design) => Ok(design),
        Ok(design) if matches!(design.name(), "exact" | "exact-u") => {
            Ok(Design::exact(Format { signed: design.format().signed, ..own }))
        }
        _ => Design::at(spec, Width { bits: own.bits, bits_b: own.bits_b })
            .or_else(|_| Design::parse(spec, own.bits.max(4))),
    };
    Ok([refit(specs[0], first)?, refit(specs[1], second)?])
}

fn shared(x: Port, y: Port) -> RangeInclusive<i64> {
    let ((x_least, x_most), (y_least, y_most)) =
        (x.native_range().into_inner(), y.native_range().into_inner());
    x_least.max(y_least)..=x_most.min(y_most)
}
