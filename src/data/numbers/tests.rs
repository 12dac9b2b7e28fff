use proptest::prelude::*;

use super::*;
use crate::error::Result;
use crate::random::seeded_cases;

fn list(text: &str) -> Result<Vec<f64>> {
    variables::only(variables::decode(text.as_bytes(), 100)?)?.numbers.into_list()
}

#[test]
fn a_list_reads_the_same_however_it_was_saved() {
    for text in [
        "0.5\n-0.25\n0.125\n2",
        "0.5 -0.25\t0.125   2\n",
        "0.5,-0.25,0.125,2",
        ",0.5, -0.25, 0.125, 2,,\n,,,,,",
        "0,5;-0,25;0,125;2",
        "0,5\t-0,25\t0,125\t2",
        "0,5\n-0,25\n0,125\n2",
        "\"0,5\",\"-0,25\",\"0,125\",\"2\"",
        "sep=;\n\"0,5\";\"-0,25\";\"0,125\";\"2\"",
        "5.000000000000000000e-01\n-2.5E-1\n+.125\n2.",
        "0.5\n\u{2212}0.25\n0.125\u{a0}\n2",
        "Low-pass filter, 4 taps\n-----\n\ngain [linear]\n0.5 # first\n\n-0.25\n% c\n0.125\n2 // d",
        "```csv\n0.5,-0.25,0.125,2\n```",
        "N = 4\n0.5\n-0.25\n0.125\n2",
        "n,h\n0,0.5\n1,-0.25\n2,0.125\n3,2",
        "n;h\n1;0,5\n2;-0,25\n3;0,125\n4;2",
        "0.5, -0.25,\n0.125, 2",
        "0.5 -0.25 0.125\n2",
        "h = [0.5 -0.25 ...\n 0.125 2]';",
        "h = [0.5; -0.25; 0.125; 2];",
        "import numpy as np\nh = np.array([0.5, -0.25,\n 0.125, 2.], dtype=np.float32)",
        "[ 0.5  -0.25\n  0.125  2.  ]",
        "(0.5, -0.25, 0.125, 2)",
        "# see a/*.h\n/* 4 taps,\n 1 2 */\nconst float h[4] =\n{\n0.5f, -0.25f, /* x */\n0.125f, 2,\n};",
        "; made by = a tool\nRadix = 10;\nCoefData = 0.5,\n-0.25,\n; note\n0.125, 2;",
    ] {
        assert_eq!(
            list(text).map_err(|e| e.to_string()),
            Ok(vec![0.5, -0.25, 0.125, 2.0]),
            "{text}"
        );
    }
}

#[test]
fn a_matrix_reads_the_same_however_it_was_saved() {
    for text in [
        "1 -2 3\n4 5 6",
        "a,b,c\n1,-2,3\n4,5,6\n",
        "1;-2;3;\n4;5;6;",
        "1,0;-2,0;3,0\n4,0;5,0;6,0",
        "1.0e+00\t-2.0e+00\t3.0e+00\n4.0\t5\t6",
        "m = [1 -2 3; 4 5 6];",
        "m = [1,-2,3\n4,5,6]",
        "[[1, -2,\n 3], [4, 5, 6]]",
        "[1, -2, 3]\n[4, 5, 6]",
        "int m[2][3] = {{1, -2, 3}, {4, 5, 6}};",
    ] {
        let numbers = parse::<i64>(text, 6).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(numbers.rows().collect::<Vec<_>>(), [[1, -2, 3], [4, 5, 6]], "{text}");
    }
}

#[test]
fn coe_patterns_are_twos_complement() {
    let hexadecimal = "radix=16; coefficient_width=10;\ncoefdata=3FF,1ff,\n200;";
    assert_eq!(list(hexadecimal).unwrap(), [-1.0, 511.0, -512.0]);
    let binary = "memory_initialization_radix=2;\nmemory_initialization_vector=\n0101 0011;";
    assert_eq!(list(binary).unwrap(), [5.0, 3.0]);
}

#[test]
fn integers_of_64_bits_stay_exact() {
    let text = "9223372036854775807 -9223372036854775808 9007199254740993.0";
    assert_eq!(parse::<i64>(text, 3).unwrap().values, [i64::MAX, i64::MIN, (1 << 53) + 1]);
    for text in ["9223372036854775808", "1e17", "0.5"] {
        assert!(parse::<i64>(text, 3).is_err(), "{text}");
    }
}

