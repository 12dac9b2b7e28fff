//! Runs a netlist on 1024 operand pairs at once, with one bit of a vector for each pair.
//!
//! A block's words form 32 rows of 32 lanes. Transposing each lane's 32x32 bits takes only shifts
//! and masks, and leaves bit `i` of every word in row `i`.

use fearless_simd::{Simd, SimdBase, u32x16};

use super::Cell;
use super::program::{Operation, Program, Step};
use crate::arith::fixed::{Format, low_mask};
use crate::arith::kernel::{Level, Matrix, Tap, Totals, dispatch};

/// The operand pairs in a block.
const PAIRS: usize = 1024;

/// The most bits in a product: three words.
const MOST_WORDS: usize = 3;

/// One net for a whole block.
type Plane<S> = [u32x16<S>; 2];

/// One 32-bit word for each pair of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Words([u32; PAIRS]);

/// The products of pairs of native operands. The three slices have one length.
pub(crate) fn netlist_products(
    level: Level,
    program: &Program,
    a: &[i64],
    b: &[i64],
    products: &mut [i128],
) {
    dispatch!(level, simd => {
        let mut machine = Machine::new(simd, program, false);
        let blocks = a.chunks(PAIRS).zip(b.chunks(PAIRS)).zip(products.chunks_mut(PAIRS));
        for ((a, b), products) in blocks {
            machine.set_pairs(a, b);
            run(&mut machine);
            machine.get_products(products);
        }
    });
}

/// The sums of `matrix`. An unsigned netlist gets sign and magnitude.
pub(crate) fn netlist_sums(
    level: Level,
    program: &Program,
    data: &[i64],
    matrix: Matrix,
    totals: &mut Totals,
) {
    let (signed, count) = (program.format.signed, matrix.result_count());
    let native = |x: i64| if signed { x } else { x.abs() };
    let parts = dispatch!(level, simd => {
        let mut machine = Machine::new(simd, program, matrix.is_swapped);
        let a_mask = low_mask(machine.format.bits);
        let (mut operands, mut signs) = (vec![0; data.len()], vec![0; data.len()]);
        for ((operand, sign), &x) in operands.iter_mut().zip(&mut signs).zip(data) {
            (*operand, *sign) = ((native(x) & a_mask) as u32, (x >> 63) as i32);
        }
        // Each word of the products has totals of its own.
        let mut parts = vec![vec![0; count]; machine.product_words];
        for first in (0..matrix.outputs).step_by(PAIRS) {
            let length = PAIRS.min(matrix.outputs - first);
            let window = |tap: &Tap| first + tap.offset..first + tap.offset + length;
            // A short block has room for several taps side by side.
            let at_once = PAIRS / length;
            for (group, taps) in matrix.taps.chunks(at_once).enumerate() {
                for (place, tap) in taps.iter().enumerate() {
                    machine.set_run(place * length, &operands[window(tap)], native(tap.coefficient));
                }
                run(&mut machine);
                for (place, tap) in taps.iter().enumerate() {
                    let output = (group * at_once + place) / matrix.terms * matrix.outputs + first;
                    let signs = &signs[window(tap)];
                    machine.add_run(place * length, signs, tap.coefficient, &mut parts, output);
                }
            }
        }
        parts
    });
    match <[_; 1]>::try_from(parts) {
        Ok([sums]) => *totals = Totals::Narrow(sums),
        Err(parts) => {
            let sums = totals.zeros(count);
            for part in parts.iter().rev() {
                sums.iter_mut().zip(part).for_each(|(sum, &x)| *sum = (*sum << 32) + i128::from(x));
            }
            totals.shrink();
        }
    }
}

/// Kept out of line, so that there is one copy of the interpreter for each instruction set.
#[inline(never)]
fn run<S: Simd>(machine: &mut Machine<S>) {
    machine.simd.vectorize(
        #[inline(always)]
        || machine.run(),
    );
}

struct Machine<'a, S: Simd> {
    simd: S,
    program: &'a Program,
    /// Whether `a` goes to the program's port `b`, and `b` to its port `a`.
    is_swapped: bool,
    format: Format,
    slots: Vec<Plane<S>>,
    /// The operands before a run, and the products after it, lowest word first.
    words: Vec<Words>,
    /// Whether both operands fit the first word. If not, `b` has the second.
    is_packed: bool,
    product_words: usize,
}

