//! Whether a product depends on a net that has no value: an x, a latch, a missing or second driver.
//!
//! The circuit has 0 for each. Here they get other values, to see if any product changes.

use super::machine::{Machine, Run, Words, random_word};
use super::protocol::{LANES, Protocol, batches};
use super::{Gap, Netlist};
use crate::arith::fixed::Format;
use crate::exchange::fault::{Fault, Outcome};
use crate::multiplier::Stream;
use crate::random::Random;

/// The most batches of pairs that a clocked design is tried on.
const MOST_CLOCKED_BATCHES: usize = 128;

struct Probe<'m> {
    start: Run<'m, u64>,
    protocol: &'m Protocol,
    batches: Vec<Vec<u64>>,
}

/// How many pairs some leaves change the product of, the first such pair's place, and a leaf to blame.
struct Effect {
    pairs: usize,
    place: usize,
    leaf: usize,
}

/// `leaves` are those that are neither inputs nor registers. An x in a few products gives a note.
pub(super) fn check(
    netlist: &Netlist,
    (machine, protocol): (&Machine, &Protocol),
    leaves: Vec<usize>,
    (format, pairs): (Format, &Stream),
) -> Outcome<Option<String>> {
    let mut batches = batches(format, pairs);
    batches.truncate(protocol.clock.map_or(usize::MAX, |_| MOST_CLOCKED_BATCHES));
    let tried = pairs.len().min(batches.len() * LANES);
    let probe = Probe { start: protocol.begin(&mut Words, machine, || 0)?, protocol, batches };
    let is_x = |leaf: &usize| {
        matches!(netlist.gap_of(machine.leaves[*leaf]), Gap::Unknown | Gap::Floating)
    };
    let (unknown, flawed): (Vec<_>, Vec<_>) = leaves.into_iter().partition(is_x);
    let example = |place: usize| format!("{} and {}", pairs.a[place], pairs.b[place]);
    let refusal = |Effect { place, leaf, .. }| {
        let fault = netlist.explain(machine.leaves[leaf]);
        Err(Fault {
            cause: format!("{} (as for operands {})", fault.cause, example(place)),
            ..fault
        })
    };
    if let Some(effect) = probe.effect(&flawed, tried)? {
        return refusal(effect);
    }
    match probe.effect(&unknown, tried)? {
        Some(effect) if effect.pairs > tried / 2 => refusal(effect),
        effect => Ok(effect.map(|Effect { pairs, place, leaf }| {
            format!(
                "{}: an x, a z or a bit outside its vector leaves the product undefined for {pairs} of {tried} pairs tried, such as {}; it is read as 0",
                netlist.lines.place(netlist.label(machine.leaves[leaf]).1),
                example(place)
            )
        })),
    }
}

impl Probe<'_> {
    fn product(&self, batch: usize, noise: &[(usize, u64)]) -> Outcome<Vec<u64>> {
        let mut run = self.start.clone();
        noise.iter().for_each(|&(leaf, word)| run.set(leaf, word));
        let trace = self.protocol.operate(&mut Words, &mut run, &self.batches[batch])?;
        Ok(self.protocol.product(&mut Words, &trace))
    }

    fn effect(&self, leaves: &[usize], tried: usize) -> Outcome<Option<Effect>> {
        let (mut random, mut effect) = (Random::new(2), None::<Effect>);
        for batch in 0..if leaves.is_empty() { 0 } else { self.batches.len() } {
            let (clean, mut changed) = (self.product(batch, &[])?, 0);
            let in_use = u64::MAX >> (LANES - LANES.min(tried - batch * LANES));
            let changes = |noise: &[_]| -> Outcome<u64> {
                Ok(self
                    .product(batch, noise)?
                    .iter()
                    .zip(&clean)
                    .fold(0, |any, (x, y)| any | x ^ y)
                    & in_use)
            };
            for ones in [u64::MAX, 0] {
                let noise: Vec<_> =
                    leaves.iter().map(|&leaf| (leaf, ones | random_word(&mut random))).collect();
                changed |= changes(&noise)?;
                if changed != 0 && effect.is_none() {
                    let lane = changed.trailing_zeros() as usize;
                    // The shortest run of leaves that changes this product ends with one to blame.
                    let (mut clean_up_to, mut enough) = (0, noise.len());
                    while clean_up_to + 1 < enough {
                        let middle = clean_up_to.midpoint(enough);
                        *if changes(&noise[..middle])? >> lane & 1 == 1 {
                            &mut enough
                        } else {
                            &mut clean_up_to
                        } = middle;
                    }
                    effect = Some(Effect {
                        pairs: 0,
                        place: batch * LANES + lane,
                        leaf: leaves[clean_up_to],
                    });
                }
            }
            effect.iter_mut().for_each(|effect| effect.pairs += changed.count_ones() as usize);
        }
        Ok(effect)
    }
}
