//! What the papers prove or count: over all pairs at small widths, and on samples at wide ones.

use proptest::prelude::*;

use super::design;
use crate::multiplier::{Design, Stream};
use crate::random::seeded_cases;

/// Each pair's exact product and error.
fn errors(design: &Design) -> Vec<(i128, i128)> {
    let stream = Stream::exhaustive(design.format());
    let exact = stream.pairs().map(|(a, b)| i128::from(a * b));
    exact
        .zip(design.products_of(&stream))
        .map(|(exact, product)| (exact, product - exact))
        .collect()
}

fn largest_error(spec: &str, bits: u32) -> i128 {
    errors(&design(spec, bits)).iter().map(|(_, error)| error.abs()).max().unwrap()
}

/// The pairs whose product changes when the operands are exchanged.
fn changed_by_a_swap(spec: &str, bits: u32) -> usize {
    let [plain, swapped] = [design(spec, bits), design(spec, bits).swapped()].map(|x| errors(&x));
    plain.iter().zip(swapped).filter(|(plain, swapped)| *plain != swapped).count()
}

#[test]
fn roba_and_mitchell_are_exact_and_worst_as_often_as_counted() {
    let count = |spec, is_counted: fn(i128, i128) -> bool| {
        errors(&design(spec, 8)).into_iter().filter(|&(x, error)| is_counted(x, error)).count()
    };
    let exact = ["roba-u", "mitchell", "roba", "roba-as"].map(|spec| count(spec, |_, e| e == 0));
    assert_eq!(exact, [4527, 4527, 7936, 2378]);
    let a_ninth = |x: i128, error: i128| x != 0 && 9 * error.abs() == x.abs();
    assert_eq!(["roba-u", "roba"].map(|spec| count(spec, a_ninth)), [49, 144]);
    for spec in ["roba-u", "roba", "mitchell"] {
        assert_eq!(count(spec, |x, error| 9 * error.abs() > x.abs()), 0, "{spec}");
    }
}

#[test]
fn a_constant_is_faithful_exactly_within_its_range() {
    for (family, k, faithful) in [
        ("faithful-booth", 4, 1..=14),
        ("faithful-booth-nc", 4, 2..=15),
        ("faithful-and", 5, 4..=7),
    ] {
        for c in 0..(1 << (8 - k)) + k {
            let is_faithful = largest_error(&format!("{family}:k={k},c={c}"), 8) < 256;
            assert_eq!(is_faithful, faithful.contains(&c), "{family} with c = {c}");
        }
    }
}

#[test]
fn faithful_defaults_are_faithful_at_odd_and_even_widths() {
    for family in ["faithful-booth", "faithful-booth-nc", "faithful-and"] {
        for bits in 4..=9 {
            assert!(largest_error(family, bits) < 1 << bits, "{family} at {bits} bits");
        }
    }
}

#[test]
fn with_unequal_ports_the_result_is_as_wide_as_the_wider() {
    for (bits, bits_b) in [(10, 6), (6, 10), (8, 4)] {
        let lsb = 1 << bits.min(bits_b);
        for family in ["faithful-booth", "faithful-booth-nc", "faithful-and", "booth-pt"] {
            let errors = errors(&design(&format!("{family}:bits_b={bits_b}"), bits));
            let is_faithful =
                |&(x, error): &(i128, i128)| (x + error) % lsb == 0 && error.abs() < lsb;
            assert!(errors.iter().all(is_faithful), "{family} at {bits}x{bits_b}");
        }
    }
    // Of 1011 0111 x 1101, the rows leave 1011, 10 1101 and 101 1011 from column 4 up.
    assert_eq!(design("trunc:bits_b=4", 8).mul(183, 13).unwrap(), (11 + 45 + 91) << 4);
    let refusal = Design::parse("awtm:bits_b=4", 8).unwrap_err();
    assert!(refusal.to_string().contains("equally wide, not 8x4"), "{refusal}");
}

#[test]
fn commutativity() {
    for spec in ["roba", "mitchell", "drum", "kulkarni", "reconfig-bw", "cct", "vct", "ternary"] {
        assert_eq!(changed_by_a_swap(spec, 8), 0, "{spec}");
    }
    assert_eq!((4..=9).map(|bits| changed_by_a_swap("faithful-booth", bits)).sum::<usize>(), 0);
    let percent = |spec| changed_by_a_swap(spec, 8) as f64 / 655.36;
    assert_eq!(format!("{:.2}", percent("faithful-booth-nc")), "2.54");
    assert_eq!(format!("{:.0}", percent("selfcomp")), "33");
}

