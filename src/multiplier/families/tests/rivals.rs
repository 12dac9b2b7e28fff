//! The rivals of current papers, against their definitions and their papers' printed figures.

use super::design;
use crate::multiplier::{Design, Stream};

/// Each pair's exact product and error.
fn errors(spec: &str, bits: u32) -> impl Iterator<Item = (f64, f64)> + use<> {
    let design = design(spec, bits);
    let stream = Stream::exhaustive(design.format());
    let products = design.products_of(&stream);
    let pairs = stream.a.into_iter().zip(stream.b).zip(products);
    pairs.map(|((a, b), product)| ((a * b) as f64, (product - i128::from(a * b)) as f64))
}

/// More settings than `scripts/reference/products.py` has, from models of the papers' definitions.
/// Most of those were compared with public circuits of the same designs.
#[test]
#[ignore = "needs ../shared/published"]
fn every_product_of_the_reference_models() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/published/rivals-products.csv");
    assert!(super::assert_products_in(path) > 4000);
}

#[test]
fn momeni_s_counts_of_right_products_and_largest_errors() {
    for (cols, right, over, under) in [(16, 458, "0.1278", "0.1329"), (7, 9320, "0.0018", "0.0031")]
    {
        let all = errors(&format!("dadda42:cell=momeni,cols={cols}"), 8);
        let all: Vec<_> = all.filter(|pair| pair.0 != 0.0).map(|pair| pair.1).collect();
        assert_eq!(all.iter().filter(|&&error| error == 0.0).count(), right);
        let largest = |sign: f64| all.iter().fold(0.0, |most, error| f64::max(most, sign * error));
        assert_eq!(
            [1.0, -1.0].map(|sign| format!("{:.4}", largest(sign) / 65025.0)),
            [over, under]
        );
    }
}

#[test]
fn printed_mean_errors_at_8_bits() {
    let nmed = |spec| errors(spec, 8).map(|pair| pair.1.abs()).sum::<f64>() / 65536.0 / 16384.0;
    let signed = ["dadda42-s:cell=yang1", "ssm-s:m=4,fix=0", "ssm-s:m=4,fix=1", "ssm-s:m=6,fix=0"];
    let printed = ["3.26e-4", "4.05e-2", "3.06e-2", "6.66e-3"];
    assert_eq!(signed.map(|spec| format!("{:.2e}", nmed(spec))), printed);
    let mred = |c| {
        let all = errors(&format!("iterlog:c={c}"), 8).filter(|pair| pair.0 != 0.0);
        format!("{:.4}", all.map(|(x, error)| error.abs() / x).sum::<f64>() / 650.25)
    };
    assert_eq!([0, 1, 2, 3].map(mred), ["8.9131", "0.8337", "0.0708", "0.0048"]);
}

#[test]
fn a_compressor_may_be_written_out() {
    let named = design("dadda42:cell=Yang1", 8);
    for digits in ["0112122312232333", "0112 1223 1223 2333"] {
        let own = design(&format!("dadda42:cell={digits}"), 8);
        assert_eq!(own.name(), "dadda42:cell=0112122312232333,cols=8");
        assert_eq!(own.circuit(), named.circuit());
    }
    for wrong in ["0112122312232334", "011212231223233", "01121223122323330"] {
        let refusal = Design::parse(&format!("dadda42:cell={wrong}"), 8).unwrap_err().to_string();
        assert!(refusal.contains("16 digits from 0 to 3"), "{refusal}");
    }
}

/// `yang1` only ever loses, and is right where a column has one bit set at most.
#[test]
fn a_compressor_tree_of_any_width_adds_what_its_cells_pass_on() {
    for bits in [4, 5, 7, 12, 16, 17, 32] {
        for spec in [format!("dadda42:cell=yang1,cols={}", 2 * bits), "dadda42:cols=3".into()] {
            let design = design(&spec, bits);
            let stream = Stream::probe(design.format(), 500);
            for ((a, b), product) in stream.pairs().zip(design.products_of(&stream)) {
                let exact = i128::from(a) * i128::from(b);
                let is_safe = spec.ends_with("=3") || a.count_ones().min(b.count_ones()) < 2;
                assert!(product == exact || !is_safe && product < exact, "{design:?}: {a} x {b}");
            }
        }
    }
}

#[test]
fn unbiased_mitchell_w_follows_its_definition_beyond_the_product_s_width() {
    for (bits, w) in [(8, 5), (16, 6), (32, 8)] {
        let design = design(&format!("mitchell-w:w={w},unbiased=1"), bits);
        let unit = f64::from(1 << (w - 1));
        let log = |x: i64| {
            let fraction = x as f64 / f64::from(x.ilog2()).exp2() - 1.0;
            f64::from(x.ilog2()) + f64::from((fraction * unit) as u32 | 1) / unit
        };
        let stream = Stream::probe(design.format(), 2000);
        for ((a, b), product) in stream.pairs().zip(design.products_of(&stream)) {
            let sum = (a != 0 && b != 0).then(|| log(a) + log(b) + 1.0 / 16.0);
            let expected = sum.map_or(0.0, |sum| sum.floor().exp2() * (1.0 + sum.fract()));
            assert_eq!(product, expected as i128, "{design:?}: {a} x {b}");
        }
    }
}

#[test]
fn signed_drum_is_drum_between_negations() {
    let [unsigned, exact, inverting] =
        ["drum:k=4", "drum-s:k=4", "drum-s:k=4,negate=invert"].map(|spec| design(spec, 8));
    for (a, b) in Stream::exhaustive(exact.format()).pairs() {
        let sign = if (a < 0) == (b < 0) { 1 } else { -1 };
        assert_eq!(exact.mul(a, b).unwrap(), sign * unsigned.mul(a.abs(), b.abs()).unwrap());
        let magnitude = unsigned.mul(a.max(!a), b.max(!b)).unwrap();
        assert_eq!(inverting.mul(a, b).unwrap(), if sign < 0 { !magnitude } else { magnitude });
    }
}
