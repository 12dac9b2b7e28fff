//! Tables for a paper. They need only the package `booktabs`.

use super::{Cell, Grid, escape};

/// The characters across a line of the class `article`, in `\small`. Wider tables are folded into panels.
const PAGE_WIDTH: usize = 78;
/// A column of longer text is set as paragraphs.
const LONGEST_CELL: usize = 44;
const LONGEST_HEADER: usize = 12;
/// A float cannot break across pages.
const MOST_ROWS: usize = 40;

impl Grid {
    /// A float with the title as its caption, or several if one would not fit a page.
    pub(crate) fn latex(&self) -> String {
        let mut table = self.clone();
        let lines = |header: &Cell| {
            let text = header.metric.map_or(header.shown.clone(), |metric| metric.title());
            let options = textwrap::Options::new(LONGEST_HEADER).break_words(false);
            Vec::from_iter(textwrap::wrap(&text, options).into_iter().map(String::from))
        };
        let headers = Vec::from_iter(table.headers.iter().map(lines));
        for (header, lines) in table.headers.iter_mut().zip(&headers) {
            header.shown = lines.iter().max_by_key(|line| line.len()).cloned().unwrap_or_default();
        }
        let widths = table.widths();
        let taken = Vec::from_iter(widths.iter().map(|&width| width.min(LONGEST_CELL)));
        let mut parts = Vec::new();
        for columns in table.panels(&taken, PAGE_WIDTH) {
            for start in (0..table.rows.len().max(1)).step_by(MOST_ROWS) {
                let rows = &table.rows[start..table.rows.len().min(start + MOST_ROWS)];
                parts.push((rows.len() + 4, table.tabular(&headers, &widths, &columns, rows)));
            }
        }
        let is_one_page = parts.iter().map(|(height, _)| height).sum::<usize>() <= MOST_ROWS + 4;
        let parts = Vec::from_iter(parts.into_iter().map(|(_, tabular)| tabular));
        let floats = if is_one_page { vec![parts.join("\\par\\medskip\n")] } else { parts };
        let float = |(index, body): (usize, &String)| {
            let mut text = String::from(
                "\\begin{table}[htbp]\n\\centering\\small\\setlength{\\tabcolsep}{3.5pt}\n",
            );
            if !self.title.is_empty() {
                let continued = if index == 0 { "" } else { " (continued)" };
                text += &format!("\\caption{{{}{continued}}}\n", escape::latex(&self.title));
            }
            text += body;
            if index + 1 == floats.len() && !self.notes.is_empty() {
                let notes = Vec::from_iter(self.notes.iter().map(|note| escape::latex(note)));
                text += &format!(
                    "\\par\\smallskip{{\\footnotesize\\raggedright {}\\par}}\n",
                    notes.join("\n")
                );
            }
            text + "\\end{table}\n"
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
        let alignment = |column: usize| if self.is_numeric(column) { "r" } else { "l" };
        let kind = |&column: &usize| match widths[column] > LONGEST_CELL {
            true => "p{0.45\\linewidth}",
            false => alignment(column),
        };
        let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
        let mut text = format!(
            "\\begin{{tabular}}{{{}}}\n\\toprule\n",
            String::from_iter(columns.iter().map(kind))
        );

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
        text.extend(rows.iter().map(|row| line(columns.iter().map(|&x| cell(&row[x])).collect())));
        text + "\\bottomrule\n\\end{tabular}\n"
    }
}

fn cell(cell: &Cell) -> String {
    let text = match cell.shown.strip_prefix('-') {
        _ if !cell.is_number => escape::latex(&cell.shown),
        Some("inf") => "$-\\infty$".into(),
        None if cell.shown == "inf" => "$\\infty$".into(),
        _ => escape::latex(&cell.shown.replace('-', "−")),
    };
    match cell.sign() {
        "" => text,
        sign => format!("\\textbf{{{text}}}\\rlap{{{sign}}}"),
    }
}
