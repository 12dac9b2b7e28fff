//! Verilog's operators on words of one width, each a list of nets from bit 0 up.

use super::syntax::{Expression, Form};
use crate::circuit::{Builder, Cell, Heap, Net, resized};
use crate::exchange::fault::{Fault, Outcome};
use crate::exchange::netlist::Netlist;
use crate::multiplier::exact_product;

/// A bit heap keeps its constant in 128 bits, which leaves room for this many columns.
const MOST_COLUMNS: usize = 100;

/// A bound on the gates that one bit costs in a sum.
const GATES_PER_BIT: usize = 6;

/// The value of a word, if it is constant and fits.
pub(super) fn integer(word: &[Net], signed: bool) -> Option<i128> {
    let top = -i128::from(signed && word.last() == Some(&Net::ONE));
    word.iter().try_rfold(top, |value, &bit| {
        bit.is_constant().then_some(value.checked_mul(2)? + i128::from(bit == Net::ONE))
    })
}

pub(super) fn nets_of(value: i128, width: usize) -> Vec<Net> {
    (0..width).map(|bit| Net::constant(value >> bit.min(127) & 1 == 1)).collect()
}

/// The largest cell at the root of a bitwise expression, with its inputs.
///
/// So `~(a & b | c)` costs one gate, as it does in a built-in design.
pub(super) fn as_cell<'e, 'a>(
    expression: &'e Expression<'a>,
) -> Option<(Cell, Vec<&'e Expression<'a>>)> {
    let operands = &expression.operands;
    let (dual, [plain, negated, three, four]) = match expression.form {
        Form::Unary("~") => {
            let inner = matches!(operands[0].form, Form::Binary(_)).then(|| as_cell(&operands[0]));
            let inverse =
                inner.flatten().and_then(|(cell, inputs)| Some((cell.inverse()?, inputs)));
            return inverse.or_else(|| Some((Cell::Not, vec![&operands[0]])));
        }
        Form::Binary("^") => return Some((Cell::Xor, operands.iter().collect())),
        Form::Binary("~^" | "^~") => return Some((Cell::Xnor, operands.iter().collect())),
        Form::Binary("&") => ("|", [Cell::And, Cell::AndNot, Cell::Oa21, Cell::Oa22]),
        Form::Binary("|") => ("&", [Cell::Or, Cell::OrNot, Cell::Ao21, Cell::Ao22]),
        _ => return None,
    };
    let (x, y) = (&operands[0], &operands[1]);
    let parts = |operand: &'e Expression<'a>| match operand.form {
        Form::Binary(operator) if operator == dual => &operand.operands[..],
        Form::Unary("~") => &operand.operands[..],
        _ => &[],
    };
    Some(match (parts(x), parts(y)) {
        ([a, b], [c, d]) => (four, vec![a, b, c, d]),
        ([a, b], _) => (three, vec![a, b, y]),
        (_, [a, b]) => (three, vec![a, b, x]),
        (_, [b]) => (negated, vec![x, b]),
        ([b], _) => (negated, vec![y, b]),
        _ => (plain, vec![x, y]),
    })
}

pub(super) fn bitwise(gates: &mut Builder, cell: Cell, inputs: &[Vec<Net>]) -> Vec<Net> {
    let pins = |bit: usize| inputs.iter().map(|word| word[bit]).collect::<Vec<_>>();
    (0..inputs[0].len()).map(|bit| gates.gate(cell, &pins(bit))).collect()
}

pub(super) fn sum(netlist: &mut Netlist, terms: &[Vec<Net>], line: usize) -> Outcome<Vec<Net>> {
    let width = terms[0].len();
    netlist.spend(GATES_PER_BIT * width * terms.len(), line)?;
    let gates = &mut netlist.draft.gates;
    if width > MOST_COLUMNS {
        let add = |total: Vec<Net>, term: &Vec<Net>| gates.add(&total, term, Net::ZERO, width);
        return Ok(terms.iter().fold(Vec::new(), add));
    }
    let mut heap = Heap::new(width);
    terms.iter().for_each(|term| heap.add_word(0, term));
    Ok(heap.sum(gates))
}

