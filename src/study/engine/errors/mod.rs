//! The error statistics of a multiplier alone.

mod batches;
mod floats;
mod lanes;
mod tally;

use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;
use serde_json::Number;

use self::batches::{BATCHES, Batch, cell_count};
use self::tally::{ErrorTally, RELATIVE_EDGES_PERCENT};
use crate::arith::fixed::Format;
use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};
use crate::random::DEFAULT_SEED;
use crate::results::metric::{
    BIAS, EP_PERCENT, NOEB, PRED_PERCENT, RE_BIAS_PERCENT, SNR_DB, WCE, WCRE_PERCENT,
};
use crate::results::record::details::*;
use crate::results::record::{Fields, Record};
use crate::workload::{Progress, Scenario};

/// What records have in place of a workload.
pub(crate) const WORKLOAD: &str = "errors";

/// Raised with any change to these records, so that saved ones are computed again.
pub(super) const REVISION: u32 = 2;

/// The size of a sample where the user gives none.
pub(crate) const SAMPLES: u64 = 1 << 21;

/// All pairs are tried by default up to this many operand bits in all, and on request up to the next.
const ALL_PAIRS_BY_DEFAULT: u32 = 24;
const ALL_PAIRS_ON_REQUEST: u32 = 32;

/// Student's t for 95 % confidence from [`BATCHES`] batch means.
const T_95: f64 = 1.998;

/// The operand pairs to measure on.
pub(crate) enum Operands {
    /// All pairs up to 12 bits, and a sample beyond.
    Uniform { seed: u64 },
    /// All pairs, up to 16 bits.
    Exhaustive,
    /// A sample at any width: uniform, or Gaussian with `sigma` as a share of full scale.
    Sample { sigma: Option<f64>, pairs: u64, seed: u64 },
    /// A workload's own.
    Workload { scenario: Arc<Scenario>, pairs: usize },
}

impl Default for Operands {
    fn default() -> Self {
        Self::Uniform { seed: DEFAULT_SEED }
    }
}

/// The record of `dspbench errors`. `advance` takes shares of the work that sum to 1.
pub(super) fn characterise(
    design: &Design,
    operands: &Operands,
    advance: Progress,
) -> Result<Record> {
    let format = design.format();
    let bits = design.float().map_or(format.product_bits(), |float| 2 * float.fraction_bits());
    let operands = match *operands {
        Operands::Uniform { .. } if bits <= ALL_PAIRS_BY_DEFAULT => &Operands::Exhaustive,
        Operands::Uniform { seed } => &Operands::Sample { sigma: None, pairs: SAMPLES, seed },
        Operands::Exhaustive if bits > ALL_PAIRS_ON_REQUEST => {
            let (name, format) = (design.name(), design.numbers());
            return Err(Error::unsupported(format!(
                "{name}: all pairs can be tried up to 16x16 bits, not at {format}"
            )));
        }
        _ => operands,
    };
    let stream = match operands {
        Operands::Workload { scenario, pairs } => scenario.stream(design, *pairs)?,
        _ => Stream::default(),
    };
    let mut record = design.record(WORKLOAD, operands.name());
    let batches = match design.float() {
        Some(float) => {
            let (tallies, worst) = floats::measure(design, float, (operands, &stream), advance)?;
            record.set_detail(WORST_CASE, worst);
            tallies.into_iter().map(|tally| Batch { tally, ..Batch::new(format) }).collect()
        }
        None => batches::measure(design, operands, &stream, advance)?,
    };
    let mut whole = Batch::new(format);
    batches.iter().for_each(|batch| whole.merge(batch));
    let tally = &whole.tally;

    record.settings = operands.settings(tally.pairs);
    let applies =
        |key: &str| design.float().is_none() || floats::METRICS.iter().any(|x| x.key == key);
    for (metric, figure) in tally.figures(format).into_iter().filter(|(x, _)| applies(x.key)) {
        match u64::try_from(tally.worst.size) {
            Ok(size) if metric == WCE => record.metrics.set_count(metric, size),
            _ => record.metrics.set(metric, figure),
        }
    }
    add_details(design, &whole, &mut record);
    let is_given =
        |scenario: &Scenario| scenario.application().is_some_and(|app| app.is_operands());
    let are_given = matches!(operands, Operands::Workload { scenario, .. } if is_given(scenario));
    if !matches!(operands, Operands::Exhaustive) && !are_given {
        let mut intervals = intervals(&batches, tally, format);
        intervals.retain(|key, _| applies(key));
        record.set_detail(INTERVALS, intervals);
        let bounds = match applies(WCE.key) {
            true => "wce and wcre_percent are lower bounds",
            false => "wcre_percent is a lower bound",
        };
        record.warnings.push(format!("a sample of {} pairs, so {bounds}", tally.pairs));
    }
    if tally.nonzero_products() == 0 {
        record
            .warnings
            .push("every exact product is zero, so relative errors are undefined".into());
    }
    Ok(record)
}

