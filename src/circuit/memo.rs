//! What was worked out lately for each circuit: in a study, every design meets many inputs.

use std::convert::Infallible;
use std::sync::Arc;

use quick_cache::Weighter;
use quick_cache::sync::Cache;
use xxhash_rust::xxh3::xxh3_128;

use super::{Circuit, Primitives};

/// The results for so many gates take about 20 MB, and cover a library of some hundred designs.
const MOST_GATES: u64 = 1 << 19;
const USUAL_CIRCUITS: usize = 128;

/// Results by the hash and the size of their circuit.
pub(crate) struct Memo<T>(Cache<(u128, usize), Arc<T>, ByGates>);

#[derive(Clone)]
struct ByGates;

impl<T> Weighter<(u128, usize), T> for ByGates {
    fn weight(&self, &(_, gates): &(u128, usize), _: &T) -> u64 {
        gates as u64
    }
}

impl<T> Memo<T> {
    pub(crate) fn new() -> Self {
        Self(Cache::with_weighter(USUAL_CIRCUITS, MOST_GATES, ByGates))
    }

    /// `work_out` must not use Rayon, whose stolen work could wait for this very result.
    pub(crate) fn get(&self, circuit: &Circuit, work_out: &dyn Fn() -> T) -> Arc<T> {
        let (key, work_out) = ((circuit.digest(), circuit.net_count()), || Ok(work_out().into()));
        let Ok(result) = self.0.get_or_insert_with::<_, Infallible>(&key, work_out);
        result
    }
}

impl Circuit {
    /// A hash of all of it, which is quicker than that of [`std::hash::Hash`].
    pub(crate) fn digest(&self) -> u128 {
        let (format, gates) = (self.format, self.gates.len() as u32);
        let mut words = vec![format.bits, format.bits_b, format.signed.into(), gates];
        for gate in &self.gates {
            words.push(gate.cell as u32);
            words.extend(gate.pins.map(|pin| pin.index() as u32));
        }
        words.extend(self.outputs.iter().map(|net| net.index() as u32));
        if let Some(Primitives { luts, paths, .. }) = self.primitives() {
            words.push(*luts as u32);
            words.extend(
                paths.iter().flat_map(|&(from, to, more)| [from as u32, to.index() as u32, more]),
            );
        }
        xxh3_128(Vec::from_iter(words.into_iter().map(u32::to_le_bytes)).as_flattened())
            ^ self.primitives().map_or(0, |primitives| primitives.logic.digest())
    }
}
