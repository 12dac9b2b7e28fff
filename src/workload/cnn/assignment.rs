//! The multipliers that `--layer NAME=SPEC` gives to single layers.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Mutex;

use crate::error::{Error, ErrorKind, Result};
use crate::exchange::select::{Mult, file_of};
use crate::multiplier::Design;
use crate::workload::network::Layer;
use crate::workload::options::LayerMult;

pub(super) struct Assignment {
    /// For each layer, unless it takes the design under test.
    pub(super) specs: Vec<Option<String>>,
    /// By spec, those that were given ready.
    ready: HashMap<String, Design>,
    /// By spec and default width, since reading a file may mean compiling it.
    parsed: Mutex<HashMap<(String, u32), Result<Design>>>,
}

impl Assignment {
    pub(super) fn parse(flags: &[LayerMult], layers: &[Layer]) -> Result<Self> {
        let mut assignment = Self {
            specs: vec![None; layers.len()],
            ready: HashMap::new(),
            parsed: Mutex::default(),
        };
        for flag in flags {
            let about =
                |error: Error| error.about(format_args!("--layer {}", String::from(flag.clone())));
            assignment.add(flag, layers).map_err(about)?;
        }
        Ok(assignment)
    }

    /// Each of `designs` in its layer.
    pub(super) fn of(designs: &[Design]) -> Self {
        let ready = designs.iter().map(|design| (design.spec.clone(), design.clone())).collect();
        let specs = designs.iter().map(|design| Some(design.spec.clone())).collect();
        Self { specs, ready, parsed: Mutex::default() }
    }

    /// Whether every layer takes the design under test.
    pub(super) fn is_empty(&self) -> bool {
        self.specs.iter().all(Option::is_none)
    }

    fn add(&mut self, flag: &LayerMult, layers: &[Layer]) -> Result<()> {
        let (name, spec) = (flag.layer.as_str(), &flag.mult.spec());
        match &flag.mult {
            Mult::Spec(spec) if spec.is_empty() => return Err(Error::usage("expected NAME=SPEC")),
            mult => self.ready.extend(mult.design().map(|design| (spec.clone(), design))),
        }
        let by_number =
            name.parse::<usize>().ok().filter(|number| (1..=layers.len()).contains(number));
        let by_name = layers.iter().position(|layer| layer.name == name);
        let index = by_name.or(by_number.map(|number| number - 1)).ok_or_else(|| {
            let unknown = Error::unknown("layer", name, layers.iter().map(|layer| &*layer.name));
            Error::usage(format!("{unknown} (--list-layers shows them)"))
        })?;
        if self.specs[index].replace(spec.to_owned()).is_some() {
            return Err(Error::usage(format!("{} has a multiplier already", layers[index].name)));
        }
        // The width is not known yet, so only a spec that is wrong at both usual ones is refused.
        match self.design(spec, 8).or_else(|error| self.design(spec, 16).map_err(|_| error)) {
            Err(error) if error.kind() != ErrorKind::Unsupported => Err(error),
            _ => Ok(()),
        }
    }

    fn design(&self, spec: &str, bits: u32) -> Result<Design> {
        if let Some(design) = self.ready.get(spec) {
            return Ok(design.clone());
        }
        let mut parsed = self.parsed.lock().expect("no holder of the lock panics");
        parsed.entry((spec.to_owned(), bits)).or_insert_with(|| Design::parse(spec, bits)).clone()
    }

    /// The design of each layer. Built-in ones are as wide as `main` unless their spec says.
    pub(super) fn designs(&self, main: &Design) -> Result<Vec<Design>> {
        let design = |spec: &Option<String>| match spec {
            Some(spec) => self.design(spec, default_bits(main)),
            None => Ok(main.clone()),
        };
        self.specs.iter().map(design).collect()
    }

    /// Changes whenever the behaviour of a file that a spec names does.
    pub(super) fn identities(&self) -> impl Iterator<Item = u64> {
        let identity = |spec: &String| self.design(spec, 8).map_or(0, |design| design.identity());
        self.specs.iter().flatten().map(identity)
    }

    pub(super) fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.specs.iter().flatten().filter_map(|spec| file_of(spec))
    }
}

fn default_bits(main: &Design) -> u32 {
    main.format().bits.max(4)
}
