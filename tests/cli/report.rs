//! `dspbench report`, and the page that several commands write.

use std::process::Command;

use dspbench::Record;
use image::ImageFormat;
use serde_json::{Value, json};

use crate::common::{Output, Sandbox, figure, project_file};
use crate::media::{colour, encoded, grey, noise, wav};

/// Markup of every kind that a report is written in.
const HOSTILE: &str =
    "=1+1|\\bad{$_%^~画</text></td><script>alert(1)</script><img src=x>[a](b)\"'&amp;\u{1b}\n#";

fn first_release() -> String {
    project_file("tests/fixtures/records-1.json")
}

/// The fixture, with `change` applied to each record.
fn write_changed(sandbox: &Sandbox, change: impl Fn(&mut Value)) {
    let text = sandbox.stdout(&format!("report {} --format json", first_release()));
    let mut document: Value = serde_json::from_str(&text).unwrap();
    document["records"].as_array_mut().unwrap().iter_mut().for_each(change);
    sandbox.write("changed.json", document.to_string());
}

fn write_hostile(sandbox: &Sandbox) {
    write_changed(sandbox, |record| {
        for key in ["multiplier", "input"] {
            record[key] = format!("{HOSTILE}{}", record[key].as_str().unwrap()).into();
        }
        if record["workload"] == "fir" {
            record["workload"] = format!("../{HOSTILE}").into();
        }
        record["warnings"] = json!([HOSTILE]);
        record["settings"][HOSTILE] = HOSTILE.into();
        record["metrics"][HOSTILE] = 1.into();
        record["details"]["sensitivity"] = json!([{ "layer": HOSTILE, "accuracy_percent": 80.0 }]);
    });
}

#[test]
fn records_of_the_first_release_open_in_every_form() {
    let sandbox = Sandbox::new();
    let outputs = "--out a.html --out a.md --out a.tex --out a.CSV --out a.json --plots plots";
    sandbox.stdout(&format!("report {} {outputs}", first_release()));
    let original = include_str!("../fixtures/records-1.json");
    assert_eq!(
        sandbox.read("a.CSV").lines().count(),
        1 + original.matches("\"workload\":").count()
    );
    let page = sandbox.read("a.html");
    for part in ["Quality against cost in fir", "Accuracy, %, with 95 % interval", "Mean |error|"] {
        assert!(page.contains(part), "no '{part}' on the page");
    }
    assert!(sandbox.read("a.md").contains("(plots/fir-pareto.svg)"));
    assert!(sandbox.read("plots/fir-pareto.svg").contains(">S-RoBA</text>"));
}

#[test]
fn markdown_and_plots_do_not_depend_on_where_or_when_they_are_made() {
    let made = [(), ()].map(|()| {
        let sandbox = Sandbox::new();
        sandbox.write("r.json", include_str!("../fixtures/records-1.json"));
        let [records, out, plots] = ["r.json", "a.md", "p"].map(|name| sandbox.path(name));
        let mut command = sandbox.command("report");
        command.arg(records).arg("--out").arg(out).arg("--plots").arg(plots).assert().success();
        sandbox.read("a.md") + &sandbox.read("p/fir-pareto.svg")
    });
    assert_eq!(made[0], made[1]);
}

#[test]
fn a_new_requirement_needs_no_new_run() {
    let sandbox = Sandbox::new();
    let with = |requirement| format!("report {} --require '{requirement}'", first_release());
    assert!(sandbox.stdout(&with("fir:sqnr_db>=20")).contains("SQNR ≥ 20 dB"));
    sandbox.fails(&with("fir:sqnr_db>=200"), 3, &["not met"]);
    sandbox.fails(&with("sqnr>=20"), 2, &["did you mean 'sqnr_db'"]);
}

