//! `errors`.

use serde_json::json;

use crate::common::{Sandbox, figure};

#[test]
fn every_metric_follows_its_definition() {
    // Kulkarni's design loses 2 T(a) T(b), and T takes the values 0, 1, 4 and 5 at 4 bits.
    let threes = |x: i32| x & (x >> 1) & 5;
    let pairs = (0..256).map(|i| (i / 16, i % 16));
    let losses: Vec<_> =
        pairs.map(|(a, b)| [a * b, 2 * threes(a) * threes(b)].map(f64::from)).collect();
    let sum =
        |term: fn(f64, f64) -> f64| losses.iter().map(|&[x, loss]| term(x, loss)).sum::<f64>();
    let mae = sum(|_, loss| loss) / 256.0;
    let (mse, mred) =
        (sum(|_, loss| loss * loss) / 256.0, sum(|x, loss| loss / x.max(1.0)) / 225.0);
    let deviation = (sum(|x, loss| (loss / x.max(1.0)).powi(2)) / 225.0 - mred * mred).sqrt();
    let record = &Sandbox::new().records("errors --mult kulkarni --bits 4")[0];
    for (key, expected) in [
        ("bias", -mae),
        ("mae", mae),
        ("wce", 50.0),
        ("mse", mse),
        ("nmed", mae / 256.0),
        ("ep_percent", 100.0 * 49.0 / 256.0),
        ("mre_percent", 100.0 * mred),
        ("nmed_product", mae / 225.0),
        ("pred_percent", 100.0 * sum(|x, loss| f64::from(50.0 * loss > x)) / 225.0),
        ("re_bias_percent", -100.0 * mred),
        ("re_std_percent", 100.0 * deviation),
        ("red_std_percent", 100.0 * deviation),
        ("noeb", 8.0 - (1.0 + mse.sqrt()).log2()),
        ("wcre_percent", 100.0 * 2.0 / 9.0),
        ("snr_db", 10.0 * (sum(|x, _| x * x) / sum(|_, loss| loss * loss)).log10()),
    ] {
        assert!((figure(record, key) - expected).abs() < 1e-9, "{key}: {record:?}");
    }
    assert_eq!(
        record.details["worst_case"],
        json!({"a": 15, "b": 15, "exact": 225, "approximate": 175})
    );
    assert_eq!(record.settings["exhaustive"], true);
}

#[test]
fn signed_figures_equal_those_that_strollo_prints() {
    let sandbox = Sandbox::new();
    let records = sandbox.records("errors --mult ssm-s:m=4|6,fix=0..1 --bits 8");
    let printed =
        ["4.05e-2 6.20 92.8", "3.06e-2 6.55 90.6", "6.66e-3 8.59 52.5", "5.56e-3 8.83 44.1"];
    for (record, printed) in records.iter().zip(printed) {
        let [nmed, noeb, pred] =
            ["nmed_product", "noeb", "pred_percent"].map(|x| figure(record, x));
        assert_eq!(format!("{nmed:.2e} {noeb:.2} {pred:.1}"), printed);
        assert_eq!(nmed, 4.0 * figure(record, "nmed"));
    }
    let table = sandbox.stdout("errors --mult ssm-s --bits 8 --verbose");
    for label in ["mae (MED)", "ep_percent (ER)", "mre_percent (MRED)", "nmed_product (NMED)"] {
        assert!(table.contains(label), "{table}");
    }
}

#[test]
fn a_signed_relative_error_is_over_the_signed_product() {
    let design = dspbench::Design::parse("roba", 5).unwrap();
    let pairs = (-16..16).flat_map(|a| (-16..16).map(move |b| (a, b))).filter(|(a, b)| a * b != 0);
    let percent = |(a, b)| 100.0 * (design.mul(a, b).unwrap() as f64 / (a * b) as f64 - 1.0);
    let signed: Vec<f64> = pairs.map(percent).collect();
    let sizes: Vec<f64> = signed.iter().map(|x| x.abs()).collect();
    let mean = |all: &[f64]| all.iter().sum::<f64>() / all.len() as f64;
    let deviation =
        |all: &[f64]| mean(&Vec::from_iter(all.iter().map(|x| (x - mean(all)).powi(2)))).sqrt();
    let record = &Sandbox::new().records("errors --mult roba --bits 5")[0];
    for (key, expected) in [
        ("re_bias_percent", mean(&signed)),
        ("re_std_percent", deviation(&signed)),
        ("red_std_percent", deviation(&sizes)),
    ] {
        assert!((figure(record, key) - expected).abs() < 1e-9, "{key}: {record:?}");
    }
}

#[test]
fn properties_are_found() {
    let records = Sandbox::new().records("errors -m roba -m song -m cct:k=1 -m gpeb --bits 8");
    let found =
        records.iter().map(|x| ["commutative", "keeps_zero"].map(|key| x.details[key] == true));
    assert!(found.eq([[true, true], [false, true], [true, false], [false, false]]));
}

