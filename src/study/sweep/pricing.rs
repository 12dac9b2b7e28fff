//! Runs designs on a case, and adds to each result what the design costs there.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::error::Result;
use crate::multiplier::Design;
use crate::record::Record;
use crate::study::cost::{self, Delay};
use crate::workload::{Case, Job, Keep, Outcome};

/// As [`Case::run`], with records that hold the cost too.
///
/// A case may deliver from one thread, so the others take over the pricing. Only a few results
/// wait for that, since a kill would lose them.
pub(super) fn run_priced(
    case: &dyn Case,
    designs: &[Design],
    delay: Delay,
    advance: &(dyn Fn(f64) + Sync),
    deliver: &(dyn Fn(usize, Result<Record>) -> Result<()> + Sync),
) -> Result<()> {
    let most_waiting = 2 * (rayon::current_num_threads() - 1);
    let (waiting, failure) = (AtomicUsize::new(0), OnceLock::new());
    let finish = |index: usize, outcome: Result<Outcome>| {
        let record = outcome.map(|outcome| priced(outcome.record, case, &designs[index], delay));
        if let Err(error) = deliver(index, record) {
            failure.get_or_init(|| error);
        }
        waiting.fetch_sub(1, Ordering::Relaxed);
    };
    let status = || failure.get().cloned().map_or(Ok(()), Err);
    rayon::scope(|scope| {
        let finish = &finish;
        let deliver = |index, outcome| {
            if waiting.fetch_add(1, Ordering::Relaxed) < most_waiting {
                scope.spawn(move |_| finish(index, outcome));
            } else {
                finish(index, outcome);
            }
            status()
        };
        case.run(&Job { designs, keep: &|_| Keep::Nothing, advance, deliver: &deliver })
    })?;
    status()
}

fn priced(mut record: Record, case: &dyn Case, design: &Design, delay: Delay) -> Record {
    let operands = case.operands(design, cost::PAIRS);
    match operands.and_then(|operands| cost::estimate(design, &operands, delay)) {
        Ok(cost) => cost.add_to(&mut record),
        Err(reason) => {
            record.settings.insert("delay".into(), delay.name().into());
            record.warnings.push(format!("its cost is unknown: {reason}"));
        }
    }
    record
}
