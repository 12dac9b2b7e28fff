//! A requirement means the same in every command, and only like is ranked against like.

use dspbench::{Design, Record, Report, Role, Study, Workload};

use crate::common::{Sandbox, figure};
use crate::sweep::{picture, sandbox, verilog};

const SMOOTH: &str = "smooth --input a.pgm";

#[test]
fn run_sweep_report_and_the_page_give_one_verdict() {
    let sandbox = sandbox();
    let flags = "dct --input a.pgm -m exact:bits=4 -m exact:bits=5 --require 'psnr_db>=60'";
    sandbox.fails(&format!("run {flags} --out r"), 3, &["not met", "ideal_psnr_db>=60"]);
    sandbox.fails(&format!("sweep -w {flags} --out s"), 3, &["not met", "ideal_psnr_db>=60"]);
    for folder in ["r", "s"] {
        assert!(sandbox.read(&format!("{folder}/report.html")).contains("No design meets"));
        sandbox.fails(&format!("report {folder}"), 3, &["ideal_psnr_db>=60"]);
        sandbox.fails(&format!("report {folder} --out copy"), 3, &["ideal_psnr_db>=60"]);
        sandbox.fails("report copy", 3, &["ideal_psnr_db>=60"]);
        sandbox.stdout(&format!("report {folder} --require 'psnr_db>=5'"));
    }
}

#[test]
fn a_bound_judges_the_printed_figure_whatever_else_is_in_the_command() {
    let sandbox = sandbox();
    for task in ["dct --input a.pgm", "fir --input tones", "cnn --limit 20"] {
        for others in ["", "-m exact:bits=16"] {
            let run = format!("run {task} -m exact:bits=4 {others} --require");
            sandbox.fails(&format!("{run} 'sqnr_db>=35'"), 3, &["ideal_sqnr_db>=35", "4x4"]);
            sandbox.stdout(&format!("{run} 'sqnr_db>=-20'"));
            sandbox.stdout(&format!("{run} 'same_width_sqnr_db>=35'"));
        }
    }
    let text = sandbox.stdout("run dct --input a.pgm -m exact:bits=4 --verbose");
    assert!(text.contains("\nsame_width_psnr_db") && !text.contains("\npsnr_db"), "{text}");
}

#[test]
fn a_codec_is_judged_against_the_original_beside_the_exact_codec() {
    let sandbox = sandbox();
    let run = "run dct --input a.pgm -m exact --quality 10";
    let record = &sandbox.records(run)[0];
    let text = sandbox.stdout(run);
    let [own, codec] = ["original_psnr_db", "codec_psnr_db"].map(|key| figure(record, key));
    let headline = format!("exact gives {own:.2} dB PSNR (exact codec: {codec:.2} dB)");
    assert!(text.starts_with(&headline) && figure(record, "ideal_psnr_db") > 45.0, "{text}");
    sandbox.fails(&format!("{run} --require 'psnr_db>=45'"), 3, &["original_psnr_db>=45"]);
}

#[test]
fn all_designs_are_set_against_one_baseline_and_ranked_by_their_picojoules() {
    let sandbox = sandbox();
    let run = format!("run {SMOOTH} -m roba:bits=10 -m mitchell:bits=10 -m drum:bits=6,k=3 --cost");
    let (records, text) = (sandbox.records(&run), sandbox.stdout(&run));
    let (named, exact) = records.split_at(3);
    let kinds = Vec::from_iter(exact.iter().map(|x| (x.role, x.bits, x.signed)));
    assert_eq!(kinds, [(Role::Baseline, 10, true), (Role::Baseline, 10, false)]);
    let energy = |record: &Record| figure(record, "unit_energy_pj");
    let least = |all: &[Record]| {
        all.iter().min_by(|x, y| energy(x).total_cmp(&energy(y))).cloned().unwrap()
    };
    let cells = |record: &Record| {
        let row = text.lines().skip(2).find(|x| x.starts_with(&format!("{} ", record.multiplier)));
        Vec::from_iter(row.unwrap_or_else(|| panic!("{text}")).split_whitespace().rev())
    };
    assert_eq!(cells(&least(exact))[0], "baseline");
    for record in named {
        let saved = 100.0 * (1.0 - energy(record) / energy(&least(exact)));
        assert_eq!(cells(record)[0], (saved.round() + 0.0).to_string(), "{text}");
        assert_eq!(cells(record)[1].ends_with('*'), *record == least(named), "{text}");
    }
    assert!(
        text.contains(&format!("{} has the lowest unit energy", least(named).multiplier)),
        "{text}"
    );
    assert!(text.contains("unequal ports") && !text.contains("cheapest exact"), "{text}");
}