#[test]
fn names_stay_text() {
    let sandbox = Sandbox::new();
    write_hostile(&sandbox);
    sandbox.stdout("report changed.json --out out --out a.md --plots out/plots");
    let plots = std::fs::read_dir(sandbox.path("out/plots")).unwrap();
    let plots = plots.map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap());
    let plots = plots.filter(|text| text.starts_with("<svg"));
    for text in plots.chain(["out/report.html", "a.md"].map(|name| sandbox.read(name))) {
        // A plot cuts the middle out of so long a name.
        assert!(text.contains("&lt;im"), "{text}");
        for markup in ["<script>alert", "<img src=x", "</text></td>", "\u{1b}"] {
            assert!(!text.contains(markup), "{markup} is in {text}");
        }
    }
    let markdown = sandbox.read("a.md");
    assert!(!markdown.contains("[a](b)") && !markdown.contains("\n#r"), "{markdown}");
    let mut table = csv::Reader::from_path(sandbox.path("out/records.csv")).unwrap();
    let headers = table.headers().unwrap().clone();
    for row in table.records().map(Result::unwrap).chain([headers]) {
        assert!(row.iter().all(|cell| !cell.starts_with('=')), "{row:?}");
    }
}

#[test]
fn odd_figures_and_details_still_give_a_page() {
    let sandbox = Sandbox::new();
    let odd = [json!("inf"), json!("-inf"), json!(null), json!(0), json!(-1e308), json!(5e-324)];
    for (index, figure) in odd.iter().enumerate() {
        write_changed(&sandbox, |record| {
            let is_changed = index % 2 == 0 || record["bits"] == 8;
            let metrics = record["metrics"].as_object_mut().unwrap().values_mut();
            metrics.filter(|_| is_changed).for_each(|own| *own = figure.clone());
            record["details"] = json!({
                "heat_map": { "a_range": [0, 0], "b_range": [0, 0], "mae": [[], [figure]] },
                "relative_error": { "exact_percent": figure, "edges_percent": [], "shares_percent": [] },
                "accuracy_interval_percent": [figure, figure],
                "sensitivity": [],
            });
        });
        sandbox.stdout("report changed.json --out a.html");
        let page = sandbox.read("a.html");
        let (drawn, _) = page.split_once("<script>").unwrap();
        assert!(!drawn.contains("NaN"), "{figure}");
    }
}

