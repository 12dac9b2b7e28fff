//! The named arrays of a file of taps, a mask or a signal: text, NPY, NPZ or MAT.

use std::io::Read;
use std::path::Path;

use super::lines::{self, Lines};
use super::memory::{self, Preamble};
use super::patterns::{self, Coding};
use super::rows::Numbers;
use super::statements::{self, Statement};
use super::{console, text};
use crate::data::array::{Array, Header};
use crate::data::array_file::Origin;
use crate::data::{self, file, mat, npy};
use crate::error::{Error, Result};

pub(crate) struct Variable {
    /// Empty if the file gives none.
    pub(crate) name: String,
    /// The headings of its columns, if it has several.
    pub(crate) columns: Vec<String>,
    pub(crate) numbers: Numbers<f64>,
}

/// The file that `FILE` or `FILE:NAME` stands for, and the name.
pub(crate) fn file_and_name(path: &Path) -> (&Path, Option<&str>) {
    let parts = path.to_str().and_then(|path| path.rsplit_once(':'));
    let parts = parts.filter(|(file, _)| !path.exists() && Path::new(file).is_file());
    parts.map_or((path, None), |(file, name)| (file.as_ref(), Some(name)))
}

/// What `take` makes of a file's variables, or of the variable or column that `FILE:NAME` names.
pub(crate) fn read<T>(
    path: &Path,
    (most_bytes, most): (u64, usize),
    take: impl FnOnce(Vec<Variable>) -> Result<T>,
) -> Result<T> {
    let (path, name) = file_and_name(path);
    let bytes = file::read(path, most_bytes)?;
    let in_archive = |origin: &Origin| {
        let mut bytes = Vec::new();
        origin.open()?.0.take(most_bytes).read_to_end(&mut bytes).map_err(Error::input)?;
        from_npy(origin.member().unwrap_or_default(), &bytes, most)
    };
    let is_npz = bytes.starts_with(b"PK") && file::has_extension(path, &["npz"]);
    let all = match is_npz {
        true => Origin::all_at(path).and_then(|all| all.iter().map(in_archive).collect()),
        false => decode(&bytes, most),
    };
    let chosen = all.and_then(|mut all: Vec<_>| {
        let Some(name) = name else { return Ok(all) };
        all.extend(all.iter().flat_map(Variable::split).collect::<Vec<_>>());
        match all.iter().position(|own| own.name == name) {
            Some(place) => Ok(vec![all.swap_remove(place)]),
            None => Err(Error::unknown("variable", name, names(&all))),
        }
    });
    chosen.and_then(take).map_err(|error| error.about(path.display()))
}

/// The variables of an NPY, MAT or text file, each of at most `most` numbers.
pub(crate) fn decode(bytes: &[u8], most: usize) -> Result<Vec<Variable>> {
    if bytes.starts_with(npy::MAGIC) {
        Ok(vec![from_npy("", bytes, most)?])
    } else if bytes.starts_with(mat::MAGIC) {
        let arrays = mat::decode(bytes, 16 * most as u64)?.into_iter();
        arrays
            .map(|(name, mut shape, array)| {
                // MATLAB has no arrays of one axis.
                if shape.first() == Some(&1) {
                    shape.remove(0);
                }
                from_array(&name, &shape, &array, most)
            })
            .collect()
    } else {
        from_text(&data::text::decode(bytes)?, most)
    }
}

fn from_npy(name: &str, bytes: &[u8], most: usize) -> Result<Variable> {
    let Header { shape, .. } = npy::read_header(&mut &*bytes)?;
    from_array(name, &shape, &npy::decode(bytes)?, most)
}

fn from_array(name: &str, shape: &[usize], array: &Array, most: usize) -> Result<Variable> {
    let stored = array.stored.chunks_exact(array.element.bytes);
    if stored.len() > most {
        return Err(Error::input(format!("more than the limit of {most} numbers")));
    }
    let values = stored.map(|value| array.element.float(value)).collect();
    Ok(Variable {
        name: name.into(),
        columns: Vec::new(),
        numbers: Numbers::shaped(values, shape)?,
    })
}

