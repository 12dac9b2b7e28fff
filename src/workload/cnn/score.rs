//! The figures and warnings of one network, against a reference and the labels.

use super::chance;
use super::setup::Setup;
use crate::arith::measure::accuracy::{Share, hits, lost_and_won};
use crate::arith::measure::sqnr::sqnr_db;
use crate::error::{Error, Result};
use crate::results::metric::*;
use crate::results::record::details::{HITS, Sensitivity, interval_of};
use crate::results::record::{Metrics, Record};

/// The reference's results on some inputs.
pub(crate) struct Scorer<'a> {
    setup: &'a Setup,
    indices: Vec<usize>,
    logits: Vec<u8>,
    pub(super) predictions: Vec<u32>,
    labels: Option<Vec<u32>>,
}

impl<'a> Scorer<'a> {
    /// `logits` are the reference's for the inputs at `indices`.
    pub(crate) fn new(setup: &'a Setup, indices: &[usize], logits: Vec<u8>) -> Self {
        let (predictions, labels) = (setup.graph().predictions(&logits), setup.labels(indices));
        Self { setup, indices: indices.into(), logits, predictions, labels }
    }

    /// The model's results on some measured inputs, for a search to compare with.
    ///
    /// It is an error if the model does not work on its inputs, since any multiplier would then do.
    pub(crate) fn of_working_model(setup: &'a Setup, indices: &[usize]) -> Result<Self> {
        let (logits, findings) = setup.run_model()?;
        match chance::fault(setup, &setup.graph().predictions(logits), findings) {
            None => Ok(Self::new(
                setup,
                indices,
                setup.rows(logits, indices).flatten().copied().collect(),
            )),
            Some(fault) => {
                Err(Error::input(format!("{}: no bound can be judged: {fault}", setup.name)))
            }
        }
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

    fn sqnr_db(&self, logits: &[u8]) -> f64 {
        let quantisation = self.setup.graph().logits.quantisation;
        let signal: u64 = self.logits.iter().map(|&x| quantisation.centred(x).pow(2) as u64).sum();
        match self.distortion(logits) {
            0 => f64::INFINITY,
            noise => 10.0 * (signal as f64 / noise as f64).log10(),
        }
    }

    /// The SQNR against the model as it is given, if that is in floats.
    fn float_sqnr_db(&self, logits: &[u8]) -> Option<f64> {
        let quantisation = self.setup.graph().logits.quantisation;
        let pairs = self.setup.float_logits(&self.indices)?.flatten().zip(logits);
        let (signal, noise) = pairs.fold((0.0, 0.0), |(signal, noise), (&ideal, &code)| {
            let (ideal, own) = (f64::from(ideal), f64::from(quantisation.real(code)));
            (signal + ideal * ideal, noise + (own - ideal).powi(2))
        });
        Some(sqnr_db(signal, noise))
    }

    /// The figures of the reference itself, as if it were the model.
    pub(super) fn own_figures(&self) -> Metrics {
        let mut record = Record::default();
        self.add_figures(&self.logits, self, &mut record);
        record.metrics
    }

    fn metrics(&self, logits: &[u8]) -> Metrics {
        let own = self.predictions(logits);
        Metrics::from_iter([
            (ACCURACY_PERCENT, self.accuracy_percent(&own)),
            (EXACT_ACCURACY_PERCENT, self.accuracy_percent(&self.predictions)),
            (AGREEMENT_PERCENT, Share::agreeing(&own, &self.predictions).percent()),
            (SQNR_DB, self.sqnr_db(logits)),
        ])
    }

    /// One row of a sensitivity analysis.
    pub(super) fn sensitivity(&self, layer: usize, logits: &[u8]) -> Sensitivity {
        let (layer, mut metrics) = (&self.setup.graph().layers[layer], self.metrics(logits));
        metrics.retain(|key| key != EXACT_ACCURACY_PERCENT.key);
        Sensitivity { layer: layer.name.clone(), macs: layer.macs(), metrics }
    }

    /// Adds the figures for `logits`, with their intervals. They and `model`, the integer
    /// network as it was given, are of the same inputs, among those that the setup measures.
    pub(super) fn add_figures(&self, logits: &[u8], model: &Self, record: &mut Record) {
        record.metrics.extend(&self.metrics(logits));
        let ideal_db = self.float_sqnr_db(logits).unwrap_or_else(|| model.sqnr_db(logits));
        record.metrics.set(IDEAL_SQNR_DB, ideal_db);
        let own = self.predictions(logits);
        let agreement = |with: &Self| Share::agreeing(&own, &with.predictions);
        record.metrics.set(MODEL_ACCURACY_PERCENT, self.accuracy_percent(&model.predictions));
        record.metrics.set(MODEL_AGREEMENT_PERCENT, agreement(model).percent());
        if let Some(in_floats) = &self.setup.float_predictions(&self.indices) {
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
        if self.labels.is_none() {
            record.warnings.push("without --labels there is no accuracy, only agreement".into());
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
