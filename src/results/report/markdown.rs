//! A report as Markdown. The same records always give the same text.

use super::contents::Contents;
use super::{escape, method, ranking, warnings};

/// `plots` is the address of the folder that holds the plots, if they are to be shown.
pub(super) fn markdown(contents: &Contents, plots: Option<&str>) -> String {
    let version = env!("CARGO_PKG_VERSION");
    let mut parts = vec![
        "# Multiplier report\n".to_owned(),
        format!("{}, by dspbench {version}.\n", contents.extent()),
    ];
    parts.extend(contents.verdict.iter().map(|sentence| escape::markdown(sentence) + "\n"));
    parts.extend(contents.overview.grid().map(|table| table.markdown()));
    let (errors, workloads) = contents.errors_and_workloads();
    for task in workloads.into_iter().chain(errors) {
        parts.push(format!("## {}\n", escape::markdown(&task.title)));
        parts.extend(task.answer().iter().map(|sentence| escape::markdown(sentence) + "\n"));
        parts.extend(task.findings().iter().map(|table| table.markdown()));
        if let Some(folder) = plots {
            parts.extend(task.plots.iter().map(|plot| {
                format!("![{}]({folder}{})\n", escape::markdown(&plot.caption), plot.file_name)
            }));
        }
        let table = task.table().markdown();
        match task.costed() {
            Some(ranking) => parts.extend([
                ranking::front(ranking).markdown(),
                format!("<details><summary>Every design</summary>\n\n{table}\n</details>\n"),
            ]),
            None => parts.push(table),
        }
    }
    parts.extend(["## Settings and warnings\n".into(), contents.settings().markdown()]);
    let method = method::statements(contents).into_iter();
    parts.extend(
        method.map(|(subject, text)| escape::markdown(&format!("{subject}: {text}")) + "\n"),
    );
    parts.extend(warnings::failures(contents.records).map(|table| table.markdown()));
    let warnings = warnings::doubts(contents.records);
    if !warnings.is_empty() {
        let item = |warning: &String| format!("- For {}\n", escape::markdown(warning));
        parts.extend(["**Warnings**\n".into(), warnings.iter().map(item).collect()]);
    }
    parts.join("\n")
}
