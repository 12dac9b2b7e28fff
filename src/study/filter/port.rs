//! From a sample as the input stores it to an operand: shifted, rounded and saturated as in the workload.

use crate::arith::fixed::Fit;
use crate::circuit::{Cell, Net, resized};
use crate::exchange::verilog::{Rtl, constant};

/// The operand in two's complement. The port must be signed.
pub(super) fn twos_complement(rtl: &mut Rtl, x: &[Net], fit: Fit) -> Vec<Net> {
    let (bits, scaled) = (fit.port.bits as usize, scaled(rtl, x, fit));
    let (sign, above) = (scaled[scaled.len() - 1], &scaled[bits - 1..scaled.len() - 1]);
    let fits = rtl.equals("fits", above, &vec![sign; above.len()]);
    let positive = rtl.gate("positive", Cell::Not, &[sign]);
    let limit = [vec![positive; bits - 1], vec![sign]].concat();
    rtl.bitwise("sample", Cell::Mux, &[&[fits], &scaled[..bits], &limit])
}

/// The operand's magnitude, and above that its sign. The port must be unsigned.
pub(super) fn sign_and_magnitude(rtl: &mut Rtl, x: &[Net], fit: Fit) -> Vec<Net> {
    let (bits, scaled) = (fit.port.bits as usize, scaled(rtl, x, fit));
    let sign = scaled[scaled.len() - 1];
    let flipped = rtl.bitwise("flipped", Cell::Xor, &[&scaled, &[sign]]);
    let size = rtl.sum("size", &flipped, &constant(0, flipped.len()), sign);
    let fits = rtl.equals("fits", &size[bits..], &constant(0, size.len() - bits));
    [rtl.bitwise("magnitude", Cell::OrNot, &[&size[..bits], &[fits]]), vec![sign]].concat()
}

/// In two's complement, with at least one bit more than a signed operand of its magnitude.
fn scaled(rtl: &mut Rtl, x: &[Net], Fit { port, by }: Fit) -> Vec<Net> {
    rtl.comment(&format!("The sample times 2^({by}), rounded to the nearest and saturated."));
    let bits =
        x.len().saturating_add_signed(by as isize).max(port.magnitude_bits() as usize + 1) + 1;
    let shift = by.unsigned_abs() as usize;
    if by >= 0 {
        return resized(&[&constant(0, shift), x].concat(), bits, true);
    }
    let x = resized(x, shift + bits, true);
    rtl.sum("scaled", &x[shift..], &constant(0, bits), x[shift - 1])
}
