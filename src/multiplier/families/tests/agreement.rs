//! A family's circuit, closed form and vector kernels are each the test of the others.

use rayon::prelude::*;

use super::design;
use crate::arith::kernel::{Level, Tap};
use crate::multiplier::{Design, FAMILIES, Stream, assert_sums_of};

fn assert_circuit_is_closed_form(design: &Design, stream: &Stream) {
    let Some(circuit) = design.circuit() else {
        return assert!(design.name().starts_with("ternary"), "{design:?} has no circuit");
    };
    let (gates, formula) = (circuit.evaluate(&stream.a, &stream.b), design.products_of(stream));
    for ((a, b), (gates, formula)) in stream.pairs().zip(gates.into_iter().zip(formula)) {
        assert_eq!(gates, formula, "{design:?} on {a} x {b}: gates, closed form");
    }
}

/// Runs `check` on the variants of every family at each width. The search for a wiring is left out
/// above 16 bits, where it takes seconds.
fn check_all(widths: &[u32], most: usize, check: impl Fn(&Design) + Sync) {
    let is_slow = |design: &Design| {
        design.format().bits > 16 && ["=opt", "=worst"].iter().any(|x| design.name().contains(x))
    };
    FAMILIES.par_iter().for_each(|family| {
        let designs: Vec<_> =
            widths.iter().flat_map(|&bits| family.variants(bits, bits, most)).collect();
        assert!(!designs.is_empty(), "{} has none of the widths {widths:?}", family.name);
        designs.iter().filter(|design| !is_slow(design)).for_each(&check);
    });
}

#[test]
fn circuits_equal_closed_forms_on_all_pairs_up_to_8_bits() {
    check_all(&[4, 5, 6, 7, 8], 9, |design| {
        assert_circuit_is_closed_form(design, &Stream::exhaustive(design.format()));
    });
}

#[test]
fn circuits_equal_closed_forms_on_corners_and_samples_up_to_32_bits() {
    check_all(&[12, 16, 17, 32], 4, |design| {
        assert_circuit_is_closed_form(design, &Stream::probe(design.format(), 2048));
    });
}

#[test]
fn everything_agrees_with_ports_of_unequal_width() {
    let families = FAMILIES.par_iter().filter(|family| family.widths_b.is_some());
    families.for_each(|family| {
        let widths = [(4, 2), (5, 3), (6, 4), (4, 6), (4, 9), (16, 6), (8, 16), (32, 4), (10, 32)];
        let widths = family.port_widths().filter(|pair| widths.contains(pair));
        let designs: Vec<_> = widths.flat_map(|(a, b)| family.variants(a, b, 4)).collect();
        assert!(!designs.is_empty(), "{}", family.name);
        for design in &designs {
            assert_circuit_is_closed_form(design, &Stream::probe(design.format(), 512));
            assert_kernels_sum_single_products(design);
            assert_eq!(super::design(&design.spec, 8).format(), design.format());
        }
    });
}

#[test]
#[ignore = "slow: every width, with many values of every parameter"]
fn everything_agrees_at_every_width() {
    check_all(&(9..=32).collect::<Vec<_>>(), 4, |design| {
        assert_circuit_is_closed_form(design, &Stream::probe(design.format(), 1024));
        assert_kernels_sum_single_products(design);
    });
}

fn assert_kernels_sum_single_products(design: &Design) {
    let single = |(&a, &b): (&i64, &i64)| design.mul(a, b).unwrap();
    assert_sums_of(design, &|a, b| a.iter().zip(b).map(single).collect(), &[77]);
}

#[test]
fn every_instruction_set_gives_the_sums_of_single_products() {
    check_all(&[4, 8, 15, 16, 17, 20, 32], 5, assert_kernels_sum_single_products);
}

#[test]
fn long_sums_of_extreme_products_do_not_overflow() {
    const TAPS: usize = 70_000;
    for (spec, bits) in [("exact", 16), ("exact-u", 16), ("exact", 32), ("exact-u", 32)] {
        let design = design(spec, bits);
        let (least, most) = design.format().a().range().into_inner();
        let taps = vec![Tap { offset: 0, coefficient: least }; TAPS];
        for level in Level::available() {
            let sums = design.filter(level, &[least, most], &taps, 2).into_wide();
            let expected = [least, most].map(|a| i128::from(a) * i128::from(least) * TAPS as i128);
            assert_eq!(sums, expected, "{design:?} with {}", level.name());
        }
    }
}

#[test]
fn a_swapped_filter_of_any_length_sums_extreme_products() {
    for (spec, taps) in [("exact:swap=1", 64), ("exact-u:swap=1", 65), ("exact-u:swap=1", 2100)] {
        let design = design(spec, 16);
        let least = *design.format().a().range().start();
        let filter =
            Vec::from_iter((0..taps).rev().map(|offset| Tap { offset, coefficient: least }));
        for level in Level::available() {
            let sums = design.filter(level, &vec![least; taps + 2], &filter, 3).into_wide();
            assert_eq!(sums, [i128::from(least).pow(2) * taps as i128; 3], "{design:?}, {level:?}");
        }
    }
}

#[test]
fn every_family_has_defaults_at_8_and_16_bits_and_its_name_parses_back() {
    for (family, bits) in FAMILIES.iter().flat_map(|family| [(family, 8), (family, 16)]) {
        let first = design(family.name, bits);
        let again = design(first.name(), bits);
        assert_eq!((again.name(), again.fingerprint()), (first.name(), first.fingerprint()));
    }
}
