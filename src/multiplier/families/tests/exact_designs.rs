//! The cost of the exact designs. `scripts/reference/gates.py` prints the gate counts and toggles.

use super::design;
use crate::arith::fixed::Format;
use crate::circuit::Delay;
use crate::multiplier::{Design, Stream, exact_circuits};

const UNSIGNED: [(i64, i64); 3] = [(55, 69), (255, 255), (170, 85)];
const SIGNED: [(i64, i64); 3] = [(-69, 55), (-128, -128), (5, -3)];

fn gates(spec: &str) -> usize {
    design(spec, 8).circuit().unwrap().gates().len()
}

/// The toggles that each pair causes, when they come in this order.
fn toggles(spec: &str, pairs: [(i64, i64); 3], delay: Delay) -> [u32; 3] {
    let circuit = design(spec, 8).circuit().unwrap();
    let (a, b) = (pairs.map(|pair| pair.0), pairs.map(|pair| pair.1));
    let total =
        |n: usize| (circuit.switching(&a[..n], &b[..n], delay).toggles * n as f64).round() as u32;
    [total(1), total(2) - total(1), total(3) - total(2)]
}

fn figure(spec: &str, bits: u32, stream: &Stream, key: &str) -> f64 {
    design(spec, bits).hardware.unwrap().own_figures(stream).get(key).unwrap()
}

#[test]
fn gate_counts_and_toggles_at_8_bits() {
    let expected = [
        ("decomp:topo=array", UNSIGNED, 428, [137, 141, 194], [345, 293, 510]),
        ("decomp:topo=tree", UNSIGNED, 431, [144, 148, 199], [248, 398, 451]),
        ("array", UNSIGNED, 292, [66, 194, 201], [122, 494, 607]),
        ("wallace", UNSIGNED, 317, [74, 196, 200], [114, 480, 442]),
        ("mixed-rb", SIGNED, 448, [179, 225, 151], [521, 675, 523]),
        ("booth4", SIGNED, 269, [116, 110, 116], [390, 344, 396]),
    ];
    let measured = expected.map(|(spec, pairs, ..)| {
        (
            spec,
            pairs,
            gates(spec),
            toggles(spec, pairs, Delay::Zero),
            toggles(spec, pairs, Delay::Unit),
        )
    });
    assert_eq!(measured, expected);
}

#[test]
fn tree_opt_at_8_bits() {
    for (spec, expected) in [("tree-opt:order=sort", [71, 207, 206]), ("tree-opt", [71, 207, 212])]
    {
        assert_eq!((gates(spec), toggles(spec, UNSIGNED, Delay::Zero)), (343, expected), "{spec}");
    }
}

#[test]
fn expected_switching_activity_is_three_eighths_and_a_bit() {
    let stream = (-128..128).map(|b| (1, b)).collect();
    assert_eq!(figure("booth4", 8, &stream, "esa"), 3.0 / 8.0 + 1.0 / 32.0);
    assert_eq!(figure("mixed-rb", 8, &stream, "esa"), (3.0 / 8.0 + 1.0 / 32.0) / 8.0);
}

#[test]
fn two_speed_cycles_follow_the_coefficient() {
    let cycles = |spec, b| figure(spec, 8, &[(13, b)].into_iter().collect(), "cycles");
    let coefficients = [0, -1, -128, 28, 127, 85];
    assert_eq!(coefficients.map(|b| cycles("two-speed", b)), [5.0, 6.0, 6.0, 7.0, 7.0, 9.0]);
    assert_eq!(cycles("two-speed:k=3,overhead=2", 85), 15.0);
}

#[test]
fn const_booth_adders_for_the_constant_205() {
    let stream = |count| Stream { constants: vec![205; count], ..[(1, 205)].into_iter().collect() };
    let both = |bits, key| {
        [2, 3].map(|g| figure(&format!("const-booth:group={g}"), bits, &stream(0), key))
    };
    assert_eq!([8, 16, 20].map(|n| both(n, "adders")), [[3.0, 2.0], [7.0, 5.0], [9.0, 6.0]]);
    assert_eq!([8, 16, 20].map(|n| both(n, "adder_bits")), [[32., 22.], [80., 61.], [102., 75.]]);
    assert_eq!(figure("const-booth:signed=0", 12, &stream(1), "adders"), 4.0);
    assert_eq!(figure("const-booth", 16, &stream(3), "adder_bits"), 3.0 * 61.0);
}

#[test]
fn a_format_has_three_different_exact_circuits_with_the_plain_name_first() {
    for (format, names) in [
        (Format::signed(8), ["exact", "exact:rows=array", "exact:rows=booth-a"]),
        (
            Format::unsigned(7).with_bits_b(2),
            ["exact-u", "exact-u:rows=booth", "exact-u:rows=booth-a"],
        ),
    ] {
        let designs = exact_circuits(format);
        assert_eq!(designs.iter().map(Design::name).collect::<Vec<_>>(), names);
        let circuits: Vec<_> = designs.iter().map(|design| design.circuit().unwrap()).collect();
        assert_eq!(circuits.iter().collect::<std::collections::HashSet<_>>().len(), 3);
        let stream = Stream::exhaustive(format);
        let exact: Vec<_> = stream.pairs().map(|(a, b)| i128::from(a * b)).collect();
        for circuit in circuits {
            assert!(Design::from_circuit("gates".into(), circuit).products_of(&stream) == exact);
        }
    }
}
