//! Every kernel, at every level, against the definition.

use super::*;
use crate::multiplier::Design;
use crate::random::Random;

/// Checks the look-ups, and the factors if there are any, with dirty memory.
fn check(table: &ProductTable, macs: &Macs) {
    let Macs { weights, data, .. } = *macs;
    let plain = |index: usize| {
        let (column, channel) = (index / weights.channels(), index % weights.channels());
        let term = |tap: usize| {
            let weight = weights.codes[channel * weights.taps + tap];
            let row = 256 * usize::from(weights.sets[channel]) + usize::from(weight);
            let code = data[column / LANES * weights.taps + tap][column % LANES];
            u32::from(table.rows[row][usize::from(code)])
        };
        ([column, channel], (0..weights.taps).map(term).sum::<u32>())
    };
    let expected = Vec::from_iter((0..macs.columns * weights.channels()).map(plain));
    let (mut sums, mut matrix, factors) =
        (Sums::default(), RecodedWeights::default(), Factors::find(&table.rows));
    for level in Level::available() {
        let compare = |sums: &mut Sums, method: &str| {
            for &([column, channel], expected) in &expected {
                let sum = sums.get(column / LANES, channel)[column % LANES];
                assert_eq!(sum, expected, "{method}, {}, at {column}, {channel}", level.name());
            }
            sums.sums.fill(0xDEAD_BEEF);
        };
        for method in [Method::RowAdd, Method::Direct, Method::BytePlanes] {
            sums.look_up_by(method, level, table, macs);
            compare(&mut sums, &format!("{method:?}"));
        }
        let Some(factors) = &factors else { continue };
        let mut recoded = Vec::new();
        for tile in data.chunks(weights.taps) {
            for recoding in factors.recodings() {
                let mut plane = tile.to_vec();
                recode(level, recoding, plane.as_flattened_mut());
                recoded.extend(plane);
            }
        }
        matrix.fill(level, factors, weights);
        sums.multiply(level, &matrix, &recoded);
        compare(&mut sums, "factors");
    }
}

fn table(rows: usize, mut entry: impl FnMut(usize, usize) -> i64) -> ProductTable {
    let row = |row| {
        let entries: [_; 256] = std::array::from_fn(|code| entry(row, code));
        let least = entries.into_iter().min().unwrap();
        entries.map(|entry| u16::try_from(entry - least).unwrap())
    };
    ProductTable::new((0..rows).map(row).collect())
}

/// Two sets of rows, from random factors: of the weights within `-most..most`, and of the codes
/// within `0..=span`.
fn of_rank(random: &mut Random, rank: usize, most: i64, span: i64) -> ProductTable {
    let mut term = |_| {
        let of_rows = [(); 512].map(|()| random.within(-most..=most - 1));
        (of_rows, [(); 256].map(|()| random.within(0..=span)))
    };
    let terms = Vec::from_iter((0..rank).map(&mut term));
    table(512, |row, code| terms.iter().map(|term| term.0[row] * term.1[code]).sum())
}

/// The rank, and whether the codes' factors take two bytes.
fn shape(table: &ProductTable) -> Option<(usize, bool)> {
    Factors::find(&table.rows).map(|factors| (factors.rank(), factors.is_wide()))
}

#[test]
fn every_method_gives_the_plain_sums() {
    let mut random = Random::new(1);
    let tables = [
        (table(512, |_, _| random.within(0..=65535)), None),
        (table(512, |_, _| 0), Some((1, false))),
        (of_rank(&mut random, 1, 128, 255), Some((1, false))),
        // A factor of 128 fits no byte.
        (table(512, |row, code| (128 - row as i64 % 256) * code as i64), Some((1, false))),
        (of_rank(&mut random, 1, 32767, 1), Some((1, false))),
        (of_rank(&mut random, 1, 2, 32767), Some((1, true))),
        (of_rank(&mut random, 2, 128, 255), Some((2, false))),
        (of_rank(&mut random, 2, 30, 1000), Some((2, true))),
        (of_rank(&mut random, 3, 200, 100), Some((3, false))),
        (of_rank(&mut random, 6, 4, 3), Some((6, false))),
        (of_rank(&mut random, 7, 4, 3), None),
        // Of rank 1, but beyond 16 signed bits.
        (table(512, |row, code| (row % 2 * 256 * code + row % 2 * (code % 2)) as i64), None),
    ];
    for (index, (table, expected)) in tables.iter().enumerate() {
        assert_eq!(shape(table), *expected, "{index}");
        for (channels, columns, taps, codes) in [
            (1, 1usize, 1, 0..=255),
            (1, 576, 9, 0..=255),
            (2, 65, 161, 0..=255),
            (3, 64, 2, 0..=255),
            (7, 333, 300, 128..=255),
            (16, 320, 33, 37..=201),
            (17, 127, 323, 0..=255),
            (32, 389, 1, 90..=90),
            (32, 70, 144, 0..=255),
        ] {
            let weights = Vec::from_iter((0..channels * taps).map(|_| random.below(256) as u8));
            let sets = Vec::from_iter((0..channels).map(|_| random.below(2) as u8));
            // Each tap has a greatest code of its own.
            let mut code =
                |tap: usize| codes.start() + (random.below(codes.len() as u64) >> (tap % 5)) as u8;
            let data =
                (0..columns.div_ceil(LANES) * taps).map(|at| [at % taps; LANES].map(&mut code));
            let (data, weights) =
                (&Vec::from_iter(data), Weights { taps, codes: &weights, sets: &sets });
            check(table, &Macs { weights, data, codes, columns });
        }
    }
}

