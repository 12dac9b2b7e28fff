//! Liberty's syntax: nested groups that hold attributes.

use crate::data::text::quoted;

/// The groups that are kept. The others, such as noise and current models, are most of a file.
const KEPT: &str = "library operating_conditions lu_table_template power_lut_template cell ff latch \
    statetable bus bundle pin timing cell_rise cell_fall rise_transition fall_transition \
    rise_constraint fall_constraint internal_power rise_power fall_power power";

const MOST_DEPTH: usize = 32;

/// The line, and what is wrong there.
pub(super) type Flaw = (usize, String);

/// `kind (names) { ... }`
#[derive(Default)]
pub(super) struct Group {
    pub(super) kind: &'static str,
    pub(super) names: Vec<String>,
    /// `key : value` and `key (values)`, with the values joined by commas.
    attributes: Vec<(String, String)>,
    groups: Vec<Group>,
}

impl Group {
    /// The groups of a file, within one that has no kind.
    pub(super) fn parse(text: &str) -> Result<Self, Flaw> {
        let mut parser = Parser { rest: text };
        let line = |rest: &str| 1 + text[..text.len() - rest.len()].matches('\n').count();
        parser.body(0).map_err(|cause| (line(parser.rest), cause))
    }

    pub(super) fn name(&self) -> &str {
        self.names.first().map_or("", String::as_str)
    }

    pub(super) fn get(&self, key: &str) -> Option<&str> {
        self.attributes.iter().rfind(|(own, _)| own == key).map(|(_, value)| value.as_str())
    }

    pub(super) fn number(&self, key: &str) -> Option<f64> {
        self.numbers(key)?.first().copied()
    }

    pub(super) fn numbers(&self, key: &str) -> Option<Vec<f64>> {
        let words = self.get(key)?.split(|c: char| c == ',' || c == '\\' || c.is_whitespace());
        let finite = |word: &str| word.parse().ok().filter(|x: &f64| x.is_finite());
        words.filter(|word| !word.is_empty()).map(finite).collect()
    }

    pub(super) fn groups(&self, kind: &str) -> impl Iterator<Item = &Self> + Clone {
        self.groups.iter().filter(move |group| group.kind == kind)
    }

    pub(super) fn into_groups(self, kind: &str) -> impl Iterator<Item = Self> {
        self.groups.into_iter().filter(move |group| group.kind == kind)
    }
}

struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    /// The statements up to a closing brace, or at depth 0 up to the end.
    fn body(&mut self, depth: usize) -> Result<Group, String> {
        if depth > MOST_DEPTH {
            return Err(format!("groups lie more than {MOST_DEPTH} deep"));
        }
        let mut group = Group::default();
        loop {
            while self.take(';')? {}
            if depth == 0 && self.rest.is_empty() || depth > 0 && self.take('}')? {
                return Ok(group);
            }
            let key = self.word(|c| !c.is_alphanumeric() && c != '_', "a name")?;
            if self.take(':')? {
                let value = self.word(|c| matches!(c, ';' | '\n' | '}'), "a value")?;
                group.attributes.push((key.into(), value.into()));
            } else if self.take('(')? {
                let mut values = Vec::new();
                while !self.take(')')? {
                    if !self.take(',')? {
                        values.push(self.word(|c| ",)\n;{}".contains(c), "a value or ')'")?);
                    }
                }
                if !self.take('{')? {
                    group.attributes.push((key.into(), values.join(",")));
                    continue;
                }
                let body = self.body(depth + 1)?;
                let names = values.into_iter().map(String::from).collect();
                let kind = KEPT.split(' ').find(|kind| *kind == key);
                group.groups.extend(kind.map(|kind| Group { kind, names, ..body }));
            } else {
                return Err(self.expected(&format!("':' or '(' after {}", quoted(key, 40))));
            }
        }
    }

    /// A string without its quotes, or bare text up to a comment or a character that `ends` it.
    fn word(&mut self, ends: fn(char) -> bool, what: &str) -> Result<&'a str, String> {
        if self.take('"')? {
            let mut quotes = self.rest.match_indices('"').map(|(at, _)| at);
            let end = quotes.find(|&at| !self.rest[..at].ends_with('\\'));
            let (word, rest) = self.rest.split_at(end.ok_or("a string is never closed")?);
            self.rest = &rest[1..];
            return Ok(word);
        }
        let is_comment = |at: usize| matches!(self.rest.get(at..at + 2), Some("/*" | "//"));
        let end = self.rest.char_indices().find(|&(at, c)| ends(c) || c == '/' && is_comment(at));
        let word = &self.rest[..end.map_or(self.rest.len(), |(at, _)| at)];
        if word.is_empty() {
            return Err(self.expected(what));
        }
        self.rest = &self.rest[word.len()..];
        Ok(word.trim_end())
    }

    /// Passes blanks and comments, and then `symbol` if it comes next.
    fn take(&mut self, symbol: char) -> Result<bool, String> {
        loop {
            self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\\');
            if let Some(comment) = self.rest.strip_prefix("/*") {
                self.rest = comment.split_once("*/").ok_or("a comment is never closed")?.1;
            } else if self.rest.starts_with("//") {
                self.rest = self.rest.split_once('\n').unwrap_or_default().1;
            } else {
                return Ok(self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some());
            }
        }
    }

    fn expected(&self, what: &str) -> String {
        match self.rest.lines().next() {
            Some(line) => format!("not Liberty: expected {what}, not {}", quoted(line, 40)),
            None => "the file ends in the middle of a group".into(),
        }
    }
}
