//! The signals and pictures inside the binary. `datasets/README.md` credits each.

use super::audio::{self, Audio};

/// An input that `--input` takes by name.
pub(crate) struct Dataset {
    pub(crate) name: &'static str,
    pub(crate) description: &'static str,
    pub(crate) content: Content,
}

#[derive(Clone, Copy)]
pub(crate) enum Content {
    /// The bytes of a file.
    Stored(&'static [u8]),
    /// Made from a seed.
    Synthetic(fn(u64) -> Audio),
}

macro_rules! stored {
    ($folder:literal, $name:literal, $extension:literal, $description:literal) => {
        Dataset {
            name: $name,
            description: $description,
            content: Content::Stored(include_bytes!(concat!(
                "../../datasets/",
                $folder,
                "/",
                $name,
                ".",
                $extension
            ))),
        }
    };
}

pub(crate) static SIGNALS: [Dataset; 6] = [
    stored!("audio", "speech1", "wav", "Read speech, 7.1 s at 16 kHz"),
    stored!("audio", "speech2", "wav", "Read speech, 6.1 s at 16 kHz"),
    stored!("audio", "guitar", "wav", "Guitar harmonics, 3.5 s at 44.1 kHz"),
    stored!("audio", "piano", "wav", "Piano, stereo, 2.8 s at 44.1 kHz"),
    Dataset {
        name: "tones",
        description: "Tones at 1, 15 and 20 kHz in seeded noise, 1 s at 48 kHz",
        content: Content::Synthetic(audio::tones),
    },
    Dataset {
        name: "chirp",
        description: "A sweep from 0 to 24 kHz, 1 s at 48 kHz",
        content: Content::Synthetic(audio::chirp),
    },
];

pub(crate) static PICTURES: [Dataset; 7] = [
    stored!("pictures", "camera", "png", "A man with a camera, 512x512 grey"),
    stored!("pictures", "astronaut", "png", "A portrait, 512x512 colour"),
    stored!("pictures", "chelsea", "png", "A cat, 451x300 colour"),
    stored!("pictures", "coffee", "png", "A cup of coffee, 600x400 colour"),
    stored!("pictures", "brick", "png", "A brick wall, 512x512 grey"),
    stored!("pictures", "grass", "png", "Grass, 512x512 grey"),
    stored!("pictures", "text", "png", "Handwriting, 448x172 grey"),
];
