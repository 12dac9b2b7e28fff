//! The built-in families: a file for each design, and a line for each in [`FAMILIES`].

mod drum;
mod dsm;
mod exact;
mod kulkarni;
mod mitchell;
mod parts;
mod roba;

pub(super) use exact::exact;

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
];

/// What a family's file needs.
mod prelude {
    pub(super) use crate::circuit::{Builder, Heap, Net, bit_of, resized};
    pub(super) use crate::error::Result;
    pub(super) use crate::fixed::{Format, low_mask};
    pub(super) use crate::kernel::{ClosedForm, Word};
    pub(super) use crate::multiplier::family::{
        Arguments, Family, Parameter, Range, Structure, Unit, Values,
    };
}
