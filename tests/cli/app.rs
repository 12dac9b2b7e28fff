//! The user's own applications: commands, the trait, and the C function.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use dspbench::{App, Application, Design, Mul, Options, Record, Report, Request, Score, Workload};

use crate::common::{Sandbox, figure, project_file};

/// Prints the product of its two arguments, and its distance from the exact one.
const PRODUCT: &str = r#"#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
int64_t dspbench_mul(int64_t, int64_t);
int main(int count, char **words) {
  long long a = atoll(words[1]), b = atoll(words[2]), product = dspbench_mul(a, b);
  printf("starting\nproduct=%lld\n MSE = %lld\r\n", product, (product - a * b) * (product - a * b));
}"#;

const BUILD: &str = r#"cc p.c "$DSPBENCH_C" -o p"#;

fn with_product() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("p.c", PRODUCT);
    sandbox
}

#[test]
fn a_command_s_figures_are_judged_and_ranked_now_and_later() {
    let sandbox = with_product();
    let command = format!("--command '{BUILD} && echo >> runs && ./p -100 3'");
    let run = format!("run app {command} -m mitchell -m exact-u --bits 8 --lower-is-better mse");
    let records = sandbox.records(&format!("{run} --out r"));
    // Mitchell's product of 1.5625 * 2^6 and 1.5 * 2^1 is 1.0625 * 2^8.
    let figures = |key| Vec::from_iter(records.iter().map(|record| figure(record, key)));
    assert_eq!(figures("product"), [-272.0, -300.0]);
    assert_eq!(figures("mse"), [784.0, 0.0]);
    assert_eq!(figures("reference_product"), [-300.0; 2]);
    assert_eq!(sandbox.read("runs").len(), 3, "the design once, and the reference twice");

    // The figure is the application's, and not the error statistic of that name.
    let judged = sandbox.stdout("report r --require 'mse<=1' --rank product");
    assert!(judged.contains("MSE ≤ 1") && judged.contains("exact-u"), "{judged}");
    let report = Report::open(sandbox.path("r")).unwrap().require(&["product<0"]).unwrap();
    assert_eq!(report.rank("mse").unwrap().cheapest("app").unwrap()[0].multiplier, "exact-u");
    let chosen = sandbox.stdout(&format!("{run} --columns product --plot mse,product --out r"));
    assert!(chosen.contains("-272") && sandbox.path("r/plots/app-product-vs-mse.pdf").exists());
    sandbox.fails(&format!("{run} --require 'mse<=1'"), 3, &["mitchell", "784"]);
    sandbox.fails(&format!("{run} --require 'prodcut<=1'"), 2, &["did you mean 'product'"]);
}

#[test]
fn a_command_s_integers_are_rounded_to_a_float_design_s_format() {
    let sandbox = with_product();
    let designs = "-m 'exact:format=e4m3|bf16|fp16|fp32' -m pam:format=fp32 --cost";
    let records =
        sandbox.records(&format!("run app --command '{BUILD} && ./p 24000 -5000' {designs}"));
    // With 4, 8, 11 and 24 significant bits; then Mitchell's (1 + 7616 / 2^14 + 904 / 2^12) * 2^26.
    let sizes = [30 << 22, 229 << 19, 1831 << 16, 120_000_000, (16384 + 7616 + 3616) << 12];
    let products = Vec::from_iter(records.iter().map(|record| -figure(record, "product")));
    assert_eq!(products, sizes.map(f64::from));
    assert!(records.iter().all(|record| figure(record, "unit_energy_pj") > 0.0));
}

#[test]
fn a_command_that_cannot_be_trusted_is_refused_with_the_cause() {
    let sandbox = with_product();
    for (command, phrases) in [
        ("echo half; echo broken >&2; exit 7", &["7", "half", "broken"][..]),
        ("echo nothing here", &["no figure", "nothing here"]),
        ("echo score=1", &["never multiplies"]),
        ("BUILD && ./p 3 3 && echo id=$$", &["varies", "id was"]),
        ("BUILD && ./p 256 3", &["256 x 3 does not fit 8x8 unsigned"]),
        ("BUILD && ./p 256 3 | cat; echo score=0", &["does not fit"]),
        ("BUILD && ./p 3 3 && echo area=1", &["'area' is taken"]),
        ("rm -f p; BUILD; mv -n p kept; ./kept 3 3", &["holds another design"]),
    ] {
        let command = command.replace("BUILD", BUILD);
        sandbox.fails(&format!("run app -m mitchell --bits 8 --command '{command}'"), 1, phrases);
    }
}

