//! A second opinion on area and delay, from Yosys if it is installed.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::estimate::{Cost, comparable_circuit};
use crate::circuit::Circuit;
use crate::error::Result;
use crate::exchange::{Synthesised, synthesise};
use crate::multiplier::Design;
use crate::results::metric::{CELL_AREA, CELL_DELAY_NS};
use crate::results::record::Metrics;

type Outcome = Result<Option<Synthesised>>;

/// Maps each distinct circuit once, however many designs are compared with it.
pub(super) struct Synthesis {
    /// The text of a Liberty file.
    liberty: String,
    outcomes: Mutex<HashMap<Circuit, Arc<OnceLock<Outcome>>>>,
}

impl Synthesis {
    pub(super) fn new(liberty: String) -> Self {
        Self { liberty, outcomes: Mutex::default() }
    }

    /// Nothing without Yosys, and only a warning if it fails.
    pub(super) fn cost(&self, design: &Design) -> Cost {
        match self.figures(design) {
            Ok(metrics) => Cost { metrics: metrics.unwrap_or_default(), ..Cost::default() },
            Err(cause) => {
                Cost { warnings: vec![format!("it has no cell_area: {cause}")], ..Cost::default() }
            }
        }
    }

    fn figures(&self, design: &Design) -> Result<Option<Metrics>> {
        let is_clocked = design.hardware.as_ref().is_some_and(|x| x.clocking().is_some());
        let own = comparable_circuit(design).filter(|_| !is_clocked);
        let Some((own, exact)) = own.zip(Design::exact(design.format()).circuit()) else {
            return Ok(None);
        };
        let figures = |Synthesised { area, delay_ns }| {
            Metrics::from_iter([(CELL_AREA, area), (CELL_DELAY_NS, delay_ns)])
        };
        Ok(self.outcome(own)?.zip(self.outcome(exact)?).map(|(own, exact)| {
            let mut own = figures(own);
            own.add_ratios(&figures(exact));
            own
        }))
    }

    fn outcome(&self, circuit: Circuit) -> Outcome {
        let mut outcomes = self.outcomes.lock().unwrap_or_else(PoisonError::into_inner);
        let outcome = Arc::clone(outcomes.entry(circuit.clone()).or_default());
        drop(outcomes);
        outcome.get_or_init(|| synthesise(&circuit, &self.liberty)).clone()
    }
}
