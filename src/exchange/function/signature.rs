//! What the languages of software share: which function is the multiplier, and what it is passed.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::arith::fixed::Format;
use crate::data::file;
use crate::exchange::fault::{Fault, Outcome, listed, quoted};
use crate::exchange::reader::choices::{Choices, PARAMETER_KEY};
use crate::exchange::reader::evoapprox;
use crate::exchange::reader::loaded::{Loaded, choose, says, stem};
use crate::exchange::reader::project::{self, Project};
use crate::exchange::reader::words::names_in;

pub(crate) const KEYS: &[&str] = &["signed", "function", "bits", "bits_b", PARAMETER_KEY];

/// The width of a function that gives none.
const USUAL_BITS: u32 = 8;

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
    // Branches of an #if may each define it.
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

impl<'a> Signature<'a> {
    /// The value, if a key gives one, of each parameter after the operands.
    pub(super) fn arguments<'c>(
        &self,
        choices: &'c Choices,
    ) -> Outcome<Vec<(&'a str, Option<&'c str>)>> {
        let extra = &self.parameters[2..];
        if let Some((name, _)) =
            choices.parameters.iter().find(|(name, _)| extra.iter().all(|own| own.0 != name))
        {
            let (function, known) = (quoted(self.name), listed(extra.iter().map(|own| own.0)));
            return Err(Fault::no_multiplier(format!(
                "{function} has no further argument {}; it has {known}",
                quoted(name)
            )));
        }
        let argument = |&(name, has_default): &(&'a str, bool)| match choices
            .parameters
            .iter()
            .find(|(own, _)| own == name)
        {
            None if !has_default => Err(Fault::new(format!(
                "{} takes a further argument, {}; give it with the key param.{name}=VALUE",
                quoted(self.name),
                quoted(name)
            ))),
            given => Ok((name, given.map(|(_, value)| &value[..]))),
        };
        extra.iter().map(argument).collect()
    }

    /// The format that EvoApproxLib's way of naming gives it or its file.
    pub(super) fn named_format(&self, path: &Path) -> Option<Format> {
        evoapprox::format_in_name(self.name).or_else(|| evoapprox::format_in_name(&stem(path)))
    }
}

/// The widths, as an unsigned format: from the keys, a name, the types, or else the usual ones.
pub(super) fn widths(
    choices: &Choices,
    [by_name, by_type]: [Option<Format>; 2],
    notes: &mut Vec<String>,
) -> Outcome<Format> {
    let own = by_name.or(by_type).unwrap_or(Format::unsigned(USUAL_BITS));
    let (bits, bits_b) =
        choices.widths().unwrap_or((own.bits, choices.bits_b.unwrap_or(own.bits_b)));
    if choices.bits.is_none() && by_name.is_none() {
        let reason = if by_type.is_some() { "as its types are" } else { "as it gives no width" };
        notes.push(format!("read as {bits}x{bits_b} bits, {reason} (bits= overrides)"));
    }
    Format::unsigned(bits).with_bits_b(bits_b).checked().map_err(Fault::new)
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
