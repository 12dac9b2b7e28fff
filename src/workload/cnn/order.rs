//! Labels that could be meant in either of two orders, and the predictions that tell which.

use std::path::PathBuf;

/// The most inputs that are run to tell.
const MOST_TRIED: usize = 256;
/// By how many standard deviations of a fair coin one order must lead.
const CLEAR_LEAD: f64 = 2.5;

/// The other way to read some labels.
pub(super) struct Rival {
    /// The label that it gives each input.
    pub(super) labels: Vec<u32>,
    /// The inputs in the order that it has them in.
    pub(super) order: Vec<usize>,
    /// The usual reading and this one, in words.
    readings: [&'static str; 2],
    /// Whether the usual reading is only a guess, which the user must hear of even if it stands.
    is_guess: bool,
}

impl Rival {
    /// A list of labels may follow the numbers in the pictures' names, and not the names as text.
    pub(super) fn by_number(pictures: &[PathBuf], labels: &[u32]) -> Self {
        let mut order = Vec::from_iter(0..pictures.len());
        order.sort_by_cached_key(|&index| {
            with_numbers(pictures[index].as_os_str().as_encoded_bytes())
        });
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

    /// Evenly spread inputs to which the two readings give different labels.
    pub(super) fn disputed(&self, usual: &[u32]) -> Vec<usize> {
        let all =
            Vec::from_iter((0..usual.len()).filter(|&index| usual[index] != self.labels[index]));
        all.iter().copied().step_by(all.len().div_ceil(MOST_TRIED).max(1)).collect()
    }

    /// Whether `predictions` for the `disputed` inputs clearly fit this reading, and what to say.
    pub(super) fn verdict(
        &self,
        usual: &[u32],
        disputed: &[usize],
        predictions: &[u32],
    ) -> (bool, Option<String>) {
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
        let is_clear = more >= 2 * fewer
            && (more - fewer) as f64 > CLEAR_LEAD * ((more + fewer) as f64).sqrt();
        let words = match (is_clear, self.readings) {
            (true, _) => format!(
                "the labels were taken {taken}: of {count} pictures where it matters, the network's \
                 predictions fit {more} that way, and {fewer} {other}"
            ),
            (false, [usual, own]) => format!(
                "the labels' order is ambiguous, so the accuracy may be wrong: they were taken {usual}, \
                 but could be {own}; of {count} pictures where it matters, the network's predictions \
                 fit {} and {}. Give the labels as lines of name,label",
                fits[0], fits[1]
            ),
        };
        let wins = is_clear && best == 1;
        (wins, (wins || self.is_guess).then_some(words))
    }
}

/// A key that sorts runs of digits by their value.
fn with_numbers(name: &[u8]) -> Vec<(u8, usize, Vec<u8>)> {
    let part = |run: &[u8]| match run[0] {
        b'0'..=b'9' => {
            let digits = Vec::from_iter(run.iter().copied().skip_while(|&digit| digit == b'0'));
            (b'0', digits.len(), digits)
        }
        other => (other, 0, Vec::new()),
    };
    name.chunk_by(|x, y| x.is_ascii_digit() && y.is_ascii_digit()).map(part).collect()
}
