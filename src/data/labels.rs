//! The true class of each input, from NPY, IDX or text.

use std::path::{Path, PathBuf};

use super::array_file::{ArrayFile, Origin};
use super::{named_labels, numbers, text};
use crate::error::{Error, Result};

/// The limits on text.
const MOST_BYTES: u64 = 256 << 20;
const MOST_NUMBERS: usize = 1 << 25;

pub(crate) struct Labels {
    pub(crate) classes: Vec<u32>,
    /// Whether each was found by its picture's name, and not by its place.
    pub(crate) are_named: bool,
    /// The classes' names, if the labels are words, which are numbered in order of name.
    pub(crate) class_names: Vec<String>,
}

/// Reads one label for each of `count` inputs, which may be `pictures`.
///
/// A label is a class from 0, or a one-hot row.
pub(crate) fn read(
    origin: &Origin,
    (count, pictures): (usize, &[PathBuf]),
    classes: usize,
) -> Result<Labels> {
    let path = origin.path().unwrap_or(Path::new("labels"));
    let about = |error: Error| error.about(path.display());
    let in_order = |classes| Labels { classes, are_named: false, class_names: Vec::new() };
    if let Some(file) = ArrayFile::open(origin).map_err(about)? {
        return from_array(file, count, classes).map(in_order).map_err(about);
    }
    let text = text::read(path, MOST_BYTES)?;
    let rows = numbers::parse(&text, MOST_NUMBERS).map(|all| all.rows().map(Vec::from).collect());
    let unmatched = match (&rows, pictures.first().and_then(|picture| picture.file_name())) {
        (Err(_), Some(name)) => {
            format!("; nor does a column name the pictures, such as {}", name.display())
        }
        _ => String::new(),
    };
    let by_name = |error: Error| {
        let error = Error::input(format!("{error}{unmatched}"));
        let (numbers, class_names) = named_labels::read(&text, pictures, classes)?.ok_or(error)?;
        let of = |(class, picture): (f64, &PathBuf)| {
            label(&[class], &format_args!("of {}", picture.display()), classes)
        };
        Ok(Labels {
            classes: numbers.into_iter().zip(pictures).map(of).collect::<Result<_>>()?,
            are_named: true,
            class_names,
        })
    };
    rows.and_then(|rows| from_text(rows, count, classes))
        .map(in_order)
        .or_else(by_name)
        .map_err(about)
}

/// Whether an array of `shape` could hold the labels.
pub(crate) fn suit(shape: &[usize], count: usize, classes: usize) -> bool {
    width(shape, count, classes).is_ok()
}

/// The values that make one label.
fn width(shape: &[usize], count: usize, classes: usize) -> Result<usize> {
    match shape.iter().copied().filter(|&extent| extent != 1).collect::<Vec<_>>()[..] {
        [] if count == 1 => Ok(1),
        [length] if length == count => Ok(1),
        _ if shape == [count, classes] => Ok(classes),
        [] => Err(Error::input(format!("there is 1 label for {count} inputs"))),
        [length] => Err(Error::input(format!("there are {length} labels for {count} inputs"))),
        _ => Err(Error::input(format!(
            "labels of shape {shape:?} are neither {count} classes nor {count} one-hot rows of {classes}"
        ))),
    }
}

fn from_array(mut file: ArrayFile, count: usize, classes: usize) -> Result<Vec<u32>> {
    let element = file.element;
    let mut stored = vec![0; width(&file.shape, count, classes)? * element.bytes];
    let read = |index: usize| {
        file.read(&mut stored)?;
        let values: Vec<_> = stored.chunks(element.bytes).map(|x| element.float(x)).collect();
        label(&values, &(index + 1), classes)
    };
    (0..count).map(read).collect()
}

fn from_text(rows: Vec<Vec<f64>>, count: usize, classes: usize) -> Result<Vec<u32>> {
    let values = rows.concat();
    // A list may be wrapped over lines in any way, but two columns are more likely a table.
    let is_table = rows.len() > 1 && rows[0].len() > 1 && values.len() != count;
    let shape = if is_table { vec![rows.len(), rows[0].len()] } else { vec![values.len()] };
    let width = width(&shape, count, classes)?;
    if values.len() != count * width {
        return Err(Error::input("the rows differ in length"));
    }
    values
        .chunks(width)
        .enumerate()
        .map(|(index, values)| label(values, &(index + 1), classes))
        .collect()
}

fn label(values: &[f64], number: &dyn std::fmt::Display, classes: usize) -> Result<u32> {
    let &[class] = values else {
        let mut set = values.iter().enumerate().filter(|(_, value)| **value != 0.0);
        return match (set.next(), set.next()) {
            (Some((class, 1.0)), None) => Ok(class as u32),
            _ => Err(Error::input(format!("row {number} is not one-hot"))),
        };
    };
    if class.fract() == 0.0 && (0.0..classes as f64).contains(&class) {
        return Ok(class as u32);
    }
    let hint = if class == classes as f64 { "; if yours count from 1, subtract 1" } else { "" };
    let last = classes - 1;
    Err(Error::input(format!(
        "label {number} is {class}, but the model's classes are 0 to {last}{hint}"
    )))
}
