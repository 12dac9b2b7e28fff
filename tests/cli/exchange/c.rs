use super::assert_says;
use crate::common::{Output, Sandbox};

#[test]
fn the_format_comes_from_keys_the_name_or_the_types() {
    let sandbox = Sandbox::new();
    for (spec, source, reference) in [
        ("u.c", "uint16_t f(uint8_t a, uint8_t b) { return a * b; }", "exact-u:bits=8"),
        (
            "s.c",
            "#include <stdint.h>\nint32_t f(int16_t a, int16_t b) { return a * b; }",
            "exact:bits=16",
        ),
        (
            "patterns.c",
            "uint16_t f(uint8_t a, uint8_t b) { return (int8_t)a * (int8_t)b; }",
            "exact:bits=8",
        ),
        (
            "mul8x4u_T.c",
            "uint64_t mul8x4u_T(const uint64_t A /* 8, (bits) */, const uint64_t B) { return A * B; }",
            "exact-u",
        ),
        (
            "plain.c:bits=6",
            "static int two(int a, int b) { return a * b; }\nint f(int a, int b) { return two(a, b); }",
            "exact:bits=6",
        ),
        ("full.c", "int f(uint16_t a, uint16_t b) { return a * b; }", "exact-u:bits=16"),
        (
            "wide.c:signed=0",
            "uint64_t f(uint32_t a, uint32_t b) { return (uint64_t)a * b; }",
            "exact-u:bits=32",
        ),
        (
            "many.c:function=g,bits=5,signed=0",
            "int f(int a, int b) { return 0; }\nint g(int a, int b) { return a * b; }",
            "exact-u:bits=5",
        ),
    ] {
        sandbox.write(spec.split(':').next().unwrap(), source);
        sandbox.same(&format!("{spec} {reference}"));
    }
}

#[test]
fn an_awkward_path_and_a_windows_file_with_a_header_beside_it_work() {
    let sandbox = Sandbox::new();
    let folder = "-o \"é\"; $(touch hit)";
    sandbox.write(&format!("{folder}/times.h"), "#define TIMES(a, b) \\\r\n ((a) * (b))\r\n");
    let source = b"// caf\xe9 {\r\n#include \"times.h\"\r\nuint16_t f(uint8_t a, uint8_t b)\r\n{ return TIMES(a, b); }\r\n";
    sandbox.write(&format!("{folder}/my mult.c"), source);
    assert_eq!(sandbox.stdout(&format!("eval '--mult={folder}/my mult.c' 200 7")), "1400\n");
    assert!(!sandbox.path("hit").exists());
}

#[test]
fn bad_functions_are_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    for (source, cause) in [
        (
            "int times(char a, char b) { return a * b; } int f(char a, char b, int k) { return times(a >> k, b); }",
            "param.k=VALUE",
        ),
        ("float f(float a, float b) { return a * b; }", "'float'"),
        ("int f(int a) { return a; }", "no function of two integers"),
        ("int f(char a, char b) {\n return a * c; }", "line 2: it does not compile"),
        ("int g(int); int f(char a, char b) { return g(a); }", "does not compile"),
        (
            "#include <stdlib.h>\nint f(char a, char b) { if (!b) abort(); return a; }",
            "'f' stopped the program",
        ),
        ("#include <stdio.h>\nint f(char a, char b) { puts(\"}\"); return a; }", "'f' prints"),
    ] {
        sandbox.write("m.c", source);
        sandbox.fails("eval --mult m.c 1 1", 1, &["m.c: ", cause]);
    }
    let output = Output::of(sandbox.command("eval --mult m.c 1 1").env("CC", "no-such-compiler"));
    assert!(
        output.code == Some(1) && output.stderr.contains("needs a compiler"),
        "{}",
        output.stderr
    );
}

#[test]
fn a_folder_s_c_files_run_only_when_asked_for() {
    let sandbox = Sandbox::new();
    sandbox.write("designs/m.c", "uint16_t f(uint8_t a, uint8_t b) { return a * b; }");
    sandbox.fails("errors --mult designs", 1, &["1 C, C++", "c=1"]);
    assert_eq!(sandbox.records("errors --mult designs:c=1").len(), 1);
}

#[test]
fn the_approximate_function_is_taken_and_named() {
    let sandbox = Sandbox::new();
    let exact = "typedef unsigned char u8; typedef unsigned long uint32_t;\nint times(u8 a, u8 b) { return a * b; }\n";
    for (keys, function) in [
        (":param.k=2", "int rough(u8 a, u8 b, int k) { return times(a >> k << k, b); }"),
        ("", "void rough(u8 a, u8 b, uint32_t *p) { *p = (a & 252) * b; }"),
        ("", "void rough(unsigned short *p, u8 a, u8 b) { *p = (a & 252) * b; }"),
        (
            "",
            "int rough(int a, int b) { return (a & 252) * b; }\nint compare(int a, int b) { return rough(a, b) - times(a, b); }",
        ),
    ] {
        sandbox.write("times.c", [exact, function].concat());
        let notes = sandbox.computes(&format!("times.c{keys}"), |a, b| (a & 252) * b);
        assert_says(&notes, &["function 'rough' was taken", "function=", "8x8 bits", "bits="]);
    }
}

#[test]
#[ignore = "needs a C++ compiler"]
fn c_plus_plus_has_namespaces_references_and_defaults() {
    let sandbox = Sandbox::new();
    let text = "#include <cstdint>\nnamespace ax {\nusing byte = std::uint8_t;
        void cut(byte a, byte b, std::uint16_t &p, int k = 1) { p = static_cast<std::uint16_t>((a >> k << k) * b); }\n}
        int main() { return 1; }";
    sandbox.write("m.cpp", text);
    sandbox.computes("m.cpp", |a, b| (a & 254) * b);
    sandbox.computes("m.cpp:param.k=3", |a, b| (a & 248) * b);
}
