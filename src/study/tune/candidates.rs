//! The multipliers that a search chooses among, and the cost of each in each layer.

use rayon::prelude::*;

use crate::cost::Pricing;
use crate::error::{Error, Result};
use crate::exchange::select::Width;
use crate::multiplier::Design;
use crate::results::metric::{ALL, Metric, OverLayers, PUBLISHED_POWER_MW, UNIT_ENERGY_PJ};
use crate::results::record::Metrics;
use crate::study::engine::Observer;
use crate::workload::cnn::{LayerCosts, Network, Setup};
use crate::workload::network::Layer;

/// A design in every layer.
pub(super) struct Candidate {
    pub(super) design: Design,
    pub(super) network: Network,
    /// What each layer adds to the cost that the search lowers, up to a common factor.
    pub(super) costs: Vec<f64>,
}

pub(super) struct Candidates {
    pub(super) all: Vec<Candidate>,
    /// The cost that the search lowers, which all have in every layer.
    pub(super) rank: &'static Metric,
}

impl Candidates {
    /// Unless every design has a published power, the exact ones of their formats take part too.
    pub(super) fn new(
        setup: &Setup,
        mut designs: Vec<Design>,
        (costs, pricing): (&LayerCosts, &Pricing),
        rank: Option<&str>,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let given = designs.len();
        let is_published = designs.iter().all(|x| x.published.of(PUBLISHED_POWER_MW).is_some());
        // Published power can price designs that have no gates, such as C functions.
        let lacks_gates = is_published && designs.iter().any(|design| design.hardware.is_none());
        let rank = rank.and_then(Metric::named).unwrap_or(if lacks_gates {
            PUBLISHED_POWER_MW
        } else {
            UNIT_ENERGY_PJ
        });
        let adds_up = |x: &&Metric| x.over_layers.is_some_and(|how| how != OverLayers::Slowest);
        if !adds_up(&rank) {
            let summed =
                Vec::from_iter(ALL.iter().copied().filter(adds_up).map(|x| x.key)).join(", ");
            return Err(Error::usage(format!(
                "tune needs a cost that adds up over layers: {summed}"
            )));
        }
        for index in (0..given).filter(|_| !is_published) {
            let exact = nameable(designs[index].reference());
            designs.extend(designs.iter().all(|known| known.spec != exact.spec).then_some(exact));
        }

        let candidate = |design: Design| {
            observer.check()?;
            let layers = &setup.graph().layers;
            let network = setup.bind(&vec![design.clone(); layers.len()]);
            let part = |(figures, layer): (Metrics, &Layer)| {
                let figure = figures.of(rank).or(design.published.of(rank)).unwrap_or(f64::NAN);
                let is_sum = rank.over_layers == Some(OverLayers::PerInput);
                if is_sum { figure } else { figure * layer.macs() as f64 }
            };
            let costs = costs.of(setup, &design, 0..layers.len(), pricing)?;
            let costs = costs.into_iter().zip(layers).map(part).collect();
            Ok(Candidate { design, network, costs })
        };
        let all = designs.into_par_iter().map(candidate).collect::<Result<Vec<_>>>()?;
        let is_priced = |x: &Candidate| !x.costs.iter().any(|cost| cost.is_nan());
        let (all, unpriced): (Vec<_>, Vec<_>) = all.into_iter().partition(is_priced);
        for Candidate { design, .. } in &unpriced {
            let why = format!(
                "{}: its {} cannot be estimated; `dspbench cost` says why",
                design.name(),
                rank.key
            );
            if unpriced.len() >= given {
                return Err(Error::input(why));
            }
            observer.note(&format!("skipped {why}"));
        }
        Ok(Self { all, rank })
    }

    /// The widest exact candidate, or else the widest of all. Ratios refer to its format.
    pub(super) fn main(&self) -> &Design {
        let designs = self.all.iter().map(|candidate| &candidate.design);
        designs.max_by_key(|x| (x.is_exact(), x.format())).expect("some candidate has a price")
    }
}

/// An exact design that `--layer` can name.
fn nameable(exact: Design) -> Design {
    if exact.float().is_some() {
        return exact;
    }
    let format = exact.format();
    let width = Width { bits: format.bits, bits_b: format.bits_b };
    let square = |_| Design::parse(exact.name(), format.bits.max(format.bits_b).max(4));
    Design::at(if format.signed { "exact" } else { "exact-u" }, width)
        .or_else(square)
        .unwrap_or(exact)
}
