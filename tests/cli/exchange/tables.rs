use super::verilog;
use crate::common::{Sandbox, figure, project_file};

/// A matrix of exact products, with `operands` along both sides and `entry` applied to each.
fn matrix(operands: &[i64], separator: &str, entry: fn(i64) -> i64) -> String {
    let row =
        |a| operands.iter().map(|b| entry(a * b).to_string()).collect::<Vec<_>>().join(separator);
    operands.iter().map(|a| row(a) + "\n").collect()
}

#[test]
fn every_layout_survives_export_and_import_with_its_operand_order() {
    let sandbox = Sandbox::new();
    let lopsided = verilog(6, 6, "(A >>> 1 <<< 1) * B");
    sandbox.write("u.v", &lopsided);
    sandbox.write("s.v", lopsided.replace("put [", "put signed ["));
    for source in ["u.v", "s.v"] {
        for out in ["t.bin", "t.npy", "t.txt", "t.csv", "t.h", "t.txt --list"] {
            for index in ["twos", "offset"] {
                sandbox.stdout(&format!("export --mult {source} --out {out} --index {index}"));
                sandbox.same(&format!("{source} {}", out.trim_end_matches(" --list")));
            }
        }
    }
    sandbox.write("narrow.v", verilog(8, 4, "A * B"));
    for (out, keys) in [("t.npy", ""), ("t.txt", ""), ("t.h", ""), ("t.bin", ":bits=8,bits_b=4")] {
        sandbox.stdout(&format!("export --mult narrow.v --out {out}"));
        sandbox.same(&format!("narrow.v {out}{keys}"));
    }
}

#[test]
fn exports_have_the_layouts_that_the_frameworks_expect() {
    let sandbox = Sandbox::new();
    sandbox.stdout("export --mult exact-u --bits 8 --out t.bin");
    let words = (0..=255u16).flat_map(|a| (0..=255).flat_map(move |b| (a * b).to_le_bytes()));
    assert!(std::fs::read(sandbox.path("t.bin")).unwrap().into_iter().eq(words));

    sandbox.stdout("export --mult exact --bits 4 --out t.txt");
    assert_eq!(sandbox.read("t.txt"), matrix(&Vec::from_iter(-8..8), " ", |x| x));
    sandbox.stdout("export --mult exact --bits 4 --out t.h");
    let header = sandbox.read("t.h");
    assert!(
        header.contains("int16_t lut[16][16]") && header.contains("{0,1,2,3,4,5,6,7,-8,-7,"),
        "{header}"
    );
}

#[test]
fn the_reading_is_inferred_and_said_and_keys_override_it() {
    let sandbox = Sandbox::new();
    let (offset, twos): (Vec<_>, Vec<_>) = ((-8..8).collect(), (0..8).chain(-8..0).collect());
    for (text, reading) in [
        (matrix(&Vec::from_iter(0..16), "\t", |x| x), "4x4 unsigned,"),
        (matrix(&offset, ", ", |x| x), "4x4 signed, index=offset,"),
        (matrix(&twos, ";", |x| x & 255), "4x4 signed, index=twos,"),
        (matrix(&offset, " ", |x| x + 128), "4x4 signed, index=offset, bias=128,"),
    ] {
        sandbox.write("t.txt", text);
        let record = &sandbox.records("errors --mult t.txt")[0];
        assert!(figure(record, "wce") == 0.0 && record.warnings[0].contains(reading), "{record:?}");
    }
    assert_eq!(sandbox.stdout("eval --mult t.txt:signed=0 0 0"), "192\n");
    assert_eq!(sandbox.stdout("eval --mult t.txt:index=twos,bias=100 0 0"), "92\n");

    sandbox.write("zeros.txt", matrix(&offset, " ", |_| 0));
    sandbox.fails("errors --mult zeros.txt", 1, &["zeros.txt: no reading", "signed=0"]);
    assert_eq!(sandbox.stdout("eval --mult zeros.txt:signed=0 15 15"), "0\n");
}

#[test]
fn text_as_tools_write_it_gives_the_same_table() {
    let sandbox = Sandbox::new();
    let operands = Vec::from_iter(0..16);
    let plain = matrix(&operands, ",", |x| x);
    let labels = operands.iter().map(|b| format!(",{b}")).collect::<String>();
    let labelled =
        plain.lines().zip(0..).map(|(row, a)| format!("{a},{row}\n")).collect::<String>();
    let list: String =
        (0..256).rev().map(|i| format!("{} {} {}\n", i % 16, i / 16, i % 16 * (i / 16))).collect();
    for text in [
        format!("\u{feff}Products\r\n\r\n{}", plain.replace('\n', "\r\n")),
        plain.replace(',', "\n"),
        plain.replace(',', ".0e+00 "),
        format!("{labels}\n{labelled}"),
        format!("{}\n{plain}", &labels[1..]),
        format!(
            "INFO: Error rate: 0\nLUT for approximate multiplier:\n{list}LUT for gradients:\n0 0 0.5\n"
        ),
    ] {
        sandbox.write("t.csv", &text);
        assert_eq!(sandbox.run("diff t.csv exact-u:bits=4").code, Some(0), "{text}");
    }
}

