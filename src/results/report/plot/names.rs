//! Short names for the multipliers in a plot.

use std::collections::HashMap;

use super::canvas::{shortened, text_width};
use crate::results::verdict::{Entry, in_print};

/// Up to so many designs keep all their keys.
const FEW: usize = 5;
/// In the plot's own units.
const WIDEST: f64 = 130.0;

/// The name in a paper of each of `entries`. Many lose the keys that their family and width share.
pub(super) fn short_names(entries: &[&Entry]) -> Vec<String> {
    let parts = Vec::from_iter(
        entries.iter().map(|entry| (entry.title_and_keys(), entry.numbers().width())),
    );
    let mut shared = HashMap::<_, Vec<_>>::new();
    for ((subject, keys), bits) in &parts {
        shared.entry((subject, bits)).or_insert_with(|| keys.clone()).retain(|x| keys.contains(x));
    }
    let are_few = entries.iter().filter(|entry| !entry.is_baseline()).count() <= FEW;
    let names = parts.iter().map(|((subject, keys), bits)| {
        let telling = keys.iter().copied().filter(|key| !shared[&(subject, bits)].contains(key));
        let whole = Some(in_print(subject, keys)).filter(|x| are_few && text_width(x) <= WIDEST);
        whole.unwrap_or_else(|| shortened(&in_print(subject, &Vec::from_iter(telling)), WIDEST))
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
        assert_eq!(short, ["a (t=9)", "a (t=15)", "drum", "lib/m.v", "old/n.v", "new/n.v"]);
    }
}
