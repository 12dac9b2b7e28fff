//! Gates that choose between whole words, and that put signs around magnitudes.

use crate::multiplier::families::prelude::*;

/// A product of magnitudes with its sign, given how an operand or the product is negated.
pub(crate) fn around_magnitudes(
    gates: &mut Builder,
    a: &[Net],
    b: &[Net],
    negate_if: fn(&mut Builder, Net, &[Net]) -> Vec<Net>,
    multiply: impl FnOnce(&mut Builder, &[Net], &[Net]) -> Vec<Net>,
) -> Vec<Net> {
    let negative = gates.xor(a[a.len() - 1], b[b.len() - 1]);
    let [a, b] = [a, b].map(|x| negate_if(gates, x[x.len() - 1], x));
    let magnitude = multiply(gates, &a, &b);
    negate_if(gates, negative, &resized(&magnitude, a.len() + b.len(), false))
}

/// One of two words of equal length.
pub(crate) fn either(
    gates: &mut Builder,
    select: Net,
    if_set: &[Net],
    if_clear: &[Net],
) -> Vec<Net> {
    if_set.iter().zip(if_clear).map(|(&x, &y)| gates.mux(select, x, y)).collect()
}

/// The word whose net is set, or zero if none is. The words have one length.
pub(crate) fn selected(gates: &mut Builder, choices: &[(Net, Vec<Net>)]) -> Vec<Net> {
    let bit = |i: usize| {
        let pairs = choices.chunks(2).map(|pair| match pair {
            [(p, x), (q, y)] => gates.ao22(*p, x[i], *q, y[i]),
            _ => gates.and(pair[0].0, pair[0].1[i]),
        });
        let pairs: Vec<_> = pairs.collect();
        gates.any(&pairs)
    };
    (0..choices[0].1.len()).map(bit).collect()
}

/// `word` moved up by `places`, in `bits` bits.
pub(crate) fn raised(word: &[Net], places: usize, bits: usize, signed: bool) -> Vec<Net> {
    resized(&[&vec![Net::ZERO; places], word].concat(), bits, signed)
}
