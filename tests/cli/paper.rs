//! What a paper takes: the one table, names, citations, plots, columns and the author's baseline.

use dspbench::Record;

use crate::common::{Sandbox, figure};

/// It loses the product of the low `K` bits.
const MINE: &str = "module mine #(parameter K = 3) (input [7:0] A, input [7:0] B, output [15:0] O);
  wire [7:0] a = A >> K << K, b = B >> K << K;
  assign O = a * B + A[K-1:0] * b;
endmodule";
const PAPER: &str = "errors -m mine.v:name=Proposed -m drum:k=4 -m tosam -b 8 --cost";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("mine.v", MINE);
    sandbox
}

/// The words after `name` in its row.
#[track_caller]
fn row<'a>(text: &'a str, name: &str) -> Vec<&'a str> {
    let mut rows = text.lines().filter_map(|line| line.strip_prefix(name)?.strip_prefix("  "));
    rows.next().unwrap_or_else(|| panic!("no {name} in {text}")).split_whitespace().collect()
}

/// Its error is 3.5 squared on average, and is 0 unless both low parts are among 7 of 8 values.
#[test]
fn one_command_gives_the_table_the_plots_and_the_citations() {
    let sandbox = sandbox();
    let text = sandbox.stdout(&format!("{PAPER} --out paper"));
    let (er, nmed) = (100.0 * 49.0 / 64.0, 12.25 / 255.0 / 255.0);
    assert_eq!(row(&text, "Proposed")[..2], [format!("{er:.2}*"), format!("{nmed:.2e}*")]);
    assert_eq!(text.matches("\n---").count(), 1, "{text}");
    assert!(text.contains("DRUM: Hashemi et al., 2015.") && !text.contains("toggles"), "{text}");

    let table = sandbox.read("paper/table.tex");
    assert_eq!(table.matches("\\toprule").count(), 1, "{table}");
    for part in ["table*", "DRUM (k=4)~\\cite{hashemi2015}", "\\textbf{1.88$", "10^{-4}", "PDP"] {
        assert!(table.contains(part), "no {part} in {table}");
    }
    let entry = "@misc{hashemi2015,\n  author = {Hashemi and others},\n  year = {2015}\n}";
    let works = sandbox.read("paper/multipliers.bib");
    assert!(works.contains(entry) && works.matches('@').count() == 2, "{works}");
    for name in ["nmed-product", "mre-percent"] {
        let plot = sandbox.read(&format!("paper/plots/errors-{name}-vs-pdp-fj.pdf"));
        assert!(plot.starts_with("%PDF") && plot.contains("(Proposed) Tj"), "{plot}");
    }

    let records = Record::from_json(&sandbox.read("paper/records.json")).unwrap();
    let cost = sandbox.records("cost -m mine.v -m drum:k=4 -m tosam -b 8");
    for (both, cost) in records.iter().zip(&cost) {
        assert_eq!(figure(both, "pdp_fj"), figure(cost, "pdp_fj"));
    }
    sandbox.stdout("report paper --out again");
    assert_eq!(sandbox.read("again/table.tex"), table);
}

#[test]
fn every_family_s_source_has_an_entry_that_says_no_more() {
    let sandbox = Sandbox::new();
    sandbox.stdout("errors -m all -b 8 --samples 1000 --columns mae --out r");
    let (table, works) = (sandbox.read("r/table.tex"), sandbox.read("r/multipliers.bib"));
    let rows = Vec::from_iter(table.lines().filter(|line| line.contains("signed &")));
    assert!(rows.len() > 50);
    for line in rows {
        let keys = line.split_once("\\cite{").and_then(|x| x.1.split_once('}')).expect(line).0;
        assert!(keys.split(',').all(|key| works.contains(&format!("@misc{{{key},"))), "{line}");
    }
    for part in ["{Brent and Kung}", "howpublished = {IEEE Micro}", "@misc{tang2021,"] {
        assert!(works.contains(part), "no {part} in {works}");
    }
    assert!(!works.contains("title") && !works.contains("Baseline"), "{works}");
}

