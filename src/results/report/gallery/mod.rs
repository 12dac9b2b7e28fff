//! The few outputs that a page shows, out of all that a run makes.

mod embed;
mod pictures;
mod sound;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ndarray::{Array2, Array3};

pub(super) use self::embed::{file_at, png};
use self::pictures::{Corner, Cut, Pictures, worst_spot};
pub(super) use self::sound::{Sounds, Spectra};
use crate::results::record::Record;

/// The most exhibits of one workload with one set of settings.
const MOST_PICTURES: usize = 32;
const MOST_SIGNALS: usize = 3;

/// What all crops and sounds may add to a page, and then what whole pictures may.
const MOST_BYTES: usize = 8_000_000;
const MOST_WIDE_BYTES: usize = 4_500_000;

/// Whether the output equals the reference, then the indices of the input and of the design.
type Rank = (bool, usize, usize);

/// The outputs of the reference and of a design.
#[derive(Clone)]
pub(crate) enum Media {
    /// Rows by columns by channels: grey or RGB, then alpha if the input has it.
    Pictures { exact: Array3<u8>, approximate: Array3<u8> },
    /// Channels by samples, with full scale at 1.
    Audio { rate_hz: u32, exact: Array2<f32>, approximate: Array2<f32> },
    /// The mean power per bin up to half the sample rate, in dB of full scale.
    Spectra { rate_hz: u32, exact_db: Vec<f64>, approximate_db: Vec<f64>, error_db: Vec<f64> },
    /// The design's logits, as the content of an NPY file.
    Logits { npy: Vec<u8> },
}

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
    /// By task and input, the place that all designs' pictures are cut at.
    corners: HashMap<(String, usize), Corner>,
    /// The pictures that came before the first design's, which decides that place.
    early: Vec<((Rank, String), Record, Media)>,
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
    /// Offers the outputs of the design at index `design` on the input at index `input` of `task`.
    ///
    /// Outputs that differ from the reference are preferred, then the first inputs and designs.
    pub(crate) fn offer(
        &self,
        task: &str,
        input: usize,
        design: usize,
        record: &Record,
        media: &Media,
    ) {
        let is_flawless = match media {
            Media::Pictures { exact, approximate } => exact == approximate,
            Media::Audio { exact, approximate, .. } => exact == approximate,
            Media::Spectra { exact_db, approximate_db, .. } => exact_db == approximate_db,
            Media::Logits { .. } => return,
        };
        let key = ((is_flawless, input, design), task.to_owned());
        let Media::Pictures { exact, approximate } = media else {
            return self.keep(&key, record, media, Corner::default());
        };
        let own = (design == 0).then(|| worst_spot(exact.view(), approximate.view()));
        let (mut kept, picture) = (self.kept(), (task.to_owned(), input));
        let Some(corner) = own.or(kept.corners.get(&picture).copied()) else {
            return kept.early.push((key, record.clone(), media.clone()));
        };
        kept.corners.insert(picture, corner);
        let early =
            Vec::from_iter(kept.early.extract_if(.., |((x, y), ..)| x.1 == input && y == task));
        drop(kept);
        self.keep(&key, record, media, corner);
        early.iter().for_each(|(key, record, media)| self.keep(key, record, media, corner));
    }

    fn keep(
        &self,
        key @ (rank, _): &(Rank, String),
        record: &Record,
        media: &Media,
        corner: Corner,
    ) {
        let most =
            if matches!(media, Media::Pictures { .. }) { MOST_PICTURES } else { MOST_SIGNALS };
        let better = self.kept().by_task.get(&key.1).map_or(0, |kept| kept.range(..rank).count());
        let may_be_wide = matches!(media, Media::Pictures { .. }) && self.kept().may_fit(key);
        let Some(content) =
            (better < most || may_be_wide).then(|| Content::of(media, corner)).flatten()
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
    fn of(media: &Media, corner: Corner) -> Option<Self> {
        Some(match media {
            Media::Pictures { exact, approximate } => {
                Self::Pictures(Pictures::of(exact.view(), approximate.view(), corner)?)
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
    use super::*;
    use crate::random::Random;
    use crate::results::verdict::tests::record;

    #[test]
    fn the_same_flawed_signals_are_kept_in_any_order() {
        let kept = |order: &[usize]| -> String {
            let gallery = Gallery::default();
            for &design in order {
                let exact = Array2::zeros((1, 5));
                let media =
                    Media::Audio { rate_hz: 8000, approximate: &exact + design as f32, exact };
                gallery.offer("", 0, design, &record(&design.to_string(), "x", &[]), &media);
            }
            gallery.exhibits().iter().map(|x| x.exhibit.record.multiplier.as_str()).collect()
        };
        assert_eq!(kept(&[0, 1, 2, 3, 4, 5, 6]), "123");
        assert_eq!(kept(&[6, 4, 0, 5, 2, 3, 1]), "123");
        assert_eq!((kept(&[0, 1]), kept(&[0])), ("1".into(), "0".into()));
    }

    #[test]
    fn all_designs_are_cut_at_the_first_one_s_worst_spot_in_any_order() {
        let exact = Array3::from_elem((96, 512, 1), 150);
        let media = [500, 0, 250].map(|column| {
            let mut approximate = exact.clone();
            approximate[[0, column, 0]] = 0;
            Media::Pictures { exact: exact.clone(), approximate }
        });
        for order in [[0, 1, 2], [2, 1, 0]] {
            let gallery = Gallery::default();
            order
                .into_iter()
                .for_each(|x| gallery.offer("", 0, x, &record("m", "x", &[]), &media[x]));
            let windows =
                gallery.exhibits().into_iter().map(|shown| match &shown.exhibit.content {
                    Content::Pictures(pictures) => pictures.crop.window,
                    Content::Signal(..) => unreachable!(),
                });
            assert_eq!(Vec::from_iter(windows), [[384, 0, 128, 96]; 3]);
        }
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
            order
                .into_iter()
                .for_each(|x| gallery.offer("", 0, x, &record("m", "x", &[]), &media[x]));
            let are_whole = Vec::from_iter(gallery.exhibits().iter().map(|x| x.wide.is_some()));
            assert_eq!(are_whole, [true, true, true, false, false]);
        }
    }
}
