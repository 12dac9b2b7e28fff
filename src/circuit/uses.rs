//! Counts the uses of each signal, which tells what area a change to a netlist adds or frees.

/// A signal's gate: its area, and the signals on its pins, padded with 0.
pub(crate) type Driver<const N: usize = 4> = (f32, [u32; N]);

#[derive(Default)]
pub(crate) struct Uses {
    counts: Vec<i32>,
    /// The changes on trial.
    log: Vec<(u32, i32)>,
    stack: Vec<u32>,
}

/// A trial looks no further than this many pins, so that long chains stay quick.
const MOST_ON_TRIAL: usize = 48;

impl Uses {
    pub(crate) fn count(&self, signal: u32) -> i32 {
        self.counts.get(signal as usize).copied().unwrap_or(0)
    }

    /// Adds `by` uses to each of `signals`. A gate uses its pins for as long as it has a use.
    pub(crate) fn add<const N: usize>(
        &mut self,
        signals: &[u32],
        by: i32,
        driver: impl Fn(u32) -> Driver<N>,
    ) {
        self.spread(signals, by, usize::MAX, driver);
        self.log.clear();
    }

    /// As [`Self::add`], until it is undone. Gives the area that gains or loses its use.
    pub(crate) fn try_out<const N: usize>(
        &mut self,
        signals: &[u32],
        by: i32,
        driver: impl Fn(u32) -> Driver<N>,
    ) -> f32 {
        self.spread(signals, by, self.log.len() + MOST_ON_TRIAL, driver)
    }

    /// The point to which [`Self::undo`] can go back.
    pub(crate) fn mark(&self) -> usize {
        self.log.len()
    }

    pub(crate) fn undo(&mut self, mark: usize) {
        self.log.drain(mark..).for_each(|(signal, by)| self.counts[signal as usize] -= by);
    }

    fn spread<const N: usize>(
        &mut self,
        signals: &[u32],
        by: i32,
        most_logged: usize,
        driver: impl Fn(u32) -> Driver<N>,
    ) -> f32 {
        let mut area = 0.0;
        self.stack.clear();
        signals.iter().for_each(|&signal| self.step(signal, by));
        while let Some(signal) = self.stack.pop() {
            let (own, pins) = driver(signal);
            area += own;
            if self.log.len() < most_logged {
                pins.into_iter().for_each(|pin| self.step(pin, by.signum()));
            }
        }
        area
    }

    #[inline]
    fn step(&mut self, signal: u32, by: i32) {
        if signal == 0 {
            return;
        } else if signal as usize >= self.counts.len() {
            self.counts.resize(2 * signal as usize, 0);
        }
        let count = &mut self.counts[signal as usize];
        if (*count == 0) != (*count + by == 0) {
            self.stack.push(signal);
        }
        *count += by;
        self.log.push((signal, by));
    }
}
