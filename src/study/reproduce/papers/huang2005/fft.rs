//! The thesis's 128-point FFT: decimation in frequency, as 2 x 8 x 8.

use std::f64::consts::TAU;

use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex;
use rustfft::{Fft as _, FftDirection};

use crate::random::{DEFAULT_SEED, Random};

const POINTS: usize = 128;
const FRAMES: usize = 500;

/// The bits cut after the second stage.
const CUT: u32 = 3;

type Value = Complex<i64>;

/// The SQNR against a floating-point FFT. `multiply` takes a twiddle with 8 fraction bits.
pub(super) fn sqnr_db(multiply: impl Fn(i64, i64) -> i64) -> f64 {
    let ideal_fft = Radix4::new(POINTS, FftDirection::Forward);
    let to_float = |x: &Value| Complex::new(x.re as f64, x.im as f64);
    let mut random = Random::new(DEFAULT_SEED);
    let (mut signal, mut noise) = (0.0, 0.0);
    for _ in 0..FRAMES {
        let mut draw = || random.within(-512..=511);
        let input: Vec<_> = (0..POINTS).map(|_| Value::new(draw(), draw())).collect();
        let mut ideal: Vec<_> = input.iter().map(to_float).collect();
        ideal_fft.process(&mut ideal);
        for (bin, ideal) in transform(&input, &multiply).iter().zip(ideal) {
            signal += ideal.norm_sqr();
            noise += (to_float(bin) * f64::from(1 << CUT) - ideal).norm_sqr();
        }
    }
    10.0 * (signal / noise).log10()
}

fn transform(input: &[Value], multiply: &impl Fn(i64, i64) -> i64) -> Vec<Value> {
    let rotate = |x: Value, steps: usize| {
        let twiddle = Complex::from_polar(256.0, -TAU * steps as f64 / POINTS as f64);
        let (cos, sin) = (twiddle.re.round() as i64, twiddle.im.round() as i64);
        let re = multiply(x.re, cos) - multiply(x.im, sin);
        Value::new(re, multiply(x.re, sin) + multiply(x.im, cos))
    };
    let mut bins = vec![Value::ZERO; POINTS];
    for half in 0..2 {
        let first_stage = |m: usize| match half {
            0 => input[m] + input[m + 64],
            _ => rotate(input[m] - input[m + 64], m),
        };
        let second_stage: [_; 8] = std::array::from_fn(|j| {
            let outputs = radix_8(std::array::from_fn(|i| first_stage(j + 8 * i)));
            let rotated: [_; 8] = std::array::from_fn(|q| rotate(outputs[q], 2 * j * q));
            rotated.map(|x| Value::new(x.re >> CUT, x.im >> CUT))
        });
        for q in 0..8 {
            for (p, bin) in radix_8(second_stage.map(|outputs| outputs[q])).into_iter().enumerate()
            {
                bins[half + 2 * q + 16 * p] = bin;
            }
        }
    }
    bins
}

/// An 8-point transform without a multiplier: the root of a half is 181/256.
fn radix_8(x: [Value; 8]) -> [Value; 8] {
    let quarter_turn = |x: Value| Value::new(x.im, -x.re);
    let eighth_turn = |x: Value| Value::new(((x.re + x.im) * 181) >> 8, ((x.im - x.re) * 181) >> 8);
    let radix_4 = |[a, b, c, d]: [Value; 4]| {
        let turned = quarter_turn(b - d);
        [a + c + b + d, a - c + turned, a + c - b - d, a - c - turned]
    };
    let even = radix_4(std::array::from_fn(|i| x[i] + x[i + 4]));
    let [a, b, c, d] = std::array::from_fn(|i| x[i] - x[i + 4]);
    let odd = radix_4([a, eighth_turn(b), quarter_turn(c), eighth_turn(quarter_turn(d))]);
    std::array::from_fn(|bin| if bin % 2 == 0 { even[bin / 2] } else { odd[bin / 2] })
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_cut_bits_are_most_of_the_noise() {
        // A bin sums 128 uniform inputs, and 8 cuts that each lose 0 to 7.
        let limit = 10.0 * (128.0 * 1024f64.powi(2) / 12.0 / (8.0 * 17.5)).log10();
        let sqnr = super::sqnr_db(|a, b| (a * b + 128) >> 8);
        assert!((limit - 3.0..limit).contains(&sqnr), "{sqnr} against {limit}");
    }
}