impl Operands {
    fn name(&self) -> &'static str {
        match self {
            Self::Sample { sigma: Some(_), .. } => "gaussian",
            Self::Workload { scenario, .. } => scenario.workload.name(),
            _ => "uniform",
        }
    }

    fn settings(&self, pairs: u64) -> Fields {
        let mut settings = Fields::new();
        settings.insert("exhaustive".into(), matches!(self, Self::Exhaustive).into());
        settings.insert("pairs".into(), pairs.into());
        if let Self::Sample { sigma, seed, .. } = *self {
            settings.insert("seed".into(), seed.into());
            settings.extend(sigma.map(|sigma| ("sigma".into(), sigma.into())));
        } else if let Self::Workload { scenario, .. } = self {
            settings.extend(scenario.shared_settings());
        }
        settings
    }
}

fn add_details(design: &Design, Batch { format, tally, heat }: &Batch, record: &mut Record) {
    let number = |x: i128| Number::from_i128(x).or(Number::from_f64(x as f64)).unwrap_or(0.into());
    let worst = tally.worst;
    let worst_case = (worst.size > 0).then(|| WorstCase {
        a: worst.a.into(),
        b: worst.b.into(),
        exact: number(i128::from(worst.a) * i128::from(worst.b)),
        approximate: number(worst.product),
    });
    if design.float().is_none() {
        record.set_detail(WORST_CASE, worst_case);
    }
    record.set_detail(COMMUTATIVE, is_commutative(design));
    record.set_detail(KEEPS_ZERO, design.keeps_zero());

    let [exact_percent, shares @ ..] =
        tally.relative_counts.map(|n| 100.0 * n as f64 / tally.nonzero_products() as f64);
    let (edges_percent, shares_percent) = (RELATIVE_EDGES_PERCENT.into(), shares.into());
    record.set_detail(RELATIVE_ERROR, Histogram { exact_percent, edges_percent, shares_percent });

    if design.float().is_some() {
        return;
    }
    let mean = |&(sum, count): &(f64, u64)| (count > 0).then(|| sum / count as f64);
    let mae =
        heat.chunks(cell_count(format.b())).map(|row| row.iter().map(mean).collect()).collect();
    let [a_range, b_range] = [format.a(), format.b()].map(|x| x.native_range().into_inner().into());
    record.set_detail(HEAT_MAP, HeatMap { a_range, b_range, mae });
}

/// Proved on all pairs up to 12 bits, and tried on corners and a sample beyond.
/// Undefined for ports of unequal width.
fn is_commutative(design: &Design) -> Option<bool> {
    let format = design.format();
    let commutes = |stream: Stream| {
        let swapped = stream.pairs().map(|(a, b)| (b, a)).collect();
        design.products_of(&stream) == design.products_of(&swapped)
    };
    let below_diagonal = |b| (b..=format.a().max()).map(|a| (a, b)).collect();
    (format.bits == format.bits_b).then(|| {
        commutes(Stream::probe(format, 1 << 16))
            && (format.product_bits() > ALL_PAIRS_BY_DEFAULT
                || format.b().native_range().into_par_iter().map(below_diagonal).all(commutes))
    })
}

/// 95 % intervals from the spread between batches, which holds for correlated operands too.
fn intervals(batches: &[Batch], whole: &ErrorTally, format: Format) -> IndexMap<String, [f64; 2]> {
    let of_batches: Vec<_> = batches.iter().map(|batch| batch.tally.figures(format)).collect();
    let figures = whole.figures(format).into_iter().enumerate();
    let mut intervals = IndexMap::new();
    for (index, (metric, figure)) in figures.filter(|(_, (x, _))| ![WCE, WCRE_PERCENT].contains(x))
    {
        let squares: f64 = of_batches.iter().map(|batch| (batch[index].1 - figure).powi(2)).sum();
        let margin = T_95 * (squares / (BATCHES * (BATCHES - 1)) as f64).sqrt();
        let (margin, least, most) = match metric {
            // The rule of three covers events too rare to be in the sample.
            _ if [EP_PERCENT, PRED_PERCENT].contains(&metric) => {
                (margin.max(300.0 / whole.pairs as f64), 0.0, 100.0)
            }
            _ if [BIAS, RE_BIAS_PERCENT, SNR_DB, NOEB].contains(&metric) => {
                (margin, f64::MIN, f64::MAX)
            }
            _ => (margin, 0.0, f64::MAX),
        };
        if margin.is_finite() {
            intervals
                .insert(metric.key.into(), [least.max(figure - margin), most.min(figure + margin)]);
        }
    }
    intervals
}
