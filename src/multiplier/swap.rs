//! The adapter that exchanges a multiplier's operands.

use std::sync::Arc;

use super::behaviour::SumCorrection;
use super::{Behaviour, Hardware, Stream};
use crate::arith::fixed::Format;
use crate::arith::kernel::{Level, Matrix, Totals};
use crate::circuit::{Circuit, Clocking};
use crate::results::record::Metrics;

pub(super) struct Swapped<T: ?Sized>(pub(super) Arc<T>);

impl Behaviour for Swapped<dyn Behaviour> {
    fn format(&self) -> Format {
        self.0.format().swapped()
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        self.0.products(b, a, products);
    }

    fn sums(&self, level: Level, data: &[i64], matrix: Matrix, totals: &mut Totals) {
        self.0.sums(level, data, Matrix { is_swapped: !matrix.is_swapped, ..matrix }, totals);
    }

    fn failure(&self) -> Option<String> {
        self.0.failure()
    }

    fn sum_correction(&self, taps: usize) -> Option<SumCorrection> {
        let correction = self.0.sum_correction(taps)?;
        Some(SumCorrection { bare: Arc::new(Self(correction.bare)), ..correction })
    }
}

impl Hardware for Swapped<dyn Hardware> {
    fn circuit(&self) -> Option<Circuit> {
        self.0.circuit().map(Circuit::swapped)
    }

    fn clocking(&self) -> Option<Clocking> {
        self.0.clocking()
    }

    fn own_figures(&self, stream: &Stream) -> Metrics {
        self.0.own_figures(&swapped(stream))
    }

    fn incomparable(&self) -> Option<&'static str> {
        self.0.incomparable()
    }
}

/// The data are not constants, so the swapped stream has none.
fn swapped(stream: &Stream) -> Stream {
    Stream { a: stream.b.clone(), b: stream.a.clone(), ..Stream::default() }
}
