//! The cells that circuits are priced in: one for each function, with a few figures each.

use std::sync::{Arc, LazyLock};

use xxhash_rust::xxh3::xxh3_64;

use crate::circuit::{Circuit, Logic, Memo, Packed, VARIABLES};

/// A figure that grows with the capacitance that a cell drives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Linear {
    pub(super) unloaded: f64,
    pub(super) per_pf: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pin {
    pub(super) load_pf: f64,
    /// Of one change: `C V^2 / 2`, and the pin's internal energy.
    pub(super) energy_pj: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct StandardCell {
    pub(super) name: String,
    /// Pin 0 changes fastest along it.
    pub(super) table: u16,
    pub(super) area_um2: f64,
    pub(super) delay_ns: Linear,
    /// The internal energy of one change of the output.
    pub(super) energy_pj: Linear,
    pub(super) setup_ns: f64,
    /// Of a flip-flop, data and clock.
    pub(super) pins: Vec<Pin>,
}

/// A way to make a function of four variables from one gate.
#[derive(Clone, Copy)]
pub(super) struct Wiring {
    pub(super) cell: usize,
    /// For each pin, twice its variable, plus one if the variable is inverted first.
    pub(super) pins: [u8; 4],
}

/// What a gate of a mapped circuit is: a cell of the library, and enough of it to simulate.
#[derive(Clone, Copy)]
pub(super) struct GateCell {
    index: u16,
    pub(super) table: u16,
    arity: u8,
}

impl GateCell {
    /// Sets each word of `output` from what `pins` gives for its index.
    #[inline(always)]
    pub(super) fn fill<T: Packed>(self, output: &mut [T], pins: impl Fn(usize) -> [T; 4]) {
        // The usual gates get loops of their own, in which their tables fold to a few steps.
        macro_rules! each {
            ($($usual:literal)*) => { match self.table {
                $($usual => each!(@with $usual),)*
                table => each!(@with table),
            } };
            (@with $table:expr) => {
                for (index, output) in output.iter_mut().enumerate() {
                    *output = looked_up($table, pins(index));
                }
            };
        }
        each!(0x5555 0x1111 0x7777 0x8888 0x6666 0x9999 0x0101 0x7F7F 0x0707 0x1F1F 0xA8A8 0xEAEA 0x0357);
    }
}

#[inline(always)]
fn looked_up<T: Packed>(table: u16, [a, b, c, d]: [T; 4]) -> T {
    #[inline(always)]
    fn pick<T: Packed>(select: T, if_clear: T, if_set: T) -> T {
        if_clear ^ select & (if_clear ^ if_set)
    }
    #[inline(always)]
    fn of_two<T: Packed>(table: u16, a: T, b: T) -> T {
        let row = |row: u32| u64::from(table >> row & 1).wrapping_neg();
        pick(b, a & (row(0) ^ row(1)) ^ row(0), a & (row(2) ^ row(3)) ^ row(2))
    }
    let low = pick(c, of_two(table, a, b), of_two(table >> 4, a, b));
    if table >> 8 == table & 0xFF {
        return low;
    }
    pick(d, low, pick(c, of_two(table >> 8, a, b), of_two(table >> 12, a, b)))
}

impl Logic for GateCell {
    fn arity(self) -> usize {
        self.arity.into()
    }

    #[inline(always)]
    fn evaluate<T: Packed>(self, output: &mut [T], [a, b, c, d]: [&[T]; 4]) {
        self.fill(
            output,
            #[inline(always)]
            |x| [a[x], b[x], c[x], d[x]],
        );
    }
}

pub(crate) struct Library {
    name: String,
    hash: u64,
    /// The flip-flop, the inverter, and the other gates.
    pub(super) cells: Vec<StandardCell>,
    /// For each truth table, its place in `wirings`.
    places: Vec<u16>,
    wirings: Vec<Vec<Wiring>>,
    /// Circuits mapped lately: a design meets many inputs, and many designs share an adder.
    pub(super) lately: Memo<Circuit<GateCell>>,
}

impl Linear {
    pub(super) fn at(self, load_pf: f64) -> f64 {
        self.unloaded + self.per_pf * load_pf
    }
}

impl Library {
    pub(super) const FLIP_FLOP: usize = 0;
    pub(super) const INVERTER: usize = 1;

    /// SkyWater's 130 nm cells, which `datasets/README.md` credits.
    pub(crate) fn sky130() -> Arc<Self> {
        static SKY130: LazyLock<Arc<Library>> = LazyLock::new(|| {
            let rows = include_str!("../../../datasets/cells/sky130.tsv").lines();
            let cells = rows.filter(|row| !row.starts_with('#')).map(cell_of_row);
            let cells = cells.collect::<Option<_>>().expect("a test reads it");
            Arc::new(Library::new("sky130".into(), cells))
        });
        Arc::clone(&SKY130)
    }

    pub(super) fn new(name: String, cells: Vec<StandardCell>) -> Self {
        let mut library = Self {
            name,
            hash: xxh3_64(format!("{cells:?}").as_bytes()),
            cells,
            places: vec![0; 1 << 16],
            wirings: vec![Vec::new()],
            lately: Memo::new(),
        };
        // Smallest first, since only the first cell to take a set of inputs is kept.
        let mut gates: Vec<_> = (Self::INVERTER..library.cells.len()).collect();
        gates.sort_by(|&x, &y| library.cells[x].area_um2.total_cmp(&library.cells[y].area_um2));
        gates.into_iter().for_each(|cell| library.add_wirings(cell));
        library
    }

    /// `sky130`, or the names of its files.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Changes with any figure.
    pub(crate) fn hash(&self) -> u64 {
        self.hash
    }

    pub(super) fn gate_cell(&self, index: usize) -> GateCell {
        let StandardCell { table, pins, .. } = &self.cells[index];
        GateCell { index: index as u16, table: *table, arity: pins.len() as u8 }
    }

    pub(super) fn of(&self, cell: GateCell) -> &StandardCell {
        &self.cells[usize::from(cell.index)]
    }

    pub(super) fn wirings(&self, table: u16) -> &[Wiring] {
        &self.wirings[usize::from(self.places[usize::from(table)])]
    }

    fn add_wirings(&mut self, cell: usize) {
        let (own, arity) = (self.cells[cell].table, self.cells[cell].pins.len());
        let inputs = |pins: [u8; 4]| pins[..arity].iter().fold(0u8, |set, pin| set | 1 << pin);
        for code in 0..1 << (3 * arity) {
            let pins = [0, 3, 6, 9].map(|shift| (code >> shift & 7) as u8);
            if ((inputs(pins) | inputs(pins) >> 1) & 0x55).count_ones() as usize != arity {
                continue;
            }
            let values =
                pins.map(|pin| VARIABLES[usize::from(pin / 2)] ^ (u16::MAX * u16::from(pin % 2)));
            let own_row =
                |row: u16| values.iter().rfold(0u16, |sum, value| sum << 1 | value >> row & 1);
            let table = (0..16).fold(0, |table, row| table | (own >> own_row(row) & 1) << row);
            let place = &mut self.places[usize::from(table)];
            if *place == 0 {
                *place = self.wirings.len() as u16;
                self.wirings.push(Vec::new());
            }
            let wirings = &mut self.wirings[usize::from(*place)];
            if wirings.iter().all(|other| inputs(other.pins) != inputs(pins)) {
                wirings.push(Wiring { cell, pins });
            }
        }
    }
}

/// A row of the shipped table, whose first lines name the columns.
fn cell_of_row(row: &str) -> Option<StandardCell> {
    let mut fields = row.split_whitespace();
    let (name, table) = (fields.next()?.into(), u16::from_str_radix(fields.next()?, 16).ok()?);
    let figures: Vec<f64> = fields.map(|field| field.parse().ok()).collect::<Option<_>>()?;
    let ([[area_um2, setup_ns], delay, energy], pins) =
        figures.as_chunks().0.split_first_chunk()?;
    let [delay_ns, energy_pj] =
        [delay, energy].map(|&[unloaded, per_pf]| Linear { unloaded, per_pf });
    let pins = pins.iter().map(|&[load_pf, energy_pj]| Pin { load_pf, energy_pj }).collect();
    let (area_um2, setup_ns) = (*area_um2, *setup_ns);
    Some(StandardCell { name, table, area_um2, delay_ns, energy_pj, setup_ns, pins })
}
