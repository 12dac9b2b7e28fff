//! Python and MATLAB.

use super::assert_says;
use crate::common::{Output, Sandbox};

#[test]
#[ignore = "needs Python"]
fn a_python_function_runs_without_the_experiment_around_it() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/masks.py", "def mask(k):\n    return -1 << k\n");
    let text = "import a_library_for_plots\nfrom masks import mask\nTABLE = []\nfor k in range(8):\n    TABLE.append(mask(k))
def exact_mul(a, b):\n    return a * b
def rough(a: int,  # the data, (first)\n          b: int, k=2):\n    print(a)\n    return exact_mul(a & TABLE[k], b)
open('results.txt', 'w').write(str([rough(a, a) for a in range(9)]))\ninput()\n";
    sandbox.write("lib/m.py", text);
    let notes = sandbox.computes("lib/m.py", |a, b| (a & 252) * b);
    assert_says(&notes, &["function 'rough' was taken", "8x8 bits", "bits="]);
    sandbox.computes("lib/m.py:param.k=1,bits=4,signed=1", |a, b| (a & !1) * b);
    assert_eq!(
        sandbox.stdout("eval --mult lib/m.py:bits=32 4294967295 4294967295"),
        "18446744052234715140\n"
    );
    assert_eq!(std::fs::read_dir(sandbox.path("lib")).unwrap().count(), 2);
    sandbox.fails("errors --mult lib", 1, &["c=1"]);
    assert_eq!(sandbox.records("errors --mult lib:c=1,bits=4").len(), 1);
}

#[test]
#[ignore = "needs Python"]
fn a_python_function_that_fails_on_any_pair_gives_no_result() {
    let sandbox = Sandbox::new();
    for (keys, text, cause) in [
        ("", "def f(a, b):\n    return a * a * b // a", "line 2: 'f' fails on 0 and "),
        ("", "def f(a, b):\n    return a * b / 2", "one whole number"),
        ("", "def f(a, b, k):\n    return a", "param.k=VALUE"),
        ("", "def f(a, b):\n    return a *", "line 2: 'f' cannot be loaded: SyntaxError"),
        ("", "import nothing\ndef f(a, b):\n    return nothing.f(a)", "No module named 'nothing'"),
        (
            ":bits=10",
            "def f(a, b):\n    assert (a, b) != (1001, 77)\n    return a * b",
            "fails on 1001 and 77",
        ),
    ] {
        sandbox.write("m.py", text);
        sandbox.fails(&format!("errors --mult m.py{keys}"), 1, &["m.py", cause]);
    }
    for command in [
        "eval --mult m.py:bits=10 1001 77",
        "export --mult m.py:bits=10 --out m.npy",
        "diff m.py:bits=10 exact-u",
    ] {
        sandbox.fails(command, 1, &["fails on 1001 and 77"]);
    }
}

#[test]
#[ignore = "needs Octave"]
fn a_matlab_function_runs_with_its_helpers_and_toolbox_functions() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "cleared.m",
        "function x = cleared(x, k)\nbits = de2bi(x, 4); bits(1:k) = 0; x = bi2de(bits);\n",
    );
    for (name, text) in [
        (
            "rough.m",
            "% A model\nfunction [p, e] = rough(a, b, k)\n  p = times2(cleared(a, k), b)\nend\nfunction p = times2(a, b)\n  p = uint16(a) * b;\nend\n",
        ),
        (
            "my model.m",
            "function p = rough(a, ...\n b, k)\n  p = times2(cleared(a, k), b);\nfunction p = times2(a, b)\n  p = a * b;\n",
        ),
        (
            "script.m",
            "clear all\ndisp(rough(1, 2, 3))\nfunction p = rough(a, b, k)\n  p = cleared(a, k) * b;\nend\n",
        ),
    ] {
        sandbox.write(name, text);
        sandbox.computes(&format!("{name}:bits=4,param.k=1"), |a, b| (a & 14) * b);
    }
    sandbox.write("m.m", "function p = m(a, b)\n  p = missing(a);\nend\n");
    sandbox.fails("eval --mult m.m 1 1", 1, &["m.m: line 2: 'm' fails on", "'missing' undefined"]);
}

#[test]
fn without_its_tool_a_language_says_what_to_install() {
    let sandbox = Sandbox::new();
    for (name, text, advice) in [
        ("m.py", "def f(a, b): return a", "install python3"),
        ("m.m", "function p = f(a, b)", "install octave"),
        ("m.vhd", "entity m is port(p : out bit); end;", "install ghdl"),
    ] {
        sandbox.write(name, text);
        let output =
            Output::of(sandbox.command(&format!("eval --mult {name} 1 1")).env("PATH", ""));
        assert_says(&output.stderr, &["error", name, advice]);
    }
}
