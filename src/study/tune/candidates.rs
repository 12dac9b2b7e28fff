//! The multipliers that a search chooses among, and the cost of each in each layer.

use rayon::prelude::*;

use crate::cost::{LayerCosts, PAIRS, Pricing};
use crate::error::{Error, Result};
use crate::exchange::select::Width;
use crate::multiplier::Design;
use crate::results::metric::{ENERGY, Kind, Metric, UNIT_ENERGY_PJ};
use crate::study::engine::Observer;
use crate::workload::cnn::{Network, Setup};

/// A design in every layer.
pub(super) struct Candidate {
    pub(super) design: Design,
    pub(super) network: Network,
    pub(super) costs: LayerCosts,
}

pub(super) struct Candidates {
    pub(super) all: Vec<Candidate>,
    /// The cost that the search lowers, which all have in every layer.
    pub(super) rank: &'static Metric,
}

impl Candidates {
    /// Takes published power if every design has it. Else the exact designs take part too.
    pub(super) fn new(
        setup: &Setup,
        mut designs: Vec<Design>,
        pricing: &Pricing,
        rank: Option<&str>,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let (given, is_published) = (designs.len(), LayerCosts::are_published(designs.iter()));
        // Published power can price designs that have no gates, such as C functions.
        let lacks_gates = is_published && designs.iter().any(|design| design.hardware.is_none());
        let rank = rank.and_then(Metric::named).unwrap_or(if lacks_gates {
            ENERGY
        } else {
            UNIT_ENERGY_PJ
        });
        if rank.over_layers.is_none() {
            let summed = Kind::Cost.metrics().filter(|metric| metric.over_layers.is_some());
            let summed = Vec::from_iter(summed.map(|metric| metric.key)).join(", ");
            return Err(Error::usage(format!(
                "tune needs a cost that adds up over layers: {summed}"
            )));
        }
        for index in (0..given).filter(|_| !is_published) {
            let exact = nameable(Design::exact(designs[index].format()));
            designs.extend(designs.iter().all(|known| known.spec != exact.spec).then_some(exact));
        }

        let candidate = |design: Design| {
            let everywhere = vec![design.clone(); setup.graph().layers.len()];
            let network = setup.bind(&everywhere);
            let duties = setup.duties(&network, PAIRS)?;
            let costs = LayerCosts::new(&everywhere, &duties, is_published, |x, y| {
                pricing.on_stream(x, y)
            })?;
            Ok(Candidate { design, network, costs })
        };
        let all = designs.into_par_iter().map(candidate).collect::<Result<Vec<_>>>()?;
        let is_priced = |x: &Candidate| x.costs.layers.iter().all(|layer| layer.of(rank).is_some());
        let (all, unpriced): (Vec<_>, Vec<_>) = all.into_iter().partition(is_priced);
        for Candidate { design, .. } in &unpriced {
            let why = format!(
                "{}: its {} cannot be estimated; `dspbench cost` says why",
                design.name(),
                rank.key
            );
            if unpriced.len() == given {
                return Err(Error::input(why));
            }
            observer.note(&format!("skipped {why}"));
        }
        Ok(Self { all, rank })
    }

    /// The widest exact candidate, which ratios refer to.
    pub(super) fn baseline(&self) -> Option<&Candidate> {
        self.all.iter().filter(|x| x.design.is_exact()).max_by_key(|x| x.design.format())
    }
}

/// An exact design that `--layer` can name.
fn nameable(exact: Design) -> Design {
    let format = exact.format();
    let width = Width { bits: format.bits, bits_b: format.bits_b };
    let square = |_| Design::parse(exact.name(), format.bits.max(format.bits_b).max(4));
    Design::at(if format.signed { "exact" } else { "exact-u" }, width)
        .or_else(square)
        .unwrap_or(exact)
}
