//! What MATLAB, Octave and pandas print around and between the numbers of an array.

use super::lines::Lines;
use crate::error::Result;

/// Whether a line is a prompt, or what pandas says below a series or a frame.
pub(super) fn is_chatter(line: &str) -> bool {
    let starts = |starts: &[&str]| starts.iter().any(|start| line.starts_with(start));
    starts(&[">>", "octave:", "In [", "dtype: "]) && !line.contains("= [")
        || starts(&["Name: ", "Length: "]) && line.contains("dtype: ")
        || line.starts_with('[') && line.ends_with(" columns]")
}

/// The first and last column in a line such as "Columns 5 through 7".
fn columns(line: &str) -> Option<(usize, usize)> {
    let mut words = line.strip_prefix("Column")?.trim_end_matches(':').split_whitespace();
    let last = words.next_back()?.parse().ok()?;
    Some((words.find_map(|word| word.parse().ok()).unwrap_or(last), last))
}

/// The text with blocks of columns put side by side, and the factor that is printed above them.
pub(super) fn joined(lines: Lines) -> Result<(String, f64)> {
    let mut rows: Vec<_> = lines.text().lines().map(String::from).collect();
    let (mut factor, mut block, mut first_block, mut row) = (1.0, None, Vec::new(), 0);
    let offset = lines.number() + 1;
    for (place, line) in lines.enumerate() {
        let (own, before) = (line.number - offset, block.map_or(0, |(_, last)| last));
        let common = line.text.strip_suffix(" *").and_then(|x| x.trim().parse::<f64>().ok());
        if let Some(common) = common.filter(|x| x.is_finite() && place < 2) {
            factor = common;
        } else if let Some(next) =
            columns(line.text).filter(|next| before > 0 || next.0 == 1 && next.1 > 1)
        {
            if next.0 != before + 1 {
                return Err(
                    line.fault(&format!("expected column {}, found", before + 1), line.text)
                );
            }
            (block, row) = (Some(next), 0);
        } else if before > 0 && block.is_some_and(|(first, _)| first > 1) {
            let above: &usize = first_block
                .get(row)
                .ok_or_else(|| line.fault("the first columns have no row for", line.text))?;
            rows[*above].extend([" ", line.text]);
            row += 1;
        } else {
            first_block.extend(block.map(|_| own));
            continue;
        }
        rows[own].clear();
    }
    Ok((rows.join("\n"), factor))
}
