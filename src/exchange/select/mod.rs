//! From specs to designs, whether built in or in files.

mod alias;
mod candidates;
mod contenders;
mod width;

pub use alias::Alias;
pub(crate) use candidates::file_of;
pub(crate) use contenders::{Contender, Roster, check_widths, check_widths_of};
pub(crate) use width::Width;
