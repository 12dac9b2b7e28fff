//! The built-in families: a file for each design, and a line for each in [`FAMILIES`].

mod abm;
mod array;
mod awtm;
mod bam;
mod booth4;
mod booth_baselines;
mod bscp;
mod bwatec;
mod cct;
mod const_booth;
mod dadda42;
mod decomp;
mod drum;
mod dsm;
mod etm;
mod exact;
mod faithful;
mod iterlog;
mod kulkarni;
mod mbm;
mod mitchell;
mod mitchell_w;
mod mixed_rb;
mod mlcp;
mod parts;
mod ppp;
mod pr;
mod r4abm;
mod rad;
mod recct;
mod reconfig_bw;
mod roba;
mod selfcomp;
mod song;
mod ssm;
mod ternary;
#[cfg(test)]
mod tests;
mod tosam;
mod tree_opt;
mod two_speed;
mod vct;
mod walters;

pub(super) use exact::{EXACT, EXACT_U, exact};
pub(crate) use exact::{exact_circuits, exact_product};
pub(super) use mitchell::MITCHELL;
pub(crate) use parts::booth::Digits as BoothDigits;
pub(crate) use recct::expected_loss;
pub(crate) use tree_opt::{Order as TreeOrder, TreeOpt};

use super::{FLOAT_FAMILIES, Family};

/// Every built-in family, in the order in which they are listed and run.
pub(crate) static FAMILIES: &[&Family] = &[
    &exact::EXACT,
    &exact::EXACT_U,
    &roba::ROBA,
    &roba::ROBA_U,
    &roba::ROBA_AS,
    &mitchell::MITCHELL,
    &drum::DRUM,
    &dsm::DSM,
    &kulkarni::KULKARNI,
    &mlcp::MLCP,
    &bscp::BSCP,
    &song::SONG,
    &bwatec::BWATEC,
    &booth_baselines::BOOTH_DT,
    &booth_baselines::BOOTH_PT,
    &booth_baselines::GPEB,
    &bscp::SCG,
    &selfcomp::SELFCOMP,
    &reconfig_bw::RECONFIG_BW,
    &recct::RECCT,
    &walters::WALTERS,
    &cct::CCT,
    &cct::CCT_SIGNED,
    &vct::VCT,
    &cct::TRUNC,
    &faithful::FAITHFUL_BOOTH,
    &faithful::FAITHFUL_BOOTH_NC,
    &faithful::FAITHFUL_AND,
    &ternary::TERNARY,
    &abm::ABM1,
    &abm::ABM2,
    &awtm::AWTM,
    &decomp::DECOMP,
    &mixed_rb::MIXED_RB,
    &tree_opt::TREE_OPT,
    &array::ARRAY,
    &array::WALLACE,
    &booth4::BOOTH4,
    &two_speed::TWO_SPEED,
    &const_booth::CONST_BOOTH,
    &bam::BAM,
    &ppp::PPP,
    &pr::PR,
    &r4abm::R4ABM,
    &rad::RAD,
    &drum::DRUM_S,
    &ssm::SSM,
    &ssm::ESSM,
    &ssm::SSM_S,
    &etm::ETM,
    &tosam::TOSAM,
    &mitchell_w::MITCHELL_W,
    &mitchell_w::DRALM,
    &mitchell_w::ALM,
    &iterlog::ITERLOG,
    &mbm::MBM,
    &dadda42::DADDA42,
    &dadda42::DADDA42_S,
];

/// [`FAMILIES`], and then those that need a floating-point format.
pub(crate) fn every_family() -> impl Iterator<Item = &'static Family> {
    FAMILIES.iter().chain(FLOAT_FAMILIES).copied()
}

/// Whether a design of this name is of no built-in family.
pub(crate) fn is_external(name: &str) -> bool {
    let (family, _) = crate::results::verdict::split(name);
    every_family().all(|known| known.name != family)
}

/// What a family's file needs.
mod prelude {
    pub(super) use super::parts::truncation::Truncation;
    pub(super) use crate::arith::fixed::{Format, low_mask};
    pub(super) use crate::arith::kernel::{ClosedForm, StagedForm, Word};
    pub(super) use crate::circuit::{Builder, Circuit, Heap, Net, bit_of, resized};
    pub(super) use crate::error::{Error, Result};
    pub(super) use crate::multiplier::blueprint::{Blueprint, Structure};
    pub(super) use crate::multiplier::family::{Family, Kind};
    pub(super) use crate::multiplier::parameter::{Arguments, Parameter, Range, Values};
    pub(super) use crate::multiplier::{Hardware, Stream};
    pub(super) use crate::results::record::Metrics;
}
