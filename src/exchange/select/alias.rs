//! Specs for designs that are in memory.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::candidates::file_of;
use crate::multiplier::Design;

/// A spec that names a design for as long as this value lives.
///
/// It serves wherever a spec does, as in a [`Call`](crate::Call) or in
/// [`Options::layer`](crate::Options::layer). Records still show the design's own name.
#[derive(Debug)]
#[must_use]
pub struct Alias(String);

impl Alias {
    /// Gives `design` a spec. A built-in design gets its usual one.
    pub fn new(design: &Design) -> Self {
        let spec = &design.spec;
        let is_same = |x: Design| x.spec == *spec && x.fingerprint() == design.fingerprint();
        if file_of(spec).is_none() && Design::parse(spec, 16).is_ok_and(is_same) {
            return Self(spec.clone());
        }
        let (mut designs, mut design) = (designs(), design.clone());
        let mut alias = format!("{spec}#1");
        for number in 2.. {
            if !designs.contains_key(&alias) {
                break;
            }
            // Designs that share a spec are taken for one, which namesakes need not be.
            alias = format!("{spec}#{number}");
            design.spec.clone_from(&alias);
        }
        designs.insert(alias.clone(), design);
        Self(alias)
    }

    /// The spec.
    pub fn spec(&self) -> &str {
        &self.0
    }
}

impl Drop for Alias {
    fn drop(&mut self) {
        // A design may run its owner's code as it goes, so the lock is given up first.
        let design = designs().remove(&self.0);
        drop(design);
    }
}

pub(super) fn design_of(spec: &str) -> Option<Design> {
    designs().get(spec).cloned()
}

fn designs() -> MutexGuard<'static, BTreeMap<String, Design>> {
    static DESIGNS: Mutex<BTreeMap<String, Design>> = Mutex::new(BTreeMap::new());
    DESIGNS.lock().unwrap_or_else(PoisonError::into_inner)
}
