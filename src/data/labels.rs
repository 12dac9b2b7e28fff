//! The true class of each input, from NPY, IDX or text.

use super::array_file::{ArrayFile, Origin};
use super::numbers;
use crate::error::{Error, Result};

/// Reads one label for each of `count` inputs: a class from 0, or a one-hot row.
pub(crate) fn read(origin: &Origin, count: usize, classes: usize) -> Result<Vec<u32>> {
    let about = |error: Error| match origin {
        Origin::File(path) => error.about(path.display()),
        Origin::Shipped(_) => error,
    };
    let labels = match (ArrayFile::open(origin).map_err(about)?, origin) {
        (Some(file), _) => from_array(file, count, classes),
        (None, Origin::File(path)) => from_text(numbers::read(path)?, count, classes),
        (None, Origin::Shipped(_)) => Err(Error::input("the shipped labels are damaged")),
    };
    labels.map_err(about)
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
    let read = |index| {
        file.read(&mut stored)?;
        let values: Vec<_> = stored.chunks(element.bytes).map(|x| element.float(x)).collect();
        label(&values, index, classes)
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
    values.chunks(width).enumerate().map(|(index, values)| label(values, index, classes)).collect()
}

fn label(values: &[f64], index: usize, classes: usize) -> Result<u32> {
    let number = index + 1;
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
