//! Records to tables, plots and pages. The figures that they show are computed elsewhere.

mod answers;
mod contents;
mod embed;
mod error_details;
mod escape;
mod figure;
mod files;
mod gallery;
mod grid;
mod html;
mod markdown;
mod media;
pub(crate) mod networks;
mod page;
mod pictures;
mod plot;
mod ranking;
mod records;
mod sound;
mod stored;
mod warnings;
mod whole;

pub(crate) use files::{FileKind, prepare_folder};
pub(crate) use gallery::Gallery;
pub(crate) use grid::{Cell, Grid};
pub(crate) use media::MediaFolder;
pub(crate) use ranking::ranked_tables;
pub(crate) use records::{csv, settings_text, tables};
pub(crate) use stored::Label;
pub(crate) use warnings::warnings;
pub use whole::Report;
