//! An independent judge of the energies: Yosys maps each unit to a library's cells, Icarus Verilog
//! simulates them with their delays, and the changes in its dump are priced from the full tables.
//!
//! It shares no code with the product, and follows only the definition in `docs/cost.md`.

use std::collections::{BTreeSet, HashMap};

use assert_cmd::Command;
use dspbench::Record;
use rayon::prelude::*;
use serde_json::Value;

use super::unit::simulate;
use crate::arrays::project_path;
use crate::common::{OSU018, Output, Sandbox, figure, rank_correlation};
use crate::filters::designed;
use crate::results::stored_answers;

/// Neither these nor the recording may be used to tune the mapping.
const DESIGNS: &str = "exact-u:bits=6 exact-u:bits=10 exact-u:bits=14 exact:bits=7 \
    exact:bits=11 exact:bits=14 array:bits=10 wallace:bits=7 booth4:bits=10 trunc:bits=11 \
    bam:bits=10 dadda42:bits=8 etm:bits=12 walters:bits=11 booth-pt:bits=8 song:bits=10 \
    r4abm:bits=12 rad:bits=12 ssm:bits=12 drum:bits=14,k=6 mbm:bits=8 mitchell:bits=11 \
    roba:bits=11 roba-as:bits=8";

const OPERANDS: &str = "--workload fir --input piano";
const PRODUCTS: usize = 1280;
const SLEW_NS: f64 = 0.1;
const VOLTS: f64 = 1.8;

/// The cells that Yosys may use.
struct Cells {
    /// As `docs/cost.md` calls the library.
    name: &'static str,
    flip_flop: &'static str,
    /// How dspbench is told to use it.
    flag: String,
    /// Whether a table's rows are for loads, and its columns for slews.
    has_load_first: bool,
    /// The text of each cell, and a library of them all.
    by_name: HashMap<String, String>,
    liberty: String,
}

impl Cells {
    fn osu018() -> Self {
        let text = std::fs::read_to_string(OSU018).unwrap();
        let flip_flop = "DFFPOSX1";
        let (by_name, liberty) = chosen(&text, flip_flop, |name| name.ends_with("X1"));
        let flag = format!("--liberty {OSU018}");
        Self { name: "osu018", flip_flop, flag, has_load_first: true, by_name, liberty }
    }

    fn sky130() -> Self {
        let file = std::fs::File::open(project_path("../shared/samples/cells/sky130hd_tt.lib.gz"));
        let text = std::io::read_to_string(flate2::read::GzDecoder::new(file.unwrap())).unwrap();
        let is_usual = |x: &str| x.ends_with("_1") && !x.contains("lpflow") && !x.contains("dly");
        let flip_flop = "sky130_fd_sc_hd__dfxtp_1";
        let (by_name, liberty) = chosen(&text, flip_flop, is_usual);
        Self {
            name: "sky130",
            flip_flop,
            flag: String::new(),
            has_load_first: false,
            by_name,
            liberty,
        }
    }

    fn pin(&self, cell: &str, pin: &str) -> &str {
        let mut pins = self.by_name[cell].split(" pin(").skip(1);
        pins.find(|text| group_name(text) == pin).unwrap()
    }

    /// The mean of a pin's tables of two `kinds`, at our slew and `load_pf`.
    fn look_up(&self, pin: &str, kinds: [&str; 2], load_pf: f64) -> f64 {
        let between = |axis: &[f64], values: &[f64], at: f64| {
            let above = axis.iter().position(|&x| x > at).unwrap_or(axis.len() - 1).max(1);
            let slope = (values[above] - values[above - 1]) / (axis[above] - axis[above - 1]);
            values[above] + slope * (at - axis[above])
        };
        let [row, column] =
            if self.has_load_first { [load_pf, SLEW_NS] } else { [SLEW_NS, load_pf] };
        let mut figures = Vec::new();
        for table in kinds.iter().flat_map(|kind| pin.split(kind).skip(1)) {
            let rows = table.split(['{', '}']).nth(1).unwrap().split('"').skip(1).step_by(2);
            let rows: Vec<Vec<f64>> =
                rows.map(|row| row.split(", ").map(|x| x.parse().unwrap()).collect()).collect();
            figures.push(match &rows[..] {
                [slews, values] => between(slews, values, SLEW_NS),
                _ => {
                    let by_row = rows[2..].iter().map(|values| between(&rows[1], values, column));
                    between(&rows[0], &Vec::from_iter(by_row), row)
                }
            });
        }
        figures.iter().sum::<f64>() / figures.len().max(1) as f64
    }
}

