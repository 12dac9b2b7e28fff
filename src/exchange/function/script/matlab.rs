//! MATLAB, as Octave runs it: finding a file's functions, and starting one.

use std::path::Path;
use std::process::Command;

use super::interpreter::Interpreter;
use super::program::{Program, code, function_name};
use crate::exchange::fault::{Outcome, quoted};
use crate::exchange::function::signature::Signature;
use crate::exchange::reader::choices::Choices;
use crate::exchange::reader::words::names_in;
use crate::exchange::tool::WorkDir;

pub(super) fn signatures(text: &str) -> Vec<Signature<'_>> {
    let mut functions = Vec::<Signature>::new();
    let mut is_in_heading = false;
    for line in text.lines() {
        let mut list = code(line);
        if let Some(name) = function_name(line) {
            functions.push(Signature {
                name,
                parameters: Vec::new(),
                mentions: Default::default(),
            });
            (list, is_in_heading) = (&list[list.find('(').unwrap_or(list.len())..], true);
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

/// `others` are the texts of the files that it may call on.
pub(super) fn start(
    path: &Path,
    (text, others): (&str, &[String]),
    signature: &Signature,
    choices: &Choices,
    notes: &mut Vec<String>,
) -> Outcome<Interpreter> {
    let (function, texts) = (signature.name, || others.iter().map(|own| &own[..]).chain([text]));
    let program = Program::new(function, texts());
    let globals = program.globals();
    let given = signature.given(choices, |name| globals.contains(&name))?;
    program.check_helpers()?;
    let mut settings = String::new();
    for name in globals {
        if let Some((_, value)) = given.variables.iter().find(|own| own.0 == name) {
            settings += &format!("global {name}; {name} = {};", literal(value));
        } else if let Some(value) = program.value(name)? {
            settings += &format!("global {name}; {name} = {value};");
            notes.push(format!(
                "{} is {value}, as the script sets it (param.{name}= overrides)",
                quoted(name)
            ));
        }
    }
    let call = given
        .in_order()?
        .into_iter()
        .fold("a, b".to_owned(), |call, value| call + ", " + &literal(value));
    let work_dir = WorkDir::new()?;
    // Only a file's first function can be called from outside, so ours goes first, in
    // place of any script. It must close with `end` just if the user's do.
    let script_lines = text.lines().take_while(|line| function_name(line).is_none()).count();
    for line in text.lines().take(script_lines).map(code).filter(|line| line.starts_with("addpath"))
    {
        settings += &format!("try, {line}; end;");
    }
    let functions = text
        .lines()
        .skip(script_lines)
        .fold("\n".repeat(script_lines), |all, line| all + line + "\n");
    for (name, end) in [("dspbench_closed", "end;"), ("dspbench_open", "")] {
        let first =
            format!("function f = {name}(), {settings} f = @(a, b) {function}({call}); {end}\n");
        work_dir.write(&format!("{name}.m"), first + &functions)?;
    }
    // These are slower than Octave's own, which will do for doubles.
    let has_integers = texts().flat_map(names_in).any(|word| {
        word.trim_start_matches('u')
            .strip_prefix("int")
            .is_some_and(|bits| bits.parse::<u8>().is_ok())
    });
    let stand_ins = [include_str!("toolbox.m")]
        .into_iter()
        .chain(has_integers.then_some(include_str!("integers.m")));
    for definition in stand_ins.flat_map(|file| file.split("\n\n")) {
        if let Some(name) = function_name(definition.lines().next().unwrap_or_default()) {
            work_dir.write(&format!("{name}.m"), format!("{definition}\n"))?;
        }
    }
    work_dir.write("dspbench_driver.m", include_str!("driver.m"))?;
    let mut command = Command::new("octave");
    command
        .args(["--no-window-system", "--norc", "--no-history", "--quiet"])
        .arg(work_dir.path("dspbench_driver.m"));
    let missing = "a MATLAB file needs Octave, which is not on the PATH; install it (apt install octave, brew install octave)";
    Interpreter::start(work_dir, command, (path, function), missing)
}

fn literal(value: &str) -> String {
    let is_plain = value.parse::<f64>().is_ok() || ["true", "false"].contains(&value);
    if is_plain { value.into() } else { format!("'{value}'") }
}
