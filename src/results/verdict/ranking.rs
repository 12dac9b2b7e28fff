//! Quality against cost: the Pareto front, and the cheapest design that is good enough.

use super::front::front;
use super::judge::Judge;
use super::requirement::Requirement;
use super::summary::{Entry, Summary};
use crate::results::metric::{DROP_POINTS, ENERGY, Metric, UNIT_ENERGY_PJ};
use crate::results::record::details::CHOSEN;

/// The designs of one task in order of cost.
pub(crate) struct Ranking<'a> {
    pub(crate) summary: &'a Summary<'a>,
    pub(crate) judge: Judge<'a>,
    /// The metrics that the front is drawn on.
    pub(crate) quality: &'static Metric,
    pub(crate) cost: &'static Metric,
    /// Whether every design is asked to be good enough.
    pub(crate) every_design: bool,
    /// Whether these are the points of `tune`, which chose on other inputs than they are judged on.
    pub(crate) is_search: bool,
    /// By rising cost. Designs without one come last.
    pub(crate) places: Vec<Place<'a>>,
}

pub(crate) struct Place<'a> {
    pub(crate) entry: &'a Entry<'a>,
    /// The mean cost and quality, if both are known on every input and comparable.
    pub(crate) point: Option<(f64, f64)>,
    pub(crate) is_on_front: bool,
    /// Whether there are requirements, and it meets them all on every input.
    pub(crate) qualifies: bool,
}

impl<'a> Ranking<'a> {
    /// `None` for records without a measure of quality.
    pub(super) fn new(
        summary: &'a Summary<'a>,
        mut judge: Judge<'a>,
        rank: Option<&str>,
        every_design: bool,
    ) -> Option<Self> {
        let required = judge.requirements.iter().filter_map(|wanted| Metric::named(wanted.key()));
        let quality =
            required.chain(summary.quality()).find(|metric| summary.is_quality(metric))?;
        let quality = Metric::named(judge.comparable_key(quality.key))?;
        let is_old =
            |entry: &Entry| entry.mean(ENERGY.key).is_some() && !entry.has(UNIT_ENERGY_PJ.key);
        let cost = rank.and_then(Metric::named).unwrap_or_else(|| {
            if !summary.measured().any(is_old) {
                return UNIT_ENERGY_PJ;
            }
            judge.notes.push(format!(
                "Some records have no {}, so all are ranked by {}, which leaves out the unit around the multiplier.",
                UNIT_ENERGY_PJ.key, ENERGY.key
            ));
            ENERGY
        });
        let budget = summary.settings.get("max_drop").and_then(|points| points.as_f64());
        let budget = budget.filter(|_| judge.requirements.is_empty());
        judge.requirements.extend(budget.map(|points| Requirement::at_most(DROP_POINTS, points)));

        let place = |entry: &'a Entry<'a>| {
            let mean = |metric: &Metric| Some(entry.mean(metric.key)?.value);
            Place {
                entry,
                point: (mean(cost).filter(|cost| cost.is_finite()).zip(mean(quality))).filter(
                    |_| summary.is_complete(entry) && judge.is_comparable(entry, quality.key),
                ),
                is_on_front: false,
                qualifies: !judge.requirements.is_empty() && judge.shortfall(entry).is_none(),
            }
        };
        let mut places: Vec<_> = summary.measured().map(place).collect();
        let order = |place: &Place| place.point.unwrap_or((f64::INFINITY, 0.0));
        places.sort_by(|x, y| {
            let (x, y) = (order(x), order(y));
            x.0.total_cmp(&y.0).then(y.1.total_cmp(&x.1))
        });
        for index in front(places.iter().map(|place| place.point)) {
            places[index].is_on_front = true;
        }
        let is_search = budget.is_some();
        Some(Self { summary, judge, quality, cost, every_design, is_search, places })
    }

    pub(crate) fn is_judged(&self) -> bool {
        !self.judge.requirements.is_empty()
    }