/// As in `drum`, which rounds the weight -128 to -132.
#[test]
fn bytes_are_tried_if_only_the_least_weight_outgrows_them() {
    let weight = |row: usize| if row == 0 { -132 } else { row as i64 - 128 };
    let table = table(256, |row, code| weight(row) * code as i64);
    assert!(Factors::find(&table.rows).unwrap().may_fit_bytes);
    for least in [0, 1] {
        let codes =
            Vec::from_iter((0..256).map(|at| if at == 70 { least } else { 125 + at as u8 % 7 }));
        let weights = Weights { taps: 64, codes: &codes, sets: &[0; 4] };
        check(&table, &Macs { weights, data: &[[255; LANES]; 64], codes: 0..=255, columns: LANES });
    }
}

#[test]
fn the_longest_sums_of_the_largest_entries_neither_wrap_nor_saturate() {
    let codes = [[0; MOST_TAPS], [255; MOST_TAPS]];
    let weights = Weights { taps: MOST_TAPS, codes: codes.as_flattened(), sets: &[0, 0] };
    let data = vec![std::array::from_fn(|lane| [0, 255][lane % 2]); MOST_TAPS];
    for slope in [|row| row - 128, |_| 257, |_| -257] as [fn(i64) -> i64; 3] {
        let table = table(256, |row, code| slope(row as i64) * code as i64);
        assert_eq!(shape(&table), Some((1, false)));
        check(&table, &Macs { weights, data: &data, codes: 0..=255, columns: 2 });
    }
}

/// Each half of a run gets weights at or beside its limits, and data of 0 and 255 in every pattern.
#[test]
fn runs_of_bytes_neither_wrap_nor_saturate() {
    let halves: [[i64; 8]; 8] = [
        [64, 64, 64, 64, 1, 0, 0, 0],
        [64, 64, 64, 64, 1, 1, 0, 0],
        [-64, -64, -128, 0, 0, 0, 0, -1],
        [-64, -64, -128, 0, 0, 0, 1, -1],
        [127, -128, 0, 0, 0, 2, 0, 0],
        [0, 0, 65, 64, 0, 0, 0, 0],
        [0, 0, 0, 0, 0, 0, -128, -1],
        [127, 127, -128, -128, 9, 9, 9, 9],
    ];
    let table = table(256, |row, code| (row as i64 - 128) * code as i64);
    let (channels, taps, mut random) = (7, 333, Random::new(2));
    let place = |tap: usize| tap / 4 % 4 * 2 + tap % 2;
    let mut codes = Vec::new();
    for _ in 0..channels {
        let own = [(); 42].map(|()| halves[random.below(8) as usize]);
        codes
            .extend((0..taps).map(|tap| (128 + own[tap / 16 * 2 + tap / 2 % 2][place(tap)]) as u8));
    }
    let code = |column: usize, tap| 255 * (column >> place(tap) & 1) as u8;
    let lanes = |at: usize| std::array::from_fn(|lane| code(at / taps * LANES + lane, at % taps));
    let data = Vec::from_iter((0..4 * taps).map(lanes));
    let weights = Weights { taps, codes: &codes, sets: &vec![0; channels] };
    check(&table, &Macs { weights, data: &data, codes: 0..=255, columns: 256 });
    for level in Level::available() {
        let mut matrix = RecodedWeights::default();
        matrix.fill(level, &Factors::find(&table.rows).unwrap(), weights);
        assert_eq!(matrix.passes.len(), if level.name() == "avx2" { 2 } else { 0 });
    }
}

#[test]
fn two_entries_are_added_in_16_bits_only_if_they_fit() {
    let weights = Weights { taps: 34, codes: &[0; 34 * 17], sets: &[0; 17] };
    for entry in [0x7FFF, 0x8000] {
        let table = ProductTable::new(vec![[entry; 256]; 256]);
        check(&table, &Macs { weights, data: &[[7; LANES]; 34], codes: 0..=255, columns: 3 });
    }
}

/// DRUM multiplies two shortened operands. With `r` for rounding to a power of two, RoBA is
/// `ab - (a - r(a))(b - r(b))`, and Kulkarni's errs by a product of the operands' digits `11`.
#[test]
fn the_factors_of_designs_have_the_rank_of_their_formulas_and_fit_bytes() {
    let of_design = |spec| {
        let (design, codes) = (Design::parse(spec, 8).unwrap(), Vec::from_iter(0..256));
        let rows = Vec::from_iter((-128..128).map(|weight| design.row(&codes, weight)));
        table(256, |row, code| rows[row][code] as i64)
    };
    for (spec, rank) in [("exact-u", 1), ("drum:k=4", 1), ("roba-u", 2), ("kulkarni", 2)] {
        assert_eq!(shape(&of_design(spec)), Some((rank, false)), "{spec}");
    }
    assert_eq!(shape(&of_design("mitchell")), None);
}
