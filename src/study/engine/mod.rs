//! The one way from designs to records: every command lists its work in an [`Agenda`], and runs it.

mod agenda;
pub(crate) mod errors;
mod journal;
mod lucky;
mod observer;
mod stage;
mod work;

pub(crate) use crate::results::record::Shard;
pub(crate) use agenda::Agenda;
pub(crate) use journal::Journal;
pub use observer::Observer;
pub(crate) use stage::{Outputs, Stage};
pub(crate) use work::Work;
