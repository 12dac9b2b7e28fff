//! The designs that one spec names.

use std::path::{Path, PathBuf};

use super::width::Width;
use crate::data::source::Array;
use crate::error::{Error, ErrorKind, Result};
use crate::exchange;
use crate::multiplier::{
    Candidate, Design, Family, Keys, Kind, SHELL_KEYS, Spec, every_family, parse_flag, with_key,
};

impl Design {
    /// The one multiplier that `spec` names, such as `drum:k=4` or `mine.v`.
    ///
    /// `bits` is the width of a built-in design whose spec gives none; a file has its own.
    pub fn parse(spec: &str, bits: u32) -> Result<Self> {
        Self::at(spec, Width::square(bits))
    }

    /// The multiplier in a file, of any kind that `--mult` takes. Keys need [`Self::parse`].
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::only(&path.display().to_string(), exchange::candidates(path, &Keys::new(), &[])?)
    }

    /// The multiplier whose products are in `table`, with a row for each `a`.
    ///
    /// `keys` are as for a table in a file, such as `signed=1,swap=1`, and may be empty.
    pub fn from_table(table: &Array, keys: &str) -> Result<Self> {
        let (name, bytes) = (&table.name, table.to_npy());
        let spec = Spec::parse(&format!("table:{keys}")).map_err(|error| error.about(name))?;
        let open = |keys: &Keys| Ok(vec![exchange::in_memory(name, "npy", &bytes, keys)]);
        Self::only(name, each_combination(name, &spec, &open)?)
    }

    /// The multiplier in Verilog that needs no other file, such as the winner of a search.
    pub fn from_verilog(name: &str, text: &str) -> Result<Self> {
        exchange::in_memory(name, "v", text.as_bytes(), &Keys::new()).design
    }

    pub(crate) fn at(spec: &str, width: Width) -> Result<Self> {
        Self::only(spec, candidates(spec, width, &[])?)
    }

    fn only(spec: &str, mut candidates: Vec<Candidate>) -> Result<Self> {
        // A project's folder may hold one multiplier among other files.
        if candidates.iter().any(|own| own.design.as_ref().is_ok_and(|x| !x.source.is_empty())) {
            candidates.retain(|own| own.design.is_ok() || !own.optional);
        }
        match <[Candidate; 1]>::try_from(candidates) {
            Ok([only]) => only.design,
            Err(many) => Err(Error::usage(format!(
                "{spec}: names {} multipliers, where one is needed",
                many.len()
            ))),
        }
    }

    /// Every multiplier that `spec` names, such as `drum:k=3..6`, `all` or a folder.
    ///
    /// Each is the design, or the reason why it cannot be built or read.
    pub fn expand(spec: &str, bits: u32) -> Result<Vec<Result<Self>>> {
        Ok(candidates(spec, Width::square(bits), &[])?
            .into_iter()
            .map(|candidate| candidate.design)
            .collect())
    }
}

/// Expands one spec. The error is for a spec that is wrong at any width.
/// A netlist may use the cells of the `liberty` files.
pub(super) fn candidates(text: &str, width: Width, liberty: &[PathBuf]) -> Result<Vec<Candidate>> {
    let spec = if Path::new(text).exists() { Spec::plain(text) } else { Spec::parse(text)? };
    each_combination(text, &spec, &|keys| of_subject(&spec, width, keys, liberty))
}

