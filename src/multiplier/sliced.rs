//! The behaviour of a netlist, which needs no table at any width.

use std::sync::{Arc, LazyLock};

use super::{Behaviour, Design};
use crate::arith::fixed::Format;
use crate::arith::kernel::{Level, Matrix, Totals};
use crate::circuit::{Circuit, Program, netlist_products, netlist_sums};

pub(crate) struct BitSliced {
    format: Format,
    program: LazyLock<Program, Box<dyn FnOnce() -> Program + Send>>,
}

impl BitSliced {
    pub(crate) fn new(circuit: &Circuit) -> Self {
        let circuit = circuit.clone();
        Self::lazy(circuit.format(), move || circuit)
    }

    /// Builds the gates only if a product is asked for.
    pub(super) fn lazy(format: Format, circuit: impl FnOnce() -> Circuit + Send + 'static) -> Self {
        Self { format, program: LazyLock::new(Box::new(move || circuit().program())) }
    }
}

impl Behaviour for BitSliced {
    fn format(&self) -> Format {
        self.format
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        netlist_products(Level::current(), &self.program, a, b, products);
    }

    fn sums(&self, level: Level, data: &[i64], matrix: Matrix, totals: &mut Totals) {
        netlist_sums(level, &self.program, data, matrix, totals);
    }
}

impl Design {
    /// The design that `circuit` is: its gates give both the products and the cost.
    pub(crate) fn from_circuit(name: String, circuit: Circuit) -> Self {
        let mut design = Self::from_model(name, Arc::new(BitSliced::new(&circuit)));
        design.hardware = Some(Arc::new(circuit));
        design
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::tangle;
    use crate::multiplier::{Stream, assert_sums_of};
    use crate::random::Random;

    /// The operand pairs in one of the kernel's blocks.
    const PAIRS: usize = 1024;

    fn circuits() -> Vec<Circuit> {
        let mut random = Random::new(1);
        let mut circuits = Vec::new();
        for (bits, bits_b, outputs) in
            [(2, 2, 1), (8, 4, 12), (16, 16, 33), (30, 3, 32), (32, 32, 72)]
        {
            for signed in [false, true] {
                let format = Format { bits, bits_b, signed };
                circuits.push(tangle(format, outputs, &mut random));
                circuits.extend(Design::exact(format).circuit());
            }
        }
        circuits
    }

    #[test]
    fn products_match_plain_simulation_at_every_level() {
        for circuit in circuits() {
            let Stream { a, b, .. } = Stream::uniform(circuit.format(), 2 * PAIRS + 77, 1);
            let (program, expected) = (circuit.program(), circuit.evaluate(&a, &b));
            for level in Level::available() {
                let mut products = vec![-1; a.len()];
                netlist_products(level, &program, &a, &b, &mut products);
                assert!(products == expected, "{} at {level:?}", circuit.format());
            }
        }
    }

    #[test]
    fn sums_match_plain_simulation_at_every_level() {
        for circuit in circuits() {
            let plain = |a: &[i64], b: &[i64]| circuit.evaluate(a, b);
            let design = Design::from_circuit("tangle".into(), circuit.clone());
            assert_sums_of(&design, &plain, &[0, 1, 300, PAIRS + 5]);
        }
    }
}
