//! A function's format, and what it needs of the program around it.

use assert_cmd::Command;

use super::assert_says;
use crate::common::{Output, Sandbox, project_file};

#[test]
fn a_width_in_doubt_is_asked_for() {
    let sandbox = Sandbox::new();
    for (source, cause) in [
        ("int f(int a, int b) { return (a & 0xFFC) * (b & 0xFFC); }", "up to 12 bits"),
        ("long f(long a, long b) { return (a > 255 ? a & ~15 : a) * b; }", "exact at 8 bits"),
        ("int f(int a, int b) { return (a > 255 ? a & 0x3F00 : a) * (b & 255); }", "up to 14 bits"),
        ("int cut_12bit(int a, int b) { return (a & ~3) * b; }", "a name suggests 12"),
        (
            "uint32_t f(uint16_t a, uint16_t b) { return (a & 0xFFC) * (b & 0xFFF); }",
            "hardly a multiplier",
        ),
        ("int f(int a, int b) { return (a & 14) * (b & 15); }", "hardly a multiplier"),
        ("int16_t f(uint8_t a, int8_t b) { return (a & 254) * b; }", "one signed operand"),
        ("uint16_t f(uint8_t a, uint8_t b) { return a * (int8_t)b; }", "hardly a multiplier"),
    ] {
        sandbox.write("m.c", source);
        sandbox.fails("eval --mult m.c 1 1", 1, &[cause]);
    }
    sandbox.write("m.c", "int f(int a, int b) { return (a & 0xFFC) * (b & 0xFFC); }");
    assert_eq!(sandbox.stdout("eval --mult m.c:bits=12 4095 7"), "16368\n");
    // A crash on wider operands only shows that it is not meant for them.
    sandbox.write(
        "m.c",
        "#include <assert.h>\nint f(int a, int b) { assert(a < 256); return (a & ~1) * b; }",
    );
    sandbox.computes("m.c", |a, b| (a & !1) * b);
    sandbox.write("m.c", "int f(int a, int b) { return a & b; }");
    assert_says(
        &sandbox.computes("m.c:bits=4,signed=0", |a, b| a & b),
        &["check that this reading"],
    );
}

#[test]
fn a_fixed_width_result_gets_its_weight() {
    let sandbox = Sandbox::new();
    sandbox.write("q.h", "typedef signed char q7;\n#define HALF 64\n");
    sandbox.write("m.c", "#include \"q.h\"\nq7 f(q7 a, q7 b) { int p = (a * b + HALF) >> 7; return p > 127 ? 127 : p; }");
    assert_says(
        &sandbox.computes("m.c", |a, b| ((a * b + 64) >> 7).min(127) << 7),
        &["bits 7 and up"],
    );
    sandbox.computes("m.c:shift=6,bits=8,signed=1", |a, b| ((a * b + 64) >> 7).min(127) << 6);
    for (source, product) in [
        (
            "uint16_t f(uint16_t a, uint16_t b) { return (uint32_t)a * b >> 16; }",
            600_000_000 >> 16 << 16,
        ),
        ("int32_t f(int16_t a, int16_t b) { return a * b >> 12; }", 600_000_000 >> 12 << 12),
        ("int32_t f(int32_t a, int32_t b) { return (int64_t)a * b >> 31; }", 0),
    ] {
        sandbox.write("m.c", source);
        assert_eq!(sandbox.stdout("eval --mult m.c 30000 20000"), format!("{product}\n"));
    }
    assert_eq!(sandbox.stdout("eval --mult m.c -- -1073741824 6"), "-6442450944\n");
}

