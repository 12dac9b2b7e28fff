//! Taps, masks and signals, as the tools of the field save and print them.

use dspbench::Record;

use crate::common::{Output, Sandbox, figure, project_file};

/// Lopsided, so that their order shows. The files in `fixtures/taps` hold them too.
const TAPS: &str = "-0.03125 0.0625 0.28125 0.5 0.3125 0.046875 -0.015625";

const FIR: &str = "run fir -m roba --input tones --taps";
const SMOOTH: &str = "run smooth -m roba --input text --mask";

fn fixture(name: &str) -> String {
    project_file(&format!("tests/fixtures/taps/{name}"))
}

impl Sandbox {
    #[track_caller]
    fn with_numbers(&self, command: &str, text: &str) -> Record {
        self.write("numbers.txt", text);
        let output = self.run(&format!("{command} numbers.txt --format json"));
        assert_eq!(output.code, Some(0), "{text}: {}", output.stderr);
        Record::from_json(&output.stdout).unwrap().remove(0)
    }
}

#[test]
fn taps_are_the_same_however_they_were_saved_or_printed() {
    let sandbox = Sandbox::new();
    let expected = sandbox.with_numbers(FIR, TAPS).metrics;
    let column = TAPS.replace(' ', "\n");
    let each = |line: fn(usize, &str) -> String| -> String {
        TAPS.split(' ').enumerate().map(|(n, tap)| line(n, tap) + "\n").collect()
    };
    for text in [
        format!("Export of 2024-05-01\n\"\"\n\"\"\ntap\n{column}"),
        format!("b = [{TAPS}]; a = 1;\nfs = 8000;"),
        format!("b,{}\na,1", TAPS.replace(' ', ",")),
        format!("{TAPS}\n1"),
        format!("Numerator:\n{column}\n\nDenominator:\n1\n0"),
        format!("# name: b\n# type: matrix\n {TAPS}\n\n# name: a\n# type: scalar\n1"),
        format!("{{\"b\": [{}], \"a\": [1], \"kind\": \"low\"}}", TAPS.replace(' ', ", ")),
        format!("a,b\n{}", each(|n, tap| format!("{},{tap}", u8::from(n == 0)))),
        each(|n, tap| format!("{tap} {}", u8::from(n == 0))),
        each(|n, tap| format!("{n}   {tap}")) + "Name: h, dtype: float64",
        format!("     0\n{}", each(|n, tap| format!("{n} {tap}"))),
        format!(",0\n{}", each(|n, tap| format!("{n},{tap}"))),
        format!("0,1,2,3,4,5,6\n{}", TAPS.replace(' ', ",")),
        format!("(array([{}]), array([1.]))", TAPS.replace(' ', ", ").replace("0.5, ", "0.5,\n ")),
        format!(">>> h\narray([{}])", TAPS.replace(' ', ", ")),
        format!("Out[2]: [np.float64({})]", TAPS.replace(' ', "), np.float64(")),
        ">> h\n\nh =\n\n  1×7 int16 row vector\n\n  Columns 1 through 6\n\n  -2 4 18 32 20 3\n\n  Column 7\n\n  -1\n\n>>".into(),
        "const int N = 7;\nconst q15_t h[7] = {(q15_t)0xFC00, 0x0800, 0x2400, 0x4000,\n0x2800, 0x0600, 0xFE00};".into(),
        "fc00\n0800\n2400\n4000\n2800\n0600\nfe00".into(),
        "0xFE, 0x04, 0x12, 0x20, 0x14, 0x03, 0xFF".into(),
        "localparam h [0:6] = '{10'h3FE, 10'h4, 10'd18, 10'b100000, 10'h14, 10'h3, 10'h3FF};".into(),
        "constant h : taps := (x\"FE\", x\"04\", x\"12\", x\"20\", x\"14\", x\"03\", x\"FF\");".into(),
        "coefficient_width = 10;\n3FE\n004\n012\n020\n014\n003\n3FF".into(),
        "radix = 2;\n1111110\n0000100\n0010010\n0100000\n0010100\n0000011\n1111111".into(),
        "% Coefficient Format: Binary\n1111110\n0000100\n0010010\n0100000\n0010100\n0000011\n1111111".into(),
        "radix=16;\ncoefdata=FE,04,12,20,14,03,FF;".into(),
        "-- Taps\nWIDTH=7;\nDEPTH=7;\nADDRESS_RADIX=UNS;\nDATA_RADIX=BIN;\nCONTENT BEGIN\n[0..6] : 1111111;\n\
         0 : 1111110; -- first\n1 : 0000100 0010010;\n3:0100000;\n4 : 0010100;\n5 : 0000011;\nEND;".into(),
    ] {
        assert_eq!(sandbox.with_numbers(FIR, &text).metrics, expected, "{text}");
    }
    sandbox
        .write("several.csv", format!("n,ideal,kept\n{}", each(|n, tap| format!("{n},0.5,{tap}"))));
    sandbox.fails(&format!("{FIR} several.csv"), 1, &["FILE:kept"]);
    let files = ["scipy.mat", "octave.mat", "column.npy", "parts.npz"].map(fixture);
    for file in files.into_iter().chain(["several.csv:kept".into()]) {
        assert_eq!(sandbox.records(&format!("{FIR} {file}"))[0].metrics, expected, "{file}");
    }
}

