//! Area and delay in a real library's cells, beside the exact multiplier's.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use xxhash_rust::xxh3::xxh3_64;

use crate::circuit::Circuit;
use crate::error::Result;
use crate::exchange::{Liberty, Mapped};
use crate::metric::{CELL_AREA, CELL_DELAY_NS};
use crate::multiplier::{Design, Stream};
use crate::record::Metrics;

/// Maps each distinct circuit once, however many designs are compared with it.
pub(crate) struct Synthesis {
    liberty: Liberty,
    pub(super) hash: u64,
    results: Mutex<HashMap<Circuit, Arc<OnceLock<Result<Mapped>>>>>,
}

impl Synthesis {
    pub(crate) fn new(liberty: &Path) -> Result<Self> {
        let hash = xxh3_64(&std::fs::read(liberty).unwrap_or_default());
        Ok(Self { liberty: Liberty::read(liberty)?, hash, results: Mutex::default() })
    }

    pub(super) fn name(&self) -> &str {
        self.liberty.name()
    }

    /// The figures of `design`, wired for `stream`. They are undefined without comparable gates.
    pub(super) fn figures(&self, design: &Design, stream: &Stream) -> Result<Metrics> {
        let stream = stream.clone().native(design.format());
        let hardware =
            design.hardware.as_deref().filter(|hardware| hardware.incomparable().is_none());
        let circuit = hardware.and_then(|hardware| hardware.circuit(Some(&stream)));
        let exact = circuit.as_ref().and_then(|_| Design::exact(design.format()).circuit());
        let figures = |Mapped { area, delay_ns }| {
            Metrics::from_iter([(CELL_AREA, area), (CELL_DELAY_NS, delay_ns)])
        };
        let mut own = figures(self.mapped(circuit)?);
        own.add_ratios(&figures(self.mapped(exact)?));
        Ok(own)
    }

    fn mapped(&self, circuit: Option<Circuit>) -> Result<Mapped> {
        let Some(circuit) = circuit else {
            return Ok(Mapped { area: f64::NAN, delay_ns: f64::NAN });
        };
        let mut results = self.results.lock().unwrap_or_else(PoisonError::into_inner);
        let result = Arc::clone(results.entry(circuit.clone()).or_default());
        drop(results);
        result.get_or_init(|| self.liberty.map(&circuit)).clone()
    }
}
