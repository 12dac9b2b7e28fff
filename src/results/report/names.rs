//! What designs are called, and which of them are the user's own.

use unicode_width::UnicodeWidthStr;

use crate::multiplier::FAMILIES;
use crate::results::record::details::Origin;
use crate::results::verdict::{Place, Ranking};

/// Up to this many designs were chosen one by one, and each deserves to be seen.
pub(super) const FEW: usize = 8;

const LONGEST_PATH: usize = 32;
const SEPARATORS: [char; 2] = ['/', '\\'];

/// The family or file, and each `key=value`.
pub(super) fn split(name: &str) -> (&str, Vec<&str>) {
    let has_keys = |(_, keys): &(&str, &str)| keys.contains('=') && !keys.contains(SEPARATORS);
    match name.rsplit_once(':').filter(has_keys) {
        Some((subject, keys)) => (subject, keys.split(',').collect()),
        None => (name, Vec::new()),
    }
}

/// The designs that came from the user's files or code, and the other approximate ones that the
/// user named if those are few.
pub(crate) fn own_designs<'a>(ranking: &'a Ranking<'a>) -> Vec<&'a Place<'a>> {
    if ranking.is_search {
        return Vec::new();
    }
    let is_named = |place: &Place| place.entry.origin().is_none() && !place.entry.is_exact();
    let are_few = ranking.places.iter().filter(|place| is_named(place)).count() <= FEW;
    let is_own = |place: &&Place| {
        let (subject, _) = split(place.entry.name());
        let is_ours = FAMILIES.iter().any(|family| family.name == subject)
            || place.entry.origin() == Some(Origin::Tailored);
        !is_ours || are_few && is_named(place)
    };
    ranking.places.iter().filter(is_own).collect()
}

/// Cuts each long path among `names` down to its file and the folders that tell it from others.
pub(super) fn shorten_paths(names: Vec<&mut String>) {
    let all = indexmap::IndexSet::<_>::from_iter(names.iter().map(|name| name.to_string()));
    let all = Vec::from_iter(all);
    let short: Vec<_> = all.iter().map(|name| shortened(name, &all)).collect();
    for name in names.into_iter().filter(|name| name.width() > LONGEST_PATH) {
        let own = all.iter().position(|known| known == name).map(|index| &short[index]);
        let is_unique = |own: &&String| short.iter().filter(|other| other == own).count() == 1;
        own.filter(is_unique).inspect(|own| name.clone_from(own));
    }
}

fn shortened(name: &str, all: &[String]) -> String {
    let (subject, _) = split(name);
    if name.width() <= LONGEST_PATH || !subject.contains(['/', '\\', '.']) {
        return name.to_owned();
    }
    let parts = |name| Vec::from_iter(split(name).0.split(SEPARATORS));
    let mut folders = parts(name);
    let file = folders.pop().unwrap_or_default();
    let namesakes = all.iter().filter(|other| other.contains(file)).map(|other| parts(other));
    let namesakes: Vec<_> = namesakes.filter(|other| other.last() == Some(&file)).collect();
    for folder in &mut folders {
        if namesakes.iter().all(|other| other.contains(folder)) {
            *folder = "…";
        }
    }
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
        let mut names = [
            format!("/{folder}/mine.v:top=m"),
            format!("old/{folder}/m.v"),
            format!("new/{folder}/m.v"),
            "x".repeat(50) + ".v",
            "lib/short.v".into(),
            "mlcp:a-long-key=1,another-long-key=2.5".into(),
        ];
        shorten_paths(names.iter_mut().collect());
        let cut = "xxxxxxxxxxxxxxxx…xxxxxxxxxxxxx.v";
        assert_eq!(names[..5], ["…/mine.v:top=m", "old/…/m.v", "new/…/m.v", cut, "lib/short.v"]);
        assert_eq!(names[5], "mlcp:a-long-key=1,another-long-key=2.5");
    }
}
