use std::path::Path;

use super::library::GateCell;
use super::loads::Loaded;
use super::price::Price;
use super::timed::Timing;
use super::{Liberty, Library};
use crate::arith::fixed::Format;
use crate::arith::kernel::Level;
use crate::circuit::{Builder, Circuit, Clocking, Gate, Net, tangle};
use crate::cost::Mac;
use crate::multiplier::{Design, Stream};
use crate::random::Random;

/// Two inverters, a NAND and a flip-flop, under misleading names, in picoseconds and femtofarads.
pub(super) fn toy_liberty() -> String {
    let output = |arc: &str| {
        format!(
            r#"direction : output;
      timing () {{ {arc}
        cell_rise (grid) {{ values ("10, 20", \
          "20, 30"); }}
        rise_transition (scalar) {{ values ("30"); }} fall_transition (scalar) {{ values ("20"); }}
      }}
      internal_power () {{ rise_power (scalar) {{ values ("2"); }} fall_power (scalar) {{ values ("4"); }} }}"#
        )
    };
    let (gate, edge) = (output(""), output("timing_type : rising_edge;"));
    let input = "direction : input; capacitance : 1;";
    format!(
        r#"library (toy) {{
  time_unit : "1ps"; voltage_unit : "1V"; capacitive_load_unit (1, ff);
  nom_voltage : 2.0 // volts
  lu_table_template (grid) {{
    variable_1 : total_output_net_capacitance; variable_2 : input_net_transition;
    index_1 ("0, 10"); index_2 ("0, 50");
  }}
  cell (large) {{ area : 4; pin (A) {{ {input} }} pin (Y) {{ function : "A'"; {gate} }} }}
  cell (NAND2) {{ area : 1; pin (A) {{ {input} }} pin (Y) {{ function : "A'"; {gate} }} }}
  cell (INV) {{ area : 2; pin (A, B) {{ {input} }} pin (Y) {{ function : "!(A B)"; {gate} }} }}
  cell (barred) {{ area : 1; dont_use : true; pin (A, B) {{ {input} }} pin (Y) {{ function : "A+B"; {gate} }} }}
  cell (store) {{ area : 10;
    ff (IQ, IQN) {{ next_state : "D"; clocked_on : "CK"; }}
    pin (CK) {{ {input} internal_power () {{ power (scalar) {{ values ("10"); }} }} }}
    pin (D) {{ {input} timing () {{ timing_type : setup_rising; rise_constraint (scalar) {{ values ("20"); }} }} }}
    pin (Q) {{ function : "IQ"; {edge} }}
  }}
/* end */ }}
"#
    )
}

fn toy() -> Library {
    Liberty::parse(&toy_liberty(), Path::new("toy")).unwrap().library().unwrap()
}

pub(super) fn price(library: &Library, circuit: &Circuit, stream: &Stream) -> Price {
    library.price(&Mac::new(circuit.clone(), stream).into_unit(None))
}

fn output(gate: &Gate<GateCell>, values: &[bool]) -> bool {
    let row = gate.pins.iter().rfold(0, |row, pin| row << 1 | usize::from(values[pin.index()]));
    gate.cell.table >> row & 1 == 1
}

/// The value of every net.
fn settle(gates: &Circuit<GateCell>, sources: &[bool]) -> Vec<bool> {
    let mut values = [&[false, true], sources].concat();
    gates.gates().for_each(|(_, gate)| values.push(output(gate, &values)));
    values
}

fn bits(value: i64, count: u32) -> impl Iterator<Item = bool> {
    (0..count).map(move |bit| value >> bit & 1 == 1)
}

fn number(nets: &[Net], values: &[bool]) -> i128 {
    nets.iter().rfold(0, |sum, net| sum << 1 | i128::from(values[net.index()]))
}

#[test]
fn mapping_keeps_the_function_in_any_library() {
    let (format, mut random) = (Format::unsigned(3), Random::new(1));
    for library in [&*Library::sky130(), &toy()] {
        for _ in 0..50 {
            let circuit = tangle(format, 40, &mut random);
            let mapped = library.mapped(&circuit);
            for (a, b) in Stream::exhaustive(format).pairs() {
                let values = settle(&mapped, &Vec::from_iter(bits(a, 3).chain(bits(b, 3))));
                assert_eq!([number(mapped.outputs(), &values)], circuit.evaluate(&[a], &[b])[..]);
            }
        }
    }
}