#[test]
fn name_names_any_design_and_the_record_keeps_the_spec() {
    let sandbox = sandbox();
    let specs = "-m 'drum:k=4,name=A|b 1..2' -m mine.v:name=P,param.K=2..3 -m tosam:h=1,t=5";
    let records = sandbox.records(&format!("run smooth --input text {specs} --out r"));
    let names = Vec::from_iter(records.iter().map(|x| (&*x.multiplier, x.external)));
    let files = [("P:param.K=2", true), ("P:param.K=3", true)];
    assert_eq!(names, [("A|b 1..2", false), files[0], files[1], ("tosam:h=1,t=5", false)]);
    assert_eq!(records[3].spec, None);
    let again = format!("run smooth --input text -m '{}'", records[0].spec.as_ref().unwrap());
    assert_eq!(sandbox.records(&again)[0], records[0]);
    assert!(sandbox.path("r/smooth/text/A-b-1-2.png").exists());
    assert!(sandbox.read("r/table.tex").contains("P (K=3) &"));

    let pictures = sandbox.read("r/plots/smooth-text-pictures.pdf");
    assert_eq!(pictures.matches("/Subtype /Image").count(), 5);
    for record in [&records[0], &records[3]] {
        let [psnr, ssim] = ["ideal_psnr_db", "ideal_ssim"].map(|key| figure(record, key));
        assert!(pictures.contains(&format!("(PSNR {psnr:.2} dB)")));
        assert!(pictures.contains(&format!("(SSIM {ssim:.4})")));
    }
    sandbox.fails("errors -m all:name=X -b 4", 2, &["one design"]);
    sandbox.fails("errors -m drum:name=X -m mitchell:name=X -b 8", 2, &["two designs"]);
}

#[test]
fn columns_choose_the_figures_in_every_format() {
    let sandbox = Sandbox::new();
    let run = "run smooth --input text -m drum:k=4 -b 6 --cost";
    for command in ["errors -m drum:k=4 -b 6 --cost", run] {
        let chosen = format!("{command} --columns area_um2,mae");
        for format in ["table", "markdown", "latex"] {
            let text = sandbox.stdout(&format!("{chosen} --format {format}"));
            let headings = text.lines().find(|line| line.contains("MED")).expect(&text);
            assert!(headings.contains("Area") && !headings.contains("PSNR"), "{text}");
            assert!(!headings.contains("MRED") && !headings.contains("energy"), "{text}");
        }
        let records = sandbox.records(&chosen);
        let keys = records.iter().flat_map(|x| x.metrics.iter()).map(|(key, _)| key);
        assert_eq!(
            Vec::from_iter(std::collections::BTreeSet::from_iter(keys)),
            ["area_um2", "mae"]
        );
        assert!(
            sandbox.stdout(&format!("{chosen} --format csv")).contains("input,area_um2,mae,set")
        );
    }
    assert!(sandbox.stdout("list --columns source --format csv").starts_with("family,source\n"));
    sandbox.fails("errors -m roba -b 4 --columns mred", 2, &["mre_percent"]);
    sandbox.fails("errors -m roba -b 4 --columns pdp_fj", 2, &["needs --cost"]);
    sandbox.fails("errors -m roba -b 4 --plot mae --out r", 2, &["two metrics"]);
    sandbox.fails(&format!("{run} --columns psnr"), 2, &["did you mean"]);
}

#[test]
fn cost_and_the_help_keep_the_rest_for_verbose() {
    let sandbox = Sandbox::new();
    for (command, rare) in [("cost -m roba -b 4", "toggles"), ("errors --help", "--labels")] {
        assert!(!sandbox.stdout(command).contains(rare), "{command}");
        assert!(sandbox.stdout(&format!("{command} --verbose")).contains(rare), "{command}");
    }
}