/// The flip-flop and the usual gates of one output: each by its name, and all as a library.
fn chosen(
    text: &str,
    flip_flop: &str,
    is_usual: fn(&str) -> bool,
) -> (HashMap<String, String>, String) {
    let text = text.replace("\n    cell (", "\ncell (");
    let groups = ["cell", "pin", "ff", "_power", "_rise", "_fall"];
    let text =
        groups.iter().fold(text, |text, x| text.replace(&format!("{x} ("), &format!("{x}(")));
    let mut pieces = text.trim_end().strip_suffix('}').unwrap().split("\ncell(");
    let (mut liberty, mut by_name) = (pieces.next().unwrap().to_owned(), HashMap::new());
    for cell in pieces {
        let name = group_name(cell);
        let is_gate = !["ff(", "latch", "three_state"].iter().any(|word| cell.contains(word));
        let outputs = cell.replace('"', "").matches("direction : output").count();
        if is_gate && is_usual(name) && outputs == 1 || name == flip_flop {
            liberty += &format!("\ncell({cell}");
            by_name.insert(name.to_owned(), cell.to_owned());
        }
    }
    (by_name, liberty + "\n}\n")
}

fn group_name(text: &str) -> &str {
    text.split_once(')').unwrap().0.trim_matches('"')
}

fn attribute<'a>(pin: &'a str, key: &str) -> Option<&'a str> {
    Some(pin.split_once(&format!(" {key} :"))?.1.split_once(';')?.0.trim_matches(['"', ' ']))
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
    let [multiplier, others, _] = synthesised(&sandbox, cells, "dfflibmap -liberty cells.lib")
        .map(|energy| energy / PRODUCTS as f64);
    [multiplier, multiplier + others]
}

/// Of module `mac` in its bench: all the energy of any multiplier and of the rest, and the area.
/// `flip_flops` is the step that maps them. One that keeps its enable gets a gated clock.
fn synthesised(sandbox: &Sandbox, cells: &Cells, flip_flops: &str) -> [f64; 3] {
    sandbox.write("cells.lib", &cells.liberty);
    let script = format!(
        "read_verilog mac.v; synth -top mac -noabc; {flip_flops}; \
        abc -liberty cells.lib -script +strash;dc2;dch;amap; flatten; opt_clean -purge; write_json mac.json"
    );
    Command::new("yosys")
        .current_dir(sandbox.path(""))
        .args(["-q", "-p", &script])
        .assert()
        .success();
    let json: Value = serde_json::from_str(&sandbox.read("mac.json")).unwrap();
    let module = &json["modules"]["mac"];

    let (mut instances, mut loads_pf) = (Vec::new(), HashMap::<_, f64>::new());
    let (mut clocks, mut area) = (BTreeSet::new(), 0.0);
    for (name, cell) in module["cells"].as_object().unwrap() {
        let (kind, on) =
            (cell["type"].as_str().unwrap(), |pin: &str| net(&cell["connections"][pin][0]));
        let (kind, connections) = match kind {
            "$_DFF_P_" => (cells.flip_flop, vec![("CLK", on("C")), ("D", on("D")), ("Q", on("Q"))]),
            "$_DFFE_PP_" => {
                let clock = format!("gated_{}", on("E"));
                clocks.insert(format!("wire {clock} = {} | !{};\n", on("C"), on("E")));
                (cells.flip_flop, vec![("CLK", clock), ("D", on("D")), ("Q", on("Q"))])
            }
            _ => (
                kind,
                cell["connections"].as_object().unwrap().keys().map(|x| (&**x, on(x))).collect(),
            ),
        };
        area += attribute(&cells.by_name[kind].replace(['\t', '\n'], " "), "area")
            .unwrap()
            .parse::<f64>()
            .unwrap();
        let mut pins = Vec::from_iter(
            connections.into_iter().map(|(pin, net)| (pin, net, cells.pin(kind, pin))),
        );
        pins.sort_by_key(|pin| attribute(pin.2, "function").is_some());
        for (_, net, pin) in &pins[..pins.len() - 1] {
            *loads_pf.entry(net.clone()).or_default() += capacitance_pf(pin);
        }
        instances.push(Instance { is_in_multiplier: name.contains("multiplier"), pins });
    }
    let load_pf = |net: &String| loads_pf.get(net).copied().unwrap_or(0.0);
    sandbox.write(
        "mac.v",
        timed_verilog(cells, &module["ports"], &instances, &String::from_iter(clocks), &load_pf),
    );
    let output = simulate(sandbox);
    assert!(output.stdout.contains("PASS"), "{}", output.stdout);

    let changes = changes(&sandbox.read("mac.vcd"));
    let mut energies = [0.0; 2];
    for instance in &instances {
        for (index, (_, net, pin)) in instance.pins.iter().enumerate() {
            let is_output = index + 1 == instance.pins.len();
            let internal = || cells.look_up(pin, ["rise_power(", "fall_power("], load_pf(net));
            let charging = || capacitance_pf(pin) * VOLTS * VOLTS / 2.0;
            let each = if is_output { internal() } else { internal() + charging() };
            let energy = each * changes.get(net).unwrap_or(&0.0);
            energies[usize::from(!instance.is_in_multiplier)] += energy;
        }
    }
    [energies[0], energies[1], area]
}

