//! The cost of a network that has a multiplier for each layer.

use super::estimate::Cost;
use crate::error::Result;
use crate::multiplier::{Design, Stream};
use crate::results::metric::{ENERGY, Kind, Metric, OverLayers, PUBLISHED_POWER_MW};
use crate::results::record::{Fields, Metrics};
use crate::workload::Duty;

pub(crate) struct LayerCosts {
    /// For one input.
    pub(crate) layers: Vec<Metrics>,
    /// Whether published power stands in for the `energy` of a product.
    pub(crate) is_published: bool,
}

impl LayerCosts {
    pub(crate) fn are_published<'a>(mut designs: impl Iterator<Item = &'a Design>) -> bool {
        designs.all(|design| design.published.of(PUBLISHED_POWER_MW).is_some())
    }

    pub(crate) fn new(
        designs: &[Design],
        duties: &[Duty],
        is_published: bool,
        price: impl Fn(&Design, &Stream) -> Result<Cost>,
    ) -> Result<Self> {
        let of_layer = |(design, duty): (&Design, &Duty)| {
            let mut product = price(design, &duty.stream)?.metrics;
            if let Some(power) = design.published.of(PUBLISHED_POWER_MW).filter(|_| is_published) {
                product.set(ENERGY, power);
            }
            let figure = |metric: &Metric| match metric.over_layers? {
                OverLayers::PerProduct => Some(product.of(metric)? * duty.products as f64),
                OverLayers::PerLayer => product.of(metric),
            };
            Ok(additive().map(|metric| (metric, figure(metric).unwrap_or(f64::NAN))).collect())
        };
        let layers = designs.iter().zip(duties).map(of_layer).collect::<Result<_>>()?;
        Ok(Self { layers, is_published })
    }

    /// The sums over the layers, with their ratios to those of an `exact` network.
    pub(crate) fn total(&self, exact: Option<&Self>, mut settings: Fields) -> Cost {
        let sums = |costs: Option<&Self>| -> Metrics {
            let sum =
                |metric| costs?.layers.iter().map(|layer| layer.of(metric)).sum::<Option<f64>>();
            additive().map(|metric| (metric, sum(metric).unwrap_or(f64::NAN))).collect()
        };
        let mut metrics = sums(Some(self));
        metrics.add_ratios(&sums(exact));
        let source = if self.is_published { "published" } else { "estimated" };
        settings
            .extend([("energy", source), ("cost_per", "input")].map(|(x, y)| (x.into(), y.into())));
        let doubts = [
            (exact.is_none(), "no --mult is exact, so the ratios of its cost are undefined"),
            (
                metrics.of(ENERGY).is_none(),
                "its cost is unknown; `dspbench cost` says why for each layer's multiplier",
            ),
        ];
        let warnings = doubts.iter().filter(|(holds, _)| *holds).map(|(_, text)| (*text).into());
        Cost { metrics, settings, warnings: warnings.collect() }
    }
}

fn additive() -> impl Iterator<Item = &'static Metric> {
    Kind::Cost.metrics().filter(|metric| metric.over_layers.is_some())
}
