//! The two whole filters that `design fir` gives beside its multiplier.

mod parallel;
mod port;
mod serial;
#[cfg(test)]
mod tests;
mod text;

use std::cmp::Reverse;
use std::path::PathBuf;

use rayon::prelude::*;

use super::search::Trials;
use super::verilog;
use crate::arith::fixed::Format;
use crate::circuit::{Net, Trace};
use crate::cost::{Pricing, Unit, whole_luts};
use crate::data::seal::Seal;
use crate::error::Result;
use crate::exchange::verilog::Rtl;
use crate::multiplier::{Design, ShiftAdd};
use crate::results::metric::{
    AREA_UM2, CYCLES, DELAY_NS, Kind, Metric, OUTPUT_ENERGY_PJ, UNIT_AREA_UM2, UNIT_DELAY_NS,
    UNIT_ENERGY_PJ,
};

use crate::results::record::{Metrics, Record, Role};
use crate::results::verdict::Criteria;
use crate::workload::{Filtering, Scenario, ZERO_WARNING};

/// Each filter, and its bench.
pub(super) const FILES: [[&str; 2]; 2] =
    [["fir_serial.v", "fir_serial_tb.v"], ["fir_parallel.v", "fir_parallel_tb.v"]];

/// Pricing a longer filter would take minutes.
const MOST_TAPS: usize = 4096;
/// The cycles that a filter is priced on, and the most outputs among them.
const PRICED_CYCLES: usize = 1 << 13;
const PRICED_OUTPUTS: usize = 1 << 11;

pub(super) struct Filter {
    form: String,
    rtl: Rtl,
    /// The workload gives its outputs with this design, but for so many low bits that are zero.
    design: Design,
    low_columns: u32,
    /// From one sample to the next, and to its output.
    cycles: usize,
    latency: usize,
    /// The registers of any delay line, from the newest sample on.
    line: Vec<Vec<Net>>,
}

/// A filter that has run on every input.
pub(super) struct Built {
    filter: Filter,
    files: [&'static str; 2],
    pub(super) records: Vec<Record>,
}

struct Ports {
    x: Vec<Net>,
    x_valid: Net,
}

impl Ports {
    fn new(rtl: &mut Rtl, task: &Filtering) -> Self {
        let x = rtl.input("x", task.stored_bits as usize, true);
        Self { x, x_valid: rtl.input("x_valid", 1, false)[0] }
    }

    fn finish(rtl: &mut Rtl, x_ready: Net, y: &[Net], y_valid: Net) {
        rtl.comment("The ports.");
        rtl.output("x_ready", &[x_ready], false);
        rtl.output("y", y, true);
        rtl.output("y_valid", &[y_valid], false);
    }
}

/// The bits of a signed word that holds `size` with either sign.
fn bits_for(size: u128) -> usize {
    (129 - size.leading_zeros()).max(2) as usize
}

/// The filter around the winner, and the smallest without a multiplier that is good enough. There are
/// none unless the task is a filter's.
pub(super) fn build(trials: &Trials, scenario: &Scenario, pricing: &Pricing) -> Result<Vec<Built>> {
    let (Some(task), Some(exact)) = (scenario.cases[0].filtering()?, trials.exact_format()) else {
        return Ok(Vec::new());
    };
    if task.taps.len() > MOST_TAPS {
        trials.observer.note(&format!("whole filters are made only up to {MOST_TAPS} taps"));
        return Ok(Vec::new());
    }
    let (mut answers, mut all) = (Vec::from_iter(trials.answers.values()), Vec::new());
    answers.sort_by(|x, y| x.cost.total_cmp(&y.cost));
    // A design may owe its quality to its errors on the taps that are zero, and then the next one serves.
    for answer in answers {
        let design = answer.design.clone().without_zero_taps();
        let records = trials.unpriced(&design)?;
        if let (true, Some(circuit)) = (trials.admits(&design, &records)?, answer.design.circuit())
        {
            all.push(Built {
                filter: serial::filter(&design, &circuit, &task),
                files: FILES[0],
                records,
            });
            break;
        }
    }
    if let Some((arithmetic, records)) = least_shift_add(trials, exact, &task)? {
        all.push(Built { filter: parallel::filter(arithmetic, &task), files: FILES[1], records });
    }
    for Built { filter, files, records } in &mut all {
        records.par_iter_mut().zip(&scenario.cases).try_for_each(|(record, case)| {
            let own = case.filtering()?;
            (record.multiplier, record.role) = (files[0].into(), Role::Filter);
            (record.exact, record.external) = (false, false);
            record
                .metrics
                .retain(|key| Metric::named(key).is_none_or(|x| x.kind != Kind::Published));
            record.metrics.extend(&filter.price(&task, own.as_ref().unwrap_or(&task), pricing));
            record.settings.extend(pricing.settings());
            record.settings.insert("latency".into(), filter.latency.into());
            record.warnings.retain(|warning| warning != ZERO_WARNING);

            Result::Ok(())
        })?;
    }
    Ok(all)
}

/// Of the widths about those of the `exact` answer and all columns, the smallest filter that is good enough, and its records.
fn least_shift_add(
    trials: &Trials,
    exact: Format,
    task: &Filtering,
) -> Result<Option<(ShiftAdd, Vec<Record>)>> {
    let [bits, bits_b] = [exact.a(), exact.b()].map(|port| port.magnitude_bits() + 1);
    let formats = (bits..=bits + 3).flat_map(|bits| {
        (bits_b - 1..=bits_b + 4).map(move |bits_b| Format::signed(bits).with_bits_b(bits_b))
    });
    let formats =
        formats.map(|x| Format::signed(x.bits.min(32)).with_bits_b(x.bits_b.clamp(2, 32)));
    let columns = |format: Format| {
        let (mut passing, mut failing) = (0, format.product_bits() - 3);
        while failing > passing + 1 {
            let column = u32::midpoint(passing, failing);
            let design = parallel::design(ShiftAdd { format, column }, task);
            *if trials.may_pass(&design)? { &mut passing } else { &mut failing } = column;
        }
        // The sample errs, and the error does not always grow with the column.
        let columns = [0, passing.saturating_sub(2), passing.saturating_sub(1), passing];
        Ok(columns.map(|column| ShiftAdd { format, column }))
    };
    let found: Vec<_> =
        Vec::from_iter(formats).into_par_iter().map(columns).collect::<Result<_>>()?;
    let mut found = found.concat();
    found.sort_by_cached_key(|&x| (parallel::filter(x, task).size(), Reverse(x.column)));
    for arithmetic in found {
        let design = parallel::design(arithmetic, task);
        if trials.may_pass(&design)? {
            let records = trials.unpriced(&design)?;
            if trials.admits(&design, &records)? {
                return Ok(Some((arithmetic, records)));
            }
        }
    }
    Ok(None)
}

impl Filter {
    fn output_bits(&self) -> usize {
        self.rtl.module.outputs[1].nets.len()
    }

