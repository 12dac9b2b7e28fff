//! A search in the user's own application, which is slow to run and may fail at any width.

use super::Trials;
use crate::arith::fixed::Format;
use crate::cost::PAIRS;
use crate::error::Result;
use crate::multiplier::{Design, Stream};
use crate::workload::Excerpt;
use crate::workload::app::AppCase;

/// A search of an application tries no more designs than about this, at an effort of up to 1.
const MOST_RUNS: f64 = 400.0;

impl Trials<'_> {
    /// Takes the first width at which an application is good enough, or else the first that runs.
    pub(super) fn find_widest(&mut self, app: &AppCase) -> Result<()> {
        let exact = |bits| Design::exact(Format::unsigned(bits));
        let all = [self.widest].into_iter().chain(AppCase::USUAL_WIDTHS);
        let running = all.filter(|&bits| app.failure(&exact(bits)).is_none());
        for bits in running.clone().chain(running.take(1)) {
            let figures = app.quality(&exact(bits), &[])?;
            (self.widest, self.goal.flawless) = (bits, Some(figures.clone()));
            if self.goal.error_ratio(0, &figures) <= 1.0 {
                break;
            }
        }
        Ok(())
    }

    /// Whether an application has used `share` of the runs that `effort` allows.
    pub(in crate::study::search) fn has_spent(&self, share: f64, effort: f64) -> bool {
        let runs = self.scenario.application().map_or(0, |app| app.runs() - self.earlier_runs);
        runs as f64 >= share * MOST_RUNS * effort.max(1.0)
    }

    /// Any operands will do at a format that an application fails at, as no design of it can win.
    pub(in crate::study::search) fn or_uniform(
        &self,
        format: Format,
        operands: Result<Stream>,
    ) -> Result<Stream> {
        match operands {
            Err(_) if self.scenario.application().is_some() => {
                Ok(Stream::uniform(format, PAIRS, 0))
            }
            operands => operands,
        }
    }
}
