//! What was worked out lately for each circuit: in a study, every design meets many inputs.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use xxhash_rust::xxh3::xxh3_128;

use super::Circuit;

/// The results for so many gates take about 20 MB, and cover a library of some hundred designs.
const MOST_GATES: usize = 1 << 19;

/// Results by a hash of their circuit, and the gates of all those circuits.
pub(crate) struct Memo<T>(Mutex<(BTreeMap<u128, Arc<T>>, usize)>);

impl<T> Memo<T> {
    pub(crate) const fn new() -> Self {
        Self(Mutex::new((BTreeMap::new(), 0)))
    }

    pub(crate) fn get(&self, circuit: &Circuit, work_out: &dyn Fn() -> T) -> Arc<T> {
        let (key, lock) =
            (circuit.digest(), || self.0.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(known) = lock().0.get(&key) {
            return Arc::clone(known);
        }
        let result = Arc::new(work_out());
        let (known, gates) = &mut *lock();
        if *gates > MOST_GATES {
            (*known, *gates) = Default::default();
        }
        *gates += circuit.net_count();
        known.insert(key, Arc::clone(&result));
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
        xxh3_128(Vec::from_iter(words.into_iter().map(u32::to_le_bytes)).as_flattened())
    }
}
