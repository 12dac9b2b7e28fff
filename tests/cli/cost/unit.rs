//! The figures in real cells, and the unit as Verilog.

use assert_cmd::Command;
use dspbench::Record;

use crate::common::{OSU018, Output, Sandbox, figure, project_file};

const IN_CELLS: [&str; 8] = [
    "energy_pj",
    "area_um2",
    "delay_ns",
    "power_uw",
    "pdp_fj",
    "unit_energy_pj",
    "unit_area_um2",
    "unit_delay_ns",
];

#[track_caller]
fn assert_near(figure: f64, expected: f64, share: f64) {
    assert!((figure / expected - 1.0).abs() <= share, "{figure} is not {expected}");
}

#[test]
fn the_parts_add_up_and_power_follows_the_clock() {
    let sandbox = Sandbox::new();
    let records = sandbox
        .records("cost -m exact-u -m trunc -m exact -b 8 -w fir --input chirp --clock-mhz 250");
    let of = |key: &str| figure(&records[1], key);
    let parts = ["energy_pj", "sign_energy_pj", "adder_energy_pj", "register_energy_pj"].map(of);
    assert!(parts.iter().all(|&part| part > 0.0), "{parts:?}");
    assert_near(parts.iter().sum(), of("unit_energy_pj"), 1e-12);
    assert_near(of("power_uw"), of("energy_pj") * 250.0, 1e-12);
    assert_near(of("pdp_fj"), of("power_uw") * of("delay_ns"), 1e-12);
    for key in IN_CELLS {
        assert_eq!(of(&format!("{key}_ratio")), of(key) / figure(&records[0], key), "{key}");
    }
    assert_eq!(figure(&records[2], "sign_energy_pj"), 0.0);
    assert_eq!(records[1].settings["simulation"], "timed");
    for clock in ["0", "-5", "nan", "inf"] {
        sandbox.fails(&format!("cost -m roba --clock-mhz {clock}"), 2, &["the clock must be"]);
    }
}

#[test]
fn the_accumulator_holds_the_workload_s_largest_sum() {
    let sandbox = Sandbox::new();
    // At 8 bits these are 128, 64 and 160, so a sum reaches 255 * 352, which is below 2^17.
    sandbox.write("taps.txt", "4 -2 5");
    for (arguments, bits, has_signs) in [
        ("-m exact-u -w fir --input chirp --taps taps.txt", 17 + 1, true),
        // Two magnitudes of 7 bits, a sign, and 2 bits for a filter whose sum is 3.8 times its peak.
        ("-m exact -w fir --input chirp", 7 + 7 + 1 + 2, false),
        // The product's lower half is zero.
        ("-m trunc -w fir --input chirp", 8 + 8 + 1 + 2 - 8, true),
        // Nothing is negative, and the mask sums to 60.
        ("-m exact-u -w smooth --input text --scale raw", 8 + 6, false),
        // A row of the transform reaches sqrt(8), and its coefficients have 9 bits of fraction.
        ("-m exact-u -w dct --input text", 8 + 9 + 2 + 1, true),
    ] {
        let record = &sandbox.records(&format!("cost -b 8 {arguments}"))[0];
        assert_eq!(record.settings["accumulator_bits"], bits, "{arguments}");
        assert_eq!(figure(record, "sign_energy_pj") > 0.0, has_signs, "{arguments}");
    }
}

#[test]
fn an_accumulator_that_would_overflow_is_priced_and_written_wider() {
    let sandbox = Sandbox::new();
    // An exact sum of 16 products of 2 bits is at most 144. These are always 31, and 16 make 496.
    sandbox.write("m.v", "module m(input [1:0] a, b, output [4:0] p); assign p = 31; endmodule");
    let design = "-m m.v:signed=0,shift=0";
    assert_eq!(sandbox.records(&format!("cost {design}"))[0].settings["accumulator_bits"], 9);
    sandbox.stdout(&format!("export {design} --unit --out mac.v"));
    assert!(sandbox.read("mac.v").contains("output [8:0] SUM"));
}

