//! Paths through a process. Each is followed with its own state, and multiplexers join them.

use std::collections::BTreeSet;

use super::satisfy::Diagrams;
use super::scope::{Elaborator, State};
use super::syntax::{Block, Jump};
use crate::circuit::Net;
use crate::exchange::fault::{Fault, Outcome};
use crate::exchange::netlist::Gap;

/// The most turns of a loop, which has room to fill a table of 8x8 products.
pub(super) const MOST_TURNS: usize = 1 << 17;

/// The most turns after the first at which a loop may or may not have ended.
const MOST_OPEN_TURNS: usize = 512;

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn mux(&mut self, select: Net, if_set: Net, if_clear: Net) -> Net {
        if if_set == if_clear { if_set } else { self.gates().mux(select, if_set, if_clear) }
    }

    /// What `wire` was before the process ran.
    pub(super) fn before(&mut self, wire: Net, line: usize) -> Outcome<Net> {
        if self.process.is_initial {
            return Ok(self.initial.get(&wire).copied().unwrap_or(wire));
        }
        let Some(before) = &mut self.process.before else { return Ok(wire) };
        if let Some(&known) = before.get(&wire) {
            return Ok(known);
        }
        let held = self.netlist.gap(Gap::Held, Some(wire), line)?;
        Ok(*before.entry(wire).or_insert(held))
    }

    /// Runs the first block whose net is 1. The last must always be.
    pub(super) fn branch(&mut self, arms: &[(Net, &Block<'a>)], line: usize) -> Outcome<()> {
        if let [(_, only)] = arms {
            return self.run_block(only, line);
        }
        let (start, entry) = (std::mem::take(&mut self.process.state), self.process.path);
        let (mut rest, mut ends, mut paths, mut has_jump) = (entry, Vec::new(), Vec::new(), false);
        for &(condition, block) in arms {
            self.spend(start.now.len() + start.later.len(), line)?;
            let own = self.gates().and(rest, condition);
            rest = self.gates().and_not(rest, condition);
            (self.process.state, self.process.path) = (start.clone(), own);
            self.run_block(block, line)?;
            has_jump |= self.process.path != own;
            if self.process.path != Net::ZERO {
                paths.push(self.process.path);
                ends.push((condition, std::mem::take(&mut self.process.state)));
            }
        }
        self.process.path = if has_jump { self.gates().any(&paths) } else { entry };
        self.process.state = self.joined(ends, line)?;
        Ok(())
    }

    /// The state of the first arm whose net is 1, or else of the last, by a balanced tree.
    fn joined(&mut self, mut arms: Vec<(Net, State)>, line: usize) -> Outcome<State> {
        if arms.len() <= 1 {
            return Ok(arms.pop().map(|(_, state)| state).unwrap_or_default());
        }
        let rest = arms.split_off(arms.len() / 2);
        let select = self.gates().any(&arms.iter().map(|arm| arm.0).collect::<Vec<_>>());
        let (first, other) = (self.joined(arms, line)?, self.joined(rest, line)?);
        let mut state = State::default();
        for &wire in first.now.keys().chain(other.now.keys()).collect::<BTreeSet<_>>() {
            let [x, y] = [&first, &other].map(|arm| match arm.now.get(&wire) {
                Some(&value) => Ok(value),
                None => self.before(wire, line),
            });
            state.now.insert(wire, self.mux(select, x?, y?));
        }
        for &wire in first.later.keys().chain(other.later.keys()).collect::<BTreeSet<_>>() {
            let pair = match [&first, &other].map(|arm| arm.later.get(&wire).copied()) {
                [Some(x), Some(y)] => [0, 1].map(|i| self.mux(select, x[i], y[i])),
                [Some([is_set, value]), None] => [self.gates().and(is_set, select), value],
                [None, Some([is_set, value])] => [self.gates().and_not(is_set, select), value],
                [None, None] => continue,
            };
            state.later.insert(wire, pair);
        }
        self.spend(state.now.len() + state.later.len(), line).map(|()| state)
    }

    /// Runs `body`, which the jump `exit` may leave early.
    pub(super) fn leavable(
        &mut self,
        exit: Jump<'a>,
        line: usize,
        body: impl FnOnce(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        let jumps = |own: &Self| own.process.exits.iter().map(|exit| exit.1.len()).sum::<usize>();
        let (entry, outer_jumps) = (self.process.path, jumps(self));
        self.process.exits.push((exit, Vec::new()));
        let outcome = body(self);
        let mut arms = self.process.exits.pop().map(|(_, arms)| arms).unwrap_or_default();
        if outcome.is_err() || arms.is_empty() {
            return outcome;
        }
        if self.process.path != Net::ZERO {
            arms.push((self.process.path, std::mem::take(&mut self.process.state)));
        }
        self.process.path = match jumps(self) == outer_jumps {
            true => entry,
            false => self.gates().any(&arms.iter().map(|arm| arm.0).collect::<Vec<_>>()),
        };
        self.process.state = self.joined(arms, line)?;
        Ok(())
    }

    /// Takes `jump` unless `stay` is 1.
    pub(super) fn jump(&mut self, jump: Jump<'a>, stay: Net, line: usize) -> Outcome<()> {
        let (path, state) = (self.process.path, self.process.state.clone());
        self.spend(state.now.len() + state.later.len(), line)?;
        let leaves = self.gates().and_not(path, stay);
        self.process.path = self.gates().and(path, stay);
        let exit = self.process.exits.iter_mut().rfind(|(exit, _)| *exit == jump);
        let (_, arms) =
            exit.ok_or_else(|| Fault::at(line, "a jump is not within what it leaves"))?;
        arms.push((leaves, state));
        Ok(())
    }

    /// Unrolls a loop until it has surely ended. `goes_on` is asked before each `turn`.
    pub(super) fn unroll(
        &mut self,
        line: usize,
        mut goes_on: impl FnMut(&mut Self, usize) -> Outcome<Net>,
        mut turn: impl FnMut(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        let (entry, mut open_turns, mut diagrams) = (self.process.path, 0, Diagrams::default());
        for count in 0..=MOST_TURNS {
            self.spend(16, line)?;
            let condition = goes_on(self, count)?;
            if condition == Net::ZERO {
                return Ok(());
            } else if condition != Net::ONE {
                self.jump(Jump::Break, condition, line)?;
            }
            open_turns += usize::from(self.process.path != entry);
            // A short loop with a fixed bound ends without a proof.
            if condition != Net::ONE || open_turns > 32 {
                let steps = diagrams.steps;
                if !diagrams.may_be_set(&self.netlist.draft, self.process.path) {
                    self.process.path = Net::ZERO;
                    return Ok(());
                }
                self.spend(diagrams.steps - steps, line)?;
            }
            if open_turns > MOST_OPEN_TURNS {
                let overrun = self.netlist.gap(Gap::Overrun, None, line)?;
                let State { now, later } = &mut self.process.state;
                now.values_mut().chain(later.values_mut().flatten()).for_each(|bit| *bit = overrun);
                return Ok(());
            }
            turn(self)?;
            if self.process.path == Net::ZERO {
                return Ok(());
            }
        }
        Err(endless(line))
    }
}

pub(super) fn endless(line: usize) -> Fault {
    let cause = format!("a loop is over the limit of {MOST_TURNS} turns; check that it can end");
    Fault::at(line, cause)
}
