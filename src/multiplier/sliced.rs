//! The behaviour of a netlist, which needs no table at any width.

use super::Behaviour;
use crate::circuit::{Program, netlist_products, netlist_sums};
use crate::fixed::Format;
use crate::kernel::{Level, Tap};

pub(crate) struct BitSliced(pub(crate) Program);

impl Behaviour for BitSliced {
    fn format(&self) -> Format {
        self.0.format
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        netlist_products(Level::current(), &self.0, a, b, products);
    }

    fn weighted_sums(&self, level: Level, data: &[i64], taps: &[Tap], sums: &mut [i128]) {
        netlist_sums(level, &self.0, data, taps, sums);
    }
}
