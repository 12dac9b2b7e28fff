//! Whether a product depends on a net that has no value: an x, a latch, a missing or second driver.
//!
//! The circuit has 0 for each. Here they get other values, to see if any product changes.

use super::Netlist;
use super::machine::{Machine, Run, Words, random_word};
use super::protocol::{LANES, Protocol, batches};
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

/// `leaves` are those that are neither inputs nor registers.
pub(super) fn check(
    netlist: &Netlist,
    (machine, protocol): (&Machine, &Protocol),
    leaves: Vec<usize>,
    (format, pairs): (Format, &Stream),
) -> Outcome<()> {
    let mut batches = batches(format, pairs);
    batches.truncate(protocol.clock.map_or(usize::MAX, |_| MOST_CLOCKED_BATCHES));
    let tried = pairs.len().min(batches.len() * LANES);
    let probe = Probe { start: protocol.begin(&mut Words, machine, || 0)?, protocol, batches };
    let Some((place, leaf)) = probe.effect(&leaves, tried)? else { return Ok(()) };
    let Fault { cause, line, class } = netlist.explain(machine.leaves[leaf]);
    let cause = format!("{cause} (as for operands {} and {})", pairs.a[place], pairs.b[place]);
    Err(Fault { cause, line, class })
}

impl Probe<'_> {
    fn product(&self, batch: usize, noise: &[(usize, u64)]) -> Outcome<Vec<u64>> {
        let mut run = self.start.clone();
        noise.iter().for_each(|&(leaf, word)| run.set(leaf, word));
        let trace = self.protocol.operate(&mut Words, &mut run, &self.batches[batch])?;
        Ok(self.protocol.product(&mut Words, &trace))
    }

    /// The place of the first pair whose product the leaves change, and a leaf to blame.
    fn effect(&self, leaves: &[usize], tried: usize) -> Outcome<Option<(usize, usize)>> {
        let mut random = Random::new(2);
        for batch in 0..if leaves.is_empty() { 0 } else { self.batches.len() } {
            let clean = self.product(batch, &[])?;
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
                let changed = changes(&noise)?;
                if changed != 0 {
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
                    return Ok(Some((batch * LANES + lane, leaves[clean_up_to])));
                }
            }
        }
        Ok(None)
    }
}
