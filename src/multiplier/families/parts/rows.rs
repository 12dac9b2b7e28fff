//! Textbook reduction, a whole row at a time, for designs whose topology is the point.
//!
//! Every row is as wide as the product, with zeros where it is empty.

use crate::circuit::Cell;
use crate::multiplier::families::prelude::*;

pub(crate) type Row = Vec<Net>;

/// A way to reduce rows to two: the sums, then the carries.
pub(crate) type Reduction = fn(&mut Builder, Vec<Row>) -> Vec<Row>;

/// `word` from `column` up, in a row of `width` bits.
pub(crate) fn placed(word: &[Net], column: usize, width: usize) -> Row {
    resized(&[&vec![Net::ZERO; column], word].concat(), width, false)
}

/// Rows in which row `k` has the `k`-th bit of each column.
pub(crate) fn from_columns(columns: &[Vec<Net>]) -> Vec<Row> {
    let height = columns.iter().map(Vec::len).max().unwrap_or(0);
    (0..height).map(|k| columns.iter().map(|column| bit_of(column, k)).collect()).collect()
}

/// Each row is added to the sums and carries of those before it.
pub(crate) fn chain(gates: &mut Builder, rows: Vec<Row>) -> Vec<Row> {
    rows.into_iter().fold(Vec::new(), |mut so_far, row| {
        so_far.push(row);
        compress(gates, &so_far)
    })
}

/// Wallace's tree of full adders.
pub(crate) fn tree_3_to_2(gates: &mut Builder, rows: Vec<Row>) -> Vec<Row> {
    tree(gates, rows, 3)
}

/// A tree of (4:2) cells.
pub(crate) fn tree_4_to_2(gates: &mut Builder, rows: Vec<Row>) -> Vec<Row> {
    tree(gates, rows, 4)
}

fn tree(gates: &mut Builder, mut rows: Vec<Row>, group: usize) -> Vec<Row> {
    while rows.len() > 2 {
        rows = rows.chunks(group).flat_map(|group| compress(gates, group)).collect();
    }
    rows
}

/// Reduces three or four rows to two. Fewer pass through.
pub(crate) fn compress(gates: &mut Builder, rows: &[Row]) -> Vec<Row> {
    let columns = 0..rows[0].len();
    let mut sideways = Net::ZERO;
    let (sums, carries): (Row, Row) = match rows {
        [a, b, c] => columns.map(|i| gates.full_adder(a[i], b[i], c[i])).unzip(),
        [a, b, c, d] => (columns.map(|i| [a[i], b[i], c[i], d[i]]))
            .map(|bits| cell_4_to_2(gates, bits, &mut sideways))
            .unzip(),
        _ => return rows.to_vec(),
    };
    vec![sums, placed(&carries, 1, carries.len())]
}

/// The sum and the carry. The sideways carry out does not depend on the one in.
fn cell_4_to_2(gates: &mut Builder, bits: [Net; 4], sideways: &mut Net) -> (Net, Net) {
    let [a, b, c, d] = bits;
    let carry_in = std::mem::replace(sideways, gates.gate(Cell::Oa22, &bits));
    let (left, right) = (gates.xor(a, b), gates.xor(c, d));
    let (odd, pair) = (gates.xor(left, right), gates.ao22(a, b, c, d));
    (gates.xor(odd, carry_in), gates.mux(odd, carry_in, pair))
}

/// The sum of `rows`, reduced to two and added by a Kogge-Stone adder.
pub(crate) fn sum(gates: &mut Builder, rows: Vec<Row>, reduce: Reduction) -> Row {
    let rows = reduce(gates, rows);
    gates.add_kogge_stone(&rows[0], &rows[1], Net::ZERO)
}

/// The mean toggles, at zero delay, of just the gates behind the nets that `part` returns.
pub(crate) fn toggles_of(
    format: Format,
    stream: &Stream,
    part: impl FnOnce(&mut Builder, &[Net], &[Net]) -> Vec<Net>,
) -> f64 {
    let circuit = Builder::literal(format).build(part);
    circuit.switching(&stream.a, &stream.b, crate::circuit::Delay::Zero).toggles
}

/// The sum of `items` in a binary tree of neighbours. An odd last item waits for the next level.
pub(crate) fn sum_of_neighbours<T: Clone>(
    mut items: Vec<T>,
    mut add: impl FnMut(&T, &T) -> T,
) -> T {
    while items.len() > 1 {
        let sum = |pair: &[T]| if let [x, y] = pair { add(x, y) } else { pair[0].clone() };
        items = items.chunks(2).map(sum).collect();
    }
    items.remove(0)
}
