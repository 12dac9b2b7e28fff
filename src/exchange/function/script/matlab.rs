//! MATLAB, as Octave runs it: finding a file's functions, and starting one.

use std::path::Path;
use std::process::Command;

use super::interpreter::Interpreter;
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::function::signature::Signature;
use crate::exchange::reader::words::names_in;
use crate::exchange::tool::Workshop;

/// Functions of MATLAB's toolboxes that models of multipliers often use, and Octave lacks.
const STAND_INS: [(&str, &str); 5] = [
    ("de2bi", "function r = de2bi(d, varargin)
  d = double(d(:)); n = varargin(cellfun(@isnumeric, varargin));
  if numel(n) > 1 && n{2} ~= 2, error('de2bi: only base 2 is at hand'); end
  least = max(1, floor(log2(max(d))) + 1);
  if isempty(n) || isempty(n{1}), n = {least}; end
  if any(d < 0) || n{1} < least, error('de2bi: the number does not fit'); end
  r = mod(floor(d ./ 2 .^ (0:double(n{1}) - 1)), 2);
  if any(strcmp(varargin, 'left-msb')), r = fliplr(r); end"),
    ("bi2de", "function r = bi2de(b, varargin)
  if any(cellfun(@(x) isnumeric(x) && x ~= 2, varargin)), error('bi2de: only base 2 is at hand'); end
  if any(strcmp(varargin, 'left-msb')), b = fliplr(b); end
  r = double(b) * 2 .^ (0:columns(b) - 1)';"),
    ("bitsll", "function r = bitsll(x, k)\n  if isinteger(x), r = bitshift(x, k); else r = x .* 2 .^ k; end"),
    ("bitsra", "function r = bitsra(x, k)\n  if isinteger(x), r = bitshift(x, -k); else r = x ./ 2 .^ k; end"),
    ("bitsrl", "function r = bitsrl(x, k)\n  if any(x < 0), error('bitsrl: a negative number'); end\n  r = bitshift(x, -k);"),
];

fn code(line: &str) -> &str {
    line.split(['%', '#']).next().unwrap_or_default().trim()
}

fn heading(line: &str) -> Option<&str> {
    code(line).strip_prefix("function").filter(|rest| rest.starts_with([' ', '\t', '[']))
}

pub(super) fn signatures(text: &str) -> Vec<Signature<'_>> {
    let mut functions = Vec::<Signature>::new();
    let mut is_in_heading = false;
    for line in text.lines() {
        let mut list = code(line);
        if let Some(heading) = heading(line) {
            let call = heading.split('(').next().unwrap_or_default();
            let name = names_in(call).last().unwrap_or_default();
            functions.push(Signature {
                name,
                parameters: Vec::new(),
                mentions: Default::default(),
            });
            (list, is_in_heading) = (&heading[call.len()..], true);
        }
        let Some(function) = functions.last_mut() else { continue };
        if is_in_heading {
            let names = names_in(list.split(')').next().unwrap_or_default())
                .filter(|name| *name != "varargin");
            function.parameters.extend(names.map(|name| (name, false)));
            is_in_heading = list.ends_with("...") && !list.contains(')');
        }
        function.mentions.extend(names_in(list));
    }
    // A function that counts its arguments can do without the later ones.
    for function in functions
        .iter_mut()
        .filter(|own| own.mentions.contains("nargin") || own.mentions.contains("exist"))
    {
        function.parameters.iter_mut().for_each(|parameter| parameter.1 = true);
    }
    functions
}

pub(super) fn start(
    path: &Path,
    text: &str,
    function: &str,
    arguments: &[(&str, Option<&str>)],
) -> Outcome<Interpreter> {
    let given = arguments.iter().rposition(|(_, value)| value.is_some()).map_or(0, |last| last + 1);
    let mut call = "a, b".to_owned();
    for (name, value) in &arguments[..given] {
        let skipped = || {
            Fault::new(format!(
                "{} comes before one that is given; add the key param.{name}=VALUE",
                quoted(name)
            ))
        };
        let value = value.ok_or_else(skipped)?;
        let is_plain = value.parse::<f64>().is_ok() || ["true", "false"].contains(&value);
        call += &if is_plain { format!(", {value}") } else { format!(", '{value}'") };
    }
    let workshop = Workshop::new()?;
    // Only a file's first function can be called from outside, so ours goes first, in
    // place of any script. It must close with `end` just if the user's do.
    let script_lines = text.lines().take_while(|line| heading(line).is_none()).count();
    let functions = text
        .lines()
        .skip(script_lines)
        .fold("\n".repeat(script_lines), |all, line| all + line + "\n");
    for (name, end) in [("dspbench_closed", "end;"), ("dspbench_open", "")] {
        let first = format!("function f = {name}(), f = @(a, b) {function}({call}); {end}\n");
        workshop.write(&format!("{name}.m"), first + &functions)?;
    }
    for (name, definition) in STAND_INS {
        workshop.write(&format!("{name}.m"), format!("{definition}\nend\n"))?;
    }
    workshop.write("dspbench_driver.m", include_str!("driver.m"))?;
    let mut command = Command::new("octave");
    command
        .args(["--no-window-system", "--norc", "--no-history", "--quiet"])
        .arg(workshop.path("dspbench_driver.m"));
    let missing = "a MATLAB file needs Octave, which is not on the PATH; install it (apt install octave, brew install octave)";
    Interpreter::start(workshop, &mut command, (path, function), missing)
}
