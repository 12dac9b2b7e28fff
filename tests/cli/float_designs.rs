//! Floating-point multipliers. Expected patterns come from a separate model in NumPy, which equals
//! NumPy's and ml_dtypes' own products and ApproxTrain's tables.

use crate::common::{Output, Sandbox, figure, project_file};

/// Each with its exponent and fraction bits.
const FORMATS: [(&str, u32, u32); 5] =
    [("e5m2", 5, 2), ("e4m3", 4, 3), ("bf16", 8, 7), ("fp16", 5, 10), ("fp32", 8, 23)];

/// L-Mul in bf16, with no care for the ends of the range.
const VERILOG: &str = "module fmul(input [15:0] x, input [15:0] y, output [15:0] p);
  assign p = x[14:7] == 0 || y[14:7] == 0 ? 0 : x + y - 16'h3F78;
endmodule";
const C: &str = "#include <stdint.h>
uint16_t fmul(uint16_t x, uint16_t y) { return x & 0x7F80 && y & 0x7F80 ? x + y - 0x3F78 : 0; }";

/// All pairs of 8 bits; beyond, the special values against each other, and a sample.
fn pairs(e: u32, m: u32) -> String {
    let (sign, normal, mut state) = (1u64 << (e + m), 1 << m, 0u64);
    let mut edges = vec![0, 1, normal - 1, normal, sign / 2 - normal];
    edges.extend([sign - normal - 1, sign - normal, sign - 1]);
    edges.extend(edges.clone().iter().map(|x| x | sign));
    let (edges, samples) = if sign == 128 { ((0..256).collect(), 0) } else { (edges, 1 << 14) };
    let mut next = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        state >> (63 - e - m)
    };
    let all = edges.iter().flat_map(|&a| edges.iter().map(move |&b| (a, b)));
    let all = all.chain((0..samples).map(|_| (next(), next())));
    all.map(|(a, b)| format!("{a:#x} {b:#x}\n")).collect()
}

#[test]
fn every_format_gives_the_reference_models_patterns() {
    let (sandbox, pairs) = (Sandbox::new(), FORMATS.map(|(_, e, m)| pairs(e, m)));
    for (spec, expected) in [
        ("exact", 0x6c5470560ced889d),
        ("exact:saturate=0,nearest=0", 0x21abeedfea7dde28),
        ("exact-u", 0x07e93793c66dbea7),
        ("pam", 0x57498c74975f0463),
        ("mitchell", 0x57498c74975f0463),
        ("pam:offset=0.0552,subnormals=1", 0xc976ce13d7605fad),
        ("lmul", 0xf980a1ca6b74cb89),
        ("lmul:k=2,saturate=1", 0x1dcfd4c9bcbeb400),
        ("lmul:literal=1", 0x850f0544b7af9b48),
        ("mbm", 0x141643bc3fea97cc),
        ("mbm:nearest=1,subnormals=1", 0x7291997666f9167c),
        ("drum:k=3,nearest=1", 0x5b0316393152923e),
    ] {
        let (mut hash, separator) = (0u64, if spec.contains(':') { ',' } else { ':' });
        for ((format, ..), pairs) in FORMATS.iter().zip(&pairs) {
            let mut command =
                sandbox.command(&format!("eval --mult {spec}{separator}format={format}"));
            for line in Output::of(command.write_stdin(&**pairs)).stdout.lines() {
                hash = hash
                    .wrapping_mul(31)
                    .wrapping_add(u64::from_str_radix(&line[2..], 16).unwrap());
            }
        }
        assert_eq!(hash, expected, "{spec}");
    }
}

