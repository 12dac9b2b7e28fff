//! What test benches print.

use crate::common::Sandbox;

#[test]
fn a_dump_is_read_in_any_base_and_with_any_labels() {
    let sandbox = Sandbox::new();
    type Line = fn(i64, i64, i64) -> String;
    let lines: [Line; 9] = [
        |a, b, p| format!("{a:x} {b:x} {p:02x}"),
        |a, b, p| format!("{a:04b} {b:04b} {p:08b}"),
        |a, b, p| format!("a={a} b={b} p={p}"),
        |a, b, p| {
            format!("# Time = {} ns: B = {b:04b}, A = {a:04b}, Product = {p:3}", 160 * a + 10 * b)
        },
        |a, b, p| format!("A={a} B={b} exact={} apprx={p} error={} MED=0.25", a * b, a * b - p),
        |a, b, p| format!("0x{a:X},0x{b:X},{},8'h{p:x}", a * b),
        |a, b, p| format!("{a:2} x {b:2} = {p:3}"),
        |a, b, p| format!("{a} {b} {} {p}", a * b),
        |_, _, p| format!("{p:08b}"),
    ];
    let product = |a: i64, b: i64| (a & 14) * b;
    for line in lines {
        let rows: String =
            (0..256).map(|i| line(i / 16, i % 16, product(i / 16, i % 16)) + "\n").collect();
        for text in
            [format!("VCD info: dumpfile opened\na b c\n{rows}tb.v:20: $finish called\n"), rows]
        {
            sandbox.write("dump.txt", text);
            sandbox.computes_alone("dump.txt", product);
        }
    }
}

#[test]
fn a_dump_with_an_x_a_gap_or_a_contradiction_is_refused() {
    let sandbox = Sandbox::new();
    let rows: String = (0..256)
        .map(|i| format!("a={:x} b={:x} p={:02x}\n", i / 16, i % 16, i / 16 * (i % 16)))
        .collect();
    for (text, cause) in [
        (rows.replace("b=3 p=03", "b=3 p=0x"), "line 20: '0x' is not a product"),
        (rows.replace("a=f b=2 p=1e\n", ""), "15 x 2 is missing"),
        (rows.clone() + "a=1 b=1 p=02\n", "line 257: 1 x 1 is listed twice"),
    ] {
        sandbox.write("dump.log", text);
        sandbox.fails("eval --mult dump.log 1 1", 1, &[cause]);
    }
}
