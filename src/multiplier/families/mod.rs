//! The built-in families: a file for each design, and a line for each in [`FAMILIES`].

mod abm;
mod array;
mod awtm;
mod booth4;
mod booth_baselines;
mod bscp;
mod bwatec;
mod cct;
mod const_booth;
mod decomp;
mod drum;
mod dsm;
mod exact;
mod faithful;
mod kulkarni;
mod mitchell;
mod mixed_rb;
mod mlcp;
mod parts;
mod recct;
mod reconfig_bw;
mod roba;
mod selfcomp;
mod song;
mod ternary;
#[cfg(test)]
mod tests;
mod tree_opt;
mod two_speed;
mod vct;
mod walters;

pub(super) use exact::exact;
pub(crate) use exact::exact_product;
pub(crate) use parts::booth::Digits as BoothDigits;
pub(crate) use recct::expected_loss;

use super::Family;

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
];

/// What a family's file needs.
mod prelude {
    pub(super) use super::parts::truncation::Truncation;
    pub(super) use crate::circuit::{Builder, Circuit, Heap, Net, bit_of, resized};
    pub(super) use crate::error::{Error, Result};
    pub(super) use crate::fixed::{Format, low_mask};
    pub(super) use crate::kernel::{ClosedForm, StagedForm, Word};
    pub(super) use crate::multiplier::family::{Arguments, Family, Parameter, Range, Values};
    pub(super) use crate::multiplier::unit::{Structure, Unit};
    pub(super) use crate::multiplier::{Hardware, Stream};
    pub(super) use crate::record::Metrics;
}