fn capacitance_pf(pin: &str) -> f64 {
    attribute(pin, "capacitance").unwrap().parse().unwrap()
}

/// Each gate as a continuous assignment with its delay, which in Verilog swallows shorter pulses.
fn timed_verilog(
    cells: &Cells,
    ports: &Value,
    instances: &[Instance],
    clocks: &str,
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
        let delay = cells.look_up(pin, ["cell_rise(", "cell_fall("], load_pf(output));
        let on = |name: &str| inputs.iter().find(|pin| pin.0 == name).map(|pin| pin.1.as_str());
        if let Some((clock, data)) = on("CLK").zip(on("D")) {
            nets += &format!("reg {output} = 0;\n");
            body += &format!("always @(posedge {clock}) {output} <= #{delay:.3} {data} === 1;\n");
        } else {
            let function =
                attribute(pin, "function").unwrap().replace('+', "|").replace(" | ", "|");
            let function = function.replace(" & ", "&").replace(' ', "&");
            let is_symbol = |c: char| "()&|^!".contains(c);
            let words = function.split_inclusive(is_symbol);
            let wired = words.map(|word| {
                let (name, symbol) = word.split_at(word.find(is_symbol).unwrap_or(word.len()));
                format!("{}{symbol}", on(name).unwrap_or(name))
            });
            nets += &format!("wire {output};\n");
            body += &format!("assign #{delay:.3} {output} = {};\n", String::from_iter(wired));
        }
    }
    format!(
        "`timescale 1ns / 1ps\nmodule mac({});\n{nets}{clocks}{body}endmodule\n",
        header.join(", ")
    )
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

/// Spearman's correlation and the least, median and most ratio, from the table in `docs/cost.md`.
fn printed(library: &str, key: &str) -> [f64; 4] {
    let page = std::fs::read_to_string(project_path("docs/cost.md")).unwrap();
    let row =
        page.lines().find_map(|x| x.strip_prefix(&format!("| {library} | `{key}` |"))).unwrap();
    let figures = row.split_terminator('|').map(|figure| figure.trim().parse().unwrap());
    Vec::from_iter(figures).try_into().unwrap()
}

