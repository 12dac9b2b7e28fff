//! From specs to designs, whether built in or in files.

mod candidates;
mod contenders;
mod mult;
mod width;

pub(crate) use candidates::file_of;
pub(crate) use contenders::{Contender, Failures, Roster, check_widths, check_widths_of};
pub use mult::Mult;
pub(crate) use width::Width;
