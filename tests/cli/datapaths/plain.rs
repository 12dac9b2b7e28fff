//! The datapaths of `docs/method.md`, a product at a time and with no thought of speed.

use std::f64::consts::PI;

use dspbench::{Design, Scale};
use ndarray::Array2;

pub struct Plain<'a> {
    pub design: &'a Design,
    pub scale: Scale,
    /// Whether to use exact products of the design's format.
    pub is_exact: bool,
}

/// The last sums, and the pixels made of them.
pub type Plane = (Vec<i128>, Array2<u8>);

fn shift(x: i128, by: i32) -> i128 {
    if by >= 0 { x << by } else { (x + (1 << (-by - 1))) >> -by }
}

/// `x / (divisor * 2^bits)`, rounded half up.
fn divided(x: i128, divisor: i128, bits: i32) -> i128 {
    let (x, divisor) = (x << (-bits).max(0), divisor << bits.max(0));
    (2 * x + divisor).div_euclid(2 * divisor)
}

impl Plain<'_> {
    /// The magnitude bits of ports a and b.
    fn m(&self) -> [i32; 2] {
        let format = self.design.format();
        [format.bits, format.bits_b].map(|bits| bits as i32 - i32::from(format.signed))
    }

    fn mul(&self, a: i128, b: i128) -> i128 {
        let native = |a: i128, b: i128| self.design.mul(a as i64, b as i64).unwrap();
        match self.design.format().signed {
            _ if self.is_exact => a * b,
            true => native(a, b),
            false => native(a.abs(), b.abs()) * if (a < 0) != (b < 0) { -1 } else { 1 },
        }
    }

    fn sat(&self, x: i128) -> i128 {
        let most = (1 << self.m()[0]) - 1;
        x.clamp(-most - i128::from(self.design.format().signed), most)
    }

    fn s(&self, d: i32) -> i32 {
        if self.scale == Scale::Raw { (self.m()[0] - d).min(0) } else { self.m()[0] - d }
    }

    fn coefficients(&self, h: &[f64], most_f: i32) -> (Vec<i128>, i32) {
        let at = |f| Vec::from_iter(h.iter().map(|h| (h * 2f64.powi(f)).round() as i128));
        let f =
            (-99..=most_f).rfind(|&f| at(f).iter().all(|q| q.abs() < 1 << self.m()[1])).unwrap();
        (at(f), f)
    }

    /// The sums, and the value of 1 in them at the scale of `x`.
    pub fn fir(&self, x: &[i64], d: i32, taps: &[f64]) -> (Vec<i128>, f64) {
        let (q, f) = self.coefficients(taps, 60);
        let data = |i: Option<usize>| self.sat(shift(i.map_or(0, |i| x[i].into()), self.s(d)));
        let sum = |i: usize| (0..q.len()).map(|k| self.mul(data(i.checked_sub(k)), q[k])).sum();
        ((0..x.len()).map(sum).collect(), 0.5f64.powi(self.s(d) + f))
    }

    /// The real and imaginary part of each bin, at the scale of `frame`.
    pub fn fft(&self, frame: &[i64], d: i32) -> Vec<f64> {
        let (size, [ma, mb]) = (frame.len(), self.m());
        let reversed = |i: usize| i.reverse_bits() >> (usize::BITS - size.ilog2());
        let word = |i| [self.sat(shift(frame[reversed(i)].into(), self.s(d))), 0];
        let (mut words, mut exponent) = (Vec::from_iter((0..size).map(word)), -self.s(d));
        for half in (0..size.ilog2()).map(|stage| 1 << stage) {
            let peak = words.iter().flatten().map(|v| v.abs()).max().unwrap();
            let e = if peak == 0 { 0 } else { peak.ilog2() as i32 + 1 - ma };
            words.iter_mut().flatten().for_each(|v| *v = self.sat(shift(*v, -e)));
            exponent += e;
            for (i, k) in (0..size).filter(|i| i & half == 0).map(|i| (i, i % half)) {
                let (angle, most) = (-PI * k as f64 / half as f64, (1 << mb) - 1);
                let fixed = |x: f64| ((x * 2f64.powi(mb)).round() as i128).clamp(-most, most);
                let ([ar, ai], [br, bi]) = (words[i], words[i + half]);
                let (wr, wi) = (fixed(angle.cos()), fixed(angle.sin()));
                let [tr, ti] = match k {
                    0 => [br, bi],
                    _ if 2 * k == half => [bi, -br],
                    _ => [self.mul(br, wr) - self.mul(bi, wi), self.mul(br, wi) + self.mul(bi, wr)]
                        .map(|t| shift(t, -mb)),
                };
                (words[i], words[i + half]) = ([ar + tr, ai + ti], [ar - tr, ai - ti]);
            }
        }
        words.iter().flatten().map(|&v| v as f64 * 2f64.powi(exponent)).collect()
    }

    /// `self` does the forward transform.
    pub fn dct(&self, inverse: &Self, x: &Array2<u8>, step: Option<i128>) -> Plane {
        let basis = |u, n| (PI * f64::from((2 * n + 1) * u) / 16.0).cos() / 2.0;
        let entry = |i| if i < 8 { 8f64.sqrt().recip() } else { basis(i / 8, i % 8) };
        let (c, f) = self.coefficients(&Vec::from_iter((0..64).map(entry)), 60);
        let (height, width) = x.dim();
        let padded = (height.next_multiple_of(8), width.next_multiple_of(8));
        let pixel =
            |(r, c): (usize, usize)| i128::from(x[(r.min(height - 1), c.min(width - 1))]) - 128;
        let (mut sums, mut bits) = (Array2::from_shape_fn(padded, pixel), 0);
        for (pass, d) in [7, 9, 10, 9].into_iter().enumerate() {
            let data = sums.mapv(|sum| self.sat(shift(sum, self.s(d) - bits)));
            sums = Array2::from_shape_fn(padded, |(row, column)| {
                let term = |n: usize| {
                    let (along, down) =
                        (data[(row, column / 8 * 8 + n)], data[(row / 8 * 8 + n, column)]);
                    match pass {
                        0 => self.mul(along, c[column % 8 * 8 + n]),
                        1 => self.mul(down, c[row % 8 * 8 + n]),
                        2 => inverse.mul(down, c[n * 8 + row % 8]),
                        _ => inverse.mul(along, c[n * 8 + column % 8]),
                    }
                };
                (0..8).map(term).sum()
            });
            bits = self.s(d) + f;
            if let Some(step) = step.filter(|_| pass == 1) {
                sums.mapv_inplace(|sum| sum.signum() * divided(sum.abs(), step, bits) * step);
                bits = 0;
            }
        }
        let pixels =
            Array2::from_shape_fn(x.dim(), |at| (shift(sums[at], -bits) + 128).clamp(0, 255) as u8);
        (sums.into_iter().collect(), pixels)
    }

    /// `x` as data of `d` bits for ports a and b, and the sum of their shifts.
    fn on_both_ports(&self, x: [i128; 2], d: i32) -> (i128, i32) {
        let s = self.m().map(|m| if self.scale == Scale::Raw { (m - d).min(0) } else { m - d });
        let [a, b] = [0, 1].map(|port| shift(x[port], s[port]).min((1 << self.m()[port]) - 1));
        (self.mul(a, b), s[0] + s[1])
    }

    pub fn multiply(&self, x: &Array2<u8>, y: &Array2<u8>) -> Plane {
        let products = Array2::from_shape_fn(x.dim(), |at| {
            self.on_both_ports([x[at].into(), y[at].into()], 8)
        });
        let pixels = products.mapv(|(product, s)| divided(product, 255, s).clamp(0, 255) as u8);
        (products.iter().map(|product| product.0).collect(), pixels)
    }

    pub fn sobel(&self, x: &Array2<u8>) -> Plane {
        let sums = Array2::from_shape_fn(x.dim(), |(row, column)| {
            let near =
                |at: usize, by: usize, size: usize| (at + by).saturating_sub(1).min(size - 1);
            let pixel = |r, c| i128::from(x[(near(row, r, x.nrows()), near(column, c, x.ncols()))]);
            let weights = || [1, 2, 1].into_iter().enumerate();
            let gx: i128 = weights().map(|(r, w)| w * (pixel(r, 2) - pixel(r, 0))).sum();
            let gy: i128 = weights().map(|(c, w)| w * (pixel(2, c) - pixel(0, c))).sum();
            let [(xx, s), (yy, _)] = [gx, gy].map(|g| self.on_both_ports([g.abs(); 2], 10));
            ((xx + yy).max(0), s)
        });
        // The largest q for which q - 1/2 is at most the root.
        let root = |(sum, s): (i128, i32)| {
            let is_reached = |q: &i128| (2 * q - 1).pow(2) << s.max(0) <= (4 * sum) << (-s).max(0);
            (1..=255).take_while(is_reached).count() as u8
        };
        (sums.iter().map(|sum| sum.0).collect(), sums.mapv(root))
    }

    /// `C(mask, divisor)`, or twice the pixel less that.
    pub fn masked(
        &self,
        x: &Array2<u8>,
        mask: &Array2<f64>,
        divisor: i128,
        subtracts: bool,
    ) -> Plane {
        let is_capped = self.scale == Scale::Raw && mask.iter().all(|h| h.fract() == 0.0);
        let (q, f) = self.coefficients(mask.as_slice().unwrap(), if is_capped { 0 } else { 60 });
        let near = |at: usize, by: usize, side: usize, size: usize| {
            (at + by).saturating_sub(side / 2).min(size - 1)
        };
        let sums = Array2::from_shape_fn(x.dim(), |(row, column)| {
            let term = |(((r, c), _), &q)| {
                let at = (
                    near(row, r, mask.nrows(), x.nrows()),
                    near(column, c, mask.ncols(), x.ncols()),
                );
                self.mul(self.sat(shift(x[at].into(), self.s(8))), q)
            };
            mask.indexed_iter().zip(&q).map(term).sum()
        });
        let pixels = Array2::from_shape_fn(x.dim(), |at| {
            let mean = divided(sums[at], divisor, self.s(8) + f);
            (if subtracts { 2 * i128::from(x[at]) - mean } else { mean }).clamp(0, 255) as u8
        });
        (sums.into_iter().collect(), pixels)
    }
}
