//! The modules of a file, found without parsing them, so that those not in use may hold anything.

use std::collections::HashSet;
use std::rc::Rc;

use indexmap::IndexMap;

use super::lexer::{Token, TokenKind, in_package};
use super::preprocess::are_alike;
use crate::exchange::fault::{Fault, Outcome, quoted};

/// What may stand outside any module, and then holds for all of the file's.
const SHARED: [&str; 8] = [
    "typedef",
    "localparam",
    "parameter",
    "import",
    "function",
    "task",
    "timeunit",
    "timeprecision",
];

/// Keywords that may stand where a module's name does in an instance.
const NOT_MODULES: &str = "and nand or nor xor xnor buf not assign wire always always_comb initial \
    else generate function task unique priority assert";

#[derive(Default)]
pub(super) struct Outline<'a> {
    /// Modules, primitives and packages.
    pub(super) definitions: IndexMap<&'a str, Definition<'a>>,
    pub(super) shared: Vec<Token<'a>>,
}

#[derive(Clone)]
pub(super) struct Definition<'a> {
    /// From the keyword that opens it through that which closes it.
    pub(super) tokens: Rc<[Token<'a>]>,
    /// The line of another definition that differs.
    pub(super) rival: Option<usize>,
}

fn closing(token: &Token) -> Option<&'static str> {
    match token.text {
        _ if token.kind != TokenKind::Word => None,
        "module" | "macromodule" => Some("endmodule"),
        "primitive" => Some("endprimitive"),
        "package" => Some("endpackage"),
        "interface" => Some("endinterface"),
        _ => None,
    }
}

impl<'a> Outline<'a> {
    pub(super) fn new(mut tokens: &[Token<'a>]) -> Outcome<Self> {
        let mut outline = Self::default();
        while let [first, rest @ ..] = tokens {
            let (Some(end), Some(name)) = (closing(first), rest.first()) else {
                let length = tokens[1..].iter().take_while(|next| closing(next).is_none()).count();
                if first.is(";") {
                    tokens = rest;
                } else if SHARED.contains(&first.text) {
                    outline.shared.extend(tokens.split_off(..=length).unwrap_or_default());
                } else {
                    let cause = format!("expected a Verilog module, found {}", quoted(first.text));
                    return Err(Fault::at(first.line, cause));
                }
                continue;
            };
            let last = rest.iter().position(|token| token.is(end) || token.is(first.text));
            let last = last.filter(|&last| last > 0 && rest[last].is(end)).ok_or_else(|| {
                Fault::at(name.line, format!("{} {} has no {end}", first.text, quoted(name.text)))
            })?;
            let (own, rest) = tokens.split_at(last + 2);
            let new = || Definition { tokens: own.into(), rival: None };
            // Files joined from several often repeat a cell, word for word.
            let known = outline.definitions.entry(name.text).or_insert_with(new);
            if !are_alike(&known.tokens, own) {
                known.rival = Some(first.line);
            }
            tokens = match rest {
                [colon, _label, rest @ ..] if colon.is(":") => rest,
                _ => rest,
            };
        }
        Ok(outline)
    }

    /// The modules that no other uses. A test bench has no outputs, and its instances do not count.
    pub(super) fn tops(&self) -> Vec<&'a str> {
        let has = |name: &str, text: &str| self.definitions[name].tokens.iter().any(|x| x.is(text));
        let mut tops: Vec<_> = self.definitions.keys().copied().collect();
        tops.retain(|name| has(name, "endmodule") && self.definitions[name].has_output());
        let used: HashSet<_> = (tops.iter())
            .flat_map(|name| self.definitions[name].mentions().filter(move |other| other != name))
            .collect();
        if tops.iter().any(|name| !used.contains(name)) {
            tops.retain(|name| !used.contains(name));
        }
        // Spare cells are often left in a file. They have few ports, and no vectors.
        let is_large = |name: &&str| {
            let header = self.definitions[name].tokens.iter().take_while(|token| !token.is(";"));
            has(name, "[") || header.filter(|token| token.is(",")).count() > 6
        };
        if tops.iter().any(is_large) {
            tops.retain(is_large);
        }
        tops
    }
}

impl<'a> Definition<'a> {
    /// The names that may be those of modules or packages in use.
    pub(super) fn mentions(&self) -> impl Iterator<Item = &'a str> {
        self.tokens[2..].windows(2).filter(|pair| pair[0].is_name()).filter_map(|pair| {
            let module = (pair[1].is("#") || pair[1].is_name()).then_some(pair[0].text);
            in_package(pair[0].text).map(|(package, _)| package).or(module)
        })
    }

    /// The modules that it plainly has instances of.
    pub(super) fn instances(&self) -> impl Iterator<Item = &'a str> {
        let is_instance = |own: &&[Token]| {
            [";", "end", "endgenerate"].iter().any(|end| own[0].is(end))
                && own[1].is_name()
                && !NOT_MODULES.split(' ').any(|word| own[1].is(word))
                && (own[2].is("#") || own[2].is_name() && own[3].is("("))
        };
        self.tokens.windows(4).filter(is_instance).map(|own| own[1].text)
    }

    /// The names in declarations that say `signed`, which include those of its signed ports.
    pub(super) fn signed_ports(&self) -> Vec<String> {
        let starts = |token: &Token| [";", "input", "output", "inout"].iter().any(|x| token.is(x));
        let is_signed = |part: &&[Token]| {
            let says = |words: &[&str]| part.iter().any(|token| words.contains(&token.text));
            says(&["signed", "byte", "shortint", "int", "integer"])
                && !says(&["unsigned", "=", "("])
        };
        let names = self.tokens.split(starts).filter(is_signed).flatten();
        names.map(|token| token.text.to_owned()).collect()
    }

    /// A test bench's tasks may have outputs, but it has no ports.
    fn has_output(&self) -> bool {
        let mut header = self.tokens.windows(2).take_while(|pair| !pair[0].is(";"));
        header.any(|pair| pair[0].is("import") || pair[0].is("(") && !pair[1].is(")"))
            && self.tokens.iter().any(|token| token.is("output") || token.is("inout"))
    }
}
