//! VHDL, through GHDL's synthesis to Verilog.

mod mend;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use self::mend::mended;
use super::fault::{Fault, Outcome, listed, quoted};
use super::functions::names_in;
use super::reader::choices::Choices;
use super::reader::lines::Lines;
use super::reader::loaded::{Loaded, choose, stem};
use super::reader::project::{self, Project};
use super::tool::{Ending, Workshop};
use super::verilog::{self, Generated};
use crate::data::file;

const TIME_LIMIT: Duration = Duration::from_secs(300);

/// The most files in one design.
const MOST_FILES: usize = 2_000;

/// A file, by the name that the user would know it by.
struct Sheet {
    path: PathBuf,
    shown: String,
    text: String,
}

/// The words and symbols of VHDL, in lower case and without comments.
fn words(text: &str) -> Vec<String> {
    let code = text.lines().flat_map(|line| line.split("--").next()).collect::<Vec<_>>().join(" ");
    let spaced =
        |c: char| if c.is_alphanumeric() || c == '_' { c.to_string() } else { format!(" {c} ") };
    code.to_lowercase()
        .chars()
        .map(spaced)
        .collect::<String>()
        .split_whitespace()
        .map(String::from)
        .collect()
}

/// The entities and packages that `words` define, each with the words up to the next.
fn units(words: &[String]) -> Vec<(&str, &[String])> {
    let is_start = |at: &usize| matches!(&words[*at..], [kind, _, is, ..] if (kind == "entity" || kind == "package") && is == "is");
    let starts: Vec<_> = (0..words.len()).filter(is_start).chain([words.len()]).collect();
    starts.windows(2).map(|pair| (&words[pair[0] + 1][..], &words[pair[0]..pair[1]])).collect()
}

fn definitions(text: &str) -> HashSet<String> {
    units(&words(text)).into_iter().map(|(name, _)| name.to_owned()).collect()
}

fn is_own(library: &str) -> bool {
    !["ieee", "std", "unisim"].contains(&library)
}

/// The entities and packages that `words` use.
fn uses(words: &[String]) -> impl Iterator<Item = &str> {
    (0..words.len()).filter_map(|at| match &words[at..] {
        [kind, library, dot, name, ..]
            if (kind == "use" || kind == "entity") && is_own(library) && dot == "." =>
        {
            Some(&name[..])
        }
        [name, port, map, ..] if (port == "port" || port == "generic") && map == "map" => {
            Some(name)
        }
        _ => None,
    })
}

/// The names in port declarations whose type is signed.
fn signed_ports(entity: &[String]) -> Vec<String> {
    let ports = entity.split(|word| word == "port").nth(1).unwrap_or_default();
    let declarations = ports
        .split(|word| word == ";")
        .take_while(|words| words.first().is_some_and(|word| word != "end"));
    let is_signed = |words: &&[String]| {
        let has = |text: &str| words.iter().any(|word| word == text);
        has("signed")
            || has("integer")
                && (!has("range")
                    || words.windows(2).any(|pair| pair[0] == "range" && pair[1] == "-"))
    };
    declarations
        .filter(is_signed)
        .flat_map(|words| words.iter().take_while(|word| *word != ":"))
        .cloned()
        .collect()
}

pub(super) fn read(
    path: &Path,
    text: &str,
    choices: &Choices,
    project: &Project,
) -> Outcome<Loaded> {
    let words = words(text);
    let mut entities = units(&words);
    entities.retain(|(_, own)| {
        own[0] == "entity"
            && own
                .iter()
                .take_while(|word| *word != "end")
                .any(|word| word == "out" || word == "buffer" || word == "inout")
    });
    let used: HashSet<_> = entities.iter().flat_map(|(_, own)| uses(own)).collect();
    let tops: Vec<_> =
        entities.iter().map(|(name, _)| *name).filter(|name| !used.contains(name)).collect();
    let load = |asked: &str| {
        let &(top, own) = entities
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(asked))
            .ok_or_else(|| {
                let known = listed(entities.iter().map(|(name, _)| *name));
                Fault::new(format!(
                    "there is no entity {} with an output; there are {known}",
                    quoted(asked)
                ))
            })?;
        let (sheets, parts) = sheets(path, text, project)?;
        let generated =
            Generated { signed_ports: signed_ports(own), ..synthesised(&sheets, top, choices)? };
        let mut loaded =
            verilog::read_generated(&generated, &choices.in_case_of(&generated.text), project)?;
        if let [_, others @ ..] = &sheets[..]
            && !others.is_empty()
        {
            let names: Vec<_> = others.iter().map(|sheet| &sheet.shown[..]).collect();
            loaded.notes.push(format!("its other units are taken from {}", names.join(", ")));
        }
        loaded
            .notes
            .push("read through GHDL, so its cost is that of the logic that GHDL made".into());
        Ok(Loaded {
            files: sheets.into_iter().skip(1).map(|sheet| sheet.path).collect(),
            parts,
            name: top.into(),
            ..loaded
        })
    };
    match &choices.top {
        Some(top) => load(top),
        None if tops.is_empty() => {
            Err(Fault::no_multiplier("there is no VHDL entity with an output"))
        }
        None => choose(tops.clone(), &tops, &stem(path), ["entity", "top"], load),
    }
}

