//! A cost from what the evaluator measures, fitted to real prices of the task's own circuits.
//!
//! So the search needs to know nothing of the cost that it lowers, nor of the cells.

use super::evaluator::Reading;
use crate::circuit::{Circuit, Net};

const FEATURES: usize = 7;

/// Of a circuit: its area, depth, operand registers and accumulator's bits, and a constant.
#[derive(Clone, Copy)]
pub(super) struct Shape([f64; FEATURES - 2]);

#[derive(Clone, Copy)]
pub(super) struct Proxy([f64; FEATURES]);

impl Shape {
    pub(super) fn of(circuit: &Circuit) -> Self {
        let (a, b) = circuit.inputs();
        let read = circuit.gates().flat_map(|(_, gate)| gate.inputs()).chain(circuit.outputs());
        let ports = a[0].index()..=b[b.len() - 1].index();
        let read = read
            .filter(|net| ports.contains(&net.index()))
            .fold(0u128, |all, net| all | 1 << net.index());
        let zeros = circuit.outputs().iter().take_while(|&&net| net == Net::ZERO).count();
        let columns = (a.len() + b.len()).saturating_sub(zeros);
        Self([
            circuit.area(),
            circuit.depth().into(),
            read.count_ones().into(),
            columns as f64,
            1.0,
        ])
    }

    fn with(self, reading: &Reading) -> [f64; FEATURES] {
        let [area, depth, ports, columns, one] = self.0;
        [reading.switching, area, depth, reading.output_changes, ports, columns, one]
    }
}

impl Proxy {
    /// The weights, none negative, with the least squared relative error, one at a time.
    pub(super) fn fitted(priced: &[(Shape, Reading, f64)]) -> Self {
        const ROUNDS: usize = 5000;
        let priced = priced.iter().filter(|(_, _, cost)| *cost > 0.0);
        let rows = Vec::from_iter(
            priced.map(|(shape, reading, cost)| shape.with(reading).map(|x| x / cost)),
        );
        let (mut weights, mut residuals) = ([0.0; FEATURES], vec![1.0; rows.len()]);
        for feature in (0..FEATURES).cycle().take(ROUNDS * FEATURES) {
            let column = || rows.iter().map(|row| row[feature]);
            let along: f64 = column().zip(&residuals).map(|(x, residual)| x * residual).sum();
            let size: f64 = column().map(|x| x * x).sum();
            let step = if size > 0.0 { (along / size).max(-weights[feature]) } else { 0.0 };
            weights[feature] += step;
            residuals.iter_mut().zip(column()).for_each(|(residual, x)| *residual -= step * x);
        }
        Self(weights)
    }

    pub(super) fn cost(&self, shape: Shape, reading: &Reading) -> f64 {
        self.part(shape, reading, FEATURES)
    }

    /// The part of the cost that single gates change.
    pub(super) fn of_gates(&self, shape: Shape, reading: &Reading) -> f64 {
        self.part(shape, reading, 3)
    }

    fn part(&self, shape: Shape, reading: &Reading, features: usize) -> f64 {
        let terms = shape.with(reading).into_iter().zip(self.0).take(features);
        terms.map(|(x, weight)| x * weight).sum::<f64>().max(f64::MIN_POSITIVE)
    }
}
