//! What designs and inputs are called in sentences, tables and plots.

use std::collections::{HashMap, HashSet};

use unicode_width::UnicodeWidthStr;

use crate::results::record::Fields;

const LONGEST_PATH: usize = 32;
const SEPARATORS: [char; 2] = ['/', '\\'];

/// The family or file, and each `key=value`.
pub(crate) fn split(name: &str) -> (&str, Vec<&str>) {
    let has_keys = |(_, keys): &(&str, &str)| keys.contains('=') && !keys.contains(SEPARATORS);
    match name.rsplit_once(':').filter(has_keys) {
        Some((subject, keys)) => (subject, keys.split(',').collect()),
        None => (name, Vec::new()),
    }
}

/// A design's name as a paper has it, such as "DRUM (k=4)".
pub(crate) fn in_print(subject: &str, keys: &[&str]) -> String {
    let keys = Vec::from_iter(keys.iter().map(|key| key.trim_start_matches("param.")));
    if keys.is_empty() { subject.into() } else { format!("{subject} ({})", keys.join(", ")) }
}

/// `key=value` for each setting that has a value.
pub(crate) fn spelled(settings: &Fields) -> impl Iterator<Item = String> {
    settings.iter().filter(|(_, value)| !value.is_null()).map(|(key, value)| match value.as_str() {
        Some(text) => format!("{key}={text}"),
        None => format!("{key}={value}"),
    })
}

/// As "a, b and c". Of a long list, only the start.
pub(crate) fn listed(items: &[impl AsRef<str>]) -> String {
    const MOST: usize = 8;
    let shown = if items.len() > MOST { &items[..MOST / 2] } else { items };
    let more = Some(items.len() - shown.len()).filter(|&more| more > 0);
    let shown = shown.iter().map(|item| item.as_ref().to_owned());
    match &Vec::from_iter(shown.chain(more.map(|more| format!("{more} more"))))[..] {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        items => items.concat(),
    }
}

fn folders_and_file(name: &str) -> (Vec<&str>, &str) {
    let mut folders = Vec::from_iter(split(name).0.split(SEPARATORS));
    let file = folders.pop().unwrap_or_default();
    (folders, file)
}

/// Each of `names`, with a long path cut down to its file and the folders that tell it from others.
pub(super) fn short_names<'a>(names: impl Iterator<Item = &'a str>) -> HashMap<&'a str, String> {
    let names = HashSet::<_>::from_iter(names);
    let mut shared = HashMap::<_, Vec<_>>::new();
    for (folders, file) in names.iter().map(|name| folders_and_file(name)) {
        shared.entry(file).or_insert_with(|| folders.clone()).retain(|x| folders.contains(x));
    }
    let short = Vec::from_iter(names.iter().map(|name| shortened(name, &shared)));
    let mut uses = HashMap::<_, usize>::new();
    short.iter().for_each(|short| *uses.entry(short).or_default() += 1);
    let unique = |(&name, short): (&&'a str, &String)| {
        (name, if uses[short] == 1 { short } else { name }.to_owned())
    };
    names.iter().zip(&short).map(unique).collect()
}

/// `shared` has the folders that all files of one name lie in.
fn shortened(name: &str, shared: &HashMap<&str, Vec<&str>>) -> String {
    let (subject, _) = split(name);
    // A network's mix of designs, as `a.v (conv1) + b.v (dense)`, is no path.
    if name.width() <= LONGEST_PATH || name.contains(") + ") || !subject.contains(['/', '\\', '.'])
    {
        return name.to_owned();
    }
    let (mut folders, file) = folders_and_file(name);
    folders.iter_mut().filter(|folder| shared[file].contains(folder)).for_each(|x| *x = "…");
    folders.dedup_by(|x, y| *x == "…" && x == y);
    let without_middle = |part: &str| match Vec::from_iter(part.chars()) {
        all if all.len() <= LONGEST_PATH => part.to_owned(),
        all => {
            let (start, end) = (&all[..LONGEST_PATH / 2], &all[all.len() + 1 - LONGEST_PATH / 2..]);
            start.iter().chain(&['…']).chain(end).collect()
        }
    };
    let kept = Vec::from_iter(folders.into_iter().chain([file]).map(without_middle));
    kept.join("/") + &name[subject.len()..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_paths_keep_what_tells_them_apart() {
        let folder = "a-folder-with-a-very-long-name/and-another";
        let names = [
            format!("/{folder}/mine.v:top=m"),
            format!("old/{folder}/m.v"),
            format!("new/{folder}/m.v"),
            "x".repeat(50) + ".v",
            "lib/short.v".into(),
            "mlcp:a-long-key=1,another-long-key=2.5".into(),
        ];
        let short = short_names(names.iter().map(String::as_str));
        let names = names.each_ref().map(|name| &*short[&**name]);
        let cut = "xxxxxxxxxxxxxxxx…xxxxxxxxxxxxx.v";
        assert_eq!(names[..5], ["…/mine.v:top=m", "old/…/m.v", "new/…/m.v", cut, "lib/short.v"]);
        assert_eq!(names[5], "mlcp:a-long-key=1,another-long-key=2.5");
    }
}
