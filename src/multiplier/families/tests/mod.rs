//! Tests of the families. Those in `agreement` cover a new family without further code.

mod abm;
mod agreement;
mod exact_designs;
mod examples;
mod properties;
mod rivals;

use crate::multiplier::Design;

fn design(spec: &str, bits: u32) -> Design {
    Design::parse(spec, bits).unwrap()
}

/// Checks each row `spec,bits,a,b,product` of a file, and counts them.
fn assert_products_in(path: &str) -> usize {
    let rows: Vec<(String, u32, i64, i64, i128)> =
        csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect();
    let mut wrong = Vec::new();
    for rows in rows.chunk_by(|x, y| (&x.0, x.1) == (&y.0, y.1)) {
        let design = design(&rows[0].0, rows[0].1);
        wrong.extend(rows.iter().find(|row| design.mul(row.2, row.3).unwrap() != row.4));
    }
    assert!(wrong.is_empty(), "{wrong:?}");
    rows.len()
}
