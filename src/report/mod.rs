//! Records to tables, plots and pages. The figures that they show are computed elsewhere.

mod contents;
mod embed;
mod error_details;
mod escape;
mod figure;
mod files;
mod gallery;
mod markdown;
mod media;
mod page;
mod pictures;
mod plot;
mod ranking;
mod records;
mod sound;
mod table;
mod warnings;

pub(crate) use contents::Report;
pub(crate) use error_details::error_details;
pub(crate) use files::{
    FileKind, RECORDS_FILE, prepare_folder, write_file, write_folder, write_plots,
};
pub(crate) use gallery::Gallery;
pub(crate) use media::MediaFolder;
pub(crate) use ranking::ranked_table;
pub(crate) use records::{csv, tables};
pub(crate) use table::{Cell, Table};
pub(crate) use warnings::warnings;
