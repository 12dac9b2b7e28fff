//! Finds the functions and the variables that a C file defines. The compiler judges everything else.

use std::collections::{HashMap, HashSet};
use std::ffi::c_long;

use crate::arith::fixed::Port;
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::function::reading::Types;
use crate::exchange::function::signature::Signature;

pub(super) struct Source<'a> {
    /// Those outside any class.
    pub(super) functions: Vec<Function<'a>>,
    /// The words of everything else.
    pub(super) declarations: Vec<&'a [&'a str]>,
}

pub(super) struct Function<'a> {
    /// Without the parameter that takes the product, if one does.
    pub(super) signature: Signature<'a>,
    /// From its opening brace on.
    pub(super) body: &'a [&'a str],
    /// Its parameters and its own variables, which hide any others of their names.
    pub(super) locals: HashSet<&'a str>,
    pub(super) takes_references: bool,
    /// The namespaces that it lies in, each with `::` after it.
    namespace: String,
    /// The words of the type of each operand, and then of the product.
    types: Vec<Vec<&'a str>>,
    /// The place of a parameter that takes the product, its own type, and what is put before a variable to pass it.
    output: Option<(usize, String, &'static str)>,
}

impl<'a> Source<'a> {
    pub(super) fn new(words: &'a [&'a str]) -> Self {
        let mut declarations = Vec::new();
        let (mut functions, mut start, mut open, mut depth) = (Vec::new(), 0, 0, 0usize);
        let (mut namespaces, mut aliases) = (Vec::new(), HashMap::new());
        for (at, &word) in words.iter().enumerate() {
            match (word, depth, &words[start..at]) {
                ("{", 0, ["namespace", name @ ..] | ["extern", name @ ..])
                    if !name.contains(&"(") =>
                {
                    namespaces.push(if name.is_empty() {
                        String::new()
                    } else {
                        name.concat() + "::"
                    });
                    start = at + 1;
                }
                ("{", 0, _) => (open, depth) = (at, 1),
                ("{", ..) => depth += 1,
                (";", 0, ["typedef", meaning @ .., name] | ["using", name, "=", meaning @ ..]) => {
                    aliases.insert(*name, resolved(meaning, &aliases));
                    start = at + 1;
                }
                (";" | "}", 0, declaration) => {
                    declarations.push(declaration);
                    namespaces.truncate(namespaces.len().saturating_sub(usize::from(word == "}")));
                    start = at + 1;
                }
                ("}", 1, _) => {
                    let function = Function::new(&words[start..open], &words[open..at], &aliases);
                    match function {
                        Some(own) => {
                            functions.push(Function { namespace: namespaces.concat(), ..own })
                        }
                        None => declarations.push(&words[start..at]),
                    }
                    (start, depth) = (at + 1, 0);
                }
                ("}", ..) => depth -= 1,
                _ => {}
            }
        }
        Self { functions, declarations }
    }
}

pub(super) fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

type Aliases<'a> = HashMap<&'a str, Vec<&'a str>>;

/// A type's words, with the file's own names for types spelled out. Standard names keep their meaning.
fn resolved<'a>(words: &[&'a str], aliases: &Aliases<'a>) -> Vec<&'a str> {
    const MOST_WORDS: usize = 16;
    let meaning = |word: &&'a str| {
        aliases
            .get(word)
            .filter(|_| integer_type(&[word]).is_none())
            .cloned()
            .unwrap_or(vec![*word])
    };
    words.iter().flat_map(meaning).take(MOST_WORDS).collect()
}