#[test]
fn whatever_could_be_misread_is_refused_with_its_cause() {
    for (text, cause) in [
        ("", "holds no numbers"),
        ("# only this", "holds no numbers"),
        ("hello", "only text"),
        ("NaN\n1", "line 1: expected a finite number"),
        ("1\n1e999", "line 2: expected a finite number"),
        ("1\n#DIV/0!\n2", "line 2: expected a number"),
        ("O.5\n1", "line 1: expected a number"),
        ("FFE4\n012", "line 1: expected a number"),
        ("h\nabout 0.5\n1", "line 2: expected a number"),
        ("1\n\"\"\n2", "line 2: a cell"),
        ("3 dB\n1", "line 1: expected a number"),
        ("1\n2\ntotal\n3", "line 3: expected numbers"),
        ("25%\n50%", "'25%'"),
        ("1,,3", "empty"),
        ("[1,,3]", "missing"),
        ("1,5\n7,25", "one number or two"),
        ("1,234\t12,000", "decimals or thousands"),
        ("\"1,234\",5", "decimals or thousands"),
        ("1.234,5;2", "there is a point"),
        ("14\u{a0}201", "thousands"),
        ("14 201;3", "'14 201'"),
        ("2\n14 201\n3", "line 2: a row of 2"),
        ("1 2 3\n4 5 6", "2 rows of 3"),
        ("[1 2 1]/4", "'/4'"),
        ("1/4 1/2", "arithmetic"),
        ("1 2\n3 4\n1.0e-03 *", "'*'"),
        ("[1, 2, ..., 9]", "'...'"),
        ("[1 - 2]", "'-'"),
        ("[1 2; 3 4]'", "nothing after the list"),
        ("b = [1 2]\na = [1 0.5]", "2 arrays, among them b, a"),
        ("h = [1 2]\nh = conv(h, h)", "line 2: expected nothing after the list"),
        ("b = fir1(30, 0.5)", "only text"),
        ("[1, 2", "cut short"),
        ("[[[[[[[[[1]]]]]]]]]", "nest"),
        ("radix=16;\ncoefdata=3E4,0FF,3E4;", "coefficient_width"),
        ("radix=10;\ncoefdata=1,2;\n3", "nothing after"),
        (&"1 ".repeat(101), "limit of 100"),
    ] {
        let outcome = list(text).map_err(|error| error.to_string());
        assert!(outcome.as_ref().is_err_and(|error| error.contains(cause)), "{text}: {outcome:?}");
    }
}

#[test]
fn the_first_of_several_tables_can_be_read_alone() {
    let text = "INFO: 2 bits\nLUT for forward:\n0 0 0\n0 1 0\nLUT for backward:\n0 0 0.5";
    let (numbers, rest) = parse_first::<i64>(text, 100).unwrap();
    assert_eq!(numbers.shape().unwrap(), (2, 3));
    assert!(rest.unwrap().to_string().starts_with("line 5"));
}

const PIECES: [&str; 46] = [
    "0x",
    "8'h",
    "F",
    ":",
    "b",
    "Columns 1 through 2",
    "Column 3",
    " *",
    "width=4;\nbegin\n",
    "end",
    "0",
    "1",
    "25",
    "234",
    "-",
    "−",
    ".",
    ",",
    ",",
    ";",
    " ",
    "\t",
    "\n",
    "\n",
    "e",
    "[",
    "]",
    "{",
    "}",
    "(",
    ")",
    "\"",
    "'",
    "#",
    "%",
    "/*",
    "*/",
    "...",
    "=",
    "h",
    "é",
    "\u{a0}",
    "radix=16;",
    "coefdata=",
    "coefficient_width=64;",
    "99999999999999999999",
];

proptest! {
    #![proptest_config(seeded_cases(2000))]

    #[test]
    fn any_text_gives_whole_rows_of_finite_numbers_or_an_error(
        pieces in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..24),
    ) {
        if let Ok(values) = list(&pieces.concat()) {
            prop_assert!(!values.is_empty());
        }
        if let Ok(numbers) = parse::<f64>(&pieces.concat(), 8) {
            prop_assert!((1..=8).contains(&numbers.values.len()));
            prop_assert!(numbers.values.iter().all(|x| x.is_finite()));
            prop_assert_eq!(numbers.rows().collect::<Vec<_>>().concat(), numbers.values);
        }
    }

    #[test]
    fn written_numbers_are_read_back_or_refused_but_never_changed(
        values in prop::collection::vec((-2000..2000, 0..4), 2..9),
        separator in prop::sample::select(&["\n", " ", "\t", ";", ",", ", ", "; "][..]),
        has_decimal_commas: bool,
    ) {
        let values: Vec<_> = values.iter().map(|&(x, e)| f64::from(x) / 10f64.powi(e)).collect();
        let mark = if has_decimal_commas && !separator.contains(',') { "," } else { "." };
        let words: Vec<_> = values.iter().map(|x| x.to_string().replace('.', mark)).collect();
        match list(&words.join(separator)) {
            Ok(read) => prop_assert_eq!(read, values),
            Err(error) => prop_assert!(mark == ",", "{}", error),
        }
    }
}