/// The user's file and those of its project that it needs, with the units that they were needed for.
fn sheets(path: &Path, text: &str, project: &Project) -> Outcome<(Vec<Sheet>, Vec<String>)> {
    let sheet =
        |own: &Path, text| Sheet { path: own.to_owned(), shown: project::shown(own, path), text };
    let (mut sheets, mut parts, mut known) =
        (vec![sheet(path, text.to_owned())], Vec::new(), definitions(text));
    let mut next = 0;
    while let Some(user) = sheets.get(next).filter(|_| next < MOST_FILES) {
        let needs = words(&user.text);
        for name in uses(&needs).filter(|name| names_in(name).next().is_some()) {
            if !known.insert(name.to_owned()) {
                continue;
            }
            let defines = |other: &Path| {
                file::has_extension(other, &["vhd", "vhdl"])
                    && project.definitions(other, definitions).contains(name)
            };
            let read = |other: PathBuf| {
                project::read(&other).map(|text| sheet(&other, text)).map_err(Fault::new)
            };
            let mut found = project.nearest(path, defines).into_iter().map(read);
            let Some(first) = found.next().transpose()? else { continue };
            let own = |sheet: &Sheet| {
                units(&words(&sheet.text))
                    .iter()
                    .find(|unit| unit.0 == name)
                    .map(|unit| unit.1.to_vec())
            };
            if let Some(other) = found.flatten().find(|other| own(other) != own(&first)) {
                return Err(Fault::new(format!(
                    "{} is defined in {}, and differently in {}; move the one that you mean beside this file, and the other away",
                    quoted(name),
                    first.shown,
                    other.shown
                )));
            }
            known.extend(definitions(&first.text));
            parts.push(name.to_owned());
            sheets.push(first);
        }
        next += 1;
    }
    Ok((sheets, parts))
}

fn synthesised(sheets: &[Sheet], top: &str, choices: &Choices) -> Outcome<Generated> {
    let workshop = Workshop::new()?;
    let names: Vec<_> = (0..sheets.len()).map(|place| format!("dspbench_{place}.vhd")).collect();
    for (name, sheet) in names.iter().zip(sheets) {
        // GHDL reads Latin-1, and refuses some of its codes even in comments.
        workshop.write(name, sheet.text.replace(|c: char| !c.is_ascii(), "?"))?;
    }
    let files: HashMap<_, _> = (names.iter().zip(sheets).enumerate())
        .map(|(place, (name, sheet))| (&name[..], (place > 0).then(|| sheet.shown.clone())))
        .collect();
    // A place in one of our copies, as the user knows it, and the text after it.
    let place = |text: &str| {
        let mut parts = text.splitn(4, ':');
        let file = files.get(parts.next()?.rsplit(' ').next()?)?.clone();
        Some((
            file,
            parts.next()?.parse::<usize>().ok()?,
            parts.nth(1).unwrap_or_default().trim().to_owned(),
        ))
    };
    // Vendors' tools give the design's own library a name, such as xil_defaultlib.
    let all_words: Vec<_> = sheets.iter().flat_map(|sheet| words(&sheet.text)).collect();
    let named = all_words
        .windows(2)
        .find(|pair| pair[0] == "library" && is_own(&pair[1]) && pair[1] != "work");
    let run = |standard: &str, output: &str| {
        let mut command = Command::new("ghdl");
        command.args([
            "--synth",
            standard,
            "-fsynopsys",
            "-fexplicit",
            "-frelaxed",
            "--no-formal",
            output,
        ]);
        command.args(named.map(|pair| format!("--work={}", pair[1])));
        command.args(choices.parameters.iter().map(|(name, value)| format!("-g{name}={value}")));
        match workshop.run_into(
            command.args(names.iter().rev()).args(["-e", top]),
            "netlist",
            TIME_LIMIT,
        )? {
            Ending::Exited { status, .. } if status.success() => workshop.read("netlist"),
            Ending::Exited { log, status } => {
                let is_cause = |line: &&str| {
                    line.contains(':')
                        && !line.starts_with(' ')
                        && !line.contains(":warning:")
                        && !line.contains(":note:")
                };
                let messages = || log.lines().filter(is_cause);
                Err(match messages().find_map(place) {
                    Some((None, line, cause)) if cause.contains("has no default value") => {
                        Fault::at(line, format!("GHDL: {cause}; give it one with param.NAME="))
                    }
                    Some((None, line, cause)) => Fault::at(line, format!("GHDL: {cause}")),
                    Some((Some(file), line, cause)) => {
                        Fault::new(format!("line {line} of {file}: GHDL: {cause}"))
                    }
                    None => Fault::new(format!(
                        "GHDL: {}",
                        messages().next().map_or(status.to_string(), String::from)
                    )),
                })
            }
            Ending::TimedOut => {
                Err(Fault::new(format!("GHDL took over the limit of {} s", TIME_LIMIT.as_secs())))
            }
            Ending::NotInstalled => Err(Fault::new(
                "VHDL needs GHDL, which is not on the PATH; install it (apt install ghdl, brew install ghdl)",
            )),
        }
    };
    let (standard, netlist) = match run("--std=08", "--out=verilog") {
        Ok(netlist) => ("--std=08", netlist),
        Err(fault) => ("--std=93c", run("--std=93c", "--out=verilog").map_err(|_| fault)?),
    };
    let text = mended(&netlist, || run(standard, "--out=raw-vhdl"))?;
    let mut lines = Lines::default();
    for (line, number) in text.lines().zip(1..) {
        match line.trim().strip_prefix("/* ").and_then(place) {
            Some((file, own, _)) => lines.add(number + 1, file, Some(own)),
            None if line.starts_with("module") => {
                lines.add(number, Some("the netlist that GHDL made".into()), None)
            }
            None => {}
        }
    }
    Ok(Generated { text, top: top.to_owned(), lines, signed_ports: Vec::new() })
}
