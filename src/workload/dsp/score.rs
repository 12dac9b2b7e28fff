//! From outputs to metrics, and to warnings where those would mislead.

use std::ops::AddAssign;

use super::datapath::{Block, Datapath, Output, Share};
use crate::arith::kernel::Level;
use crate::arith::measure::psnr::{psnr_db, squared_error};
use crate::arith::measure::sqnr::sqnr_db;
use crate::arith::measure::ssim::{self, Moments};
use crate::results::metric::{
    CODEC_PSNR_DB, CODEC_SSIM, IDEAL_PSNR_DB, IDEAL_SQNR_DB, IDEAL_SSIM, Metric, ORIGINAL_PSNR_DB,
    ORIGINAL_SSIM, PSNR_DB, SQNR_DB, SSIM,
};
use crate::results::record::{Metrics, Record};

/// Shares from which a warning is given.
const SATURATED_PERCENT: f64 = 1.0;
const AT_LIMITS_PERCENT: f64 = 50.0;

/// An output that others are measured against.
struct Target {
    output: Output,
    moments: Option<Moments>,
}

/// The output of a block in double precision and, of a lossy codec, what it was given.
pub(super) struct Ideal {
    target: Target,
    original: Option<Target>,
    /// The part of a score that depends on neither the design nor its format.
    shared: Score,
}

/// The output of a block with exact products of one format.
pub(super) struct Reference<'a> {
    pub(super) output: Output,
    ideal: &'a Ideal,
    /// `None` if the pixels are the ideal's, as most are at 16 bits: one comparison then does.
    moments: Option<Moments>,
    /// The part of a score that does not depend on the design.
    shared: Score,
}

/// Sums over blocks, from which the metrics follow.
#[derive(Clone, Copy, Default)]
pub(super) struct Score {
    reference_energy: f64,
    ideal_energy: f64,
    to_reference: Gap,
    to_ideal: Gap,
    /// Of a lossy codec: the design's gap to the original, and the ideal's.
    to_original: Option<[Gap; 2]>,
    windows: usize,
    /// The reference's pixels that are 0 or 255, out of all.
    at_limits: Share,
    saturated: Share,
}

#[derive(Clone, Copy, Default)]
struct Gap {
    noise: f64,
    squared_error: u64,
    similarity: f64,
}

fn moments(level: Level, output: &Output) -> Option<Moments> {
    output.patch.as_ref().map(|patch| Moments::of(level, patch.pixels.view()))
}

impl Target {
    fn new(level: Level, output: Output) -> Self {
        Self { moments: moments(level, &output), output }
    }

    /// With the similarity, if `output` comes with its moments.
    fn gap(&self, level: Level, output: &Output, own: Option<&Moments>) -> Gap {
        let similarity = own.zip(self.moments.as_ref()).map(|(x, y)| x.similarity_sum(level, y));
        Gap { similarity: similarity.unwrap_or(0.0), ..Gap::between(level, output, &self.output) }
    }
}

impl Ideal {
    pub(super) fn of<D: Datapath>(level: Level, datapath: &D, block: &Block<D>) -> Self {
        let target = Target::new(level, datapath.ideal(level, block));
        let original = datapath.original(block).map(|output| Target::new(level, output));
        let own = original.as_ref().map(|x| x.gap(level, &target.output, target.moments.as_ref()));
        let mut shared = Score {
            ideal_energy: target.output.sums.energy(level),
            to_original: own.map(|own| [Gap::default(), own]),
            ..Score::default()
        };
        if let Some(patch) = &target.output.patch {
            shared.windows = ssim::windows(patch.pixels.dim());
            shared.at_limits.add(0, patch.core().len());
        }
        Self { target, original, shared }
    }

    /// A score from which no same-width metric follows, and SSIM only if it is wanted.
    pub(super) fn score(&self, level: Level, output: &Output, wants_ssim: bool) -> Score {
        let own = wants_ssim.then(|| moments(level, output)).flatten();
        self.added_to(self.shared, level, output, own.as_ref())
    }

    fn added_to(
        &self,
        mut score: Score,
        level: Level,
        output: &Output,
        own: Option<&Moments>,
    ) -> Score {
        score.to_ideal = self.target.gap(level, output, own);
        if let Some((original, [gap, _])) = self.original.as_ref().zip(score.to_original.as_mut()) {
            *gap = original.gap(level, output, own);
        }
        score
    }
}

impl<'a> Reference<'a> {
    pub(super) fn new(level: Level, output: Output, ideal: &'a Ideal) -> Self {
        let mut shared = Score { reference_energy: output.sums.energy(level), ..ideal.shared };
        if let Some(patch) = &output.patch {
            for row in patch.core().rows().into_iter().filter_map(|row| row.to_slice()) {
                let at_limits: u32 = row.iter().map(|&x| u32::from(x == 0 || x == u8::MAX)).sum();
                shared.at_limits.add(at_limits as usize, 0);
            }
        }
        let moments =
            (output.patch != ideal.target.output.patch).then(|| moments(level, &output)).flatten();
        Self { output, ideal, moments, shared }
    }

