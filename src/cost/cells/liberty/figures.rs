//! Picks the smallest cell of each function, and reduces its tables to a few figures.

use std::collections::BTreeMap;

use super::function::Function;
use super::lookup::{Point, Scales};
use super::syntax::Group;
use super::{Liberty, is_plain};
use crate::circuit::VARIABLES;
use crate::cost::cells::library::{Library, Linear, Pin, StandardCell};
use crate::data::text::quoted;
use crate::error::{Error, Result};

/// Cells with one of these set are not for ordinary logic.
const SPECIAL: [&str; 5] =
    ["dont_use", "pad_cell", "is_isolation_cell", "is_level_shifter", "always_on"];

const POWER: [&str; 3] = ["rise_power", "fall_power", "power"];

/// Figures are lines through a table at these loads, in inputs of the smallest inverter.
const FAN_OUTS: [f64; 2] = [1.0, 8.0];

/// What a cell does. Cells that differ only in the order of their pins do the same.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    FlipFlop,
    Gate { inputs: usize, table: u16 },
}

impl Role {
    /// Whether it is a NAND, NOR, AND or OR of two inputs, of which one may be inverted.
    fn is_and(self) -> bool {
        matches!(self, Self::Gate { inputs: 2, table } if (table & 0xF).count_ones() % 2 == 1)
    }
}

const INVERTER: Role = Role::Gate { inputs: 1, table: !VARIABLES[0] };

/// A cell whose function is of use.
struct Candidate<'a> {
    scales: &'a Scales<'a>,
    cell: &'a Group,
    /// In the order of the truth table; of a flip-flop, data and clock.
    inputs: Vec<&'a Group>,
    names: Vec<&'a str>,
    outputs: Vec<&'a Group>,
    role: Role,
}

/// What a cell lacks.
type Lacking<T> = std::result::Result<T, String>;

impl Liberty {
    /// The cells to price with, or an error that names what the library lacks.
    pub(crate) fn library(&self) -> Result<Library> {
        self.cells().map_err(|cause| Error::input(cause).about(&self.name))
    }

    fn cells(&self) -> Lacking<Library> {
        let scales: Vec<_> = self.libraries.iter().map(Scales::of).collect::<Lacking<_>>()?;
        if let Some([x, y]) = scales.array_windows().find(|[x, y]| x.volts != y.volts) {
            return Err(format!("its parts are for {} V and {} V", x.volts, y.volts));
        }
        let mut by_role = BTreeMap::<_, Vec<_>>::new();
        for scales in &scales {
            for cell in scales.library.groups("cell").filter_map(|x| Candidate::new(scales, x)) {
                by_role.entry(cell.role).or_default().push(cell);
            }
        }
        let needs = [
            (by_role.contains_key(&INVERTER), "no inverter"),
            (
                by_role.keys().any(|role| role.is_and()),
                "no NAND, NOR, AND or OR gate of two inputs",
            ),
            (by_role.contains_key(&Role::FlipFlop), "no D flip-flop"),
        ];
        let missing: Vec<_> = needs.iter().filter(|need| !need.0).map(|need| need.1).collect();
        if !missing.is_empty() {
            let missing = missing.join(" and ");
            return Err(format!(
                "it has {missing}; if it comes as several files, give --liberty for each"
            ));
        }

        let unit = least(&by_role[&INVERTER], |inverter| {
            let unit = inverter.unit_load()?;
            Ok(((inverter.area()?, unit.load_pf), unit))
        })?;
        let smallest = |candidates: &Vec<Candidate>| {
            least(candidates, |candidate| {
                let cell = candidate.figures(unit)?;
                let (load_pf, pins) = (2.0 * unit.load_pf, cell.pins.iter());
                let energy =
                    cell.energy_pj.at(load_pf) + pins.map(|pin| pin.energy_pj).sum::<f64>();
                Ok(((cell.area_um2, energy * cell.delay_ns.at(load_pf)), cell))
            })
        };
        let chosen = Vec::from_iter(by_role.iter().map(|(role, own)| (*role, smallest(own))));
        let has_and = chosen.iter().any(|(role, cell)| role.is_and() && cell.is_ok());
        let is_needed =
            |role: Role| role == Role::FlipFlop || role == INVERTER || role.is_and() && !has_and;
        // Other gates can stand in for one whose figures are lacking.
        let kept = chosen.into_iter().filter(|(role, cell)| cell.is_ok() || is_needed(*role));
        let cells = kept.map(|(_, cell)| cell).collect::<Lacking<_>>()?;
        Ok(Library::new(self.name.clone(), cells))
    }
}

