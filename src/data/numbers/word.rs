//! What a word looks like.

/// What programs write where a number is missing or not finite.
const NON_NUMBERS: [&str; 8] = ["nan", "inf", "infinity", "na", "n/a", "null", "none", "nil"];

/// Word processors and PDF files turn hyphens into these.
pub(super) const MINUS_SIGNS: [char; 3] = ['−', '–', '‐'];

pub(super) fn starts_number(text: &str) -> bool {
    let unsigned = text.trim_start_matches(|c| "+-.".contains(c) || MINUS_SIGNS.contains(&c));
    unsigned.starts_with(|c: char| c.is_ascii_digit())
}

/// Whether `word` is a number, or stands where one should: a placeholder, hexadecimal or a slip.
pub(super) fn resembles_number(word: &str) -> bool {
    let bare = word.trim_start_matches(['+', '-', '#', '\'']);
    let is_made_of =
        |letters: &str| bare.chars().all(|c| c.is_ascii_digit() || letters.contains(c));
    starts_number(bare)
        || word.starts_with('#')
        || NON_NUMBERS.iter().any(|other| bare.eq_ignore_ascii_case(other))
        || bare.len() > 1 && is_made_of("OolI.") && bare.contains(|c: char| c.is_ascii_digit())
        || bare.len() > 3 && (is_made_of("abcdef") || is_made_of("ABCDEF"))
}

pub(super) fn is_name(word: &str) -> bool {
    word.contains(char::is_alphabetic) && !resembles_number(word)
}

pub(super) fn quoted(text: &str) -> String {
    const MOST_CHARACTERS: usize = 40;
    crate::data::text::quoted(text, MOST_CHARACTERS)
}
