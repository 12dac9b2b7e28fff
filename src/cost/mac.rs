//! The multiply-accumulate unit around a multiplier.

use super::float_mac::{self, SUM, float_sums};
use super::model::Unit;
use crate::arith::fixed::Format;
use crate::arith::float::Float;
use crate::arith::kernel::Level;
use crate::circuit::{Bus, Circuit, Clocking, Module, Net, Part, Register, Signal, Trace, resized};
use crate::multiplier::{Design, Stream};

/// A unit that adds one product to a sum in each cycle.
pub(crate) struct Mac {
    multiplier: Circuit,
    float: Option<Float>,
    /// For each port, whether a sign travels beside it.
    pub(crate) signs: [bool; 2],
    /// The low columns of the product that are always zero, which the accumulator leaves out.
    pub(crate) zero_columns: usize,
    pub(crate) accumulator_bits: usize,
    trace: Trace,
}

impl Mac {
    /// The unit of `design`, whose gates are `multiplier`, for `stream`: a workload's signed operands.
    pub(crate) fn of(design: &Design, multiplier: Circuit, stream: &Stream) -> Self {
        let Some(float) = design.float() else { return Self::new(multiplier, stream) };
        let (patterns, signs) = (design.native(stream), [false; 2]);
        let sums = Vec::from_iter(float_sums(design, float, &patterns).iter().map(|&x| x as u64));
        let sums = Trace::of_words(Level::current(), &sums, SUM.bits()).signals;
        let (start, held) =
            (Controls::of(stream, signs).start, operands(float.patterns(), &patterns));
        let (accumulator_bits, trace) = (sums.len(), trace(stream, start, held.signals, sums));
        Self { multiplier, float: Some(float), signs, zero_columns: 0, accumulator_bits, trace }
    }

    pub(crate) fn new(multiplier: Circuit, stream: &Stream) -> Self {
        let format = multiplier.format();
        let signs = [&stream.a, &stream.b].map(|x| !format.signed && x.iter().any(|&x| x < 0));
        let is_signed = format.signed || signs.contains(&true);
        let gain_bits = 64 - stream.gain(format).leading_zeros();
        let sum_bits = (format.a().magnitude_bits() + gain_bits + u32::from(is_signed)) as usize;
        let tidied = multiplier.tidied();
        let zeros = tidied.outputs().iter().take_while(|&&net| net == Net::ZERO).count();
        let zero_columns = zeros.min(sum_bits.max(1) - 1);

        let operands = operands(format, stream);
        let Controls { start, signs: held_signs, negative, in_use, longest_sum } =
            Controls::of(stream, signs);
        // Products that are too large can outgrow an accumulator that suits exact ones.
        let most_bits = sum_bits.max(tidied.outputs().len() + longest_sum.ilog2() as usize + 2);
        let columns = &resized(tidied.outputs(), most_bits, format.signed)[zero_columns..];
        let mut sums =
            running_sums(&start, &negative, tidied.signals(Level::current(), &operands, columns));
        while sums.len() + zero_columns > sum_bits.max(1) && is_top_spare(&sums, is_signed, &in_use)
        {
            sums.pop();
        }

        let (accumulator_bits, held) = (sums.len(), [operands.signals, held_signs].concat());
        let trace = trace(stream, start, held, sums);
        Self { multiplier, float: None, signs, zero_columns, accumulator_bits, trace }
    }

    fn is_signed(&self) -> bool {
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
            module.registers.push(Register { bus: bus.clone(), next, enable: Net::ONE });
            bus.nets
        };
        let operands = [("A", format.bits), ("B", format.bits_b)]
            .map(|(name, bits)| held(name, bits, format.signed));
        let signs = ["A_negative", "B_negative"].into_iter().zip(self.signs).filter(|sign| sign.1);
        let signs = Vec::from_iter(signs.flat_map(|(name, _)| held(name, 1, false)));

