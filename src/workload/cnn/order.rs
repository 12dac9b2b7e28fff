//! Labels that could be meant in another order, and the predictions that tell which.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::random::{DEFAULT_SEED, Random};

/// The most inputs that are run to tell.
const MOST_TRIED: usize = 256;
/// By how many standard deviations of a fair coin one order must lead.
const CLEAR_LEAD: f64 = 2.5;

/// The other way to read some labels.
pub(super) struct Alternative {
    /// The label that it gives each input.
    pub(super) labels: Vec<u32>,
    /// The inputs in the order that it has them in.
    pub(super) order: Vec<usize>,
    /// The usual reading and this one, in words.
    readings: [&'static str; 2],
    /// Whether the usual reading is only a guess, which cannot stand unless it is confirmed.
    is_guess: bool,
}

impl Alternative {
    /// A list of labels may follow the numbers in the pictures' names, and not the names as text.
    pub(super) fn by_number(pictures: &[PathBuf], labels: &[u32]) -> Self {
        let mut order = Vec::from_iter(0..pictures.len());
        let name = |index: usize| pictures[index].to_string_lossy();
        order.sort_by(|&x, &y| alphanumeric_sort::compare_str(name(x), name(y)));
        let mut own = labels.to_vec();
        order.iter().zip(labels).for_each(|(&index, &label)| own[index] = label);
        let readings = [
            "in the order of the pictures' names as text (1, 10, 2)",
            "in the order of the numbers in the pictures' names (1, 2, 10)",
        ];
        Self { labels: own, order, readings, is_guess: true }
    }

    /// torchvision numbers class folders in order of name, even if their names are numbers.
    pub(super) fn as_torchvision(labels: Vec<u32>) -> Self {
        let readings = [
            "from the folders' numbers",
            "from the order of the folders' names as text, as in torchvision",
        ];
        Self { order: (0..labels.len()).collect(), labels, readings, is_guess: false }
    }

    /// Some inputs to which the two readings give different labels.
    pub(super) fn disputed(&self, usual: &[u32]) -> Vec<usize> {
        some_of((0..usual.len()).filter(|&index| usual[index] != self.labels[index]).collect())
    }

    /// Whether `predictions` for the `disputed` inputs clearly fit this reading, and what to say.
    pub(super) fn verdict(
        &self,
        usual: &[u32],
        disputed: &[usize],
        predictions: &[u32],
    ) -> Result<(bool, Option<String>)> {
        let fits = [usual, &self.labels].map(|labels| {
            disputed
                .iter()
                .zip(predictions)
                .filter(|&(&index, &class)| labels[index] == class)
                .count()
        });
        let (best, count) = (usize::from(fits[1] > fits[0]), disputed.len());
        let ([more, fewer], [taken, other]) =
            ([best, 1 - best].map(|x| fits[x]), [best, 1 - best].map(|x| self.readings[x]));
        let counts = format!(
            "of {count} pictures where it matters, the network's predictions fit {more} if labels are taken \
             {taken}, and {fewer} if {other}"
        );
        match (is_clear_lead(more, fewer), best == 1) {
            (true, wins) if wins || self.is_guess => {
                Ok((wins, Some(format!("the labels were taken {taken}: {counts}"))))
            }
            (_, false) if !self.is_guess => Ok((false, None)),
            _ => Err(Error::input(format!(
                "the labels' order is in doubt: {counts}. Give the labels as lines of name,label, and \
                 check the preprocessing (--mean, --std)"
            ))),
        }
    }
}

/// As many of `indices` as are run, in order.
pub(super) fn some_of(mut indices: Vec<usize>) -> Vec<usize> {
    Random::new(DEFAULT_SEED).shuffle(&mut indices);
    indices.truncate(MOST_TRIED);
    indices.sort_unstable();
    indices
}

fn is_clear_lead(more: usize, fewer: usize) -> bool {
    more >= 2 * fewer && (more - fewer) as f64 > CLEAR_LEAD * ((more + fewer) as f64).sqrt()
}

/// Refuses classes that were numbered in order of name, if pairs of a label and a prediction show
/// that the model has another order: it clearly takes one class for a second, and that for another.
pub(super) fn check_classes(
    names: &[String],
    pairs: impl Iterator<Item = (u32, u32)>,
) -> Result<()> {
    let mut confusion = BTreeMap::<_, BTreeMap<_, usize>>::new();
    pairs.for_each(|(label, class)| {
        *confusion.entry(label).or_default().entry(class).or_default() += 1
    });
    let taken_for = |label: u32| {
        let counts = confusion.get(&label)?;
        let (&class, &count) = counts.iter().max_by_key(|(_, count)| **count)?;
        is_clear_lead(count, counts.get(&label).copied().unwrap_or(0)).then_some(class)
    };
    let moved = |&label: &u32| Some((label, taken_for(label).filter(|&x| taken_for(x).is_some())?));
    match confusion.keys().find_map(moved) {
        None => Ok(()),
        Some((label, class)) => Err(Error::input(format!(
            "the classes' order is in doubt: by name, '{}' is class {label}, but the network gives its \
             pictures class {class}. Give the classes by their numbers in the model",
            names[label as usize]
        ))),
    }
}
