//! Quality against energy: the Pareto front, and the cheapest design that is good enough.

use super::requirement::Requirement;
use super::summary::{Entry, Summary};
use crate::error::Result;
use crate::workload::Workload;

/// Measures of quality, of which more is better. A ranking uses the first that its records have.
pub(crate) const QUALITY_KEYS: [&str; 9] = [
    "accuracy_percent",
    "exact_accuracy_percent",
    "agreement_percent",
    "ideal_psnr_db",
    "ideal_ssim",
    "ideal_sqnr_db",
    "psnr_db",
    "ssim",
    "sqnr_db",
];

/// Metrics that compare with the exact multiplier of the design's own format, however narrow.
const RELATIVE_KEYS: [&str; 4] = ["psnr_db", "ssim", "sqnr_db", "agreement_percent"];

/// From this width on, exact products give a network's own logits.
const NETWORK_BITS: u32 = 8;

/// The designs of one task in order of cost.
pub(crate) struct Ranking<'a> {
    pub(crate) summary: &'a Summary<'a>,
    /// The key of the metric that the front is drawn on.
    pub(crate) quality: &'a str,
    /// The requirements that concern the task, as they are judged.
    pub(crate) requirements: Vec<Requirement>,
    /// How the figures were made comparable.
    pub(crate) notes: Vec<String>,
    /// By rising energy. Designs without one come last.
    pub(crate) places: Vec<Place<'a>>,
}

pub(crate) struct Place<'a> {
    pub(crate) entry: &'a Entry<'a>,
    /// The mean energy and quality, if both are known on every input and comparable.
    pub(crate) point: Option<(f64, f64)>,
    /// Whether no other design is as good in both and better in one.
    pub(crate) is_on_front: bool,
    /// Whether there are requirements, and it meets them all on every input.
    pub(crate) qualifies: bool,
}

impl<'a> Ranking<'a> {
    /// `None` for records without a measure of quality.
    pub(crate) fn new(summary: &'a Summary<'a>, requirements: &[Requirement]) -> Option<Self> {
        let mut notes = Vec::new();
        let requirements: Vec<_> = (requirements.iter())
            .filter(|wanted| summary.concerns(wanted))
            .map(|wanted| wanted.on(comparable_key(summary, wanted.key(), &mut notes)))
            .collect();
        let required = || requirements.iter().map(Requirement::key);
        let quality = (required().filter(|key| QUALITY_KEYS.contains(key)).chain(QUALITY_KEYS))
            .filter(|&key| key != "exact_accuracy_percent")
            .filter_map(|key| summary.keys.get(key).copied())
            .find(|key| summary.measured().any(|entry| entry.mean(key).is_some()))?;

        let full_width = full_width(summary);
        let is_comparable = |entry: &Entry, key: &str| {
            !RELATIVE_KEYS.contains(&key) || entry.format().bits >= full_width
        };
        for key in required().chain([quality]) {
            let note = format!(
                "{key} compares a design with the exact one of its own format, \
                 so it does not rank designs of under {full_width} bits."
            );
            if summary.measured().any(|e| !is_comparable(e, key)) && !notes.contains(&note) {
                notes.push(note);
            }
        }

        let place = |entry: &'a Entry<'a>| {
            let is_complete = summary.is_complete(entry);
            let mean = |key| Some(entry.mean(key)?.value);
            let is_met = |wanted: &Requirement| {
                let mut ran = entry.records.iter().filter(|record| record.error.is_none());
                is_comparable(entry, wanted.key()) && ran.all(|record| wanted.is_met_by(record))
            };
            Place {
                entry,
                point: (mean("energy").filter(|energy| energy.is_finite()).zip(mean(quality)))
                    .filter(|_| is_complete && is_comparable(entry, quality)),
                is_on_front: false,
                qualifies: is_complete
                    && !requirements.is_empty()
                    && requirements.iter().all(is_met),
            }
        };
        let mut places: Vec<_> = summary.measured().map(place).collect();
        let order = |place: &Place| place.point.unwrap_or((f64::INFINITY, 0.0));
        places.sort_by(|x, y| {
            let (x, y) = (order(x), order(y));
            x.0.total_cmp(&y.0).then(y.1.total_cmp(&x.1))
        });
        let front: Vec<_> = front(places.iter().map(|place| place.point)).collect();
        places.iter_mut().zip(front).for_each(|(place, is_on)| place.is_on_front = is_on);
        Some(Self { summary, quality, requirements, notes, places })
    }

