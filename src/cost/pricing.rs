//! How designs are priced, in every command.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::estimate::{Cost, estimate};
use super::layers::LayerCosts;
use super::synthesis::Synthesis;
use crate::circuit::Delay;
use crate::error::Result;
use crate::multiplier::{Design, Stream};
use crate::record::Fields;
use crate::workload::Case;

/// The operand pairs to simulate. Mean toggles then vary by well under 1 % between samples.
pub(crate) const PAIRS: usize = 1 << 15;

/// Raised with any change to a cost's figures, so that saved results are priced again.
const REVISION: u32 = 1;

/// The keys of [`Pricing::settings`]. Costs are compared only where these are the same.
pub(crate) const TASK_SETTINGS: &[&str] = &["delay", "liberty"];

/// What the user chose, as flags or as keys of a study file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Terms {
    pub(crate) delay: Option<Delay>,
    pub(crate) liberty: Option<PathBuf>,
}

#[derive(Default)]
pub(crate) struct Pricing {
    pub(crate) delay: Delay,
    synthesis: Option<Synthesis>,
    /// The user's files, which no output may replace.
    pub(crate) files: Vec<PathBuf>,
}

impl Terms {
    /// These terms, with those of `others` where these leave one open.
    pub(crate) fn or(&self, others: &Self) -> Self {
        Self {
            delay: self.delay.or(others.delay),
            liberty: self.liberty.clone().or(others.liberty.clone()),
        }
    }
}

impl Pricing {
    pub(crate) fn new(terms: &Terms) -> Result<Self> {
        Ok(Self {
            delay: terms.delay.unwrap_or_default(),
            synthesis: terms.liberty.as_deref().map(Synthesis::new).transpose()?,
            files: terms.liberty.iter().cloned().collect(),
        })
    }

    pub(crate) fn settings(&self) -> Fields {
        let liberty = self.synthesis.as_ref().map(|x| ("liberty".into(), x.name().into()));
        [("delay".into(), self.delay.name().into())].into_iter().chain(liberty).collect()
    }

    /// All that the cost of `design` on `case` depends on, besides their behaviour and content.
    pub(crate) fn identity(&self, case: &dyn Case, design: &Design) -> String {
        let layers = case.layer_designs(design).ok().flatten().unwrap_or_default();
        let gates: Vec<_> = [design].into_iter().chain(&layers).map(Design::gates_hash).collect();
        let cells = self.synthesis.as_ref().map(|synthesis| synthesis.hash);
        format!("{REVISION} {} {cells:?} {gates:?}", serde_json::json!(self.settings()))
    }

    /// The cost of one product of `stream`.
    pub(crate) fn on_stream(&self, design: &Design, stream: &Stream) -> Result<Cost> {
        let mut cost = estimate(design, stream, self.delay);
        cost.settings.extend(self.settings());
        if let Some(synthesis) = &self.synthesis {
            cost.metrics.extend(&synthesis.figures(design, stream)?);
        }
        Ok(cost)
    }

    /// The cost of one product on the operands of `case`. A network whose layers all have a
    /// multiplier of their own is priced for one input instead, beside `design` in every layer.
    pub(crate) fn on_case(&self, case: &dyn Case, design: &Design) -> Result<Cost> {
        let Some(designs) = case.layer_designs(design)? else {
            return self.on_stream(design, &case.operands(design, PAIRS)?);
        };
        let is_published = LayerCosts::are_published(designs.iter().chain([design]));
        let costs = |designs: &[Design]| {
            let on_stream = |design: &Design, stream: &Stream| self.on_stream(design, stream);
            LayerCosts::new(designs, &case.duties(designs, PAIRS)?, is_published, on_stream)
        };
        let baseline = design.is_exact().then(|| costs(&vec![design.clone(); designs.len()]));
        Ok(costs(&designs)?.total(baseline.transpose()?.as_ref(), self.settings()))
    }
}
