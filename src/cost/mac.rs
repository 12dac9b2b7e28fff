//! The multiply-accumulate unit around a multiplier.

use super::model::Unit;
use crate::arith::kernel::Level;
use crate::circuit::{Bus, Circuit, Clocking, Module, Net, Part, Register, Signal, Trace, resized};
use crate::multiplier::Stream;

/// A unit that adds one product to a sum in each cycle.
pub(crate) struct Mac {
    multiplier: Circuit,
    /// For each port, whether a sign travels beside it.
    pub(crate) signs: [bool; 2],
    /// The low columns of the product that are always zero, which the accumulator leaves out.
    pub(crate) zero_columns: usize,
    pub(crate) accumulator_bits: usize,
}

impl Mac {
    /// The unit that takes `stream`, a workload's signed operands.
    pub(crate) fn new(multiplier: Circuit, stream: &Stream) -> Self {
        let format = multiplier.format();
        let signs = [&stream.a, &stream.b].map(|x| !format.signed && x.iter().any(|&x| x < 0));
        let is_signed = format.signed || signs.contains(&true);
        let gain_bits = 64 - stream.gain(format).leading_zeros();
        let sum_bits = (format.a().magnitude_bits() + gain_bits + u32::from(is_signed)) as usize;
        let zeros = multiplier.tidied().outputs().iter().take_while(|&&x| x == Net::ZERO).count();
        let zero_columns = zeros.min(sum_bits.max(1) - 1);
        Self { multiplier, signs, zero_columns, accumulator_bits: sum_bits.max(1) - zero_columns }
    }

    pub(crate) fn is_signed(&self) -> bool {
        self.multiplier.format().signed || self.signs.contains(&true)
    }

    /// Its inputs are `start` and the operands. One edge takes these, and the next adds their product.
    pub(crate) fn module(&self) -> Module {
        let (format, bits) = (self.multiplier.format(), self.accumulator_bits);
        let mut module = Module::default();
        let start = module.input("start", 1, false);
        let mut held = |name: &str, bits: u32, signed| {
            let next = module.input(name, bits as usize, signed);
            let bus = module.bus(&format!("{name}_held"), next.len(), signed);
            module.registers.push(Register { bus: bus.clone(), next });
            bus.nets
        };
        let operands = [("A", format.bits), ("B", format.bits_b)]
            .map(|(name, bits)| held(name, bits, format.signed));
        let signs = ["A_negative", "B_negative"].into_iter().zip(self.signs).filter(|sign| sign.1);
        let signs = Vec::from_iter(signs.flat_map(|(name, _)| held(name, 1, false)));

        let product =
            module.place(Part::Multiplier, "product", self.multiplier.clone(), operands.concat());
        let (mut addend, mut carry) = (self.columns(&product), Net::ZERO);
        if !signs.is_empty() {
            let inputs = [&signs[..], &addend].concat();
            addend = module.wire(Part::Sign, "addend", inputs, |gates, inputs| {
                let (signs, magnitude) = inputs.split_at(signs.len());
                let negative = signs.iter().fold(Net::ZERO, |odd, &sign| gates.xor(odd, sign));
                [gates.invert_if(negative, magnitude), vec![negative]].concat()
            });
            carry = addend.remove(bits);
        }

        let accumulator = module.bus("accumulator", bits, self.is_signed());
        let inputs = [&start[..], &[carry], &accumulator.nets, &addend].concat();
        let next = module.wire(Part::Adder, "total", inputs, |gates, inputs| {
            let (start, carry, (sum, addend)) = (inputs[0], inputs[1], inputs[2..].split_at(bits));
            let kept = Vec::from_iter(sum.iter().map(|&bit| gates.and_not(bit, start)));
            gates.add(&kept, addend, carry, bits)
        });
        module.outputs.push(Bus { name: "SUM".into(), ..accumulator.clone() });
        module.registers.push(Register { bus: accumulator, next });
        module
    }

    /// The unit as it works through `stream`.
    pub(super) fn unit(&self, stream: &Stream, clocking: Option<Clocking>) -> Unit {
        let (level, multiplier) = (Level::current(), self.multiplier.tidied());
        let format = multiplier.format();
        let native = |x: i64| if format.signed { x } else { x.abs() };
        let [a, b] = [&stream.a, &stream.b].map(|x| Vec::from_iter(x.iter().map(|&x| native(x))));
        let operands = Trace::of_operands(level, format, &a, &b);
        let product = multiplier.signals(level, &operands, &self.columns(multiplier.outputs()));

        let flags = stream.pairs().enumerate().map(|(cycle, (a, b))| {
            u64::from(stream.starts_sum(cycle)) | u64::from(a < 0) << 1 | u64::from(b < 0) << 2
        });
        let mut signs = Trace::of_words(level, &Vec::from_iter(flags), 3).signals;
        let start = signs.remove(0);
        let (mut held, mut negative) = (operands.signals, vec![0; start.len()]);
        for (sign, _) in signs.into_iter().zip(self.signs).filter(|sign| sign.1) {
            negative.iter_mut().zip(&sign).for_each(|(odd, sign)| *odd ^= sign);
            held.push(sign);
        }
        let sums = accumulated(&start, &negative, product);
        // An operand's port gets the values of its register, which change as often.
        let signals = [start].into_iter().chain(held.clone()).chain(held).chain(sums).collect();
        Unit { module: self.module(), trace: Trace { cycles: stream.len(), signals }, clocking }
    }

    /// The bits of `product` that the accumulator takes.
    fn columns(&self, product: &[Net]) -> Vec<Net> {
        let bits = self.zero_columns + self.accumulator_bits;
        resized(product, bits, self.multiplier.format().signed).split_off(self.zero_columns)
    }
}

/// Turns the bits of the products into the accumulator's, for 64 cycles at once and from the lowest
/// up: a bit is the parity of the addend's bits and the carries since the sum started.
fn accumulated(start: &Signal, negative: &Signal, mut bits: Vec<Signal>) -> Vec<Signal> {
    let mut carries = negative.clone();
    for signal in &mut bits {
        let mut last = 0u64;
        let controls = start.iter().zip(negative);
        for ((word, carry), (start, negative)) in signal.iter_mut().zip(&mut carries).zip(controls)
        {
            let addend = *word ^ negative;
            // `reaches` marks the cycles whose sum started before the span that `parity` covers.
            let (mut parity, mut reaches) = (addend ^ *carry, !start);
            for span in [1, 2, 4, 8, 16, 32] {
                parity ^= parity << span & reaches;
                reaches &= !(!reaches << span);
            }
            let sum = parity ^ reaches & last.wrapping_neg();
            (*word, last) = (sum << 1 | last, sum >> 63);
            let kept = *word & !start;
            *carry = kept & addend | (kept ^ addend) & *carry;
        }
    }
    bits
}
