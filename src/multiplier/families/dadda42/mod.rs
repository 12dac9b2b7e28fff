//! A Dadda tree of 4:2 compressors, which are approximate in the low columns.
//!
//! Each stage halves the height. From the lowest column up, it places the largest cells that do
//! not undershoot, on the column's first bits. The next stage sees their sums and the incoming
//! carries in turn, and then the bits that no cell took.

mod cell;
mod synthesis;

use self::cell::{CELLS, Compressor};
use super::parts::and_array;
use super::prelude::*;

const CELL: Parameter = Parameter {
    key: "cell",
    meaning: "the compressor; digits are 2 carry + sum for x4 x3 x2 x1 = 0000 to 1111",
    values: |_| Values::TruthTables(&CELLS),
};

pub(super) const DADDA42: Family = Family {
    name: "dadda42",
    summary: "Dadda tree of approximate 4:2 compressors",
    source: "Momeni et al., 2015; Strollo et al., 2020",
    reading: "cols = n is Strollo's C-N, and 2n is C-FULL. The pins are in Momeni's order. Strollo \
              orders each cell's pins by probability, in a way that we could not find, and that \
              matters for every cell but `yang1` and `lin`. These are the cells alone, without \
              their papers' cut columns or error recovery. The gates of the `yang` cells \
              and of `lin` are ours. Widths that are no power of two are our \
              extension. With `momeni` and `sabetz`, a zero operand does not give 0.",
    kind: Kind::Cells,
    widths: Range::ANY_WIDTH,
    widths_b: None,
    parameters: &[
        CELL,
        Parameter {
            key: "cols",
            meaning: "low columns with approximate cells",
            values: |arguments| Range::new(0, 2 * arguments.bits).default(arguments.bits),
        },
    ],
    build: |arguments| Ok(blueprint(arguments, arguments.get("cols"), false)),
};

pub(super) const DADDA42_S: Family = Family {
    name: "dadda42-s",
    summary: "Baugh-Wooley with approximate 4:2 compressors",
    source: "Strollo et al., 2020",
    reading: "The n low columns are those of `dadda42`. It gives the printed errors with `yang1`. \
              With `strollo`, whose pin order we could not find, its NMED at 8 bits is half as \
              large again as in print.",
    parameters: &[CELL],
    build: |arguments| Ok(blueprint(arguments, arguments.bits, true)),
    ..DADDA42
};

fn blueprint(arguments: &Arguments, columns: u32, signed: bool) -> Blueprint {
    let cell = Compressor(arguments.get("cell"));
    Blueprint::gates(arguments.format(signed), Tree { cell, columns: columns as usize, signed })
}

struct Tree {
    cell: Compressor,
    /// The low columns that have the cell. The others are summed exactly.
    columns: usize,
    signed: bool,
}

/// Lowers `columns` to two bits each with `add`, which gives the sum and carry of 2 to 4 bits.
/// A further column holds the carries out of the last.
fn reduce<T: Copy>(
    mut columns: Vec<Vec<T>>,
    n: usize,
    mut add: impl FnMut(&[T]) -> (T, T),
) -> Vec<Vec<T>> {
    let mut carries_out = Vec::new();
    for height in (1..=(n - 1).ilog2()).rev().map(|level| 1 << level) {
        let mut incoming = Vec::new();
        for column in &mut columns {
            let mut excess = (column.len() + incoming.len()).saturating_sub(height);
            let (mut rest, mut cells) = (&column[..], Vec::new());
            while excess > 0 {
                let (taken, later) = rest.split_at(excess.min(3) + 1);
                cells.push(add(taken));
                (rest, excess) = (later, excess + 1 - taken.len());
            }
            let in_turn = (0..cells.len().max(incoming.len()))
                .flat_map(|i| [cells.get(i).map(|cell| cell.0), incoming.get(i).copied()]);
            *column = in_turn.flatten().chain(rest.iter().copied()).collect();
            incoming = cells.iter().map(|cell| cell.1).collect();
        }
        carries_out.extend(incoming);
    }
    columns.push(carries_out);
    columns
}

impl Structure for Tree {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let mut heap = and_array::heap(gates, a, b, self.signed);
        let low = (0..self.columns).map(|column| heap.column(column).to_vec()).collect();
        let compress = self.cell.gates();
        let low = reduce(low, a.len(), |bits| match *bits {
            [x4, x3, x2, x1] => compress(gates, [x1, x2, x3, x4]),
            _ => gates.full_adder(bits[0], bits[1], bit_of(bits, 2)),
        });
        heap.truncate(self.columns);
        for (column, bits) in low.into_iter().enumerate() {
            bits.into_iter().for_each(|bit| heap.add_bit(column, bit));
        }
        heap.sum(gates)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_compressors_number_as_in_strollo_s_trees() {
        let count = |n: usize, columns: usize| {
            let column = |i: usize| vec![(); (i + 1).min(2 * n - 1 - i)];
            let mut compressors = 0;
            super::reduce((0..columns).map(column).collect(), n, |bits| {
                compressors += usize::from(bits.len() == 4);
                ((), ())
            });
            compressors
        };
        assert_eq!([count(8, 8), count(8, 16), count(16, 16), count(16, 32)], [9, 17, 49, 97]);
    }
}
