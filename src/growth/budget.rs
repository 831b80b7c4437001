//! Bounds an analysis by steps, so that its verdict is the same on every machine.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

pub type Limited<T> = Result<T, Exhausted>;

#[derive(Debug)]
pub struct Budget(u64);

impl Budget {
    pub fn new(steps: u64) -> Self {
        Budget(steps)
    }

    pub fn left(&self) -> u64 {
        self.0
    }

    /// Gives `work` a budget of at most `steps`, and charges what it uses to this one.
    pub fn share<T>(&mut self, steps: u64, work: impl FnOnce(&mut Budget) -> T) -> T {
        let steps = steps.min(self.0);
        let mut share = Budget(steps);
        let result = work(&mut share);
        self.0 -= steps - share.0;
        result
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Limited<()> {
        self.0 = self.0.saturating_sub(steps as u64);
        if self.0 == 0 { Err(Exhausted) } else { Ok(()) }
    }
}
