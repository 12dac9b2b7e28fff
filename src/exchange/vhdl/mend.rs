//! Mends the Verilog that GHDL 2 writes, which loses signs, the `others` of a selection, and the
//! initial values of bits that nothing drives.
//!
//! Each line stays one line. Sound Verilog, as later versions write, is left as it is.

use std::collections::{HashMap, HashSet};

use crate::exchange::fault::{Fault, Outcome};

/// Words that are free in VHDL, and keywords in Verilog.
const KEYWORDS: &str = "input output reg wire assign always initial module default parameter \
    localparam integer signed task genvar casez casex real";

/// `as_vhdl` gives the same netlist in VHDL, which has what the Verilog lacks.
pub(super) fn mended(verilog: &str, as_vhdl: impl FnOnce() -> Outcome<String>) -> Outcome<String> {
    let vhdl = if verilog.contains("endcase") { as_vhdl()? } else { String::new() };
    let (others, copies) = (others(&vhdl), copies(verilog));
    let (mut text, mut selected) = (String::new(), None);
    let mut initials = Initials::default();
    for line in verilog.lines() {
        let (code, remark) = line.split_once("//").unwrap_or((line, ""));
        let words: Vec<_> = code.trim().trim_end_matches(';').split(' ').collect();
        initials.learn(code, remark);
        let line = match (&words[..], remark.trim()) {
            (["/*", ..], _) => {
                text += &format!("{line}\n");
                continue;
            }
            (["default:", ..], _) => {
                selected = None;
                code.to_owned()
            }
            ([label, target, "<=" | "=", ..], _) if label.ends_with(':') => {
                selected = Some(*target);
                code.to_owned()
            }
            (["endcase"], _) => match selected.take().map(|target| (target, others.get(target))) {
                // `when others => null` keeps the signal's value, as a missing `default` does.
                Some((target, Some(value)))
                    if value == target || copies.contains(&(&value[..], target)) =>
                {
                    code.to_owned()
                }
                Some((target, Some(value))) => format!("default: {target} <= {value}; endcase"),
                Some((target, None)) => {
                    return Err(Fault::new(format!(
                        "GHDL's netlist has no 'others' for {target}; a newer GHDL may"
                    )));
                }
                None => code.to_owned(),
            },
            ([target, "<=", "std_logic_vector(abs", value], _) => {
                let value = value.strip_suffix(')').unwrap_or(value);
                format!("assign {target} = {value} < 0 ? -{value} : {value};")
            }
            // `minimum` and `maximum`.
            ([target, "<=", x, "when", condition @ .., "else", y], _) => {
                format!("assign {target} = {} ? {x} : {y};", condition.join(" "))
            }
            (["assign", target, "=", x, _, y], kind @ ("sdiv" | "srem" | "smod")) => {
                let (x, y) = (format!("$signed({x})"), format!("$signed({y})"));
                let value = match kind {
                    "sdiv" => format!("{x} / {y}"),
                    "srem" => format!("{x} % {y}"),
                    _ => format!(
                        "{x} % {y} != 0 && ({x} < 0) != ({y} < 0) ? {x} % {y} + {y} : {x} % {y}"
                    ),
                };
                format!("assign {target} = {value};")
            }
            (["assign", _, "=", x, ">>", _], _) if x.starts_with("$signed(") => {
                code.replace(" >> ", " >>> ")
            }
            (["assign", target, "=", ..], _) => {
                initials.filled(target, code).unwrap_or(code.to_owned())
            }
            _ => code.to_owned(),
        };
        text += &with_names_escaped(&with_literals(&line));
        text.push('\n');
    }
    Ok(text)
}

/// What the lines so far say of the signals that have an initial value.
#[derive(Default)]
struct Initials<'a> {
    widths: HashMap<&'a str, usize>,
    /// The last such signal, and the net that it copies.
    latest: Option<(&'a str, &'a str)>,
    /// For each of those nets, the signal's initial bits from the top down.
    bits: HashMap<&'a str, &'a str>,
}

