//! Text that holds several named values: a script, a header, or a report with sections.

use super::lines::{Lines, is_separator};
use super::{list, word};

/// A value, with the name and the type that it is given.
pub(super) struct Statement<'a> {
    /// All that stands before the value.
    pub(super) head: &'a str,
    pub(super) name: &'a str,
    pub(super) lines: Lines<'a>,
}

/// Cuts `text` wherever a name is given to numbers. The parts between have no name.
pub(super) fn split(text: &str) -> Vec<Statement<'_>> {
    let place = |part: &str| part.as_ptr().addr() - text.as_ptr().addr();
    // Where each starts, its head and name, where its value starts, and its line.
    let mut cuts = vec![(0, "", "", 0, 1)];
    for (line, number) in text.split('\n').zip(1..) {
        if let Some(name) = name_in_comment(line) {
            cuts.push((place(line), "", name, place(line), number));
        }
        let mut rest = Lines::new(line).next().map_or("", |line| line.text);
        while !rest.is_empty() {
            let mut after = rest.split_once(';').map_or("", |(_, after)| after.trim_start());
            if let Some((head, name, value, is_whole)) = assignment(rest) {
                cuts.push((place(rest), head, name, place(value), number));
                if is_whole {
                    // In a spreadsheet's row, semicolons part the numbers.
                    let length = if word::starts_number(after) { None } else { value.find(';') };
                    let end = place(value) + length.unwrap_or(value.len());
                    cuts.push((end, "", "", end + usize::from(length.is_some()), number));
                }
            }
            if !after.contains('=') {
                after = "";
            }
            rest = after;
        }
    }
    let ends = cuts.iter().skip(1).map(|cut| cut.0).chain([text.len()]);
    let statement = |(&(_, head, name, start, line), end): (_, usize)| Statement {
        head,
        name,
        lines: Lines::from(&text[start..end.max(start)], line),
    };
    cuts.iter().zip(ends).map(statement).collect()
}

/// The name of what follows, as Octave saves it or as people mark the two parts of a filter.
fn name_in_comment(line: &str) -> Option<&str> {
    let comment = line.strip_prefix(['#', '%', '/'])?.trim_matches(['/', ' ', ':']);
    let name = comment.trim_end_matches(" coefficients");
    let is_part =
        ["a", "b", "numerator", "denominator"].iter().any(|own| name.eq_ignore_ascii_case(own));
    comment
        .strip_prefix("name: ")
        .filter(|_| line.starts_with("# name: "))
        .or(is_part.then_some(name))
}

/// The head, the name and the value of `b = [1 2]`, `Numerator:` or `b,1,2`, and whether the value
/// ends with its line.
fn assignment(text: &str) -> Option<(&str, &str, &str, bool)> {
    let mark = text.find('=').or_else(|| text.find(':')).filter(|&at| !text[..at].contains(';'));
    let (head, value) = match mark {
        Some(at) => (&text[..at], &text[at + 1..]),
        None => text.split_at(text.find(is_separator)?),
    };
    let value = value.trim_start_matches(is_separator);
    let declared = head.split(['[', ':']).next().unwrap_or(head).trim();
    let name = declared.rsplit([' ', '\t']).next().unwrap_or(declared).trim_matches('"');
    if !head.starts_with(|c: char| c.is_alphabetic() || c == '"')
        || head.contains('(') && !head.contains(':')
        || name.starts_with(|c: char| !c.is_alphabetic())
    {
        return None;
    }
    let mut words = value.split(is_separator).filter(|word| !word.is_empty());
    if mark.is_some() && (value.is_empty() || list::opens(value)) {
        return Some((head, name, value, false));
    }
    let own = value.split(';').next().filter(|_| mark.is_some()).unwrap_or(value);
    let is_plain = |word: &str| word.is_empty() || word.trim_matches('"').parse::<f64>().is_ok();
    let is_named = match mark {
        Some(_) => !head.contains('['),
        None => word::is_name(name) && words.nth(usize::from(name != "a")).is_some(),
    };
    (is_named && own.split(is_separator).all(is_plain))
        .then(|| (head, name, value, !value.ends_with(',') || mark.is_none()))
}