    /// The bits of its registers and its blocks, which cost about alike.
    fn size(&self) -> usize {
        let blocks = self.rtl.module.blocks.iter().map(|block| block.output.nets.len());
        blocks.sum()
    }

    /// The filter at work on `samples`, after those that fill it.
    fn trace(&self, task: &Filtering, samples: &[i64]) -> Trace {
        let (format, history) = (self.design.format(), task.taps.len());
        let stored = |&sample: &i64| match task.fit(format).one(sample.into()) {
            value if value < 0 && !format.signed => -value | 1 << format.bits,
            value => value,
        };
        // Filling a delay line cycle by cycle would take time as the square of the taps.
        let preset =
            self.line.iter().map(Vec::as_slice).zip(samples[..history].iter().rev().map(stored));
        let (given, skipped) = match self.line.is_empty() {
            true => (samples, history),
            false => (&samples[history..], 0),
        };
        let inputs = given.iter().flat_map(|&x| std::iter::repeat_n(vec![0, x, 1], self.cycles));
        self.rtl.module.traced(preset, inputs, skipped)
    }

    /// On the signal of `input`, as a filter that was made for `task` gets it.
    fn price(&self, task: &Filtering, input: &Filtering, pricing: &Pricing) -> Metrics {
        let outputs = PRICED_CYCLES.div_ceil(self.cycles).min(PRICED_OUTPUTS);
        let samples = input.spread(task.taps.len() + outputs, task.magnitude_bits);
        let (module, trace) = (self.rtl.module.clone(), self.trace(task, &samples));
        let unit = pricing.of_unit(&Unit { module, trace, clocking: None });
        let figure = |metric| unit.of(metric).unwrap_or(f64::NAN);
        let mut metrics = Metrics::from_iter([
            (OUTPUT_ENERGY_PJ, figure(UNIT_ENERGY_PJ) * self.cycles as f64),
            (AREA_UM2, figure(UNIT_AREA_UM2)),
            (DELAY_NS, figure(UNIT_DELAY_NS)),
        ]);
        metrics.extend(&whole_luts(&self.rtl.module));
        metrics.set_count(CYCLES, self.cycles as u64);
        metrics
    }
}

impl Built {
    pub(super) fn design(&self) -> &Design {
        &self.filter.design
    }

    /// Its Verilog and its bench.
    pub(super) fn files(
        &self,
        scenario: &Scenario,
        criteria: &Criteria,
    ) -> Result<Vec<(PathBuf, Vec<u8>)>> {
        let Some(task) = scenario.cases[0].filtering()? else { return Ok(Vec::new()) };
        let header = [verilog::task(&self.records, scenario, criteria), self.filter.manual(&task)];
        let module = verilog::commented(&header.concat()) + &self.filter.rtl.verilog("fir");
        let bench = Seal::TEST_BENCH.sealed(&self.filter.bench(&task));
        Ok(self
            .files
            .iter()
            .zip([module, bench])
            .map(|(x, text)| (x.into(), text.into()))
            .collect())
    }
}
