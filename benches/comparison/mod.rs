//! The families side by side: as a table, as CSV and as a plot.

use std::fmt::Write;

use indexmap::{IndexMap, IndexSet};

use crate::ratios::median;

/// The workloads in which the families differ most, with the colour and shape of their marks.
const PLOTTED: [(&str, &str, &str); 3] = [
    ("fir128", "#0072b2", "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0"),
    ("dct", "#d55e00", "m-3.5-3.5h7v7h-7z"),
    ("fft", "#111111", "m0-4.5l4.5 8h-9z"),
];

pub struct Speed {
    pub spec: String,
    pub products_per_second: f64,
    pub relative_to_exact: f64,
}

/// Speeds by family, then by workload.
#[derive(Default)]
pub struct Comparison(IndexMap<String, IndexMap<String, Speed>>);

impl Comparison {
    /// A machine's pace drifts, so each rate becomes its ratio times the median rate of `exact`.
    pub fn add(&mut self, workload: &str, speeds: Vec<(&str, Speed)>) {
        let of_exact = speeds.iter().map(|(_, x)| x.products_per_second / x.relative_to_exact);
        let Some(of_exact) = median(of_exact.collect()) else { return };
        for (family, speed) in speeds {
            let speed = Speed { products_per_second: of_exact * speed.relative_to_exact, ..speed };
            self.0.entry(family.into()).or_default().insert(workload.into(), speed);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Puts first the families that are fastest in the geometric mean.
    pub fn sort(&mut self) {
        let mean = |speeds: &IndexMap<_, Speed>| {
            speeds.values().map(|x| x.relative_to_exact.ln()).sum::<f64>() / speeds.len() as f64
        };
        self.0.sort_by(|_, x, _, y| mean(y).total_cmp(&mean(x)));
    }

    pub fn table(&self) -> String {
        let workloads: IndexSet<_> = self.0.values().flat_map(IndexMap::keys).collect();
        let line = |name: &str, cell: &dyn Fn(&String) -> String| {
            let cells = workloads.iter().map(|workload| format!("{:>9}", cell(workload)));
            format!("{name:14}{}\n", cells.collect::<String>())
        };
        let mut text = "Billions of products a second, on one thread\n".to_owned();
        text += &line("family", &String::clone);
        for (family, speeds) in &self.0 {
            let billions = |speed: &Speed| format!("{:.2}", speed.products_per_second / 1e9);
            text += &line(family, &|workload| speeds.get(workload).map_or("-".into(), billions));
        }
        text
    }

    pub fn csv(&self) -> String {
        let mut text = "family,spec,workload,products_per_second,relative_to_exact\n".to_owned();
        for (family, speeds) in &self.0 {
            for (workload, Speed { spec, products_per_second: rate, relative_to_exact }) in speeds {
                _ = writeln!(
                    text,
                    "{family},\"{spec}\",{workload},{rate:.2e},{relative_to_exact:.3}"
                );
            }
        }
        text
    }

    /// A row for each family, on a logarithmic axis from 0.05 to 50 billion products a second.
    pub fn plot(&self) -> String {
        const TOP: usize = 70;
        const ROW: usize = 14;
        let x = |billions: f64| 110.0 + 160.0 * (billions.clamp(0.05, 50.0) / 0.05).log10();
        let bottom = TOP + ROW * self.0.len();
        let mut svg = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 620 {0}' width='620' height='{0}' font-family='sans-serif' font-size='11'>\n\
            <rect width='100%' height='100%' fill='white'/>\n\
            <text x='110' y='18' font-size='14'>Billions of 16-bit products a second, on one thread</text>\n",
            bottom + 20
        );
        for tick in [0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0] {
            _ = writeln!(svg, "<path d='M{:.1} {}V{bottom}' stroke='#ccc'/>", x(tick), TOP - 8);
            for y in [TOP - 12, bottom + 12] {
                _ = writeln!(
                    svg,
                    "<text x='{:.1}' y='{y}' text-anchor='middle'>{tick}</text>",
                    x(tick)
                );
            }
        }
        for (left, (workload, colour, shape)) in (115..).step_by(70).zip(PLOTTED) {
            _ = writeln!(svg, "<path d='M{left} 35{shape}' fill='{colour}'/>");
            _ = writeln!(svg, "<text x='{}' y='39'>{workload}</text>", left + 8);
        }
        for (y, (family, speeds)) in (TOP..).step_by(ROW).zip(&self.0) {
            _ = writeln!(svg, "<text x='104' y='{}' text-anchor='end'>{family}</text>", y + 4);
            _ = writeln!(svg, "<path d='M110 {y}H590' stroke='#eee'/>");
            for (workload, colour, shape) in PLOTTED {
                let Some(speed) = speeds.get(workload) else { continue };
                let left = x(speed.products_per_second / 1e9);
                _ = writeln!(svg, "<path d='M{left:.1} {y}{shape}' fill='{colour}'/>");
            }
        }
        svg + "</svg>\n"
    }
}
