//! `dspbench report`, and the page that several commands write.

use std::process::Command;

use serde_json::{Value, json};

use crate::common::{Sandbox, project_file};

/// Markup of every kind that a report is written in.
const HOSTILE: &str =
    "=1+1|</text></td><script>alert(1)</script><img src=x>[a](b)\"'&amp;\u{1b}\n#";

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
    let outputs = "--out a.html --out a.md --out a.CSV --out a.json --plots plots";
    sandbox.stdout(&format!("report {} {outputs}", first_release()));
    let original = include_str!("../fixtures/records-1.json");
    assert!(sandbox.read("a.json") == original.replace("\r\n", "\n"));
    assert_eq!(
        sandbox.read("a.CSV").lines().count(),
        1 + original.matches("\"workload\":").count()
    );
    let page = sandbox.read("a.html");
    for part in ["Pareto front of fir", "Accuracy (%), with 95 % interval", "Mean |error|"] {
        assert!(page.contains(part), "no '{part}' on the page");
    }
    assert!(sandbox.read("a.md").contains("(plots/fir-pareto.svg)"));
    assert!(sandbox.read("plots/fir-pareto.svg").contains(">roba</text>"));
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
    assert!(sandbox.stdout(&with("fir:sqnr_db>=20")).contains("Cheapest with ideal_sqnr_db>=20"));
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
    for text in plots.chain(["out/report.html", "a.md"].map(|name| sandbox.read(name))) {
        assert!(text.contains("&lt;img"), "{text}");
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
    browser.args([&format!("--window-size={width},900"), "--dump-dom"]);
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
        for (part, least) in [("pictures", 6), ("clips", 3), ("plots", 40), ("sortings", 40)] {
            assert!(found[part].as_u64().unwrap() >= least, "{part} in {found}");
        }
    }

    write_hostile(&sandbox);
    sandbox.stdout("report changed.json --out hostile.html");
    let found = probe(&sandbox, "hostile.html", 500);
    assert_eq!((&found["faults"], &found["pictures"]), (&json!([]), &json!(0)));
}