    /// The designs that meet the requirements, from the cheapest.
    pub(crate) fn qualifying(&self) -> impl Iterator<Item = &Place<'a>> {
        self.places.iter().filter(|place| place.qualifies)
    }

    /// The cheapest design that meets the requirements, or the point that a search chose.
    pub(crate) fn choice(&self) -> Option<&Place<'a>> {
        self.places.iter().find(|place| match self.is_search {
            true => place.entry.records[0].detail(CHOSEN) == Some(true),
            false => place.qualifies && place.point.is_some(),
        })
    }

    pub(crate) fn is_choice(&self, place: &Place) -> bool {
        self.choice().is_some_and(|choice| std::ptr::eq(choice, place))
    }

    /// The cheapest qualifying exact multiplier or, if the choice is one, other design.
    pub(crate) fn rival(&self) -> Option<&Place<'a>> {
        let is_exact = self.choice()?.entry.is_exact();
        self.qualifying().find(|place| place.point.is_some() && place.entry.is_exact() != is_exact)
    }

    /// Why the task has no answer, if it is judged and has none.
    pub(crate) fn shortfall(&self) -> Option<String> {
        let (wanted, workload) = (self.judge.wanted(), self.summary.workload);
        if !self.is_search {
            let is_unmet = self.is_judged() && self.qualifying().next().is_none();
            return is_unmet.then(|| format!("no design has {wanted} in {workload}"));
        }
        let Some(choice) = self.choice() else {
            let points = self.judge.requirements[0].bound();
            return Some(format!("no choice is within {points} points of exact"));
        };
        let missed = self.judge.shortfall(choice.entry)?;
        Some(format!(
            "{missed}, on the half that the search did not see; more inputs would make both halves surer"
        ))
    }

    pub(crate) fn has_front(&self) -> bool {
        self.places.iter().any(|place| place.is_on_front)
    }

    /// The front that there would be without the exact multipliers.
    pub(crate) fn approximate_front(&self) -> Vec<&Place<'a>> {
        let points =
            self.places.iter().map(|place| place.point.filter(|_| !place.entry.is_exact()));
        front(points).into_iter().map(|index| &self.places[index]).collect()
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::multiplier::Design;
    use crate::results::record::Record;
    use crate::results::verdict::Criteria;
    use crate::results::verdict::summary::summarise;
    pub(crate) use crate::results::verdict::summary::tests::record;

    /// A design whose `sqnr_db` is infinite if it is exact, and else equals its `ideal_sqnr_db`.
    pub(crate) fn design(name: &str, bits: u32, energy: f64, ideal_db: &[f64]) -> Vec<Record> {
        let on = |(input, &ideal_db): (usize, &f64)| {
            let own_db = if name == "exact" { f64::INFINITY } else { ideal_db };
            let metrics = [("sqnr_db", own_db), ("ideal_sqnr_db", ideal_db), ("energy", energy)];
            let fingerprint =
                Design::parse(name, bits).map(|x| x.fingerprint()).unwrap_or_default();
            Record { bits, bits_b: bits, fingerprint, ..record(name, &input.to_string(), &metrics) }
        };
        ideal_db.iter().enumerate().map(on).collect()
    }

    pub(crate) fn ranking<'a>(summaries: &'a [Summary], require: &[&str]) -> Ranking<'a> {
        let require = require.iter().map(|text| text.parse().unwrap()).collect();
        Criteria { require, ..Criteria::default() }.judge(summaries).rankings.remove(0)
    }

    fn choice(records: &[Record], requirement: &str) -> Option<String> {
        let summaries = summarise(records);
        ranking(&summaries, &[requirement])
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
            for place in ranking(&summaries, &[]).places {
                let own = points[place.entry.name().parse::<usize>().unwrap()];
                let is_beaten = points.iter().any(|&p| p != own && p.0 <= own.0 && p.1 >= own.1);
                prop_assert_eq!(place.is_on_front, !is_beaten);
            }
        }
    }
}
