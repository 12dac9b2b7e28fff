use super::mapping::Cover;
use super::{Size, mapped, whole_luts};
use crate::arith::fixed::Format;
use crate::circuit::{Builder, Circuit, Module, Net, Part, Register};
use crate::results::metric::{LUT_LEVELS, LUTS, LUTS4};

fn parity(bits: u32) -> Circuit {
    Builder::new(Format::unsigned(bits).with_bits_b(0))
        .build(|gates, a, _| vec![a.iter().fold(Net::ZERO, |odd, &bit| gates.xor(odd, bit))])
}

/// A table of `k` inputs turns `k` bits into one.
#[test]
fn a_chain_takes_the_fewest_tables_that_can_read_its_inputs() {
    for bits in 2..=32 {
        for (leaves, is_for_speed) in [(4, false), (6, true)] {
            let tables = Cover::new(&parity(bits), leaves, is_for_speed).tables.len();
            assert_eq!(tables, (bits as usize - 1).div_ceil(leaves - 1), "{bits} bits");
        }
    }
}

#[test]
fn two_functions_share_a_table_only_if_they_have_five_inputs_between_them() {
    for (first, luts) in [(0, 1), (1, 1), (2, 1), (3, 2)] {
        let circuit = Builder::new(Format::unsigned(6)).build(|gates, a, _| {
            vec![gates.ao21(a[0], a[1], a[2]), gates.mux(a[first], a[first + 1], a[first + 2])]
        });
        assert_eq!(*mapped(&circuit), Size { luts, levels: 1 });
    }
}

#[test]
fn a_module_pays_for_its_adders_and_control_but_not_for_resets_or_an_adder_s_signs() {
    let mut module = Module::default();
    let (x, y) = (module.input("x", 12, false), module.input("y", 12, false));
    let invert = |gates: &mut Builder, all: &[Net]| gates.invert_if(all[0], &all[1..]);
    let addend = module.wire(Part::Sign, "addend", [&x[..1], &y].concat(), invert);
    // The two top bits of the sum are always zero.
    let sum = module.wire(Part::Adder, "sum", [&x[..], &addend].concat(), |gates, all| {
        gates.add(&all[..12], &all[12..], Net::ZERO, 15)
    });
    let next = module.wire(Part::Reset, "next", sum, |gates, all| gates.keep_if(all[0], all));
    let enable = module.place(Part::Control, "odd", parity(6), x[..6].to_vec())[0];
    let bus = module.bus("held", 15, false);
    module.registers.push(Register { bus, next, enable });
    let figures = [LUTS, LUTS4, LUT_LEVELS].map(|metric| whole_luts(&module).of(metric));
    assert_eq!(figures, [13 + 1, 13 + 2, 1].map(|count| Some(count.into())));
}
