//! `eval`, and the specs that every command takes.

use crate::common::Sandbox;

#[test]
fn negative_operands_need_no_escaping() {
    assert_eq!(Sandbox::new().stdout("eval --mult roba-as --bits 8 100 -27"), "-2433\n");
}

#[test]
fn keys_set_parameters_width_and_operand_order() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.stdout("eval --mult drum:k=6 100 27"), "2754\n");
    assert_eq!(
        sandbox.stdout("eval --mult exact-u:bits=32 --bits 8 4294967295 4294967295"),
        "18446744065119617025\n"
    );
}

#[test]
fn a_wrong_spec_gets_the_nearest_name_or_the_valid_range() {
    let sandbox = Sandbox::new();
    sandbox.fails("eval --mult mitchel 1 1", 2, &["did you mean 'mitchell'"]);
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
