//! From specs to designs, whether built in or in files.

mod candidates;
mod contenders;
mod width;

pub(crate) use candidates::file_of;
pub(crate) use contenders::{Contender, Roster};
pub(crate) use width::Width;
