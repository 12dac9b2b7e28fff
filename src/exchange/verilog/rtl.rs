//! Clocked hardware that is built word by word, as gates and as readable Verilog at once.
//!
//! A word is a list of nets from bit 0 up. Every operand is as wide as its result, so that the text
//! means the same in every tool.

use std::collections::HashMap;

use super::write::{assignments, formula};
use crate::circuit::{Builder, Bus, Cell, Circuit, Module, Net, Part, Register, resized};

pub(crate) struct Rtl {
    pub(crate) module: Module,
    pub(crate) reset: Net,
    ports: Vec<String>,
    body: String,
    /// For each net, its word, and its place there.
    places: HashMap<Net, (usize, usize)>,
    words: Vec<Bus>,
    /// For each enable, the net that is high with it or with the reset.
    with_reset: HashMap<Net, Net>,
}

/// The low `bits` of `value`.
pub(crate) fn constant(value: i128, bits: usize) -> Vec<Net> {
    (0..bits).map(|bit| Net::constant(value >> bit & 1 == 1)).collect()
}

impl Rtl {
    /// With the inputs `clk` and `rst`.
    pub(crate) fn new() -> Self {
        let mut rtl = Self {
            module: Module::default(),
            reset: Net::ZERO,
            ports: vec!["input clk".into()],
            body: String::new(),
            places: HashMap::new(),
            words: Vec::new(),
            with_reset: HashMap::from([(Net::ONE, Net::ONE)]),
        };
        rtl.reset = rtl.input("rst", 1, false)[0];
        rtl
    }

    pub(crate) fn input(&mut self, name: &str, bits: usize, signed: bool) -> Vec<Net> {
        self.ports.push(format!("input {}{name}", range(bits, signed)));
        let nets = self.module.input(name, bits, signed);
        self.named(name, nets)
    }

    pub(crate) fn output(&mut self, name: &str, word: &[Net], signed: bool) {
        self.ports.push(format!("output {}{name}", range(word.len(), signed)));
        self.line(format!("assign {name} = {};", self.spelled(word)));
        self.module.outputs.push(Bus { name: name.into(), nets: word.into(), signed });
    }

    /// Starts a paragraph.
    pub(crate) fn comment(&mut self, text: &str) {
        self.body += &format!("\n  // {text}\n");
    }

    /// A register that [`Self::drive`] must give its next value.
    pub(crate) fn register(&mut self, name: &str, bits: usize) -> Vec<Net> {
        self.line(format!("reg {}{name};", range(bits, false)));
        let nets = self.module.bus(name, bits, false).nets;
        self.named(name, nets)
    }

    /// Makes `register` take `next` when `enable` is high, and any value `at_reset` before that.
    pub(crate) fn drive(
        &mut self,
        register: &[Net],
        next: &[Net],
        enable: Net,
        at_reset: Option<i128>,
    ) {
        let bus = self.words[self.places[&register[0]].0].clone();
        let (mut text, name) = (String::from("always @(posedge clk) "), &bus.name);
        let (mut gated, mut clocked) = (next.to_vec(), enable);
        if let Some(value) = at_reset.map(|value| constant(value, next.len())) {
            text += &format!("if (rst) {name} <= {}; else ", self.spelled(&value));
            gated =
                self.module.wire(Part::Reset, name, [&[self.reset], next].concat(), |gates, x| {
                    value
                        .iter()
                        .zip(&x[1..])
                        .map(|(&own, &next)| gates.mux(x[0], own, next))
                        .collect()
                });
            clocked = *self.with_reset.entry(enable).or_insert_with(|| {
                self.module.wire(Part::Reset, name, vec![self.reset, enable], |gates, x| {
                    vec![gates.or(x[0], x[1])]
                })[0]
            });
        }
        if enable != Net::ONE {
            text += &format!("if ({}) ", self.spelled(&[enable]));
        }
        self.line(format!("{text}{name} <= {};", self.spelled(next)));
        self.module.registers.push(Register { bus, next: gated, enable: clocked });
    }

