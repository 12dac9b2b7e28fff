//! Running GHDL on one entity: to make its gates, and to simulate it.

use std::process::Command;
use std::time::Duration;

use super::bench::{self, STEP_MICROSECONDS, bench};
use super::mend::mended;
use super::source::{Source, Unit, UnitClass, VENDOR_LIBRARIES, is_own};
use crate::exchange::fault::{Fault, Outcome};
use crate::exchange::netlist::replay::{Simulator, Stimulus};
use crate::exchange::reader::lines::Lines;
use crate::exchange::tool::{Ending, WorkDir};
use crate::exchange::verilog::Generated;

const TIME_LIMIT: Duration = Duration::from_secs(300);

/// A library into which a design has been analysed.
pub(super) struct Ghdl<'g> {
    work_dir: WorkDir,
    sources: &'g [Source],
    entity: (&'g Source, &'g Unit<'g>),
    /// What is elaborated: the entity, or its configuration.
    top: (UnitClass, &'g str),
    is_2008: bool,
    /// The option that names the design's own library.
    work: String,
    /// The options that set generics.
    generics: Vec<String>,
}

fn copy_of(place: usize) -> String {
    format!("dspbench_{place}.vhd")
}

impl<'g> Ghdl<'g> {
    /// Reads the design as VHDL-2008, or else as VHDL-93.
    pub(super) fn new(
        sources: &'g [Source],
        entity: (&'g Source, &'g Unit<'g>),
        generics: Vec<String>,
    ) -> Outcome<Self> {
        let units = sources.iter().flat_map(Source::units);
        let configures =
            |unit: &Unit| unit.class == UnitClass::Configuration && unit.name == entity.1.name;
        let top = match &units.filter(configures).collect::<Vec<_>>()[..] {
            [] => (UnitClass::Entity, entity.1.name),
            [only] => (UnitClass::Configuration, only.words[1]),
            _ => {
                return Err(Fault::new(
                    "its entity has several configurations; keep the one that you mean",
                ));
            }
        };
        // Vendors' tools give the design's own library a name, such as xil_defaultlib.
        let words: Vec<_> = sources.iter().flat_map(Source::words).collect();
        let named = words
            .windows(2)
            .find(|pair| pair[0] == "library" && is_own(pair[1]) && pair[1] != "work");
        let work = format!("--work={}", named.map_or("work", |pair| pair[1]));
        let mut ghdl =
            Self { work_dir: WorkDir::new()?, sources, entity, top, is_2008: true, work, generics };
        for (place, source) in sources.iter().enumerate() {
            ghdl.work_dir.write(&copy_of(place), &source.text)?;
            // Its simulator reads these as its synthesis does, so no difference would show.
            if let Some(pair) =
                source.words().windows(2).find(|pair| matches!(pair, ["case" | "select", "?"]))
            {
                let cause = format!(
                    "'{}?' is not supported, as GHDL 2 takes no '-' for a match; use std_match",
                    pair[0]
                );
                return Err(ghdl.fault_at(place, source.line_of(pair[0]), &cause));
            }
        }
        if let Err(fault) = ghdl.analyse(&words) {
            ghdl.is_2008 = false;
            ghdl.analyse(&words).map_err(|_| fault)?;
        }
        Ok(ghdl)
    }

    /// Given only files, synthesis would take an entity's first architecture, and not its last.
    fn analyse(&self, words: &[&str]) -> Outcome<()> {
        for library in VENDOR_LIBRARIES.iter().filter(|library| words.contains(library)) {
            let used =
                words.windows(4).filter(|own| own[..3] == ["use", library, "."] && own[3] != "all");
            let packages = used.map(|own| own[3]).chain(["dspbench"]);
            let name = format!("{library}.vhd");
            self.work_dir.write(
                &name,
                packages.map(|name| format!("package {name} is end;\n")).collect::<String>(),
            )?;
            self.run("-a", [format!("--work={library}"), name])?;
        }
        self.run("-i", (0..self.sources.len()).rev().map(copy_of))?;
        self.run("-m", [self.top.1.into()]).map(drop)
    }

    pub(super) fn synthesised(&self) -> Outcome<Generated> {
        let synthesise = |output: &str| {
            let options = ["--no-formal".into(), output.into()];
            self.run("--synth", [&options[..], &self.generics, &[self.top.1.into()]].concat())
        };
        let text = mended(&synthesise("--out=verilog")?, || synthesise("--out=raw-vhdl"))?;
        let mut lines = Lines::default();
        for (line, number) in text.lines().zip(1..) {
            match line.trim().strip_prefix("/* ").and_then(|text| self.place(text)) {
                Some((place, own, _)) => lines.add(
                    number + 1,
                    (place > 0).then(|| self.sources[place].shown.clone()),
                    Some(own),
                ),
                None if line.starts_with("module") => {
                    lines.add(number, Some("the netlist that GHDL made".into()), None)
                }
                None => {}
            }
        }
        let (top, signed_ports) = (self.entity.1.name.into(), self.entity.1.signed_ports());
        Ok(Generated { text, top, lines, signed_ports })
    }

    /// The source and the line of a place in one of our copies, and the text after it.
    fn place<'t>(&self, text: &'t str) -> Option<(usize, usize, &'t str)> {
        let (_, text) = text.split_once("dspbench_")?;
        let (place, text) = text.split_once(".vhd:")?;
        let mut parts = text.splitn(3, ':');
        let place = place.parse().ok().filter(|&place| place < self.sources.len())?;
        Some((place, parts.next()?.trim().parse().ok()?, parts.nth(1).unwrap_or_default().trim()))
    }

    fn fault_at(&self, place: usize, line: usize, cause: &str) -> Fault {
        match place {
            0 => Fault::at(line, cause),
            _ => Fault::new(format!("line {line} of {}: {cause}", self.sources[place].shown)),
        }
    }

    /// The standard output of one of GHDL's commands.
    fn run(&self, action: &str, arguments: impl IntoIterator<Item = String>) -> Outcome<String> {
        let standard = if self.is_2008 { "--std=08" } else { "--std=93c" };
        let mut command = Command::new("ghdl");
        command.args([action, standard, "-fsynopsys", "-fexplicit", "-frelaxed", &self.work]);
        match self.work_dir.run_into(command.args(arguments), "output", TIME_LIMIT)? {
            Ending::Exited { status, .. } if status.success() => self.work_dir.read("output"),
            Ending::Exited { log, status } => {
                let log = log + &self.work_dir.read("output")?;
                let is_cause = |line: &&str| {
                    line.contains(':')
                        && !line.starts_with(' ')
                        && !line.contains("warning")
                        && !line.contains("note")
                };
                let first =
                    log.lines().filter(is_cause).min_by_key(|line| self.place(line).is_none());
                Err(match first.and_then(|line| self.place(line)) {
                    Some((place, line, cause)) if !cause.is_empty() => {
                        let advice = if cause.contains("has no default value") {
                            "; give it one with param.NAME="
                        } else {
                            ""
                        };
                        self.fault_at(place, line, &format!("GHDL: {cause}{advice}"))
                    }
                    Some((place, line, _)) => {
                        let cause = first
                            .and_then(|own| own.split(" at dspbench_").next()?.rsplit(':').next());
                        self.fault_at(
                            place,
                            line,
                            &format!("GHDL: {}", cause.unwrap_or_default().trim()),
                        )
                    }
                    None => Fault::new(format!(
                        "GHDL: {}",
                        first.map_or(status.to_string(), String::from)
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
    }
}

impl Simulator for Ghdl<'_> {
    fn run(&self, stimulus: &Stimulus) -> Outcome<Option<String>> {
        let text = bench(self.sources, self.entity, self.top, self.is_2008, stimulus);
        self.work_dir.write("bench.vhd", text)?;
        self.work_dir.write("steps", &stimulus.steps)?;
        let with = |more: &'static str| {
            move |fault: Fault| Fault { cause: format!("{}; {more}", fault.cause), ..fault }
        };
        let made = self
            .run("-i", ["bench.vhd".into()])
            .and_then(|_| self.run("-m", [bench::ENTITY.into()]));
        made.map_err(with(
            "to be checked by simulation, its ports must be bits, vectors of them or integers",
        ))?;
        let end = format!("--stop-time={}us", (stimulus.count + 1) * STEP_MICROSECONDS);
        let options = [end, "--ieee-asserts=disable".into(), "--assert-level=none".into()];
        let ran = self.run("-r", [&[bench::ENTITY.into()], &self.generics[..], &options].concat());
        ran.map_err(with("that is in simulation, which checks the gates that GHDL made"))?;
        self.work_dir.read("results").map(Some)
    }

    fn complaint(&self, difference: &str) -> String {
        format!(
            "GHDL's synthesis differs from its simulation: {difference} in the gates. GHDL 2 mistakes resize of a signed number that does not fit, an integer wider than the vector that it is compared with, and a negative integer with a vector of over 32 bits; a sensitivity list may also lack a signal"
        )
    }
}
