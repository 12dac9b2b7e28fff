//! Whole processes: what they leave in their variables becomes logic, latches or flip-flops.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use super::scope::{Elaborator, Process, State};
use super::syntax::{Block, Event};
use crate::circuit::{Feed, Net};
use crate::exchange::fault::{Outcome, listed};
use crate::exchange::netlist::{Gap, Register};

impl<'a> Elaborator<'_, 'a> {
    fn run_alone(
        &mut self,
        process: Process<'a>,
        body: &Block<'a>,
        line: usize,
    ) -> Outcome<Process<'a>> {
        self.process = process;
        self.run_block(body, line).map(|()| std::mem::take(&mut self.process))
    }

    /// Takes what an `initial` block assigns as first values. All but constants are x at that time.
    pub(super) fn initially(&mut self, body: &Block<'a>, line: usize) -> Outcome<()> {
        let process = Process { is_initial: true, ..Process::default() };
        let first_local = self.netlist.draft.wire();
        let State { now, later } = self.run_alone(process, body, line)?.state;
        let now = now.into_iter().map(|(wire, value)| (wire, [Net::ONE, value]));
        for (wire, [is_set, value]) in now.chain(later).filter(|(wire, _)| *wire < first_local) {
            let value = match is_set == Net::ONE && value.is_constant() {
                true => value,
                false => self.netlist.gap(Gap::Unknown, None, line)?,
            };
            self.initial.insert(wire, value);
        }
        Ok(())
    }

    pub(super) fn always(
        &mut self,
        events: &[Event<'a>],
        body: &Block<'a>,
        line: usize,
    ) -> Outcome<()> {
        if events.iter().all(|event| event.rises.is_none()) {
            return self.combinational(events, body, line);
        }
        let mut edges = Vec::new();
        for Event { rises, signal } in events {
            let bits = self.value(signal)?.bits;
            for &bit in &bits[..if rises.is_some() { 1 } else { bits.len() }] {
                edges.extend((*rises != Some(false)).then_some(bit));
                edges.extend((*rises != Some(true)).then(|| self.gates().not(bit)));
            }
        }
        let edges: Rc<[Net]> = edges.into();
        let State { mut now, later } = self.run_alone(Process::default(), body, line)?.state;
        for (wire, [is_set, value]) in later {
            let next = self.mux(is_set, value, now.get(&wire).copied().unwrap_or(wire));
            now.insert(wire, next);
        }
        now.into_iter().try_for_each(|(wire, next)| self.flip_flop(wire, next, &edges, line))
    }

    pub(super) fn flip_flop(
        &mut self,
        wire: Net,
        next: Net,
        edges: &Rc<[Net]>,
        line: usize,
    ) -> Outcome<()> {
        self.spend(edges.len(), line)?;
        let now = match self.netlist.draft.driver(wire) {
            Feed::Wire(now) if self.netlist.gap_of(now) == Gap::Held => now,
            _ => self.netlist.gap(Gap::Held, Some(wire), line)?,
        };
        self.netlist.registers.push(Register { wire, now, next, edges: Rc::clone(edges) });
        self.netlist.drive(&[wire], &[now], line)
    }

    /// Drives `wire` with `value`, in which `now` stands for what it held.
    pub(super) fn latch(
        &mut self,
        wire: Net,
        now: Option<Net>,
        value: Net,
        line: usize,
    ) -> Outcome<()> {
        let register = |now| Register { wire, now, next: wire, edges: Rc::new([]) };
        self.netlist.registers.extend(now.map(register));
        self.netlist.drive(&[wire], &[value], line)
    }

    fn combinational(
        &mut self,
        events: &[Event<'a>],
        body: &Block<'a>,
        line: usize,
    ) -> Outcome<()> {
        let first_local = self.netlist.draft.wire();
        let process = Process { before: Some(BTreeMap::new()), ..Process::default() };
        let Process { state: State { mut now, later }, before, inputs, .. } =
            self.run_alone(process, body, line)?;
        let mut before = before.unwrap_or_default();

        let heard: HashSet<_> = events.iter().flat_map(|event| event.signal.roots()).collect();
        let inputs = inputs.iter().map(|&variable| &self.variables[variable]);
        let unheard: Vec<_> = inputs
            .filter(|own| !heard.contains(own.name) && own.bits[0] < first_local)
            .filter(|own| !own.bits.iter().any(|wire| now.contains_key(wire)))
            .map(|variable| variable.name)
            .collect();
        if !events.is_empty() && !unheard.is_empty() {
            self.netlist.note(format!(
                "{}: the event list lacks {}; it is read as synthesis would, as always @*, so a simulator may differ",
                self.library.texts.lines.place(line),
                listed(unheard)
            ));
        }

        for (wire, [is_set, value]) in later {
            // What `<=` assigns wakes the process again, so a read of it sees the new value.
            match now.remove(&wire) {
                Some(old) => drop(now.insert(wire, self.mux(is_set, value, old))),
                None => {
                    let held = self.netlist.gap(Gap::Held, Some(wire), line)?;
                    let value = self.mux(is_set, value, held);
                    self.latch(wire, Some(held), value, line)?;
                }
            }
        }
        for (wire, value) in now {
            self.latch(wire, before.remove(&wire), value, line)?;
        }
        before.into_iter().try_for_each(|(wire, own)| self.netlist.drive(&[own], &[wire], line))
    }
}
