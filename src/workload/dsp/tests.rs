//! What the binary does not show. `tests/cli/datapaths` checks the arithmetic.

use std::sync::{Arc, Mutex};

use super::quantiser::Quantiser;
use super::*;
use crate::arith::fixed::{Format, Scale};
use crate::multiplier::{Design, Multiplier, Stream};
use crate::workload::{Options, Scenario, Workload};

#[test]
fn named_filters_equal_those_of_scipy_firwin() {
    for (name, some, magnitudes) in [
        ("highpass", [5, 123, 30720], 65654),
        ("bandpass", [-14, 18, 6144], 54584),
        ("lowpass128", [11, 21, 6445], 62632),
    ] {
        let q15: Vec<_> = taps::named(name).unwrap().iter().map(|h| (h * 32768.0) as i32).collect();
        assert_eq!([0, 10, q15.len() / 2].map(|x| q15[x]), some);
        assert_eq!(q15.iter().map(|x| x.abs()).sum::<i32>(), magnitudes);
    }
}

#[test]
fn steps_equal_those_of_libjpeg() {
    for (quality, sum_weighted_by_place) in [(10, 453_665), (75, 74_263), (100, 2016)] {
        let steps = Quantiser::new(quality).unwrap().steps;
        assert_eq!(
            steps.iter().zip(0..).map(|(step, at)| step * at).sum::<u32>(),
            sum_weighted_by_place
        );
    }
}

/// Exact, and keeps the operands that it is given.
struct Spy(Arc<Mutex<Vec<(i64, i64)>>>);

impl Multiplier for Spy {
    fn name(&self) -> String {
        "spy".into()
    }

    fn format(&self) -> Format {
        Format::signed(12)
    }

    fn mul(&self, a: i64, b: i64) -> i128 {
        self.0.lock().unwrap().push((a, b));
        (a * b).into()
    }
}

fn operands(workload: Workload, options: &Options, pairs: usize) -> Stream {
    Scenario::open(workload, options).unwrap().cases[0]
        .operands(&Design::exact(Format::signed(12)), pairs)
        .unwrap()
}

#[test]
fn the_operands_of_a_small_input_are_all_that_its_run_multiplies() {
    let folder = tempfile::tempdir().unwrap();
    let (sound, picture) = (folder.path().join("sound"), folder.path().join("picture"));
    let sample = |_, frame: usize| (frame as f32).powi(2).sin() / 2.0;
    crate::data::audio::write(&sound, 8000, (1, 512), sample).unwrap();
    let pixels = ndarray::Array3::from_shape_fn((8, 16, 1), |(y, x, _)| (x * x * 7 + y * 31) as u8);
    crate::data::image::write(&picture, pixels.view()).unwrap();
    for (workload, input, blocks) in
        [(Workload::Fir, &sound, 512), (Workload::Fft, &sound, 2), (Workload::Dct, &picture, 16)]
    {
        let options = Options { input: vec![input.clone().into()], ..Options::default() };
        let seen = Arc::default();
        let spy = Design::new(Spy(Arc::clone(&seen))).unwrap();
        Scenario::open(workload, &options).unwrap().cases[0].bare(&spy).unwrap().1();
        let stream = operands(workload, &options, 1 << 20);
        assert_eq!(stream.len(), blocks * stream.constants.len(), "{workload}");
        let (mut seen, mut traced) = (seen.lock().unwrap().clone(), Vec::from_iter(stream.pairs()));
        seen.sort_unstable();
        traced.sort_unstable();
        assert_eq!(seen, traced, "{workload}");
    }

    let options =
        Options { input: vec![picture.into()], scale: Some(Scale::Raw), ..Options::default() };
    let stream = operands(Workload::Smooth, &options, 1 << 20);
    assert_eq!((stream.len(), &stream.constants[10..15]), (25 * 128, &[1, 4, 12, 4, 1][..]));
    let last_row_of_first_window = [(62, 1), (62, 1), (62, 1), (69, 1), (90, 1)];
    assert_eq!(Vec::from_iter(stream.pairs())[20..25], last_row_of_first_window);
}

#[test]
fn multiply_and_sobel_give_their_operands_along_a_row() {
    let folder = tempfile::tempdir().unwrap();
    let picture = folder.path().join("picture");
    let pixels = ndarray::array![[[10], [20], [50]]];
    crate::data::image::write(&picture, pixels.view()).unwrap();
    let options =
        Options { input: vec![picture.into()], scale: Some(Scale::Raw), ..Options::default() };
    let [multiply, sobel] =
        [Workload::Multiply, Workload::Sobel].map(|x| operands(x, &options, 99));
    assert_eq!(Vec::from_iter(multiply.pairs()), [(10, 50), (20, 20), (50, 10)]);
    assert_eq!((&sobel.a[..], &sobel.b), (&[40, 0, 160, 0, 120, 0][..], &sobel.a));
    assert_eq!([multiply.gain, sobel.gain], [Some(255), Some(2040)]);
}

#[test]
fn a_large_input_gives_about_the_pairs_that_are_asked_for() {
    for workload in [
        Workload::Fir,
        Workload::Fft,
        Workload::Dct,
        Workload::Sharpen,
        Workload::Multiply,
        Workload::Sobel,
    ] {
        let length = operands(workload, &Options::default(), 5000).len();
        assert!((5000..5200).contains(&length), "{workload}: {length}");
    }
}