    /// A register that takes `next`.
    pub(crate) fn held(
        &mut self,
        name: &str,
        next: &[Net],
        enable: Net,
        at_reset: Option<i128>,
    ) -> Vec<Net> {
        let register = self.register(name, next.len());
        self.drive(&register, next, enable, at_reset);
        register
    }

    /// `cell` on each bit of `words`. A word of one bit goes with every bit of the others.
    pub(crate) fn bitwise(&mut self, name: &str, cell: Cell, words: &[&[Net]]) -> Vec<Net> {
        let bits = words.iter().map(|word| word.len()).max().unwrap_or(0);
        let wide = Vec::from_iter(words.iter().map(|word| resized(word, bits, true)));
        let text = |pin: usize| match wide.get(pin) {
            Some(_) if cell == Cell::Mux && pin == 0 => self.spelled(words[0]),
            word => word.map(|word| self.spelled(word)).unwrap_or_default(),
        };
        let text = formula(cell, [0, 1, 2, 3].map(text).each_ref());
        self.wire(Part::Control, name, text, wide.concat(), |gates, all| {
            let pins = |bit| Vec::from_iter(all.iter().copied().skip(bit).step_by(bits));
            (0..bits).map(|bit| gates.gate(cell, &pins(bit))).collect()
        })
    }

    /// [`Self::bitwise`] on single bits.
    pub(crate) fn gate(&mut self, name: &str, cell: Cell, pins: &[Net]) -> Net {
        self.bitwise(name, cell, &Vec::from_iter(pins.chunks(1)))[0]
    }

    pub(crate) fn equals(&mut self, name: &str, x: &[Net], y: &[Net]) -> Net {
        let text = format!("{} == {}", self.spelled(x), self.spelled(y));
        let wire = |gates: &mut Builder, both: &[Net]| vec![equal(gates, both.split_at(x.len()))];
        self.wire(Part::Control, name, text, [x, y].concat(), wire)[0]
    }

    /// `x + y + carry`, of one width.
    pub(crate) fn sum(&mut self, name: &str, x: &[Net], y: &[Net], carry: Net) -> Vec<Net> {
        let terms = [x, y, &resized(&[carry], x.len(), false)].map(<[_]>::to_vec);
        let terms = terms.iter().filter(|term| term.iter().any(|&bit| bit != Net::ZERO));
        let text = terms.map(|term| self.spelled(term)).reduce(|x, y| format!("{x} + {y}"));
        let text = text.unwrap_or_else(|| self.spelled(x));
        self.wire(Part::Adder, name, text, [&[carry], x, y].concat(), |gates, all| {
            gates.add_ripple(&all[1..=x.len()], &all[x.len() + 1..], all[0])
        })
    }

    /// `x - y`, of one width.
    pub(crate) fn difference(&mut self, name: &str, x: &[Net], y: &[Net]) -> Vec<Net> {
        let text = format!("{} - {}", self.spelled(x), self.spelled(y));
        self.wire(Part::Adder, name, text, [x, y].concat(), |gates, all| {
            let inverse = gates.invert_if(Net::ONE, &all[x.len()..]);
            gates.add_ripple(&all[..x.len()], &inverse, Net::ONE)
        })
    }

    /// The word of `options` at `index`. Each comes with a remark.
    pub(crate) fn select(
        &mut self,
        name: &str,
        index: &[Net],
        options: &[(Vec<Net>, String)],
    ) -> Vec<Net> {
        let bits = options[0].0.len();
        self.line(format!("reg {}{name};", range(bits, false)));
        self.line(format!("always @* case ({})", self.spelled(index)));
        for (at, (word, remark)) in options.iter().enumerate() {
            let (at, word) = (self.spelled(&constant(at as i128, index.len())), self.spelled(word));
            self.line(format!("  {at}: {name} = {word}; // {remark}"));
        }
        self.line(format!("  default: {name} = {bits}'d0;\n  endcase"));
        let inputs = index.iter().chain(options.iter().flat_map(|(word, _)| word));
        // One line for each option, so that a step switches only two of them.
        let nets =
            self.module.wire(Part::Control, name, inputs.copied().collect(), |gates, all| {
                let (index, words) = all.split_at(index.len());
                let chosen = |(at, word)| {
                    let is_chosen = equal(gates, (index, &constant(at as i128, index.len())));
                    gates.keep_if(is_chosen, word)
                };
                let kept = Vec::from_iter(words.chunks(bits).enumerate().map(chosen));
                (0..bits)
                    .map(|bit| gates.any(&Vec::from_iter(kept.iter().map(|x| x[bit]))))
                    .collect()
            });
        self.named(name, nets)
    }

