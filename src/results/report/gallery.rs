//! The few outputs that a page shows, out of all that a run makes.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::pictures::{Cut, Pictures};
use super::sound::{Sounds, Spectra};
use crate::results::record::Record;
use crate::results::verdict::summary::task_of;
use crate::workload::Media;

/// The most exhibits of one workload with one set of settings.
const MOST_PICTURES: usize = 32;
const MOST_SIGNALS: usize = 3;

/// What all crops and sounds may add to a page, and then what whole pictures may.
const MOST_BYTES: usize = 8_000_000;
const MOST_WIDE_BYTES: usize = 4_500_000;

/// Whether the output equals the reference, then the indices of the input and of the design.
type Rank = (bool, usize, usize);

/// Takes outputs from any thread, in any order, and always keeps the same few.
#[derive(Default)]
pub(crate) struct Gallery(Mutex<Kept>);

#[derive(Default)]
struct Kept {
    by_task: BTreeMap<String, BTreeMap<Rank, Arc<Exhibit>>>,
    /// The best pictures of all tasks, as far as they fit.
    wide: BTreeMap<(Rank, String), Arc<Cut>>,
    /// The best that is known not to fit.
    too_many: Option<(Rank, String)>,
}

pub(super) struct Exhibit {
    pub(super) record: Record,
    pub(super) content: Content,
}

#[derive(Clone)]
pub(super) struct Shown {
    pub(super) exhibit: Arc<Exhibit>,
    /// More of a picture than its crop, if there was room.
    pub(super) wide: Option<Arc<Cut>>,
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
        let (is_flawless, most) = match media {
            Media::Pictures { exact, approximate } => (exact == approximate, MOST_PICTURES),
            Media::Audio { exact, approximate, .. } => (exact == approximate, MOST_SIGNALS),
            Media::Spectra { exact_db, approximate_db, .. } => {
                (exact_db == approximate_db, MOST_SIGNALS)
            }
            Media::Logits { .. } => return,
        };
        let key @ (rank, _) = &((is_flawless, input, design), task_of(record));
        let better = self.kept().by_task.get(&key.1).map_or(0, |kept| kept.range(..rank).count());
        let may_be_wide = matches!(media, Media::Pictures { .. }) && self.kept().may_fit(key);
        let Some(content) = (better < most || may_be_wide).then(|| Content::of(media)).flatten()
        else {
            return;
        };
        if let (Content::Pictures(own), Media::Pictures { exact, approximate }, true) =
            (&content, media, may_be_wide)
        {
            let wide = own.wide(exact.view(), approximate.view());
            self.kept().add_wide(key.clone(), wide);
        }
        let mut kept = self.kept();
        let kept = kept.by_task.entry(key.1.clone()).or_default();
        kept.insert(*rank, Arc::new(Exhibit { record: record.clone(), content }));
        if kept.len() > most {
            kept.pop_last();
        }
    }

    /// As many exhibits as fit on a page. The tasks take turns, so that each gets its share.
    pub(super) fn exhibits(&self) -> Vec<Shown> {
        let kept = self.kept();
        let mut room = MOST_BYTES;
        let mut shown = Vec::new();
        for turn in 0..MOST_PICTURES {
            for (task, own) in &kept.by_task {
                let Some((rank @ (is_flawless, ..), exhibit)) = own.iter().nth(turn) else {
                    continue;
                };
                let bytes = exhibit.content.bytes();
                let is_dull =
                    *is_flawless && turn > 0 && matches!(exhibit.content, Content::Signal(..));
                if bytes <= room && !is_dull {
                    room -= bytes;
                    let wide = kept.wide.get(&(*rank, task.clone())).cloned();
                    shown.push(Shown { exhibit: Arc::clone(exhibit), wide });
                }
            }
        }
        shown
    }

    fn kept(&self) -> MutexGuard<'_, Kept> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Kept {
    fn may_fit(&self, key: &(Rank, String)) -> bool {
        self.too_many.as_ref().is_none_or(|too_many| key < too_many)
    }

    fn add_wide(&mut self, key: (Rank, String), cut: Cut) {
        if !self.may_fit(&key) {
            return;
        }
        self.wide.insert(key, Arc::new(cut));
        // Designs share their exact picture, which the page holds once.
        let (mut seen, mut bytes) = (HashSet::new(), 0);
        let first_over = self.wide.iter().find(|(_, cut)| {
            bytes +=
                cut.files.iter().filter(|file| seen.insert(*file)).map(String::len).sum::<usize>();
            bytes > MOST_WIDE_BYTES
        });
        if let Some(key) = first_over.map(|(key, _)| key.clone()) {
            self.wide.split_off(&key);
            self.too_many = Some(key);
        }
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
                pictures.crop.files.iter().chain([&pictures.thumbnail]).map(String::len).sum()
            }
            Self::Signal(_, sounds) => {
                SPECTRA_PLOT + sounds.iter().flat_map(|s| &s.clips).map(String::len).sum::<usize>()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Array2, Array3};

    use super::*;
    use crate::random::Random;
    use crate::results::verdict::summary::tests::record;

    #[test]
    fn the_same_flawed_signals_are_kept_in_any_order() {
        let kept = |order: &[usize]| -> String {
            let gallery = Gallery::default();
            for &design in order {
                let exact = Array2::zeros((1, 5));
                let media =
                    Media::Audio { rate_hz: 8000, approximate: &exact + design as f32, exact };
                gallery.offer(0, design, &record(&design.to_string(), "x", &[]), &media);
            }
            gallery.exhibits().iter().map(|x| x.exhibit.record.multiplier.as_str()).collect()
        };
        assert_eq!(kept(&[0, 1, 2, 3, 4, 5, 6]), "123");
        assert_eq!(kept(&[6, 4, 0, 5, 2, 3, 1]), "123");
        assert_eq!((kept(&[0, 1]), kept(&[0])), ("1".into(), "0".into()));
    }

    /// Noise does not compress: in Base64 each picture takes 1.05 MB, so four fit, of which one is exact.
    #[test]
    fn every_picture_has_a_crop_and_the_first_are_whole_in_any_order() {
        let mut random = Random::new(1);
        let mut noise = || Array3::from_shape_simple_fn((512, 512, 3), || random.below(256) as u8);
        let exact = noise();
        let media =
            [(); 5].map(|()| Media::Pictures { exact: exact.clone(), approximate: noise() });
        for order in [[0, 1, 2, 3, 4], [4, 2, 3, 1, 0]] {
            let gallery = Gallery::default();
            order.into_iter().for_each(|x| gallery.offer(0, x, &record("m", "x", &[]), &media[x]));
            let are_whole = Vec::from_iter(gallery.exhibits().iter().map(|x| x.wide.is_some()));
            assert_eq!(are_whole, [true, true, true, false, false]);
        }
    }
}
