//! As much of VHDL's grammar as it takes to find a design's files and its ports.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::data::file;
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::reader::project::{self, Project};

/// The most files in one design.
const MOST_FILES: usize = 2_000;

/// Templates name these whether or not a design uses their cells.
pub(super) const VENDOR_LIBRARIES: [&str; 8] =
    ["unisim", "unimacro", "simprim", "xilinxcorelib", "xpm", "altera", "altera_mf", "lpm"];

pub(super) struct Source {
    pub(super) path: PathBuf,
    /// The name that the user would know it by.
    pub(super) shown: String,
    /// In ASCII, since GHDL refuses some other codes even in comments.
    pub(super) text: String,
    /// The same in lower case, with comments and what strings hold blanked out.
    code: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum UnitClass {
    Entity,
    Architecture,
    Package,
    PackageBody,
    Configuration,
}

pub(super) struct Unit<'s> {
    pub(super) class: UnitClass,
    /// The entity or package that it is, or belongs to.
    pub(super) name: &'s str,
    /// The `library` and `use` clauses before it.
    pub(super) context: Vec<&'s str>,
    /// Up to the next unit.
    pub(super) words: Vec<&'s str>,
}

/// One declaration of ports or generics.
pub(super) struct Interface<'s> {
    pub(super) names: Vec<&'s str>,
    /// Without its mode and its default.
    pub(super) subtype: Vec<&'s str>,
}

/// Vendors' tools take `1ns` for `1 ns`.
fn with_times_spaced(text: &str) -> String {
    let spaced = |piece: &str| {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
        let unit = rest.trim_end_matches(|c: char| !c.is_ascii_alphabetic());
        let is_time = rest.len() < piece.len() && ["ns", "ps"].contains(&unit);
        [&piece[..piece.len() - rest.len()], rest].join(if is_time { " " } else { "" })
    };
    text.split_inclusive(|c: char| !c.is_ascii_alphanumeric() && c != '_').map(spaced).collect()
}

impl Source {
    pub(super) fn new(path: &Path, design: &Path, text: &str) -> Self {
        let text = with_times_spaced(&text.replace(|c: char| !c.is_ascii(), "?"));
        let (mut code, mut rest) = (String::new(), &text[..]);
        while !rest.is_empty() {
            let through = |from: usize, end| {
                rest[from..].find(end).map_or(rest.len(), |at| from + at + str::len(end))
            };
            let (length, is_code) = match rest.as_bytes() {
                [b'-', b'-', ..] => (through(2, "\n"), false),
                [b'/', b'*', ..] => (through(2, "*/"), false),
                [b'\'', b'"', b'\'', ..] => (3, true),
                [b'"', ..] => (through(1, "\""), false),
                _ => (1, true),
            };
            let piece;
            (piece, rest) = rest.split_at(length);
            let is_kept = |c| is_code || c == '"' && piece.starts_with('"');
            code.extend(
                piece.chars().map(|c| if is_kept(c) { c.to_ascii_lowercase() } else { ' ' }),
            );
        }
        Self { path: path.to_owned(), shown: project::shown(path, design), text, code }
    }

    pub(super) fn words(&self) -> Vec<&str> {
        let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let pieces = self.code.as_bytes().chunk_by(|x, y| is_in_word(x) && is_in_word(y));
        pieces.flat_map(str::from_utf8).filter(|word| !word.trim().is_empty()).collect()
    }

    fn offset(&self, word: &str) -> usize {
        word.as_ptr().addr() - self.code.as_ptr().addr()
    }

    pub(super) fn line_of(&self, word: &str) -> usize {
        1 + self.text[..self.offset(word)].matches('\n').count()
    }

    /// A run of its words, as the user wrote them.
    pub(super) fn spelling(&self, words: &[&str]) -> &str {
        let ends = words.first().zip(words.last());
        ends.map_or("", |(first, last)| {
            &self.text[self.offset(first)..self.offset(last) + last.len()]
        })
    }

    pub(super) fn units(&self) -> Vec<Unit<'_>> {
        let words = self.words();
        let start = |at: usize| match words[at..] {
            ["entity", name, "is", ..] => Some((at, UnitClass::Entity, name)),
            ["package", name, "is", ..] => Some((at, UnitClass::Package, name)),
            ["package", "body", name, "is", ..] => Some((at, UnitClass::PackageBody, name)),
            ["architecture", _, "of", name, "is", ..] => Some((at, UnitClass::Architecture, name)),
            ["configuration", _, "of", name, "is", ..] => {
                Some((at, UnitClass::Configuration, name))
            }
            _ => None,
        };
        let starts: Vec<_> = (0..words.len()).filter_map(start).collect();
        let ends = starts.iter().skip(1).map(|next| next.0).chain([words.len()]);
        let unit = |(&(at, class, name), end)| {
            let clauses = words[..at].split_inclusive(|word| *word == ";").rev();
            let context = clauses.take_while(|own| ["library", "use", "context"].contains(&own[0]));
            let length: usize = context.map(<[_]>::len).sum();
            Unit {
                class,
                name,
                context: words[at - length..at].to_vec(),
                words: words[at..end].to_vec(),
            }
        };
        starts.iter().zip(ends).map(unit).collect()
    }
}

