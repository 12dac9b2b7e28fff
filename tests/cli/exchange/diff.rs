use super::verilog;
use crate::common::{Output, Sandbox, figure};

#[test]
fn differences_are_counted_and_shown() {
    let sandbox = Sandbox::new();
    sandbox.write("m.v", verilog(8, 8, "A * B + (A == 200 && B > 252 ? B - 250 : 0)"));
    let Output { code, stdout, .. } = sandbox.run("diff m.v exact-u");
    assert_eq!(code, Some(3));
    assert!(stdout.starts_with("Different on 3 of all 65536 pairs (exhaustive)."), "{stdout}");
    assert!(stdout.contains("is 5: 200 x 255 gives 51005 and 51000"), "{stdout}");
    assert!(
        stdout
            .lines()
            .any(|line| line.split_whitespace().eq(["200", "253", "50603", "50600", "3"]))
    );

    let records =
        dspbench::Record::from_json(&sandbox.run("diff m.v exact-u --format json").stdout).unwrap();
    assert_eq!(
        ["differing", "largest_difference", "equal"].map(|key| figure(&records[0], key)),
        [3.0, 5.0, 0.0]
    );
}

#[test]
fn a_pair_that_is_equal_up_to_operand_order_is_recognised() {
    let sandbox = Sandbox::new();
    sandbox.write("x.v", verilog(8, 4, "(A & ~3) * B"));
    sandbox.write("y.v", verilog(4, 8, "A * (B & ~3)"));
    let Output { code, stdout, .. } = sandbox.run("diff x.v y.v");
    assert!(code == Some(3) && stdout.contains("equal up to operand order"), "{stdout}");
    sandbox.same("x.v y.v:swap=1");
    assert!(!sandbox.run("diff x.v exact-u").stdout.contains("operand order"));
}

#[test]
fn a_sample_says_so_and_finds_a_fault_in_a_corner() {
    let sandbox = Sandbox::new();
    assert!(sandbox.stdout("diff exact exact --bits 32").contains("(not exhaustive)"));
    sandbox.write("m.v", verilog(16, 16, "A * B ^ (&A && &B)"));
    assert!(sandbox.run("diff exact-u m.v").stdout.contains("65535 x 65535"));
    sandbox.fails("diff exact exact --bits 17 --exhaustive", 2, &["up to 16x16"]);
}

#[test]
fn different_formats_are_never_equal() {
    let Output { code, stdout, .. } = Sandbox::new().run("diff exact exact-u --bits 4");
    assert!(code == Some(3) && stdout.contains("4x4 signed and 4x4 unsigned"), "{stdout}");
}
