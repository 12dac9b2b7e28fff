//! Radix-8 Booth recoding: digit `j` is `x[3j-1] + x[3j] + 2 x[3j+1] - 4 x[3j+2]`.

use crate::multiplier::families::prelude::*;

/// For each digit of the two's complement `recoded`, its multiple of `word` in ones' complement
/// and whether it is negative. `triple` stands for three times `word`, and is two bits longer.
pub(crate) fn rows(
    gates: &mut Builder,
    word: &[Net],
    triple: &[Net],
    recoded: &[Net],
) -> Vec<(Vec<Net>, Net)> {
    let [once, twice, four_times] = [0, 1, 2]
        .map(|shift| resized(&[&[Net::ZERO; 2][..shift], word].concat(), triple.len(), true));
    let padded = resized(recoded, recoded.len().next_multiple_of(3), true);
    ([&[Net::ZERO], &padded[..]].concat().array_windows().step_by(3))
        .map(|&[below, low, middle, top]| {
            let (odd, large) = (gates.xor(low, below), gates.xor(top, middle));
            let (one, three) = (gates.and_not(odd, large), gates.and(odd, large));
            let (halves_differ, large_even) = (gates.xor(middle, low), gates.and_not(large, odd));
            let two = gates.and_not(halves_differ, odd);
            let four = gates.and_not(large_even, halves_differ);
            let both_low = gates.and(low, below);
            let all_low = gates.and(both_low, middle);
            let negative = gates.and_not(top, all_low);
            let row = (0..triple.len()).map(|i| {
                let small = gates.ao22(one, once[i], two, twice[i]);
                let large = gates.ao22(three, triple[i], four, four_times[i]);
                let multiple = gates.or(small, large);
                gates.xor(multiple, negative)
            });
            (row.collect(), negative)
        })
        .collect()
}
