//! One numbering for the lines of all the files that make a design.

use std::collections::BTreeMap;

use crate::exchange::fault::Fault;

#[derive(Clone, Default)]
pub(crate) struct Lines(BTreeMap<usize, Stretch>);

#[derive(Clone)]
struct Stretch {
    /// `None` for the file that the user named.
    file: Option<String>,
    /// `None` in text that the user never sees.
    first_line: Option<usize>,
}

impl Lines {
    /// The numbers from `start` on are the lines of `file` from `first_line` on.
    pub(crate) fn add(&mut self, start: usize, file: Option<String>, first_line: Option<usize>) {
        self.0.insert(start, Stretch { file, first_line });
    }

    fn find(&self, number: usize) -> (Option<&str>, Option<usize>) {
        match self.0.range(..=number).next_back() {
            Some((start, Stretch { file, first_line })) => {
                (file.as_deref(), first_line.map(|first| first + number - start))
            }
            None => (None, Some(number)),
        }
    }

    /// A place such as "line 3 of adder.v".
    pub(crate) fn place(&self, number: usize) -> String {
        match self.find(number) {
            (Some(file), Some(line)) => format!("line {line} of {file}"),
            (None, Some(line)) => format!("line {line}"),
            (file, None) => format!("in {}", file.unwrap_or("the file")),
        }
    }

    /// `fault` as the user should see it.
    pub(crate) fn locate(&self, fault: Fault) -> Fault {
        let Some(number) = fault.line else { return fault };
        match self.find(number) {
            (None, line) => Fault { line, ..fault },
            _ => {
                let cause = format!("{}: {}", self.place(number), fault.cause);
                Fault { line: None, cause, ..fault }
            }
        }
    }
}
