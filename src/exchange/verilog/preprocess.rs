//! Macros, conditions and includes: files to the tokens that the parser sees.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::lexer::{self, MOST_TOKENS, Token, TokenKind};
use crate::data::file;
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::netlist::MOST_LEVELS;
use crate::exchange::reader::lines::Lines;
use crate::exchange::reader::loaded::MOST_SOURCE_BYTES;
use crate::exchange::reader::project::{self, Project};

/// The most files in one design.
const MOST_FILES: usize = 2_000;

/// Keeps the text of files for as long as their tokens live.
#[derive(Default)]
pub(super) struct Shelf(OnceCell<Box<(String, Shelf)>>);

#[derive(Default)]
struct Macro<'a> {
    /// Each with its default. `None` if the macro takes no brackets.
    parameters: Option<Vec<(&'a str, Vec<Token<'a>>)>>,
    body: Vec<Token<'a>>,
}

pub(super) struct Preprocessor<'a> {
    /// The file that the user named.
    pub(super) design: &'a Path,
    pub(super) project: &'a Project,
    pub(super) lines: Lines,
    /// The other files that have been read.
    pub(super) files: Vec<PathBuf>,
    pub(super) notes: Vec<String>,
    /// The first free place.
    shelf: &'a Shelf,
    lexed: HashMap<PathBuf, Rc<[Token<'a>]>>,
    macros: HashMap<&'a str, Rc<Macro<'a>>>,
    next_line: usize,
    bytes_read: u64,
    tokens_seen: usize,
    levels: usize,
}

/// The modules that `text` defines, and its macros with their backticks.
fn definitions(text: &str) -> HashSet<String> {
    let tokens = lexer::tokens(text, 1).unwrap_or_default();
    let defined = tokens.windows(2).filter_map(|pair| match pair[0].text {
        "`define" => Some(format!("`{}", pair[1].text)),
        "module" | "macromodule" | "primitive" | "package" => Some(pair[1].text.to_owned()),
        _ => None,
    });
    defined.collect()
}

pub(super) fn are_alike(x: &[Token], y: &[Token]) -> bool {
    x.iter().map(|token| token.text).eq(y.iter().map(|token| token.text))
}

impl<'a> Preprocessor<'a> {
    pub(super) fn new(design: &'a Path, project: &'a Project, shelf: &'a Shelf) -> Self {
        let (lines, files, notes, lexed, macros, bytes_read, tokens_seen, levels) =
            Default::default();
        Self {
            design,
            project,
            lines,
            files,
            notes,
            shelf,
            lexed,
            macros,
            next_line: 1,
            bytes_read,
            tokens_seen,
            levels,
        }
    }

