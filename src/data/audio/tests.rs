use std::f64::consts::TAU;

use proptest::prelude::*;

use super::*;
use crate::random::{Random, damaged, fuzz_cases, seeded_cases};

const SPEECH: &[u8] = include_bytes!("../../../datasets/audio/speech1.wav");
const PIANO: &[u8] = include_bytes!("../../../datasets/audio/piano.wav");

fn channel(audio: &Audio, channel: usize) -> Vec<i64> {
    let mut samples = vec![0; audio.frames()];
    audio.read(channel, 0, &mut samples);
    samples
}

#[test]
fn samples_equal_those_that_hound_reads() {
    let expected = hound::WavReader::new(PIANO).unwrap().into_samples::<i32>();
    let right: Vec<_> = expected.skip(1).step_by(2).map(|x| i64::from(x.unwrap())).collect();
    assert_eq!(channel(&decode(PIANO.into()).unwrap(), 1), right);
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/sounds").join(name))
        .unwrap()
}

#[test]
fn lossy_sounds_are_within_a_step_of_what_libsndfile_decodes() {
    for name in ["lossy.mp3", "lossy.ogg"] {
        let [own, other] =
            [name, &format!("{name}.wav")].map(|x| channel(&decode(fixture(x).into()).unwrap(), 1));
        assert_eq!(own.len(), other.len(), "{name}");
        assert!(
            own.iter().zip(other).all(|(own, other)| (own - (other << 8)).abs() <= 256),
            "{name}"
        );
    }
}

#[test]
fn damaged_compressed_sounds_give_samples_or_an_error() {
    let files =
        ["16-bit.flac", "24-bit.aiff", "lossy.mp3", "lossy.ogg", "a-law.wav", "big-endian.wav"]
            .map(fixture);
    let decodes = |case: &u64| {
        let audio =
            decode(damaged(&files[*case as usize % files.len()], &mut Random::new(*case)).into());
        audio.is_ok_and(|audio| !channel(&audio, audio.channels - 1).is_empty())
    };
    assert!((1..fuzz_cases(600) as usize).contains(&(0..fuzz_cases(600)).filter(decodes).count()));
}

#[test]
fn the_tones_have_their_stated_size_and_noise() {
    let time = |index: usize| index as f64 / 48e3;
    let clean =
        |index| [1e3, 15e3, 20e3].map(|hz| (TAU * hz * time(index)).sin()).iter().sum::<f64>();
    let samples = channel(&tones(1), 0);
    let noise =
        samples.iter().enumerate().map(|(index, &x)| (x as f64 / 8192.0 - clean(index)).powi(2));
    // The variance of 48,000 samples has a relative deviation of 0.65 %.
    assert!((noise.sum::<f64>() / 48.0 - 1.0).abs() < 0.03);
}

proptest! {
    #![proptest_config(seeded_cases(2000))]

    #[test]
    fn a_damaged_file_gives_samples_in_range_or_an_error(
        changes in prop::collection::vec((0..48usize, prop_oneof![0..=4u8, Just(32), any::<u8>()]), 0..4),
        length in 0..200usize,
    ) {
        let mut bytes = SPEECH[..200].to_vec();
        bytes[40..44].fill(0xFF);
        changes.iter().for_each(|&(at, byte)| bytes[at] = byte);
        bytes.truncate(length);
        if let Ok(audio) = decode(bytes.into()) {
            let (samples, full_scale) = (channel(&audio, audio.channels - 1), 1 << audio.magnitude_bits);
            prop_assert!(!samples.is_empty());
            prop_assert!(samples.iter().all(|x| (-full_scale..full_scale).contains(x)));
        }
    }
}
