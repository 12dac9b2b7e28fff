//! Short names for the multipliers in a plot.

use std::collections::HashMap;

use super::canvas::shortened;
use crate::results::verdict::{Entry, split};

/// In the plot's own units.
const WIDEST: f64 = 130.0;

/// The label of each of `entries`, without the keys that all of its family and width share.
pub(super) fn short_names(entries: &[&Entry]) -> Vec<String> {
    let parts =
        Vec::from_iter(entries.iter().map(|entry| (split(&entry.label), entry.numbers().width())));
    let mut shared = HashMap::<_, Vec<_>>::new();
    for ((subject, keys), bits) in &parts {
        shared.entry((subject, bits)).or_insert_with(|| keys.clone()).retain(|x| keys.contains(x));
    }
    let names = parts.iter().map(|((subject, keys), bits)| {
        let telling = keys.iter().copied().filter(|key| !shared[&(subject, bits)].contains(key));
        match Vec::from_iter(telling).join(",") {
            keys if keys.is_empty() => shortened(subject, WIDEST),
            keys => shortened(&format!("{subject}:{keys}"), WIDEST),
        }
    });
    names.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::verdict::summarise;
    use crate::results::verdict::tests::{record, tasks};

    #[test]
    fn names_keep_what_tells_them_apart() {
        let names = ["a:x=1,t=9", "a:x=1,t=15", "drum:k=4", "lib/m.v", "old/n.v", "new/n.v"];
        let records = names.map(|name| record(name, "", &[]));
        let tasks = tasks();
        let summaries = summarise(&records, &tasks, false);
        let short = short_names(&summaries[0].entries.iter().collect::<Vec<_>>());
        assert_eq!(short, ["a:t=9", "a:t=15", "drum", "lib/m.v", "old/n.v", "new/n.v"]);
    }
}
