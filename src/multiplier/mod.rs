//! Multipliers: the trait, the built-in families and the specs that name them.

mod behaviour;
mod blueprint;
mod bulk;
#[cfg(test)]
mod checker;
mod design;
mod families;
mod family;
mod float;
mod hardware;
mod matmul;
mod parameter;
mod reference;
mod shift_add;
mod skipping;
mod sliced;
mod spec;
mod stream;
mod swap;
mod titles;

pub(crate) use behaviour::Behaviour;
#[cfg(test)]
pub(crate) use checker::assert_sums_of;
pub use design::Design;
pub(crate) use families::exact_circuits;
pub(crate) use families::{
    BoothDigits, FAMILIES, TreeOpt, TreeOrder, every_family, exact_product, expected_loss,
    is_external,
};
pub(crate) use family::{Family, Kind};
use float::FLOAT_FAMILIES;
pub(crate) use float::{SHELL_KEYS, shell_of};
pub(crate) use hardware::Hardware;
pub(crate) use shift_add::{ShiftAdd, signed_digits};
pub(crate) use sliced::BitSliced;
pub(crate) use spec::{Candidate, Keys, Spec, parse_flag, with_key};
pub(crate) use stream::Stream;

use crate::arith::fixed::Format;

/// A multiplier of your own. [`Design::new`] makes it usable in every workload.
pub trait Multiplier: Send + Sync + 'static {
    /// The name that records show.
    fn name(&self) -> String;

    /// The widths and signedness of the ports.
    fn format(&self) -> Format;

    /// Approximates `a * b` at full-product scale.
    ///
    /// `a` is the data and `b` the coefficient. Both are in range for the format, so an unsigned
    /// multiplier never sees a negative number. The same operands must always give the same result.
    fn mul(&self, a: i64, b: i64) -> i128;
}