#[test]
fn a_global_that_the_rest_of_a_c_program_sets_is_taken_or_refused() {
    let sandbox = Sandbox::new();
    let top = "#include <stdio.h>\n#define CUT(x) ((x) >> k << k)\nint k, i, calls; int low[256]; struct { int on; } mode;
        uint16_t rough(uint8_t a, uint8_t b) { calls++; for (i = 0; i < 1; i++) a -= low[a] + mode.on; return CUT(a) * b; }\n";
    let write = |rest: &str| sandbox.write("m.c", [top, rest].concat());
    write(
        "int main(void) { k = 2; calls = 0; for (i = 0; i < 9; i++) printf(\"%d %d\", rough(i, i), k); }",
    );
    assert_says(&sandbox.computes("m.c", |a, b| (a & !3) * b), &["'k' is 2"]);
    sandbox.computes("m.c:param.k=1", |a, b| (a & !1) * b);
    write("int main(void) { int k = 3; k++; return rough(k, low[3]); }");
    sandbox.computes("m.c", |a, b| a * b);
    for (rest, name) in [
        ("int main(void) { for (k = 0; k < 4; k++) rough(1, 1); }", "'k'"),
        ("int main(int n) { if (n > 1) { k = 3; } }", "'k'"),
        ("int main(void) { scanf(\"%d\", &k); }", "'k'"),
        (
            "void fill(void) { for (i = 0; i < 256; i++) low[i] = i & 3; } int main(void) { fill(); }",
            "'low'",
        ),
        ("void fill(int *t) { t[9] = 1; } int main(void) { fill(low); }", "'low'"),
        ("int main(void) { mode.on = 1; }", "'on'"),
    ] {
        write(rest);
        sandbox.fails("eval --mult m.c 1 1", 1, &["global variable", name]);
    }
}

#[test]
#[ignore = "needs Python"]
fn all_that_sets_a_python_function_up_is_run() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "conf.py",
        "K = 0\ndef choose(k):\n    global K\n    K = k\ndef plot(x):\n    1 / 0\n",
    );
    sandbox.write("deep/er/cuts.py", "K = 2\n");
    for (before, k, after) in [
        ("import conf\nfrom conf import choose", "conf.K", "choose(2)"),
        ("import conf", "conf.K", "setattr(conf, 'K', 2)\nerrors = [f(1, 1)]\nconf.plot(errors)"),
        ("class C:\n    k = 0", "C.k", "C.k = 2"),
        ("S = {'k': 0}", "S['k']", "alias = S\nalias.update(k=2)"),
        ("", "getattr(f, 'k', 0)", "f.k = 2"),
        ("import os", "int(os.getenv('CUT', 0))", "os.environ['CUT'] = '2'"),
        ("import sys\nsys.path.insert(0, 'deep/er')\nimport cuts", "cuts.K", ""),
        ("K = 0\ndef set_up():\n    global K\n    K = 2", "K", "print(f(1, 1))\nset_up()"),
        ("out = open('kept.txt', 'w')\nK = 2", "K", "out.write(str(K))"),
    ] {
        sandbox.write("kept.txt", "results");
        sandbox.write(
            "m.py",
            format!("{before}\ndef f(a, b):\n    return (a & -1 << {k}) * b\n{after}\n"),
        );
        sandbox.computes("m.py:bits=4", |a, b| (a & !3) * b);
        assert_eq!(sandbox.read("kept.txt"), "results");
    }
    for experiment in [
        "for K in range(4):\n    f(1, 1)",
        "if __name__ == '__main__':\n    K = 3",
        "K = int(input())",
    ] {
        sandbox.write(
            "m.py",
            format!("K = 0\ndef f(a, b):\n    return (a >> K << K) * b\n{experiment}\n"),
        );
        sandbox.fails("eval --mult m.py 1 1", 1, &["line 4", "'K'", "param.K="]);
        sandbox.computes("m.py:bits=4,param.K=1", |a, b| (a & !1) * b);
    }
}