fn costs(record: &Record) -> Vec<f64> {
    IN_CELLS.iter().chain(&["area", "energy"]).map(|key| figure(record, key)).collect()
}

#[test]
fn a_design_costs_the_same_from_its_exported_file() {
    let sandbox = Sandbox::new();
    for spec in ["exact", "vct", "drum:k=4", "roba", "mitchell", "wallace", "tree-opt"] {
        sandbox.stdout(&format!("export -m {spec} -b 8 --out m.v"));
        let records = sandbox.records(&format!("cost -m {spec} -m m.v -b 8 -w fir --input chirp"));
        assert_eq!(costs(&records[0]), costs(&records[1]), "{spec}");
    }
}

#[test]
fn the_spelling_of_a_full_adder_costs_next_to_nothing() {
    let sandbox = Sandbox::new();
    let array = |adder: &str| {
        let mut text = format!("module fa(input x, y, z, output s, c); {adder} endmodule\n");
        text += "module m(input [7:0] A, B, output [15:0] O);\n  wire [8:0] r0 = A & {8{B[0]}};\n";
        for row in 1..8 {
            let above = row - 1;
            text += &format!(
                "  wire [8:0] r{row}, c{row}; assign c{row}[0] = 0, r{row}[8] = c{row}[8], O[{above}] = r{above}[0];\n"
            );
            for (bit, next) in (0..8).zip(1..) {
                text += &format!(
                    "  fa f{row}{bit}(A[{bit}] & B[{row}], r{above}[{next}], c{row}[{bit}], r{row}[{bit}], c{row}[{next}]);\n"
                );
            }
        }
        sandbox.write("m.v", text + "  assign O[15:7] = r7;\nendmodule\n");
        sandbox.records("cost -m m.v:top=m").remove(0)
    };
    let neat = array("assign s = x ^ y ^ z, c = x & y | (x ^ y) & z;");
    for adder in [
        "assign s = x ^ y ^ z, c = x & y | y & z | x & z;",
        "assign {c, s} = x + y + z;",
        "assign s = x & ~y & ~z | ~x & y & ~z | ~x & ~y & z | x & y & z,
           c = x & y & ~z | x & ~y & z | ~x & y & z | x & y & z;",
    ] {
        let spelt = array(adder);
        for key in ["area", "area_um2", "unit_energy_pj"] {
            assert_near(figure(&spelt, key), figure(&neat, key), 0.1);
        }
    }
}

#[test]
fn a_design_is_one_circuit_for_all_inputs() {
    let records =
        Sandbox::new().records("run fir -m tree-opt -b 8 --input speech1 --input chirp --cost");
    for key in ["area_um2", "delay_ns", "depth"] {
        assert_eq!(figure(&records[0], key), figure(&records[1], key), "{key}");
    }
}

#[test]
#[ignore = "needs the library of qflow-tech-osu018"]
fn any_library_prices_without_yosys_in_every_command() {
    let sandbox = Sandbox::new();
    let without_yosys = |arguments: &str| {
        let output =
            Output::of(sandbox.command(&format!("{arguments} --format json")).env("PATH", ""));
        assert_eq!(output.code, Some(0), "{}", output.stderr);
        let mut records = Record::from_json(&output.stdout).unwrap();
        records.retain(|record| record.workload != "errors");
        records.remove(0)
    };
    let cost = "cost -m drum:k=4 -b 8 -w fir --input chirp";
    let usual = without_yosys(cost);

    sandbox.write("study/cells.lib", std::fs::read(OSU018).unwrap());
    sandbox.write(
        "study/s.toml",
        "liberty = 'cells.lib'\nclock-mhz = 100\nmult = 'drum:k=4'\nbits = 8",
    );
    let older = without_yosys(&format!("{cost} --liberty {OSU018}"));
    // Its NAND has six times the area, and its pins five times the capacitance.
    assert!(figure(&older, "area_um2") > 4.0 * figure(&usual, "area_um2"));
    assert!(figure(&older, "energy_pj") > 4.0 * figure(&usual, "energy_pj"));
    assert_eq!(older.metrics.get("cell_area"), None);
    for command in [
        "run fir -m drum:k=4 -b 8 --input chirp --cost --liberty study/cells.lib",
        "sweep study/s.toml -w fir --input chirp --no-baselines --out out",
    ] {
        assert_eq!(costs(&without_yosys(command)), costs(&older), "{command}");
    }
}

