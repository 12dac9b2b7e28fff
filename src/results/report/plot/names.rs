//! Short names for the multipliers in a plot.

use super::canvas::shortened;
use crate::results::report::names::split;
use crate::results::verdict::summary::Entry;

/// In the plot's own units.
const WIDEST: f64 = 130.0;

/// A name for each of `entries`, with just the keys and folders that tell it from the others.
pub(super) fn short_names(entries: &[&Entry]) -> Vec<String> {
    let parts: Vec<_> = entries.iter().map(|entry| (split(entry.name()), entry.format())).collect();
    let file = |subject: &'_ str| subject.rsplit(['/', '\\']).next().unwrap_or("").to_owned();
    let names = parts.iter().map(|((subject, keys), format)| {
        let peers = || parts.iter().filter(|(_, f)| f.bits == format.bits).map(|(name, _)| name);
        let kin = || peers().filter(|(other, _)| other == subject);
        let telling: Vec<_> =
            keys.iter().copied().filter(|key| !kin().all(|(_, own)| own.contains(key))).collect();
        let mut name = file(subject);
        if peers()
            .any(|(other, _)| other != subject && other.ends_with(&name) && file(other) == name)
        {
            name = (*subject).to_owned();
        }
        if !telling.is_empty() {
            name += &format!(":{}", telling.join(","));
        }
        shortened(&name, WIDEST)
    });
    names.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::verdict::summary::summarise;
    use crate::results::verdict::summary::tests::record;

    #[test]
    fn names_keep_what_tells_them_apart() {
        let names = ["a:x=1,t=9", "a:x=1,t=15", "drum:k=4", "lib/m.v", "old/n.v", "new/n.v"];
        let records = names.map(|name| record(name, "", &[]));
        let summaries = summarise(&records);
        let short = short_names(&summaries[0].entries.iter().collect::<Vec<_>>());
        assert_eq!(short, ["a:t=9", "a:t=15", "drum", "m.v", "old/n.v", "new/n.v"]);
    }
}