#[test]
fn eval_answers_in_the_notation_of_its_operands() {
    let sandbox = Sandbox::new();
    for (arguments, product) in [
        ("lmul:format=bf16 1.75 -3.5", "-6.25"),
        ("lmul:format=bf16 0x3FC0 0x3fc0", "0x4008"),
        ("exact:format=fp16 -0 3", "-0"),
        ("exact:format=fp16 -1e-3 -inf", "inf"),
        ("exact:format=fp16 300 300", "inf"),
        ("exact:format=e4m3 300 300", "448"),
        ("exact:format=e4m3,saturate=0 300 300", "NaN"),
        ("exact:format=e4m3 0.3 1", "0.3125"),
    ] {
        assert_eq!(sandbox.stdout(&format!("eval --mult {arguments}")).trim(), product);
    }
    for (arguments, code, cause) in [
        ("lmul:format=e4m3 0x100 0x1", 2, "two patterns of 8 bits"),
        ("lmul:format=bf16 0x3F80 2", 2, "two decimals"),
        ("lmul 1 1", 2, "needs the key format"),
        ("lmul:format=bf17 1 1", 2, "did you mean 'bf16'"),
        ("drum:nearest=1 1 1", 2, "nearest needs a format"),
        ("drum:format=bf16,bits=8 1 1", 2, "the format sets the widths"),
        ("pam:format=bf16,offset=1 1 1", 2, "0 to below 1"),
        ("roba:format=bf16 1 1", 2, "need an unsigned design"),
    ] {
        sandbox.fails(&format!("eval --mult {arguments}"), code, &[cause]);
    }
}

/// Mitchell, 1962, and Saadat et al., 2018.
#[test]
fn errors_are_relative_and_the_printed_ones() {
    let records = Sandbox::new().records("errors --mult pam:format=fp16 --mult mbm:format=fp32");
    let keys = ["re_bias_percent", "mre_percent", "wcre_percent"];
    for (record, printed) in records.iter().zip([[-3.85, 3.85, 11.11], [-0.09, 2.58, 7.81]]) {
        for (key, printed) in keys.into_iter().zip(printed) {
            assert!((figure(record, key) - printed).abs() < 0.02, "{key} of {record:?}");
        }
        assert_eq!(record.metrics.get("mae"), None);
    }
}

/// Rounding to m fraction bits leaves an SNR of about 6.02 m + 13.4 dB, and a product has three
/// such errors. A sum of 30 products averages out at most 14.8 dB of them.
#[test]
fn a_filter_keeps_the_precision_of_each_format_at_either_scale() {
    let sandbox = Sandbox::new();
    for (format, _, m) in FORMATS {
        let run = format!(
            "run fir --input speech1 --mult exact:format={format} --mult exact:format={format},swap=1"
        );
        let records = sandbox.records(&run);
        let sqnr = figure(&records[0], "ideal_sqnr_db");
        assert!((0.0..14.8).contains(&(sqnr - (6.02 * f64::from(m) + 8.6))), "{format}: {sqnr}");
        assert_eq!(figure(&records[1], "sqnr_db"), f64::INFINITY);
        assert_eq!((records[0].float_format(), records[0].exact), (Some(format), true));
        assert_eq!(sandbox.records(&format!("{run} --scale raw"))[0].metrics, records[0].metrics);
    }
}

#[test]
fn floats_are_set_against_their_own_format_and_not_against_integers_as_wide() {
    let sandbox = Sandbox::new();
    let run = "run smooth --input text --cost --mult lmul:format=bf16 --mult lmul:format=fp16";
    let records = sandbox.records(run);
    let names = Vec::from_iter(records.iter().map(|record| &*record.multiplier));
    assert_eq!(names[2..], ["exact:format=bf16", "exact:format=fp16"]);
    for (own, exact) in records.iter().zip(&records[2..]) {
        let ratio = figure(own, "unit_energy_pj") / figure(exact, "unit_energy_pj");
        assert!((figure(own, "unit_energy_pj_ratio") - ratio).abs() < 1e-9);
        // The accumulator is the same, so the unit saves less than the multiplier.
        assert!(figure(own, "energy_pj") / figure(exact, "energy_pj") < ratio && ratio < 1.0);
        assert_eq!(own.settings["accumulator_bits"], 32);
    }
    assert!(!sandbox.stdout(run).contains("16x16"));
    sandbox.fails("diff exact:format=bf16 exact-u", 2, &["bf16 and 16x16 unsigned"]);
}

