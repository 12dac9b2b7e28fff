//! A MATLAB program's statements, and what its function needs of the script, which is not run.

use std::collections::HashSet;

use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::reader::words::names_in;

/// A function, or a script, which has no name.
struct Part<'a> {
    name: &'a str,
    statements: Vec<&'a str>,
}

/// The parts of a program that a function calls on, and the rest.
pub(super) struct Program<'a> {
    entry: &'a str,
    inner: Vec<Part<'a>>,
    outer: Vec<Part<'a>>,
}

/// A line without its comment.
pub(super) fn code(line: &str) -> &str {
    line.split(['%', '#']).next().unwrap_or_default().trim()
}

/// The name of the function that `line` starts.
pub(super) fn function_name(line: &str) -> Option<&str> {
    let heading =
        code(line).strip_prefix("function").filter(|rest| rest.starts_with([' ', '\t', '[']))?;
    names_in(heading.split('(').next()?).last()
}

fn mentions(statement: &str, name: &str) -> bool {
    names_in(statement).any(|word| word == name)
}

/// What is assigned, if `statement` assigns to `name` or a part of it.
fn assigned<'a>(statement: &'a str, name: &str) -> Option<&'a str> {
    let (target, value) = statement.split_once('=')?;
    let first = names_in(target).find(|word| *word != "for");
    (first == Some(name) && !value.starts_with('=')).then(|| value.trim())
}

impl<'a> Part<'a> {
    fn declared(&self, keyword: &'a str) -> impl Iterator<Item = &'a str> {
        let lists = self.statements.iter().filter_map(move |own| own.strip_prefix(keyword));
        lists.flat_map(|list| names_in(list.split('=').next().unwrap_or(list)))
    }

    /// The statements that use the global `name`.
    fn uses(&self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let is_global = self.declared("global ").any(|own| own == name);
        let statements = self.statements.iter().copied();
        statements
            .filter(move |own| is_global && mentions(own, name) && !own.starts_with("global "))
    }

    fn calls(&self, name: &str) -> bool {
        self.statements.iter().any(|own| mentions(own, name))
    }
}

impl<'a> Program<'a> {
    pub(super) fn new(entry: &'a str, texts: impl Iterator<Item = &'a str>) -> Self {
        let mut outer = Vec::new();
        for text in texts {
            let mut part = Part { name: "", statements: Vec::new() };
            for line in text.lines() {
                match function_name(line) {
                    Some(name) => outer
                        .push(std::mem::replace(&mut part, Part { name, statements: Vec::new() })),
                    None => part.statements.extend(code(line).split(';').flat_map(statements)),
                }
            }
            outer.push(part);
        }
        let mut inner: Vec<_> = outer.extract_if(.., |own| own.name == entry).collect();
        while let Some(at) = outer.iter().position(|own| inner.iter().any(|x| x.calls(own.name))) {
            inner.push(outer.remove(at));
        }
        Self { entry, inner, outer }
    }

    pub(super) fn globals(&self) -> Vec<&'a str> {
        let mut seen = HashSet::new();
        self.inner
            .iter()
            .flat_map(|own| own.declared("global "))
            .filter(|name| seen.insert(*name))
            .collect()
    }

    /// The number that the script gives to a global, if the function needs one and nothing else
    /// sets it. It is an error if the value comes from outside in any other way.
    pub(super) fn value(&self, name: &'a str) -> Outcome<Option<&'a str>> {
        let sets_first = |own: &Part| {
            own.uses(name)
                .next()
                .and_then(|first| assigned(first, name))
                .is_some_and(|value| !mentions(value, name))
        };
        let is_configured =
            |own: &&Part| own.name != self.entry && self.outer.iter().any(|x| x.calls(own.name));
        let inner = || self.inner.iter().flat_map(|own| own.uses(name));
        let outer: Vec<_> = (self.outer.iter().chain(self.inner.iter().filter(is_configured)))
            .flat_map(|part| {
                part.uses(name).filter_map(move |own| Some((part, assigned(own, name)?)))
            })
            .collect();
        if self.inner.iter().filter(|own| !is_configured(own)).any(sets_first)
            || inner().all(|own| assigned(own, name).is_some())
            || outer.is_empty() && inner().any(|own| assigned(own, name).is_some())
        {
            return Ok(None);
        }
        let is_straight = |script: &Part| {
            let mut before =
                script.statements.iter().take_while(|own| assigned(own, name).is_none());
            let turns = ["if", "for", "while", "switch", self.entry];
            !before.any(|own| turns.iter().any(|word| mentions(own, word)))
        };
        match outer[..] {
            [(part, value)]
                if part.name.is_empty() && value.parse::<f64>().is_ok() && is_straight(part) =>
            {
                Ok(Some(value))
            }
            _ => Err(Fault::new(format!(
                "{} reads the global variable {}, but what sets it is not run. \
                 Set it in {0} instead, or give a plain number with the key param.{name}=VALUE",
                quoted(self.entry),
                quoted(name)
            ))),
        }
    }

    /// Refuses a function whose helper keeps a value that the script may have given it.
    pub(super) fn check_helpers(&self) -> Outcome<()> {
        for helper in self.inner.iter() {
            let is_configured =
                helper.name != self.entry && self.outer.iter().any(|own| own.calls(helper.name));
            let kept = helper.declared("persistent ").next().filter(|_| is_configured);
            if let Some(name) = kept.or(Some("getappdata").filter(|name| helper.calls(name))) {
                return Err(Fault::new(format!(
                    "{} depends on {} in {}, but what sets that is not run; make it an argument",
                    quoted(self.entry),
                    quoted(name),
                    quoted(helper.name)
                )));
            }
        }
        Ok(())
    }
}

/// Commas part statements too, but not within brackets.
fn statements(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let parts = text.split(move |c| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        c == ',' && depth == 0
    });
    parts.map(str::trim).filter(|own| !own.is_empty())
}