#[test]
fn bad_input_is_refused_and_nothing_is_replaced() {
    let sandbox = Sandbox::new();
    let whole = include_str!("../fixtures/records-1.json");
    for (content, phrase) in [
        ("", "bad.json"),
        (&whole[..1000], "not a dspbench records file"),
        ("workload,multiplier\n", "not a dspbench records file"),
        (r#"{"schema": 2}"#, "schema 2"),
        (r#"{"schema": 1, "records": []}"#, "no records"),
        (r#"{"schema": 1, "shard": "0/0", "records": []}"#, "shard"),
    ] {
        sandbox.write("bad.json", content);
        sandbox.fails("report bad.json --out a.html", 1, &["bad.json", phrase]);
    }
    assert!(!sandbox.path("a.html").exists());
    sandbox.write("in/records.json", whole);
    sandbox.fails("report in --out in/../in/records.json", 1, &["records.json"]);
    sandbox.fails("report in --out a.pdf", 2, &["a.pdf", ".html"]);
}

/// Two designs that differ in sign, in every workload but the network, on small inputs.
fn small_run(sandbox: &Sandbox) -> &'static str {
    sandbox.write("in/a.png", encoded(&colour(150, 120), ImageFormat::Png));
    sandbox.write("in/b.png", encoded(&grey(40, 30).into(), ImageFormat::Png));
    sandbox.write("in/c.wav", wav(1, 16, &noise(600, 20_000)));
    "run all --input in -m roba -m drum:k=3 -b 6"
}

#[test]
fn the_terminal_leads_with_the_verdict_and_keeps_the_rest_for_verbose() {
    let sandbox = Sandbox::new();
    let command = "run dct --input text -m roba -m drum:k=7 -b 8 --cost --require 'psnr_db>=41'";
    let records =
        Record::from_json(&sandbox.run(&format!("{command} --format json")).stdout).unwrap();
    let text = sandbox.run(command).stdout;
    assert!(text.starts_with("Of 2 designs, only drum:k=7 meets PSNR ≥ 41 dB in dct"), "{text}");
    for (record, verdict) in records.iter().zip(["fail", "pass"]) {
        let row = text.lines().skip(2).find(|line| line.starts_with(&record.multiplier)).unwrap();
        let cells = Vec::from_iter(row.split_whitespace());
        let shown = format!("{:.2}", figure(record, "ideal_psnr_db"));
        assert_eq!([cells[3].trim_end_matches('*'), cells[cells.len() - 1]], [&shown, verdict]);
    }
    assert!(text.lines().count() < 16 && !text.contains("toggles"), "{text}");
    assert!(sandbox.run(&format!("{command} --verbose")).stdout.contains("toggles_ratio"));
}

#[test]
fn a_long_path_does_not_widen_a_table() {
    let sandbox = Sandbox::new();
    let path = format!("{}mine.v", "a folder with a long name/".repeat(5));
    sandbox.write(&path, crate::sweep::verilog(2));
    for command in ["run fft --input tones -v", "errors"] {
        let text = sandbox.stdout(&format!("{command} -m '{path}' -m roba -b 6"));
        let rules = Vec::from_iter(text.lines().filter(|line| line.starts_with("---")));
        assert!(!rules.is_empty() && rules.iter().all(|rule| rule.len() < 100), "{text}");
        assert!(text.contains("…/mine.v") && !text.contains(&path), "{text}");
    }
}

#[test]
fn a_run_is_plotted_among_exact_multipliers_of_every_width() {
    let sandbox = Sandbox::new();
    let command = "run smooth --input text -m drum:k=3 -m mitchell -b 8 --cost";
    let records = sandbox.records(&format!("{command} --out out"));
    assert_eq!(records[..2], sandbox.records(command)[..2]);
    let widths = records.iter().filter(|record| record.multiplier == "exact-u").map(|x| x.bits);
    assert_eq!(Vec::from_iter(widths), [4, 5, 6, 7, 8]);
    let plot = sandbox.read("out/plots/smooth-pareto.svg");
    for part in [">exact<", ">under test<", ">DRUM (k=3)<", ">Mitchell<", "(4x4 unsigned): PSNR"] {
        assert!(plot.contains(part), "no '{part}' in {plot}");
    }
    let adder = figure(&records[0], "adder_energy_pj");
    let energy = sandbox.read("out/plots/smooth-energy.svg");
    let (_, shown) = energy.split_once("DRUM (k=3) 8x8, adder: ").unwrap();
    let shown: f64 = shown.split_once(' ').unwrap().0.parse().unwrap();
    assert!((shown - adder).abs() < 1e-3 * adder && energy.contains("Exact 8x8"), "{energy}");
    let page = sandbox.read("out/report.html");
    for part in [
        "2 designs in 1 workload",
        "cells of sky130",
        "rounded once, with halves up",
        r#"href="records.json""#,
        r#"href="plots""#,
    ] {
        assert!(page.contains(part), "no '{part}' on the page");
    }

    sandbox.stdout("report out --out again");
    assert_eq!(plot, sandbox.read("again/plots/smooth-pareto.svg"));
    sandbox.stdout(&format!("{command} --no-baselines --out two"));
    assert!(!sandbox.read("two/plots/smooth-pareto.svg").contains("(4x4"));
}

#[test]
fn a_design_is_counted_once_whatever_its_width_and_shipped_outputs_are_written_on_request() {
    let sandbox = Sandbox::new();
    let command = "run all -m drum --limit 4 --out out";
    assert!(sandbox.run(command).stderr.contains("--save-outputs"));
    assert!(sandbox.read("out/report.html").contains("of 1 design in 8 workloads"));
    assert!(!sandbox.path("out/dct").exists());
    // No exact multiplier ran, so none can have been beaten.
    let judged = sandbox.stdout("report out --require 'psnr_db>=0'");
    assert!(judged.starts_with("Some design meets PSNR ≥ 0 dB in all 5 workloads."), "{judged}");
    sandbox.stdout(&format!("{command} --save-outputs"));
    assert!(sandbox.path("out/dct/camera/drum-k=6.difference.png").exists());
}

#[test]
#[ignore = "needs pdflatex with booktabs"]
fn latex_compiles_whatever_the_names() {
    let sandbox = Sandbox::new();
    write_hostile(&sandbox);
    sandbox.stdout("report changed.json --out saved.tex");
    let run = format!("{} --cost --require 'sqnr_db>=0'", small_run(&sandbox));
    let commands = [
        &run,
        "report changed.json --verbose",
        "errors -m roba -m exact -b 6",
        "diff roba exact -b 4",
        "list",
        "list drum",
    ];
    let tables = commands.map(|x| sandbox.run(&format!("{x} --format latex")).stdout);
    assert!(tables.iter().all(|table| table.contains("\\toprule")), "{tables:?}");
    let start = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{saved}";
    let body = tables.join("\\clearpage\n");
    sandbox.write("paper.tex", format!("{start}\\clearpage\n{body}\\end{{document}}"));
    let mut latex = assert_cmd::Command::new("pdflatex");
    latex.args(["-halt-on-error", "-interaction=batchmode", "paper.tex"]);
    let code = Output::of(latex.current_dir(sandbox.path(""))).code;
    let log = std::fs::read(sandbox.path("paper.log")).unwrap();
    let log = String::from_utf8_lossy(&log);
    assert!(code == Some(0) && !log.contains("Missing character"), "{log}");
}

/// What tests/cli/probe.js finds in the page `name`, in a window of `width` pixels.
fn probe(sandbox: &Sandbox, name: &str, width: u32) -> Value {
    let script = format!("<script>{}</script></body>", include_str!("probe.js"));
    let listener = "<head><script>const faults = [];\
        addEventListener('error', (e) => faults.push(e.message ?? 'not loaded'), true);\
        addEventListener('securitypolicyviolation', (e) => faults.push(e.blockedURI));</script>";
    sandbox.write(
        "probe.html",
        sandbox.read(name).replace("<head>", listener).replace("</body>", &script),
    );

    let mut browser = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    browser.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run"]);
    browser.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    browser.arg(format!("--user-data-dir={}", sandbox.path("profile").display()));
    // Chromium refuses to start its sandbox as root, which owns the folder that it just made.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&sandbox.path("").metadata().unwrap()) == 0 {
        browser.arg("--no-sandbox");
    }
    browser.args([
        &format!("--window-size={width},900"),
        "--virtual-time-budget=60000",
        "--dump-dom",
    ]);
    let output = browser.arg(sandbox.path("probe.html")).output().expect("Chromium starts");
    let dom = String::from_utf8_lossy(&output.stdout);
    let found = dom.split_once("<output>").and_then(|(_, rest)| rest.split_once("</output>"));
    let (found, _) = found.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    serde_json::from_str(found).unwrap()
}

#[test]
#[ignore = "needs Chromium, on the path or named by CHROMIUM"]
fn the_page_of_the_whole_catalogue_works_in_a_browser() {
    let sandbox = Sandbox::new();
    let study = "mult = 'all'\nbits = 8\nrequire = ['fir:sqnr_db>=20', 'ssim>=0.9']\n\
        fir.input = 'tones'\nsmooth.input = 'text'\ncnn.limit = 20\n";
    sandbox.write("study.toml", study);
    sandbox.stdout("sweep study.toml --out out");
    for width in [1400, 500] {
        let found = probe(&sandbox, "out/report.html", width);
        assert_eq!(found["faults"], json!([]), "at {width} pixels");
        for (part, least) in [("outputs", 3), ("clips", 3), ("plots", 40), ("sortings", 40)] {
            assert!(found[part].as_u64().unwrap() >= least, "{part} in {found}");
        }
    }

    write_hostile(&sandbox);
    sandbox.stdout("report changed.json --out hostile.html");
    let found = probe(&sandbox, "hostile.html", 500);
    assert_eq!((&found["faults"], &found["outputs"]), (&json!([]), &json!(0)));
}

#[test]
#[ignore = "needs Chromium, on the path or named by CHROMIUM"]
fn the_viewer_shows_each_output_with_the_ssim_of_its_record() {
    let sandbox = Sandbox::new();
    let command = small_run(&sandbox);
    let name = "in/<img src=x> & 'b'.png";
    std::fs::rename(sandbox.path("in/b.png"), sandbox.path(name)).unwrap();
    let records = sandbox.records(&format!("{command} --out out"));
    let found = probe(&sandbox, "out/report.html", 1400);
    assert_eq!(found["faults"], json!([]));
    let pictures = Vec::from_iter(records.iter().filter(|x| x.metrics.get("ssim").is_some()));
    assert_eq!((pictures.len(), &found["outputs"]), (20, &json!(20)));
    for record in pictures {
        let Record { workload, input, multiplier, .. } = record;
        let name = format!("{workload} {} {multiplier}", input.replace(['<', '>', '&'], ""));
        let mean = found["ssim"][&name].as_f64().unwrap_or_else(|| panic!("no {name} in {found}"));
        assert!((mean - figure(record, "ssim")).abs() < 0.51e-4, "{name}: {mean} for {record:?}");
    }
}
