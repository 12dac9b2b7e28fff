//! The cost of a whole network whose layers have multipliers of their own.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::datapath::distinct;
use super::setup::Setup;
use crate::cost::{Cost, PAIRS, Pricing, over_layers};
use crate::error::Result;
use crate::multiplier::{Design, Stream};
use crate::results::metric::{INPUT_ENERGY_PJ, UNIT_ENERGY_PJ};
use crate::results::record::Metrics;

/// The figures of each design in each layer of one setup, which many assignments share.
#[derive(Default)]
pub(crate) struct LayerCosts(Mutex<HashMap<(String, usize), Metrics>>);

impl LayerCosts {
    /// The figures of `design` in each of `layers`, on that layer's operands.
    pub(crate) fn of(
        &self,
        setup: &Setup,
        design: &Design,
        layers: impl Iterator<Item = usize>,
        pricing: &Pricing,
    ) -> Result<Vec<Metrics>> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let gates = pricing.identity(std::slice::from_ref(design));
        let key = |layer| (format!("{} {} {gates}", design.format(), design.identity()), layer);
        let layers = Vec::from_iter(layers);
        let missing = Vec::from_iter(layers.iter().filter(|&&x| !known().contains_key(&key(x))));
        if !missing.is_empty() {
            let network = setup.bind(&vec![design.clone(); setup.graph().layers.len()]);
            // The accumulator and the operands are as without `--layer`, so the two can be compared.
            let gains = (0..network.len()).map(|x| Ok(setup.operands(x, &network[x], 0)?.gain));
            let gain = gains.collect::<Result<Vec<_>>>()?.into_iter().flatten().max();
            missing.into_par_iter().try_for_each(|&layer| {
                let macs = setup.graph().layers[layer].macs();
                let pairs = share(PAIRS, macs, setup.graph().macs());
                let stream = Stream { gain, ..setup.operands(layer, &network[layer], pairs)? };
                let mut figures = pricing.own_figures(design, &stream);
                add_input_energy(&mut figures, macs);
                known().insert(key(layer), figures);
                Result::Ok(())
            })?;
        }
        Ok(layers.iter().map(|&layer| known()[&key(layer)].clone()).collect())
    }

    /// The cost with one of `designs` in each layer, beside exact products of `main`'s format in all.
    pub(super) fn total(
        &self,
        setup: &Setup,
        designs: &[Design],
        main: &Design,
        pricing: &Pricing,
    ) -> Result<Cost> {
        let whole = |designs: &[Design]| -> Result<Metrics> {
            let mut layers = Vec::new();
            for design in distinct(designs) {
                let own = || (0..designs.len()).filter(|&x| designs[x].spec == design.spec);
                let macs = own().map(|layer| setup.graph().layers[layer].macs());
                layers.extend(self.of(setup, design, own(), pricing)?.into_iter().zip(macs));
            }
            Ok(over_layers(&layers))
        };
        let mut cost =
            Cost { metrics: whole(designs)?, settings: pricing.settings(), ..Cost::default() };
        if cost.metrics.of(UNIT_ENERGY_PJ).is_some() {
            cost.metrics.add_ratios(&whole(&vec![main.reference(); designs.len()])?);
        } else {
            cost.metrics.set(UNIT_ENERGY_PJ, f64::NAN);
            let why = "its cost is unknown; `dspbench cost` says why for each layer's multiplier";
            cost.warnings.push(why.into());
        }
        Ok(cost)
    }
}

/// How many of all `pairs` are drawn from a layer that has `macs` of `all_macs`.
pub(super) fn share(pairs: usize, macs: u64, all_macs: u64) -> usize {
    (pairs as f64 * macs as f64 / all_macs as f64).ceil() as usize
}

/// Adds the energy of `macs` products, if that of one is known.
pub(crate) fn add_input_energy(figures: &mut Metrics, macs: u64) {
    if let Some(energy_pj) = figures.of(UNIT_ENERGY_PJ) {
        figures.set(INPUT_ENERGY_PJ, energy_pj * macs as f64);
    }
}
