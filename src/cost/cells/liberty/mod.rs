//! Reads Liberty files: what each cell does, and the figures of those that pricing can use.

mod figures;
mod function;
mod lookup;
mod syntax;
#[cfg(test)]
mod tests;

use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use self::function::{Function, escaped};
use self::syntax::Group;
use crate::data::{file, text};
use crate::error::{Error, Result};

/// The largest file, packed or not.
const MOST_BYTES: u64 = 1 << 30;

/// A library of standard cells as its files describe it. Some come as several files.
pub(crate) struct Liberty {
    name: String,
    libraries: Vec<Group>,
}

impl Liberty {
    pub(crate) fn read(paths: &[PathBuf]) -> Result<Self> {
        let mut libraries = Vec::new();
        for path in paths {
            libraries.extend(Self::parse(&Self::text(path)?, path)?.libraries);
        }
        let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
        Ok(Self { name: names.join(", "), libraries })
    }

    /// The text of a file, gzipped or not.
    pub(crate) fn text(path: &Path) -> Result<String> {
        let mut bytes = file::read(path, MOST_BYTES)?;
        if bytes.starts_with(&[0x1F, 0x8B]) {
            let packed = std::mem::take(&mut bytes);
            let unpacked =
                MultiGzDecoder::new(&packed[..]).take(MOST_BYTES).read_to_end(&mut bytes);
            let damaged = |cause| Error::in_file(path, format!("damaged gzip: {cause}"));
            if unpacked.map_err(damaged)? as u64 == MOST_BYTES {
                return Err(Error::in_file(path, "unpacks to more than the limit of 1 GiB"));
            }
        }
        text::decode(&bytes).map(Into::into).map_err(|error| error.about(path.display()))
    }

    /// `path` names the text in errors.
    pub(crate) fn parse(text: &str, path: &Path) -> Result<Self> {
        let top = Group::parse(text).map_err(|(line, cause)| Error::at_line(path, line, cause))?;
        let libraries: Vec<_> = top.into_groups("library").collect();
        if libraries.iter().all(|library| library.groups("cell").next().is_none()) {
            return Err(Error::in_file(path, "not a Liberty file: it has no library of cells"));
        }
        Ok(Self { name: path.display().to_string(), libraries })
    }

    /// The cell of this name as a Verilog module, if it is a gate or a flip-flop.
    pub(crate) fn verilog(&self, name: &str) -> Option<String> {
        let mut cells = self.libraries.iter().flat_map(|library| library.groups("cell"));
        let cell = cells.find(|cell| cell.name() == name).filter(|cell| is_plain(cell))?;
        let formula = |group: &Group, key| Some(Function::parse(group.get(key)?)?.verilog());
        let (mut ports, mut body) = (Vec::new(), String::new());
        for state in cell.groups("ff") {
            let register = escaped(state.name());
            let mut edges = edge(state.get("clocked_on")?)?;
            let mut action = String::new();
            for (key, value) in [("clear", 0), ("preset", 1)] {
                if let Some(condition) = state.get(key) {
                    edges += &format!(" or {}", edge(condition)?);
                    action +=
                        &format!("if ({}) {register} <= {value}; else ", formula(state, key)?);
                }
            }
            let next = formula(state, "next_state")?;
            body +=
                &format!("  reg {register};\n  always @({edges}) {action}{register} <= {next};\n");
            if let Some(inverse) = state.names.get(1) {
                body += &format!("  wire {} = ~{register};\n", escaped(inverse));
            }
        }
        for pin in cell.groups("pin") {
            for name in pin.names.iter().map(|name| escaped(name)) {
                match pin.get("direction") {
                    Some("input") => ports.push(format!("input {name}")),
                    Some("output") => {
                        ports.push(format!("output {name}"));
                        body += &format!("  assign {name} = {};\n", formula(pin, "function")?);
                    }
                    _ => {}
                }
            }
        }
        Some(format!("module {}({});\n{body}endmodule\n", escaped(name), ports.join(", ")))
    }
}

/// Whether a cell has single pins, no latch, and no output that can float.
fn is_plain(cell: &Group) -> bool {
    let has = |kind| cell.groups(kind).next().is_some();
    !["latch", "statetable", "bus", "bundle"].into_iter().any(has)
        && cell.groups("pin").all(|pin| pin.get("three_state").is_none())
}

/// The Verilog event on which `condition` comes true.
fn edge(condition: &str) -> Option<String> {
    Some(match Function::parse(condition)? {
        Function::Not(inverse) => format!("negedge {}", inverse.verilog()),
        condition => format!("posedge {}", condition.verilog()),
    })
}
