//! VHDL, through GHDL's synthesis to Verilog. GHDL's simulation of the source checks the result.

mod bench;
mod ghdl;
mod mend;
mod source;

use std::collections::HashSet;
use std::path::Path;

use self::ghdl::Ghdl;
use self::source::{Source, Unit, UnitClass, gather, seek, uses};
use super::fault::{Class, Fault, Outcome, listed, quoted};
use super::reader::choices::Choices;
use super::reader::loaded::{Loaded, choose_top, stem};
use super::reader::project::Project;
use super::verilog::{self, Entity, Generic};

/// Each entity, with its file.
fn entities(sources: &[Source]) -> Vec<(&Source, Unit<'_>)> {
    let units = sources.iter().flat_map(|own| own.units().into_iter().map(move |unit| (own, unit)));
    units.filter(|(_, unit)| unit.class == UnitClass::Entity && unit.has_output()).collect()
}

pub(super) fn read(
    path: &Path,
    text: &str,
    choices: &Choices,
    project: &Project,
) -> Outcome<Loaded> {
    let (sources, parts) = gather(Source::new(path, path, text), path, project)?;
    let (units, mut entities) = (sources[0].units(), entities(&sources));
    entities.retain(|(_, entity)| units.iter().any(|unit| unit.name == entity.name));
    let all: Vec<_> = entities.iter().map(|(_, entity)| entity.name).collect();
    let users = units.iter().filter(|unit| all.contains(&unit.name));
    let used: HashSet<_> =
        users.flat_map(|unit| uses(&unit.words).filter(|name| *name != unit.name)).collect();
    let tops: Vec<_> = all.iter().copied().filter(|name| !used.contains(name)).collect();
    let load = |asked: &str| {
        let found = entities.iter().find(|(_, entity)| entity.name.eq_ignore_ascii_case(asked));
        let (source, entity) = found.ok_or_else(|| {
            let known = listed(all.iter().copied());
            Fault::new(format!(
                "there is no entity {} with an output; there are {known}",
                quoted(asked)
            ))
        })?;
        let generics = choices.parameters.iter().map(|(name, value)| format!("-g{name}={value}"));
        let ghdl = Ghdl::new(&sources, (source, entity), generics.collect())?;
        let generated = ghdl.synthesised()?;
        let choices = &choices.in_case_of(&generated.text);
        let mut loaded =
            verilog::read_generated(&generated, choices, project, &ghdl).map_err(with_latches)?;
        let names: Vec<_> = sources[1..].iter().map(|source| &source.shown[..]).collect();
        if !names.is_empty() {
            loaded.notes.push(format!("its other units are taken from {}", names.join(", ")));
        }
        loaded
            .notes
            .push("read through GHDL, so its cost is that of the logic that GHDL made".into());
        let files = sources[1..].iter().map(|source| source.path.clone()).collect();
        Ok(Loaded { files, parts: parts.clone(), name: entity.name.into(), ..loaded })
    };
    match &choices.top {
        Some(top) => load(top),
        None if tops.is_empty() => {
            Err(Fault::no_multiplier("there is no VHDL entity with an output"))
        }
        None => {
            let inner = uses(&sources[0].words())
                .filter(|name| all.contains(name) || parts.iter().any(|own| own == name))
                .collect();
            choose_top(&tops, inner, &stem(path), "entity", load)
        }
    }
}

fn with_latches(fault: Fault) -> Fault {
    let advice =
        "GHDL makes an x of a signal that is not always assigned, as when an 'if' has no 'else'";
    match fault.class {
        Class::Undefined => Fault { cause: format!("{}; {advice}", fault.cause), ..fault },
        _ => fault,
    }
}

/// An entity that the Verilog file `design` uses, if its project has one of this name.
pub(super) fn entity(
    design: &Path,
    project: &Project,
    name: &str,
    generics: &[Generic],
) -> Outcome<Option<Entity>> {
    let name = name.to_lowercase();
    let Some(first) = seek(&name, design, project)? else { return Ok(None) };
    let (sources, _) = gather(first, design, project)?;
    let entities = entities(&sources);
    let Some((source, entity)) = entities.iter().find(|(_, own)| own.name == name) else {
        return Ok(None);
    };
    let names = entity.names("generic");
    let option = |(place, (name, value)): (usize, &Generic)| {
        format!("-g{}={value}", name.or(names.get(place).copied()).unwrap_or_default())
    };
    let checked = || {
        let ghdl = Ghdl::new(
            &sources,
            (source, entity),
            generics.iter().enumerate().map(option).collect(),
        )?;
        let generated = ghdl.synthesised()?;
        verilog::check_generated(&generated, project, &ghdl).map(|()| generated.text)
    };
    Ok(Some(Entity {
        text: checked().map_err(|fault: Fault| Fault::new(format!("{}: {fault}", source.shown)))?,
        ports: entity.names("port").into_iter().map(String::from).collect(),
        files: sources.iter().map(|source| source.path.clone()).collect(),
    }))
}