#[test]
#[ignore = "needs Octave"]
fn a_matlab_global_is_taken_from_the_script_or_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/step.m", "function s = step(k)\n  s = 2 ^ k;\nend\n");
    let function = "function p = rough(a, b)\n  p = cut(a) * b;\nend
        function a = cut(a)\n  global K\n  if isempty(K), K = 0; end\n  a = a - mod(a, step(K));\nend\n";
    sandbox.write("m.m", format!("addpath('lib');\nglobal K; K = 2;\nrough(1, 1)\n{function}"));
    sandbox.computes("m.m:bits=4", |a, b| (a & !3) * b);
    sandbox.write(
        "m.m",
        format!("addpath lib\nglobal K\nfor K = 1:3\n  rough(1, 1)\nend\n{function}"),
    );
    sandbox.fails("eval --mult m.m 1 1", 1, &["global variable 'K'"]);
    sandbox.computes("m.m:bits=4,param.K=1", |a, b| (a & !1) * b);
    sandbox.write("m.m", "function p = m(a, b)\n  global N\n  p = a * b - sum(1:N);\nend\n");
    sandbox.fails("eval --mult m.m 1 1", 1, &["global variable 'N'"]);
}

/// The expected values follow MATLAB's reference pages.
#[test]
#[ignore = "needs Octave"]
fn integer_functions_act_as_in_matlab() {
    let sandbox = Sandbox::new();
    let checks = [
        "idivide(int32([-7 7]), int32(2)), [-3 3]",
        "idivide(int8(-7), 2, 'floor'), -4",
        "bitshift(-5, -1, 'int8'), -3",
        "bitshift(100, 1, 'int8'), -56",
        "bitshift(uint32(255), -33), 0",
        "bitand(-3, -6, 'int16'), -8",
        "bitor(-8, 3, 'int8'), -5",
        "bitxor(-1, 5, 'int8'), -6",
        "bitcmp(5, 'uint8'), 250",
        "bitget(int8(-2), [1 2 8]), [0 1 1]",
        "class(bitget(uint8(5), 1)), 'uint8'",
        "bitget(-2, 16, 'int16'), 1",
        "bitset(int8(5), 8), -123",
        "bitset(7, 2, 0), 5",
        "dec2bin(-3, 12), '111111111101'",
        "dec2bin([2.5 5]), ['010'; '101']",
    ];
    let checks = checks.map(|check| format!("  assert(isequal({check}));\n")).concat();
    sandbox.write(
        "m.m",
        format!("function p = m(a, b)\n  p = a * b;\n  if p < 9, return; end\n{checks}end\n"),
    );
    sandbox.computes("m.m:bits=2,signed=0", |a, b| a * b);
}

#[test]
#[ignore = "needs ../shared, Python and Octave"]
fn every_sample_function_gives_its_product_or_is_refused() {
    let sandbox = Sandbox::new();
    let case = |name: &str| {
        let folder = project_file(&format!("../shared/samples/faults/{name}"));
        let case = std::fs::read(format!("{folder}/case.json")).unwrap();
        let case: serde_json::Value = serde_json::from_slice(&case).unwrap();
        (format!("{folder}/{}", case["mult"].as_str().unwrap()), case)
    };
    for name in [
        "silent-matlab-global",
        "silent-octave-is-not-matlab",
        "silent-python-setup-dropped",
        "silent-set-in-main",
        "matlab-assumed-type",
        "python-sys-path",
        "c-fixed-width",
    ] {
        let (spec, case) = case(name);
        let (bits, signed) = (&case["bits"], u8::from(case["signed"] == true));
        sandbox.write(
            "right.py",
            format!("def f(a, b):\n    return {}\n", case["expect"].as_str().unwrap()),
        );
        if bits == 8 {
            sandbox.same(&format!("{spec} right.py:bits=8,signed={signed}"));
            continue;
        }
        for pair in ["-32768, -32768", "32767, -12345", "-3, 20000"] {
            let program = format!("import right; print(right.f({pair}))");
            let expected = Output::of(
                Command::new("python3").current_dir(sandbox.path("")).args(["-c", &program]),
            );
            assert_eq!(
                sandbox.stdout(&format!("eval --mult {spec} -- {}", pair.replace(',', ""))),
                expected.stdout
            );
        }
    }
    sandbox.fails(&format!("eval --mult {} 1 1", case("wrong-c-width").0), 1, &["bits="]);
}