/// The figures are those of the models in `scripts/reference/products.py`, over all pairs.
#[test]
fn mean_and_largest_errors_at_8_bits_in_output_lsbs() {
    let mean_sizes = [
        ("booth-dt", 1.5010),
        ("scg", 0.3023),
        ("gpeb", 0.3467),
        ("mlcp", 0.3302),
        ("mlcp:w=2", 0.2621),
        ("mlcp:w=3", 0.2528),
        ("booth-pt", 0.2490),
        ("reconfig-bw", 0.2701),
        ("reconfig-bw:mode=2", 4.8791),
        ("faithful-booth", 0.2508),
        ("faithful-and", 0.2598),
    ];
    for (spec, expected) in mean_sizes {
        let sum: i128 = errors(&design(spec, 8)).iter().map(|(_, error)| error.abs()).sum();
        assert_eq!(
            format!("{:.4}", sum as f64 / 65536.0 / 256.0),
            format!("{expected:.4}"),
            "{spec}"
        );
    }
    let largest = [("bscp", 1.1680), ("scg", 1.1680), ("vct:k=0", 1.7227), ("vct:k=1", 1.0273)];
    for (spec, expected) in largest {
        assert_eq!(
            format!("{:.4}", largest_error(spec, 8) as f64 / 256.0),
            format!("{expected:.4}")
        );
    }
}

#[test]
fn some_designs_reduce_to_others() {
    for bits in [8, 12, 16, 24] {
        let same =
            |x: &str, y: &str| design(x, bits).fingerprint() == design(y, bits).fingerprint();
        for k in 0..=bits - 2 {
            assert!(same(&format!("recct:k={k},coef=0"), &format!("cct:k={k}")), "k = {k}");
        }
        assert!(same("ternary:w=0", "exact") && same("walters:r=0", "exact"));
        assert!(same("abm2:t=0", "abm1") && !same("abm2", "abm1"));
    }
}

/// The truncated ternary product, from the matrix of trit products.
fn ternary_by_trits(a: i64, b: i64, w: u32, k: u32) -> i128 {
    let trits = |mut x: i64| {
        (0..21).map(move |place| {
            let trit = (x + 1).rem_euclid(3) - 1;
            x = (x - trit) / 3;
            (place, i128::from(trit))
        })
    };
    let terms = trits(a).flat_map(|(i, x)| trits(b).map(move |(j, y)| (i + j, x * y)));
    let sum: i128 = terms.filter(|term| term.0 >= w - k).map(|(at, x)| x * 3i128.pow(at)).sum();
    let lsb = 3i128.pow(w);
    (sum + lsb / 2).div_euclid(lsb) * lsb
}

#[test]
fn ternary_sums_the_built_trit_products() {
    for (bits, w, k) in [(6, 4, 0), (6, 3, 2), (16, 10, 0), (16, 11, 11), (32, 21, 1), (32, 2, 2)] {
        let design = design(&format!("ternary:w={w},k={k}"), bits);
        let stream = Stream::probe(design.format(), 1000);
        let expected: Vec<_> = stream.pairs().map(|(a, b)| ternary_by_trits(a, b, w, k)).collect();
        assert!(design.products_of(&stream) == expected, "{design:?}");
    }
}

proptest! {
    #![proptest_config(seeded_cases(400))]

    #[test]
    fn wide_designs_keep_their_bounds(bits in 10..=32u32, x: i64, y: i64) {
        let error = |spec, bits| {
            let design = design(spec, bits);
            let [a, b] = [x, y].map(|pattern| design.format().a().decode(pattern));
            let exact = i128::from(a) * i128::from(b);
            ((design.mul(a, b).unwrap() - exact).abs(), exact.abs(), design.mul(b, a).unwrap() - exact)
        };
        for spec in ["faithful-booth", "faithful-booth-nc", "faithful-and"] {
            prop_assert!(error(spec, bits).0 < 1 << bits, "{spec}");
        }
        let (size, _, swapped) = error("faithful-booth", bits);
        prop_assert_eq!(size, swapped.abs());
        for spec in ["roba", "roba-u", "mitchell"] {
            let (size, exact, _) = error(spec, bits);
            prop_assert!(9 * size <= exact, "{spec}");
        }
        let even = bits & !1;
        prop_assert!(error("booth-pt", even).0 <= 1 << (even - 1));
        prop_assert!(error("booth-dt", even).0 <= i128::from(even / 2) << even);
        prop_assert!(error("song", even).0 <= i128::from(even + 4) << (even - 3));
    }
}
