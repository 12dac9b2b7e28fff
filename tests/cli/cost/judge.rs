//! An independent judge of the energies: Yosys maps each unit to SkyWater's cells, Icarus Verilog
//! simulates them with their delays, and the changes in its dump are priced from the full tables.
//!
//! It shares no code with the product, and follows only the definition in `docs/cost.md`.

use std::collections::HashMap;
use std::io::Read;

use assert_cmd::Command;
use rayon::prelude::*;
use serde_json::Value;

use super::unit::simulate;
use crate::common::{Sandbox, figure, rank_correlation};
use crate::results::stored_answers;

const DESIGNS: &str = "exact-u:bits=5 exact-u:bits=7 exact-u:bits=12 exact:bits=6 exact:bits=9 \
    array:bits=8 wallace:bits=10 booth4:bits=8 trunc:bits=8 cct:bits=12 vct:bits=10 cct-signed:bits=10 \
    walters:bits=8 booth-pt:bits=10 bscp:bits=8 faithful-booth:bits=12 abm1:bits=12 kulkarni:bits=8 \
    awtm:bits=16 drum:bits=10,k=4 dsm:bits=12 mitchell:bits=9 roba:bits=12 roba-u:bits=8";

const OPERANDS: &str = "--workload fir --input speech1";
const PRODUCTS: usize = 1280;
const SLEW_NS: f64 = 0.1;
const VOLTS: f64 = 1.8;
const FLIP_FLOP: &str = "sky130_fd_sc_hd__dfxtp_1";

/// The text of the cells of drive 1, by name, and a library of them.
struct Cells {
    by_name: HashMap<String, String>,
    liberty: String,
}

impl Cells {
    fn read() -> Self {
        let path =
            concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/samples/cells/sky130hd_tt.lib.gz");
        let mut text = String::new();
        let file = std::fs::File::open(path).unwrap();
        flate2::read::GzDecoder::new(file).read_to_string(&mut text).unwrap();
        let mut pieces = text.split("\n    cell (\"");
        let (mut liberty, mut by_name) = (pieces.next().unwrap().to_owned(), HashMap::new());
        for (name, cell) in pieces.filter_map(|piece| piece.split_once('"')) {
            let is_gate = !["ff (", "latch", "three_state"].iter().any(|word| cell.contains(word));
            let is_usual =
                name.ends_with("_1") && !name.contains("lpflow") && !name.contains("dly");
            if is_gate && is_usual && cell.matches("direction : \"output\"").count() == 1
                || name == FLIP_FLOP
            {
                liberty += &format!("\n    cell (\"{name}\"{cell}");
                by_name.insert(name.to_owned(), cell.to_owned());
            }
        }
        Self { by_name, liberty: liberty + "\n}\n" }
    }

    fn pin(&self, cell: &str, pin: &str) -> &str {
        let (_, rest) = self.by_name[cell].split_once(&format!(" pin (\"{pin}\")")).unwrap();
        rest.split(" pin (").next().unwrap()
    }
}

fn attribute<'a>(pin: &'a str, key: &str) -> Option<&'a str> {
    Some(pin.split_once(&format!(" {key} : "))?.1.split_once(';')?.0.trim_matches('"'))
}

/// The mean of a pin's tables of two `kinds`, at our slew and `load_pf`.
fn look_up(pin: &str, kinds: [&str; 2], load_pf: f64) -> f64 {
    let between = |axis: &[f64], values: &[f64], at: f64| {
        let above = axis.iter().position(|&x| x > at).unwrap_or(axis.len() - 1).max(1);
        let slope = (values[above] - values[above - 1]) / (axis[above] - axis[above - 1]);
        values[above] + slope * (at - axis[above])
    };
    let mut figures = Vec::new();
    for table in kinds.iter().flat_map(|kind| pin.split(kind).skip(1)) {
        let rows = table.split_once('}').unwrap().0.split('"').skip(3).step_by(2);
        let rows: Vec<Vec<f64>> =
            rows.map(|row| row.split(", ").map(|x| x.parse().unwrap()).collect()).collect();
        let by_slew = match &rows[1..] {
            [values] => values.clone(),
            _ => rows[2..].iter().map(|row| between(&rows[1], row, load_pf)).collect(),
        };
        figures.push(between(&rows[0], &by_slew, SLEW_NS));
    }
    figures.iter().sum::<f64>() / figures.len().max(1) as f64
}

