//! A module's tokens to its tree. What is sound but unknown here is left to Yosys, by name.

mod cursor;
mod declarations;
mod expressions;
mod items;
mod statements;

pub(super) use statements::RESULT;

use self::cursor::{Parser, Setting};
use self::declarations::Heading;
use super::lexer::{Token, in_package};
use super::syntax::{Module, Role};
use crate::exchange::fault::{Fault, Outcome};

/// A module, primitive or package, from the keyword that opens it through that which closes it.
pub(super) fn module<'a>(tokens: &[Token<'a>]) -> Outcome<Module<'a>> {
    if tokens[0].is("interface") {
        return Err(Fault::beyond(tokens[0].line, "'interface'"));
    }
    let (mut parser, mut body) = (parser(&tokens[2..]), Vec::new());
    while parser.peek().is("import") {
        parser.item(&mut body)?;
    }
    if parser.take("#") {
        parser.header_list(Some(Heading::plain(Role::Parameter, None)), &mut body)?;
    }
    if parser.peek().is("(") {
        parser.module.ports = parser.header_list(None, &mut body)?;
    }
    parser.expect(";")?;
    parser.module.body = body;
    rest(parser)
}

/// Items with no header. The last token, if there are any, only marks the end.
pub(super) fn items<'a>(tokens: &[Token<'a>]) -> Outcome<Module<'a>> {
    rest(parser(tokens))
}

fn parser<'t, 'a>(tokens: &'t [Token<'a>]) -> Parser<'t, 'a> {
    let names = tokens.iter().filter(|token| token.is_name() && token.is(token.text));
    let packages = names.filter_map(|name| Some((in_package(name.text)?.0, name.line))).collect();
    let module = Module { packages, ..Module::default() };
    Parser { tokens, nesting: 0, setting: Setting::Module, module }
}

fn rest<'a>(mut parser: Parser<'_, 'a>) -> Outcome<Module<'a>> {
    let mut body = std::mem::take(&mut parser.module.body);
    while parser.tokens.len() > 1 {
        parser.statement(&mut body)?;
    }
    Ok(Module { body, ..parser.module })
}
