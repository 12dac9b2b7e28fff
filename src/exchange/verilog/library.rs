//! Where a module is defined: in the file that uses it, the user's file, or their project.

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use indexmap::IndexSet;

use super::lexer::Token;
use super::outline::{Definition, Outline};
use super::parser;
use super::preprocess::{Preprocessor, are_alike};
use super::syntax::Module;
use crate::exchange::fault::{Fault, Outcome, quoted};

const PRIMITIVES: &str = include_str!("primitives.v");

/// The place of the user's file among the sheets.
pub(super) const MAIN: usize = 0;

/// The value of a VHDL generic, by name or by place.
pub(crate) type Generic<'a> = (Option<&'a str>, i64);

/// Finds an entity by its name, and gives it its generics.
pub(crate) type Entities<'a> = &'a (dyn Fn(&str, &[Generic]) -> Outcome<Option<Entity>> + Sync);

/// A VHDL entity as Verilog.
pub(crate) struct Entity {
    pub(crate) text: String,
    /// In the entity's order, which the Verilog does not keep.
    pub(crate) ports: Vec<String>,
    pub(crate) files: Vec<PathBuf>,
}

/// The sheet and the name of an entity's module, and the entity's ports.
pub(super) type Translation<'a> = ((usize, &'a str), Rc<[String]>);

