//! Mends the Verilog that GHDL 2 writes, which loses signs and the `others` of a selection.
//!
//! Each line stays one line. Sound Verilog, as later versions write, is left as it is.

use std::collections::{HashMap, HashSet};

use super::fault::{Fault, Outcome};

/// Words that are free in VHDL, and keywords in Verilog.
const KEYWORDS: &str = "input output reg wire assign always initial module default parameter \
    localparam integer signed task genvar casez casex real";

/// `as_vhdl` gives the same netlist in VHDL, which has what the Verilog lacks.
pub(super) fn mended(verilog: &str, as_vhdl: impl FnOnce() -> Outcome<String>) -> Outcome<String> {
    let vhdl = if verilog.contains("endcase") { as_vhdl()? } else { String::new() };
    let (others, copies) = (others(&vhdl), copies(verilog));
    let (mut text, mut selected) = (String::new(), None);
    for line in verilog.lines() {
        let (code, remark) = line.split_once("//").unwrap_or((line, ""));
        let words: Vec<_> = code.trim().trim_end_matches(';').split(' ').collect();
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
            _ => code.to_owned(),
        };
        text += &with_names_escaped(&with_literals(&line));
        text.push('\n');
    }
    Ok(text)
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
