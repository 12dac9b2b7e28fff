//! The outputs on a page. Pictures stand side by side, until viewer.js makes one viewer of them.

use indexmap::IndexSet;
use maud::{Markup, PreEscaped, html};

use super::table::figures;
use crate::results::metric::Kind;
use crate::results::record::Record;
use crate::results::report::contents::Section;
use crate::results::report::gallery::Content;

/// The quality that a design is judged by, its figures against the exact output beside it, and its cost.
pub(super) fn output_figures(section: &Section, record: &Record) -> Markup {
    let (quality, cost) = (section.task.quality, section.task.cost);
    let same_width = Kind::Quality.metrics().filter(|x| x.is_same_width() && *x != quality);
    figures(record, &Vec::from_iter([quality].into_iter().chain(same_width).chain([cost])))
}

/// `None` if there are no pictures.
pub(super) fn viewer(sections: &[Section]) -> Option<Markup> {
    // Each picture is on the page once, however many outputs show it.
    let (mut stock, mut outputs) = (IndexSet::new(), Vec::new());
    for (section, (shown, entry, _)) in
        sections.iter().flat_map(|x| x.exhibits.iter().map(move |y| (x, y)))
    {
        let Content::Pictures(pictures) = &shown.exhibit.content else { continue };
        let ([rows, columns], record) = (pictures.size, &shown.exhibit.record);
        let cut = shown.wide.as_deref().unwrap_or(&pictures.crop);
        let [exact, approximate] = cut.files.each_ref().map(|file| (file, cut.window));
        let files = [exact, approximate, (&pictures.thumbnail, [0, 0, columns, rows])];
        let ids = files.map(|file| format!("picture-{}", stock.insert_full(file).0));
        let mut windows = vec![("", cut.window), (", enlarged", pictures.crop.window)];
        windows.dedup_by_key(|(_, window)| *window);
        let (title, input, design) =
            (&section.task.summary.title, &record.input, entry.described());
        outputs.push(html! {
            details.output open[outputs.is_empty()] data-task=(title) data-input=(input) data-design=(design)
                data-crop=(spaced(pictures.crop.window)) data-pictures=(ids.join(" ")) {
                summary { (title) " on " (input) " with " (design) }
                (output_figures(section, record))
                .views { @for (remark, window) in windows {
                    @for (name, id) in ["Exact", "Approximate"].into_iter().zip(&ids) { figure {
                        svg viewBox=(spaced(window)) role="img" aria-label={ (name) (remark) } {
                            use href={ "#" (id) } {}
                        }
                        figcaption { (name) (remark) }
                    } }
                } }
            }
        });
    }
    outputs.first()?;
    Some(html! {
        (PreEscaped(include_str!("viewer.html")))
        #outputs { @for output in outputs { (output) "\n" } }
        svg.stock aria-hidden="true" { defs {
            @for (index, (address, [left, top, width, height])) in stock.into_iter().enumerate() {
                image id={ "picture-" (index) } x=(left) y=(top) width=(width) height=(height) href=(address) {}
                "\n"
            }
        } }
    })
}

fn spaced(window: [usize; 4]) -> String {
    window.map(|number| number.to_string()).join(" ")
}