    /// The designs that meet the requirements, from the cheapest.
    pub(crate) fn qualifying(&self) -> impl Iterator<Item = &Place<'a>> {
        self.places.iter().filter(|place| place.qualifies)
    }

    /// The cheapest design that meets the requirements, among those with an energy.
    /// Without requirements, the point that `tune` chose.
    pub(crate) fn choice(&self) -> Option<&Place<'a>> {
        if self.requirements.is_empty() {
            let chosen =
                |place: &&Place| place.entry.records[0].details.get("chosen") == Some(&true.into());
            return self.places.iter().find(chosen);
        }
        self.qualifying().find(|place| place.point.is_some())
    }

    /// The cheapest qualifying exact multiplier or, if the choice is one, other design.
    pub(crate) fn rival(&self) -> Option<&Place<'a>> {
        let is_exact = self.choice()?.entry.is_exact();
        self.qualifying().find(|place| place.point.is_some() && place.entry.is_exact() != is_exact)
    }

    /// The requirements in words.
    pub(crate) fn wanted(&self) -> String {
        self.requirements.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ")
    }

    pub(crate) fn is_unmet(&self) -> bool {
        !self.requirements.is_empty() && self.qualifying().next().is_none()
    }

    pub(crate) fn has_front(&self) -> bool {
        self.places.iter().any(|place| place.is_on_front)
    }

    /// The front that there would be without the exact multipliers.
    pub(crate) fn approximate_front(&self) -> Vec<&Place<'a>> {
        let approximate = || self.places.iter().filter(|place| !place.entry.is_exact());
        let marked = approximate().zip(front(approximate().map(|place| place.point)));
        marked.filter_map(|(place, is_on)| is_on.then_some(place)).collect()
    }
}

/// For each of `points`, sorted by rising energy and then falling quality, whether it is unbeaten.
fn front(points: impl Iterator<Item = Option<(f64, f64)>>) -> impl Iterator<Item = bool> {
    let mut best: Option<(f64, f64)> = None;
    points.map(move |point| {
        let is_on = point.is_some_and(|new| best.is_none_or(|best| new.1 > best.1 || new == best));
        if is_on {
            best = point;
        }
        is_on
    })
}

/// The ideal-referenced twin of `key` if formats differ: else the narrowest exact design would win.
fn comparable_key<'k>(summary: &Summary<'k>, key: &'k str, notes: &mut Vec<String>) -> &'k str {
    let twin = summary.keys.get(format!("ideal_{key}").as_str());
    let Some(twin) = twin.filter(|_| summary.common_format().is_none()) else { return key };
    notes.push(format!("Formats differ, so {key} is judged as {twin}, against double precision."));
    twin
}

/// The width from which a format's own reference is as good as any in the task.
fn full_width(summary: &Summary) -> u32 {
    let widest = summary.measured().map(|entry| entry.format().bits).max().unwrap_or(0);
    if summary.keys.contains("agreement_percent") { widest.min(NETWORK_BITS) } else { widest }
}

/// The metrics that only an estimate of cost gives.
pub(crate) const COST_KEYS: [&str; 13] = [
    "energy",
    "energy_ratio",
    "area",
    "area_ratio",
    "depth",
    "depth_ratio",
    "gates",
    "gates_ratio",
    "toggles",
    "toggles_ratio",
    "cycles",
    "adders",
    "adder_bits",
];