#[test]
fn taps_that_could_be_misread_are_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    for (text, cause) in [
        ("11110\n00101\n01111", "line 2: '00101' has zeros in front, so the numbers look binary"),
        ("0010 0400 0010", "look hexadecimal"),
        ("3FE\n004\n120\n004\n3FE", "coefficient_width"),
        ("uint16_t h[] = {0xFFF0, 0x0100, 0xFFF0};", "sign of '0xFFF0' is in doubt"),
        ("width=8;\ndata_radix=uns;\ncontent begin\n0:254;\n1:9;\n2:254;\nend;", "in doubt"),
        ("3E800000\n3F000000\n3E800000", "floats"),
        ("0\n0.25\n0.5\n0.25", "pandas"),
        ("Columns 1 through 2\n1 2\nColumns 5 through 6\n3 4", "expected column 3"),
        ("h = [1 2 1]\ng = [1 -1]", "h, g"),
        ("0.2 0.4 0.2\n1 -0.37 0.2", "IIR"),
        ("0.1 0.2 0.2 0.1\n1 -0.5", "IIR"),
        ("[0.2 0.4 0.2\n 1 -0.37 0.2]", "IIR"),
        ("0.2 1\n0.4 -0.37\n0.2 0.2", "IIR"),
        ("0.2 0.4 0.2 1 -0.37 0.2", "IIR"),
        ("b = 0.1;\na = [1 -0.9];", "IIR"),
        ("# b\n0.5\n0.5\n# a\n1\n0.3", "IIR"),
        ("const float NUM[2] = {0.5, 0.5};\nconst float DEN[2] = {1, 0.3};", "IIR"),
    ] {
        sandbox.write("h.txt", text);
        sandbox.fails(&format!("{FIR} h.txt"), 1, &["h.txt: ", cause]);
    }
    for file in ["iir.mat", "sections.npy"] {
        sandbox.fails(&format!("{FIR} {}", fixture(file)), 1, &["IIR"]);
    }
}

