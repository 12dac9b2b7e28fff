//! Verilog's operators on words of one width, each a list of nets from bit 0 up.

use super::syntax::{Expression, Form};
use crate::circuit::{Builder, Cell, Heap, Net, resized};
use crate::exchange::fault::Outcome;
use crate::exchange::netlist::{Gap, Netlist};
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
    let add = |total: i128, term: &Vec<Net>| total.checked_add(integer(term, true)?);
    if let Some(total) = terms.iter().try_fold(0, add) {
        return Ok(nets_of(total, width));
    }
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
    let constant = integer(x, signed).zip(integer(y, signed)).and_then(|(x, y)| match operator {
        "-" => x.checked_sub(y),
        "*" => x.checked_mul(y),
        "/" => x.checked_div(y),
        _ => x.checked_rem(y),
    });
    match operator {
        _ if constant.is_some() => Ok(nets_of(constant.unwrap_or_default(), width)),
        "-" => {
            netlist.spend(2 * GATES_PER_BIT * width, line)?;
            Ok(difference(&mut netlist.draft.gates, x, y, width))
        }
        "*" => product(netlist, [x, y], line),
        _ => divided(netlist, operator, [x, y], signed, line),
    }
}

fn difference(gates: &mut Builder, x: &[Net], y: &[Net], width: usize) -> Vec<Net> {
    let inverse = gates.invert_if(Net::ONE, &resized(y, width, false));
    gates.add(x, &inverse, Net::ONE, width)
}

fn product(netlist: &mut Netlist, words: [&[Net]; 2], line: usize) -> Outcome<Vec<Net>> {
    // The low bits of a product do not depend on signedness, so take the reading with fewer gates.
    let (width, signed) = (words[0].len(), words.iter().any(|x| x.last() != Some(&Net::ZERO)));
    let [x, y] = words.map(|word| unextended(word, signed));
    if x.len() + y.len() <= MOST_COLUMNS {
        netlist.spend(GATES_PER_BIT * x.len() * y.len(), line)?;
        return Ok(resized(&exact_product(&mut netlist.draft.gates, x, y, signed), width, signed));
    }
    netlist.spend(width.saturating_mul(width), line)?;
    let row = |(shift, &bit)| {
        let moved = [&vec![Net::ZERO; shift], &words[0][..width - shift]].concat();
        netlist.draft.gates.keep_if(bit, &moved)
    };
    let rows: Vec<_> = words[1].iter().enumerate().map(row).collect();
    sum(netlist, &rows, line)
}

/// By restoring division of the magnitudes. A divisor of zero gives x.
fn divided(
    netlist: &mut Netlist,
    operator: &str,
    words: [&[Net]; 2],
    signed: bool,
    line: usize,
) -> Outcome<Vec<Net>> {
    let (width, unknown) = (words[0].len(), netlist.gap(Gap::Unknown, None, line)?);
    let signs = words.map(|word| if signed { word[width - 1] } else { Net::ZERO });
    let [x, y] = [0, 1].map(|i| {
        let word = unextended(words[i], signed);
        netlist.draft.gates.negate_if(signs[i], word)
    });
    let shift = integer(&y, false).filter(|y| y.count_ones() == 1).map(i128::trailing_zeros);
    netlist.spend((2 * GATES_PER_BIT * x.len()).saturating_mul(y.len()), line)?;
    let gates = &mut netlist.draft.gates;
    let (mut quotient, mut rest) = (Vec::new(), Vec::new());
    if let Some(shift) = shift {
        let (low, high) = x.split_at(x.len().min(shift as usize));
        (quotient, rest) = (high.to_vec(), low.to_vec());
    } else {
        for &bit in x.iter().rev() {
            rest.insert(0, bit);
            let less = difference(gates, &rest, &y, y.len() + 2);
            let is_short = less[y.len() + 1];
            quotient.insert(0, gates.not(is_short));
            let kept = rest.iter().zip(less).take(y.len());
            rest = kept.map(|(&old, new)| gates.mux(is_short, old, new)).collect();
        }
    }
    let (sign, size) =
        if operator == "/" { (gates.xor(signs[0], signs[1]), quotient) } else { (signs[0], rest) };
    let (result, is_defined) =
        (gates.negate_if(sign, &resized(&size, width, false)), gates.any(&y));
    Ok(result.into_iter().map(|bit| gates.mux(is_defined, bit, unknown)).collect())
}

/// By squaring. Each word comes with whether it is signed.
pub(super) fn power(
    netlist: &mut Netlist,
    [(base, base_is_signed), (exponent, is_signed)]: [(&[Net], bool); 2],
    line: usize,
) -> Outcome<Vec<Net>> {
    let (width, mut square) = (base.len(), base.to_vec());
    let mut result = nets_of(1, width);
    for (place, &bit) in unextended(exponent, false).iter().enumerate() {
        netlist.spend(width, line)?;
        if place > 0 {
            square = arithmetic(netlist, "*", [&square, &square], false, line)?;
        }
        if bit != Net::ZERO {
            let more = arithmetic(netlist, "*", [&result, &square], false, line)?;
            result =
                bitwise(&mut netlist.draft.gates, Cell::Mux, &[vec![bit; width], more, result]);
        }
    }
    let Some(&is_negative) = exponent.last().filter(|&&top| is_signed && top != Net::ZERO) else {
        return Ok(result);
    };
    // A negative power is right as it is for 1 and -1, x for 0, and 0 for the rest.
    let (unknown, gates) = (netlist.gap(Gap::Unknown, None, line)?, &mut netlist.draft.gates);
    let [one, minus_one, zero] = [1, if base_is_signed { -1 } else { 1 }, 0]
        .map(|value| compared(gates, "==", [base.to_vec(), nets_of(value, width)], false));
    let (is_unit, rest) = (gates.or(one, minus_one), gates.and(zero, unknown));
    let is_lost = gates.and_not(is_negative, is_unit);
    Ok(result.into_iter().map(|bit| gates.mux(is_lost, rest, bit)).collect())
}

/// `$clog2`: the place of the leading one of twice `word` less one, or 0 for 0.
pub(super) fn ceiling_log2(netlist: &mut Netlist, word: &[Net], line: usize) -> Outcome<Vec<Net>> {
    netlist.spend(4 * GATES_PER_BIT * word.len(), line)?;
    let gates = &mut netlist.draft.gates;
    let less = difference(gates, &[&[Net::ZERO], word].concat(), &[Net::ONE], word.len() + 1);
    let (leading, is_some) = (gates.leading_one(&less).0, gates.any(word));
    let place = gates.encode(&leading);
    Ok(resized(&gates.keep_if(is_some, &place), 32, false))
}

/// `word` without the top bits that only repeat its sign, or are zero.
pub(super) fn unextended(mut word: &[Net], signed: bool) -> &[Net] {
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
    if let [Some(x), Some(y)] = [0, 1].map(|i| integer(&words[i], signed)) {
        let symbol = if x < y {
            '<'
        } else if x > y {
            '>'
        } else {
            '='
        };
        return Net::constant(if operator == "!=" { x != y } else { operator.contains(symbol) });
    }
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
    if matches!(operator, "==" | "<=" | ">=") { gates.not(holds) } else { holds }
}
