use crate::arith::fixed::Format;
use crate::exchange::tests::{assert_computes, design, refusal};

const HALF_ADDER: &str = ".model half\n.inputs x y\n.outputs s c\n.names x y s\n00 0\n11 0\n.gate and2 a=x b=y O=c\n.end\n";

const TOP: &str = "# 2x2, with every net used before it is made
.model top
.inputs b[1] b[0] \\
  a[0] a[1]
.outputs $p_3 $p_2
.outputs $p_1 $p_0
.default_input_arrival 0 0
.subckt half x=carry y=11 s=$p_2 c=$p_3
.subckt half x=01 y=10 s=$p_1 c=carry # a comment
.names a[0] b[0] one zero a[1] $p_0
111-- 1
---11 1
.names a[0] b[1] 01
11 1
.names a[1] b[0] 10
0- 0
-0 0
.gate AND2X1 A=a[1] B=b[1] Y=11
.names one
1
.names zero
.end
";

#[test]
fn models_covers_and_gates_flatten_in_any_order() {
    for text in [format!("{TOP}{HALF_ADDER}"), format!("{HALF_ADDER}{TOP}")] {
        let design = design("m.blif", &text, "").unwrap();
        assert_eq!(design.format(), Format::unsigned(2));
        assert!(design.notes[0].contains("read as unsigned"));
        assert_computes(&design, "2x2", |a, b| a * b);
    }
}

#[test]
fn any_cover_of_four_inputs_keeps_its_truth_table() {
    let mut random = crate::random::Random::new(1);
    let tables =
        [0x9696, 0xE8E8, 0x6996, 0xFF00].into_iter().chain((0..200).map(|_| random.below(1 << 16)));
    for table in tables {
        let row = |row: u32| format!("{:04b} 1\n", row.reverse_bits() >> 28);
        let rows: String = (0..16).filter(|row| table >> row & 1 == 1).map(row).collect();
        let text = format!(".inputs 7 3 9 5\n.outputs o\n.names 7 3 9 5 o\n{rows}");
        let design = design("m.blif", &text, ":signed=0,shift=0").unwrap();
        assert_computes(&design, &text, |a, b| (table >> (b << 2 | a) & 1) as i64);
    }
}

#[test]
fn bad_files_are_refused_with_line_and_cause() {
    for (body, cause) in [
        (".latch a0 o re clock 0", "line 4: '.latch' makes a latch"),
        (".names a0 o\n1 1\n.names a1 o\n1 1", "line 6: net 'o' is driven twice"),
        (".names a0 nowhere o\n11 1", "line 4: net 'nowhere' is never driven"),
        (".names a0 o o\n11 1", "net 'o' is in a combinational loop"),
        (".subckt other x=a0", "line 4: unknown cell 'other'"),
        (".gate nand2 a=a0 z=o", "'nand2' has no port 'z'"),
        (".subckt m a0=a0", "contains itself"),
        (".names a0 a1 o\n1 1", "line 5: expected 2 of 0, 1 or -"),
        (".names a0 a1 o\n11 1\n00 0", "all end in 1, or all in 0"),
        (".exdc", "'.exdc' is not supported"),
        (".search other.blif", "'.search' is not supported"),
        (".end\n.names o", "line 5: expected .model"),
    ] {
        let error =
            refusal("m.blif", format!(".model m\n.inputs a0 a1 b0 b1\n.outputs o\n{body}\n"), "");
        assert!(error.contains(cause), "{body}: {error}");
    }
    let absurd = ".inputs a18446744073709551615 a_18446744073709551615";
    assert!(refusal("m.blif", absurd, "").contains("two operands"));
    assert!(refusal("m.blif", "", "").contains("no BLIF model"));
}
