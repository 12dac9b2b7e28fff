//! Designs in several files, and a project's folder.

use super::{assert_says, verilog};
use crate::common::{Output, Sandbox};

const TOP: &str = "module rough(input [`N-1:0] a, b, output [2*`N-1:0] p);
  wire [7:0] low, high; nibble x(a & 14, b[1:0], low), y(a & 14, b[3:2], high);
  join_rows j(low, high << 2, p);\nendmodule";
const NIBBLE: &str =
    "module nibble(input [3:0] a, input [1:0] b, output [7:0] p); assign p = a * b; endmodule";
const ADDER: &str =
    "module join_rows(input [7:0] x, y, output [7:0] s);\nassign s = x + y;\nendmodule";

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, text) in [
        ("README.md", ""),
        ("notes.txt", "Simulate with 100 vectors."),
        ("defines.vh", "`define N 4"),
        ("rtl/rough.v", TOP),
        ("rtl/nibble.v", NIBBLE),
        (
            "rtl/shifter.v",
            "module s(input [3:0] x, input [1:0] n, output [6:0] y); assign y = x << n; endmodule",
        ),
        ("parts/adders.v", ADDER),
        (
            "tb/tb.v",
            "module tb; reg [3:0] a; rough dut(a, a); initial forever #1 a = $random; endmodule",
        ),
    ] {
        sandbox.write(&format!("work/{name}"), text);
    }
    sandbox
}

#[test]
fn modules_and_macros_are_found_in_the_project_and_named() {
    let sandbox = project();
    sandbox.write("other/adders.v", ADDER.replace('+', "-"));
    sandbox.write("work/copy/adders.v", format!("// a copy\n{ADDER}"));
    let notes = sandbox.computes_alone("work/rtl/rough.v", |a, b| (a & 14) * b);
    assert_says(&notes, &["from nibble.v, ../copy/adders.v", "'`N' is taken from ../defines.vh"]);

    sandbox.write("work/copy/adders.v", ADDER.replace('+', "|"));
    let both = ["line 3: module 'join_rows'", "../copy/adders.v", "../parts/adders.v", "`include"];
    sandbox.fails("eval --mult work/rtl/rough.v 1 1", 1, &both);
    sandbox.write("work/rtl/adders.v", ADDER.replace('+', "+ )"));
    sandbox.fails(
        "eval --mult work/rtl/rough.v 1 1",
        1,
        &["rough.v: line 2 of adders.v: expected"],
    );
    sandbox.write(
        "work/rtl/rough.v",
        format!("`include \"C:\\mine\\defines.vh\"\n`include \"../parts/adders.v\"\n{TOP}"),
    );
    sandbox.computes_alone("work/rtl/rough.v", |a, b| (a & 14) * b);
}

#[test]
fn a_change_to_any_file_that_was_read_makes_a_saved_result_stale() {
    let sandbox = project();
    let journal_lines = || {
        sandbox.stdout("sweep --workload fir --mult work/rtl/rough.v --out saved");
        let files =
            std::fs::read_dir(sandbox.path("saved")).unwrap().flatten().map(|entry| entry.path());
        let journals = files.filter(|path| path.extension().is_some_and(|own| own == "jsonl"));
        journals.map(|path| std::fs::read_to_string(path).unwrap().lines().count()).sum::<usize>()
    };
    let first = journal_lines();
    assert_eq!(journal_lines(), first);
    sandbox.write("work/parts/adders.v", format!("// revised\n{ADDER}"));
    assert!(journal_lines() > first);
}

#[test]
fn a_project_s_folder_gives_its_multipliers_or_every_reason() {
    let sandbox = project();
    sandbox.write("work/coarse_mul.v", verilog(4, 4, "(A & 12) * (B & 12)"));
    sandbox.write("work/mul_compressors.v", verilog(4, 4, "^A + ^B"));
    let Output { code, stdout, stderr } = sandbox.run("errors --mult work --format json");
    let records = dspbench::Record::from_json(&stdout).unwrap();
    let names: Vec<_> = records.iter().map(|record| record.multiplier.replace('\\', "/")).collect();
    assert_eq!(
        (code, names),
        (Some(0), vec!["work/coarse_mul.v".to_owned(), "work/rtl/rough.v".into()])
    );
    assert_says(&stderr, &["6 file(s) of parts, test benches or notes"]);

    sandbox.write("none/adders.v", ADDER);
    sandbox.write("none/broken.v", verilog(4, 4, "C"));
    sandbox.write("none/tb.v", "module tb; endmodule");
    let reasons =
        ["adders.v: its results are far", "broken.v: line 2", "tb.v: there is no Verilog module"];
    sandbox.fails("errors --mult none", 1, &reasons);
}
