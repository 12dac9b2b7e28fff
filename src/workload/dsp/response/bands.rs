//! Which tones a filter is meant to pass and to stop, told from the gains of its real taps.

/// The tones of each band, by their places among the gains.
#[derive(Default)]
pub(super) struct Bands {
    pub(super) passes: Vec<usize>,
    pub(super) stops: Vec<usize>,
}

/// A hill without a dip passes down to this, in decibels.
const DROOP_DB: f64 = 0.1;
/// A notch without side lobes stops below this gain, and no valley counts whose lobes are above that.
const NOTCH: f64 = 0.01;
const HIGHEST_LOBE: f64 = 0.1;

impl Bands {
    /// `gains` are at even steps up to half the sample rate, and at least two.
    pub(super) fn of(gains: &[f64]) -> Self {
        let most = gains.iter().copied().fold(0.0, f64::max);
        // The last digits would make peaks and dips in a flat response.
        let gains = Vec::from_iter(gains.iter().map(|gain| (gain / most * 1e9).round() / 1e9));
        let last = gains.len() - 1;
        let sides = |at: usize| (gains[at.abs_diff(1)], gains[last - last.abs_diff(at + 1)]);
        let is_peak = |&at: &usize| gains[at] > sides(at).0 && gains[at] >= sides(at).1;
        let is_dip = |&at: &usize| gains[at] < sides(at).0 && gains[at] <= sides(at).1;
        let (mut bands, mut start) = (Self::default(), 0);
        for own in gains.chunk_by(|x, y| (*x >= 0.5) == (*y >= 0.5)) {
            let run = start..start + own.len();
            start = run.end;
            if own[0] >= 0.5 {
                let droop = own.iter().copied().fold(0.0, f64::max) * 10f64.powf(-DROOP_DB / 20.0);
                let dips = run.clone().filter(is_dip).map(|at| gains[at]);
                let level = dips.reduce(f64::min).unwrap_or(droop);
                bands.passes.extend(run.filter(|&at| gains[at] >= level));
                continue;
            }
            // A plain slope to either end, as of a Hilbert or binomial filter, stops nothing.
            let notch = (run.start > 0 && run.end <= last)
                .then(|| own.iter().copied().fold(1.0, f64::min).max(NOTCH));
            let lobes = run.clone().filter(is_peak).map(|at| gains[at]);
            if let Some(level) = lobes.reduce(f64::max).or(notch).filter(|&x| x <= HIGHEST_LOBE) {
                bands.stops.extend(run.filter(|&at| gains[at] <= level));
            }
        }
        bands
    }
}
