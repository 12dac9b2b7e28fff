//! What the built-in reader lacks, turned into gates by Yosys.

use std::process::Command;

use super::lexer::{Token, TokenKind};
use super::library::Library;
use super::write::is_identifier;
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::tool::WorkDir;
use crate::exchange::tool::yosys::{INSTALL, SOURCE, run};

/// Without ABC the gates keep the design's own structure. Each x, undriven net and unknown cell is
/// left in, for the built-in reader to judge.
const PASSES: &str = "proc -ifx -noopt; flatten; opt_expr -keepdc; opt_clean; wreduce -keepdc; alumacc; \
    memory -nordff; techmap; opt_expr -keepdc; opt_clean";

/// One module that does what the first of `used` does, and the text that Yosys made it from.
/// `reason` says why the reader gave up.
pub(super) fn gates(
    library: &Library,
    used: &[(usize, &str)],
    parameters: &[(&str, i32)],
    reason: Fault,
) -> Outcome<[String; 2]> {
    let mut sheets: Vec<_> = used.iter().map(|(sheet, _)| *sheet).collect();
    sheets.sort_unstable();
    sheets.dedup();
    let definitions = used
        .iter()
        .rev()
        .map(|&(sheet, name)| &library.outline(sheet).definitions[name].tokens[..]);
    let (packages, modules): (Vec<_>, Vec<_>) =
        definitions.partition(|tokens| tokens[0].is("package"));
    let shared = sheets.iter().map(|&sheet| &library.outline(sheet).shared[..]);
    let (text, lines) = written(packages.into_iter().chain(shared).chain(modules).flatten());

    let mut script =
        format!("read_verilog -defer -sv {SOURCE}; hierarchy -top {}", plain(used[0].1)?);
    for (name, value) in parameters {
        script += &format!(" -chparam {} 32'sh{value:08x}", plain(name)?);
    }
    script += &format!("; {PASSES}; write_verilog -noattr gates.v");
    let work_dir = WorkDir::new()?;
    work_dir.write(SOURCE, &text)?;
    let at_source = |fault: Fault| {
        let line = fault.line.and_then(|line| lines.get(line - 1).copied());
        Fault {
            line: line.or(reason.line),
            cause: format!("{}; it was asked because of {}", fault.cause, reason.cause),
            ..fault
        }
    };
    match run(&work_dir, Command::new("yosys").args(["-p", &script])).map_err(at_source)? {
        Some(_) => Ok([work_dir.read("gates.v")?, text]),
        None => Err(Fault { cause: format!("{} needs {INSTALL}", reason.cause), ..reason }),
    }
}

/// The tokens as text, with the number that each of its lines had. Comments and attributes are
/// gone, and with them pragmas such as `parallel_case`, which a simulator would not obey.
fn written<'t, 'a: 't>(tokens: impl Iterator<Item = &'t Token<'a>>) -> (String, Vec<usize>) {
    let (mut text, mut lines, mut last) = (String::new(), Vec::new(), None::<&Token>);
    for token in
        tokens.filter(|token| !["unique", "unique0", "priority"].iter().any(|x| token.is(x)))
    {
        if lines.last() != Some(&token.line) {
            text.extend(last.map(|_| '\n'));
            lines.push(token.line);
        } else if !last.is_some_and(|last| last.touches(token)) {
            text.push(' ');
        }
        text.extend((token.kind == TokenKind::Escaped).then_some('\\'));
        text += token.text;
        last = Some(token);
    }
    (text + "\n", lines)
}

/// A name that may go into a script, where anything else could be a command.
fn plain(name: &str) -> Outcome<&str> {
    let refusal =
        || Fault::new(format!("{} is not a plain name, so Yosys cannot be given it", quoted(name)));
    is_identifier(name).then_some(name).ok_or_else(refusal)
}
