//! A design beside the exact multiplier of its format.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::sync::{Mutex, PoisonError};

use xxhash_rust::xxh3::Xxh3;

use super::{Design, families};
use crate::arith::fixed::Format;
use crate::arith::float::Numbers;

impl Design {
    /// The exact multiplier of any format, which is every workload's reference.
    pub(crate) fn exact(format: Format) -> Self {
        families::exact(format)
    }

    pub(crate) fn exact_of(numbers: Numbers) -> Self {
        match numbers {
            Numbers::Integer(format) => Self::exact(format),
            Numbers::Float(float) => Self::exact_float(float),
        }
    }

    /// The exact multiplier of the same numbers.
    pub(crate) fn reference(&self) -> Self {
        Self::exact_of(self.numbers())
    }

    /// The fingerprint of any design of `numbers` whose products are exact.
    pub(crate) fn exact_fingerprint(numbers: Numbers) -> String {
        static KNOWN: Mutex<BTreeMap<Numbers, String>> = Mutex::new(BTreeMap::new());
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(numbers).or_insert_with(|| Self::exact_of(numbers).fingerprint()).clone()
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.fingerprint() == Self::exact_fingerprint(self.numbers())
    }

    /// Whether it is known to be exact, and not only on the fingerprint's sample.
    pub(crate) fn is_plainly_exact(&self) -> bool {
        let family = self.name().split(':').next();
        self.is_built_in && matches!(family, Some("exact" | "exact-u")) && self.is_exact()
    }

    /// Changes with its gates and with those of the exact multiplier that its ratios are to.
    pub(crate) fn gates_hash(&self) -> u64 {
        *self.gates_hash.get_or_init(|| {
            let mut hasher = Xxh3::new();
            [self.circuit(), self.reference().circuit()].hash(&mut hasher);
            hasher.digest()
        })
    }
}