#[test]
fn only_a_flag_names_a_command_and_all_leaves_it_out() {
    let sandbox = Sandbox::new();
    sandbox.fails("run app -m roba", 2, &["needs --command"]);
    sandbox.fails("run all -m roba --command 'touch ran'", 2, &["--command concerns only app"]);
    sandbox.fails("sweep -m roba --command 'touch ran' -o s", 2, &["concerns only app"]);
    for study in ["workload = 'app'\ncommand = 'touch ran'", "[app]\ncommand = 'touch ran'"] {
        sandbox.write("s.toml", format!("mult = 'roba'\n{study}"));
        sandbox.fails("sweep s.toml -o s", 2, &["unknown key 'command'"]);
    }
    assert!(Request::default().set("command", "touch ran").is_err());
    assert!(serde_json::from_str::<Options>(r#"{"command": "touch ran"}"#).is_err());
    assert!(!sandbox.path("ran").exists());
}

#[test]
fn a_command_may_read_the_table_and_a_sweep_reuses_none_of_its_results() {
    let sandbox = Sandbox::new();
    let sweep = "sweep -w app -m mitchell --bits 4 --no-baselines -o s --command 'sh app.sh'";
    // Mitchell's products of 3 with 3, and of 3 with 6.
    for (b, product) in [(3, 8.0), (6, 16.0)] {
        let at = format!("$((4 * ((3 << DSPBENCH_BITS_B) + {b})))");
        sandbox.write("app.sh", format!("echo p=$(od -An -td4 -N4 -j{at} \"$DSPBENCH_TABLE\")"));
        let record = &sandbox.records(sweep)[0];
        assert_eq!(figure(record, "p"), product);
        assert!(record.warnings.iter().any(|text| text.contains("uniform")));
    }
}

#[test]
fn the_c_example_runs() {
    let sandbox = Sandbox::new();
    let source = project_file("examples/applications/codec.c");
    sandbox.write("app.sh", format!("cc {source} \"$DSPBENCH_C\" -lm -o codec && ./codec"));
    let records = sandbox.records("run app --command 'sh app.sh' -m drum:k=4 --bits 8 --cost");

    assert!(figure(&records[0], "snr_db") < figure(&records[0], "reference_snr_db"));
    assert_eq!(records[0].settings["cost_pairs"], 2 * 8000);
}

#[test]
fn a_command_is_priced_on_the_operands_that_it_multiplies() {
    let sandbox = with_product();
    let looped = "for (int i = 0; i < 999; i++) dspbench_mul(i % 200 - 100, i % 7); long long a =";
    sandbox.write("p.c", PRODUCT.replace("long long a =", looped));
    let run = format!("run app --command '{BUILD} && ./p 99 5' -m drum:k=4 --bits 8 --cost");
    let (mut options, (a, b)) =
        (Options::default(), (0..1000).map(|i| (i % 200 - 100, i % 7)).unzip());
    options.app = Some(App::operands(a, b).unwrap());
    let expected = Design::parse("drum:k=4", 8).unwrap().cost_in(Workload::App, &options).unwrap();
    assert_eq!(figure(&sandbox.records(&run)[0], "energy_pj"), figure(&expected, "energy_pj"));
}

#[test]
fn the_exported_function_has_the_design_s_products_for_either_sign() {
    let sandbox = with_product();
    for (spec, bits) in
        [("etm", 6), ("roba", 7), ("mitchell", 12), ("abm1", 10), ("exact", 32), ("roba", 32)]
    {
        sandbox.stdout(&format!("export -m {spec} --bits {bits} --out mul.c"));
        let mut cc = assert_cmd::Command::new("cc");
        cc.current_dir(sandbox.path(""))
            .args("-Wall -Werror p.c mul.c -o p".split(' '))
            .assert()
            .success();
        let design = Design::parse(spec, bits).unwrap();
        let most = (1i64 << (bits - u32::from(design.format().signed))) - 1;
        for [a, b] in [[most, most], [-most, most / 3], [most / 5, -7], [-most / 7, -most], [0, -3]]
        {
            let expected = match design.format().signed {
                true => design.mul(a, b).unwrap(),
                false => design.mul(a.abs(), b.abs()).unwrap() * if (a ^ b) < 0 { -1 } else { 1 },
            };
            let mut program = assert_cmd::Command::new(sandbox.path("p"));
            let output = program.args([a, b].map(|x| x.to_string())).output().unwrap();
            let printed = String::from_utf8(output.stdout).unwrap();
            assert!(
                printed.contains(&format!("product={expected}\n")),
                "{spec} {a} {b}: {printed}"
            );
        }
    }
    sandbox.fails("export -m mitchell --bits 32 --out mul.c", 2, &["do not fit int64_t"]);
}

struct Function<F>(F);

impl<F: Fn(&mut Mul) -> dspbench::Result<Score> + Send + Sync + 'static> Application
    for Function<F>
{
    fn name(&self) -> String {
        "function".into()
    }

    fn run(&self, mul: &mut Mul) -> Result<Score, Box<dyn std::error::Error>> {
        Ok(self.0(mul)?)
    }
}

fn options(
    function: impl Fn(&mut Mul) -> dspbench::Result<Score> + Send + Sync + 'static,
) -> Options {
    let mut options = Options::default();
    options.app = Some(App::new(Function(function)));
    options
}

fn run(spec: &str, bits: u32, options: &Options) -> Record {
    Workload::App.run(&[Design::parse(spec, bits).unwrap()], options).unwrap().remove(0)
}

fn figures(all: &[(&str, f64)]) -> dspbench::Result<Score> {
    Ok(Score::Figures(all.iter().map(|&(name, figure)| (name.into(), figure)).collect()))
}

#[test]
fn each_place_keeps_the_largest_scales_that_hold_its_ideal_operands() {
    let options = options(|mul| {
        let shared = [mul.mul(0.3, 1.0)?, mul.mul(-3.0, 1.0)?];
        let own = mul.mul(0.3, 1.0)?;
        mul.at("named").mul(-1.0, 1.0)?;
        let named = mul.at("named").mul(0.3, 1.0)?;
        // The rounding of `own` makes this 1.25 at 4 bits, where double precision has 0.
        let grown = mul.mul(0.75 + 100.0 * (own - 0.3), 1.0)?;
        figures(&[("shared", shared[0]), ("own", own), ("named", named), ("grown", grown)])
    });
    let keys = ["shared", "own", "named", "grown"];
    let unsigned = run("exact-u", 4, &options);
    assert_eq!(
        keys.map(|key| figure(&unsigned, key)),
        [1.0 / 4.0, 10.0 / 32.0, 2.0 / 8.0, 15.0 / 16.0]
    );
    assert_eq!(figure(&unsigned, "saturated_percent"), 100.0 / 12.0);
    // Two's complement holds -8, and so -1 in eighths.
    let signed = run("exact", 4, &options);
    assert_eq!(keys.map(|key| figure(&signed, key)), [1.0 / 2.0, 5.0 / 16.0, 2.0 / 8.0, 7.0 / 8.0]);
}

#[test]
fn an_output_has_both_sqnrs_and_a_run_without_end_is_a_failed_design() {
    let output =
        options(|mul| Ok(Score::Output(mul.matmul(&[3.0, -4.0], &[3.0, 5.0], [1, 2, 1])?)));
    // Mitchell's sum is 8 - 20, for -11.
    let record = run("mitchell", 8, &output);
    for key in ["sqnr_db", "ideal_sqnr_db"] {
        assert!((figure(&record, key) - 20.0 * 11f64.log10()).abs() < 1e-9);
    }
    let endless = options(|mul| {
        while mul.mul(3.0, 3.0)? != 9.0 {}
        figures(&[("score", 1.0)])
    });
    let record = run("mitchell", 8, &endless);
    assert_eq!(record.metrics.get("score"), None);
    assert!(record.warnings.iter().any(|text| text.contains("diverged")));
}

#[test]
fn a_search_takes_failures_for_failed_designs_and_caps_its_runs() {
    let runs = Arc::new(AtomicUsize::new(0));
    let counted = Arc::clone(&runs);
    let options = options(move |mul| {
        counted.fetch_add(1, Ordering::Relaxed);
        let (mut level, mut error) = (0.0, 0.0);
        for time in 0..300 {
            let wanted = (f64::from(time) / 20.0).sin();
            level += mul.mul(wanted - level, 0.7)?;
            error += (wanted - level).powi(2);
        }
        mul.mul_many(&[], &[0.0][..usize::from(error > 1.0)])?;
        figures(&[("mse", error)])
    });
    let mut request = Request::new(dspbench::Command::Design(Default::default()));
    request =
        request.workload(Workload::App).options(options.clone()).require("mse<=0.09").unwrap();
    request.set("effort", 0.001).unwrap();
    request.keeps_outputs = true;
    let response = request.execute(&()).unwrap();
    assert!(runs.load(Ordering::Relaxed) <= 450, "{runs:?}");
    let winner = Design::from_verilog("winner", response.verilog().unwrap()[0]).unwrap();
    let mse = figure(&Workload::App.run(&[winner], &options).unwrap()[0], "mse");
    assert!(mse <= 0.09);
    assert_eq!(figure(&response.report.cheapest("app").unwrap()[0], "mse"), mse);
}

#[test]
#[ignore = "slow: a search that writes a table of each design"]
fn a_search_on_a_command_passes_over_the_widths_that_it_cannot_use() {
    let sandbox = Sandbox::new();
    let script =
        "test $DSPBENCH_BITS -ge 4 -a $DSPBENCH_BITS -le 8 -a $DSPBENCH_BITS_B -ge 3 || exit 1
        echo p=$(od -An -td4 -N4 -j$((4 * ((7 << DSPBENCH_BITS_B) + 3))) \"$DSPBENCH_TABLE\")";
    sandbox.write("app.sh", script);
    let app = "app --command 'sh app.sh' --require 'p>=20' --require 'p<=22'";
    sandbox.stdout(&format!("design {app} --effort 0.001 --out d"));
    let winner = &sandbox.records(&format!("run {app} -m d/design.v"))[0];
    assert!((20.0..=22.0).contains(&figure(winner, "p")));
}
