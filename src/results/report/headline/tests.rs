//! What the headline says is so in the records, whatever they are.

use proptest::prelude::*;

use crate::results::record::{Record, Role};
use crate::results::report::brief::Brief;
use crate::results::report::{Label, Layout, Report};
use crate::results::verdict::tests::{record, tasks};
use crate::results::verdict::{Baselines, Criteria};

const WORKLOADS: [&str; 2] = ["fir", "fft"];

/// Its width and sign, and in each workload its energy and its SQNR on two inputs.
#[derive(Clone, Debug)]
struct Trial {
    bits: u32,
    signed: bool,
    is_exact: bool,
    figures: [(u8, [u8; 2]); 2],
}

fn trials() -> impl Strategy<Value = Vec<Trial>> {
    let figures = prop::array::uniform2((1..9_u8, prop::array::uniform2(0..8_u8)));
    let trial = (6..9_u32, any::<bool>(), prop::bool::weighted(0.3), figures);
    let trial = trial.prop_map(|(bits, signed, is_exact, figures)| Trial {
        bits,
        signed,
        is_exact,
        figures,
    });
    prop::collection::vec(trial, 2..8).prop_map(|mut all| {
        all[..2].iter_mut().for_each(|trial| trial.is_exact = false);
        all
    })
}

impl Trial {
    fn energy(&self, workload: usize) -> u8 {
        self.figures[workload].0
    }

    fn total_db(&self, workload: usize) -> u8 {
        self.figures[workload].1.iter().sum()
    }

    fn passes(&self, workload: usize, bound: u8) -> bool {
        self.figures[workload].1.iter().all(|&db| db >= bound)
    }
}

fn report(trials: &[Trial], workloads: usize, criteria: Criteria) -> Report {
    let mut records = Vec::new();
    for (index, &Trial { bits, signed, is_exact, figures }) in trials.iter().enumerate() {
        for (workload, (energy, each_db)) in WORKLOADS.into_iter().zip(figures).take(workloads) {
            records.extend(["x", "y"].into_iter().zip(each_db).map(|(input, db)| {
                // The same-width figure and the ratio would give other answers.
                let metrics = [
                    ("sqnr_db", 100.0 - f64::from(db)),
                    ("ideal_sqnr_db", db.into()),
                    ("unit_energy_pj", energy.into()),
                    ("unit_energy_pj_ratio", 1.0 / f64::from(energy)),
                ];
                let role = if is_exact { Role::Baseline } else { Role::Candidate };
                let record = record(&format!("D{index}"), input, &metrics);
                Record {
                    workload: workload.into(),
                    bits,
                    bits_b: bits,
                    signed,
                    exact: is_exact,
                    role,
                    ..record
                }
            }));
        }
    }
    let label = Label { criteria, tasks: tasks().into(), ..Label::default() };
    Report { records, label, ..Report::default() }
}

fn asking(bound: u8, every_design: bool, baselines: Baselines) -> Criteria {
    let require = vec![format!("sqnr_db>={bound}").parse().unwrap()];
    Criteria { require, every_design, baselines, ..Criteria::default() }
}

fn headline(report: &Report) -> String {
    Brief::of(report, Layout::Designs, false).verdict.join(" ")
}

/// The number of the design that is named last in `text`, and of the one named first.
fn last_named(text: &str) -> usize {
    first_named(&text[text.rfind('D').unwrap()..])
}

fn first_named(text: &str) -> usize {
    text[text.find('D').unwrap() + 1..][..1].parse().unwrap()
}

/// The design that `text` credits with `praise`, and in how many of `workloads`.
fn praised(text: &str, praise: &str, workloads: usize) -> Option<(usize, usize)> {
    let (before, after) = text.split_once(praise)?;
    Some((last_named(before), if after.starts_with(" in 1 of") { 1 } else { workloads }))
}

