//! Tables for a paper. They need only the package `booktabs`.

use super::{Cell, Grid, Mark, escape};
use crate::results::verdict::Source;

/// The characters across a line of the class `article`, in `\small`. Wider tables are folded into panels.
const PAGE_WIDTH: usize = 78;
/// The same in `\footnotesize`, across one column of an IEEE page and across both.
const IEEE_WIDTHS: [usize; 2] = [52, 124];
/// A column of longer text is set as paragraphs.
const LONGEST_CELL: usize = 44;
const LONGEST_HEADER: usize = 12;
/// A float cannot break across pages.
const MOST_ROWS: usize = 40;

/// How a table says where its built-in designs are from.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::results::report) enum Credit {
    InNotes,
    /// With `\cite`, where a bibliography is written too.
    Cited,
}

impl Grid {
    /// A float with the title as its caption, or several if one would not fit a page.
    pub(in crate::results::report) fn latex(&self, credit: Credit) -> String {
        let mut table = self.clone().in_print();
        let is_cited = credit == Credit::Cited;
        let notes = if is_cited { table.notes.clone() } else { table.notes_and_sources() };
        let cells = table.rows.iter_mut().flatten().chain(&mut table.headers);
        cells.for_each(|cell| cell.source = cell.source.take().filter(|_| is_cited));
        let lines = |header: &Cell| {
            let text = header.title();
            let (text, unit) = match text.rsplit_once(", ").filter(|_| self.label.is_some()) {
                Some((name, unit)) => (name, Some(format!("({unit})"))),
                None => (&*text, None),
            };
            let options = textwrap::Options::new(LONGEST_HEADER).break_words(false);
            Vec::from_iter(textwrap::wrap(text, options).into_iter().map(String::from).chain(unit))
        };
        let headers = Vec::from_iter(table.headers.iter().map(lines));
        for (header, lines) in table.headers.iter_mut().zip(&headers) {
            header.shown = lines.iter().max_by_key(|line| line.len()).cloned().unwrap_or_default();
        }
        let widths = table.widths();
        let taken = Vec::from_iter(widths.iter().map(|&width| width.min(LONGEST_CELL)));
        let mut parts = Vec::new();
        let is_wide = taken.iter().map(|width| width + 2).sum::<usize>() > IEEE_WIDTHS[0];
        let (kind, type_size, most) = match (&self.label, is_wide) {
            (None, false) => ("table", "small", PAGE_WIDTH),
            (None, true) => ("table*", "small", PAGE_WIDTH),
            (_, false) => ("table", "footnotesize", IEEE_WIDTHS[1]),
            (_, true) => ("table*", "footnotesize", IEEE_WIDTHS[1]),
        };
        for columns in table.panels(&taken, most) {
            for start in (0..table.rows.len().max(1)).step_by(MOST_ROWS) {
                let rows = &table.rows[start..table.rows.len().min(start + MOST_ROWS)];
                parts.push((rows.len() + 4, table.tabular(&headers, &widths, &columns, rows)));
            }
        }
        let is_one_page = parts.iter().map(|(height, _)| height).sum::<usize>() <= MOST_ROWS + 4;
        let parts = Vec::from_iter(parts.into_iter().map(|(_, tabular)| tabular));
        let floats = if is_one_page { vec![parts.join("\\par\\medskip\n")] } else { parts };
        let float = |(index, body): (usize, &String)| {
            let gap = if self.label.is_some() { 2.0 } else { 3.5 };
            let mut text = format!(
                "\\begin{{{kind}}}[htbp]\n\\centering\\{type_size}\\setlength{{\\tabcolsep}}{{{gap}pt}}\n"
            );
            if !self.title.is_empty() {
                let continued = if index == 0 { "" } else { " (continued)" };
                text += &format!("\\caption{{{}{continued}}}\n", escape::latex(&self.title));
            }
            text.extend(
                self.label.iter().filter(|_| index == 0).map(|x| format!("\\label{{tab:{x}}}\n")),
            );
            text += body;
            if index + 1 == floats.len() && !notes.is_empty() {
                let note = |note: &String| match note.strip_prefix("* The") {
                    Some(rest) => escape::latex(&format!("Bold: the{rest}")),
                    None => escape::latex(note),
                };
                let notes = Vec::from_iter(notes.iter().map(note));
                text += &format!(
                    "\\par\\smallskip{{\\footnotesize\\raggedright {}\\par}}\n",
                    notes.join("\n")
                );
            }
            format!("{text}\\end{{{kind}}}\n")
        };
        let floats: String = floats.iter().enumerate().map(float).collect();
        format!("% Needs \\usepackage{{booktabs}}\n{floats}")
    }