    pub(super) fn score(&self, level: Level, output: &Output) -> Score {
        let own = moments(level, output);
        let score = self.ideal.added_to(self.shared, level, output, own.as_ref());
        let similarity = own.zip(self.moments.as_ref()).map(|(x, y)| x.similarity_sum(level, y));
        let similarity = similarity.unwrap_or(score.to_ideal.similarity);
        let to_reference = Gap { similarity, ..Gap::between(level, output, &self.output) };
        Score { to_reference, saturated: output.saturated, ..score }
    }
}

impl Gap {
    /// Without the similarity.
    fn between(level: Level, x: &Output, y: &Output) -> Self {
        let patches = x.patch.as_ref().zip(y.patch.as_ref());
        Self {
            noise: if y.sums.values.is_empty() { 0.0 } else { x.sums.distance(level, &y.sums) },
            squared_error: patches.map_or(0, |(x, y)| squared_error(level, x.core(), y.core())),
            similarity: 0.0,
        }
    }
}

impl AddAssign for Gap {
    fn add_assign(&mut self, other: Self) {
        self.noise += other.noise;
        self.squared_error += other.squared_error;
        self.similarity += other.similarity;
    }
}

impl AddAssign for Score {
    fn add_assign(&mut self, other: Self) {
        self.reference_energy += other.reference_energy;
        self.ideal_energy += other.ideal_energy;
        self.to_reference += other.to_reference;
        self.to_ideal += other.to_ideal;
        if let Some(others) = other.to_original {
            let own = self.to_original.get_or_insert_default();
            own.iter_mut().zip(others).for_each(|(own, other)| *own += other);
        }
        self.windows += other.windows;
        self.at_limits.add(other.at_limits.part, other.at_limits.whole);
        self.saturated.add(other.saturated.part, other.saturated.whole);
    }
}

impl Score {
    pub(super) fn add_to(&self, record: &mut Record) {
        if self.at_limits.whole == 0 {
            self.add_signal_figures(record);
        } else {
            self.add_picture_figures(record);
        }
        if self.saturated.percent() >= SATURATED_PERCENT {
            record.warnings.push(format!(
                "{:.1} % of the data saturate port a, so the figures may show clipping",
                self.saturated.percent()
            ));
        }
    }

    fn add_signal_figures(&self, Record { metrics, warnings, .. }: &mut Record) {
        metrics.set(SQNR_DB, sqnr_db(self.reference_energy, self.to_reference.noise));
        metrics.set(IDEAL_SQNR_DB, sqnr_db(self.ideal_energy, self.to_ideal.noise));
        if self.ideal_energy == 0.0 {
            warnings.push("the input is silent, so the SQNR is undefined".into());
        } else if self.reference_energy == 0.0 {
            let text =
                "the input rounds to silence at this width, so the same-width SQNR is undefined";
            warnings.push(text.into());
        }
    }

    fn add_picture_figures(&self, Record { metrics, warnings, .. }: &mut Record) {
        let add = |metrics: &mut Metrics, [psnr, ssim]: [&Metric; 2], gap: Gap| {
            metrics.set(psnr, psnr_db(gap.squared_error, self.at_limits.whole));
            metrics.set(ssim, gap.similarity / self.windows as f64);
        };
        if let Some([own, ideal]) = self.to_original {
            add(metrics, [ORIGINAL_PSNR_DB, ORIGINAL_SSIM], own);
            add(metrics, [CODEC_PSNR_DB, CODEC_SSIM], ideal);
        }
        add(metrics, [PSNR_DB, SSIM], self.to_reference);
        metrics.set(SQNR_DB, sqnr_db(self.reference_energy, self.to_reference.noise));
        add(metrics, [IDEAL_PSNR_DB, IDEAL_SSIM], self.to_ideal);
        metrics.set(IDEAL_SQNR_DB, sqnr_db(self.ideal_energy, self.to_ideal.noise));
        if self.windows == 0 {
            let side = ssim::WINDOW;
            warnings.push(format!(
                "SSIM is undefined, as its {side}x{side} window does not fit the picture"
            ));
        }
        if self.reference_energy == 0.0 {
            warnings.push("every exact sum is zero, so the SQNR is undefined".into());
        }
        if self.at_limits.percent() >= AT_LIMITS_PERCENT {
            warnings.push(format!(
                "{:.0} % of the exact pixels are 0 or 255, where clamping hides errors from PSNR and SSIM",
                self.at_limits.percent()
            ));
        }
    }
}
