//! The tables of user-defined primitives, as the models of standard cells have them.

use super::scope::Elaborator;
use crate::circuit::{Cell, Net};
use crate::exchange::fault::{Fault, Outcome};
use crate::exchange::netlist::Gap;
use crate::exchange::netlist::cells::chain;

impl Elaborator<'_, '_> {
    /// Drives the first of `ports` from the others. With a column for its state, it is sequential.
    pub(super) fn primitive(
        &mut self,
        rows: &[Vec<String>],
        ports: &[Net],
        line: usize,
    ) -> Outcome<()> {
        let columns = rows.first().map_or(0, Vec::len);
        let is_sequential = columns == ports.len() + 1;
        let (Some((&output, inputs)), true) = (
            ports.split_first().filter(|_| is_sequential || columns == ports.len()),
            rows.iter().all(|row| row.len() == columns),
        ) else {
            return Err(Fault::at(line, "each row of a table must have a symbol for each port"));
        };
        self.spend(rows.len() * columns * 2, line)?;
        let has_edges = rows.iter().flatten().any(|symbol| level(symbol).is_none());
        let held = self.netlist.gap(
            if is_sequential { Gap::Held } else { Gap::Unknown },
            Some(output),
            line,
        )?;
        let signals = [inputs, &[if has_edges { output } else { held }]].concat();

        // When rows of levels give 0 and 1, and when rows with an edge do.
        let (mut terms, mut edges) = ([const { Vec::new() }; 4], Vec::new());
        for row in rows {
            let (result, symbols) = (&row[columns - 1], &row[..columns - 1]);
            let keeps_state = is_sequential && symbols.last() == Some(result);
            if !matches!(&result[..], "0" | "1") || keeps_state {
                continue;
            }
            let (mut factors, mut edge) = (vec![Net::ONE], None);
            for (symbol, &signal) in symbols.iter().zip(&signals) {
                let [clear, set] = level(symbol).unwrap_or_else(|| direction(symbol));
                let inverse = self.gates().not(signal);
                let factor = if clear == set {
                    Net::constant(set)
                } else if set {
                    signal
                } else {
                    inverse
                };
                edge = edge
                    .or((level(symbol).is_none() && clear != set).then_some((signal, set, factor)));
                factors.push(factor);
            }
            let term = chain(self.gates(), Cell::And, Cell::And, &factors);
            if term != Net::ZERO {
                terms[usize::from(result == "1") + 2 * usize::from(edge.is_some())].push(term);
                edges.extend(edge);
            }
        }
        let [clears, sets, edge_clears, edge_sets] = terms.map(|terms| self.gates().any(&terms));
        let mut settled = |clears, sets, otherwise| {
            let kept = self.gates().and_not(otherwise, clears);
            self.gates().or(sets, kept)
        };
        if !is_sequential {
            // Where no row holds the output is x, which is read as 0.
            let value = settled(clears, sets, held);
            return self.netlist.drive(&[output], &[value], line);
        }
        if edges.is_empty() {
            let value = settled(clears, sets, held);
            return self.latch(output, Some(held), value, line);
        }
        let clocked = settled(edge_clears, edge_sets, output);
        let next = settled(clears, sets, clocked);
        edges.sort();
        edges.dedup_by_key(|edge| (edge.0, edge.1));
        let edges = edges.into_iter().map(|edge| edge.2).chain([clears, sets]).collect();
        self.flip_flop(output, next, &edges, line)
    }
}

/// Whether a symbol allows 0, and 1, unless it is an edge.
fn level(symbol: &str) -> Option<[bool; 2]> {
    Some(match symbol {
        "0" => [true, false],
        "1" => [false, true],
        "?" | "b" | "-" => [true; 2],
        "x" => [false; 2],
        _ => return None,
    })
}

/// Whether an edge is one that falls, or one that rises. Those to or from x alone are neither.
fn direction(symbol: &str) -> [bool; 2] {
    let is_among = |edges: [&str; 5]| edges.contains(&symbol);
    [is_among(["f", "n", "(10)", "(?0)", "(1?)"]), is_among(["r", "p", "(01)", "(?1)", "(0?)"])]
}