pub(super) struct Library<'a> {
    /// `None` where no tool may be started.
    pub(super) entities: Option<Entities<'a>>,
    translated: HashMap<(&'a str, Vec<Generic<'a>>), Translation<'a>>,
    pub(super) texts: Preprocessor<'a>,
    sheets: Vec<Sheet<'a>>,
    /// The sheet, if any, that a search for a name has led to.
    sought: HashMap<(&'a str, Reach), Option<usize>>,
    parsed: HashMap<(usize, &'a str), Rc<Module<'a>>>,
    cells: HashMap<&'a str, Option<usize>>,
    primitives: Option<usize>,
}

/// A file with all that it includes.
struct Sheet<'a> {
    /// `None` for the user's file and for text of our own.
    path: Option<PathBuf>,
    outline: Outline<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Reach {
    /// The folder of the user's file.
    Folder,
    Project,
}

impl<'a> Library<'a> {
    pub(super) fn new(texts: Preprocessor<'a>) -> Self {
        let (sheets, sought, parsed, cells, primitives, translated) = Default::default();
        Self { entities: None, translated, texts, sheets, sought, parsed, cells, primitives }
    }

    /// Adds the user's file, which must be the first, or text of our own that has a `title`.
    pub(super) fn add(&mut self, text: &'a str, title: Option<&str>) -> Outcome<usize> {
        let outline = Outline::new(&self.texts.text(text, title)?)?;
        self.sheets.push(Sheet { path: None, outline });
        Ok(self.sheets.len() - 1)
    }

    pub(super) fn outline(&self, sheet: usize) -> &Outline<'a> {
        &self.sheets[sheet].outline
    }

    pub(super) fn definition(&self, sheet: usize, name: &str) -> Option<&Definition<'a>> {
        self.outline(sheet).definitions.get(name)
    }

    /// The sheet that defines `name`, which a line of the sheet `user` asks for.
    pub(super) fn find(
        &mut self,
        name: &'a str,
        user: usize,
        reach: Reach,
        line: usize,
    ) -> Outcome<Option<usize>> {
        let own = [user, MAIN].into_iter().find(|&sheet| self.definition(sheet, name).is_some());
        if own.is_some() {
            return Ok(own);
        }
        if !self.sought.contains_key(&(name, reach)) {
            let found = self.seek(name, reach, line)?;
            self.sought.insert((name, reach), found);
        }
        Ok(self.sought[&(name, reach)])
    }

    /// The sheet of a cell of the user's Liberty files.
    pub(super) fn given_cell(&mut self, name: &'a str) -> Outcome<Option<usize>> {
        if !self.cells.contains_key(name) {
            let text = self.texts.project.cell(name).map_err(Fault::new)?;
            let text = text.map(|text| self.texts.keep(text));
            let sheet = text.map(|text| self.add(text, Some("a Liberty cell"))).transpose()?;
            self.cells.insert(name, sheet);
        }
        Ok(self.cells[name])
    }

    pub(super) fn entity(
        &mut self,
        name: &'a str,
        generics: Vec<Generic<'a>>,
    ) -> Outcome<Option<Translation<'a>>> {
        let key = (name, generics);
        if !self.translated.contains_key(&key)
            && let Some(find) = self.entities
            && let Some(Entity { text, ports, files }) = find(name, &key.1)?
        {
            let text = self.texts.keep(text);
            let sheet = self.add(text, Some("the netlist that GHDL made"))?;
            self.sheets[sheet].path = files.first().cloned();
            self.texts.files.extend(files);
            let mut modules = self.outline(sheet).definitions.keys().copied();
            let module = modules.find(|own| own.eq_ignore_ascii_case(name));
            self.translated
                .extend(module.map(|module| (key.clone(), ((sheet, module), ports.into()))));
        }
        Ok(self.translated.get(&key).cloned())
    }

    /// The sheet of FPGA primitives and flip-flop cells, if it has this one.
    pub(super) fn primitive(&mut self, name: &str) -> Outcome<Option<usize>> {
        if self.primitives.is_none() {
            self.primitives = Some(self.add(PRIMITIVES, Some("a built-in cell"))?);
        }
        Ok(self.primitives.filter(|&sheet| self.definition(sheet, name).is_some()))
    }

    fn seek(&mut self, name: &str, reach: Reach, line: usize) -> Outcome<Option<usize>> {
        let Preprocessor { project, design, .. } = self.texts;
        let paths = match reach {
            Reach::Folder => project.beside(design, |path| self.texts.defines(path, name)),
            Reach::Project => project.nearest(design, |path| self.texts.defines(path, name)),
        };
        let (mut found, mut trouble) = (Vec::new(), None);
        for path in paths {
            match self.sheet_of(&path, line) {
                Ok(sheet) => {
                    let tokens = self.definition(sheet, name).map(|own| Rc::clone(&own.tokens));
                    found.extend(tokens.map(|tokens| (path, sheet, tokens)));
                }
                Err(fault) => trouble = trouble.or(Some(fault)),
            }
        }
        let Some((first, sheet, tokens)) = found.first() else {
            return trouble.map_or(Ok(None), Err);
        };
        match found.iter().find(|other| !are_alike(&other.2, tokens)) {
            Some((other, ..)) => {
                Err(self.texts.ambiguous(&format!("module {}", quoted(name)), [first, other], line))
            }
            None => Ok(Some(*sheet)),
        }
    }

    fn sheet_of(&mut self, path: &PathBuf, line: usize) -> Outcome<usize> {
        if let Some(known) = self.sheets.iter().position(|own| own.path.as_ref() == Some(path)) {
            return Ok(known);
        }
        let outline = Outline::new(&self.texts.file(path, line)?)?;
        self.sheets.push(Sheet { path: Some(path.clone()), outline });
        Ok(self.sheets.len() - 1)
    }

    /// `top`, and all that it seems to use, for when it cannot be elaborated.
    pub(super) fn closure(&mut self, top: &'a str) -> Vec<(usize, &'a str)> {
        let (mut used, mut next) = (IndexSet::from([(MAIN, top)]), 0);
        while let Some(&(sheet, name)) = used.get_index(next) {
            let names: IndexSet<_> = self.outline(sheet).definitions[name].mentions().collect();
            for name in names {
                let found = self.find(name, sheet, Reach::Project, 0).ok().flatten();
                used.extend(found.map(|sheet| (sheet, name)));
            }
            next += 1;
        }
        used.into_iter().collect()
    }

    /// Names the files, if any, that were found for modules in use.
    pub(super) fn found_note(
        &self,
        used: impl Iterator<Item = (usize, &'a str)>,
    ) -> Option<String> {
        let paths: IndexSet<_> =
            used.filter_map(|(sheet, _)| self.sheets[sheet].path.as_ref()).collect();
        let names: Vec<_> = paths.into_iter().map(|path| self.texts.shown(path)).collect();
        (!names.is_empty())
            .then(|| format!("its other modules are taken from {}", names.join(", ")))
    }

    /// The tree of a definition; or with no name, of what stands outside them all.
    pub(super) fn module(&mut self, sheet: usize, name: &'a str) -> Outcome<Rc<Module<'a>>> {
        if !self.parsed.contains_key(&(sheet, name)) {
            let module = match self.definition(sheet, name) {
                Some(Definition { tokens, rival: Some(rival) }) => {
                    let first = self.texts.lines.place(tokens[0].line);
                    let cause = format!(
                        "module {} is defined twice, here and on {first}; remove one",
                        quoted(name)
                    );
                    return Err(Fault::at(*rival, cause));
                }
                Some(definition) => parser::module(&definition.tokens)?,
                None => {
                    let shared = &self.outline(sheet).shared;
                    let end = shared.last().map(|last| Token { text: "end", ..*last });
                    parser::items(&shared.iter().copied().chain(end).collect::<Vec<_>>())?
                }
            };
            self.parsed.insert((sheet, name), module.into());
        }
        Ok(Rc::clone(&self.parsed[&(sheet, name)]))
    }
}