#[test]
fn a_mask_has_the_shape_that_its_file_shows() {
    let sandbox = Sandbox::new();
    let expected = sandbox.with_numbers(SMOOTH, "1 2 3\n4 5 6\n7 8 10").metrics;
    for text in [
        "int m[3][3] = {1, 2, 3, 4, 5, 6, 7, 8, 10};",
        ",0,1,2\n0,1,2,3\n1,4,5,6\n2,7,8,10",
        "m =\n Columns 1 and 2:\n 1 2\n 4 5\n 7 8\n Column 3:\n 3\n 6\n 10",
    ] {
        assert_eq!(sandbox.with_numbers(SMOOTH, text).metrics, expected, "{text}");
    }
    assert_eq!(sandbox.records(&format!("{SMOOTH} {}", fixture("mask.mat")))[0].metrics, expected);
    // A mask whose sum is zero is not divided, so its scale shows.
    assert_eq!(
        sandbox.with_numbers(SMOOTH, "m =\n 1.0e+02 *\n -0.25 0.5 -0.25").metrics,
        sandbox.with_numbers(SMOOTH, "-25 50 -25").metrics
    );

    // Zeros around a mask change nothing.
    for (long, short) in
        [("[[0, 0, 0, 3, 5, 7, 0, 0, 0]]", "3 5 7"), ("[0; 0; 0; 3; 5; 7; 0; 0; 0]", "3\n5\n7")]
    {
        let [long, short] =
            [long, short].map(|text| figure(&sandbox.with_numbers(SMOOTH, text), "psnr_db"));
        assert_eq!(long, short);
    }
    sandbox.write("m.txt", "1\n".repeat(25));
    sandbox.fails(&format!("{SMOOTH} m.txt"), 1, &["5x5", "25x1"]);
}

#[test]
fn a_signal_as_numbers_gives_the_result_of_the_same_samples_in_a_wav_file() {
    let sandbox = Sandbox::new();
    let samples: Vec<_> = (0..700).map(|n| (n * n * 37 % 60_001 - 30_000) as i16).collect();
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 8000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(sandbox.path("s.wav"), spec).unwrap();
    samples.iter().for_each(|&sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
    let command = "run fir -m roba --input";
    let expected = figure(&sandbox.records(&format!("{command} s.wav"))[0], "sqnr_db");
    type Line = fn(f64, f64) -> String;
    let lines: [Line; 3] = [
        |_, x| format!("{x}\n"),
        |_, x| format!("{:e}\n", x / 32768.0),
        |n, x| format!("{:.4},{x}\n", n / 360.0),
    ];
    for line in lines {
        let text: String =
            samples.iter().zip(0..).map(|(&x, n)| line(f64::from(n), x.into())).collect();
        assert_eq!(figure(&sandbox.with_numbers(command, &text), "sqnr_db"), expected);
    }
    assert_eq!(
        sandbox.records("run all -m roba --input numbers.txt").len(),
        2 * sandbox.records(&format!("{command} s.wav")).len()
    );
}

#[test]
#[ignore = "needs ../shared"]
fn every_sample_of_numbers_gives_its_result_or_is_refused() {
    let run = |name: &str| {
        let folder =
            std::path::PathBuf::from(project_file(&format!("../shared/samples/faults/{name}")));
        let case: serde_json::Value =
            serde_json::from_slice(&std::fs::read(folder.join("case.json")).unwrap()).unwrap();
        let mut command = Sandbox::new().command("");
        command
            .current_dir(folder)
            .args(case["args"].as_array().unwrap().iter().flat_map(|word| word.as_str()));
        (Output::of(command.args(["--format", "json"])), case["expect"].clone())
    };
    for name in ["taps-array-file", "taps-b-and-a", "taps-hex", "taps-pasted"] {
        let (output, expected) = run(name);
        let record = &Record::from_json(&output.stdout).unwrap()[0];
        assert_eq!(record.settings["tap_count"], expected["tap_count"], "{name}");
        assert_eq!(
            format!("{:.4}", figure(record, "sqnr_db")),
            expected["sqnr_db"].to_string(),
            "{name}"
        );
    }
    for (name, code, phrase) in [
        ("taps-under-a-title", 0, "\"tap_count\": 7"),
        ("signal-as-numbers", 0, "pulse.dat"),
        ("silent-table-headings", 0, "ba.csv"),
        ("silent-binary-taps", 1, "look binary"),
        ("silent-mask-in-one-row", 1, "3x3 mask or a 1x9"),
    ] {
        let Output { code: found, stdout, stderr } = run(name).0;
        assert!(found == Some(code) && (stdout + &stderr).contains(phrase), "{name}: {stderr}");
    }
}
