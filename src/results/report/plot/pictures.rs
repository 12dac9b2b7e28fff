//! The outputs on one picture side by side, each with its PSNR and SSIM.

use super::canvas::{AROUND, Canvas, Drawing, INK, WIDTH, shortened};
use super::names::short_names;
use crate::results::metric::{PSNR_DB, SSIM};
use crate::results::record::Record;
use crate::results::report::gallery::{Content, Shown};
use crate::results::report::words;
use crate::results::verdict::{Entry, Ranking};

const MOST_DESIGNS: usize = 11;
const GAP: f64 = 6.0;
const LINE: f64 = 14.0;

/// The exact output of the first design's format, then each design's. `None` for signals.
pub(in crate::results::report) fn side_by_side(
    task: &Ranking,
    outputs: &[(&Shown, &Entry)],
) -> Option<Drawing> {
    let outputs = &outputs[..outputs.len().min(MOST_DESIGNS)];
    let are_wide = outputs.iter().all(|(shown, _)| shown.wide.is_some());
    let (mut cuts, mut size) = (Vec::new(), [0; 2]);
    for (shown, _) in outputs {
        let Content::Pictures(pictures) = &shown.exhibit.content else { return None };
        cuts.push(shown.wide.as_deref().filter(|_| are_wide).unwrap_or(&pictures.crop));
        size = pictures.size;
    }
    let (first, [.., columns, rows]) = (&outputs.first()?.0.exhibit.record, cuts[0].window);
    let caption = |name: String, record: Option<&Record>| {
        let figure = |key| {
            let metric = task.summary.metric(key);
            let amount = words::amount(metric, record?.metrics.of(metric)?);
            Some(format!("{} {}", metric.short_name, amount.replace("inf dB", "infinite")))
        };
        [Some(name), figure(PSNR_DB.key), figure(SSIM.key)].map(Option::unwrap_or_default)
    };
    let is_mixed = outputs.iter().any(|(_, entry)| entry.numbers() != first.numbers());
    let named = |name: &str, record: &Record| match is_mixed {
        true if let Some(float) = record.float => format!("{name} {float}"),
        true => format!(
            "{name} {}x{}{}",
            record.bits,
            record.bits_b,
            if record.signed { "s" } else { "u" }
        ),
        false => name.to_owned(),
    };
    let mut all = task.summary.entries.iter().flat_map(Entry::records);
    let exact = all.find(|x| x.exact && x.numbers() == first.numbers() && x.input == first.input);
    let mut panels = vec![(&cuts[0].files[0], caption(named("Exact", first), exact))];
    let names = short_names(&Vec::from_iter(outputs.iter().map(|(_, entry)| *entry)));
    for (((shown, _), cut), name) in outputs.iter().zip(&cuts).zip(names) {
        let record = &shown.exhibit.record;
        panels.push((&cut.files[1], caption(named(&name, record), Some(record))));
    }

    let across = if panels.len() % 3 == 0 || panels.len() > 4 { 3 } else { 2 };
    let room = WIDTH / across as f64 - GAP;
    let scale = room / (columns as f64).max(rows as f64 / 1.5);
    let (width, height) = (scale * columns as f64, scale * rows as f64);
    let step = height + 3.0 * LINE + 2.0 * GAP;
    let detail = ([rows, columns] != size).then(|| {
        format!("{columns} x {rows} pixels are shown; the figures are of the whole picture.")
    });
    let bottom = step * panels.len().div_ceil(across) as f64;
    let extra = if detail.is_some() { LINE } else { 0.0 };
    let mut canvas = Canvas::new(WIDTH, bottom + extra, "The outputs side by side");
    for (index, (address, caption)) in panels.iter().enumerate() {
        let x = (room + GAP) * ((index % across) as f64 + 0.5);
        let top = 1.0 + step * (index / across) as f64;
        canvas.picture((x - width / 2.0, top), (x + width / 2.0, top + height), address);
        for (line, text) in (1..).zip(caption) {
            canvas.text(
                (x, top + height + LINE * f64::from(line) - 3.0),
                AROUND,
                INK,
                &shortened(text, room),
            );
        }
    }
    canvas.text((WIDTH / 2.0, bottom + LINE / 2.0), AROUND, INK, &detail.unwrap_or_default());
    Some(canvas.finish())
}
