//! The few outputs that a page shows, out of all that a run makes.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::pictures::Pictures;
use super::sound::{Sounds, Spectra};
use crate::record::Record;
use crate::verdict::summary::task_of;
use crate::workload::Media;

/// The most exhibits of one workload with one set of settings.
const MOST_PER_TASK: usize = 4;

/// What all exhibits together may add to a page.
const MOST_BYTES: usize = 13_000_000;

/// Whether the output equals the reference, then the indices of the input and of the design.
type Rank = (bool, usize, usize);
type Tasks = BTreeMap<String, BTreeMap<Rank, Arc<Exhibit>>>;

/// Takes outputs from any thread, in any order, and always keeps the same few.
#[derive(Default)]
pub(crate) struct Gallery(Mutex<Tasks>);

pub(super) struct Exhibit {
    pub(super) record: Record,
    pub(super) content: Content,
}

pub(super) enum Content {
    Pictures(Pictures),
    Signal(Spectra, Option<Sounds>),
}

impl Gallery {
    /// Offers the outputs of the design at index `design` on the input at index `input`.
    ///
    /// Outputs that differ from the reference are preferred, then the first inputs and designs.
    pub(crate) fn offer(&self, input: usize, design: usize, record: &Record, media: &Media) {
        let is_flawless = match media {
            Media::Pictures { exact, approximate } => exact == approximate,
            Media::Audio { exact, approximate, .. } => exact == approximate,
            Media::Spectra { exact_db, approximate_db, .. } => exact_db == approximate_db,
            Media::Logits { .. } => return,
        };
        let (task, rank) = (task_of(record), (is_flawless, input, design));
        let better = self.tasks().get(&task).map_or(0, |kept| kept.range(..rank).count());
        if better >= MOST_PER_TASK {
            return;
        }
        let Some(content) = Content::of(media) else { return };
        let mut tasks = self.tasks();
        let kept = tasks.entry(task).or_default();
        kept.insert(rank, Arc::new(Exhibit { record: record.clone(), content }));
        if kept.len() > MOST_PER_TASK {
            kept.pop_last();
        }
    }

    /// As many exhibits as fit on a page. The tasks take turns, so that each gets its share.
    pub(super) fn exhibits(&self) -> Vec<Arc<Exhibit>> {
        let tasks = self.tasks();
        let mut room = MOST_BYTES;
        let mut shown = Vec::new();
        for turn in 0..MOST_PER_TASK {
            for ((is_flawless, ..), exhibit) in tasks.values().filter_map(|t| t.iter().nth(turn)) {
                let bytes = exhibit.content.bytes();
                if bytes <= room && (turn == 0 || !is_flawless) {
                    room -= bytes;
                    shown.push(Arc::clone(exhibit));
                }
            }
        }
        shown
    }

    fn tasks(&self) -> MutexGuard<'_, Tasks> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Content {
    /// `None` if the outputs are empty.
    fn of(media: &Media) -> Option<Self> {
        Some(match media {
            Media::Pictures { exact, approximate } => {
                Self::Pictures(Pictures::of(exact.view(), approximate.view())?)
            }
            Media::Audio { rate_hz, exact, approximate } => {
                let sounds = Sounds::of(*rate_hz, exact.view(), approximate.view())?;
                Self::Signal(Spectra::of(*rate_hz, exact.view(), approximate.view()), Some(sounds))
            }
            Media::Spectra { rate_hz, exact_db, approximate_db, error_db } => {
                let levels_db = [exact_db, approximate_db, error_db].map(Vec::clone);
                Self::Signal(Spectra { rate_hz: *rate_hz, levels_db }, None)
            }
            Media::Logits { .. } => return None,
        })
    }

    fn bytes(&self) -> usize {
        const SPECTRA_PLOT: usize = 30_000;
        match self {
            Self::Pictures(pictures) => {
                pictures.views.iter().chain(&pictures.crops).map(String::len).sum()
            }
            Self::Signal(_, sounds) => {
                SPECTRA_PLOT + sounds.iter().flat_map(|s| &s.clips).map(String::len).sum::<usize>()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array3;

    use super::*;
    use crate::random::Random;
    use crate::verdict::summary::tests::record;

    #[test]
    fn the_same_flawed_outputs_are_kept_in_any_order() {
        let kept = |order: &[usize]| -> String {
            let gallery = Gallery::default();
            for &design in order {
                let exact = Array3::zeros((3, 5, 1));
                let media = Media::Pictures { approximate: &exact + design as u8, exact };
                gallery.offer(0, design, &record(&design.to_string(), "x", &[]), &media);
            }
            gallery.exhibits().iter().map(|exhibit| exhibit.record.multiplier.as_str()).collect()
        };
        assert_eq!(kept(&[0, 1, 2, 3, 4, 5, 6]), "1234");
        assert_eq!(kept(&[6, 4, 0, 5, 2, 3, 1]), "1234");
        assert_eq!((kept(&[0, 1]), kept(&[0])), ("1".into(), "0".into()));
    }

    #[test]
    fn pictures_of_noise_share_the_room_between_workloads() {
        let mut random = Random::new(1);
        let mut noise = || Array3::from_shape_simple_fn((512, 512, 3), || random.below(256) as u8);
        let media = Media::Pictures { exact: noise(), approximate: noise() };
        let gallery = Gallery::default();
        for (design, workload) in ["dct", "dct", "dct", "dct", "smooth"].into_iter().enumerate() {
            let record = Record { workload: workload.into(), ..record("m", "x", &[]) };
            gallery.offer(0, design, &record, &media);
        }
        let exhibits = gallery.exhibits();
        assert!(exhibits.len() < 5);
        assert!(exhibits.iter().map(|e| e.content.bytes()).sum::<usize>() <= MOST_BYTES);
        assert!(exhibits.iter().any(|exhibit| exhibit.record.workload == "smooth"));
    }
}