#[test]
#[ignore = "needs the sky130 library in ../shared"]
fn the_default_cells_price_as_their_liberty_file_does() {
    let (sandbox, cost) = (Sandbox::new(), "cost -m drum:k=4 -b 8 -w fir --input chirp");
    let sky130 = project_file("../shared/samples/cells/sky130hd_tt.lib.gz");
    let from_file = sandbox.records(&format!("{cost} --liberty {sky130}"));
    assert_eq!(costs(&from_file[0]), costs(&sandbox.records(cost)[0]));
}

/// Simulates `mac.v` under `mac_tb.v`.
pub(super) fn simulate(sandbox: &Sandbox) -> Output {
    let run = |program, arguments: &[&str]| {
        Output::of(Command::new(program).current_dir(sandbox.path("")).args(arguments))
    };
    let compiled = run("iverilog", &["-g2005", "-o", "bench", "mac_tb.v", "mac.v"]);
    assert_eq!(compiled.code, Some(0), "{}", compiled.stderr);
    run("vvp", &["bench"])
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn exported_units_and_multipliers_pass_on_a_workload_s_operands_and_dump_them() {
    let sandbox = Sandbox::new();
    for arguments in [
        "-m drum:k=4 -b 8 --unit -w fir --input speech1",
        "-m booth-pt -b 10 --unit -w fft --input chirp",
        "-m cct -b 8 --unit -w sharpen --input text",
        "-m mitchell -b 6 --unit -w smooth --input text",
        "-m roba -b 8 --unit -w dct --input text",
        "-m exact-u -b 4 --unit -w cnn --limit 8",
        "-m exact -b 32 --unit",
        "-m drum:k=4 -b 8 -w fir --input speech1",
        "-m roba -b 8 -w dct --input text",
    ] {
        sandbox.stdout(&format!("export {arguments} --out mac.v --testbench --pairs 200"));
        let Output { code, stdout, .. } = simulate(&sandbox);
        assert!(code == Some(0) && stdout.contains("PASS: all 200 "), "{arguments}: {stdout}");
        assert!(sandbox.read("mac.vcd").matches("\n#").count() > 100, "{arguments}");
        std::fs::remove_file(sandbox.path("mac.vcd")).unwrap();
    }

    sandbox.stdout(
        "export -m exact-u -b 8 --unit -w fir --input chirp --out mac.v --testbench --pairs 200",
    );
    sandbox.write("mac.v", sandbox.read("mac.v").replace("A_negative_held ^ ", ""));
    let Output { code, stdout, .. } = simulate(&sandbox);
    assert!(code != Some(0) && stdout.contains("FAIL"), "{stdout}");
}

#[test]
fn a_unit_needs_combinational_gates_and_a_verilog_file() {
    let sandbox = Sandbox::new();
    sandbox.fails("export -m roba --unit --out m.blif", 2, &["m.blif", "must end in .v"]);
    sandbox.fails("export -m roba -w fir --out m.v", 2, &["needs --unit or --testbench"]);
    sandbox.stdout("export -m roba -b 4 --out m.npy");
    sandbox.fails("export -m m.npy --unit --out m.v", 1, &["no circuit"]);
    sandbox.write(
        "p.v",
        "module p(input clk, input [3:0] a, b, output reg [7:0] y); always @(posedge clk) y <= a * b; endmodule",
    );
    sandbox.fails("export -m p.v --unit --out m.v", 1, &["p.v", "it is clocked"]);
    assert!(!sandbox.path("m.v").exists());
}
