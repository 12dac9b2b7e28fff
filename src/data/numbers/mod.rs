//! The one reader of numbers: coefficients, masks, signals, labels and tables of products.
//!
//! It takes what spreadsheets, MATLAB, Python, C and FPGA tools write. Where a file could be
//! read in two ways, it is refused with the line and the cause.

mod commas;
mod console;
mod lines;
mod list;
mod memory;
mod number;
mod patterns;
mod rows;
mod statements;
mod table;
#[cfg(test)]
mod tests;
mod text;
pub(crate) mod variables;
mod word;

pub(crate) use self::lines::column_names;
pub(crate) use self::rows::Numbers;
pub(crate) use self::text::{parse, parse_first};