    fn tabular(
        &self,
        headers: &[Vec<String>],
        widths: &[usize],
        columns: &[usize],
        rows: &[Vec<Cell>],
    ) -> String {
        let numbers =
            |column: usize| self.rows.iter().map(move |x| &x[column]).filter(|x| x.is_number);
        // Figures that all have a power of ten have their points in line if they start in line.
        let has_powers =
            |x: usize| numbers(x).all(|cell| cell.shown.contains('e') || cell.shown == "0");
        let is_left = |x: usize| has_powers(x) && numbers(x).any(|cell| cell.shown != "0");
        let alignment = |x: usize| if self.is_numeric(x) && !is_left(x) { "r" } else { "l" };
        let fractions = Vec::from_iter((0..widths.len()).map(|column| {
            let all = numbers(column).filter_map(|cell| fraction(&cell.shown));
            all.max().filter(|_| !is_left(column) && !self.is_transposed).unwrap_or(0)
        }));
        let kind = |&column: &usize| match widths[column] > LONGEST_CELL {
            true => "p{0.45\\linewidth}",
            false => alignment(column),
        };
        let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
        let kinds = String::from_iter(columns.iter().map(kind));
        let (name, kinds) = match self.label {
            Some(_) => {
                ("tabular*", format!("\\linewidth}}{{@{{\\extracolsep{{\\fill}}}}{kinds}@{{}}"))
            }
            None => ("tabular", kinds),
        };
        let mut text = format!("\\begin{{{name}}}{{{kinds}}}\n\\toprule\n");

        let (mut headings, mut rules) = (Vec::new(), String::new());
        for (place, column) in (1..).zip(columns) {
            match self.groups.iter().find(|(_, own)| own.contains(column)) {
                Some((heading, own)) if own.start == *column => {
                    let (count, heading) = (own.len(), escape::latex(heading));
                    headings.push(format!("\\multicolumn{{{count}}}{{c}}{{{heading}}}"));
                    rules += &format!("\\cmidrule(lr){{{place}-{}}}", place + count - 1);
                }
                Some(_) => {}
                None => headings.push(String::new()),
            }
        }
        if !rules.is_empty() {
            text += &format!("{}{rules}\n", line(headings));
        }
        let header = |&column: &usize| {
            let lines = Vec::from_iter(headers[column].iter().map(|line| escape::latex(line)));
            match lines.len() {
                0 | 1 => lines.concat(),
                _ => format!(
                    "\\begin{{tabular}}[b]{{@{{}}{}@{{}}}}{}\\end{{tabular}}",
                    alignment(column),
                    lines.join("\\\\")
                ),
            }
        };
        text += &(line(columns.iter().map(header).collect()) + "\\midrule\n");
        let cells =
            |row: &Vec<Cell>| columns.iter().map(|&x| cell(&row[x], fractions[x])).collect();
        text.extend(rows.iter().map(|row| line(cells(row))));
        format!("{text}\\bottomrule\n\\end{{{name}}}\n")
    }
}

/// The characters of a plain number from its point on.
fn fraction(number: &str) -> Option<usize> {
    let is_plain = number.ends_with(|c: char| c.is_ascii_digit()) && !number.contains('e');
    is_plain.then(|| number.len() - number.find('.').unwrap_or(number.len()))
}

/// A number is padded to the longest `fraction` of its column, so that the points are in line.
fn cell(cell: &Cell, longest: usize) -> String {
    let (is_bold, signed) =
        (cell.mark.is_some(), |text: &str| escape::latex(&text.replace('-', "−")));
    let text = match (&*cell.shown, cell.shown.split_once('e')) {
        _ if !cell.is_number => escape::latex(&cell.shown),
        ("inf", _) => "$\\infty$".into(),
        ("-inf", _) => "$-\\infty$".into(),
        (_, Some((digits, power))) if power.parse::<i32>().is_ok() => {
            let power = format!("{{\\times}}10^{{{power}}}");
            format!(
                "{}${}$",
                signed(digits),
                if is_bold { format!("\\mathbf{{{power}}}") } else { power }
            )
        }
        (number, _) => signed(number),
    };
    let mut text = match (cell.mark, cell.sign()) {
        (_, "") => text,
        (Some(Mark::Best), _) => format!("\\textbf{{{text}}}"),
        (_, sign) => format!("\\textbf{{{text}}}\\rlap{{{sign}}}"),
    };
    if let Some(own) = fraction(&cell.shown).filter(|&own| cell.is_number && own < longest) {
        text += &format!("\\phantom{{{}}}", &format!(".{:0<longest$}", "")[own..longest]);
    }
    let keys = Vec::from_iter(cell.source.iter().flat_map(Source::works).map(|work| work.key()));
    if keys.is_empty() { text } else { format!("{text}~\\cite{{{}}}", keys.join(",")) }
}