proptest! {
    #![proptest_config(crate::random::seeded_cases(400))]

    #[test]
    fn the_best_and_the_cheapest_are_so(trials in trials(), workloads in 1..=2_usize) {
        let text = headline(&report(&trials, workloads, Criteria::default()));
        let others = |own: usize| trials.iter().enumerate().filter(move |(x, y)| *x != own && !y.is_exact);
        let (cheapest, count) = praised(&text, " the lowest unit energy", workloads).unwrap();
        let is_cheapest = |&x: &usize| others(cheapest).all(|y| y.1.energy(x) >= trials[cheapest].energy(x));
        prop_assert_eq!((0..workloads).filter(is_cheapest).count(), count, "{}", text);

        let wins = |own: usize| {
            (0..workloads).filter(|&x| others(own).all(|y| y.1.total_db(x) < trials[own].total_db(x))).count()
        };
        let most = (0..trials.len()).filter(|&x| !trials[x].is_exact).map(wins).max().unwrap();
        match praised(&text, " the best quality", workloads) {
            Some((best, count)) => prop_assert!(wins(best) == count && count == most, "{}", text),
            None => prop_assert!(most == 0 && text.contains("cannot be told apart"), "{}", text),
        }
        prop_assert!(!text.contains("cheapest exact"), "{}", text);
    }

    #[test]
    fn the_designs_said_to_pass_do(trials in trials(), workloads in 1..=2_usize, bound in 0..6_u8) {
        let report = report(&trials, workloads, asking(bound, true, Baselines::Beside));
        let named = Vec::from_iter((0..trials.len()).filter(|&x| !trials[x].is_exact));
        let passes = |x: &&usize| (0..workloads).all(|y| trials[**x].passes(y, bound));
        let (text, good) = (headline(&report), Vec::from_iter(named.iter().filter(passes)));
        let start = match good[..] {
            [] => "No design meets".into(),
            [only] => format!("Of {} designs, only D{only} meets", named.len()),
            _ if good.len() == named.len() => "Every design meets".into(),
            _ => format!("{} of {} designs meet", good.len(), named.len()),
        };
        prop_assert!(text.starts_with(&start), "{}", text);
        prop_assert_eq!(report.shortfalls().is_empty(), good.len() == named.len());
        if let Some((cheapest, _)) = praised(&text, " the lowest unit energy", workloads) {
            prop_assert!(good.contains(&&cheapest), "{}", text);
        }
    }

    #[test]
    fn the_winner_is_the_cheapest_that_passes(trials in trials(), bound in 0..8_u8, is_searched: bool) {
        let baselines = if is_searched { Baselines::Searched } else { Baselines::Competing };
        let text = headline(&report(&trials, 1, asking(bound, false, baselines)));
        let least = |only_exact: bool| {
            let good = trials.iter().filter(|x| x.passes(0, bound) && (x.is_exact || !only_exact));
            good.map(|trial| trial.energy(0)).min()
        };
        let Some(energy) = least(false) else {
            prop_assert!(text.starts_with("No design meets"), "{}", text);
            return Ok(());
        };
        let winner = &trials[first_named(&text)];
        prop_assert!(winner.passes(0, bound) && winner.energy(0) == energy, "{}", text);
        let claims = text.contains("the cheapest exact multiplier");
        prop_assert_eq!(claims, is_searched && !winner.is_exact && least(true).is_some(), "{}", text);
        if let Some(exact) = least(true).filter(|_| !winner.is_exact) {
            let saved = 100.0 * (1.0 - f64::from(energy) / f64::from(exact));
            prop_assert!(text.contains(&format!("saves {saved:.0} %")), "{}", text);
        }
    }

    #[test]
    fn another_design_changes_no_verdict(trials in trials(), bound in 0..8_u8, every_design: bool) {
        let verdicts = |count: usize| {
            let report = report(&trials[..count], 2, asking(bound, every_design, Baselines::Competing));
            report.with_verdict(|verdict| {
                let places = verdict.workloads.iter().enumerate().flat_map(|(x, task)| {
                    task.places.iter().map(move |place| (x, first_named(&place.entry.label), place.passes()))
                });
                Vec::from_iter(places)
            })
        };
        for (workload, design, passes) in (1..=trials.len()).flat_map(verdicts) {
            prop_assert_eq!(passes, trials[design].passes(workload, bound));
        }
    }

    #[test]
    fn the_front_holds_just_the_designs_that_none_dominates(trials in trials()) {
        let points = Vec::from_iter(trials.iter().map(|x| (x.energy(0), x.total_db(0))));
        report(&trials, 1, Criteria::default()).with_verdict(|verdict| {
            for place in &verdict.workloads[0].places {
                let own = points[first_named(&place.entry.label)];
                let is_beaten = points.iter().any(|&x| x != own && x.0 <= own.0 && x.1 >= own.1);
                assert_eq!(place.is_on_front, !is_beaten);
            }
        });
    }
}
