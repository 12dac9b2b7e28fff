//! Keeps names from users as text, wherever they are shown.

/// What a terminal would obey, what XML forbids, and what reorders the text around it.
fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

pub(crate) fn plain(text: &str) -> String {
    text.replace(is_unsafe, "\u{fffd}")
}

/// As [`plain`], for text of several lines.
pub(crate) fn plain_lines(text: &str) -> String {
    text.lines().map(|line| plain(line) + "\n").collect()
}

pub(crate) fn markdown(text: &str) -> String {
    let characters: Vec<char> = plain(text).chars().collect();
    let is_word = |at: usize| characters.get(at).is_some_and(|c| c.is_alphanumeric());
    let mut escaped = String::new();
    for (at, &c) in characters.iter().enumerate() {
        match c {
            '<' => escaped.push_str("&lt;"),
            '&' => escaped.push_str("&amp;"),
            // Inside a word, as in `psnr_db`, an underscore is no emphasis.
            '_' if is_word(at.wrapping_sub(1)) && is_word(at + 1) => escaped.push(c),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// Text that pdfLaTeX sets as it reads, in its default fonts. A character that those lack becomes
/// its code point.
pub(super) fn latex(text: &str) -> String {
    let mut escaped = String::new();
    for c in plain(text).chars() {
        escaped += &match c {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
            // After the end of a row these would be its options, and hyphens would join to dashes.
            '[' | ']' | '*' => format!("{{{c}}}"),
            '-' if escaped.ends_with('-') => "{}-".into(),
            '<' | '>' | '|' => format!("${c}$"),
            '"' | '\\' | '^' | '`' | '~' => format!("\\texttt{{\\char{}}}", u32::from(c)),
            '≥' => "$\\geq$".into(),
            '≤' => "$\\leq$".into(),
            '±' => "$\\pm$".into(),
            'µ' => "$\\mu$".into(),
            '²' => "$^2$".into(),
            '×' => "$\\times$".into(),
            '−' => "$-$".into(),
            '…' => "\\dots{}".into(),
            ' '..='~' | 'À'..='ÿ' if !"ÐðÞþ÷".contains(c) => c.into(),
            _ => format!("(U+{:04X})", u32::from(c)),
        };
    }
    escaped
}

pub(crate) fn latex_comment(text: &str) -> String {
    format!("% {}\n", latex(text))
}

/// Text for a spreadsheet's cell: an apostrophe in front keeps it from being run as a formula.
pub(super) fn spreadsheet(text: &str) -> String {
    let text = plain(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markdown_keeps_markup_as_text_and_keys_readable() {
        assert_eq!(markdown("a|b <i> [x](y) _z_ psnr_db"), r"a\|b &lt;i> \[x\](y) \_z\_ psnr_db");
    }

    #[test]
    fn latex_keeps_commands_as_text() {
        let expected = r"{[}1{]} \texttt{\char92}input\{a\_b\} 5\% \& -{}-x é(U+753B)";
        assert_eq!(latex(r"[1] \input{a_b} 5% & --x é画"), expected);
    }

    #[test]
    fn no_text_starts_a_formula() {
        for formula in ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1"] {
            assert_eq!(spreadsheet(formula), format!("'{formula}"));
        }
        assert_eq!(spreadsheet("\t=1"), "\u{fffd}=1");
        assert_eq!(spreadsheet("drum:k=4"), "drum:k=4");
    }
}
