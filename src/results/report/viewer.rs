//! The pictures of a page. They stand side by side, until viewer.js makes one viewer of them.

use indexmap::IndexSet;

use super::contents::Section;
use super::gallery::Content;
use super::html::{Html, each, html};
use super::names;
use super::page::output_figures;

pub(super) fn viewer(sections: &[&Section]) -> Html {
    // Each picture is on the page once, however many outputs show it.
    let mut stock = IndexSet::new();
    let mut is_first = true;
    let outputs = each(sections, |section| {
        let records = section.exhibits.iter().map(|(shown, _)| &shown.exhibit.record);
        let mut labels = Vec::from_iter(records.map(|x| [x.input.clone(), x.multiplier.clone()]));
        names::shorten_paths(labels.iter_mut().flatten().collect());
        each(section.exhibits.iter().zip(labels), |((shown, _), [input, design])| {
            let Content::Pictures(pictures) = &shown.exhibit.content else {
                return Html::default();
            };
            let ([rows, columns], record) = (pictures.size, &shown.exhibit.record);
            let (cut, whole) =
                (shown.wide.as_deref().unwrap_or(&pictures.crop), [0, 0, columns, rows]);
            let files = [
                (&cut.files[0], cut.window),
                (&cut.files[1], cut.window),
                (&pictures.thumbnail, whole),
            ];
            let ids = files.map(|file| format!("picture-{}", stock.insert_full(file).0));

            let mut windows = vec![("", cut.window), (", enlarged", pictures.crop.window)];
            windows.dedup_by_key(|(_, window)| *window);
            let views = each(windows, |(remark, window)| {
                each(["Exact", "Approximate"].into_iter().zip(&ids), |(name, id)| {
                    html!(
                        "<figure><svg viewBox=\"{0}\" role=\"img\" aria-label=\"{1}\"><use href=\"#{2}\"/></svg>\
                         <figcaption>{1}</figcaption></figure>",
                        spaced(window),
                        format!("{name}{remark}"),
                        id
                    )
                })
            });
            let design = format!("{design} ({})", record.format());
            html!(
                "<details class=\"output\"{0} data-task=\"{1}\" data-input=\"{2}\" data-design=\"{3}\" \
                 data-crop=\"{4}\" data-pictures=\"{5}\"><summary>{1} on {2} with {3}</summary>{6}\
                 <div class=\"views\">{7}</div></details>\n",
                html!(" open").only_if(std::mem::take(&mut is_first)),
                &section.title,
                input,
                design,
                spaced(pictures.crop.window),
                ids.join(" "),
                output_figures(section, record),
                views
            )
        })
    });
    let stock = each(stock.into_iter().enumerate(), |(index, (address, window))| {
        let [left, top, width, height] = window;
        Html::trusted(format!(
            "<image id=\"picture-{index}\" x=\"{left}\" y=\"{top}\" width=\"{width}\" \
             height=\"{height}\" href=\"{address}\"/>\n"
        ))
    });
    outputs.within(|outputs| {
        html!(
            "{}<div id=\"outputs\">\n{}</div><svg class=\"stock\" aria-hidden=\"true\"><defs>\n{}</defs></svg>\n",
            Html::trusted(include_str!("viewer.html")),
            outputs,
            stock
        )
    })
}

fn spaced(window: [usize; 4]) -> String {
    window.map(|number| number.to_string()).join(" ")
}