    pub(super) fn keep(&mut self, text: String) -> &'a str {
        let (text, next) = &**self.shelf.0.get_or_init(|| Box::new((text, Shelf::default())));
        self.shelf = next;
        text
    }

    /// The tokens of the user's file, which comes first, or of text of our own that has a `title`.
    pub(super) fn text(&mut self, text: &'a str, title: Option<&str>) -> Outcome<Vec<Token<'a>>> {
        if title.is_some() {
            self.lines.add(self.next_line, title.map(String::from), None);
        }
        let (tokens, mut expanded) = (self.lex(text)?, Vec::new());
        self.expand(&tokens, self.design, &mut expanded).map(|()| expanded)
    }

    pub(super) fn file(&mut self, path: &Path, line: usize) -> Outcome<Vec<Token<'a>>> {
        let (tokens, mut expanded) = (self.raw(path, line)?, Vec::new());
        self.within(&tokens, path, line, &mut expanded).map(|()| expanded)
    }

    /// Whether `path` is a Verilog file that defines `name`.
    pub(super) fn defines(&self, path: &Path, name: &str) -> bool {
        file::has_extension(path, &["v", "sv", "vh", "svh"])
            && self.project.definitions(path, definitions).contains(name)
    }

    pub(super) fn shown(&self, path: &Path) -> String {
        project::shown(path, self.design)
    }

    /// The text of another file, which `line` asks for.
    pub(super) fn read(&mut self, path: &Path, line: usize) -> Outcome<String> {
        let text = project::read(path).map_err(|error| Fault::at(line, error))?;
        self.files.push(path.to_owned());
        self.bytes_read += text.len() as u64;
        if self.files.len() > MOST_FILES || self.bytes_read > MOST_SOURCE_BYTES {
            let most = MOST_SOURCE_BYTES >> 20;
            let cause = format!("the design is over the limit of {MOST_FILES} files or {most} MiB");
            return Err(Fault::at(line, cause));
        }
        Ok(text)
    }

    /// The file that a string in the file `from` names. A path from another machine finds it by name.
    pub(super) fn find(&self, name: &str, from: &Path, line: usize) -> Outcome<PathBuf> {
        let name = name.trim_matches('"').replace('\\', "/");
        let mut direct = [from, self.design].map(|file| file.with_file_name(&name)).into_iter();
        if let Some(path) = direct.find(|path| self.design.is_file() && path.is_file()) {
            return Ok(path);
        }
        let last = name.rsplit('/').next().unwrap_or_default();
        let is_it = |path: &Path| path.file_name().is_some_and(|x| x.eq_ignore_ascii_case(last));
        let found = self.project.nearest(self.design, is_it);
        let content = |path: &PathBuf| project::read(path).ok();
        match found.iter().find(|other| content(other) != content(&found[0])) {
            Some(other) => Err(self.ambiguous(&quoted(&name), [&found[0], other], line)),
            None => found.into_iter().next().ok_or_else(|| {
                let cause = format!("there is no file {}; put it beside this one", quoted(&name));
                Fault::at(line, cause)
            }),
        }
    }

    pub(super) fn ambiguous(&self, what: &str, paths: [&PathBuf; 2], line: usize) -> Fault {
        let [one, other] = paths.map(|path| self.shown(path));
        let cause = format!(
            "{what} is defined in {one}, and differently in {other}; `include the one that you mean"
        );
        Fault::at(line, cause)
    }

    fn lex(&mut self, text: &'a str) -> Outcome<Vec<Token<'a>>> {
        let first = self.next_line;
        self.next_line += 1 + text.lines().count();
        let tokens = lexer::tokens(text, first)?;
        self.count(tokens.len() / 2, first).map(|()| tokens)
    }

    fn raw(&mut self, path: &Path, line: usize) -> Outcome<Rc<[Token<'a>]>> {
        let whole = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if !self.lexed.contains_key(&whole) {
            let text = self.read(path, line)?;
            self.lines.add(self.next_line, Some(self.shown(path)), Some(1));
            let text = self.keep(text);
            let tokens = self.lex(text)?;
            self.lexed.insert(whole.clone(), tokens.into());
        }
        Ok(Rc::clone(&self.lexed[&whole]))
    }

    fn count(&mut self, tokens: usize, line: usize) -> Outcome<()> {
        self.tokens_seen += tokens;
        if self.tokens_seen > 2 * MOST_TOKENS {
            let cause = format!("with its macros, it is over the limit of {MOST_TOKENS} tokens");
            return Err(Fault::at(line, cause));
        }
        Ok(())
    }

    /// Expands a macro's body or an included file.
    fn within(
        &mut self,
        tokens: &[Token<'a>],
        path: &Path,
        line: usize,
        out: &mut Vec<Token<'a>>,
    ) -> Outcome<()> {
        if self.levels == MOST_LEVELS {
            let cause = format!(
                "a macro or an include contains itself, or is over the limit of {MOST_LEVELS} levels down"
            );
            return Err(Fault::at(line, cause));
        }
        self.count(tokens.len() + 8, line)?;
        self.levels += 1;
        let outcome = self.expand(tokens, path, out);
        self.levels -= 1;
        outcome
    }

    fn expand(
        &mut self,
        mut tokens: &[Token<'a>],
        path: &Path,
        out: &mut Vec<Token<'a>>,
    ) -> Outcome<()> {
        // For each open `ifdef: whether this branch is taken, whether any was, and its line.
        let mut conditions = Vec::<(bool, bool, usize)>::new();
        while let Some(&token) = tokens.split_off_first() {
            let is_taken = conditions.last().is_none_or(|condition| condition.0);
            if token.kind != TokenKind::Directive {
                out.extend(is_taken.then_some(token));
                continue;
            }
            let refuse = |cause| Fault::at(token.line, format!("{} {cause}", token.text));
            let mut word = || {
                let word = tokens.split_off_first().filter(|next| next.line == token.line);
                word.map(|word| word.text).ok_or_else(|| refuse("needs a name"))
            };
            match token.text {
                "`ifdef" | "`ifndef" => {
                    let holds = self.macros.contains_key(word()?) == (token.text == "`ifdef");
                    conditions.push((is_taken && holds, !is_taken || holds, token.line));
                }
                "`elsif" | "`else" => {
                    let holds = token.text == "`else" || self.macros.contains_key(word()?);
                    let (now, ever, _) =
                        conditions.last_mut().ok_or_else(|| refuse("has no `ifdef"))?;
                    (*now, *ever) = (holds && !*ever, holds || *ever);
                }
                "`endif" => drop(conditions.pop().ok_or_else(|| refuse("has no `ifdef"))?),
                "`define" => {
                    let definition = definition(token.line, &mut tokens);
                    let (name, body) = definition.ok_or_else(|| refuse("is incomplete"))?;
                    self.macros.extend(is_taken.then(|| (name, body.into())));
                }
                _ if !is_taken => {}
                "`undef" => drop(self.macros.remove(word()?)),
                "`include" => {
                    let included = self.find(word()?, path, token.line)?;
                    // Each include asks the file system, so it counts for more than its tokens.
                    self.count(200, token.line)?;
                    let raw = self.raw(&included, token.line)?;
                    self.within(&raw, &included, token.line, out)?;
                }
                _ => {
                    let body = self.substituted(token, &mut tokens)?;
                    self.within(&body, path, token.line, out)?;
                }
            }
        }
        conditions.last().map_or(Ok(()), |open| Err(Fault::at(open.2, "`ifdef has no `endif")))
    }

    /// The body of the macro `usage`, with the arguments that `rest` starts with.
    fn substituted(
        &mut self,
        usage: Token<'a>,
        rest: &mut &[Token<'a>],
    ) -> Outcome<Vec<Token<'a>>> {
        let Token { text, line, .. } = usage;
        if !self.macros.contains_key(&text[1..]) {
            self.seek(usage)?;
        }
        let definition = Rc::clone(&self.macros[&text[1..]]);
        let mut values = HashMap::new();
        if let Some(parameters) = &definition.parameters {
            let given = bracketed(rest).filter(|given| given.len() <= parameters.len());
            let cause = || format!("macro {} takes {} argument(s)", quoted(text), parameters.len());
            let given = given.ok_or_else(|| Fault::at(line, cause()))?;
            self.count(parameters.len(), line)?;
            for (place, (name, default)) in parameters.iter().enumerate() {
                let value = given.get(place).filter(|value| !value.is_empty());
                values.insert(*name, value.copied().unwrap_or(default));
            }
        }
        let mut body = Vec::new();
        let is_pasted = |x: &Token, y: &Token| x.touches(y) && (x.is("``") || y.is("``"));
        for run in definition.body.chunk_by(is_pasted) {
            let start = body.len();
            for token in run.iter().filter(|token| !token.is("``")) {
                let value = values.get(token.text).copied().unwrap_or(std::slice::from_ref(token));
                self.count(value.len(), line)?;
                if run.len() > 1
                    && let Some((right, rest)) = value.split_first()
                    && body.len() > start
                    && let Some::<Token>(left) = body.pop()
                {
                    self.count(200 + left.text.len() + right.text.len(), line)?;
                    body.extend(lexer::tokens(self.keep([left.text, right.text].concat()), line)?);
                    body.extend(rest);
                } else {
                    body.extend(value);
                }
            }
        }
        body.iter_mut().for_each(|token| token.line = line);
        Ok(body)
    }

    /// Reads the file of the project that defines a macro.
    fn seek(&mut self, Token { text, line, .. }: Token<'a>) -> Outcome<()> {
        let what = format!("macro {}", quoted(text));
        let paths = self.project.nearest(self.design, |path| self.defines(path, text));
        let mut first = None;
        for path in &paths {
            let tokens = self.raw(path, line)?;
            let is_it = |pair: &[Token]| pair[0].text == "`define" && pair[1].text == &text[1..];
            let Some(at) = tokens.windows(2).position(is_it) else { continue };
            let (_, own) = definition(tokens[at].line, &mut &tokens[at + 1..]).unwrap_or_default();
            if !are_alike(first.get_or_insert_with(|| own.body.clone()), &own.body) {
                return Err(self.ambiguous(&what, [&paths[0], path], line));
            }
        }
        if let Some(path) = paths.first() {
            // The design's own macros prevail.
            let own = self.macros.clone();
            self.count(own.len(), line)?;
            self.file(path, line)?;
            self.macros.extend(own);
            self.notes.push(format!("{what} is taken from {}", self.shown(path)));
        }
        match self.macros.contains_key(&text[1..]) {
            true => Ok(()),
            false => Err(Fault::at(
                line,
                format!("{what} is not defined; define it, or put its file beside this one"),
            )),
        }
    }
}

/// The name and meaning that follow a `define on `line`.
fn definition<'a>(mut line: usize, tokens: &mut &[Token<'a>]) -> Option<(&'a str, Macro<'a>)> {
    let mut own = Vec::new();
    while let Some(&token) = tokens.first().filter(|token| token.line == line) {
        *tokens = &tokens[1..];
        // A lone backslash carries the line on.
        if token.text.is_empty() { line += 1 } else { own.push(token) }
    }
    let (name, mut body) = own.split_first()?;
    let mut parameters = None;
    if body.first().is_some_and(|next| next.is("(") && name.touches(next)) {
        let parameter = |tokens: &[Token<'a>]| {
            let name = tokens.first().map_or("", |token| token.text);
            (name, tokens.get(2..).unwrap_or_default().to_vec())
        };
        parameters = Some(bracketed(&mut body)?.into_iter().map(parameter).collect());
    }
    Some((name.text, Macro { parameters, body: body.to_vec() }))
}

/// The items of the list in brackets that `tokens` starts with.
fn bracketed<'t, 'a>(tokens: &mut &'t [Token<'a>]) -> Option<Vec<&'t [Token<'a>]>> {
    tokens.split_off_first().filter(|token| token.is("("))?;
    let (all, mut items, mut start, mut depth) = (*tokens, Vec::new(), 0, 0);
    for (at, token) in all.iter().enumerate() {
        match token.text {
            "," | ")" if depth == 0 => {
                items.push(&all[start..at]);
                start = at + 1;
                if token.is(")") {
                    *tokens = &all[start..];
                    return Some(items);
                }
            }
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
    }
    None
}
