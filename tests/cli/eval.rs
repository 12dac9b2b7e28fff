//! `eval`, and the specs that every command takes.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::common::{Output, Sandbox};

#[test]
fn negative_operands_need_no_escaping() {
    assert_eq!(Sandbox::new().stdout("eval --mult roba-as --bits 8 100 -27"), "-2433\n");
}

#[test]
fn keys_set_parameters_width_and_operand_order() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.stdout("eval --mult drum:k=6 100 27"), "2754\n");
    assert_eq!(
        sandbox.stdout("eval --mult exact-u:bits=32 4294967295 4294967295"),
        "18446744065119617025\n"
    );
}

#[test]
fn a_wrong_spec_gets_the_nearest_name_or_the_valid_range() {
    let sandbox = Sandbox::new();
    sandbox.fails("eval --mult mitchel 1 1", 2, &["did you mean 'mitchell'"]);
    sandbox.fails("eval --mult dms 1 1", 2, &["did you mean 'dsm'"]);
    sandbox.fails("eval --mult drum:m=4 1 1", 2, &["unknown key 'm'", "expected k"]);
    sandbox.fails("eval --mult drum:k=9 --bits 8 1 1", 2, &["k must be 2..8, not 9"]);
    sandbox.fails("eval --mult drum:4 1 1", 2, &["expected key=value"]);
    sandbox.fails("eval --mult roba:bits=33 1 1", 2, &["4..32"]);
    sandbox.fails("eval --mult drum:k=3..4 1 1", 2, &["names 2 multipliers"]);
}

#[test]
fn an_operand_outside_its_port_is_refused() {
    Sandbox::new().fails("eval --mult mitchell --bits 8 3 -1", 1, &["b = -1", "0..255"]);
}

fn piped(arguments: &str, input: impl Into<Vec<u8>>) -> Output {
    Output::of(Sandbox::new().command(arguments).write_stdin(input))
}

#[test]
fn standard_input_gives_a_product_for_each_line_however_it_was_saved() {
    for input in ["3 3\n-6 12\n", "3 3\r-6 12\r", "\u{feff}# a, b\r\n3,3\r\n\r\n  -6\t+12 # last"] {
        assert_eq!(piped("eval --mult roba", input).stdout, "8\n-64\n", "{input:?}");
    }
    assert_eq!(piped("eval --mult roba --format csv", "3 3\n").stdout, "a,b,product\n3,3,8\n");
}

#[test]
fn a_bad_line_is_named_after_the_products_before_it() {
    for (line, cause) in
        [("1 2 3", "two decimal"), ("0x10 1", "two decimal"), ("300 1", "-128..127")]
    {
        let output = piped("eval --mult roba --bits 8", format!("3 3\n{line}\n6 6\n"));
        assert_eq!((output.code, output.stdout.as_str()), (Some(1), "8\n"), "{line}");
        assert!(output.stderr.contains("line 2") && output.stderr.contains(cause), "{line}");
    }
}

#[test]
fn each_line_is_answered_before_the_next_is_written() {
    let mut child = Command::new(env!("CARGO_BIN_EXE_dspbench"))
        .args(["eval", "--mult", "roba"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (pair, product) in [("3 3", "8"), ("6 6", "32")] {
        writeln!(child.stdin.as_ref().unwrap(), "{pair}").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), product);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_structure_that_cannot_be_built_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.fails("eval --mult mlcp --bits 7 1 1", 2, &["mlcp", "even, not 7"]);
    sandbox.fails("eval --mult awtm --bits 10 1 1", 2, &["a multiple of 4"]);
    sandbox.fails("eval --mult reconfig-bw:mode=2 --bits 10 1 1", 2, &["mode 2", "multiple of 4"]);
    sandbox.fails("eval --mult faithful-booth:k=14 1 1", 2, &["c has no sound default"]);
    sandbox.fails("eval --mult tree-opt --bits 32 1 1", 2, &["order=sort"]);
}
