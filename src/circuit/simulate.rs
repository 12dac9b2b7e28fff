//! The settled simulator: each gate is worked out once, in order, and takes no time.

use std::ops::{BitAnd, BitXor};

use super::cell::Bits;
use super::{Cell, Circuit};

/// 64 independent bits, or a vector of such words.
pub(crate) trait Packed:
    Bits + BitAnd<u64, Output = Self> + BitXor<u64, Output = Self>
{
}

impl<T: Bits + BitAnd<u64, Output = T> + BitXor<u64, Output = T>> Packed for T {}

/// What a gate does: one of our own cells, or one of a technology.
pub(crate) trait Logic: Copy {
    fn arity(self) -> usize;

    /// Sets each word of `output` from those of the `pins`, which are as long.
    fn evaluate<T: Packed>(self, output: &mut [T], pins: [&[T]; 4]);
}

impl Logic for Cell {
    #[inline(always)]
    fn arity(self) -> usize {
        Cell::arity(self)
    }

    #[inline(always)]
    fn evaluate<T: Packed>(self, output: &mut [T], [a, b, c, d]: [&[T]; 4]) {
        // A loop for each cell, so that each becomes vector code.
        macro_rules! each {
            ($($cell:ident)*) => { match self {
                $(Cell::$cell => for x in 0..output.len() {
                    output[x] = Cell::$cell.apply([a[x], b[x], c[x], d[x]]);
                })*
            } };
        }
        each!(Not And Or Nand Nor Xor Xnor AndNot OrNot Mux Ao21 Oa21 Aoi21 Oai21 Ao22 Oa22 Aoi22);
    }
}

impl<C: Logic> Circuit<C> {
    /// A place in memory for each net, and the number of places. One that nothing will read again
    /// is used again, which keeps long waveforms in the cache. Constants and inputs are at their own.
    pub(crate) fn slots(&self) -> (Vec<usize>, usize) {
        let mut last_readers = Vec::from_iter(0..self.net_count());
        for (net, gate) in self.gates() {
            gate.inputs().iter().for_each(|pin| last_readers[pin.index()] = net.index());
        }
        let (mut slots, mut count) = (Vec::from_iter(0..self.first_gate()), self.first_gate());
        let mut free = Vec::new();
        for (net, gate) in self.gates() {
            slots.push(free.pop().unwrap_or(count));
            count = count.max(slots[net.index()] + 1);
            for own in gate.inputs().iter().chain([&net]).filter(|own| !own.is_constant()) {
                if last_readers[own.index()] == net.index() {
                    last_readers[own.index()] = 0;
                    free.push(slots[own.index()]);
                }
            }
        }
        (slots, count)
    }

    /// Works out the gates' nets from the constants and inputs. Each net is `width` words of `nets`.
    #[inline(always)]
    pub(crate) fn settle<T: Packed>(&self, nets: &mut [T], width: usize) {
        for (net, gate) in self.gates() {
            let (earlier, later) = nets.split_at_mut(net.index() * width);
            let [a, b, c, d] = gate.pins;
            let row = |pin: usize| &earlier[pin * width..][..width];
            let pins = [row(a.index()), row(b.index()), row(c.index()), row(d.index())];
            gate.cell.evaluate(&mut later[..width], pins);
        }
    }
}
