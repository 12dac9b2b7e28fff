//! Input past the limits, under a cap on memory and processor time.
#![cfg(target_os = "linux")]

use assert_cmd::Command;

use super::verilog;
use crate::common::{Output, Sandbox};

#[track_caller]
fn assert_refused_under_a_cap(sandbox: &Sandbox, name: &str) {
    let mut command = Command::new("sh");
    command.current_dir(sandbox.path("")).args([
        "-c",
        r#"ulimit -v 1000000; ulimit -t 20; exec "$@""#,
        "sh",
    ]);
    command.args([
        env!("CARGO_BIN_EXE_dspbench"),
        "eval",
        "--threads",
        "1",
        "--mult",
        name,
        "1",
        "1",
    ]);
    let Output { code, stderr, .. } = Output::of(&mut command);
    assert!(
        code == Some(1) && stderr.contains(name) && stderr.contains("limit"),
        "{name}: {code:?} {stderr}"
    );
}

#[test]
fn files_past_the_limits_are_refused() {
    let sandbox = Sandbox::new();
    let doubling_verilog = |leaf: &str| {
        let level = |i| format!("module m{i}(output o); m{0} x(), y(); endmodule\n", i + 1);
        let levels: String = (0..40).map(level).collect();
        verilog(4, 4, "0; m0 x()") + &levels + &format!("module m40(output o); {leaf} endmodule")
    };
    let level = |i| format!(".model m{i}\n.subckt m{0}\n.subckt m{0}\n.end\n", i + 1);
    let process = |body: &str| verilog(4, 4, &format!("x; integer x; always @* {body} wire w"));
    let npy_header = "{'descr':'<i2','fortran_order':False,'shape':(65536,65536)}";
    for (name, content) in [
        ("brackets.v", verilog(4, 4, &"(".repeat(100_000))),
        ("inverters.v", verilog(4, 4, &"~".repeat(100_000))),
        ("chain.v", verilog(4, 4, &("A | ".repeat(100_000) + "B"))),
        ("choices.v", verilog(4, 4, &("A ? B : ".repeat(100_000) + "B"))),
        ("replication.v", verilog(4, 4, "{2000000000{{2000000000{A}}}}")),
        ("blocks.v", process(&"begin ".repeat(100_000))),
        ("endless.v", process("forever x = 1;")),
        ("loops.v", process(&("repeat (1000) ".repeat(9) + ";"))),
        ("data.v", process("begin x = 0; while (x != A * B * 999) x = x + 1; end")),
        (
            "recursion.v",
            verilog(4, 4, "f(A); function f(input x); f = f(x) + f(!x); endfunction wire w"),
        ),
        (
            "calls.v",
            verilog(
                4,
                4,
                &format!(
                    "f(A); function f(input x); f = f(x){}; endfunction wire w",
                    " - 1".repeat(4000)
                ),
            ),
        ),
        ("generate.v", verilog(4, 4, "0; for (i = 0; i >= 0; i = i + 1) wire w")),
        ("memory.v", verilog(4, 4, "0; reg [65535:0] m [0:65535][0:65535]")),
        ("macro.v", "`define M `M\n`M".into()),
        (
            "macros.v",
            (0..40).map(|i| format!("`define M{i} `M{0} `M{0}\n", i + 1)).collect::<String>()
                + "`define M40\n`M0",
        ),
        ("itself.v", "`include \"itself.v\"".into()),
        ("doubling.v", doubling_verilog("")),
        ("wires.v", doubling_verilog("wire [65535:0] w;")),
        ("shifts.v", doubling_verilog("assign o = {9999{o}} << {16{o}};")),
        ("output.v", verilog(4, 4, "A").replace("[7:0]", "[99:0]")),
        ("doubling.blif", (0..40).map(level).collect::<String>() + ".model m40\n.end\n"),
        ("deep.blif", (0..9999).map(level).collect()),
    ] {
        sandbox.write(name, content);
        assert_refused_under_a_cap(&sandbox, name);
    }
    sandbox.write(
        "huge.npy",
        [b"\x93NUMPY\x01\0", &[npy_header.len() as u8, 0][..], npy_header.as_bytes()].concat(),
    );
    assert_refused_under_a_cap(&sandbox, "huge.npy");
    for name in ["sparse.v", "sparse.blif", "sparse.c", "sparse.bin", "sparse.txt"] {
        std::fs::File::create(sandbox.path(name)).unwrap().set_len(1 << 32).unwrap();
        assert_refused_under_a_cap(&sandbox, name);
    }
}

#[test]
fn a_long_chain_of_gates_is_no_trouble() {
    let sandbox = Sandbox::new();
    let link = |i| format!("assign n{i} = n{} ^ B[{}];\n", i + 1, i % 2);
    let chain: String = (0..40_000).map(link).collect();
    sandbox.write("m.v", verilog(4, 4, &format!("n0;\n{chain} assign n40000 = A[0]")));
    assert_eq!(sandbox.stdout("eval --mult m.v:signed=0 1 3"), "1\n");
}
