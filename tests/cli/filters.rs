//! A filter's response, its signal as a file of numbers, and the whole filters of `design fir`.

use std::f64::consts::TAU;

use dspbench::{Design, Record, Role};

use crate::arrays::{has_warning, save};
use crate::common::{Output, Sandbox, figure};
use crate::media::{noise, wav};

/// A low-pass of 15 taps under a Hann window, whose every second tap is zero.
const HALF_BAND: &str =
    "-0.0018 0 0.0198 0 -0.0735 0 0.3061 0.5 0.3061 0 -0.0735 0 0.0198 0 -0.0018";

/// A signal with a slow wave and sharp beats, in 12-bit codes.
fn beats() -> Vec<i64> {
    let level = |(at, noise): (usize, i64)| {
        let beat = (-((at % 250) as f64 - 125.0).powi(2) / 40.0).exp();
        (1700.0 * beat + 250.0 * (at as f64 / 47.0).sin()) as i64 + noise
    };
    noise(1500, 40).into_iter().enumerate().map(level).collect()
}

/// The definition, by playing every tone: the stop band from `stops` on, and the ripple up to `passes`.
fn played(design: &Design, taps: &[f64], record: &Record, passes: usize, stops: usize) -> [f64; 2] {
    const PERIOD: usize = 1009;
    let (format, turn) = (design.format(), |at: usize| TAU * at as f64 / PERIOD as f64);
    let shift = record.settings["coefficient_shift"].as_f64().unwrap().exp2();
    let full_scale = f64::from(1 << (format.bits - u32::from(format.signed)));
    let row = |tap: &f64| {
        let b = (tap * shift).round() as i64;
        let product = |at| match (0.9 * turn(at).sin() * full_scale + 0.5).floor() as i64 {
            a if format.signed => design.mul(a, b).unwrap() as f64,
            a => {
                design.mul(a.abs(), b.abs()).unwrap() as f64 * if (a ^ b) < 0 { -1.0 } else { 1.0 }
            }
        };
        Vec::from_iter((0..PERIOD).map(product))
    };
    let rows = Vec::from_iter(taps.iter().map(row));
    let output = |tone: usize| {
        let sum = |at: usize| {
            rows.iter().zip(0..).map(|(x, j)| x[(at + (PERIOD - tone) * j) % PERIOD]).sum()
        };
        Vec::<f64>::from_iter((0..PERIOD).map(sum))
    };
    let gain = |tone| {
        let (y, part) = (output(tone), |wave: fn(f64) -> f64, y: &[f64]| {
            y.iter().zip(0..).map(|(y, at)| y * wave(turn(at))).sum::<f64>()
        });
        part(f64::sin, &y).hypot(part(f64::cos, &y)) * 2.0 / PERIOD as f64
    };
    let total =
        |tone| (2.0 * output(tone).iter().map(|y| y * y).sum::<f64>() / PERIOD as f64).sqrt();
    let top = (1..=passes).map(gain).fold(0.0, f64::max);
    let others = [
        (stops..=PERIOD / 2).map(total).fold(0.0, f64::max),
        (1..=passes).map(gain).fold(top, f64::min),
    ];
    others.map(|other| 20.0 * (top / other).log10())
}

#[test]
fn the_response_is_that_of_playing_every_tone() {
    let (sandbox, taps) =
        (Sandbox::new(), Vec::from_iter(HALF_BAND.split(' ').map(|x| x.parse().unwrap())));
    sandbox.write("taps.txt", HALF_BAND);
    for spec in "exact-u:bits=8,bits_b=6 exact:bits=6,bits_b=14 roba mitchell booth-dt:bits=10 drum:k=4,swap=1 vct:bits=10".split(' ') {
        let record = &sandbox.records(&format!("run fir --input tones --taps taps.txt -m {spec}"))[0];
        let [stopband, ripple] = played(&Design::parse(spec, 16).unwrap(), &taps, record, 149, 351);
        assert!((figure(record, "stopband_db") - stopband).abs() < 0.5, "{stopband} {record:?}");
        assert!((figure(record, "ripple_db") - ripple).abs() < 0.05, "{ripple} {record:?}");
    }
}

#[test]
fn the_taps_own_response_is_that_of_scipy_and_may_lack_a_stop_band() {
    let sandbox = Sandbox::new();
    sandbox.write("binomial.txt", "1 2 1");
    let record =
        |taps| sandbox.records(&format!("run fir --input tones -m exact --taps {taps}")).remove(0);
    for (taps, stopband, ripple) in [("highpass", 49.019, 0.0323), ("bandpass", 45.310, 0.0041)] {
        let record = record(taps);
        assert!((figure(&record, "taps_stopband_db") - stopband).abs() < 0.01, "{record:?}");
        assert!((figure(&record, "taps_ripple_db") - ripple).abs() < 0.001, "{record:?}");
    }
    assert_eq!(record("binomial.txt").metrics.get("stopband_db"), None);
    sandbox.fails("design fir --taps binomial.txt --require 'stopband_db>9'", 2, &["no stop band"]);
    sandbox.fails("run fir --input tones -m roba --require 'stopband_db>=40'", 3, &["has 32."]);
}

