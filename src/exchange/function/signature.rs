//! What the languages of software share: which function is the multiplier, and what it is passed.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::data::file;
use crate::exchange::fault::{Fault, Outcome, listed, quoted};
use crate::exchange::reader::choices::{Choices, PARAMETER_KEY};
use crate::exchange::reader::loaded::{Loaded, choose, says, stem};
use crate::exchange::reader::project::{self, Project};
use crate::exchange::reader::words::names_in;

pub(crate) const KEYS: &[&str] = &["signed", "function", "bits", "bits_b", "shift", PARAMETER_KEY];

/// Parts of the names of functions that use a multiplier, and are not one.
const USERS: &str = "test bench eval error metric compar check verif print show plot save write \
    conv filter image matri matmul sweep simul analy";

pub(super) struct Signature<'a> {
    pub(super) name: &'a str,
    /// Each with whether it has a default. The first two are the operands.
    pub(super) parameters: Vec<(&'a str, bool)>,
    /// The words of its body.
    pub(super) mentions: HashSet<&'a str>,
}

/// Loads the function that was asked for; or else the file's namesake, or one that no other calls.
/// `load` gets its place among `functions`.
pub(super) fn choose_function(
    functions: &[&Signature],
    path: &Path,
    choices: &Choices,
    mut load: impl FnMut(usize) -> Outcome<Loaded>,
) -> Outcome<Loaded> {
    let can_be =
        |own: &&&Signature| own.parameters.len() >= 2 && !["main", "sc_main"].contains(&own.name);
    let mut all: Vec<_> = functions.iter().filter(can_be).map(|own| own.name).collect();
    all.dedup();
    let mut load = |name: &str| {
        let place =
            functions.iter().position(|own| own.name == name && can_be(&own)).ok_or_else(|| {
                let known = listed(all.iter().copied());
                Fault::new(format!(
                    "there is no function {} of two operands; there are {known}",
                    quoted(name)
                ))
            })?;
        Ok(Loaded { name: name.to_owned(), ..load(place)? })
    };
    if let Some(asked) = &choices.top {
        return load(asked);
    } else if all.is_empty() {
        return Err(Fault::no_multiplier(
            "it defines no function of two integers; put the multiplier in one",
        ));
    }
    let file_stem = stem(path);
    let is_user = |name: &str| says(name, USERS) && name != file_stem;
    let mut callers: Vec<_> =
        functions.iter().filter(can_be).filter(|own| !is_user(own.name)).collect();
    if callers.is_empty() {
        callers = functions.iter().filter(can_be).collect();
    }
    let called: HashSet<_> = callers
        .iter()
        .flat_map(|own| own.mentions.iter().filter(|word| **word != own.name))
        .collect();
    let mut roots: Vec<_> = callers.iter().map(|own| own.name).collect();
    roots.retain(|name| *name == file_stem || !called.contains(name));
    roots.dedup();
    choose(
        if roots.is_empty() { all.clone() } else { roots },
        &all,
        &file_stem,
        ["function", "function"],
        load,
    )
}

/// What the keys give to a function.
pub(super) struct Given<'a> {
    /// Each parameter after the operands, with its value if it has one.
    pub(super) arguments: Vec<(&'a str, Option<&'a str>)>,
    /// Global variables and their values.
    pub(super) variables: Vec<(&'a str, &'a str)>,
}

impl<'a> Signature<'a> {
    pub(super) fn given(
        &self,
        choices: &'a Choices,
        is_variable: impl Fn(&str) -> bool,
    ) -> Outcome<Given<'a>> {
        let extra = &self.parameters[2..];
        let keys = choices.parameters.iter().map(|(name, value)| (&name[..], &value[..]));
        let (own, variables): (Vec<_>, Vec<_>) =
            keys.partition(|(name, _)| extra.iter().any(|own| own.0 == *name));
        if let Some((name, _)) = variables.iter().find(|(name, _)| !is_variable(name)) {
            let (function, known) = (quoted(self.name), listed(extra.iter().map(|own| own.0)));
            return Err(Fault::no_multiplier(format!(
                "{function} has no further argument {}; it has {known}",
                quoted(name)
            )));
        }
        let argument =
            |&(name, has_default): &(&'a str, bool)| match own.iter().find(|own| own.0 == name) {
                None if !has_default => Err(Fault::new(format!(
                    "{} takes a further argument, {}; give it with the key param.{name}=VALUE",
                    quoted(self.name),
                    quoted(name)
                ))),
                given => Ok((name, given.map(|own| own.1))),
            };
        Ok(Given { arguments: extra.iter().map(argument).collect::<Outcome<_>>()?, variables })
    }
}

impl<'a> Given<'a> {
    /// The further arguments, for a language in which none can be skipped.
    pub(super) fn in_order(&self) -> Outcome<Vec<&'a str>> {
        let count =
            self.arguments.iter().rposition(|own| own.1.is_some()).map_or(0, |last| last + 1);
        let value = |&(name, value): &(&str, Option<&'a str>)| {
            value.ok_or_else(|| {
                Fault::new(format!(
                    "{} comes before one that is given; add the key param.{name}=VALUE",
                    quoted(name)
                ))
            })
        };
        self.arguments[..count].iter().map(value).collect()
    }
}

/// The files of the project that `text` may draw on, by their names, and those that they may.
pub(super) fn companions(
    path: &Path,
    text: &str,
    extensions: &[&str],
    project: &Project,
) -> Vec<PathBuf> {
    let mut others = project.all(path, |other| file::has_extension(other, extensions));
    others.retain(|other| other.file_name() != path.file_name());
    let (mut found, mut texts) = (Vec::new(), vec![text.to_owned()]);
    while let Some(text) = texts.pop() {
        let names: HashSet<_> = names_in(&text).collect();
        let is_named =
            |other: &mut PathBuf| names_in(&stem(other)).all(|word| names.contains(word));
        for other in others.extract_if(.., is_named) {
            texts.extend(project::read(&other));
            found.push(other);
        }
    }
    found
}