        let product =
            module.place(Part::Multiplier, "product", self.multiplier.clone(), operands.concat());
        if let Some(float) = self.float {
            let accumulator = module.bus("accumulator", bits, false);
            let next =
                float_mac::total(&mut module, float, start[0], [&accumulator.nets, &product]);
            return with_sum(module, accumulator, next);
        }

        let mut extended = resized(&product, self.zero_columns + bits, format.signed);
        let (mut addend, mut carry) = (extended.split_off(self.zero_columns), Net::ZERO);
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
        with_sum(module, accumulator, next)
    }

    pub(super) fn into_unit(self, clocking: Option<Clocking>) -> Unit {
        Unit { module: self.module(), trace: self.trace, clocking }
    }
}

fn with_sum(mut module: Module, accumulator: Bus, next: Vec<Net>) -> Module {
    module.outputs.push(Bus { name: "SUM".into(), ..accumulator.clone() });
    module.registers.push(Register { bus: accumulator, next, enable: Net::ONE });
    module
}

/// The values of a unit's sources, given those of its operands' registers and its adder.
fn trace(stream: &Stream, start: Signal, held: Vec<Signal>, sums: Vec<Signal>) -> Trace {
    // An operand's port gets the values of its register, which change as often.
    let sources = [start].into_iter().chain(held.clone()).chain(held);
    Trace { cycles: stream.len(), signals: sources.chain(sums.into_iter().map(delayed)).collect() }
}

/// What the multiplier's ports get: magnitudes, if it is unsigned.
fn operands(format: Format, stream: &Stream) -> Trace {
    let native = |&x: &i64| if format.signed { x } else { x.abs() };
    let [a, b] = [&stream.a, &stream.b].map(|port| Vec::from_iter(port.iter().map(native)));
    Trace::of_operands(Level::current(), format, &a, &b)
}

/// The signals of one bit that a stream makes.
struct Controls {
    start: Signal,
    /// Those that travel beside the operands, and their XOR.
    signs: Vec<Signal>,
    negative: Signal,
    in_use: Signal,
    longest_sum: usize,
}

impl Controls {
    fn of(stream: &Stream, has_signs: [bool; 2]) -> Self {
        let flags = Vec::from_iter(stream.pairs().enumerate().map(|(cycle, (a, b))| {
            let (a, b) = (a < 0 && has_signs[0], b < 0 && has_signs[1]);
            let bits = [stream.starts_sum(cycle), a != b, true, a, b];
            bits.into_iter().rfold(0, |word, bit| word << 1 | u64::from(bit))
        }));
        let longest_sum = 1 + flags.split(|word| word & 1 == 1).map(<[_]>::len).max().unwrap_or(0);
        let mut signals = Trace::of_words(Level::current(), &flags, 5).signals;
        let [start, negative, in_use, a, b] =
            std::array::from_fn(|x| std::mem::take(&mut signals[x]));
        let signs =
            [a, b].into_iter().zip(has_signs).filter_map(|(x, has)| has.then_some(x)).collect();
        Self { start, signs, negative, in_use, longest_sum }
    }
}

/// Whether the top bit of `sums` only ever extends the others.
fn is_top_spare(sums: &[Signal], is_signed: bool, in_use: &Signal) -> bool {
    let [.., below, top] = sums else { return false };
    (0..top.len()).all(|x| (top[x] ^ if is_signed { below[x] } else { 0 }) & in_use[x] == 0)
}

/// What a register gives that takes `signal`.
fn delayed(mut signal: Signal) -> Signal {
    let mut last = 0;
    signal.iter_mut().for_each(|word| (*word, last) = (*word << 1 | last, *word >> 63));
    signal
}

/// Turns the bits of the products into those of the sums, for 64 cycles at once and from the lowest
/// up: a bit is the parity of the addend's bits and the carries since the sum started.
fn running_sums(start: &Signal, negative: &Signal, mut bits: Vec<Signal>) -> Vec<Signal> {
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
            *word = parity ^ reaches & last.wrapping_neg();
            let kept = (*word << 1 | last) & !start;
            last = *word >> 63;
            *carry = kept & addend | (kept ^ addend) & *carry;
        }
    }
    bits
}