fn from_text(text: &str, most: usize) -> Result<Vec<Variable>> {
    let named = |name: &str, numbers| Variable { name: name.into(), columns: Vec::new(), numbers };
    if let Ok(serde_json::Value::Object(members)) = serde_json::from_str(text) {
        let numeric = members.iter().filter(|(_, value)| value.is_array() || value.is_number());
        return numeric
            .map(|(name, value)| Ok(named(name, text::parse(&value.to_string(), most)?)))
            .collect();
    }
    let text = lines::without_block_comments(text);
    if let Some(numbers) = memory::read(&text, most) {
        return Ok(vec![named("", numbers?)]);
    }
    let kept = text.lines().map(|line| if console::is_chatter(line.trim()) { "" } else { line });
    let text = kept.collect::<Vec<_>>().join("\n");
    let preamble = Preamble::of(&text)?;
    let mut all = Vec::<Variable>::new();
    let statements = statements::split(&text);
    for (place, statement) in statements.iter().enumerate() {
        let is_last = place + 1 == statements.len();
        let is_empty = statement.lines.clone().next().is_none();
        let is_title = || {
            text::below_headings(statement.lines.clone()).1.next().is_none()
                && all.iter().all(|own| own.numbers.values.len() == 1)
        };
        // If there are no numbers at all, the last part's error says so.
        if !is_empty && (is_last || !is_title()) || is_last && all.is_empty() {
            all.push(from_statement(statement, preamble, most)?);
        }
    }
    Ok(all)
}

fn from_statement(statement: &Statement, preamble: Preamble, most: usize) -> Result<Variable> {
    let Statement { head, name, ref lines } = *statement;
    let first_line = lines.number() + 1;
    let coding = preamble.width.map_or_else(|| patterns::coding_of(head), Coding::Signed);
    // A setting such as the radix itself is always decimal.
    let is_setting = !name.is_empty() && lines.text().trim().parse::<u32>().is_ok();
    let decimal = patterns::in_decimal(
        lines.clone(),
        preamble.radix.filter(|_| !is_setting),
        preamble.says_binary,
        coding,
    )?;
    let (plain, factor) = console::joined(Lines::from(&decimal, first_line))?;
    let lines = Lines::from(&plain, first_line);
    let mut numbers = match text::read::<f64>(lines.clone(), most)? {
        (numbers, None) => numbers,
        (_, Some(rest)) => return Err(rest),
    };
    let is_natural = numbers.values.iter().all(|x| *x >= 0.0 && x.fract() == 0.0);
    if is_natural && preamble.radix != Some(10) && !is_setting {
        patterns::check_unpadded(lines)?;
    }
    numbers.values.iter_mut().for_each(|value| *value *= factor);
    // C lets the inner braces of a matrix be left out.
    let extents: Vec<_> = head.split(['[', ']']).flat_map(str::parse::<usize>).collect();
    if matches!(extents[..], [rows, columns] if rows.checked_mul(columns) == Some(numbers.values.len()))
    {
        numbers = Numbers::shaped(numbers.values, &extents)?;
    }
    let width = numbers.rows().next().map_or(0, <[_]>::len);
    let top = numbers.first_line().saturating_sub(first_line);
    let above = plain.lines().take(top);
    let mut columns = lines::column_names(above, width).filter(|_| width > 1).unwrap_or_default();
    // A row that starts with an empty cell has moved to the left.
    if numbers.shape().is_err()
        && plain.lines().skip(top).any(|line| line.starts_with([',', ';', '\t']))
    {
        columns.clear();
    }
    Ok(Variable {
        name: name.into(),
        columns: columns.into_iter().map(String::from).collect(),
        numbers,
    })
}

impl Variable {
    /// A variable for each column that has a heading.
    pub(crate) fn split(&self) -> Vec<Self> {
        let column = |(place, name): (usize, &String)| {
            let values: Vec<_> =
                self.numbers.rows().filter_map(|row| row.get(place).copied()).collect();
            let shape = [values.len()];
            Some(Self {
                name: name.clone(),
                columns: Vec::new(),
                numbers: Numbers::shaped(values, &shape).ok()?,
            })
        };
        self.columns.iter().enumerate().filter_map(column).collect()
    }
}

fn names(all: &[Variable]) -> Vec<&str> {
    all.iter().map(|own| &own.name[..]).filter(|name| !name.is_empty()).collect()
}

/// The one array. Single numbers beside it, such as its length, do not count, nor does an index.
pub(crate) fn only(mut all: Vec<Variable>) -> Result<Variable> {
    let is_index = |own: &Variable| {
        own.name.is_empty() && own.numbers.values.iter().zip(0..).all(|(x, n)| *x == f64::from(n))
    };
    let counts = |own: &Variable| own.numbers.values.len() > 1 && !is_index(own);
    if all.iter().any(counts) {
        all.retain(counts);
    }
    if let [_, second, ..] = &all[..] {
        return Err(Error::input(match names(&all) {
            names if names.is_empty() => {
                format!("line {}: a second list starts", second.numbers.first_line())
            }
            names => format!(
                "holds {} arrays, among them {}; keep one, or write FILE:NAME",
                all.len(),
                names[..names.len().min(8)].join(", ")
            ),
        }));
    }
    all.pop().ok_or_else(|| Error::input("holds no array of numbers"))
}
