//! Finds the functions that a C file defines. The compiler judges everything else.

use crate::exchange::fault::{Fault, Outcome, listed, quoted};
use crate::fixed::{Format, Port};

pub(super) struct Function<'a> {
    pub(super) name: &'a str,
    /// The words before the name.
    result: &'a [&'a str],
    /// The words of each parameter.
    parameters: Vec<&'a [&'a str]>,
    body: &'a [&'a str],
}

/// The words and symbols of C text, without comments, strings or preprocessor lines.
pub(in crate::exchange) fn words(mut text: &str) -> impl Iterator<Item = &str> {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    std::iter::from_fn(move || {
        loop {
            text = text.trim_start();
            let first = text.chars().next()?;
            let skipped = match first {
                '/' if text.starts_with("/*") => text[2..].find("*/").map(|end| end + 4),
                '/' if text.starts_with("//") => unescaped(text, '\n'),
                '#' => unescaped(text, '\n'),
                '"' | '\'' => unescaped(text, first),
                _ => {
                    let length = text.find(|c| !is_in_word(c)).unwrap_or(text.len());
                    let word;
                    (word, text) = text.split_at(length.max(first.len_utf8()));
                    return Some(word);
                }
            };
            text = &text[skipped.unwrap_or(text.len())..];
        }
    })
}

/// The length through the first `end`, after the first character, that no backslash hides.
fn unescaped(text: &str, end: char) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    loop {
        match characters.next()? {
            (_, '\\') => drop(characters.next()),
            (at, found) if found == end => return Some(at + 1),
            _ => {}
        }
    }
}

/// The functions of two parameters that are defined among `words`.
fn functions<'a>(words: &'a [&'a str]) -> Vec<Function<'a>> {
    let (mut functions, mut start, mut open, mut depth) = (Vec::new(), 0, 0, 0usize);
    for (at, &word) in words.iter().enumerate() {
        match (word, depth) {
            ("{", 0) => (open, depth) = (at, 1),
            ("{", _) => depth += 1,
            (";" | "}", 0) => start = at + 1,
            ("}", 1) => {
                if let [head @ .., ")"] = &words[start..open]
                    && let Some(bracket) = head.iter().rposition(|word| *word == "(")
                    && let [result @ .., name] = &head[..bracket]
                {
                    let parameters = head[bracket + 1..].split(|word| *word == ",").collect();
                    functions.push(Function { name, result, parameters, body: &words[open..at] });
                }
                (start, depth) = (at + 1, 0);
            }
            ("}", _) => depth -= 1,
            _ => {}
        }
    }
    functions.retain(|function| function.parameters.len() == 2 && function.name != "main");
    functions
}

impl<'a> Function<'a> {
    /// The function that was asked for; or else the file's namesake, or the one that no other calls.
    pub(super) fn choose(
        words: &'a [&'a str],
        asked: Option<&str>,
        file_stem: &str,
    ) -> Outcome<Self> {
        let mut functions = functions(words);
        let names = listed(functions.iter().map(|function| function.name));
        let called: std::collections::HashSet<_> = (functions.iter())
            .flat_map(|function| function.body.iter().filter(|word| **word != function.name))
            .collect();
        if asked.is_some() || functions.iter().any(|function| function.name == file_stem) {
            functions.retain(|function| function.name == asked.unwrap_or(file_stem));
            // Branches of an #if may each define it.
            functions.truncate(1);
        } else {
            functions.retain(|function| !called.contains(&function.name));
            functions.dedup_by_key(|function| function.name);
        }
        match (<[Self; 1]>::try_from(functions), asked) {
            (Ok([function]), _) => function.checked(),
            (Err(_), Some(asked)) => Err(Fault::new(format!(
                "there is no function {} of two parameters; there are {names}",
                quoted(asked)
            ))),
            (Err(none), None) if none.is_empty() => {
                Err(Fault::new("it defines no function of two integers"))
            }
            (Err(_), None) => Err(Fault::new(format!(
                "cannot tell the multiplier among {names}; name it with the key function="
            ))),
        }
    }

    fn checked(self) -> Outcome<Self> {
        let mut words = self.parameters.iter().copied().chain([self.result]).flatten();
        match words.find(|word| ["float", "double", "void", "*", "["].contains(word)) {
            Some(word) => Err(Fault::new(format!(
                "{} must take two integers and return one, but it has '{word}'",
                quoted(self.name)
            ))),
            None => Ok(self),
        }
    }

    /// The ports that the parameters' types imply, if the result's type can hold their product.
    pub(super) fn ports(&self) -> Option<[Port; 2]> {
        let (a, b) = (integer_type(self.parameters[0])?, integer_type(self.parameters[1])?);
        (a.bits + b.bits <= self.result_bits()).then_some([a, b])
    }

    /// The width of the result's type, or 64 if it is not a standard one.
    pub(super) fn result_bits(&self) -> u32 {
        integer_type(self.result).map_or(64, |result| result.bits)
    }

    /// Refuses widths that the function's types would cut short without a word.
    pub(super) fn check_room(&self, format: Format) -> Outcome<()> {
        let types = self.parameters.iter().chain([&self.result]);
        for (words, bits) in types.zip([format.bits, format.bits_b, format.product_bits()]) {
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
        [0, 1].map(|place| integer_type(self.parameters[place]).is_some_and(|port| !port.signed))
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