    /// The gates of `multiplier`, with `operands` on its ports.
    pub(crate) fn multiplier(
        &mut self,
        name: &str,
        multiplier: Circuit,
        operands: Vec<Net>,
    ) -> Vec<Net> {
        let sources = [Net::ZERO, Net::ONE].iter().chain(&operands).map(|&x| self.spelled(&[x]));
        let names = sources.chain((0..multiplier.gates().len()).map(|gate| format!("n{gate}")));
        let gates = assignments(&multiplier, &Vec::from_iter(names), name, multiplier.outputs());
        self.line(format!("wire [{}:0] {name};", multiplier.outputs().len() - 1));
        self.body += &gates;
        let nets = self.module.place(Part::Multiplier, name, multiplier, operands);
        self.named(name, nets)
    }

    /// A register's low bits, or a word's, may go unused, and the file may have any name.
    pub(crate) fn verilog(&self, name: &str) -> String {
        format!(
            "/* verilator lint_off UNUSED */\n/* verilator lint_off DECLFILENAME */\n\
             module {name} (\n  {}\n);\n{}endmodule\n",
            self.ports.join(",\n  "),
            self.body
        )
    }

    fn wire(
        &mut self,
        part: Part,
        name: &str,
        text: String,
        inputs: Vec<Net>,
        wire: impl FnOnce(&mut Builder, &[Net]) -> Vec<Net>,
    ) -> Vec<Net> {
        let nets = self.module.wire(part, name, inputs, wire);
        self.line(format!("wire {}{name} = {text};", range(nets.len(), false)));
        self.named(name, nets)
    }

    fn line(&mut self, text: String) {
        self.body += &format!("  {text}\n");
    }

    fn named(&mut self, name: &str, nets: Vec<Net>) -> Vec<Net> {
        self.places
            .extend(nets.iter().enumerate().map(|(bit, &net)| (net, (self.words.len(), bit))));
        self.words.push(Bus { name: name.into(), nets: nets.clone(), signed: false });
        nets
    }

    /// `word` as numbers, slices and repeated bits.
    fn spelled(&self, word: &[Net]) -> String {
        let follows = |x: &Net, y: &Net| match (self.places.get(x), self.places.get(y)) {
            (Some(&(word, bit)), Some(&next)) => next == (word, bit + 1),
            (x, y) => x == y,
        };
        let piece = |run: &[Net]| {
            let Some(&(word, low)) = self.places.get(&run[0]) else {
                let value = run.iter().rfold(0u128, |x, &bit| x << 1 | u128::from(bit == Net::ONE));
                return format!("{}'d{value}", run.len());
            };
            match (&self.words[word].name, run.len()) {
                (name, bits) if bits == self.words[word].nets.len() => name.clone(),
                (name, 1) => format!("{name}[{low}]"),
                (name, bits) => format!("{name}[{}:{low}]", low + bits - 1),
            }
        };
        let pieces = Vec::from_iter(word.chunk_by(follows).rev().map(piece));
        let repeated = pieces.chunk_by(|x, y| x == y).map(|same| match same.len() {
            1 => same[0].clone(),
            count => format!("{{{count}{{{}}}}}", same[0]),
        });
        match &Vec::from_iter(repeated)[..] {
            [only] => only.clone(),
            all => format!("{{{}}}", all.join(", ")),
        }
    }
}

fn equal(gates: &mut Builder, (x, y): (&[Net], &[Net])) -> Net {
    let differences = Vec::from_iter(x.iter().zip(y).map(|(&x, &y)| gates.xor(x, y)));
    let differs = gates.any(&differences);
    gates.not(differs)
}

fn range(bits: usize, signed: bool) -> String {
    match (bits, signed) {
        (1, false) => String::new(),
        _ => format!("{}[{}:0] ", if signed { "signed " } else { "" }, bits - 1),
    }
}
