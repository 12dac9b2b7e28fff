//! Approximate 4:2 compressors: four bits of a column in, a sum and a carry out.

use super::synthesis::Recipe;
use crate::circuit::{Builder, Cell, Net};

/// Each cell's `2 carry + sum` for `x4 x3 x2 x1` from 0000 to 1111.
pub(super) const CELLS: [(&str, &str); 13] = [
    ("strollo", "0112 1222 1223 2333"),
    ("yang1", "0112 1223 1223 2333"),
    ("yang2", "0112 1223 1223 3333"),
    ("yang3", "0112 1223 1223 3223"),
    ("lin", "0112 1223 1223 2332"),
    ("ha", "0112 1223 1223 1223"),
    ("momeni", "1111 1223 1223 1333"),
    ("venka", "0112 1113 1113 2333"),
    ("dq1", "0101 0101 2323 2323"),
    ("dq3", "0110 1111 3333 2332"),
    ("dq4", "0112 1113 1113 2332"),
    ("ahma", "0111 1333 1333 1333"),
    ("sabetz", "1111 1313 1313 3333"),
];

/// The sum and the carry from `x1` to `x4`.
type Gates = dyn Fn(&mut Builder, [Net; 4]) -> (Net, Net);

/// The gates that papers give, but for the first four, which are ours.
const DRAWN: [(&str, &Gates); 13] = [
    ("yang1", &|gates, x @ [x1, x2, x3, x4]| {
        let (low, high) = (gates.or(x1, x2), gates.or(x3, x4));
        let (differ, pair) = (gates.xor(low, high), gates.gate(Cell::Ao22, &x));
        (gates.xor(differ, pair), gates.ao21(low, high, pair))
    }),
    ("yang2", &|gates, x @ [_, _, x3, x4]| {
        let (sum, carry) = with_high_pair(gates, x, Builder::or);
        (gates.ao21(x3, x4, sum), carry)
    }),
    ("yang3", &|gates, x| with_high_pair(gates, x, Builder::or)),
    ("lin", &|gates, x| with_high_pair(gates, x, Builder::xor)),
    ("strollo", &|gates, [x1, x2, x3, x4]| {
        let (either, third) = (gates.or(x1, x2), gates.ao21(x1, x2, x3));
        gates.full_adder(either, third, x4)
    }),
    ("ha", &|gates, [x1, x2, x3, x4]| {
        let either = gates.or(x3, x4);
        gates.full_adder(x1, x2, either)
    }),
    ("momeni", &|gates, x @ [x1, x2, x3, x4]| {
        let (low, high) = (gates.xnor(x1, x2), gates.xnor(x3, x4));
        (gates.or(low, high), gates.gate(Cell::Oa22, &x))
    }),
    ("venka", &|gates, x @ [x1, x2, x3, x4]| {
        let (odd, low, high) = (odd_pair(gates, x), gates.and(x1, x2), gates.and(x3, x4));
        (gates.ao21(low, high, odd), gates.or(low, high))
    }),
    ("dq1", &|_, [x1, _, _, x4]| (x1, x4)),
    ("dq3", &|gates, x| (odd_pair(gates, x), x[3])),
    ("dq4", &|gates, x| (odd_pair(gates, x), gates.gate(Cell::Ao22, &x))),
    ("ahma", &|gates, [x1, x2, x3, x4]| {
        let (low, high) = (gates.nor(x1, x2), gates.nor(x3, x4));
        (gates.nand(low, high), gates.nor(low, high))
    }),
    ("sabetz", &|gates, [x1, _, x3, x4]| {
        let either = gates.or(x1, x3);
        (Net::ONE, gates.ao22(x1, x3, either, x4))
    }),
];

/// Adds `x1`, `x2` and what `join` makes of the other two, which also carry if both are set.
fn with_high_pair(
    gates: &mut Builder,
    x @ [x1, x2, x3, x4]: [Net; 4],
    join: fn(&mut Builder, Net, Net) -> Net,
) -> (Net, Net) {
    let (low, high, pair) = (gates.xor(x1, x2), join(gates, x3, x4), gates.gate(Cell::Ao22, &x));
    (gates.xor(low, high), gates.ao21(low, high, pair))
}

fn odd_pair(gates: &mut Builder, [x1, x2, x3, x4]: [Net; 4]) -> Net {
    let (low, high) = (gates.xor(x1, x2), gates.xor(x3, x4));
    gates.or(low, high)
}

/// A truth table with two bits for each input, those for 0000 lowest.
#[derive(Clone, Copy)]
pub(super) struct Compressor(pub(super) u32);

impl Compressor {
    /// The truth tables of the sum and of the carry.
    fn outputs(self) -> [u16; 2] {
        [0, 1].map(|bit| {
            (0..16).map(|row| (self.0 >> (2 * row + bit) & 1) << row).sum::<u32>() as u16
        })
    }

    /// The gates of the named cell with this table; else the smallest that a search finds.
    pub(super) fn gates(self) -> Box<Gates> {
        let digits: String = (0..16).map(|row| (self.0 >> (2 * row) & 3).to_string()).collect();
        let named = CELLS.iter().find(|cell| cell.1.replace(' ', "") == digits);
        match DRAWN.iter().find(|drawn| named.is_some_and(|cell| cell.0 == drawn.0)) {
            Some(&(_, gates)) => Box::new(gates),
            None => {
                let recipe = Recipe::smallest(self.outputs());
                Box::new(move |gates, inputs| recipe.wire(gates, inputs))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::fixed::Format;
    use crate::random::Random;

    /// Checks the cell's outputs against `table`, and gives its area.
    fn checked_area(table: u32, cell: impl Fn(&mut Builder, [Net; 4]) -> (Net, Net)) -> f64 {
        let circuit = Builder::new(Format::unsigned(2))
            .build(|gates, a, b| <[Net; 2]>::from(cell(gates, [a[0], a[1], b[0], b[1]])).into());
        let (a, b): (Vec<_>, Vec<_>) = (0..16).map(|row| (row & 3, row >> 2)).unzip();
        let expected: Vec<_> = (0..16).map(|row| i128::from(table >> (2 * row) & 3)).collect();
        assert_eq!(circuit.evaluate(&a, &b), expected);
        circuit.gates().map(|(_, gate)| gate.cell.area()).sum()
    }

    #[test]
    fn drawn_gates_have_their_tables_and_a_search_comes_near_them() {
        for (name, digits) in CELLS {
            let reversed: String = digits.chars().rev().filter(|&c| c != ' ').collect();
            let cell = Compressor(u32::from_str_radix(&reversed, 4).unwrap());
            let drawn = checked_area(cell.0, cell.gates());
            if ["yang1", "yang2", "yang3", "lin"].contains(&name) {
                let recipe = Recipe::smallest(cell.outputs());
                let found = checked_area(cell.0, |gates, inputs| recipe.wire(gates, inputs));
                assert!(found <= 1.3 * drawn, "{name}: {found} for {drawn}");
            }
        }
    }

    #[test]
    fn any_table_gets_gates() {
        let mut random = Random::new(1);
        let drawn = [(); 2].map(|()| random.below(1 << 32) as u32);
        for table in drawn.into_iter().chain([0, u32::MAX, 0x3333_3333]) {
            checked_area(table, Compressor(table).gates());
        }
    }
}
