//! ApproxTrain's tables: a byte for each pair of fractions of k bits, with the product's fraction
//! in its low bits, and in bit 7 a carry into the exponent.

use crate::arith::fixed::Format;
use crate::arith::float::Float;
use crate::error::{Error, Result};
use crate::exchange::fault::{Fault, Outcome};
use crate::exchange::reader::choices::Choices;
use crate::exchange::reader::inference;
use crate::exchange::reader::loaded::Loaded;
use crate::multiplier::{Behaviour, Design, Stream};

const MOST_BITS: u32 = 7;
/// A table of integers that is read as one of fractions has a misfit of over 0.3.
const CONVINCING_MISFIT: f64 = 0.2;

/// A table as a multiplier of significands with `m` fraction bits, of which it reads the top `k`.
struct Fractions {
    bytes: Vec<u8>,
    k: u32,
    m: u32,
}

impl Behaviour for Fractions {
    fn format(&self) -> Format {
        Format::unsigned(self.m + 1)
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        let Self { k, m, .. } = *self;
        let top = |x: i64| (x >> (m - k)) as usize % (1 << k);
        for ((product, &a), &b) in products.iter_mut().zip(a).zip(b) {
            let byte = u32::from(self.bytes[top(a) << k | top(b)]);
            *product = i128::from(1 << k | byte & 127) << (2 * m - k + (byte >> 7));
        }
    }
}

/// The k of a file called `NAME_k.bin`.
fn bits_in_name(stem: &str) -> Option<u32> {
    stem.rsplit_once('_')?.1.parse().ok().filter(|k| (1..=MOST_BITS).contains(k))
}

/// `None` unless it is such a table.
pub(super) fn read(bytes: &[u8], stem: &str, choices: &Choices) -> Option<Outcome<Loaded>> {
    let k = (1..=MOST_BITS).find(|k| bytes.len() == 1 << (2 * k) && choices.bits.is_none())?;
    let float = choices.float.unwrap_or(Float::Fp32);
    let m = float.fraction_bits();
    let table = Fractions { bytes: bytes.into(), k, m: m.max(k) };
    let significands = (1 << k..2 << k).map(|x| x << (table.m - k));
    let pairs: Stream =
        significands.clone().flat_map(|a| significands.clone().map(move |b| (a, b))).collect();
    let mut products = vec![0; pairs.len()];
    table.products(&pairs.a, &pairs.b, &mut products);
    let misfit = inference::misfit(pairs.pairs().zip(products).map(|((a, b), x)| (a, b, x)));
    let is_stated = choices.float.is_some() || bits_in_name(stem) == Some(k);
    if bytes.iter().any(|byte| (byte & 127) >> k != 0) || !is_stated && misfit > CONVINCING_MISFIT {
        return None;
    } else if m < k {
        return Some(Err(Fault::new(format!("it takes {k} fraction bits, and {float} has {m}"))));
    }
    let notes = Vec::from_iter(choices.float.is_none().then(|| {
        format!(
            "read as ApproxTrain's table, on the top {k} fraction bits of fp32 (format= overrides)"
        )
    }));
    Some(Ok(Loaded { float: Some(float), ..Loaded::new(table, misfit, notes) }))
}

/// The fraction bits of the table that is written to a file called `stem`.
pub(in crate::exchange) fn table_bits(float: Float, stem: &str) -> u32 {
    bits_in_name(stem).unwrap_or(float.fraction_bits().min(MOST_BITS))
}

pub(in crate::exchange) fn write(design: &Design, float: Float, stem: &str) -> Result<Vec<u8>> {
    let (k, m) = (table_bits(float, stem), float.fraction_bits());
    if k > m {
        return Err(Error::usage(format!("the name asks for {k} fraction bits; {float} has {m}")));
    }
    let (one, steps) = (float.pattern(1.0), Format::unsigned(k));
    let pattern = |fraction: i64| one + (fraction << (m - k));
    let pairs: Stream =
        Stream::exhaustive(steps).pairs().map(|(a, b)| (pattern(a), pattern(b))).collect();
    let byte = |((a, b), product): ((i64, i64), i128)| match (product as i64 - one) >> (m - k) {
        steps if (0..2 << k).contains(&steps) => Ok((steps >> k << 7 | (steps % (1 << k))) as u8),
        _ => {
            let [a, b, product] = [a, b, product as i64].map(|x| float.value(x));
            Err(Error::input(format!(
                "{a} x {b} gives {product}, but ApproxTrain's table holds only products from 1 to below 4"
            )))
        }
    };
    pairs.pairs().zip(design.products_of(&pairs)).map(byte).collect()
}
