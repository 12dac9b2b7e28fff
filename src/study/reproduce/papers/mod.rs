//! A file for each paper, with its printed figures and the experiments that recompute them.

mod bhardwaj2014;
mod bureneva2023;
mod chen2015;
mod drane2024;
mod huang2005;
mod ito2003;
mod jiang2016;
mod luo2024;
mod moss2019;
mod oskuii2007;
mod parhami2015;
mod schulte1993;
mod song2004;
mod tang2021;
mod tu2009;
mod walters2002;
mod wang2014;
mod zendegani2017;
mod zhang2018;
mod zheng1995;

use super::Paper;

/// By year.
pub(crate) static PAPERS: &[Paper] = &[
    schulte1993::PAPER,
    zheng1995::PAPER,
    walters2002::PAPER,
    ito2003::PAPER,
    song2004::PAPER,
    huang2005::PAPER,
    oskuii2007::PAPER,
    tu2009::PAPER,
    bhardwaj2014::PAPER,
    wang2014::PAPER,
    chen2015::PAPER,
    parhami2015::PAPER,
    jiang2016::PAPER,
    zendegani2017::PAPER,
    zhang2018::PAPER,
    moss2019::PAPER,
    tang2021::PAPER,
    bureneva2023::PAPER,
    drane2024::PAPER,
    luo2024::PAPER,
];

/// What a paper's file needs.
mod prelude {
    pub(super) use super::super::Paper;
    pub(super) use super::super::figure::{Claim, Estimate, Sheet};
    pub(super) use super::super::sample::{Outcome, PAIRS, Sample};
    pub(super) use crate::arith::fixed::Format;
    pub(super) use crate::circuit::Delay;
    pub(super) use crate::cost;
    pub(super) use crate::error::{Error, Result};
    pub(super) use crate::multiplier::{Design, Stream};
    pub(super) use crate::random::{DEFAULT_SEED, Random};
    pub(super) use crate::workload::{Options, Workload};

    pub(super) const SCG_IS_INFERRED: &str = "Of several candidate formulas for scg, we kept the one that fits the figures quoted for it.";

    /// The means over a workload's inputs of some figures of `dspbench run`.
    pub(super) fn run<const N: usize>(
        workload: Workload,
        options: &Options,
        design: &Design,
        keys: [&str; N],
    ) -> Result<[f64; N]> {
        let records = workload.run(std::slice::from_ref(design), options)?;
        let sum = |key| records.iter().map(|x| x.metrics.get(key).unwrap_or(f64::NAN)).sum::<f64>();
        Ok(keys.map(|key| sum(key) / records.len() as f64))
    }

    /// One figure of `dspbench cost`.
    pub(super) fn cost_figure(design: &Design, stream: &Stream, key: &str) -> Result<f64> {
        Ok(cost::estimate(design, stream, Delay::Zero).metrics.get(key).unwrap_or(f64::NAN))
    }

    /// The operands on which `dspbench cost` works by default.
    pub(super) fn uniform(design: &Design) -> Stream {
        Stream::uniform(design.format(), cost::PAIRS, DEFAULT_SEED)
    }

    /// The weight of the last bit of an n-bit result.
    pub(super) fn lsb(design: &Design) -> f64 {
        f64::from(design.format().bits).exp2()
    }
}