impl<'a, S: Simd> Machine<'a, S> {
    #[inline(always)]
    fn new(simd: S, program: &'a Program, is_swapped: bool) -> Self {
        let format = if is_swapped { program.format.swapped() } else { program.format };
        let mut slots = vec![[u32x16::splat(simd, 0); 2]; program.slots];
        slots[1] = [u32x16::splat(simd, u32::MAX); 2];
        let is_packed = program.format.product_bits() <= 32;
        let product_words = program.outputs.len().div_ceil(32).max(1);
        assert!(product_words <= MOST_WORDS, "readers refuse wider products");
        let words = vec![Words([0; PAIRS]); product_words.max(if is_packed { 1 } else { 2 })];
        Self { simd, program, is_swapped, format, slots, words, is_packed, product_words }
    }

    #[inline(always)]
    fn set_pairs(&mut self, a: &[i64], b: &[i64]) {
        let bits = self.format.bits;
        if self.is_packed {
            let mask = low_mask(bits) as u32;
            for ((word, &a), &b) in self.words[0].0.iter_mut().zip(a).zip(b) {
                *word = a as u32 & mask | (b as u32) << bits;
            }
        } else {
            for (words, operands) in self.words.iter_mut().zip([a, b]) {
                words.0.iter_mut().zip(operands).for_each(|(word, &x)| *word = x as u32);
            }
        }
    }

    /// Sets the pairs from `start` on to each of `a` with one `b`.
    #[inline(always)]
    fn set_run(&mut self, start: usize, a: &[u32], b: i64) {
        let above = if self.is_packed { (b as u32) << self.format.bits } else { 0 };
        for (word, &a) in self.words[0].0[start..].iter_mut().zip(a) {
            *word = a | above;
        }
        if !self.is_packed {
            self.words[1].0[start..][..a.len()].fill(b as u32);
        }
    }

    #[inline(always)]
    fn get_products(&self, products: &mut [i128]) {
        let (top, lower) = self.words[..self.product_words].split_last().expect("one at least");
        let top = products.iter_mut().zip(&top.0);
        if self.program.format.signed {
            top.for_each(|(product, &word)| *product = (word as i32).into());
        } else {
            top.for_each(|(product, &word)| *product = word.into());
        }
        for words in lower.iter().rev() {
            for (product, &word) in products.iter_mut().zip(&words.0) {
                *product = *product << 32 | i128::from(word);
            }
        }
    }

    /// Adds each word of the products from `start` on to its own part, from `output` on.
    #[inline(always)]
    fn add_run(
        &self,
        start: usize,
        signs: &[i32],
        coefficient: i64,
        parts: &mut [Vec<i64>],
        output: usize,
    ) {
        for (index, (totals, words)) in parts.iter_mut().zip(&self.words).enumerate() {
            let terms = totals[output..].iter_mut().zip(&words.0[start..][..signs.len()]);
            if !self.program.format.signed {
                for ((total, &word), &sign) in terms.zip(signs) {
                    let negative = i64::from(sign) ^ coefficient >> 63;
                    *total += (i64::from(word) ^ negative) - negative;
                }
            } else if index + 1 == self.product_words {
                terms.for_each(|(total, &word)| *total += i64::from(word as i32));
            } else {
                terms.for_each(|(total, &word)| *total += i64::from(word));
            }
        }
    }

    /// Turns the operands in `words` into the products.
    #[inline(always)]
    fn run(&mut self) {
        let (Program { steps, outputs, .. }, format) = (self.program, self.format);
        let widths =
            if self.is_packed { [format.product_bits(), 0] } else { [format.bits, format.bits_b] };
        let mut inputs = self.slots[2..].iter_mut();
        for (words, bits) in self.words.iter_mut().zip(widths).filter(|(_, bits)| *bits > 0) {
            words.transpose(self.simd);
            for (row, slot) in words.0.chunks_exact(32).take(bits as usize).zip(&mut inputs) {
                let (low, high) = row.split_at(16);
                *slot = [u32x16::from_slice(self.simd, low), u32x16::from_slice(self.simd, high)];
            }
        }

        let slots = &mut self.slots[..];
        if self.is_swapped {
            slots[2..][..format.product_bits() as usize].rotate_left(format.bits as usize);
        }
        for step in steps {
            execute(step, slots);
        }

        let fill = outputs.last().copied().filter(|_| format.signed).unwrap_or(0);
        let mut outputs = outputs.iter().copied();
        for words in &mut self.words[..self.product_words] {
            for row in words.0.chunks_exact_mut(32) {
                let [low, high] = slots[outputs.next().unwrap_or(fill) as usize];
                low.store_slice(&mut row[..16]);
                high.store_slice(&mut row[16..]);
            }
            words.transpose(self.simd);
        }
    }
}