#[test]
fn bad_tables_are_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    let plain = matrix(&[0, 1, 2, 3], " ", |x| x);
    let list: String =
        (0..16).map(|i| format!("{} {} {}\n", i / 4, i % 4, i / 4 * (i % 4))).collect();
    for (name, content, cause) in [
        ("t.txt", plain.replace("0 3 6 9\n", ""), "short or misshapen: it has 3 rows of 4"),
        ("t.txt", plain.replace(" 4", ""), "line 3"),
        ("t.txt", plain.replace('4', "4.5"), "line 3"),
        ("t.txt", plain.replace('9', "3000000000"), "no reading"),
        ("t.txt", list.replace("2 1 2\n", ""), "2 x 1 is missing"),
        ("t.txt", list.replace("2 1 2\n", "2 0 0\n"), "2 x 0 is listed twice"),
        ("t.bin", "x".repeat(131_070), "65535 entries"),
        ("t.bin", "x".repeat(16_384), "ApproxTrain"),
        ("t.h", "short lut[2][2] = {{0, 0},\n{0}};".into(), "line 2: a row has 1 entries"),
        ("t.h", "short lut[] = {0, 1 - 1};".into(), "found '-'"),
        ("t.h", "short lut[] = {0, 1".into(), "cut short"),
    ] {
        sandbox.write(name, content);
        sandbox.fails(&format!("errors --mult {name}"), 1, &[name, cause]);
    }
}

#[test]
fn export_gives_the_size_or_value_that_it_refuses() {
    let sandbox = Sandbox::new();
    sandbox.fails("export --mult exact --bits 13 --out t.npy", 1, &["67108864 entries"]);
    sandbox.fails(
        "export --mult exact-u --bits 9 --out t.bin",
        1,
        &["129 x 509 gives 65661", "uint16"],
    );
    sandbox.fails(
        "export --mult exact-u --bits 8 --out t.h",
        1,
        &["129 x 255 gives 32895", "int16_t"],
    );
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 0);
}

#[test]
#[ignore = "reads the third-party tables in ../shared"]
fn third_party_tables_give_their_known_errors() {
    let sandbox = Sandbox::new();
    let sample = |name| project_file(&format!("../shared/samples/luts/{name}"));
    for (name, expected) in [
        ("tf-approximate/mul8u_1JFF.bin", [0.0, 0.0, 0.0]),
        ("tf-approximate/mul8u_L40.bin", [1011.2534, 9124.0, 74.9130]),
        ("tf-approximate/mul8u_2AC.bin", [24.5312, 79.0, 98.1232]),
        ("appmult/mul7u_073_lutfp.txt", [44.6020, 154.0, 95.2148]),
        ("npy/BrokenArray_lut.npy", [956.25, 3825.0, 93.3838]),
        ("npy/Mitchell_lut.npy", [1778.1376, 16129.0, 93.0923]),
        ("approxflow/LUT_HEAM.txt", [136.8936, 785.0, 93.1641]),
        ("approxflow/approximate.csv", [903.125, 14450.0, 46.7300]),
        ("approxflow/accurate.csv", [0.0039, 255.0, 0.0015]),
        ("approxtorch/exact.txt", [0.0, 0.0, 0.0]),
    ] {
        let record = &sandbox.records(&format!("errors --mult {}", sample(name)))[0];
        for (key, expected) in ["mae", "wce", "ep_percent"].into_iter().zip(expected) {
            assert_eq!(
                format!("{:.4}", figure(record, key)),
                format!("{expected:.4}"),
                "{name} {key}"
            );
        }
    }
    assert_eq!(
        sandbox.stdout(&format!("eval --mult {} 200 7", sample("tf-approximate/mul8u_L40.bin"))),
        "1016\n"
    );
    sandbox.stdout("export --mult exact-u --bits 8 --out t.bin");
    let theirs = shlex::split(&sample("tf-approximate/mul8u_1JFF.bin")).unwrap().concat();
    assert!(std::fs::read(sandbox.path("t.bin")).unwrap() == std::fs::read(theirs).unwrap());
}

#[test]
fn headings_say_which_operand_is_which() {
    let sandbox = Sandbox::new();
    let product = |a: i64, b: i64| (a & 12) * b;
    type Line = fn(i64, i64, i64) -> String;
    let layouts: [(&str, Line); 8] = [
        ("b,remark,a,p", |a, b, p| format!("{b},is right,{a},{p}")),
        ("B;A;P", |a, b, p| format!("{b};{a};{p}")),
        ("# in2 in1 out", |a, b, p| format!("{b} {a} {p}")),
        ("Products\nweight,activation,result", |a, b, p| format!("{b},{a},{p}")),
        ("x,y,z", |a, b, p| format!("{a},{b},{p}")),
        ("product,op_b,op_a", |a, b, p| format!("{p},{b},{a}")),
        (",b,a,exact,approx", |a, b, p| format!("{},{b},{a},{},{p}", 16 * a + b, a * b)),
        ("", |a, b, p| format!("y={b} x={a} z={p}")),
    ];
    for (heading, line) in layouts {
        let rows = (0..256).map(|i| line(i / 16, i % 16, product(i / 16, i % 16)) + "\n");
        sandbox.write("t.csv", format!("{heading}\n{}", rows.collect::<String>()));
        sandbox.computes_alone("t.csv", product);
    }
    let row = |first: String, entry: &dyn Fn(i64) -> i64| {
        (0..16).fold(first, |row, a| format!("{row},{}", entry(a))) + "\n"
    };
    let rows: String = (0..8).map(|b| row(b.to_string(), &|a| product(a, b))).collect();
    sandbox.write("t.csv", row("b\\a".into(), &|a| a) + &rows);
    sandbox.computes_alone("t.csv", product);
}

#[test]
fn a_list_of_upper_halves_needs_its_shift() {
    let sandbox = Sandbox::new();
    let pairs = (-8..8).flat_map(|a| (-8..8).map(move |b| (a, b)));
    sandbox.write(
        "t.txt",
        pairs.map(|(a, b)| format!("{a} {b} {}\n", (a * b) >> 3)).collect::<String>(),
    );
    sandbox.fails("eval --mult t.txt 1 1", 1, &["shift="]);
    sandbox.computes_alone("t.txt:shift=3", |a, b| (a * b) >> 3 << 3);
}
