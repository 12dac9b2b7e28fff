//! Reads a library's tables, in nanoseconds, picofarads and picojoules whatever its own units.

use std::collections::HashMap;

use super::syntax::Group;

const TIME_TEMPLATE: &str = "lu_table_template";
const ENERGY_TEMPLATE: &str = "power_lut_template";

/// A `library` group, with what its units come to.
pub(super) struct Scales<'a> {
    pub(super) library: &'a Group,
    pub(super) ns: f64,
    pub(super) pf: f64,
    pub(super) pj: f64,
    /// The supply.
    pub(super) volts: f64,
    /// Of an input pin that states none.
    pub(super) usual_capacitance: Option<f64>,
    /// By kind and name.
    templates: HashMap<(&'a str, &'a str), &'a Group>,
}

/// Where a table is read.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) slew_ns: f64,
    pub(super) load_pf: f64,
}

impl<'a> Scales<'a> {
    pub(super) fn of(library: &'a Group) -> Result<Self, String> {
        let unit = |key: &str, usual: Option<&str>, base: char| {
            let text = library.get(key).or(usual).ok_or(format!("it has no {key}"))?;
            quantity(text, base).ok_or(format!("its {key} is no unit"))
        };
        let ns = unit("time_unit", Some("1ns"), 's')? * 1e9;
        let volt = unit("voltage_unit", Some("1V"), 'v')?;
        let pf = unit("capacitive_load_unit", None, 'f')? * 1e12;
        let chosen = library.get("default_operating_conditions");
        let conditions = library.groups("operating_conditions").find(|x| Some(x.name()) == chosen);
        let supply = conditions.and_then(|x| x.number("voltage")).or(library.number("nom_voltage"));
        let supply = supply.filter(|&x| x > 0.0).ok_or("it has no supply voltage (nom_voltage)")?;
        let mut templates = HashMap::new();
        for template in library.groups(TIME_TEMPLATE).chain(library.groups(ENERGY_TEMPLATE)) {
            templates.entry((template.kind, template.name())).or_insert(template);
        }
        let usual_capacitance = library.number("default_input_pin_cap");
        let (pj, volts) = (pf * volt * volt, supply * volt);
        Ok(Self { library, ns, pf, pj, volts, usual_capacitance, templates })
    }

    /// The mean at `point`, in the library's unit, of the tables of these `kinds` in `groups`.
    ///
    /// A table of one zero stands for a case that cannot happen or is counted elsewhere.
    pub(super) fn mean<'b>(
        &self,
        groups: impl Iterator<Item = &'b Group>,
        kinds: &[&str],
        point: Point,
    ) -> Option<f64> {
        let groups: Vec<_> = groups.collect();
        let mut means = Vec::new();
        for kind in kinds {
            let tables = groups.iter().flat_map(|group| group.groups(kind));
            let values: Vec<_> =
                tables.map(|table| self.at(table, point)).collect::<Option<_>>()?;
            let counted = values.iter().filter(|&&value| value != 0.0).count().max(1);
            means.extend((!values.is_empty()).then(|| values.iter().sum::<f64>() / counted as f64));
        }
        (!means.is_empty()).then(|| means.iter().sum::<f64>() / means.len() as f64)
    }

    fn at(&self, table: &Group, point: Point) -> Option<f64> {
        let is_energy = table.kind.ends_with("power");
        let kind = if is_energy { ENERGY_TEMPLATE } else { TIME_TEMPLATE };
        let template = self.templates.get(&(kind, table.name()));
        let mut axes = Vec::new();
        for axis in 1..=3 {
            let Some(variable) = template.and_then(|x| x.get(&format!("variable_{axis}"))) else {
                break;
            };
            let key = format!("index_{axis}");
            let index = table.numbers(&key).or_else(|| template?.numbers(&key))?;
            let wanted = match variable {
                "total_output_net_capacitance" | "output_net_pin_cap" => point.load_pf / self.pf,
                _ if variable.contains("transition") => point.slew_ns / self.ns,
                _ => *index.first()?,
            };
            axes.push((index, wanted));
        }
        let values = table.numbers("values")?;
        let size =
            axes.iter().try_fold(1usize, |size, (index, _)| size.checked_mul(index.len()))?;
        (size > 0 && size == values.len())
            .then(|| interpolated(&axes, &values))
            .filter(|x| x.is_finite())
    }
}

/// Linear along each axis, between the two nearest entries or beyond them.
fn interpolated(axes: &[(Vec<f64>, f64)], values: &[f64]) -> f64 {
    let Some(((index, wanted), inner)) = axes.split_first() else { return values[0] };
    let length = values.len() / index.len();
    let row = |at: usize| interpolated(inner, &values[at * length..][..length]);
    if index.len() == 1 {
        return row(0);
    }
    let above = index.partition_point(|x| x < wanted).clamp(1, index.len() - 1);
    let share = (wanted - index[above - 1]) / (index[above] - index[above - 1]);
    row(above - 1) * (1.0 - share) + row(above) * share
}

/// `100ps` or `1,ff` in seconds or farads.
fn quantity(text: &str, base: char) -> Option<f64> {
    let text = text.replace([',', ' '], "").to_lowercase();
    let text = text.strip_suffix(base)?;
    let prefixes = [("f", 1e-15), ("p", 1e-12), ("n", 1e-9), ("u", 1e-6), ("m", 1e-3), ("", 1.0)];
    let scaled = |(prefix, scale)| Some(text.strip_suffix(prefix)?.parse::<f64>().ok()? * scale);
    prefixes.into_iter().find_map(scaled).filter(|x: &f64| x.is_normal() && *x > 0.0)
}
