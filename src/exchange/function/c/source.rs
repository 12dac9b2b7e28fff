//! Finds the functions that a C file defines. The compiler judges everything else.

use std::collections::HashMap;

use crate::arith::fixed::{Format, Port};
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::function::signature::Signature;
use crate::exchange::reader::choices::Choices;

pub(super) struct Function<'a> {
    /// Without the parameter that takes the product, if one does.
    pub(super) signature: Signature<'a>,
    /// The namespaces that it lies in, each with `::` after it.
    namespace: String,
    /// The words of the type of each operand, and then of the product.
    types: Vec<Vec<&'a str>>,
    /// The place of a parameter that takes the product, its own type, and what is put before a variable to pass it.
    output: Option<(usize, String, &'static str)>,
}

/// The functions that are defined among `words`, outside any class.
pub(super) fn functions<'a>(words: &'a [&'a str]) -> Vec<Function<'a>> {
    let (mut functions, mut start, mut open, mut depth) = (Vec::new(), 0, 0, 0usize);
    let (mut namespaces, mut aliases) = (Vec::new(), HashMap::new());
    for (at, &word) in words.iter().enumerate() {
        match (word, depth, &words[start..at]) {
            ("{", 0, ["namespace", name @ ..] | ["extern", name @ ..]) if !name.contains(&"(") => {
                namespaces.push(if name.is_empty() { String::new() } else { name.concat() + "::" });
                start = at + 1;
            }
            ("{", 0, _) => (open, depth) = (at, 1),
            ("{", ..) => depth += 1,
            (";", 0, ["typedef", meaning @ .., name] | ["using", name, "=", meaning @ ..]) => {
                aliases.insert(*name, resolved(meaning, &aliases));
                start = at + 1;
            }
            (";" | "}", 0, _) => {
                namespaces.truncate(namespaces.len().saturating_sub(usize::from(word == "}")));
                start = at + 1;
            }
            ("}", 1, _) => {
                let function = Function::new(&words[start..open], &words[open..at], &aliases);
                functions
                    .extend(function.map(|own| Function { namespace: namespaces.concat(), ..own }));
                (start, depth) = (at + 1, 0);
            }
            ("}", ..) => depth -= 1,
            _ => {}
        }
    }
    functions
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
        let parameters =
            parameters.iter().map(|&(name, _, has_default)| (name, has_default)).collect();
        let signature = Signature { name, parameters, mentions: body.iter().copied().collect() };
        Some(Self { signature, namespace: String::new(), types, output })
    }

    /// The statement that sets `dspbench_p` from `dspbench_a` and `dspbench_b`.
    pub(super) fn call(&self, choices: &Choices) -> Outcome<String> {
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
        let further = self.signature.arguments(choices)?;
        arguments.extend(further.iter().map_while(|(_, value)| value.map(String::from)));
        if let Some((skipped, _)) = further
            .get(arguments.len() - 2)
            .filter(|_| choices.parameters.len() > arguments.len() - 2)
        {
            return Err(Fault::new(format!(
                "{} comes before one that is given; add the key param.{skipped}=VALUE",
                quoted(skipped)
            )));
        }
        let mut start = "__INT64_TYPE__ dspbench_p = (__INT64_TYPE__)".to_owned();
        if let Some((place, spelled, prefix)) = &self.output {
            arguments.insert(arguments.len().min(*place), format!("{prefix}dspbench_p"));
            start = format!("{spelled} dspbench_p = 0; ");
        }
        Ok(format!("{start}{}{name}({});", self.namespace, arguments.join(", ")))
    }

    /// The ports that the parameters' types imply, if the result's type can hold their product.
    pub(super) fn ports(&self) -> Option<[Port; 2]> {
        let (a, b) = (integer_type(&self.types[0])?, integer_type(&self.types[1])?);
        (a.bits + b.bits <= self.result_bits()).then_some([a, b])
    }

    /// The width of the result's type, or 64 if it is not a standard one.
    pub(super) fn result_bits(&self) -> u32 {
        integer_type(&self.types[2]).map_or(64, |result| result.bits)
    }

    /// Refuses widths that the function's types would cut short without a word.
    pub(super) fn check_room(&self, format: Format) -> Outcome<()> {
        for (words, bits) in
            self.types.iter().zip([format.bits, format.bits_b, format.product_bits()])
        {
            if integer_type(words).is_some_and(|port| port.bits < bits) {
                return Err(Fault::new(format!(
                    "{} cannot hold {bits} bits",
                    quoted(&words.join(" "))
                )));
            }
        }
        Ok(())
    }

    /// Whether each parameter's type is unsigned, so that it takes a bit pattern.
    pub(super) fn takes_patterns(&self) -> [bool; 2] {
        [0, 1].map(|place| integer_type(&self.types[place]).is_some_and(|port| !port.signed))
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
    let widths = [("char", 8), ("short", 16), ("long", 64), ("int", 32), ("unsigned", 32)];
    let plain = widths.into_iter().find(|(keyword, _)| words.contains(keyword));
    exact.or(plain.map(|(_, bits)| Port { bits, signed: !words.contains(&"unsigned") }))
}