#[test]
fn a_file_holds_a_whole_multiplier_or_one_of_significands() {
    let sandbox = Sandbox::new();
    sandbox.write("whole.v", VERILOG);
    sandbox.write("whole.c", C);
    sandbox.write("core.c", "unsigned mul(unsigned a, unsigned b) { return a * b & ~63u; }");
    sandbox.stdout("export --mult mitchell --bits 8 --out core.v");
    let run = "run fir --input tones --mult lmul:format=bf16 --mult whole.v:format=bf16 --mult whole.c:format=bf16";
    let records = sandbox.records(run);
    assert!(
        records[1..].iter().all(|own| own.metrics == records[0].metrics && own.warnings.is_empty())
    );
    sandbox.stdout("diff core.v:format=bf16 pam:format=bf16");
    assert_eq!(sandbox.stdout("eval --mult core.c:format=e4m3 1.5 -1.75"), "-2\n");
    sandbox.fails("eval --mult whole.v:format=fp16 1 1", 1, &["whole.v", "read as fp16"]);
    sandbox.fails("eval --mult whole.c:format=fp16 1 1", 1, &["whole.c", "format=bf16 fits"]);
    sandbox.fails("eval --mult whole.v:format=bf16,nearest=1 1 1", 2, &["a shell of its own"]);
    sandbox.fails("eval --mult core.v:format=fp16 1 1", 2, &["core.v", "11x11 unsigned"]);
}

#[test]
fn what_is_exported_is_read_back() {
    let sandbox = Sandbox::new();
    sandbox.stdout("export --mult lmul:format=e4m3 --out lmul.v");
    sandbox.stdout("diff lmul.v lmul:format=e4m3");
    sandbox.stdout("export --mult pam:format=bf16 --out MIT_1.bin");
    assert_eq!(std::fs::read(sandbox.path("MIT_1.bin")).unwrap(), [0, 1, 1, 0x80]);
    assert_eq!(sandbox.stdout("eval --mult MIT_1.bin 1.9 -3.1"), "-4\n");
    sandbox.fails("export --mult lmul:format=bf16 --out l.bin", 1, &["from 1 to below 4"]);
}

#[test]
#[ignore = "needs ApproxTrain's tables in ../shared"]
fn approxtrains_tables_are_read_and_written() {
    let sandbox = Sandbox::new();
    for (name, spec) in [("ACC_7.bin", "exact-u"), ("MIT_7.bin", "pam")] {
        let theirs = project_file(&format!("../shared/samples/luts/approxtrain/{name}"));
        sandbox.stdout(&format!("diff {theirs}:format=bf16 {spec}:format=bf16"));
        sandbox.stdout(&format!("export --mult {spec}:format=bf16 --out ours.bin"));
        let [ours, theirs] =
            [sandbox.path("ours.bin"), theirs.into()].map(|x| std::fs::read(x).unwrap());
        assert!(ours == theirs, "{name}");
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn icarus_passes_the_multiplier_and_its_unit() {
    let sandbox = Sandbox::new();
    for spec in ["lmul:format=bf16", "exact:format=e4m3", "drum:format=fp16,k=5"] {
        for unit in ["", "--unit --workload fir --input tones"] {
            sandbox.stdout(&format!(
                "export --mult {spec} {unit} --out m.v --testbench tb.v --pairs 500"
            ));
            let mut shell = assert_cmd::Command::new("sh");
            shell.current_dir(sandbox.path("")).args(["-c", "iverilog m.v tb.v && vvp a.out"]);
            assert!(Output::of(&mut shell).stdout.contains("PASS: all 500"), "{spec} {unit}");
        }
    }
}
