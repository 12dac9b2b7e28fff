//! The figures and warnings of one network, against a reference and the labels.

use super::setup::Setup;
use crate::arith::measure::accuracy::{Share, hits, lost_and_won};
use crate::results::metric::*;
use crate::results::record::details::{HITS, Sensitivity, interval_of};
use crate::results::record::{Metrics, Record};

/// Accuracy within this share of the way from chance to 100 % counts as near chance.
const NEAR_CHANCE: f64 = 0.15;
/// Fewer inputs than this cannot show that.
const FEWEST_TO_JUDGE: usize = 10;

/// The reference's results on some inputs.
pub(crate) struct Judge<'a> {
    setup: &'a Setup,
    logits: Vec<u8>,
    predictions: Vec<u32>,
    labels: Option<Vec<u32>>,
}

impl<'a> Judge<'a> {
    /// `logits` are the reference's for the inputs at `indices`.
    pub(crate) fn new(setup: &'a Setup, indices: &[usize], logits: Vec<u8>) -> Self {
        let predictions = setup.graph().predictions(&logits);
        Self { setup, logits, predictions, labels: setup.labels(indices) }
    }

    fn predictions(&self, logits: &[u8]) -> Vec<u32> {
        self.setup.graph().predictions(logits)
    }

    fn accuracy(&self, predictions: &[u32]) -> Option<Share> {
        Some(Share::agreeing(predictions, self.labels.as_ref()?))
    }

    fn accuracy_percent(&self, predictions: &[u32]) -> f64 {
        self.accuracy(predictions).map_or(f64::NAN, Share::percent)
    }

    /// The sum of squared differences from the reference's logits, in steps.
    pub(crate) fn distortion(&self, logits: &[u8]) -> u64 {
        logits.iter().zip(&self.logits).map(|(x, &y)| u64::from(x.abs_diff(y)).pow(2)).sum()
    }

    /// The inputs that only the reference gets right, and those that only `logits` do.
    ///
    /// Without labels, the reference is right by definition.
    pub(crate) fn lost_and_won(&self, logits: &[u8]) -> [u64; 2] {
        lost_and_won(&self.hits(&self.predictions), &self.hits(&self.predictions(logits)))
            .expect("both are of the same inputs")
    }

    fn hits(&self, predictions: &[u32]) -> String {
        hits(predictions, self.labels.as_ref().unwrap_or(&self.predictions))
    }

    fn metrics(&self, logits: &[u8]) -> Metrics {
        let own = self.predictions(logits);
        let quantisation = self.setup.graph().logits.quantisation;
        let signal: u64 = self.logits.iter().map(|&x| quantisation.centred(x).pow(2) as u64).sum();
        let sqnr_db = match self.distortion(logits) {
            0 => f64::INFINITY,
            noise => 10.0 * (signal as f64 / noise as f64).log10(),
        };
        Metrics::from_iter([
            (ACCURACY_PERCENT, self.accuracy_percent(&own)),
            (EXACT_ACCURACY_PERCENT, self.accuracy_percent(&self.predictions)),
            (AGREEMENT_PERCENT, Share::agreeing(&own, &self.predictions).percent()),
            (SQNR_DB, sqnr_db),
        ])
    }

    /// One row of a sensitivity analysis.
    pub(super) fn sensitivity(&self, layer: usize, logits: &[u8]) -> Sensitivity {
        let (layer, mut metrics) = (&self.setup.graph().layers[layer], self.metrics(logits));
        metrics.retain(|key| key != EXACT_ACCURACY_PERCENT.key);
        Sensitivity { layer: layer.name.clone(), macs: layer.macs(), metrics }
    }

    /// Adds the figures for `logits`, with their intervals. They and `model`, the integer
    /// network as it was given, are of the inputs that the setup measures.
    pub(crate) fn add_figures(&self, logits: &[u8], model: &Self, record: &mut Record) {
        record.metrics.extend(&self.metrics(logits));
        let own = self.predictions(logits);
        let agreement = |with: &Self| Share::agreeing(&own, &with.predictions);
        record.metrics.set(MODEL_ACCURACY_PERCENT, self.accuracy_percent(&model.predictions));
        record.metrics.set(MODEL_AGREEMENT_PERCENT, agreement(model).percent());
        if let Some(in_floats) = self.setup.float_predictions() {
            record.metrics.set(FLOAT_ACCURACY_PERCENT, self.accuracy_percent(in_floats));
            record.metrics.set(FLOAT_AGREEMENT_PERCENT, Share::agreeing(&own, in_floats).percent());
        }
        let shares = [
            (ACCURACY_PERCENT, self.accuracy(&own)),
            (AGREEMENT_PERCENT, Some(agreement(self))),
            (MODEL_AGREEMENT_PERCENT, Some(agreement(model))),
        ];
        for (detail, share) in shares.into_iter().filter_map(|(x, share)| interval_of(x).zip(share))
        {
            record.set_detail(detail, share.interval_percent());
        }
        record.set_detail(HITS, model.hits(&own));
        let chance = 100.0 / self.setup.graph().classes() as f64;
        match self.accuracy(&self.predictions) {
            None => {
                record.warnings.push("without --labels there is no accuracy, only agreement".into())
            }
            Some(exact) if exact.of < FEWEST_TO_JUDGE => {}
            Some(exact) if exact.percent() > chance + NEAR_CHANCE * (100.0 - chance) => {}
            Some(exact) => record.warnings.push(format!(
                "even with exact products the accuracy is {:.1} %, near chance ({chance:.1} %): \
                 check the labels and the preprocessing (--mean, --std)",
                exact.percent()
            )),
        }
    }

    /// Says so if `logits` lie at the ends of their range far more often than the reference's.
    pub(super) fn saturation(&self, logits: &[u8]) -> Option<String> {
        let percent = |logits: &[u8]| {
            let count = logits.iter().filter(|&&code| matches!(code, 0 | 255)).count();
            Share { count, of: logits.len() }.percent()
        };
        (percent(logits) > percent(&self.logits) + 10.0).then(|| {
            format!(
                "{:.0} % of the logits are saturated, so sqnr_db understates the error",
                percent(logits)
            )
        })
    }
}