impl<'a> Function<'a> {
    fn new(head: &'a [&'a str], body: &'a [&'a str], aliases: &Aliases<'a>) -> Option<Self> {
        let head = Some(head).filter(|head| head.last() != Some(&"="))?;
        let head = &head[..head.iter().rposition(|word| *word == ")")?];
        let (result, list) = head.split_at(head.iter().rposition(|word| *word == "(")?);
        let (name, result) = result.split_last()?;
        // Each has its name, its type, and whether it has a default.
        let parameter = |words: &'a [&'a str]| {
            let declaration = words.split(|word| *word == "=").next().unwrap_or_default();
            let name =
                declaration.split(|word| *word == "[").next().and_then(|own| own.last().copied());
            (name.unwrap_or_default(), declaration, declaration.len() < words.len())
        };
        let mut parameters: Vec<_> = list[1..].split(|word| *word == ",").map(parameter).collect();
        let is_output = |(_, words, _): &(_, &[&str], _)| {
            !words.contains(&"const") && (words.contains(&"*") || words.contains(&"&"))
        };
        let place = parameters
            .iter()
            .position(is_output)
            .filter(|_| result.contains(&"void") && parameters.len() > 2);
        let (mut result, mut output) = (result.to_vec(), None);
        if let Some(place) = place {
            let (_, words, _) = parameters.remove(place);
            result = words.iter().copied().take_while(|word| !["*", "&"].contains(word)).collect();
            let spelled = result.join(" ").replace(": :", "::");
            output = Some((place, spelled, if words.contains(&"*") { "&" } else { "" }));
        }
        let types = parameters.iter().take(2).map(|own| own.1).chain([&result[..]]);
        let types = types.map(|words| resolved(words, aliases)).collect();
        let parameters: Vec<_> =
            parameters.iter().map(|&(name, _, has_default)| (name, has_default)).collect();
        let signature = Signature { name, parameters, mentions: body.iter().copied().collect() };
        let takes_references = list.contains(&"&");
        let is_type =
            |word| is_name(word) && !["return", "else", "do", "case", "sizeof"].contains(&word);
        let declared = body.windows(2).filter(|own| is_type(own[0])).map(|own| own[1]);
        let locals = declared.chain(signature.parameters.iter().map(|own| own.0)).collect();
        Some(Self {
            signature,
            body,
            locals,
            takes_references,
            namespace: String::new(),
            types,
            output,
        })
    }

    /// The statements that make the `settings`, and set `dspbench_p` from `dspbench_a` and `dspbench_b`.
    pub(super) fn call(&self, settings: &str, further: &[&str]) -> Outcome<String> {
        let name = self.signature.name;
        if let Some(word) = self
            .types
            .iter()
            .flatten()
            .find(|word| ["float", "double", "void", "*", "["].contains(word))
        {
            return Err(Fault::new(format!(
                "{} must take two integers and give one, but it has '{word}'",
                quoted(name)
            )));
        }
        let mut arguments = vec!["dspbench_a".to_owned(), "dspbench_b".to_owned()];
        arguments.extend(further.iter().copied().map(String::from));
        let mut start = "__INT64_TYPE__ dspbench_p = (__INT64_TYPE__)".to_owned();
        if let Some((place, spelled, prefix)) = &self.output {
            arguments.insert(arguments.len().min(*place), format!("{prefix}dspbench_p"));
            start = format!("{spelled} dspbench_p = 0; ");
        }
        let scope = self.namespace.strip_suffix("::").map(|own| format!("using namespace {own};"));
        let (scope, arguments) = (scope.unwrap_or_default(), arguments.join(", "));
        Ok(format!("{{ {scope} {settings} }} {start}{}{name}({arguments});", self.namespace))
    }

    pub(super) fn types(&self) -> Types {
        let [a, b, result] = [0, 1, 2].map(|place| integer_type(&self.types[place]));
        Types { operands: [a, b], result }
    }
}

fn integer_type(words: &[&str]) -> Option<Port> {
    let exact = words.iter().find_map(|word| {
        let bits = word.trim_start_matches('u').strip_prefix("int")?.strip_suffix("_t")?;
        Some(Port {
            bits: bits.parse().ok().filter(|bits| (8..=64).contains(bits))?,
            signed: !word.starts_with('u'),
        })
    });
    // One `long` has 32 bits on Windows.
    let long =
        if words.iter().filter(|&&word| word == "long").count() > 1 { 64 } else { c_long::BITS };
    let widths = [("char", 8), ("short", 16), ("long", long), ("int", 32), ("unsigned", 32)];
    let plain = widths.into_iter().find(|(keyword, _)| words.contains(keyword));
    exact.or(plain.map(|(_, bits)| Port { bits, signed: !words.contains(&"unsigned") }))
}
