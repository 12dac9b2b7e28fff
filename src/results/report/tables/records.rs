//! Records as a table for programs.

use indexmap::IndexSet;

use crate::results::record::Record;
use crate::results::report::grid::{Cell, Grid};

/// A row for each record, with a column for each metric and setting that any of them has.
pub(crate) fn csv(records: &[Record]) -> String {
    const FIRST: [&str; 7] =
        ["workload", "multiplier", "bits", "bits_b", "signed", "fingerprint", "input"];
    let metrics: IndexSet<_> =
        records.iter().flat_map(|record| record.metrics.iter()).map(|(key, _)| key).collect();
    let settings: IndexSet<_> = records.iter().flat_map(|record| record.settings.keys()).collect();
    let has_floats = records.iter().any(|record| record.float.is_some());
    let first = Vec::from_iter(FIRST.into_iter().chain(has_floats.then_some("format")));
    let headers = (first.iter().chain(&metrics).map(|key| key.to_string()))
        .chain(settings.iter().map(|key| format!("settings.{key}")))
        .chain(["warnings", "error", "role"].map(String::from));
    let mut table = Grid::new(headers);
    for record in records {
        let json = serde_json::json!(record);
        let values = (first.iter().map(|&key| &json[key]))
            .chain(metrics.iter().map(|&key| &json["metrics"][key]))
            .chain(settings.iter().map(|&key| &json["settings"][key]));
        let remarks = [
            record.warnings.join(" | ").into(),
            Cell::json(&json["error"]),
            Cell::json(&json["role"]),
        ];
        table.push(values.map(Cell::json).chain(remarks));
    }
    table.csv()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::verdict::tests::record;

    #[test]
    fn csv_has_the_union_of_all_columns_and_exact_numbers() {
        let mut records = [record("=a", "x", &[("bias", -0.1)]), record("b", "-x", &[])];
        records[0].settings.insert("shift".into(), (-3).into());
        records[1].metrics.set_count(crate::results::metric::WCE, u64::MAX);
        records[1].warnings = vec!["one".into(), "two".into()];
        let expected = "workload,multiplier,bits,bits_b,signed,fingerprint,input,\
            bias,wce,settings.shift,warnings,error,role\n\
            fir,'=a,8,8,true,,x,-0.1,,-3,,,candidate\n\
            fir,b,8,8,true,,'-x,,18446744073709551615,,one | two,,candidate\n";
        assert_eq!(csv(&records), expected);
    }
}