/// The value with the least key, or what the first candidate lacks if all lack something.
fn least<T>(
    candidates: &[Candidate],
    measure: impl Fn(&Candidate) -> Lacking<((f64, f64), T)>,
) -> Lacking<T> {
    let measured = candidates.iter().filter_map(|candidate| measure(candidate).ok());
    let least = measured.reduce(|least, other| if other.0 < least.0 { other } else { least });
    let first = &candidates[0];
    let about = |what| format!("cell {} has no readable {what}", quoted(first.cell.name(), 60));
    least.map_or_else(|| measure(first).map_err(about), Ok).map(|(_, value)| value)
}

impl<'a> Candidate<'a> {
    fn new(scales: &'a Scales<'a>, cell: &'a Group) -> Option<Self> {
        if !is_plain(cell) || SPECIAL.iter().any(|key| cell.get(key) == Some("true")) {
            return None;
        }
        let pins = |direction| {
            let pins =
                cell.groups("pin").filter(move |pin| pin.get("direction") == Some(direction));
            pins.flat_map(|pin| pin.names.iter().map(move |name| (name.as_str(), pin)))
        };
        let inputs: Vec<_> = pins("input").collect();
        let outputs: Vec<_> = pins("output").map(|(_, pin)| pin).collect();
        let (role, order) = match (cell.groups("ff").next(), &outputs[..]) {
            (Some(state), [_, ..]) => {
                // Synthesis would move an inversion into the gates around.
                let pin = |key| {
                    let name = state.get(key)?.trim_matches(|c| "!'() ".contains(c));
                    inputs.iter().position(|input| input.0 == name)
                };
                (Role::FlipFlop, vec![pin("next_state")?, pin("clocked_on")?])
            }
            (None, [output]) if (1..=4).contains(&inputs.len()) => {
                let function = Function::parse(output.get("function")?)?;
                let table = |order: Vec<usize>| {
                    let variable = |name: &str| order.iter().position(|&x| inputs[x].0 == name);
                    Some((function.table(&|name| Some(VARIABLES[variable(name)?]))?, order))
                };
                let (table, order) = orders(inputs.len()).filter_map(table).min()?;
                let counts = |x: usize| (table ^ table << (1 << x)) & VARIABLES[x] != 0;
                if table == VARIABLES[0] || !(0..inputs.len()).all(counts) {
                    return None;
                }
                (Role::Gate { inputs: inputs.len(), table }, order)
            }
            _ => return None,
        };
        let (names, inputs) = order.iter().map(|&index| inputs[index]).unzip();
        Some(Self { scales, cell, inputs, names, outputs, role })
    }

    fn area(&self) -> Lacking<f64> {
        self.cell.number("area").filter(|&area| area > 0.0).ok_or("area".into())
    }

    fn capacitance_pf(&self, pin: &Group) -> Lacking<f64> {
        let edges =
            || Some(pin.number("rise_capacitance")?.midpoint(pin.number("fall_capacitance")?));
        let usual = self.scales.usual_capacitance;
        let stated = pin.number("capacitance").or_else(edges).or(usual).filter(|&x| x > 0.0);
        Ok(stated.ok_or(format!("capacitance of pin {}", quoted(pin.name(), 60)))? * self.scales.pf)
    }

    /// An inverter's input as a load, with the slower edge in a chain where each drives four.
    fn unit_load(&self) -> Lacking<Point> {
        let load_pf = self.capacitance_pf(self.inputs[0])?;
        let mut slew_ns = 0.0;
        for _ in 0..4 {
            let point = Point { slew_ns, load_pf: 4.0 * load_pf };
            let edge = |kind| self.time_ns(self.outputs[0], "combinational", &[kind], point);
            slew_ns = edge("rise_transition")?.max(edge("fall_transition")?);
        }
        Ok(Point { slew_ns, load_pf })
    }