impl<'s> Unit<'s> {
    /// What the brackets after `port` or `generic` hold.
    pub(super) fn clause(&self, keyword: &str) -> &[&'s str] {
        let header = self.words.split(|word| *word == "end").next().unwrap_or_default();
        let Some(at) = header.windows(2).position(|pair| pair == [keyword, "("]) else {
            return &[];
        };
        let mut depth = 1;
        let is_within = |word: &&&str| {
            depth += i32::from(**word == "(") - i32::from(**word == ")");
            depth > 0
        };
        &header[at + 2..][..header[at + 2..].iter().take_while(is_within).count()]
    }

    pub(super) fn interfaces(&self, keyword: &str) -> Vec<Interface<'s>> {
        let interface = |words: &[&'s str]| {
            let mut parts = words.split(|word| *word == ":");
            let (mut names, mut subtype) = (parts.next()?.to_vec(), parts.next()?.to_vec());
            names.retain(|word| ![",", "signal", "constant"].contains(word));
            subtype.retain(|word| !["in", "out", "inout", "buffer"].contains(word));
            Some(Interface { names, subtype })
        };
        self.clause(keyword).split(|word| *word == ";").filter_map(interface).collect()
    }

    pub(super) fn names(&self, keyword: &str) -> Vec<&'s str> {
        self.interfaces(keyword).into_iter().flat_map(|own| own.names).collect()
    }

    pub(super) fn has_output(&self) -> bool {
        self.clause("port").iter().any(|word| ["out", "buffer", "inout"].contains(word))
    }

    pub(super) fn signed_ports(&self) -> Vec<String> {
        let is_signed = |Interface { subtype, .. }: &Interface| {
            let is_negative = subtype.windows(2).any(|pair| pair == ["range", "-"]);
            subtype.contains(&"signed")
                || subtype.contains(&"sfixed")
                || subtype.contains(&"integer") && (is_negative || !subtype.contains(&"range"))
        };
        let signed = self.interfaces("port").into_iter().filter(is_signed);
        signed.flat_map(|own| own.names).map(String::from).collect()
    }
}

pub(super) fn is_own(library: &str) -> bool {
    !["ieee", "std"].contains(&library) && !VENDOR_LIBRARIES.contains(&library)
}

/// The entities and packages that `words` use.
pub(super) fn uses<'s>(words: &[&'s str]) -> impl Iterator<Item = &'s str> {
    (0..words.len()).filter_map(|at| match words[at..] {
        ["use" | "entity", library, ".", name, ..] if is_own(library) => Some(name),
        ["work", ".", name, ..] | [name, "port" | "generic", "map", ..] => Some(name),
        _ => None,
    })
}

/// How a unit is sought: by its name, or as the body of what has that name.
fn key(unit: &Unit) -> Option<String> {
    match unit.class {
        UnitClass::Entity | UnitClass::Package => Some(unit.name.into()),
        UnitClass::Architecture | UnitClass::PackageBody => Some(body_of(unit.name)),
        UnitClass::Configuration => None,
    }
}

fn body_of(name: &str) -> String {
    format!("the body of {name}")
}

fn keys(source: &Source) -> HashSet<String> {
    source.units().iter().filter_map(key).collect()
}

/// The nearest file of the project that has the unit with this key.
pub(super) fn seek(wanted: &str, design: &Path, project: &Project) -> Outcome<Option<Source>> {
    let scan = |text: &str| keys(&Source::new(Path::new(""), Path::new(""), text));
    let defines = |other: &Path| {
        file::has_extension(other, &["vhd", "vhdl"])
            && project.definitions(other, scan).contains(wanted)
    };
    let read = |other: PathBuf| {
        project::read(&other).map(|text| Source::new(&other, design, &text)).map_err(Fault::new)
    };
    let mut found = project.nearest(design, defines).into_iter().map(read);
    let Some(first) = found.next().transpose()? else { return Ok(None) };
    // A package's body or an entity's architecture counts with it.
    let own = |source: &Source| -> Vec<String> {
        let is_it = |unit: &Unit| unit.name == wanted || key(unit).as_deref() == Some(wanted);
        let units = source.units().into_iter().filter(is_it);
        // What strings hold is between their quotes, and no comment is.
        let strings = |words: &[&str]| {
            let quotes: Vec<_> = words.iter().copied().filter(|word| *word == "\"").collect();
            quotes.chunks(2).map(|pair| source.spelling(pair)).collect::<String>()
        };
        units.map(|unit| unit.words.join(" ") + &strings(&unit.words)).collect()
    };
    match found.flatten().find(|other| own(other) != own(&first)) {
        Some(other) => Err(Fault::new(format!(
            "{} is defined in {}, and differently in {}; move the one that you mean beside this file, and the other away",
            quoted(wanted),
            first.shown,
            other.shown
        ))),
        None => Ok(Some(first)),
    }
}

/// `first` and the files of its project that it needs, with the units that they were needed for.
pub(super) fn gather(
    first: Source,
    design: &Path,
    project: &Project,
) -> Outcome<(Vec<Source>, Vec<String>)> {
    let (mut known, mut parts, mut sources, mut next) = (keys(&first), Vec::new(), vec![first], 0);
    while let Some(user) = sources.get(next).filter(|_| next < MOST_FILES) {
        let mut needs: Vec<_> = uses(&user.words()).map(String::from).collect();
        needs.extend(user.units().iter().flat_map(|unit| [unit.name.into(), body_of(unit.name)]));
        for need in needs {
            if known.insert(need.clone())
                && let Some(source) = seek(&need, design, project)?
            {
                known.extend(keys(&source));
                parts.push(need);
                sources.push(source);
            }
        }
        next += 1;
    }
    Ok((sources, parts))
}
