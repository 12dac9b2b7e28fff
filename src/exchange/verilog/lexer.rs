//! Verilog text to tokens. Anything unknown becomes a symbol, for the parser to refuse by name.

use crate::exchange::fault::{Fault, Outcome};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    /// A keyword, a system function, or a name, with its package if it is written with one.
    Word,
    /// A name written after a backslash, which is never a keyword.
    Escaped,
    /// Decimal digits: a number, or the size of one.
    Digits,
    /// A number with a fraction, an exponent or a unit of time.
    Real,
    /// The part of a number from its apostrophe on.
    Based,
    /// A directive or macro that needs a preprocessor.
    Directive,
    /// With its quotes.
    Text,
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: TokenKind,
    pub(super) text: &'a str,
    pub(super) line: usize,
}

/// The most tokens in a design, with its includes and macros, which bounds the memory that it takes.
pub(super) const MOST_TOKENS: usize = 4_000_000;

/// Directives that change nothing here.
const IDLE: &str = "resetall celldefine endcelldefine end_keywords nounconnected_drive protect \
    endprotect suppress_faults nosuppress_faults enable_portfaults disable_portfaults";

/// Longer ones come first.
const OPERATORS: [&str; 22] = [
    "==?", "!=?", "<<<", ">>>", "===", "!==", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "~&",
    "~|", "~^", "^~", "**", "+:", "-:", "::",
];

impl Token<'_> {
    /// Whether this is the keyword or symbol `text`.
    pub(super) fn is(&self, text: &str) -> bool {
        self.kind != TokenKind::Escaped && self.text == text
    }

    pub(super) fn is_name(&self) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::Escaped)
    }

    /// Whether `next` follows with no space between.
    pub(super) fn touches(&self, next: &Self) -> bool {
        self.text.as_bytes().as_ptr_range().end == next.text.as_ptr()
    }
}

/// The package of a name such as `sizes::N`, and the name within it.
pub(super) fn in_package(name: &str) -> Option<(&str, &str)> {
    name.split_once("::").map(|(package, name)| (package.trim(), name.trim()))
}

/// The tokens of text whose first line has the number `line`.
pub(super) fn tokens(mut text: &str, mut line: usize) -> Outcome<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    while !text.is_empty() {
        let (kind, length) = next(text).map_err(|cause| Fault::at(line, cause))?;
        let (piece, rest) = text.split_at(length);
        match kind {
            Some(TokenKind::Escaped) => {
                tokens.push(Token { kind: TokenKind::Escaped, text: &piece[1..], line })
            }
            Some(kind) => tokens.push(Token { kind, text: piece, line }),
            None => {}
        }
        if tokens.len() > MOST_TOKENS {
            return Err(Fault::at(
                line,
                format!("the file is over the limit of {MOST_TOKENS} tokens"),
            ));
        }
        line += piece.bytes().filter(|&byte| byte == b'\n').count();
        text = rest;
    }
    Ok(tokens)
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$'
}

/// The kind and length of the first token. Space, comments and attributes have no kind.
fn next(text: &str) -> Result<(Option<TokenKind>, usize), &'static str> {
    let span = |from: usize, holds: fn(char) -> bool| {
        text[from..].find(|c| !holds(c)).map_or(text.len(), |length| from + length)
    };
    let through = |end: &str, cause| text[2..].find(end).map(|at| (None, at + 4)).ok_or(cause);
    let first = text.chars().next().unwrap_or_default();
    Ok(match first {
        _ if first.is_whitespace() => (None, span(0, char::is_whitespace)),
        '/' if text.starts_with("//") => (None, span(0, |c| c != '\n')),
        '/' if text.starts_with("/*") => through("*/", "a comment is never closed")?,
        '(' if text.starts_with("(*") && !text[2..].trim_start().starts_with(')') => {
            through("*)", "an attribute is never closed")?
        }
        '0'..='9' => {
            let digits = span(0, |c| c.is_ascii_digit() || c == '_');
            match span(digits, |c| c.is_ascii_alphanumeric() || c == '.') {
                end if end > digits => (Some(TokenKind::Real), end),
                _ => (Some(TokenKind::Digits), digits),
            }
        }
        _ if is_in_word(first) => {
            let mut end = span(0, is_in_word);
            let colons = span(end, char::is_whitespace);
            if text[colons..].starts_with("::") {
                let name = span(colons + 2, char::is_whitespace);
                end = if text[name..].starts_with('*') { name + 1 } else { span(name, is_in_word) };
            }
            (Some(TokenKind::Word), end)
        }
        '\\' => (Some(TokenKind::Escaped), span(1, |c| !c.is_whitespace())),
        '\'' => {
            let base = 1 + usize::from(text[1..].starts_with(['s', 'S']));
            if text[base..].starts_with(['b', 'o', 'd', 'h', 'B', 'O', 'D', 'H']) {
                let digits = span(base + 1, |c| c == ' ' || c == '\t');
                // A decimal is all digits or none, so a `?` after one is an operator.
                let decimal = span(digits, |c| c.is_ascii_digit() || c == '_');
                let end = match text[base..].starts_with(['d', 'D']) && decimal > digits {
                    true if text[decimal..].starts_with('?') => decimal,
                    _ => span(digits, |c| c.is_ascii_hexdigit() || "xXzZ?_".contains(c)),
                };
                (Some(TokenKind::Based), end)
            } else if text[1..].starts_with(['0', '1', 'x', 'X', 'z', 'Z']) {
                (Some(TokenKind::Based), 2)
            } else {
                (Some(TokenKind::Symbol), 1)
            }
        }
        '"' => {
            let mut is_escaped = false;
            let ends = |c| {
                !std::mem::replace(&mut is_escaped, false) && {
                    is_escaped = c == '\\';
                    c == '"'
                }
            };
            (Some(TokenKind::Text), 2 + text[1..].find(ends).ok_or("a string is never closed")?)
        }
        '`' if text.starts_with("``") => (Some(TokenKind::Symbol), 2),
        '`' if text.starts_with("`\"") => (None, 1),
        '`' => match &text[1..span(1, is_in_word)] {
            "timescale" => (None, timescale_length(text)),
            "default_nettype" | "unconnected_drive" => {
                (None, span(span(span(1, is_in_word), char::is_whitespace), is_in_word))
            }
            "pragma" | "line" | "begin_keywords" => (None, span(0, |c| c != '\n')),
            name if name.starts_with("delay_mode_") || IDLE.split(' ').any(|idle| idle == name) => {
                (None, span(1, is_in_word))
            }
            _ => (Some(TokenKind::Directive), span(1, is_in_word)),
        },
        _ => {
            let operator = OPERATORS.iter().find(|operator| text.starts_with(**operator));
            (Some(TokenKind::Symbol), operator.map_or(first.len_utf8(), |operator| operator.len()))
        }
    })
}

/// The directive ends with its second unit, as in `1 ns / 10 ps`, and more may follow on its line.
fn timescale_length(text: &str) -> usize {
    const NAME: usize = "`timescale".len();
    let rest = text[NAME..].lines().next().unwrap_or_default();
    NAME + rest.match_indices('s').nth(1).map_or(rest.len(), |(at, _)| at + 1)
}
