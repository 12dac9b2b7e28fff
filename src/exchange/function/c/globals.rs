//! The global variables that a function reads and the rest of its program sets. That rest is not run.

use std::collections::HashSet;

use super::source::{Function, Source, is_name};
use crate::exchange::fault::{Fault, Outcome, quoted};

/// A variable that the function reads, with the functions that set it from outside.
pub(super) struct Global<'a> {
    pub(super) name: &'a str,
    setters: Vec<&'a Function<'a>>,
}

/// The names that a declaration outside any function defines, with those of its members.
fn defined<'a>(words: &'a [&'a str]) -> impl Iterator<Item = &'a str> {
    let mut depth = 0;
    (0..words.len()).filter_map(move |at| {
        depth += i32::from(words[at] == "(") - i32::from(words[at] == ")");
        let is_ended =
            words.get(at + 1).is_none_or(|next| ["=", ",", ";", "[", "{", ")", "("].contains(next));
        let is_outside = depth == 0 || words[..at].ends_with(&["(", "*"]);
        (is_name(words[at]) && is_ended && is_outside).then_some(words[at])
    })
}

pub(super) fn read_by<'a>(entry: &'a Function<'a>, source: &'a Source<'a>) -> Vec<Global<'a>> {
    let (mut reached, mut waiting) = (HashSet::new(), vec![entry.signature.name]);
    while let Some(name) = waiting.pop() {
        if is_name(name) && reached.insert(name) {
            let functions = source.functions.iter().filter(|own| own.signature.name == name);
            waiting
                .extend(functions.flat_map(|own| own.signature.mentions.difference(&own.locals)));
            let declarations =
                source.declarations.iter().filter(|own| defined(own).any(|word| word == name));
            waiting.extend(
                declarations
                    .flat_map(|own| own.iter().filter(|word| is_name(word)))
                    .collect::<HashSet<_>>(),
            );
        }
    }
    let main = source.functions.iter().find(|own| own.signature.name == "main");
    // `main` may also pass settings to one of the function's own helpers.
    let is_inner = |own: &&Function| {
        let name = own.signature.name;
        let is_configured = name != entry.signature.name
            && own.signature.parameters.iter().any(|(name, _)| !["", "void"].contains(name))
            && main.is_some_and(|main| main.signature.mentions.contains(name));
        reached.contains(name) && !is_configured
    };
    let (inner, outer): (Vec<_>, Vec<_>) = source.functions.iter().partition(is_inner);
    let has_references = source.functions.iter().any(|own| own.takes_references);
    let mut globals = Vec::new();
    for words in &source.declarations {
        let is_constant = words.iter().any(|word| ["const", "constexpr", "typedef"].contains(word))
            && !words.contains(&"*")
            && !words.contains(&"struct");
        for name in defined(words).filter(|name| reached.contains(name) && !is_constant) {
            let is_passed_whole = has_references
                || words.windows(2).any(|own| own == [name, "["] || own == ["*", name]);
            let is_scratch = inner
                .iter()
                .any(|own| own.uses(name).next().is_some_and(|at| is_assigned(own.body, at)));
            let sets = |own: &&Function| {
                own.uses(name)
                    .any(|at| is_assigned(own.body, at) || is_lent(own.body, at, is_passed_whole))
            };
            let is_function = source.functions.iter().any(|own| own.signature.name == name);
            if !is_scratch && !is_function {
                globals
                    .push(Global { name, setters: outer.iter().copied().filter(sets).collect() });
            }
        }
    }
    globals
}

impl<'a> Function<'a> {
    /// The places in its body where the global `name` stands.
    fn uses(&self, name: &'a str) -> impl Iterator<Item = usize> {
        let end = if self.locals.contains(name) { 0 } else { self.body.len() };
        (0..end).filter(move |&at| self.body[at] == name)
    }
}

/// Whether the variable at `at`, or a part of it, is assigned to or has a method called.
fn is_assigned(body: &[&str], at: usize) -> bool {
    let (mut rest, mut depth) = (&body[at + 1..], 0);
    loop {
        rest = match rest {
            [word, rest @ ..] if depth > 0 || *word == "[" => {
                depth += i32::from(*word == "[") - i32::from(*word == "]");
                rest
            }
            [".", "size" | "at", "(", ..] => return false,
            [".", _, "(", ..] | ["-", ">", _, "(", ..] => {
                return ["{", "}", ";", ")"].contains(&body[at - 1]);
            }
            [".", _, rest @ ..] | ["-", ">", _, rest @ ..] => rest,
            ["=", "=", ..] => return false,
            ["=", ..]
            | ["+", "+", ..]
            | ["-", "-", ..]
            | ["<", "<", "=", ..]
            | [">", ">", "=", ..] => return true,
            ["+" | "-" | "*" | "/" | "%" | "&" | "|" | "^", "=", ..] => return true,
            _ => return matches!(body[..at], [.., "+", "+"] | [.., "-", "-"]),
        };
    }
}

/// Whether the variable at `at` is handed to something that could set it.
fn is_lent(body: &[&str], at: usize, is_passed_whole: bool) -> bool {
    let statement =
        body[..at].rsplit(|word| [";", "{", "}"].contains(word)).next().unwrap_or_default();
    let is_last = body.get(at + 1).is_some_and(|next| [",", ")", ";", "+"].contains(next));
    match statement {
        [.., "(" | "," | "=" | ")", "&"] => true,
        [.., ">", ">"] => statement.contains(&"cin"),
        [.., "(" | "," | "=" | ":"] => {
            is_passed_whole
                && is_last
                && !statement.iter().any(|word| word.ends_with("printf") || *word == "sizeof")
        }
        _ => false,
    }
}

impl<'a> Global<'a> {
    /// The number that `main` always gives it before it calls anything, if nothing else sets it.
    /// It is an error if the program sets it in any other way.
    pub(super) fn value(&self, entry: &Function, source: &Source) -> Outcome<Option<&'a str>> {
        let Some(setter) = self.setters.first() else { return Ok(None) };
        let body = setter.body;
        let places =
            setter.uses(self.name).filter(|&at| is_assigned(body, at) || is_lent(body, at, false));
        if let ([at], 1, "main") =
            (&places.collect::<Vec<_>>()[..], self.setters.len(), setter.signature.name)
            && let (before @ [.., ";" | "{" | "}"], [_, "=", number, ";", ..]) = body.split_at(*at)
            && number.starts_with(|c: char| c.is_ascii_digit())
            && before.iter().map(|&x| i32::from(x == "{") - i32::from(x == "}")).sum::<i32>() == 1
            && source.functions.iter().all(|own| !before.contains(&own.signature.name))
        {
            return Ok(Some(number));
        }
        Err(Fault::new(format!(
            "{} reads the global variable {}, which {} sets, but the rest of the program is not run. \
             Set it in its declaration or in {0} instead, or give a plain number with the key param.{}=VALUE",
            quoted(entry.signature.name),
            quoted(self.name),
            quoted(setter.signature.name),
            self.name
        )))
    }
}
