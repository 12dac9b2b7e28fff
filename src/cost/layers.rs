//! The cost of a network that has a multiplier for each layer.

use crate::results::metric::{ALL, Metric, OverLayers};
use crate::results::record::Metrics;

/// The figures of a network, from those of each layer with its MACs. All layers must have one.
pub(crate) fn over_layers(layers: &[(Metrics, u64)]) -> Metrics {
    let all_macs: u64 = layers.iter().map(|(_, macs)| macs).sum();
    let whole = |metric: &'static Metric| {
        let how = metric.over_layers?;
        let figure = layers.iter().try_fold(0.0, |so_far: f64, (figures, macs)| {
            let figure = figures.of(metric)?;
            Some(match how {
                OverLayers::PerProduct | OverLayers::PerUnit => {
                    so_far + figure * (*macs as f64 / all_macs as f64)
                }
                OverLayers::PerInput => so_far + figure,
                OverLayers::Slowest => so_far.max(figure),
            })
        });
        Some((metric, figure?))
    };
    ALL.iter().copied().filter_map(whole).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::metric::{AREA, DELAY_NS, ENERGY, UNIT_ENERGY_PJ};

    #[test]
    fn energy_and_area_are_weighted_by_macs_and_the_slowest_layer_sets_the_delay() {
        let of = |[energy, area, delay]: [f64; 3]| {
            Metrics::from_iter([(UNIT_ENERGY_PJ, energy), (DELAY_NS, delay), (AREA, area)])
        };
        let mut layers = [(of([4.0, 10.0, 2.0]), 300), (of([8.0, 30.0, 1.0]), 100)];
        layers[0].0.set(ENERGY, 1.0);
        assert_eq!(over_layers(&layers), of([5.0, 15.0, 2.0]));
    }
}