/// The definition: one cycle at a time, in which a gate's output follows once its function has
/// differed from it for the gate's whole delay. Checks the unit's sums on the way.
fn plain_changes(
    gates: &Circuit<GateCell>,
    delays: &[usize],
    (mac, sum): (&Mac, &[Net]),
    circuit: &Circuit,
    stream: &Stream,
) -> Vec<f64> {
    let format = circuit.format();
    let mut values = settle(gates, &vec![false; gates.first_gate() - 2]);
    let (mut changes, mut total) = (vec![0.0; values.len()], 0);
    let native = stream.clone().native(format);
    let products = circuit.evaluate(&native.a, &native.b);
    for (cycle, (a, b)) in stream.pairs().enumerate() {
        let is_start = stream.starts_sum(cycle);
        let ports = bits(native.a[cycle], format.bits).chain(bits(native.b[cycle], format.bits_b));
        let signs = [a < 0, b < 0].into_iter().filter(|_| !format.signed);
        let operands = Vec::from_iter(ports.chain(signs));
        let held = Vec::from_iter(sum.iter().map(|net| values[net.index()]));
        let end = settle(gates, &[&[is_start], &operands[..], &operands, &held].concat());
        let mut waited = vec![0; values.len()];
        while values != end {
            let outputs = gates.gates().map(|(_, gate)| output(gate, &values));
            let wanted = Vec::from_iter(end[..gates.first_gate()].iter().copied().chain(outputs));
            for net in 0..values.len() {
                waited[net] = if wanted[net] == values[net] { 0 } else { waited[net] + 1 };
                if waited[net] == delays[net].max(1) {
                    (values[net], waited[net]) = (!values[net], 0);
                    changes[net] += 1.0;
                }
            }
        }
        let is_negated = !format.signed && (a < 0) != (b < 0);
        total = if is_start { 0 } else { total }
            + if is_negated { -products[cycle] } else { products[cycle] };
        let unused = 128 - mac.accumulator_bits;
        assert_eq!(number(sum, &values) << unused >> unused << mac.zero_columns, total);
    }
    changes.iter().map(|count| count / stream.len() as f64).collect()
}

/// Operands of either sign.
fn stream(format: Format, pairs: usize) -> Stream {
    let mut random = Random::new(1);
    Stream::drawn(format, pairs, |port| random.within(port.range()))
}

#[test]
fn every_level_counts_as_one_cycle_at_a_time_does() {
    let library = Library::sky130();
    for (spec, pairs) in [("trunc:bits=6", 1100), ("exact:bits=4", 512), ("mitchell:bits=4", 70)] {
        let circuit = Design::parse(spec, 8).unwrap().circuit().unwrap().tidied();
        let stream = stream(circuit.format(), pairs);
        let mac = Mac::new(circuit.clone(), &stream);
        let unit = Mac::new(circuit.clone(), &stream).into_unit(None);
        let flat = unit.module.flattened(|circuit| library.mapped(circuit));
        let accumulator = unit.module.registers.last().unwrap();
        let sum = Vec::from_iter(accumulator.next.iter().map(|&net| flat.net(net)));
        let timing = Timing::new(&Loaded::new(&library, &flat.circuit));
        let expected =
            plain_changes(&flat.circuit, timing.delays(), (&mac, &sum), &circuit, &stream);
        for level in Level::available() {
            let changes = timing.changes(level, &unit.trace);
            let worst = changes.iter().zip(&expected).fold(0.0, |x, (y, z)| (y - z).abs().max(x));
            assert!(worst < 1e-9, "{spec} at {level:?}: {worst}");
        }
    }
}

#[test]
fn glitches_in_a_sample_of_a_long_stream_stand_for_all() {
    let circuit = Design::exact(Format::signed(8)).circuit().unwrap();
    let short = stream(circuit.format(), 3200);
    let long = Stream::from_iter(Vec::from_iter(short.pairs()).repeat(9));
    let [short, long] = [short, long].map(|x| price(&Library::sky130(), &circuit, &x).energy_pj);
    assert!((long / short - 1.0).abs() < 0.02, "{short} and {long} pJ");
}

#[test]
fn a_lone_gate_costs_what_its_library_says() {
    let format = Format::unsigned(2);
    let circuit = Builder::new(format).build(|gates, a, b| vec![Net::ZERO, gates.nand(a[0], b[0])]);
    let toggling: Stream = (1..=64).map(|cycle| (cycle % 2, 1)).collect();
    let lone = price(&toy(), &circuit, &toggling);
    // In each cycle one pin takes 2 fJ and the output 3 fJ. The other pin changes once.
    assert!((lone.energy_pj - (0.005 + 0.002 / 64.0)).abs() < 1e-12, "{lone:?}");
    assert_eq!((lone.area_um2, lone.delay_ns, lone.sign_energy_pj), (2.0, 0.016, 0.0));
    // 16 products of up to 3 x 3 need 8 bits, of which the lowest is always zero.
    let mac = Mac::new(circuit, &toggling);
    assert_eq!((mac.signs, mac.zero_columns, mac.accumulator_bits), ([false; 2], 1, 7));

    // At rest only clock pins take energy: 12 fJ an edge, in 2 operand and 7 accumulator bits.
    let circuit = Builder::new(format).build(|gates, a, b| vec![Net::ZERO, gates.and(a[0], b[0])]);
    let rest: Stream = [(0, 0); 64].into_iter().collect();
    let at_rest = price(&toy(), &circuit, &rest);
    assert!((at_rest.register_energy_pj - 9.0 * 0.024).abs() < 1e-12, "{at_rest:?}");
    let clocking = Clocking { flip_flops: 5, cycles: 3, logic: circuit.clone() };
    let serial = toy().price(&Mac::new(circuit, &rest).into_unit(Some(clocking)));
    assert!((serial.register_energy_pj - 3.0 * 9.0 * 0.024).abs() < 1e-12, "{serial:?}");
    assert!((serial.energy_pj - 3.0 * 5.0 * 0.024).abs() < 1e-12, "{serial:?}");
    assert_eq!(serial.area_um2, at_rest.area_um2 + 5.0 * 10.0);
}
