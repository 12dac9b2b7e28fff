//! The place among the tokens, and what to say of one that is not expected.

use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::verilog::lexer::{Kind, Token};
use crate::exchange::verilog::syntax::Module;

/// Keywords of sound, combinational Verilog and SystemVerilog that the subset lacks.
pub(super) const FOR_YOSYS: &str = "always always_comb generate genvar for if case begin function task reg \
    integer int bit byte real defparam specify typedef enum struct import assert";

/// Keywords of what a multiplier here cannot have, each list with the reason.
pub(super) const REFUSED: [(&str, &str); 3] = [
    (
        "posedge negedge always_ff always_latch",
        "makes a flip-flop or latch, but the design must be combinational",
    ),
    (
        "inout tri tri0 tri1 wand wor triand trior trireg bufif0 bufif1 notif0 notif1 nmos pmos \
         cmos tran tranif0 tranif1 pullup pulldown",
        "is not supported: every net must have one driver and be 0 or 1",
    ),
    ("force release", "is for simulation only"),
];

pub(super) fn is_among(token: Token, keywords: &str) -> bool {
    token.kind == Kind::Word && keywords.split(' ').any(|keyword| keyword == token.text)
}

pub(super) struct Parser<'t, 'a> {
    /// Never empty: `endmodule` is not consumed.
    pub(super) tokens: &'t [Token<'a>],
    pub(super) nesting: usize,
    pub(super) module: Module<'a>,
}

impl<'a> Parser<'_, 'a> {
    pub(super) fn peek(&self) -> Token<'a> {
        self.tokens[0]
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

    pub(super) fn unexpected(&self, expected: &str) -> Fault {
        let token = self.peek();
        let found = quoted(token.text);
        if let Some((_, reason)) = REFUSED.iter().find(|(keywords, _)| is_among(token, keywords)) {
            Fault::at(token.line, format!("{found} {reason}"))
        } else if is_among(token, FOR_YOSYS)
            || token.is("initial")
            || token.is("'")
            || token.is("::")
        {
            Fault::beyond(token.line, found)
        } else {
            Fault::at(token.line, format!("expected {expected}, found {found}"))
        }
    }

    pub(super) fn beyond<T>(&self, construct: &str) -> Outcome<T> {
        Err(Fault::beyond(self.peek().line, construct))
    }

    pub(super) fn name(&mut self) -> Outcome<&'a str> {
        const STRUCTURAL: &str = "input output wire assign parameter localparam signed";
        let is_name = |token: Token| match token.kind {
            Kind::Word => {
                let is_keyword =
                    is_among(token, STRUCTURAL) || is_among(token, "reg integer initial always");
                !is_keyword && !token.text.starts_with('$')
            }
            kind => kind == Kind::Escaped,
        };
        self.take_if(is_name).map(|token| token.text).ok_or_else(|| self.unexpected("a name"))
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
}
