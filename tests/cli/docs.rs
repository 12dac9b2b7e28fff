//! The README and the tutorial work as they are written, and the pages' links lead somewhere.

use std::path::{Path, PathBuf};

use crate::common::{Output, Sandbox};

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap().replace('\r', "")
}

/// Building and testing are what led here, so of `cargo` only the run is repeated.
const PRELUDE: &str = r#"dspbench() { "$DSPBENCH" "$@"; }
cargo() { case "$*" in test) ;; "run --release -- "*) shift 3; dspbench "$@";; *) false;; esac; }
"#;

/// Runs each `sh` block, and saves each block that follows "as `NAME`:". Each line of a `text`
/// block must be in the output before it. Returns the number of `sh` blocks.
fn follow(page: &str, sandbox: &Sandbox) -> usize {
    let text = read(&project(page));
    let parts: Vec<_> = text.split("```").collect();
    let (mut printed, mut count) = (String::new(), 0);
    for pair in parts.chunks_exact(2) {
        let (prose, (language, code)) = (pair[0].trim_end(), pair[1].split_once('\n').unwrap());
        if let Some((_, name)) = prose.strip_suffix("`:").and_then(|x| x.rsplit_once("as `")) {
            sandbox.write(name, code);
        } else if language == "text" {
            let words = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
            for line in code.lines() {
                assert!(words(&printed).contains(&words(line)), "no '{line}' in {printed}");
            }
        } else {
            assert_eq!(language, "sh", "{page}: nothing checks {code}");
            let mut shell = assert_cmd::Command::new("sh");
            shell.current_dir(sandbox.path("")).env("DSPBENCH", env!("CARGO_BIN_EXE_dspbench"));
            let output = Output::of(shell.args(["-ec", &format!("{PRELUDE}{code}")]));
            assert_eq!(output.code, Some(0), "{code}{}{}", output.stdout, output.stderr);
            (printed, count) = (output.stdout, count + 1);
        }
    }
    count
}

#[test]
#[ignore = "slow: a search"]
fn the_readme_s_commands_run() {
    let sandbox = Sandbox::new();
    assert!(follow("README.md", &sandbox) >= 2);
    for file in ["compared/report.html", "paper/table.tex", "fir/design.v", "fir/fir_parallel.v"] {
        assert!(sandbox.path(file).exists(), "{file}");
    }
}

#[test]
#[ignore = "needs Icarus Verilog, and LaTeX with IEEEtran"]
fn the_tutorial_ends_in_a_paper() {
    let sandbox = Sandbox::new();
    follow("docs/tutorial.md", &sandbox);
    let log =
        String::from_utf8_lossy(&std::fs::read(sandbox.path("main.log")).unwrap()).into_owned();
    assert!(log.contains("Output written on main.pdf"), "{log}");
    for fault in ["Overfull", "undefined", "pdfTeX warning", "multiply defined"] {
        assert!(!log.contains(fault), "{fault} in {log}");
    }
    assert!(sandbox.read("main.bbl").contains("Hashemi"));
}

/// The name that GitHub gives to a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let docs = std::fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.chain(["README.md", "results/README.md"].map(project));
    let mut broken = Vec::new();
    for page in pages.filter(|page| page.extension().is_some_and(|x| x == "md")) {
        let text = read(&page);
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_it = |line: &str| line.starts_with('#') && anchor(line) == heading;
            if !(target.exists() && (heading.is_empty() || read(&target).lines().any(is_it))) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
