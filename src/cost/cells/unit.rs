//! The multiply-accumulate unit around a multiplier.

use super::library::Library;
use super::netlist::{Netlist, Part};
use crate::circuit::{Circuit, Net, resized};
use crate::multiplier::Stream;

/// What a unit has besides its multiplier.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct UnitShape {
    /// For each port, whether a sign travels beside it.
    pub(crate) signs: [bool; 2],
    /// The low columns of the product that are always zero, which the accumulator leaves out.
    pub(crate) zero_columns: usize,
    pub(crate) accumulator_bits: usize,
}

impl UnitShape {
    /// The unit that takes `stream`, a workload's signed operands, through a tidied `multiplier`.
    pub(crate) fn new(multiplier: &Circuit, stream: &Stream) -> Self {
        let format = multiplier.format();
        let signs = [&stream.a, &stream.b].map(|x| !format.signed && x.iter().any(|&x| x < 0));
        let is_signed = format.signed || signs.contains(&true);
        let gain_bits = 64 - stream.gain(format).leading_zeros();
        let sum_bits = (format.a().magnitude_bits() + gain_bits + u32::from(is_signed)) as usize;
        let zeros = multiplier.outputs().iter().take_while(|&&net| net == Net::ZERO).count();
        let zero_columns = zeros.min(sum_bits.max(1) - 1);
        Self { signs, zero_columns, accumulator_bits: sum_bits.max(1) - zero_columns }
    }
}

/// A unit in a library's cells. Its sources are, in order: the bits of ports `a` and `b`, their two
/// signs, the signal that starts a sum, and the accumulator.
pub(super) struct MappedUnit<'a> {
    pub(super) netlist: Netlist<'a>,
    /// The multiplier's figures, with nothing on its outputs.
    pub(super) multiplier_area_um2: f64,
    pub(super) multiplier_delay_ns: f64,
    pub(super) operands: Vec<Net>,
    /// The adder's inputs.
    pub(super) addend: Vec<Net>,
    pub(super) carry: Net,
    pub(super) start: Net,
    pub(super) accumulator: Vec<Net>,
    /// The adder's outputs.
    pub(super) sum: Vec<Net>,
}

impl<'a> MappedUnit<'a> {
    pub(super) fn new(library: &'a Library, multiplier: &Circuit, shape: UnitShape) -> Self {
        let (format, bits) = (multiplier.format(), shape.accumulator_bits);
        let ports = format.product_bits() as usize;
        let (mut netlist, mut operands) = Netlist::new(library, ports + 3 + bits);
        let accumulator = operands.split_off(ports + 3);
        let start = operands.remove(ports + 2);

        let product = netlist.place(Part::Multiplier, multiplier, &operands[..ports]);
        let (multiplier_area_um2, multiplier_delay_ns) =
            (netlist.area_um2(), netlist.gate_delay_ns());

        let signs = [0, 1].map(|x| if shape.signs[x] { operands[ports + x] } else { Net::ZERO });
        let extended = resized(&product, shape.zero_columns + bits, format.signed);
        let inputs = [&signs, &extended[shape.zero_columns..]].concat();
        let mut addend = netlist.wire(Part::Sign, &inputs, |gates, inputs| {
            let negative = gates.xor(inputs[0], inputs[1]);
            [gates.invert_if(negative, &inputs[2..]), vec![negative]].concat()
        });
        let carry = addend.remove(bits);

        let inputs = [&[start, carry], &accumulator[..], &addend].concat();
        let sum = netlist.wire(Part::Adder, &inputs, |gates, inputs| {
            let (accumulator, addend) = inputs[2..].split_at(bits);
            let kept: Vec<_> = accumulator.iter().map(|&x| gates.and_not(x, inputs[0])).collect();
            gates.add(&kept, addend, inputs[1], bits)
        });
        let data_pin = library.cells[Library::FLIP_FLOP].pins[0];
        sum.iter().for_each(|net| netlist.loads_pf[net.index()] += data_pin.load_pf);
        Self {
            netlist,
            multiplier_area_um2,
            multiplier_delay_ns,
            operands,
            addend,
            carry,
            start,
            accumulator,
            sum,
        }
    }

    /// For each flip-flop, the nets of its input and output. An operand's input changes as often
    /// as its output, and a bit that nothing reads needs none.
    pub(super) fn flip_flops(&self) -> impl Iterator<Item = (Net, Net)> {
        let read = self.operands.iter().filter(|net| self.netlist.loads_pf[net.index()] > 0.0);
        read.map(|&net| (net, net))
            .chain(self.sum.iter().copied().zip(self.accumulator.iter().copied()))
    }
}