fn assert_as_good_as_printed(cells: &Cells) {
    let specs = Vec::from_iter(DESIGNS.split_whitespace());
    let theirs: Vec<_> = specs.par_iter().map(|spec| judge(spec, OPERANDS, cells)).collect();
    let sandbox = Sandbox::new();
    let cost = format!("cost -m {} {OPERANDS} --format json {}", specs.join(" -m "), cells.flag);
    // Without a path it asks no Yosys for a second opinion.
    let ours = Output::of(sandbox.command(&cost).env("PATH", "")).stdout;
    let ours = Record::from_json(&ours).unwrap();
    let mut misses = Vec::new();
    for (part, key) in ["energy_pj", "unit_energy_pj"].into_iter().enumerate() {
        let ours: Vec<_> = ours.iter().map(|record| figure(record, key)).collect();
        let theirs: Vec<_> = theirs.iter().map(|energies| energies[part]).collect();
        let mut ratios: Vec<_> = ours.iter().zip(&theirs).map(|(x, y)| x / y).collect();
        (0..specs.len()).for_each(|x| {
            println!("{:24} {:7.3} {:7.3} {:.2}", specs[x], ours[x], theirs[x], ratios[x])
        });
        ratios.sort_by(f64::total_cmp);
        let [least, median, most] =
            [0, ratios.len() / 2, ratios.len() - 1].map(|x| (ratios[x] * 100.0).round() / 100.0);
        let correlation = (rank_correlation([&ours, &theirs]) * 1000.0).round() / 1000.0;
        println!(
            "| {} | `{key}` | {correlation:.3} | {least:.2} | {median:.2} | {most:.2} |",
            cells.name
        );
        let [least_correlation, lowest, middle, highest] = printed(cells.name, key);
        let is_met = correlation >= least_correlation
            && least >= lowest
            && most <= highest
            && (median - 1.0).abs() <= (middle - 1.0).abs();
        misses.extend((!is_met).then_some(key));
    }
    assert!(misses.is_empty(), "{misses:?}");
}

#[test]
#[ignore = "needs Yosys, Icarus Verilog and the library of qflow-tech-osu018"]
fn yosys_and_icarus_agree_with_both_energies_in_osu018() {
    assert_as_good_as_printed(&Cells::osu018());
}

#[test]
#[ignore = "needs Yosys, Icarus Verilog and the sky130 library in ../shared"]
fn yosys_and_icarus_agree_with_both_energies_in_sky130() {
    assert_as_good_as_printed(&Cells::sky130());
}

/// Two units within a tenth of each other are a tie, since the estimate is no finer than that.
#[test]
#[ignore = "needs Yosys, Icarus Verilog and the sky130 library in ../shared"]
fn yosys_and_icarus_keep_the_order_of_the_stored_designs() {
    let (cells, answers) = (Cells::sky130(), stored_answers());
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

#[test]
#[ignore = "needs Yosys, Icarus Verilog and the sky130 library in ../shared"]
fn yosys_and_icarus_agree_with_the_prices_of_whole_filters() {
    const SAMPLES: f64 = 1500.0;
    let (sandbox, cells) = (Sandbox::new(), Cells::sky130());
    let (_, records) = designed(&sandbox, "--taps taps.txt");
    for name in ["fir_serial", "fir_parallel"] {
        let as_mac =
            |file: &str| sandbox.read(&format!("out/{name}{file}.v")).replace("fir ", "mac ");
        let dump = "initial begin\n$dumpfile(\"mac.vcd\"); $dumpvars(0, unit);";
        sandbox.write("mac.v", as_mac(""));
        sandbox.write("mac_tb.v", as_mac("_tb").replace("initial begin", dump));
        let keeping_enables = "dfflegalize -cell $_SDFFCE_PP?P_ x -cell $_SDFF_PP?_ x -cell $_DFFE_PP_ x -cell $_DFF_P_ x; \
            dfflegalize -cell $_DFFE_PP_ x -cell $_DFF_P_ x; opt_merge";
        let [_, energy, area] = synthesised(&sandbox, &cells, keeping_enables);
        let record = records.iter().find(|record| record.multiplier.starts_with(name)).unwrap();
        let ratios = [
            figure(record, "output_energy_pj") * SAMPLES / energy,
            figure(record, "area_um2") / area,
        ];
        println!("{name} {ratios:.2?}");
        assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() <= 0.3), "{name}: {ratios:?}");
    }
}

/// The figures are those of [`judge`] in sky130, so that this much is held without the tools.
#[test]
fn no_kind_of_multiplier_is_priced_far_from_what_yosys_and_icarus_found() {
    for (spec, theirs) in [
        ("exact:bits=11", 4.455),
        ("booth4:bits=10", 3.132),
        ("exact-u:bits=10", 1.551),
        ("mitchell:bits=11", 3.194),
        ("roba-as:bits=8", 1.883),
    ] {
        let records = Sandbox::new().records(&format!("cost -m {spec} {OPERANDS}"));
        let ratio = figure(&records[0], "energy_pj") / theirs;
        assert!((0.85..1.15).contains(&ratio), "{spec}: {ratio}");
    }
}
