//! Python: finding a file's functions, and starting one.

use std::path::Path;
use std::process::Command;

use super::interpreter::Interpreter;
use crate::exchange::fault::Outcome;
use crate::exchange::function::signature::Signature;
use crate::exchange::reader::choices::Choices;
use crate::exchange::reader::words::names_in;
use crate::exchange::tool::WorkDir;

const PYTHON: &str = if cfg!(windows) { "python" } else { "python3" };

/// The functions that stand at the left margin.
pub(super) fn signatures(text: &str) -> Vec<Signature<'_>> {
    let starts =
        text.match_indices("def ").filter(|(at, _)| *at == 0 || text[..*at].ends_with('\n'));
    starts.filter_map(|(at, keyword)| signature(&text[at + keyword.len()..])).collect()
}

fn signature(text: &str) -> Option<Signature<'_>> {
    let (name, rest) = text.split_once('(').filter(|(name, _)| !name.contains('\n'))?;
    let (mut parameters, mut start, mut depth, mut is_comment) = (Vec::new(), 0, 0, false);
    for (at, symbol) in rest.char_indices() {
        match symbol {
            '#' | '\n' => is_comment = symbol == '#',
            _ if is_comment => {}
            ',' | ')' if depth == 0 => {
                let mut lines = rest[start..at]
                    .lines()
                    .map(|line| line.split('#').next().unwrap_or_default().trim());
                let parameter =
                    lines.find(|line| !line.is_empty()).filter(|own| !own.starts_with('*'));
                parameters.extend(
                    parameter.and_then(|own| Some((names_in(own).next()?, own.contains('=')))),
                );
                start = at + 1;
                if symbol == ')' {
                    let is_inside = |line: &str| {
                        !line.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '@')
                    };
                    let body = rest[start..]
                        .lines()
                        .enumerate()
                        .take_while(|(place, line)| *place == 0 || is_inside(line));
                    let code = body.flat_map(|(_, line)| line.split('#').next());
                    return Some(Signature {
                        name: name.trim(),
                        parameters,
                        mentions: code.flat_map(names_in).collect(),
                    });
                }
            }
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            _ => {}
        }
    }
    None
}

pub(super) fn start(
    path: &Path,
    text: &str,
    function: &Signature,
    choices: &Choices,
) -> Outcome<Interpreter> {
    let all = signatures(text);
    let is_argument =
        |name: &str| all.iter().flat_map(|own| &own.parameters).any(|own| own.0 == name);
    let given = function
        .given(choices, |name| !is_argument(name) && names_in(text).any(|word| word == name))?;
    let function = function.name;
    let work_dir = WorkDir::new()?;
    work_dir.write("driver.py", include_str!("driver.py"))?;
    work_dir.write("dspbench_setup.py", include_str!("dspbench_setup.py"))?;
    work_dir.write("model.txt", text)?;
    let mut command = Command::new(PYTHON);
    command
        .arg("-B")
        .arg(work_dir.path("driver.py"))
        .arg(path.file_name().unwrap_or_default())
        .arg(function);
    command.args(
        given.arguments.iter().filter_map(|(name, value)| Some(format!("{name}={}", (*value)?))),
    );
    command.arg("--").args(given.variables.iter().map(|(name, value)| format!("{name}={value}")));
    let missing = format!(
        "a Python file needs {PYTHON}, which is not on the PATH; install it (apt install python3)"
    );
    Interpreter::start(work_dir, command, (path, function), &missing)
}
