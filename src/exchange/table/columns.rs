//! What the names of columns say of the operands.

use crate::exchange::reader::words::names_in;

const NAMES_OF_A: &str = "a x data act activation activations sample pixel";
const NAMES_OF_B: &str = "b w weight weights coef coeff coefficient tap";

/// Whether the first of two columns is `b`, and the second `a`.
pub(super) fn are_exchanged(first: &str, second: &str) -> bool {
    let [first, second] = [first, second].map(|name| name.to_lowercase().replace('_', " "));
    let is = |name: &str, names: &str| {
        names_in(name).any(|word| names.split(' ').any(|own| own == word))
    };
    let role = |name: &str| i8::from(is(name, NAMES_OF_B)) - i8::from(is(name, NAMES_OF_A));
    // Such as op2 and op1, or inB and inA.
    let differences: Vec<_> = first.chars().zip(second.chars()).filter(|(x, y)| x != y).collect();
    let is_descending =
        matches!(differences[..], [('b', 'a') | ('y', 'x') | ('2', '1') | ('1', '0')]);
    role(&first) > role(&second) || is_descending && first.len() == second.len()
}
