//! Arrays as a network's inputs: which of an archive's, and how their values are laid out.

use std::path::Path;

use super::encoder::Layout;
use crate::data::array::Element;
use crate::data::array_file::{ArrayFile, Origin};
use crate::data::labels;
use crate::error::{Error, Result};
use crate::workload::network::Graph;

const MOST_INPUTS: usize = 1 << 24;
/// The rows that are read to tell how they were flattened.
const ROWS_LOOKED_AT: usize = 16;
/// The parts of a data set, in the order in which they suit a benchmark.
const PARTS: [&str; 3] = ["test", "val", "train"];

/// What an array says of the inputs in it.
pub(super) struct Contents {
    pub(super) count: usize,
    pub(super) element: Element,
    pub(super) channels_last: bool,
    pub(super) labels: Option<Vec<u32>>,
    pub(super) warnings: Vec<String>,
}

/// The count of inputs, and whether their channels are last, if an array of `shape` suits the model.
fn suits(layout: Layout, shape: &[usize]) -> Option<(usize, bool)> {
    let many = shape.split_first().and_then(|(&count, each)| Some((count, layout.order_of(each)?)));
    many.or_else(|| Some((1, layout.order_of(shape)?)))
}

pub(super) fn contents(mut file: ArrayFile, graph: &Graph) -> Result<Contents> {
    let (layout, shape, element) = (Layout::of(graph), file.shape.clone(), file.element);
    let Some((count, mut channels_last)) = suits(layout, &shape) else {
        return Err(Error::input(format!(
            "the array has shape {shape:?}, but the model takes inputs of shape {:?}",
            graph.input.shape
        )));
    };
    if !(1..=MOST_INPUTS).contains(&count) {
        return Err(Error::input(format!(
            "holds {count} inputs, where 1 to {MOST_INPUTS} are read"
        )));
    }
    let (mut item, mut labels, mut warnings) =
        (vec![0; graph.input.size() * element.bytes], None, Vec::new());
    if !file.label_classes.is_empty() {
        // CIFAR-100's coarse label is for a model with just as many classes.
        let is_coarse = usize::from(file.label_classes[0]) == graph.classes();
        let which = if is_coarse { 0 } else { file.label_classes.len() - 1 };
        let label = |_| match usize::from(file.read(&mut item)?[which]) {
            label if label < graph.classes() => Ok(label as u32),
            label => Err(Error::input(format!("the model has no class {label}"))),
        };
        labels = Some((0..count).map(label).collect::<Result<_>>()?);
    } else if layout.channels > 1 && shape.contains(&graph.input.size()) {
        // Neighbouring pixels are alike only in the order in which the picture was flattened.
        let (layouts, mut roughness) = ([layout, layout.transposed()], [0.0; 2]);
        for _ in 0..count.min(ROWS_LOOKED_AT) {
            file.read(&mut item)?;
            let values =
                Vec::from_iter(item.chunks(element.bytes).map(|value| element.float(value)));
            (0..2).for_each(|order| roughness[order] += layouts[order].roughness(&values));
        }
        if roughness[1] < 0.8 * roughness[0] {
            channels_last = !channels_last;
            let order = if channels_last { "pixel by pixel" } else { "channel by channel" };
            warnings.push(format!("the rows were read {order}, unlike the model's input, as that gives smoother pictures"));
        }
    }
    Ok(Contents { count, element, channels_last, labels, warnings })
}

/// The array at `path` that holds the inputs, and a word on it if there was a choice.
pub(super) fn inputs_at(path: &Path, graph: &Graph) -> Result<(Origin, Option<String>)> {
    let all = Origin::all_at(path)?;
    if let [only] = &all[..] {
        return Ok((only.clone(), None));
    }
    let fitting = fitting(&all, |shape| suits(Layout::of(graph), shape).is_some());
    let chosen = one_of(&all, &fitting, &PARTS, "inputs")?;
    let word =
        format!("the inputs are the array '{}'; --input FILE:NAME takes another", name(&chosen));
    Ok((chosen, (fitting.len() > 1).then_some(word)))
}

/// The array at `path` that holds the labels of `count` inputs, which may be the array `inputs`.
pub(super) fn labels_at(
    path: &Path,
    inputs: Option<&str>,
    count: usize,
    classes: usize,
) -> Result<Origin> {
    let all = Origin::all_at(path)?;
    if all.len() == 1 {
        return Ok(all[0].clone());
    }
    // Never the labels of another part of the data set, however many they are.
    let part = |name: &str| PARTS.iter().find(|part| name.to_lowercase().contains(**part));
    let own = inputs.and_then(part);
    let mut fitting = fitting(&all, |shape| labels::suit(shape, count, classes));
    fitting.retain(|x| own.zip(part(name(x))).is_none_or(|(own, other)| own == other));
    one_of(&all, &fitting, &["test", "label", "target", "y"], "labels")
}

fn name(origin: &Origin) -> &str {
    origin.member().unwrap_or_default()
}

/// The arrays of numbers whose shape `suits`.
fn fitting(all: &[Origin], suits: impl Fn(&[usize]) -> bool) -> Vec<&Origin> {
    let fits = |origin: &&Origin| {
        ArrayFile::open(origin).is_ok_and(|file| file.is_some_and(|x| suits(&x.shape)))
    };
    all.iter().filter(fits).collect()
}

/// The one of `fitting` that is left when `hints` in the names, in turn, narrow them down.
fn one_of(all: &[Origin], fitting: &[&Origin], hints: &[&str], what: &str) -> Result<Origin> {
    let mut left = fitting.to_vec();
    for hint in hints {
        let has_hint = |origin: &&Origin| name(origin).to_lowercase().contains(hint);
        if left.iter().any(has_hint) {
            left.retain(has_hint);
        }
    }
    if let [only] = left[..] {
        return Ok(only.clone());
    }
    let described = |origin| match ArrayFile::open(origin) {
        Ok(Some(file)) => format!("'{}' {:?}", name(origin), file.shape),
        Ok(None) => format!("'{}'", name(origin)),
        Err(error) => format!("'{}' ({error})", name(origin)),
    };
    let arrays = Vec::from_iter(all.iter().take(12).map(described)).join(", ");
    Err(Error::input(match left.len() {
        0 => format!("none of its arrays suits the model as {what}: {arrays}"),
        _ => format!("several of its arrays could be the {what}; name one as FILE:NAME: {arrays}"),
    }))
}