#[test]
fn ratios_and_savings_are_against_the_baseline() {
    let sandbox = Sandbox::new();
    let smooth = "smooth --input text -m drum:k=3 -b 6";
    sandbox.write("s.toml", "baseline = 'array'\nplot = 'area_um2,ssim'\ncolumns = ['ssim']");
    for command in [
        "cost -m drum:k=3 -b 6 --baseline array".into(),
        "errors -m drum:k=3 -b 6 --cost --baseline array".into(),
        format!("run {smooth} --cost --baseline array"),
        format!("sweep s.toml -w {smooth}"),
    ] {
        let text = sandbox.stdout(&format!("{command} --out r"));
        assert!(text.contains("Savings are against array"), "{text}");
        let records = Record::from_json(&sandbox.read("r/records.json")).unwrap();
        let of = |name| records.iter().find(|x| x.multiplier.starts_with(name)).unwrap();
        for key in ["area_um2", "unit_energy_pj"] {
            let ratio = figure(of("drum"), key) / figure(of("array"), key);
            assert_eq!(figure(of("drum"), &format!("{key}_ratio")), ratio, "{command}");
        }
    }
    assert!(sandbox.path("r/plots/smooth-ideal-ssim-vs-area-um2.pdf").exists());
    for shard in [1, 2] {
        sandbox.stdout(&format!("sweep s.toml -w {smooth} --shard {shard}/2 --out {shard}"));
    }
    sandbox.stdout("report 1 2 --out merged");
    assert_eq!(sandbox.read("merged/records.json"), sandbox.read("r/records.json"));
    let records = sandbox.records("report r --baseline drum");
    assert_eq!(figure(&records[0], "area_um2_ratio"), 1.0);
    sandbox.fails(&format!("run {smooth} --baseline array"), 2, &["needs --cost"]);
}

#[test]
fn an_error_statistic_ranks_only_designs_of_one_format() {
    let sandbox = Sandbox::new();
    let sweep = "sweep -w smooth --input text -m drum:k=3 -m drum:k=3,bits=4 -b 8 --out r";
    let text = sandbox.stdout(&format!("{sweep} --require 'nmed<=0.1'"));
    let verdict = text.lines().next().unwrap();
    assert!(verdict.contains("(8x8 unsigned), at") && !verdict.contains("4x4"), "{text}");
    let text = sandbox.stdout("report r --require 'psnr_db>=0' --rank nmed");
    assert!(text.lines().next().unwrap().contains("exact-u (8x8 unsigned) has"), "{text}");

    // A design with more leading bits is the better one at each width.
    let text = sandbox.stdout("errors -m drum:k=3..4 -b 5 -b 8 --columns mae");
    for format in ["5x5", "8x8"] {
        assert!(
            text.contains(&format!("Of 2 designs, drum:k=4 ({format} unsigned) has")),
            "{text}"
        );
    }
    assert_eq!(text.lines().filter(|line| line.ends_with('*')).count(), 2, "{text}");
}

#[test]
fn the_signs_and_widths_of_layers_count_in_the_choice_of_baseline() {
    let sandbox = Sandbox::new();
    for (layer, baseline) in [("drum", "exact-u (8x8"), ("roba:bits=10", "exact (10x10")] {
        let command = format!("run cnn -m roba --layer conv2={layer} --cost --limit 8");
        let text = sandbox.stdout(&command);
        assert!(text.contains(&format!("Savings are against {baseline}")), "{text}");
    }
}

#[test]
fn the_page_spells_out_the_rows_of_each_input() {
    let sandbox = Sandbox::new();
    sandbox.stdout("run smooth --input text --input brick -m drum -m roba -b 6 --out r");
    let page = sandbox.read("r/report.html");
    assert!(page.contains(">PSNR against double precision, dB on brick<"));
    assert!(!page.contains("ideal_psnr_db on brick"));
}