/// One cell of the mapped unit.
struct Instance<'a> {
    is_in_multiplier: bool,
    /// The name, the net and the Liberty text of each pin, with the output last.
    pins: Vec<(&'a str, String, &'a str)>,
}

/// A bit in Yosys's JSON, as Verilog.
fn net(bit: &Value) -> String {
    bit.as_str().map_or(format!("n{bit}"), |constant| format!("1'b{constant}"))
}

/// The energy per product of the multiplier and of the unit.
fn judge(spec: &str, operands: &str, cells: &Cells) -> [f64; 2] {
    let sandbox = Sandbox::new();
    sandbox.stdout(&format!(
        "export -m {spec} --unit {operands} --out mac.v --testbench --pairs {PRODUCTS} --clock-mhz 20"
    ));
    sandbox.write("cells.lib", &cells.liberty);
    let script = "read_verilog mac.v; synth -top mac -noabc; dfflibmap -liberty cells.lib; \
        abc -liberty cells.lib -script +strash;dc2;dch;amap; flatten; opt_clean -purge; write_json mac.json";
    Command::new("yosys")
        .current_dir(sandbox.path(""))
        .args(["-q", "-p", script])
        .assert()
        .success();
    let json: Value = serde_json::from_str(&sandbox.read("mac.json")).unwrap();
    let module = &json["modules"]["mac"];

    let (mut instances, mut loads_pf) = (Vec::new(), HashMap::<_, f64>::new());
    for (name, cell) in module["cells"].as_object().unwrap() {
        let connections = cell["connections"].as_object().unwrap().iter();
        let kind = cell["type"].as_str().unwrap();
        let mut pins: Vec<_> =
            connections.map(|(pin, bits)| (&**pin, net(&bits[0]), cells.pin(kind, pin))).collect();
        pins.sort_by_key(|pin| attribute(pin.2, "function").is_some());
        for (_, net, pin) in &pins[..pins.len() - 1] {
            *loads_pf.entry(net.clone()).or_default() += capacitance_pf(pin);
        }
        instances.push(Instance { is_in_multiplier: name.contains("multiplier"), pins });
    }
    let load_pf = |net: &String| loads_pf.get(net).copied().unwrap_or(0.0);
    sandbox.write("mac.v", timed_verilog(&module["ports"], &instances, &load_pf));
    let output = simulate(&sandbox);
    assert!(output.stdout.contains("PASS"), "{spec}: {}", output.stdout);

    let changes = changes(&sandbox.read("mac.vcd"));
    let mut energies = [0.0; 2];
    for instance in &instances {
        for (index, (name, net, pin)) in instance.pins.iter().enumerate() {
            let is_output = index + 1 == instance.pins.len();
            let internal = || look_up(pin, ["rise_power (", "fall_power ("], load_pf(net));
            let charging = || capacitance_pf(pin) * VOLTS * VOLTS / 2.0;
            let each = match *name {
                _ if is_output => internal(),
                "CLK" => internal() + charging(),
                _ => charging(),
            };
            let energy = each * changes.get(net).unwrap_or(&0.0) / PRODUCTS as f64;
            energies[usize::from(!instance.is_in_multiplier)] += energy;
        }
    }
    [energies[0], energies[0] + energies[1]]
}

fn capacitance_pf(pin: &str) -> f64 {
    attribute(pin, "capacitance").unwrap().parse().unwrap()
}

/// Each gate as a continuous assignment with its delay, which in Verilog swallows shorter pulses.
fn timed_verilog(
    ports: &Value,
    instances: &[Instance],
    load_pf: &impl Fn(&String) -> f64,
) -> String {
    let (mut header, mut nets, mut body) = (Vec::new(), String::new(), String::new());
    for (name, port) in ports.as_object().unwrap() {
        let bits: Vec<_> = port["bits"].as_array().unwrap().iter().rev().map(net).collect();
        let (direction, joined) = (port["direction"].as_str().unwrap(), bits.join(", "));
        header.push(format!("{direction} [{}:0] {name}", bits.len() - 1));
        if direction == "input" {
            nets += &format!("wire {joined}; assign {{{joined}}} = {name};\n");
        } else {
            body += &format!("assign {name} = {{{joined}}};\n");
        }
    }
    for Instance { pins, .. } in instances {
        let ((_, output, pin), inputs) = pins.split_last().unwrap();
        let delay = look_up(pin, ["cell_rise (", "cell_fall ("], load_pf(output));
        let on = |name: &str| inputs.iter().find(|pin| pin.0 == name).map(|pin| pin.1.as_str());
        if let Some((clock, data)) = on("CLK").zip(on("D")) {
            nets += &format!("reg {output} = 0;\n");
            body += &format!("always @(posedge {clock}) {output} <= #{delay:.3} {data} === 1;\n");
        } else {
            let is_symbol = |c: char| "()&|! ".contains(c);
            let words = attribute(pin, "function").unwrap().split_inclusive(is_symbol);
            let wired = words.map(|word| {
                let (name, symbol) = word.split_at(word.find(is_symbol).unwrap_or(word.len()));
                format!("{}{symbol}", on(name).unwrap_or(name))
            });
            nets += &format!("wire {output};\n");
            body += &format!("assign #{delay:.3} {output} = {};\n", String::from_iter(wired));
        }
    }
    format!("`timescale 1ns / 1ps\nmodule mac({});\n{nets}{body}endmodule\n", header.join(", "))
}

