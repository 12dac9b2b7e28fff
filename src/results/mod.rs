//! Records, the verdicts on them, and their reports. Nothing here knows a workload or a family.

pub(crate) mod metric;
pub(crate) mod record;
pub(crate) mod report;
pub(crate) mod verdict;
