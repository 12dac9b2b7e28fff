//! The modules of a file, found without parsing them, so that those not in use may hold anything.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::lexer::{Kind, Token};
use crate::exchange::fault::{Fault, Outcome, listed, quoted};

/// The tokens of each module, from after its name through `endmodule`.
pub(super) struct Outline<'t, 'a>(pub(super) IndexMap<&'a str, &'t [Token<'a>]>);

impl<'t, 'a> Outline<'t, 'a> {
    pub(super) fn new(mut tokens: &'t [Token<'a>]) -> Outcome<Self> {
        if let Some(directive) = tokens.iter().find(|token| token.kind == Kind::Directive) {
            return Err(Fault::beyond(directive.line, quoted(directive.text)));
        }
        let mut modules = IndexMap::new();
        while let [first, rest @ ..] = tokens {
            tokens = rest;
            if first.is(";") {
                continue;
            }
            if ["package", "import", "interface", "typedef", "primitive"].contains(&first.text) {
                return Err(Fault::beyond(first.line, quoted(first.text)));
            }
            let ([name, body @ ..], true) = (rest, first.is("module")) else {
                let found = quoted(first.text);
                return Err(Fault::at(
                    first.line,
                    format!("expected a Verilog module, found {found}"),
                ));
            };
            let about =
                |cause| Fault::at(name.line, format!("module {} {cause}", quoted(name.text)));
            let end = body.iter().position(|token| token.is("endmodule") || token.is("module"));
            let end = end.filter(|&end| body[end].is("endmodule"));
            let (body, rest) = body.split_at(1 + end.ok_or_else(|| about("has no endmodule"))?);
            // Files joined from several often repeat a cell, word for word.
            let words = |tokens: &'t [Token<'a>]| tokens.iter().map(|token| token.text);
            if modules.insert(name.text, body).is_some_and(|known| !words(known).eq(words(body))) {
                return Err(about("is defined twice"));
            }
            tokens = match rest {
                [colon, _label, rest @ ..] if colon.is(":") => rest,
                _ => rest,
            };
        }
        Ok(Self(modules))
    }

    /// The module that was asked for, or else the one that no other uses.
    pub(super) fn top(&self, asked: Option<&str>, file_stem: &str) -> Outcome<&'a str> {
        let names = || self.0.keys().copied();
        if let Some(asked) = asked {
            return names().find(|name| *name == asked).ok_or_else(|| {
                Fault::new(format!(
                    "there is no module {}; there are {}",
                    quoted(asked),
                    listed(names())
                ))
            });
        }
        // A test bench has no outputs: it is not the design, and its instances do not count.
        let has = |name: &str, text: &str| self.0[name].iter().any(|token| token.is(text));
        let designs: Vec<_> = names().filter(|name| has(name, "output")).collect();
        let pairs =
            designs.iter().flat_map(|name| self.0[name].windows(2).map(move |pair| (name, pair)));
        let is_instance =
            |next: &Token| next.is("#") || matches!(next.kind, Kind::Word | Kind::Escaped);
        let used: HashSet<_> = pairs
            .filter(|(user, pair)| is_instance(&pair[1]) && pair[0].text != **user)
            .map(|(_, pair)| pair[0].text)
            .collect();
        let mut tops: Vec<_> =
            designs.iter().copied().filter(|name| !used.contains(name)).collect();
        // Spare cells are often left in a file. They have no vectors.
        let preferences: [&dyn Fn(&str) -> bool; 2] =
            [&|name| name == file_stem, &|name| has(name, "[")];
        for is_preferred in preferences {
            if tops.iter().any(|name| is_preferred(name)) {
                tops.retain(|name| is_preferred(name));
            }
        }
        match tops[..] {
            [top] => Ok(top),
            _ if designs.is_empty() => Err(Fault::new("there is no Verilog module with an output")),
            _ => Err(Fault::new(format!(
                "cannot tell the top module among {}; name it with the key top=",
                listed(if tops.is_empty() { designs } else { tops })
            ))),
        }
    }
}