#[test]
fn a_signal_gives_one_result_however_it_was_saved() {
    let (sandbox, codes) = (Sandbox::new(), beats());
    let lines = |line: &dyn Fn(usize, i64) -> String| {
        String::from_iter(codes.iter().enumerate().map(|(at, &x)| line(at, x) + "\n"))
    };
    sandbox.write("full.wav", wav(1, 16, &Vec::from_iter(codes.iter().map(|x| 16 * x))));
    sandbox.write("codes.wav", wav(1, 16, &codes));
    sandbox.write("plain.txt", lines(&|_, x| x.to_string()));
    sandbox.write(
        "timed.csv",
        "Time (ms),ECG\n".to_owned() + &lines(&|at, x| format!("{},{x}", 4 * at)),
    );
    sandbox.write(
        "volts.csv",
        "t;mV\n".to_owned()
            + &lines(&|at, x| {
                format!("{};{}", at as f64 / 250.0, x as f64 / 8192.0).replace('.', ",")
            }),
    );
    sandbox.write(
        "leads.csv",
        "'Elapsed time','MLII','V5'\n".to_owned()
            + &lines(&|at, x| format!("'0:{:06.3}',{},{x}", at as f64 / 250.0, -x / 2)),
    );
    sandbox.write("last.csv", "code,time\n".to_owned() + &lines(&|at, x| format!("{x},{at}")));
    sandbox.write("times.csv", "time,code\n".to_owned() + &lines(&|at, _| format!("{at},")));
    save(
        &sandbox,
        "two.npy",
        &ndarray::Array2::from_shape_fn((codes.len(), 2), |(at, x)| {
            [at as f64 / 250.0, codes[at] as f64][x]
        }),
    );
    let run =
        |input: &str| sandbox.records(&format!("run fir -m cct:bits=10 --input {input}")).remove(0);
    let expected = run("full.wav").metrics;
    for input in [
        "codes.wav --peak 2048",
        "codes.wav --peak 2047",
        "plain.txt",
        "timed.csv",
        "volts.csv",
        "last.csv",
        "leads.csv:V5",
        "two.npy",
    ] {
        assert_eq!(run(input).metrics, expected, "{input}");
    }
    assert!(sandbox.run("run fir -m cct --input codes.wav").stderr.contains("--peak 2048"));
    assert!(has_warning(&run("codes.wav --peak 1024"), "pass the peak"));
    sandbox.fails("run fir -m cct --input leads.csv", 1, &["leads.csv", "MLII, V5"]);
    sandbox.fails("run fir -m cct --input times.csv", 1, &["times.csv", "only times"]);
    sandbox.fails("run fir -m cct --input codes.wav --peak 0", 2, &["above 0"]);
}

/// The records of a quick search for the half-band filter, whose files are in `out`.
pub fn designed(sandbox: &Sandbox, flags: &str) -> (Output, Vec<Record>) {
    sandbox.write("taps.txt", HALF_BAND);
    sandbox.write("beats.wav", wav(1, 16, &beats()));
    let task = "design fir --input beats.wav --peak 2048 --require 'sqnr_db>=25' --effort 0.002";
    let output = sandbox.run(&format!("{task} {flags} --out out"));
    assert_eq!(output.code, Some(0), "{}", output.stderr);
    (output, crate::sweep::saved(sandbox, "out"))
}

#[test]
fn a_design_keeps_the_taps_response_unless_it_is_told_otherwise() {
    let sandbox = Sandbox::new();
    let (output, records) = designed(&sandbox, "--taps taps.txt");
    let answers = Vec::from_iter(records.iter().filter(|x| x.details.contains_key("unseen")));
    for record in &answers {
        assert!(figure(record, "stopband_db") >= figure(record, "taps_stopband_db") - 3.0);
        assert!(figure(record, "ripple_db") <= figure(record, "taps_ripple_db") + 0.1);
        assert!(figure(record, "ideal_sqnr_db") >= 25.0);
    }
    let filters = Vec::from_iter(answers.iter().filter(|x| x.role == Role::Filter));
    // Six of the 15 taps are zero, and the outer two may be rounded to that.
    assert!(matches!([0, 1].map(|form| figure(filters[form], "cycles") as u32), [7 | 9, 1]));
    assert!(figure(filters[1], "output_energy_pj") < figure(filters[0], "output_energy_pj") / 3.0);
    // A chain of adders is a table deep for each, and narrower tables hold no more.
    for filter in &filters {
        assert!(figure(filter, "luts4") >= figure(filter, "luts"), "{filter:?}");
        assert!(
            (2.0..figure(filter, "luts")).contains(&figure(filter, "lut_levels")),
            "{filter:?}"
        );
    }
    for words in ["no multiplier is the best answer", "The bound stop band ≥"] {
        assert!(
            output.stdout.contains(words) && sandbox.stdout("report out").contains(words),
            "{}",
            output.stdout
        );
    }
    assert!(sandbox.path("out/plots/fir-response.svg").exists());

    designed(&sandbox, "--taps taps.txt --require 'ripple_db<=1'");
    assert!(!sandbox.read("out/design.v").contains("stopband_db"));
}

#[test]
#[ignore = "needs Icarus Verilog and Verilator"]
fn both_filters_pass_their_benches_and_the_lint() {
    for taps in ["taps.txt", "uneven.txt"] {
        let sandbox = Sandbox::new();
        sandbox.write("uneven.txt", "0 0.61 -0.33 0 0 0.07 -0.02 0.11 0");
        designed(&sandbox, &format!("--taps {taps}"));
        for name in ["fir_serial", "fir_parallel"] {
            let run = |script: String| {
                let mut shell = assert_cmd::Command::new("sh");
                Output::of(shell.args(["-c", &script]).current_dir(sandbox.path("out")))
            };
            let bench = format!("iverilog -o bench {name}.v {name}_tb.v && vvp bench");
            let output = run(format!("verilator --lint-only -Wall {name}.v && {bench}"));
            assert!(output.stdout.contains("PASS: all 1500"), "{}{}", output.stdout, output.stderr);
            let broken = run(format!(
                "sed -i 's/wire \\(.*total = .*\\) + /wire \\1 - /' {name}.v; {bench}"
            ));
            assert!(broken.stdout.contains("FAIL"), "{}", broken.stdout);
        }
    }
}
