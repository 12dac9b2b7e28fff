//! Records to sentences, tables, plots and pages. The verdict on them is reached elsewhere.

mod brief;
mod contents;
mod documents;
mod figure;
mod files;
mod folder;
mod gallery;
mod grid;
mod headline;
mod overview;
mod page;
mod plot;
mod printout;
mod remarks;
mod tables;
mod unlisted;
mod warnings;
mod whole;
mod words;

pub(crate) use brief::Layout;
pub(crate) use files::{
    FileKind, RECORDS_FILE, STOPPED_FOLDER, prepare_folder, prepare_folder_for,
};
pub(crate) use folder::Draft;
pub(crate) use gallery::{Gallery, Media};
pub(crate) use grid::{Cell, Grid, escape};
pub use printout::{Printout, TextFormat};
pub(crate) use remarks::repeating_flags;
pub(crate) use tables::csv;
pub(crate) use unlisted::tailored_in;
pub(crate) use warnings::warnings;
pub(crate) use whole::Label;
pub use whole::Report;
