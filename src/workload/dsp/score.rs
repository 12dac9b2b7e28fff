//! From outputs to metrics, and to warnings where those would mislead.

use std::ops::AddAssign;

use super::datapath::{Output, Share};
use crate::arith::kernel::Level;
use crate::arith::measure::psnr::{psnr_db, squared_error};
use crate::arith::measure::sqnr::sqnr_db;
use crate::arith::measure::ssim::{self, Moments};
use crate::results::metric::{
    IDEAL_PSNR_DB, IDEAL_SQNR_DB, IDEAL_SSIM, Metric, PSNR_DB, SQNR_DB, SSIM,
};
use crate::results::record::Record;

/// Shares from which a warning is given.
const SATURATED_PERCENT: f64 = 1.0;
const AT_LIMITS_PERCENT: f64 = 50.0;

/// Below these, the reference is a poor version of the workload.
const POOR_SQNR_DB: f64 = 10.0;
const POOR_PSNR_DB: f64 = 20.0;

/// The output of a block in double precision.
pub(super) struct Ideal {
    output: Output,
    moments: Option<Moments>,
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
    /// The energies of the reference and of the ideal.
    energies: [f64; 2],
    /// The design against the reference, the design against the ideal, and those two compared.
    gaps: [Gap; 3],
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

impl Ideal {
    pub(super) fn new(level: Level, output: Output) -> Self {
        Self { moments: moments(level, &output), output }
    }

    /// A score from which only the metrics against the ideal follow, and SSIM only if it is wanted.
    pub(super) fn score(&self, level: Level, output: &Output, wants_ssim: bool) -> Score {
        let mut score =
            Score { energies: [0.0, self.output.sums.energy(level)], ..Score::default() };
        score.gaps[1] = Gap::between(level, output, &self.output);
        if let Some((patch, ideal)) = output.patch.as_ref().zip(self.moments.as_ref()) {
            score.at_limits.add(0, patch.core().len());
            if let Some(own) = wants_ssim.then(|| moments(level, output)).flatten() {
                score.windows = ssim::windows(patch.pixels.dim());
                score.gaps[1].similarity = own.similarity_sum(level, ideal);
            }
        }
        score
    }
}

impl<'a> Reference<'a> {
    pub(super) fn new(level: Level, output: Output, ideal: &'a Ideal) -> Self {
        let energies = [&output, &ideal.output].map(|output| output.sums.energy(level));
        let mut shared = Score { energies, ..Score::default() };
        shared.gaps[2] = Gap::between(level, &output, &ideal.output);
        if let Some(patch) = &output.patch {
            for row in patch.core().rows().into_iter().filter_map(|row| row.to_slice()) {
                let at_limits: u32 = row.iter().map(|&x| u32::from(x == 0 || x == u8::MAX)).sum();
                shared.at_limits.add(at_limits as usize, row.len());
            }
            shared.windows = ssim::windows(patch.pixels.dim());
        }
        let moments =
            (output.patch != ideal.output.patch).then(|| moments(level, &output)).flatten();
        Self { output, ideal, moments, shared }
    }

    pub(super) fn score(&self, level: Level, output: &Output) -> Score {
        let mut score = Score { saturated: output.saturated, ..self.shared };
        score.gaps[0] = Gap::between(level, output, &self.output);
        score.gaps[1] = Gap::between(level, output, &self.ideal.output);
        if let Some((own, ideal)) = moments(level, output).zip(self.ideal.moments.as_ref()) {
            let to_ideal = own.similarity_sum(level, ideal);
            let to_exact = self.moments.as_ref().map(|exact| own.similarity_sum(level, exact));
            (score.gaps[0].similarity, score.gaps[1].similarity) =
                (to_exact.unwrap_or(to_ideal), to_ideal);
        }
        score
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

impl AddAssign for Score {
    fn add_assign(&mut self, other: Self) {
        self.energies.iter_mut().zip(other.energies).for_each(|(own, other)| *own += other);
        for (own, other) in self.gaps.iter_mut().zip(other.gaps) {
            own.noise += other.noise;
            own.squared_error += other.squared_error;
            own.similarity += other.similarity;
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
        let [exact, ideal] = self.energies;
        metrics.set(SQNR_DB, sqnr_db(exact, self.gaps[0].noise));
        metrics.set(IDEAL_SQNR_DB, sqnr_db(ideal, self.gaps[1].noise));
        let own_db = sqnr_db(ideal, self.gaps[2].noise);
        if ideal == 0.0 {
            warnings.push("the input is silent, so the SQNR is undefined".into());
        } else if exact == 0.0 {
            warnings
                .push("the input rounds to silence at this width, so the SQNR is undefined".into());
        } else if own_db < POOR_SQNR_DB {
            warnings.push(poor_reference(own_db, IDEAL_SQNR_DB));
        }
    }

    fn add_picture_figures(&self, Record { metrics, warnings, .. }: &mut Record) {
        let [exact_db, ideal_db, own_db] =
            self.gaps.map(|x| psnr_db(x.squared_error, self.at_limits.whole));
        metrics.set(PSNR_DB, exact_db);
        metrics.set(SSIM, self.gaps[0].similarity / self.windows as f64);
        metrics.set(SQNR_DB, sqnr_db(self.energies[0], self.gaps[0].noise));
        metrics.set(IDEAL_PSNR_DB, ideal_db);
        metrics.set(IDEAL_SSIM, self.gaps[1].similarity / self.windows as f64);
        if self.windows == 0 {
            let side = ssim::WINDOW;
            warnings.push(format!(
                "SSIM is undefined, as its {side}x{side} window does not fit the picture"
            ));
        }
        if self.energies[0] == 0.0 {
            warnings.push("every exact sum is zero, so the SQNR is undefined".into());
        }
        if own_db < POOR_PSNR_DB {
            warnings.push(poor_reference(own_db, IDEAL_PSNR_DB));
        }
        if self.at_limits.percent() >= AT_LIMITS_PERCENT {
            warnings.push(format!(
                "{:.0} % of the exact pixels are 0 or 255, where clamping hides errors from PSNR and SSIM",
                self.at_limits.percent()
            ));
        }
    }
}

fn poor_reference(own_db: f64, better: &Metric) -> String {
    format!(
        "even exact products reach only {own_db:.1} dB at this width, so judge by {}",
        better.key
    )
}
