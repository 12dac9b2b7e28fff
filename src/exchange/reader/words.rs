//! Source code as words, without parsing it.

/// The words of `text` that could be names.
pub(crate) fn names_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The words and symbols of C text, without comments, strings or preprocessor lines.
pub(crate) fn words(mut text: &str) -> impl Iterator<Item = &str> {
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