#[test]
fn only_a_search_for_the_very_bound_names_the_cheapest_exact_multiplier() {
    let sandbox = sandbox();
    let sweep = format!("sweep -w {SMOOTH} -m 'bam:bits=4..5' --require 'psnr_db>=20' --out");
    sandbox.stdout(&format!("{sweep} s"));
    sandbox.stdout(&format!("{sweep} t --no-baselines"));
    sandbox.stdout("report s --require 'psnr_db>=21' --out u");
    for (folder, part) in [("s", "searched"), ("t", "competing"), ("u", "competing")] {
        let json = sandbox.read(&format!("{folder}/records.json"));
        assert!(json.contains(&format!(r#""baselines": "{part}""#)), "{folder}");
    }
    assert!(!sandbox.stdout("report u").contains("cheapest exact"));
}

#[test]
fn namesakes_with_other_content_are_not_ranked_together() {
    let sandbox = sandbox();
    sandbox.write("other/a.pgm", picture(2.0));
    sandbox.write("copy.pgm", picture(0.0));
    for (design, input) in [("roba", "a.pgm"), ("drum", "other/a.pgm"), ("mitchell", "copy.pgm")] {
        sandbox.stdout(&format!("run smooth -m {design} -b 8 --input {input} --out {design}"));
    }
    assert!(
        sandbox.stdout("report roba drum").starts_with("No two designs have figures for the same")
    );
    assert!(sandbox.stdout("report roba mitchell").contains("has the best quality in smooth"));
}

#[test]
fn a_lead_of_a_few_images_is_not_called_the_best() {
    let sandbox = Sandbox::new();
    let text = sandbox.stdout("run cnn -m roba -m drum:k=4 --limit 60");
    assert!(text.starts_with("In cnn, roba and drum:k=4 cannot be told apart"), "{text}");
    let text = sandbox.stdout("run cnn -m roba -m trunc:bits=4 --limit 60");
    assert!(text.starts_with("roba has the best quality"), "{text}");
}

#[test]
fn records_of_another_program_are_judged_and_ranked_by_their_own_metrics() {
    let sandbox = Sandbox::new();
    let record = |name: &str, loss: f64, luts: u32| {
        serde_json::json!({
            "workload": "codec", "multiplier": name, "bits": 8, "bits_b": 8, "signed": true, "fingerprint": "",
            "input": "x", "settings": {}, "warnings": [], "metrics": { "loss": loss, "slices": luts },
        })
    };
    let document = serde_json::json!({
        "schema": 1,
        "tasks": [{ "name": "codec", "method": ["Eight bands are coded."], "metrics": [
            { "key": "loss", "name": "Loss", "unit": "%", "kind": "quality", "more_is_better": false },
            { "key": "slices", "name": "Size", "unit": "slices", "kind": "cost", "more_is_better": false },
        ] }],
        "records": [record("a", 1.0, 90), record("b", 2.0, 60), record("c", 9.0, 30)],
    });
    sandbox.write("r.json", document.to_string());
    assert!(
        sandbox
            .stdout("report r.json")
            .starts_with("a has the best quality in codec, at 1.00 % loss")
    );
    let text = sandbox.stdout("report r.json --require 'codec:loss<=3' --rank slices --out r.md");
    assert!(text.starts_with("The cheapest design with loss ≤ 3 % in codec is b "), "{text}");
    assert!(sandbox.read("r.md").contains("Eight bands are coded."));
    sandbox.fails("report r.json --rank slice", 2, &["did you mean 'slices'"]);
}

#[test]
fn a_run_asks_it_of_every_design_and_so_does_its_report() {
    let sandbox = sandbox();
    let flags = format!("{SMOOTH} -m drum:k=2|8 -b 8 --require 'psnr_db>=60'");
    for command in [&format!("run {flags} --out r"), "report r"] {
        sandbox.fails(command, 3, &["drum:k=2"]);
    }
    assert!(sandbox.read("r/report.html").contains("drum:k=2 (8x8 unsigned) misses PSNR ≥ 60 dB"));
    sandbox.stdout(&format!("sweep -w {flags} --no-baselines --out s"));
}

#[test]
fn shards_carry_the_requirements_to_their_merged_report() {
    let sandbox = sandbox();
    for shard in 1..=2 {
        let flags = format!("--require 'psnr_db>=500' --shard {shard}/2 --out {shard}");
        sandbox.stdout(&format!("sweep -w {SMOOTH} -m roba -b 6 --no-baselines {flags}"));
    }
    sandbox.fails("report 1 2", 3, &["psnr_db>=500"]);
}

#[test]
fn runs_that_differ_in_an_option_are_not_ranked_together() {
    let sandbox = sandbox();
    let tasks = |first: &str, second: &str, between: &dyn Fn()| {
        sandbox.write("x.json", sandbox.stdout(&format!("run {first} -m roba --format json")));
        between();
        sandbox.write("y.json", sandbox.stdout(&format!("run {second} -m drum --format json")));
        sandbox.stdout("report x.json y.json --out a.md");
        sandbox.read("a.md").matches("\n## ").count() - 1
    };
    let network = "cnn --limit 8";
    for (option, expected) in [
        ("--seed 1 --operands auto --calibration 0 --sensitivity", 1),
        ("--limit 6", 2),
        ("--mean 3", 2),
        ("--std 2", 2),
        ("--operands codes", 2),
        ("--calibration 2", 2),
        ("--seed 2", 2),
    ] {
        assert_eq!(tasks(network, &format!("{network} {option}"), &|| ()), expected, "{option}");
    }
    assert_eq!(tasks("fft --input tones", "fft --input tones --seed 2", &|| ()), 2);

    let masked = format!("{SMOOTH} --mask m.txt");
    sandbox.write("m.txt", "1 2 1");
    assert_eq!(tasks(&masked, &masked, &|| sandbox.write("m.txt", "1,2,1\n")), 1);
    assert_eq!(tasks(&masked, &masked, &|| sandbox.write("m.txt", "1 3 1")), 2);

    // The first release stored no limit, only the number of inputs.
    let [x, y] = ["roba --limit 8", "drum --limit 6"].map(|flags| {
        let mut records = sandbox.records(&format!("run cnn -m {flags}"));
        records[0].settings.remove("limit").unwrap();
        records
    });
    Report::new([x, y].concat()).save(sandbox.path("old.md")).unwrap();
    assert_eq!(sandbox.read("old.md").matches("\n## cnn").count(), 2);
}

#[test]
fn any_metric_of_a_design_can_be_required() {
    let sandbox = sandbox();
    sandbox.write("m.v", format!("// PDK45_PWR = 0.5 mW\n{}", verilog(2)));
    for (design, met, missed) in [
        ("m.v", "published_power_mw<=1", "published_power_mw<=0.1"),
        ("ternary", "trit_products<=100", "trit_products<=10"),
        ("drum:k=4,bits=8", "mre_percent<=10", "mre_percent<0"),
        ("drum:k=4,bits=8", "area>0", "cycles<100"),
    ] {
        for command in ["run --cost", "sweep --no-baselines --out out -w"] {
            let with = |wanted| format!("{command} {SMOOTH} -m {design} --require '{wanted}'");
            sandbox.stdout(&with(met));
            sandbox.fails(&with(missed), 3, &[missed]);
        }
    }
}

#[test]
fn a_workload_without_products_has_no_cost_in_any_command() {
    for command in ["run --cost", "cost -w", "sweep --no-baselines --out out -w"] {
        let record = &Sandbox::new()
            .records(&format!("{command} fft --size 4 --input tones -m roba -b 8"))[0];
        assert!(record.warnings.iter().any(|x| x.contains("asks for no products")), "{record:?}");
        assert_eq!(record.metrics.get("energy"), None);
    }
}

#[test]
fn a_narrow_exact_network_is_compared_with_the_network_as_given() {
    let sandbox = Sandbox::new();
    let command = "run cnn -m exact-u:bits=4 --limit 200";
    let [narrow, whole] =
        [command, "run cnn -m exact-u --limit 200"].map(|x| sandbox.records(x).remove(0));
    assert_eq!(figure(&narrow, "agreement_percent"), 100.0);
    assert_eq!(figure(&narrow, "model_accuracy_percent"), figure(&whole, "accuracy_percent"));
    let lost = figure(&whole, "accuracy_percent") - figure(&narrow, "accuracy_percent");
    assert!(lost != 0.0 && figure(&narrow, "model_agreement_percent") <= 100.0 - lost.abs());
    assert!(sandbox.stdout(&format!("{command} --verbose")).contains("model_agreement_percent"));
    let both = format!("{command} -m exact-u --require 'agreement_percent>=100'");
    sandbox.fails(&both, 3, &["model_agreement_percent>=100", "4x4"]);
}

#[test]
fn names_take_any_letter_case() {
    let sandbox = sandbox();
    let plain = "--input a.pgm -m roba -m drum:k=3,bits=8 --require 'smooth:psnr_db>=5' --scale raw --delay unit";
    let mixed = "--input a.pgm -m RoBA -m DRUM:K=3,Bits=8 --require 'Smooth:PSNR_dB>=5' --scale RAW --delay Unit";
    assert_eq!(
        sandbox.records(&format!("run SMOOTH --cost {mixed}")),
        sandbox.records(&format!("run smooth --cost {plain}"))
    );
    let study = "Schema = 1\nMULT = ['RoBA', 'DRUM:K=3,Bits=8']\nRequire = 'Smooth:PSNR_dB>=5'\n\
        Delay = 'Unit'\nBaselines = false\n[Smooth]\nInput = 'a.pgm'\nScale = 'RAW'";
    sandbox.write("s.toml", study);
    assert_eq!(
        sandbox.records("sweep s.toml --out x"),
        sandbox.records(&format!("sweep -w smooth {plain} --no-baselines --out y"))
    );
    assert_eq!(sandbox.stdout("list RoBA"), sandbox.stdout("list roba"));
    assert_eq!(
        sandbox.records("errors -m ALL -b 4 -w DCT --input a.pgm --samples 1000")[0].input,
        "dct"
    );
}

#[test]
fn the_library_gives_what_the_commands_do() {
    let sandbox = sandbox();
    sandbox.write("m.v", verilog(5));
    let [design, picture] = ["m.v", "a.pgm"].map(|name| sandbox.path(name));
    let quoted = shlex::try_quote(design.to_str().unwrap()).unwrap();
    let own = Design::from_file(&design).unwrap();
    assert_eq!(sandbox.records(&format!("errors -m {quoted}")), [own.errors().unwrap()]);
    assert_eq!(sandbox.records(&format!("cost -m {quoted}")), [own.cost().unwrap()]);
    let mut options = dspbench::Options::default();
    options.input.push(picture.into());
    let in_workload = own.cost_in(Workload::Smooth, &options).unwrap();
    assert_eq!(sandbox.records(&format!("cost -m {quoted} -w {SMOOTH}")), [in_workload]);

    let study = Study::default().mult("drum:k=3").design(own).workload(Workload::Smooth);
    let report =
        study.options(options).bits("6").unwrap().require("psnr_db>=30").unwrap().run().unwrap();
    let text = sandbox.stdout(&format!(
        "sweep -m drum:k=3 -m {quoted} -b 6 -w {SMOOTH} --require 'psnr_db>=30' --out out"
    ));
    report.save(sandbox.path("own")).unwrap();
    assert!(sandbox.read("own/records.json") == sandbox.read("out/records.json"));
    assert!(text.contains(&format!(
        "≥ 30 dB in smooth is {} (",
        report.cheapest(Workload::Smooth).unwrap()[0].multiplier
    )));
    let saved = Report::open(sandbox.path("out")).unwrap();
    assert!(saved.shortfalls().is_empty());
    assert_eq!(saved.require(&["area<1"]).unwrap().shortfalls().len(), 1);
}