/// What `open` makes of each combination of keys. Any design takes `swap` and `name`.
fn each_combination(
    text: &str,
    spec: &Spec,
    open: &dyn Fn(&Keys) -> Result<Vec<Candidate>>,
) -> Result<Vec<Candidate>> {
    let mut all = Vec::new();
    for keys in &spec.combinations {
        let (mut own, mut telling) = (keys.clone(), keys.clone());
        let mut take = |wanted: &str| own.extract_if(.., |(key, _)| key == wanted).next();
        let (swap, name) = (take("swap"), take("name"));
        telling.retain(|pair| !spec.combinations.iter().all(|other| other.contains(pair)));
        let swap = swap.map_or(Ok(false), |(key, value)| parse_flag(&key, &value));
        let swap = swap.map_err(|error| error.about(text))?;
        let found = open(&own)?;
        let are_many = found.iter().filter(|candidate| candidate.design.is_ok()).count() > 1;
        if name.as_ref().is_some_and(|(_, name)| are_many || name.contains(char::is_control)) {
            return Err(Error::usage("name= takes one line of text, for one design").about(text));
        }
        for mut candidate in found {
            if swap {
                candidate.name = with_key(&candidate.name, "swap", 1);
                candidate.design = candidate.design.map(Design::swapped);
            }
            if let Some((_, name)) = &name {
                candidate.design = candidate.design.map(|design| design.called(name, &telling));
            }
            all.push(candidate);
        }
    }
    Ok(all)
}

/// The file or folder that `spec` names, unless it is built in.
pub(crate) fn file_of(spec: &str) -> Option<PathBuf> {
    let subject =
        if Path::new(spec).exists() { spec.into() } else { Spec::parse(spec).ok()?.subject };
    built_in_name(&subject).is_none().then(|| subject.into())
}

fn names() -> impl Iterator<Item = &'static str> {
    every_family().map(|family| family.name).chain(["all"])
}

/// A name takes any letter case, unless a file is called just so.
fn built_in_name(subject: &str) -> Option<&'static str> {
    let name = names().find(|name| name.eq_ignore_ascii_case(subject))?;
    (name == subject || !Path::new(subject).exists()).then_some(name)
}

fn of_subject(
    spec: &Spec,
    width: Width,
    keys: &Keys,
    liberty: &[PathBuf],
) -> Result<Vec<Candidate>> {
    let subject = built_in_name(&spec.subject).unwrap_or(&spec.subject);
    if subject == "all" {
        let known = || ["bits", "bits_b", "swap"].into_iter().chain(SHELL_KEYS);
        if let Some((key, _)) = keys.iter().find(|(key, _)| !known().any(|known| known == key)) {
            return Err(Error::unknown("key", key, known()).about(subject));
        }
        let has_format = keys.iter().any(|(key, _)| key == "format");
        let families = every_family().filter(|family| has_format || family.kind != Kind::Float);
        return Ok(families.map(|family| built_in(family, width, keys, true)).collect());
    }
    if let Some(family) = every_family().find(|family| family.name == subject) {
        family.check_keys(keys).map_err(|error| error.about(subject))?;
        return Ok(vec![built_in(family, width, keys, spec.has_range)]);
    }
    let path = Path::new(subject);
    if path.exists() || subject.contains(['/', '\\', '.']) {
        return exchange::candidates(path, keys, liberty);
    }
    Err(match subject.split_once(':').filter(|(name, _)| built_in_name(name).is_some()) {
        Some((name, rest)) => Error::usage(format!(
            "{subject}: expected key=value, found '{rest}'; `dspbench list {name}` shows the keys"
        )),
        None => Error::usage(format!(
            "{} (`dspbench list` shows them all)",
            Error::unknown("multiplier", subject, names())
        )),
    })
}

/// A design that is `one_of_many` is optional if only the family's structure rules it out.
fn built_in(family: &Family, width: Width, keys: &Keys, one_of_many: bool) -> Candidate {
    let name = (keys.iter()).fold(family.name.to_owned(), |name, (k, v)| with_key(&name, k, v));
    let has_own_width = keys.iter().any(|(key, _)| key == "bits" || key == "bits_b");
    let design = if let Some(float) = family.float_design(keys).transpose() {
        float
    } else if has_own_width || width.bits == width.bits_b {
        family.design(width.bits, keys)
    } else {
        let keys = [keys.clone(), vec![("bits_b".into(), width.bits_b.to_string())]].concat();
        family.design(width.bits, &keys)
    };
    let design = design.map_err(|error| error.about(&name));
    let is_wrong = design.as_ref().is_err_and(|error| error.kind() == ErrorKind::Usage);
    Candidate { name, design, optional: one_of_many && !is_wrong }
}
