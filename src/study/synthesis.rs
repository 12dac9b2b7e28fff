//! Area and delay in a real library's cells, beside the exact multiplier's.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::circuit::Circuit;
use crate::error::Result;
use crate::exchange::{Liberty, Mapped};
use crate::multiplier::{Design, Stream};
use crate::record::Record;

/// Maps each distinct circuit once, however many designs are compared with it.
pub(crate) struct Synthesis {
    liberty: Liberty,
    results: Mutex<HashMap<Circuit, Arc<OnceLock<Result<Mapped>>>>>,
}

impl Synthesis {
    pub(crate) fn new(liberty: &Path) -> Result<Self> {
        Ok(Self { liberty: Liberty::read(liberty)?, results: Mutex::default() })
    }

    /// Adds the figures of `design`, wired for `stream`. They are undefined without comparable gates.
    pub(crate) fn add_to(
        &self,
        record: &mut Record,
        design: &Design,
        stream: &Stream,
    ) -> Result<()> {
        let stream = stream.clone().native(design.format());
        let hardware =
            design.hardware.as_deref().filter(|hardware| hardware.incomparable().is_none());
        let circuit = hardware.and_then(|hardware| hardware.circuit(Some(&stream)));
        let exact = circuit.as_ref().and_then(|_| Design::exact(design.format()).circuit());
        let (own, exact) = (self.mapped(circuit)?, self.mapped(exact)?);
        record.settings.insert("liberty".into(), self.liberty.name().into());
        record.metrics.set("cell_area", own.area);
        record.metrics.set("cell_delay_ns", own.delay_ns);
        record.metrics.set("cell_area_ratio", own.area / exact.area);
        record.metrics.set("cell_delay_ratio", own.delay_ns / exact.delay_ns);
        Ok(())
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
