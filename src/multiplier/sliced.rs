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