impl<'a> Initials<'a> {
    fn learn(&mut self, code: &'a str, remark: &str) {
        let words: Vec<_> =
            code.split([' ', '(', ')', ',', ';']).filter(|x| !x.is_empty()).collect();
        match words[..] {
            ["input" | "output" | "wire" | "reg" | "localparam", range, name, ..]
                if range.starts_with('[') =>
            {
                let top = range[1..].split(':').next().and_then(|top| top.parse::<usize>().ok());
                self.widths.extend(top.map(|top| (name, top + 1)));
            }
            ["input" | "output" | "wire" | "reg", name] | ["localparam", name, ..] => {
                _ = self.widths.insert(name, 1)
            }
            [signal, "=", net] if remark.trim() == "(isignal)" => self.latest = Some((signal, net)),
            [signal, "<=", value] => {
                let net = self.latest.take().filter(|latest| latest.0 == signal).map(|x| x.1);
                let bits = value.trim_matches('"').rsplit('b').next();
                self.bits.extend(net.zip(bits));
            }
            _ => {}
        }
    }

    /// The assignment `code` to `net`, with initial values in place of its undriven parts.
    fn filled(&self, net: &str, code: &str) -> Option<String> {
        let (mut bits, mut parts) = (*self.bits.get(net)?, Vec::new());
        for part in code.split_once('{')?.1.split_once('}')?.0.split(", ") {
            let width = match part.split_once('\'') {
                Some((width, _)) => width.parse().ok()?,
                None if part.starts_with('"') => part.trim_matches('"').len(),
                None => *self.widths.get(part)?,
            };
            let initial;
            (initial, bits) = bits.split_at_checked(width)?;
            parts.push(if part.ends_with("'bZ") {
                format!("{width}'b{initial}")
            } else {
                part.into()
            });
        }
        bits.is_empty().then(|| format!("assign {net} = {{{}}};", parts.join(", ")))
    }
}

/// Each of the design's own signals, with the net that GHDL has it copy.
fn copies(verilog: &str) -> HashSet<(&str, &str)> {
    let signals = verilog.lines().filter(|line| line.ends_with("signal)"));
    let sides = signals.filter_map(|line| line.split_once(';')?.0.split_once(" = "));
    sides.filter_map(|(left, right)| Some((left.rsplit(' ').next()?, right))).collect()
}

/// For each selected signal, its value `when others`.
fn others(vhdl: &str) -> HashMap<&str, String> {
    let (mut values, mut target) = (HashMap::new(), "");
    for line in vhdl.lines().map(str::trim) {
        if let Some((_, rest)) =
            line.strip_prefix("with ").and_then(|line| line.split_once(" select "))
        {
            target = rest.split(' ').next().unwrap_or_default();
        } else if let Some(value) = line.strip_suffix(" when others;") {
            // One bit, or the same for all, is written as 'X' or as (7 downto 0 => 'X').
            values.insert(
                target,
                value.split('\'').nth(1).map_or(value.to_owned(), |bit| format!("'{bit}")),
            );
        }
    }
    values
}

/// Long constants are written as strings of bits.
fn with_literals(line: &str) -> String {
    let piece = |(place, text): (usize, &str)| match place % 2 {
        1 => format!("{}'b{text}", text.len()),
        _ => text.to_owned(),
    };
    line.split('"').enumerate().map(piece).collect()
}

/// A keyword is followed by a name, a range or a colon, and a name by none of them.
fn with_names_escaped(mut line: &str) -> String {
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '$';
    let mut text = String::new();
    while let Some(start) = line.find(is_in_word) {
        let end =
            line[start..].find(|c| !is_in_word(c)).map_or(line.len(), |length| start + length);
        let (word, rest) = (&line[start..end], &line[end..]);
        let is_first = text.trim().is_empty() && line[..start].trim().is_empty();
        let is_keyword = rest.starts_with(' ')
            && rest.trim_start().starts_with(|c| is_in_word(c) || "[@{".contains(c))
            || is_first && (rest.starts_with(':') || word == "initial" && rest.trim().is_empty());
        text += &line[..start];
        text += &if !is_keyword && KEYWORDS.split(' ').any(|own| own == word) {
            format!("\\{word} ")
        } else {
            word.to_owned()
        };
        line = rest;
    }
    text + line
}
