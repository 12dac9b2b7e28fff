//! `list`, `completions` and `--help`.

use serde_json::Value;

use crate::common::Sandbox;

fn json(arguments: &str) -> Value {
    serde_json::from_str(&Sandbox::new().stdout(&format!("{arguments} --format json"))).unwrap()
}

#[test]
fn all_is_every_listed_family_of_integers() {
    let list = json("list");
    let listed = list["families"].as_array().unwrap().iter().filter(|row| row["sign"] != "float");
    let listed = listed.map(|row| row["family"].as_str().unwrap());
    let records = Sandbox::new().records("errors --mult all --bits 8");
    let run = records.iter().map(|record| record.multiplier.split(':').next().unwrap());
    assert_eq!(listed.collect::<Vec<_>>(), run.collect::<Vec<_>>());
    assert_eq!(list["workloads"].as_array().unwrap().len(), 8);
}

#[test]
fn a_family_shows_its_ranges_at_the_chosen_width() {
    let t = &json("list abm2 --bits 12")["families"][0]["parameters"][1];
    assert_eq!([&t["key"], &t["values"], &t["default"]], ["t", "0..11", "11"]);
    assert!(Sandbox::new().stdout("list abm2").contains("Source: Jiang"));
    Sandbox::new().fails("list awtn", 2, &["did you mean 'awtm'"]);
}

#[test]
fn lists_fit_100_columns_and_group_every_family_by_kind() {
    let sandbox = Sandbox::new();
    let (overview, details) = (sandbox.stdout("list"), sandbox.stdout("list all"));
    for line in overview.lines().chain(details.lines()) {
        assert!(line.chars().count() <= 100, "{line}");
    }
    for family in json("list")["families"].as_array().unwrap() {
        let [name, kind] = ["family", "kind"].map(|key| family[key].as_str().unwrap());
        let group = overview.split("\n\n").find(|group| group.starts_with(&format!("{kind}\n")));
        assert!(group.unwrap().contains(&format!("\n{name} ")), "{name}");
    }
    assert!(details.contains("sabetz, or 16"), "{details}");
}

#[test]
fn every_command_has_an_example_and_a_completion() {
    let sandbox = Sandbox::new();
    let (help, script) = (sandbox.stdout("--help"), sandbox.stdout("completions bash"));
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = (lines.take_while(|line| !line.is_empty()))
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|command| !["", "help"].contains(command))
        .collect();
    assert!(commands.contains(&"errors"), "{help}");
    for command in commands {
        let help = sandbox.stdout(&format!("{command} --help --verbose"));
        let (_, examples) = help.split_once("Example").unwrap_or_else(|| panic!("{command}"));
        assert!(examples.contains(&format!("dspbench {command}")), "{command}");
        assert!(script.contains(&format!("dspbench,{command})")), "{command}");
        for line in help.lines().filter_map(|line| line.split_once("--")?.1.split_once(" <")) {
            let (flag, value) = (line.0.replace('-', "_"), line.1.trim_end_matches('>'));
            assert_ne!(flag.to_uppercase(), value, "the value of --{flag} only repeats its name");
        }
    }
}

#[test]
fn the_generated_pages_are_current() {
    let pages = [
        ("all", include_str!("../../docs/families.md")),
        ("metrics", include_str!("../../docs/metrics.md")),
    ];
    for (subject, page) in pages {
        let current = Sandbox::new().stdout(&format!("list {subject} --format markdown"));
        assert!(page.replace('\r', "").ends_with(&current), "run results/regenerate for {subject}");
    }
}

#[test]
fn every_listed_dataset_is_an_input_of_its_first_workload() {
    for dataset in json("list datasets")["datasets"].as_array().unwrap() {
        let [input, workloads] = ["input", "workloads"].map(|key| dataset[key].as_str().unwrap());
        let workload = workloads.split(',').next().unwrap();
        let command =
            format!("errors -m exact --samples 1000 --workload {workload} --input {input}");
        assert_eq!(Sandbox::new().records(&command)[0].settings["inputs"], 1, "{input}");
    }
}