#[test]
fn a_sample_is_marked_seeded_and_its_intervals_hold_the_true_figures() {
    let sandbox = Sandbox::new();
    let truth = &sandbox.records("errors --mult mitchell --bits 10")[0];
    let sample = |more| {
        sandbox.records(&format!("errors -m mitchell -b 10 --samples 20000 {more}")).remove(0)
    };
    let samples: Vec<_> = (1..=40).map(|seed| sample(format!("--seed {seed}"))).collect();
    for key in ["mae", "mse", "mre_percent", "snr_db"] {
        let holds = |sample: &&dspbench::Record| {
            let [low, high] =
                [0, 1].map(|end| sample.details["intervals"][key][end].as_f64().unwrap());
            (low..high).contains(&figure(truth, key)) && high - low < 0.1 * figure(truth, key)
        };
        // A true 95 % interval misses more than 6 of 40 times in 3 of 1,000 trials.
        assert!(samples.iter().filter(holds).count() >= 34, "{key}");
    }
    assert_eq!(samples[0], sample("--threads 1".into()));
    assert_ne!(samples[0].metrics, samples[1].metrics);
    assert!(
        samples[0].settings["exhaustive"] == false && samples[0].warnings[0].contains("sample")
    );
}

#[test]
fn sums_do_not_overflow_at_32_bits() {
    // Keeping one bit leaves a mean of 2/3 of each uniform operand, and 4/9 of the product.
    let record = &Sandbox::new().records("errors --mult dsm:m=1 --bits 32 --samples 200000")[0];
    assert!((figure(record, "nmed") / (5.0 / 36.0) - 1.0).abs() < 0.01, "{record:?}");
    assert!(figure(record, "mse") > 2f64.powi(122) && figure(record, "wce") > 2f64.powi(63));
}

#[test]
fn gaussian_operands_have_the_given_deviation() {
    // Rounding to 16 bits adds noise of 2^32 / 12 to products whose power is (0.1 * 2^15)^4.
    let expected = 10.0 * ((0.1 * 32768f64).powi(4) * 12.0 / 2f64.powi(32)).log10();
    let record = &Sandbox::new().records("errors -m booth-pt --sigma 0.1 --samples 200000")[0];
    assert!((figure(record, "snr_db") - expected).abs() < 0.1, "{record:?}");
    assert_eq!(record.input, "gaussian");
}

#[test]
fn impossible_requests_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.fails("errors --mult roba --bits 17 --exhaustive", 2, &["16x16"]);
    sandbox.fails("errors --mult roba --sigma NaN", 2, &["--sigma"]);
    sandbox.fails("errors --mult roba --scale raw", 2, &["--workload"]);
    sandbox.fails("errors --mult roba --bits 8 --require 'wcre_percent<=11'", 3, &["not met"]);
}

#[test]
fn all_skips_the_families_that_a_width_rules_out() {
    let output = Sandbox::new().run("errors --mult all --bits 5");
    assert_eq!(output.code, Some(0));
    assert!(output.stderr.contains("skipped mlcp") && !output.stdout.contains("MLCP"));
    assert!(output.stdout.contains("Faithful-booth"));
}

#[test]
fn real_operands_can_reverse_the_uniform_ranking() {
    let order = |operands| {
        let records = Sandbox::new()
            .records(&format!("errors -m booth-dt -m roba --samples 50000 {operands}"));
        figure(&records[0], "mre_percent") < figure(&records[1], "mre_percent")
    };
    assert!(order("") && !order("--workload fir --input speech1"));
}

#[test]
fn out_holds_the_records_and_a_page() {
    let sandbox = Sandbox::new();
    let printed = sandbox.stdout("errors --mult roba --bits 8 --out study --format json");
    assert_eq!(sandbox.read("study/records.json"), printed);
    assert!(sandbox.read("study/report.html").contains("<svg"));
}

#[test]
fn built_in_designs_are_as_wide_as_the_users_files_if_those_agree() {
    let sandbox = crate::sweep::sandbox();
    sandbox.write("eight.v", crate::sweep::verilog(2));
    sandbox.stdout("export -m roba -b 6 -o six.v");
    sandbox.write("study.toml", "mult = ['roba', 'eight.v']\n[smooth]\ninput = 'a.pgm'");
    for (line, bits) in [
        ("errors -m roba -m eight.v", 8),
        ("errors -m roba -m eight.v -b 4", 4),
        ("cost -m roba -m eight.v -m six.v", 16),
        ("cost -m roba -m drum:bits=8", 16),
        ("run cnn --limit 4 -m roba -m six.v", 6),
        ("sweep study.toml --no-baselines -o out", 8),
    ] {
        let records = sandbox.records(line);
        let own = records.iter().find(|record| record.multiplier == "roba");
        assert_eq!(own.map(|record| record.bits), Some(bits), "{line}");
    }
}

#[test]
fn a_width_that_no_design_takes_is_refused() {
    let sandbox = crate::sweep::sandbox();
    sandbox.write("eight.v", crate::sweep::verilog(2));
    for command in [
        "errors -m",
        "errors -b 8 -m",
        "cost -m",
        "run fir -m",
        "sweep -w fir -o out -m",
        "tune -m",
        "eval 1 1 -m",
        "export -o out.v -m",
        "diff eight.v",
    ] {
        for spec in ["eight.v", "roba:bits=8"] {
            sandbox.fails(
                &format!("{command} {spec} -b 16"),
                2,
                &["no design takes", "16x16", "8x8"],
            );
        }
    }
    sandbox.stdout("errors -m eight.v -m roba:bits=8 -b 8");

    let table = "mult = 'roba'\nbits = 16\n[sobel]\ninput = 'a.pgm'\n\
                 [smooth]\ninput = 'a.pgm'\nmult = 'eight.v'\n";
    sandbox.write("study.toml", table);
    sandbox.stdout("sweep study.toml --no-baselines -o out");
    sandbox.write("study.toml", format!("{table}bits = 16"));
    sandbox.fails("sweep study.toml -o out", 2, &["no design takes"]);
}
