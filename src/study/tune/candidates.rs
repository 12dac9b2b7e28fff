//! The multipliers that a search chooses among, and the energy of each in each layer.

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::multiplier::Design;
use crate::record::Fields;
use crate::study::cost::{self, Delay, PAIRS};
use crate::workload::cnn::{Network, Setup};

/// The key of [`Design::published`] that stands in for the energy of a product.
const POWER: &str = "published_power_mw";

pub(super) struct Candidate {
    pub(super) design: Design,
    /// With the design in every layer.
    pub(super) network: Network,
    /// For each layer and one input.
    pub(super) energies: Vec<f64>,
}

pub(super) struct Candidates {
    pub(super) all: Vec<Candidate>,
    /// The exact candidate that ratios refer to.
    pub(super) baseline: Option<usize>,
    /// Where the energy comes from.
    pub(super) settings: Fields,
    pub(super) skipped: Vec<String>,
}

impl Candidates {
    /// Takes published power if every design has it. Else estimates, and adds the exact designs.
    pub(super) fn new(setup: &Setup, mut designs: Vec<Design>, delay: Delay) -> Result<Self> {
        let given = designs.len();
        let is_published = designs.iter().all(|design| design.published.get(POWER).is_some());
        let mut settings = Fields::new();
        settings
            .insert("energy".into(), if is_published { "published" } else { "estimated" }.into());
        if !is_published {
            settings.insert("delay".into(), delay.name().into());
            for index in 0..given {
                let exact = Design::exact(designs[index].format());
                let is_it = |x: &Design| x.name() == exact.name() && x.format() == exact.format();
                if !designs.iter().any(is_it) {
                    designs.push(nameable(exact));
                }
            }
        }

        let per_product = |design: &Design, network: &Network, layer: usize| match is_published {
            true => Ok(design.published.get(POWER)),
            false => {
                let stream = setup.operands(layer, &network[layer], PAIRS)?;
                Ok(cost::estimate(design, &stream, delay)?.metrics.get("energy"))
            }
        };
        let candidate = |design: &Design| -> Result<Option<Candidate>> {
            let layers = &setup.graph().layers;
            let network = setup.bind(&vec![design.clone(); layers.len()]);
            let energy = |layer: usize| -> Result<_> {
                Ok(per_product(design, &network, layer)?.map(|x| x * layers[layer].macs() as f64))
            };
            let energies = (0..layers.len()).map(energy).collect::<Result<Option<_>>>()?;
            Ok(energies.map(|energies| Candidate { design: design.clone(), network, energies }))
        };
        let costed = designs.par_iter().map(candidate).collect::<Result<Vec<_>>>()?;
        let uncosted = designs.iter().zip(&costed).filter(|(_, candidate)| candidate.is_none());
        let skipped: Vec<_> = uncosted
            .map(|(x, _)| {
                format!("{}: its energy cannot be estimated; `dspbench cost` says why", x.name())
            })
            .collect();
        if skipped.len() == given {
            return Err(Error::input(&skipped[0]));
        }

        let all: Vec<_> = costed.into_iter().flatten().collect();
        let is_baseline = |design: &Design| {
            let exact = Design::exact(design.format());
            if is_published {
                design.fingerprint() == exact.fingerprint()
            } else {
                design.name() == exact.name()
            }
        };
        let exact = (0..all.len()).rev().filter(|&index| is_baseline(&all[index].design));
        let baseline = exact.max_by_key(|&index| all[index].design.format());
        Ok(Self { all, baseline, settings, skipped })
    }
}

/// An exact design that `--layer` can name. A spec has one width, so it takes the wider port's.
fn nameable(exact: Design) -> Design {
    let format = exact.format();
    Design::parse(exact.name(), format.bits.max(format.bits_b).max(4)).unwrap_or(exact)
}
