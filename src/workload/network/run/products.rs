//! Every product that a layer can ask of a design, as tables of 16-bit entries.
//!
//! Codes take 256 values however wide the ports are, so any design runs from tables. Each row is
//! stored less its least value, and without the low bits that are zero throughout. What is left
//! nearly always fits one table for an 8-bit design, and one or two for a 16-bit design.

use std::collections::BTreeMap;

use super::operands::OperandMaps;
use super::recovery;
use crate::arith::kernel::ProductTable;
use crate::multiplier::Design;
use crate::workload::network::integer::layer::Layer;

/// All that the tables of a design depend on, so that layers can share them.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Key {
    pub(crate) maps: OperandMaps,
    pub(crate) input_zero: u8,
    pub(crate) weight_zeros: Vec<u8>,
}

impl Key {
    pub(crate) fn new(layer: &Layer, maps: OperandMaps) -> Self {
        Self { maps, input_zero: layer.input_zero, weight_zeros: layer.weight_zeros() }
    }

    /// The set of 256 rows for the weights that have `zero` as their zero point.
    pub(crate) fn set_of_rows(&self, zero: u8) -> u8 {
        self.weight_zeros.partition_point(|&other| other < zero) as u8
    }
}

/// A design's products for the layers that share a [`Key`], with a row for each weight.
pub(crate) struct TableBuilder {
    key: Key,
    /// The operand for each code of the data.
    data: Vec<i64>,
    /// For each row, the weight's operand and the one that stands in for it.
    weights: Vec<[i64; 2]>,
    by_operand: BTreeMap<i64, Vec<i128>>,
}

/// A term of a layer's sum is `floors[row] + (entry << zero_bits)`, in units of `2^-point`.
pub(crate) struct Tables {
    pub(crate) key: Key,
    /// The entries, 16 bits at a time from the lowest.
    pub(crate) planes: Vec<ProductTable>,
    pub(crate) floors: Vec<i128>,
    pub(crate) zero_bits: u32,
    pub(crate) point: u32,
    /// What the ports get: for each code of the data, and for each row.
    pub(crate) operands: [Vec<i64>; 2],
}

impl TableBuilder {
    pub(crate) fn new(design: &Design, key: Key, replaces_weights: bool) -> Self {
        let OperandMaps { data: data_map, weights: weight_map } = key.maps;
        let data: Vec<_> =
            (0..=255).map(|code| data_map.activation(code, key.input_zero)).collect();
        let operands_for = |&zero| (0..=255).map(move |code| weight_map.weight(code, zero));
        let operands: Vec<_> = key.weight_zeros.iter().flat_map(operands_for).collect();
        let mut by_operand = BTreeMap::new();
        for &operand in &operands {
            by_operand.entry(operand).or_insert_with(|| design.row(&data, operand));
        }
        let stand_ins = replaces_weights.then(|| recovery::stand_ins(&data, &by_operand));
        let pair = |own| [own, stand_ins.as_ref().map_or(own, |stand_ins| stand_ins[&own])];
        Self { key, weights: operands.into_iter().map(pair).collect(), data, by_operand }
    }

    /// Each product minus the exact one, by row and in units of the layer's sum.
    pub(crate) fn errors(&self) -> Vec<Vec<f64>> {
        let unit = 0.5f64.powi(self.key.maps.shift());
        let of_row = |&[own, stand_in]: &[i64; 2]| {
            let error = |(product, &a)| (product - i128::from(a) * i128::from(own)) as f64 * unit;
            self.by_operand[&stand_in].iter().zip(&self.data).map(error).collect()
        };
        self.weights.iter().map(of_row).collect()
    }

    fn point(&self) -> u32 {
        self.key.maps.shift().max(0) as u32
    }

    /// A row's products, less the one zero-point term that depends on the data.
    fn terms(&self, row: usize) -> [i128; 256] {
        let Key { maps, input_zero, weight_zeros } = &self.key;
        let (products, zero) = (&self.by_operand[&self.weights[row][1]], weight_zeros[row / 256]);
        let slope = i128::from(i64::from(zero) - maps.weights.origin(zero)) << self.point();
        let origin = i128::from(maps.data.origin(*input_zero));
        let widening = 1 << (-maps.shift()).max(0);
        std::array::from_fn(|code| products[code] * widening - slope * (code as i128 - origin))
    }

    pub(crate) fn tables(&self) -> Tables {
        let (mut floors, mut bits_in_use) = (Vec::new(), 0);
        for row in 0..self.weights.len() {
            let terms = self.terms(row);
            let floor = terms.into_iter().fold(i128::MAX, i128::min);
            bits_in_use = terms.iter().fold(bits_in_use, |bits, term| bits | (term - floor));
            floors.push(floor);
        }
        let zero_bits = bits_in_use.trailing_zeros().min(self.point());
        let width = 128 - (bits_in_use >> zero_bits).leading_zeros();
        let mut planes = vec![Vec::new(); width.div_ceil(16).max(1) as usize];
        for (row, floor) in floors.iter().enumerate() {
            let terms = self.terms(row);
            for (plane, low_bit) in planes.iter_mut().zip((zero_bits..).step_by(16)) {
                plane.push(terms.map(|term| ((term - floor) >> low_bit) as u16));
            }
        }
        Tables {
            key: self.key.clone(),
            planes: planes.into_iter().map(ProductTable::new).collect(),
            floors,
            zero_bits,
            point: self.point(),
            operands: [self.data.clone(), self.weights.iter().map(|pair| pair[1]).collect()],
        }
    }
}
