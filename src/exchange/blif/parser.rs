//! BLIF text to models.

use indexmap::IndexMap;

use crate::exchange::fault::{Fault, Outcome, quoted};

/// The most words in a file, which bounds the memory that parsing takes.
const MOST_WORDS: usize = 8_000_000;

/// Commands that give timing, loads or names, and so leave the function alone.
const IGNORED: &str = ".area .delay .wire_load_slope .wire .input_arrival .output_required .input_drive \
    .output_load .max_input_load .and_gate_delay .attr .param .cname";

const SEQUENTIAL: [&str; 5] = [".latch", ".mlatch", ".clock", ".clock_event", ".start_kiss"];

#[derive(Default)]
pub(super) struct Definition<'a> {
    pub(super) inputs: Vec<&'a str>,
    pub(super) outputs: Vec<&'a str>,
    /// Each with its line.
    pub(super) elements: Vec<(Element<'a>, usize)>,
    pub(super) line: usize,
}

pub(super) enum Element<'a> {
    /// `.names`: the rows list where `output` has `value`, and elsewhere it has the other.
    Cover { inputs: Vec<&'a str>, output: &'a str, rows: Vec<&'a [u8]>, value: bool },
    /// `.subckt` or `.gate`, with its formal and actual names.
    Instance { kind: &'a str, connections: Vec<(&'a str, &'a str)> },
}

/// The models in the order of the file.
pub(super) fn models(text: &str) -> Outcome<IndexMap<&str, Definition<'_>>> {
    let mut models = IndexMap::<_, Definition>::new();
    let mut is_open = false;
    let (mut words, mut first_line, mut word_count) = (Vec::new(), 0, 0);
    for (text, line) in text.lines().chain([""]).zip(1..) {
        let text = text.split('#').next().unwrap_or_default().trim_end();
        if words.is_empty() {
            first_line = line;
        }
        let before = words.len();
        words.extend(
            text.strip_suffix('\\').unwrap_or(text).split_whitespace().take(MOST_WORDS + 1),
        );
        word_count += words.len() - before;
        if word_count > MOST_WORDS {
            return Err(Fault::at(
                line,
                format!("the file is over the limit of {MOST_WORDS} words"),
            ));
        }
        if text.ends_with('\\') {
            continue;
        }
        let refuse = |cause: String| Err(Fault::at(first_line, cause));
        match words[..] {
            [] => {}
            [".end", ..] => is_open = false,
            // The first model may go without its heading.
            [first, ..] if first == ".model" || models.is_empty() && first.starts_with('.') => {
                let name = words.get(1).copied().filter(|_| first == ".model").unwrap_or_default();
                if models
                    .insert(name, Definition { line: first_line, ..Definition::default() })
                    .is_some()
                {
                    return refuse(format!("model {} is defined twice", quoted(name)));
                }
                is_open = true;
                if first != ".model" {
                    models[0].add(&words, first_line)?;
                }
            }
            [first, ..] => match models.last_mut().filter(|_| is_open) {
                Some((_, model)) => model.add(&words, first_line)?,
                None => return refuse(format!("expected .model, found {}", quoted(first))),
            },
        }
        words.clear();
    }
    Ok(models)
}

impl<'a> Definition<'a> {
    fn add(&mut self, words: &[&'a str], line: usize) -> Outcome<()> {
        let refuse = |cause: String| Err(Fault::at(line, cause));
        let element = match *words {
            [list @ (".inputs" | ".outputs"), ref names @ ..] => {
                if list == ".inputs" { &mut self.inputs } else { &mut self.outputs }.extend(names);
                return Ok(());
            }
            [".names", ref inputs @ .., output] => {
                Element::Cover { inputs: inputs.to_vec(), output, rows: Vec::new(), value: true }
            }
            [".conn" | ".barbuf", input, output] => {
                Element::Cover { inputs: vec![input], output, rows: vec![b"1"], value: true }
            }
            [".subckt" | ".gate", kind, ref pairs @ ..] => {
                match pairs.iter().map(|pair| pair.split_once('=')).collect() {
                    Some(connections) => Element::Instance { kind, connections },
                    None => return refuse("each connection must be formal=actual".into()),
                }
            }
            [command, ..]
                if command.starts_with(".default_")
                    || IGNORED.split(' ').any(|known| known == command) =>
            {
                return Ok(());
            }
            [command, ..] if SEQUENTIAL.contains(&command) => {
                return refuse(format!(
                    "'{command}' makes a latch or its clock, but the design must be combinational"
                ));
            }
            [command, ..] if command.starts_with('.') => {
                return refuse(format!("{} is not supported, or is incomplete", quoted(command)));
            }
            _ => return self.add_row(words).map_err(|cause| Fault::at(line, cause)),
        };
        self.elements.push((element, line));
        Ok(())
    }

    fn add_row(&mut self, words: &[&'a str]) -> Result<(), String> {
        let found = || quoted(&words[..words.len().min(8)].join(" "));
        let Some((Element::Cover { inputs, rows, value, .. }, _)) = self.elements.last_mut() else {
            return Err(format!("expected a command, found {}", found()));
        };
        let (pattern, output) = match *words {
            [output] => ("", output),
            [pattern, output] => (pattern, output),
            _ => ("", ""),
        };
        if pattern.len() != inputs.len()
            || pattern.contains(|c| !"01-".contains(c))
            || !matches!(output, "0" | "1")
        {
            return Err(format!(
                "expected {} of 0, 1 or - and then an output bit, found {}",
                inputs.len(),
                found()
            ));
        }
        if !rows.is_empty() && *value != (output == "1") {
            return Err("the rows of one .names must all end in 1, or all in 0".into());
        }
        *value = output == "1";
        rows.push(pattern.as_bytes());
        Ok(())
    }
}