    fn figures(&self, unit: Point) -> Lacking<StandardCell> {
        let (table, arc) = match self.role {
            Role::FlipFlop => (VARIABLES[0], "_edge"),
            Role::Gate { table, .. } => (table, "combinational"),
        };
        let line = |figure: &dyn Fn(Point) -> Lacking<f64>| -> Lacking<Linear> {
            let [low, high] = FAN_OUTS.map(|x| Point { load_pf: x * unit.load_pf, ..unit });
            let per_pf = (figure(high)? - figure(low)?) / (high.load_pf - low.load_pf);
            Ok(Linear {
                unloaded: rounded(figure(low)? - per_pf * low.load_pf),
                per_pf: rounded(per_pf),
            })
        };
        let delay_ns =
            line(&|x| self.time_ns(self.outputs[0], arc, &["cell_rise", "cell_fall"], x))?;
        // A flip-flop's other output switches too, though it drives nothing.
        let spare =
            self.outputs[1..].iter().filter_map(|x| self.energy_pj(x, unit).ok()).sum::<f64>();
        let energy_pj = line(&|point| Ok(self.energy_pj(self.outputs[0], point)? + spare))?;

        let mut pins = Vec::new();
        for pin in &self.inputs {
            let load_pf = self.capacitance_pf(pin)?;
            let mut energy_pj = load_pf * self.scales.volts.powi(2) / 2.0;
            if self.role != Role::FlipFlop {
                energy_pj += self.input_energy_pj(pin, table, unit)?;
            }
            pins.push(Pin { load_pf, energy_pj });
        }
        let mut setup_ns = 0.0;
        if self.role == Role::FlipFlop {
            let edges = ["rise_constraint", "fall_constraint"];
            setup_ns = self.time_ns(self.inputs[0], "setup", &edges, unit)?;
            pins[0].energy_pj += self.energy_pj(self.inputs[0], unit).unwrap_or(0.0);
            pins[1].energy_pj += self.energy_pj(self.inputs[1], unit)?;
        }
        let rounded_pin =
            |x: Pin| Pin { load_pf: rounded(x.load_pf), energy_pj: rounded(x.energy_pj) };
        Ok(StandardCell {
            name: self.cell.name().into(),
            table,
            area_um2: rounded(self.area()?),
            delay_ns,
            energy_pj,
            setup_ns: rounded(setup_ns),
            pins: pins.into_iter().map(rounded_pin).collect(),
        })
    }

    /// The mean of these `tables` over the pin's timing arcs whose type has `arc` in its name.
    fn time_ns(&self, pin: &Group, arc: &str, tables: &[&str], point: Point) -> Lacking<f64> {
        let is_wanted = |x: &&Group| x.get("timing_type").unwrap_or("combinational").contains(arc);
        let mean = self.scales.mean(pin.groups("timing").filter(is_wanted), tables, point);
        let lacking = || format!("{} in the timing of pin {}", tables[0], quoted(pin.name(), 60));
        Ok(mean.ok_or_else(lacking)? * self.scales.ns)
    }

    /// The internal energy of one change: the mean over arcs and edges, summed over supply pins.
    fn energy_pj(&self, pin: &Group, point: Point) -> Lacking<f64> {
        let clock = self.inputs.get(1).filter(|_| self.role == Role::FlipFlop).map(|x| x.name());
        let is_reset = |x: &Group| clock.zip(x.get("related_pin")).is_some_and(|(x, y)| x != y);
        let mut by_supply = BTreeMap::<_, Vec<_>>::new();
        for group in pin.groups("internal_power").filter(|group| !is_reset(group)) {
            by_supply.entry(group.get("related_pg_pin")).or_default().push(group);
        }
        let each = by_supply.into_values().map(|x| self.scales.mean(x.into_iter(), &POWER, point));
        let sum = each.reduce(|x, y| Some(x? + y?)).flatten();
        Ok(sum.ok_or_else(|| lacking_power(pin))? * self.scales.pj)
    }

    /// The internal energy of one change of a gate's input. All states of its pins are equally likely,
    /// and a table with no condition holds in those that no other table of its supply has.
    fn input_energy_pj(&self, pin: &Group, output: u16, point: Point) -> Lacking<f64> {
        let value_of = |name: &str| match self.names.iter().position(|own| *own == name) {
            Some(input) => Some(VARIABLES[input]),
            None => (name == self.outputs[0].name()).then_some(output),
        };
        let mut groups = Vec::from_iter(pin.groups("internal_power"));
        groups.sort_by_key(|group| group.get("when").is_none());
        let (mut covered, mut sum) = (BTreeMap::new(), 0.0);
        for group in groups {
            let states = match group.get("when") {
                Some(when) => Function::parse(when).and_then(|when| when.table(&value_of)),
                None => Some(u16::MAX),
            };
            let energy = self.scales.mean([group].into_iter(), &POWER, point);
            let (states, energy) = states.zip(energy).ok_or_else(|| lacking_power(pin))?;
            let covered = covered.entry(group.get("related_pg_pin")).or_insert(0);
            sum += energy * f64::from((states & !*covered).count_ones()) / 16.0;
            *covered |= states;
        }
        Ok(sum * self.scales.pj)
    }
}

fn lacking_power(pin: &Group) -> String {
    format!("internal_power of pin {}", quoted(pin.name(), 60))
}

/// Every order of `count` pins.
fn orders(count: usize) -> impl Iterator<Item = Vec<usize>> {
    let digits = move |code: usize| (0..count).map(|place| code >> (2 * place) & 3).collect();
    let is_order = move |order: &Vec<usize>| (0..count).all(|pin| order.contains(&pin));
    (0..1 << (2 * count)).map(digits).filter(is_order)
}

/// To five digits, so that the shipped table holds exactly what its Liberty file gives.
fn rounded(figure: f64) -> f64 {
    format!("{figure:.4e}").parse().unwrap_or(figure)
}