/// How often each net of one bit goes from 0 to 1 or back in a VCD.
fn changes(dump: &str) -> HashMap<String, f64> {
    let (mut names, mut by_code) = (Vec::new(), HashMap::<_, (&str, f64)>::new());
    for line in dump.lines() {
        if line.starts_with("$var") {
            let words: Vec<_> = line.split(' ').collect();
            names.push((words[4], words[3]));
        } else if let Some((value @ ("0" | "1"), code)) = line.split_at_checked(1) {
            let (last, count) = by_code.entry(code).or_insert((value, 0.0));
            *count += f64::from(std::mem::replace(last, value) != value);
        }
    }
    names
        .into_iter()
        .map(|(name, code)| (name.into(), by_code.get(code).map_or(0.0, |x| x.1)))
        .collect()
}

#[test]
#[ignore = "needs Yosys, Icarus Verilog and the sky130 library in ../shared"]
fn yosys_and_icarus_agree_with_both_energies() {
    let (cells, specs) = (Cells::read(), Vec::from_iter(DESIGNS.split_whitespace()));
    let theirs: Vec<_> = specs.par_iter().map(|spec| judge(spec, OPERANDS, &cells)).collect();
    let ours = Sandbox::new().records(&format!("cost -m {} {OPERANDS}", specs.join(" -m ")));
    let mut misses = Vec::new();
    for (part, (key, most_spread)) in
        [("energy_pj", 1.8), ("unit_energy_pj", 1.5)].into_iter().enumerate()
    {
        let ours: Vec<_> = ours.iter().map(|record| figure(record, key)).collect();
        let theirs: Vec<_> = theirs.iter().map(|energies| energies[part]).collect();
        let mut ratios: Vec<_> = ours.iter().zip(&theirs).map(|(x, y)| x / y).collect();
        (0..specs.len()).for_each(|x| {
            println!("{:24} {:7.3} {:7.3} {:.2}", specs[x], ours[x], theirs[x], ratios[x])
        });
        ratios.sort_by(f64::total_cmp);
        let [least, median, most] = [0, ratios.len() / 2, ratios.len() - 1].map(|x| ratios[x]);
        let correlation = rank_correlation([&ours, &theirs]);
        println!(
            "{key}: Spearman {correlation:.3}, ours over theirs {least:.2} to {most:.2}, median {median:.2}"
        );
        let is_met =
            correlation >= 0.98 && most / least <= most_spread && (median - 1.0).abs() <= 0.3;
        misses.extend((!is_met).then_some(key));
    }
    assert!(misses.is_empty(), "{misses:?}");
}

/// Two units within a tenth of each other are a tie, since the estimate is no finer than that.
#[test]
#[ignore = "needs Yosys, Icarus Verilog and the sky130 library in ../shared"]
fn yosys_and_icarus_keep_the_order_of_the_stored_designs() {
    let (cells, answers) = (Cells::read(), stored_answers());
    let judged = answers.par_iter().map(|row| {
        let [_, theirs] = judge(&row["mult"], &format!("--workload {}", row["workload"]), &cells);
        (&row["workload"], &row["kind"], row["unit_energy_pj"].parse::<f64>().unwrap(), theirs)
    });
    let judged: Vec<_> = judged.collect();
    for (workload, kind, ours, theirs) in &judged {
        println!("{workload:8} {kind:10} {ours:7.3} {theirs:7.3}");
    }
    for task in judged.chunk_by(|x, y| x.0 == y.0) {
        for cheap in task {
            for dear in task.iter().filter(|dear| dear.2 > 1.1 * cheap.2) {
                assert!(cheap.3 < dear.3, "{cheap:?} against {dear:?}");
            }
        }
    }
}