impl Words {
    /// Exchanges row and bit number in every lane. Of the five rounds, a pass does two.
    #[inline(always)]
    fn transpose<S: Simd>(&mut self, simd: S) {
        self.exchange::<S, 8>(simd, &[0x0000_FFFF, 0x00FF_00FF]);
        self.exchange::<S, 2>(simd, &[0x0F0F_0F0F, 0x3333_3333]);
        for rows in self.0.chunks_exact_mut(64) {
            for half in [0, 16] {
                let x = u32x16::from_slice(simd, &rows[half..][..16]);
                let y = u32x16::from_slice(simd, &rows[half + 32..][..16]);
                let (x, y) = exchanged(x, y, 1, 0x5555_5555);
                x.store_slice(&mut rows[half..][..16]);
                y.store_slice(&mut rows[half + 32..][..16]);
            }
        }
    }

    /// The rounds between rows that are `2 * SPAN` and `SPAN` apart.
    #[inline(always)]
    fn exchange<S: Simd, const SPAN: usize>(&mut self, simd: S, &[far, near]: &[u32; 2]) {
        for rows in self.0.chunks_exact_mut(4 * SPAN * 32) {
            for start in (0..2 * SPAN).map(|vector| 16 * vector) {
                let at = |quarter: usize| start + quarter * SPAN * 32;
                let w = u32x16::from_slice(simd, &rows[at(0)..][..16]);
                let x = u32x16::from_slice(simd, &rows[at(1)..][..16]);
                let y = u32x16::from_slice(simd, &rows[at(2)..][..16]);
                let z = u32x16::from_slice(simd, &rows[at(3)..][..16]);
                let (w, y) = exchanged(w, y, 2 * SPAN as u32, far);
                let (x, z) = exchanged(x, z, 2 * SPAN as u32, far);
                let (w, x) = exchanged(w, x, SPAN as u32, near);
                let (y, z) = exchanged(y, z, SPAN as u32, near);
                w.store_slice(&mut rows[at(0)..][..16]);
                x.store_slice(&mut rows[at(1)..][..16]);
                y.store_slice(&mut rows[at(2)..][..16]);
                z.store_slice(&mut rows[at(3)..][..16]);
            }
        }
    }
}

/// Exchanges the bits of `y` under `mask` with those of `x` that lie `span` higher.
#[inline(always)]
fn exchanged<S: Simd>(x: u32x16<S>, y: u32x16<S>, span: u32, mask: u32) -> (u32x16<S>, u32x16<S>) {
    let difference = (x >> span ^ y) & mask;
    (x ^ difference << span, y ^ difference)
}

#[inline(always)]
fn execute<S: Simd>(step: &Step, slots: &mut [Plane<S>]) {
    // An arm for each cell makes it a constant, so that only its own loads and logic are left.
    macro_rules! arms {
        ($($cell:ident)*) => {
            match step.operation {
                $(Operation::Gate(Cell::$cell) => gate(Cell::$cell, step, slots),)*
                Operation::FullAdder { terms: 0 } => full_adder(0, step, slots),
                Operation::FullAdder { terms: 1 } => full_adder(1, step, slots),
                Operation::FullAdder { terms: 2 } => full_adder(2, step, slots),
                Operation::FullAdder { .. } => full_adder(3, step, slots),
            }
        };
    }
    arms!(Not And Or Nand Nor Xor Xnor AndNot OrNot Mux Ao21 Oa21 Aoi21 Oai21 Ao22 Oa22 Aoi22);
}

#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the index picks a half of several slots")]
fn gate<S: Simd>(cell: Cell, step: &Step, slots: &mut [Plane<S>]) {
    let slot = |pin: usize| step.inputs[pin.min(cell.arity() - 1)] as usize;
    let (a, b, c, d, output) = (slot(0), slot(1), slot(2), slot(3), step.outputs[0] as usize);
    for half in 0..2 {
        slots[output][half] =
            cell.apply([slots[a][half], slots[b][half], slots[c][half], slots[d][half]]);
    }
}

#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the index picks a half of several slots")]
fn full_adder<S: Simd>(terms: usize, step: &Step, slots: &mut [Plane<S>]) {
    let Step { inputs, outputs: [sum, carry], .. } = *step;
    for half in 0..2 {
        macro_rules! input {
            ($pin:literal) => {{
                let bit = slots[inputs[$pin] as usize][half];
                if $pin < terms { bit & slots[inputs[$pin + 3] as usize][half] } else { bit }
            }};
        }
        let (x, y, z) = (input!(0), input!(1), input!(2));
        let odd = x ^ y;
        slots[sum as usize][half] = odd ^ z;
        slots[carry as usize][half] = odd & z | x & y;
    }
}
