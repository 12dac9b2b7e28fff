//! The source keeps the order that `docs/architecture.md` gives it.

use std::path::{Path, PathBuf};

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    // A unit test may take its examples from any layer.
    let is_product = |path: &PathBuf| !path.ends_with("tests.rs");
    paths.filter(is_product).filter(|path| path.extension().is_some_and(|x| x == "rs")).collect()
}

#[test]
fn each_folder_imports_only_those_above_it_and_only_the_command_line_knows_clap() {
    let page = std::fs::read_to_string(project("docs/architecture.md")).unwrap();
    let layers =
        page.lines().filter_map(|line| Some(line.strip_prefix("| `")?.split_once("/` |")?.0));
    let layers = Vec::from_iter(layers.filter(|name| *name != "src"));
    let folders =
        project("src").read_dir().unwrap().filter(|x| x.as_ref().unwrap().path().is_dir());
    assert_eq!(layers.len(), folders.count(), "{layers:?}");

    let mut faults = Vec::new();
    for (level, layer) in layers.iter().enumerate() {
        for path in sources(&project("src").join(layer)) {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            for line in code {
                // What the crate's root exports again would be a way around the order.
                let is_allowed = |rest: &str| {
                    let mut allowed = layers[..=level].iter().chain(&["error", "random"]);
                    allowed
                        .any(|name| rest.split(|c: char| !c.is_alphabetic()).next() == Some(name))
                };
                if !line.split("crate::").skip(1).all(is_allowed)
                    || *layer != "cli" && line.contains("clap::")
                {
                    faults.push(format!("{}: {line}", path.display()));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