/// Refuses a requirement that no record of a sweep of `workloads` could be judged by.
pub(crate) fn check_ahead(requirement: &Requirement, workloads: &[Workload]) -> Result<()> {
    let quality_keys = |workload: &Workload| -> &[&str] {
        match workload {
            Workload::Fir | Workload::Fft => &["sqnr_db", "ideal_sqnr_db"],
            Workload::Dct | Workload::Sharpen | Workload::Smooth => {
                &["psnr_db", "ssim", "sqnr_db", "ideal_psnr_db", "ideal_ssim"]
            }
            Workload::Cnn => {
                &["accuracy_percent", "exact_accuracy_percent", "agreement_percent", "sqnr_db"]
            }
        }
    };
    let keys = || {
        let concerned = workloads.iter().filter(|w| requirement.applies_to(w.name()));
        concerned.flat_map(|workload| quality_keys(workload).iter().chain(&COST_KEYS)).copied()
    };
    if keys().any(|key| key == requirement.key()) {
        return Ok(());
    }
    Err(requirement.not_among(keys()))
}

#[cfg(test)]
pub(crate) mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::record::Record;
    use crate::study::summary::summarise;
    use crate::study::summary::tests::record;

    /// A design whose `sqnr_db` is infinite if it is exact, and else equals its `ideal_sqnr_db`.
    pub(crate) fn design(name: &str, bits: u32, energy: f64, ideal_db: &[f64]) -> Vec<Record> {
        let on = |(input, &ideal_db): (usize, &f64)| {
            let own_db = if name == "exact" { f64::INFINITY } else { ideal_db };
            let metrics = [("sqnr_db", own_db), ("ideal_sqnr_db", ideal_db), ("energy", energy)];
            Record { bits, bits_b: bits, ..record(name, &input.to_string(), &metrics) }
        };
        ideal_db.iter().enumerate().map(on).collect()
    }

    fn choice(records: &[Record], requirement: &str) -> Option<String> {
        let summaries = summarise(records);
        let ranking = Ranking::new(&summaries[0], &[requirement.parse().unwrap()]).unwrap();
        ranking
            .choice()
            .map(|place| format!("{} {}", place.entry.name(), place.entry.format().bits))
    }

    #[test]
    fn a_narrow_exact_multiplier_does_not_qualify_by_matching_itself() {
        let designs = [("exact", 4, 10.0, 12.0), ("exact", 8, 60.0, 36.0), ("m", 16, 50.0, 31.0)];
        let mut records: Vec<_> =
            designs.iter().flat_map(|&(name, bits, e, db)| design(name, bits, e, &[db])).collect();
        assert_eq!(choice(&records, "sqnr_db>=30").unwrap(), "m 16");
        assert_eq!(choice(&records, "sqnr_db>=35").unwrap(), "exact 8");
        assert_eq!(choice(&records, "sqnr_db>=40"), None);

        for record in &mut records {
            let figures = ["sqnr_db", "energy"].map(|key| (key, record.metrics.get(key).unwrap()));
            record.metrics = self::record("", "", &figures).metrics;
        }
        assert_eq!(choice(&records, "sqnr_db>=10").unwrap(), "m 16");
    }

    #[test]
    fn a_design_qualifies_only_on_every_input_and_is_chosen_only_with_an_energy() {
        let records = [
            design("uneven", 8, 1.0, &[60.0, 20.0]),
            design("partial", 8, 2.0, &[60.0]),
            design("table", 8, f64::NAN, &[60.0, 60.0]),
            design("steady", 8, 3.0, &[31.0, 31.0]),
        ];
        assert_eq!(choice(&records.concat(), "sqnr_db>=30").unwrap(), "steady 8");
    }

    proptest! {
        #![proptest_config(crate::random::seeded_cases(200))]

        #[test]
        fn the_front_holds_just_the_designs_that_none_dominates(
            points in prop::collection::vec((0..6_u8, 0..6_u8), 1..20),
        ) {
            let of = |(index, &(energy, db)): (usize, &(u8, u8))| {
                design(&index.to_string(), 8, energy.into(), &[db.into()])
            };
            let records: Vec<_> = points.iter().enumerate().flat_map(of).collect();
            let summaries = summarise(&records);
            for place in Ranking::new(&summaries[0], &[]).unwrap().places {
                let own = points[place.entry.name().parse::<usize>().unwrap()];
                let is_beaten = points.iter().any(|&p| p != own && p.0 <= own.0 && p.1 >= own.1);
                prop_assert_eq!(place.is_on_front, !is_beaten);
            }
        }
    }
}