/// Subtraction, multiplication, division or remainder.
pub(super) fn arithmetic(
    netlist: &mut Netlist,
    operator: &str,
    [x, y]: [&[Net]; 2],
    signed: bool,
    line: usize,
) -> Outcome<Vec<Net>> {
    let width = x.len();
    if operator == "-" {
        netlist.spend(2 * GATES_PER_BIT * width, line)?;
        let gates = &mut netlist.draft.gates;
        let inverse = gates.invert_if(Net::ONE, y);
        return Ok(gates.add(x, &inverse, Net::ONE, width));
    }
    if operator == "*" {
        // The low bits of a product do not depend on signedness, so take the reading with fewer gates.
        let signed = [x, y].iter().any(|word| word.last() != Some(&Net::ZERO));
        let [x, y] = [x, y].map(|word| unextended(word, signed));
        if x.len() + y.len() > MOST_COLUMNS {
            return Err(Fault::beyond(line, format!("a product of over {MOST_COLUMNS} bits")));
        }
        netlist.spend(GATES_PER_BIT * x.len() * y.len(), line)?;
        return Ok(resized(&exact_product(&mut netlist.draft.gates, x, y, signed), width, signed));
    }
    let Some((x, y)) = integer(x, signed).zip(integer(y, signed)) else {
        return Err(Fault::beyond(line, format!("'{operator}' on anything but constants")));
    };
    let result = if operator == "/" { x.checked_div(y) } else { x.checked_rem(y) };
    Ok(nets_of(result.ok_or_else(|| Fault::at(line, "division by zero"))?, width))
}

/// `word` without the top bits that only repeat its sign, or are zero.
fn unextended(mut word: &[Net], signed: bool) -> &[Net] {
    while let [.., below, top] = *word
        && top == if signed { below } else { Net::ZERO }
    {
        word = &word[..word.len() - 1];
    }
    word
}

pub(super) fn shifted(
    gates: &mut Builder,
    operator: &str,
    mut word: Vec<Net>,
    amount: &[Net],
    signed: bool,
) -> Vec<Net> {
    let width = word.len();
    let fill = if operator == ">>>" && signed { word[width - 1] } else { Net::ZERO };
    // Any of the amount's high bits moves everything out.
    let (low, high) = amount.split_at(amount.len().min(width.next_power_of_two().ilog2() as usize));
    let stages = low.iter().copied().chain([gates.any(high)]).enumerate();
    for (level, select) in stages.filter(|(_, select)| *select != Net::ZERO) {
        let from = |i: usize| match operator {
            "<<" | "<<<" => i.checked_sub(1 << level).map(|from| word[from]),
            _ => word.get(i + (1 << level)).copied(),
        };
        word = (0..width).map(|i| gates.mux(select, from(i).unwrap_or(fill), word[i])).collect();
    }
    word
}

pub(super) fn compared(
    gates: &mut Builder,
    operator: &str,
    mut words: [Vec<Net>; 2],
    signed: bool,
) -> Net {
    let holds = if operator.starts_with(['=', '!']) {
        let differences = bitwise(gates, Cell::Xor, &words);
        gates.any(&differences)
    } else {
        if matches!(operator, ">" | "<=") {
            words.reverse();
        }
        // The first is less if the difference, one bit wider, is negative.
        let [x, y] = words.map(|word| resized(&word, word.len() + 1, signed));
        let inverse = gates.invert_if(Net::ONE, &y);
        gates.add(&x, &inverse, Net::ONE, x.len())[x.len() - 1]
    };
    if matches!(operator, "==" | "===" | "<=" | ">=") { gates.not(holds) } else { holds }
}
