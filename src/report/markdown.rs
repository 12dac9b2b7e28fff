//! A report as Markdown. The same records always give the same text.

use super::contents::{self, ERRORS, Report, Task};
use super::{escape, ranking, warnings};

/// `plots` is the address of the folder that holds the plots, if they are to be shown.
pub(super) fn markdown(report: &Report, tasks: &[Task], plots: Option<&str>) -> String {
    let version = env!("CARGO_PKG_VERSION");
    let mut parts = vec![
        "# Multiplier report\n".to_owned(),
        format!("{}, by dspbench {version}.\n", contents::extent(report.records)),
    ];
    parts.extend(contents::choices(tasks).map(|table| table.markdown()));
    let (errors, workloads): (Vec<_>, Vec<_>) =
        tasks.iter().partition(|task| task.summary.workload == ERRORS);
    for task in workloads.into_iter().chain(errors) {
        parts.push(format!("## {}\n", escape::markdown(&task.title)));
        parts.extend(task.answer().iter().map(|sentence| escape::markdown(sentence) + "\n"));
        if let Some(folder) = plots {
            parts.extend(task.plot.iter().chain(&task.network_plots).map(|plot| {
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
    parts.extend(["## Settings and warnings\n".into(), contents::settings(tasks).markdown()]);
    parts.extend(warnings::failures(report.records).map(|table| table.markdown()));
    let warnings = warnings::doubts(report.records);
    if !warnings.is_empty() {
        let item = |warning: &String| format!("- For {}\n", escape::markdown(warning));
        parts.extend(["**Warnings**\n".into(), warnings.iter().map(item).collect()]);
    }
    parts.join("\n")
}
