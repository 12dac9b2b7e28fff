//! The place among the tokens, and what to say of one that is not expected.

use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::verilog::lexer::{Token, TokenKind};
use crate::exchange::verilog::syntax::Module;

/// The most brackets or blocks within others.
const MOST_NESTING: usize = 256;

/// Keywords of sound SystemVerilog that this reader lacks.
const FOR_YOSYS: &str = "real realtime shortreal interface modport";

/// Keywords of what a multiplier here cannot have, each list with the reason.
const REFUSED: [(&str, &str); 3] = [
    (
        "wand wor triand trior trireg bufif0 bufif1 notif0 notif1 nmos pmos cmos tran tranif0 tranif1",
        "is not supported: every net must have one driver and be 0 or 1",
    ),
    ("force release fork wait", "is for simulation only"),
    ("let alias class", "is not supported"),
];

/// The keywords that are never names. Those of SystemVerilog may be, in older files.
const RESERVED: &str = "input output inout wire reg integer assign parameter localparam signed \
    initial always begin end if else case casez casex endcase default for while function task \
    endfunction endtask generate endgenerate genvar posedge negedge";

pub(super) fn is_among(token: Token, keywords: &str) -> bool {
    token.kind == TokenKind::Word && keywords.split(' ').any(|keyword| keyword == token.text)
}

pub(super) fn is_name(token: Token) -> bool {
    token.is_name()
        && !is_among(token, RESERVED)
        && !(token.kind == TokenKind::Word && token.text.starts_with('$'))
}

/// What the statements being read belong to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    Module,
    /// An `always`, a function or a task.
    Process,
    Initial,
}

pub(super) struct Parser<'t, 'a> {
    /// Never empty: the keyword that closes the module is not consumed.
    pub(super) tokens: &'t [Token<'a>],
    pub(super) nesting: usize,
    pub(super) setting: Setting,
    pub(super) module: Module<'a>,
}

impl<'a> Parser<'_, 'a> {
    pub(super) fn peek(&self) -> Token<'a> {
        self.tokens[0]
    }

    pub(super) fn ahead(&self, places: usize) -> Token<'a> {
        self.tokens[places.min(self.tokens.len() - 1)]
    }

    /// The first place from `place` on that is past any square brackets.
    pub(super) fn past_ranges(&self, place: usize) -> usize {
        let mut depth = 0;
        let is_within = |token: &&Token| {
            depth += i32::from(token.is("["));
            let is_within = depth > 0;
            depth -= i32::from(token.is("]"));
            is_within
        };
        place + self.tokens.iter().skip(place).take_while(is_within).count()
    }

    pub(super) fn take_if(&mut self, wanted: impl FnOnce(Token) -> bool) -> Option<Token<'a>> {
        let [token, rest @ ..] = self.tokens else { return None };
        (!rest.is_empty() && wanted(*token)).then(|| {
            self.tokens = rest;
            *token
        })
    }

    pub(super) fn take_any(&mut self, texts: &[&str]) -> Option<&'a str> {
        self.take_if(|token| texts.iter().any(|text| token.is(text))).map(|token| token.text)
    }

    pub(super) fn take(&mut self, text: &str) -> bool {
        self.take_any(&[text]).is_some()
    }

    pub(super) fn expect(&mut self, text: &str) -> Outcome<()> {
        if self.take(text) { Ok(()) } else { Err(self.unexpected(&format!("'{text}'"))) }
    }

    pub(super) fn skip_through(&mut self, end: &str) -> Outcome<()> {
        while self.take_if(|token| !token.is(end)).is_some() {}
        self.expect(end)
    }

    /// Passes over round brackets and what they hold, if they come next.
    pub(super) fn skip_brackets(&mut self) -> Outcome<()> {
        let mut depth = usize::from(self.take("("));
        while depth > 0 {
            let token = self.take_if(|_| true).ok_or_else(|| self.unexpected("')'"))?;
            depth = depth + usize::from(token.is("(")) - usize::from(token.is(")"));
        }
        Ok(())
    }

    /// Delays change when a product settles, not what it is. Strengths change nothing.
    pub(super) fn skip_delay(&mut self) -> Outcome<()> {
        let strength = self.ahead(1).text.strip_suffix(['0', '1']).unwrap_or_default();
        if ["strong", "weak", "pull", "supply", "highz"].contains(&strength) {
            self.skip_brackets()?;
        }
        if self.take("#") && self.take_if(|token| !token.is("(")).is_none() {
            self.skip_brackets()?;
        }
        Ok(())
    }

    /// Whether the next token is a keyword that [`Self::unexpected`] can explain.
    pub(super) fn is_unsupported(&self) -> bool {
        is_among(self.peek(), FOR_YOSYS) || REFUSED.iter().any(|own| is_among(self.peek(), own.0))
    }

    pub(super) fn unexpected(&self, expected: &str) -> Fault {
        let token = self.peek();
        let found = quoted(token.text);
        if let Some((_, reason)) = REFUSED.iter().find(|(keywords, _)| is_among(token, keywords)) {
            Fault::at(token.line, format!("{found} {reason}"))
        } else if is_among(token, FOR_YOSYS) || token.kind == TokenKind::Real {
            Fault::beyond(token.line, found)
        } else {
            Fault::at(token.line, format!("expected {expected}, found {found}"))
        }
    }

    pub(super) fn beyond<T>(&self, construct: &str) -> Outcome<T> {
        Err(Fault::beyond(self.peek().line, construct))
    }

    pub(super) fn name(&mut self) -> Outcome<&'a str> {
        self.take_if(is_name).map(|token| token.text).ok_or_else(|| self.unexpected("a name"))
    }

    /// The name that may follow `begin` or `end`.
    pub(super) fn label(&mut self) -> Outcome<Option<&'a str>> {
        self.take(":").then(|| self.name()).transpose()
    }

    /// Items with commas between them, through the closing symbol `end`.
    pub(super) fn list<T>(
        &mut self,
        end: &str,
        mut item: impl FnMut(&mut Self) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        self.expect(end)?;
        Ok(items)
    }

    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.nesting == MOST_NESTING {
            let cause = format!("it is nested over the limit of {MOST_NESTING} deep");
            return Err(Fault::at(self.peek().line, cause));
        }
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }
}
