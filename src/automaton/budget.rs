//! Limits on work, in steps, so that an input has the same outcome on every machine.

/// The steps that one question about a language may take.
const ANALYSIS_STEPS: u64 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    Steps,
    Memory,
}

#[derive(Clone, Debug)]
pub struct Budget {
    left: u64,
}

impl Budget {
    pub fn new(steps: u64) -> Self {
        Budget { left: steps }
    }

    pub fn for_analysis() -> Self {
        Budget::new(ANALYSIS_STEPS)
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.left = self.left.checked_sub(steps as u64).ok_or(Exhausted::Steps)?;
        Ok(())
    }
}
