//! What the formats' tests share, and tests that span the formats.

use std::path::Path;

use super::export::Export;
use super::file_type::FileType;
use super::load;
use super::reader::choices::Choices;
use super::reader::index::Index;
use super::reader::project::Project;
use crate::error::Result;
use crate::multiplier::{Design, FAMILIES, Keys, Spec, Stream};

/// The design in a file called `name`. `keys` are empty, or start with their colon.
pub(super) fn design(name: &str, content: impl AsRef<[u8]>, keys: &str) -> Result<Design> {
    let keys = &Spec::parse(&format!("file{keys}"))?.combinations[0];
    let (path, kind) = (Path::new(name), FileType::of(Path::new(name)).unwrap());
    let choices = Choices::parse(keys, kind.keys())?;
    let loaded = load::decode(path, kind, content.as_ref(), &choices, &Project::default());
    load::design(
        name.to_owned(),
        path,
        content.as_ref(),
        loaded.map_err(|fault| fault.in_file(path))?,
        &Vec::new(),
    )
}

#[track_caller]
pub(super) fn refusal(name: &str, content: impl AsRef<[u8]>, keys: &str) -> String {
    design(name, content, keys).expect_err("it must be refused").to_string()
}

/// Checks every pair up to 8x8 bits, and corners and samples beyond.
#[track_caller]
pub(super) fn assert_computes(design: &Design, what: &str, function: impl Fn(i64, i64) -> i64) {
    let stream = Stream::probe(design.format(), 1000);
    for ((a, b), product) in stream.pairs().zip(design.products_of(&stream)) {
        assert_eq!(product, function(a, b).into(), "{what} on {a} and {b}");
    }
}

pub(super) fn exported(
    design: &Design,
    name: &str,
    index: Option<Index>,
    as_list: bool,
) -> Vec<u8> {
    Export { design, path: Path::new(name), index, as_list }.content().unwrap()
}

#[test]
fn every_built_in_circuit_survives_export_and_import() {
    let mut survivors = 0;
    for bits in [8, 16, 32] {
        for original in FAMILIES.iter().flat_map(|family| family.design(bits, &Keys::new())) {
            let Some(circuit) = original.circuit() else { continue };
            let stream = Stream::probe(original.format(), 1000);
            let expected = original.products_of(&stream);
            for name in ["unit.v", "unit.blif"] {
                let copy = design(name, exported(&original, name, None, false), "").unwrap();
                assert_eq!(copy.format(), original.format(), "{original:?} as {name}");
                assert!(copy.products_of(&stream) == expected, "{original:?} as {name}");
                // Reading shares equal gates, which only designs drawn gate for gate still have.
                let area = copy.circuit().unwrap().area();
                assert!(
                    area <= circuit.area(),
                    "{original:?} as {name}: {area} for {}",
                    circuit.area()
                );
                survivors += 1;
            }
        }
    }
    assert!(survivors > 4 * FAMILIES.len());
}
