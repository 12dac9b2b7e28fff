//! The rows of a `.names` to gates.

use crate::circuit::{Builder, Cell, Net};
use crate::exchange::netlist::cells::chain;

/// The truth tables of four inputs, of which the first changes fastest.
const INPUT_TABLES: [u16; 4] = [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00];

/// A net that has `value` where a row matches `inputs`, and the other value elsewhere.
pub(super) fn wire(gates: &mut Builder, inputs: &[Net], rows: &[&[u8]], value: bool) -> Net {
    if inputs.len() <= INPUT_TABLES.len() {
        let term = |row: &&[u8]| {
            literals(row, &INPUT_TABLES)
                .fold(u16::MAX, |all, (table, is_set)| all & if is_set { table } else { !table })
        };
        let table = rows.iter().map(term).fold(0, |any, term| any | term);
        return from_table(gates, if value { table } else { !table }, inputs);
    }
    let mut terms = vec![Net::ZERO];
    for row in rows {
        let mut factors = vec![Net::ONE];
        factors.extend(
            literals(row, inputs).map(|(net, is_set)| if is_set { net } else { gates.not(net) }),
        );
        terms.push(chain(gates, Cell::And, Cell::And, &factors));
    }
    chain(gates, Cell::Or, if value { Cell::Or } else { Cell::Nor }, &terms)
}

/// The inputs that a row cares about, each with the value that it wants.
fn literals<'a, T: Copy>(row: &'a [u8], inputs: &'a [T]) -> impl Iterator<Item = (T, bool)> + 'a {
    inputs
        .iter()
        .zip(row)
        .filter(|(_, symbol)| **symbol != b'-')
        .map(|(&input, &symbol)| (input, symbol == b'1'))
}

/// One cell if one fits. Adders are spotted, as their sums of products would overstate the cost.
fn from_table(gates: &mut Builder, table: u16, inputs: &[Net]) -> Net {
    const MAJORITY: u16 = 0xE8E8;
    if table == 0 || table == u16::MAX {
        return Net::constant(table != 0);
    }
    if let Some(input) = INPUT_TABLES.iter().position(|own| *own == table) {
        return inputs[input];
    }
    if let Some(net) = gates.gate_with_table(table, inputs) {
        return net;
    }
    if table == MAJORITY {
        return gates.full_adder(inputs[0], inputs[1], inputs[2]).1;
    }
    // Splits on the last input, so that the two halves do not depend on it.
    let (&last, rest) = inputs.split_last().expect("a table without inputs is constant");
    let (own, span) = (INPUT_TABLES[rest.len()], 1 << rest.len());
    let (set, clear) = (table & own | (table & own) >> span, table & !own | (table & !own) << span);
    let if_clear = from_table(gates, clear, rest);
    if set == clear {
        if_clear
    } else if set == !clear {
        gates.xor(if_clear, last)
    } else {
        let if_set = from_table(gates, set, rest);
        gates.mux(last, if_set, if_clear)
    }
}
