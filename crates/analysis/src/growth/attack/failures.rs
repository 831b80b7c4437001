//! What each choice cost where it failed.
//!
//! A loop fails at one position after another, so neighbouring positions share a page, and the page
//! that a choice used last is found without a look-up.

use rustc_hash::FxHashMap;

const PAGE: usize = 8;
const UNKNOWN: f64 = -1.0;

/// A page, and a position in it.
pub type Slot = (u32, u8);

struct Page {
    key: u64,
    /// Its costs count only if this is the table's.
    generation: u32,
    costs: [f64; PAGE],
}

pub struct Failures {
    pages: Vec<Page>,
    by_key: FxHashMap<u64, u32>,
    /// For each instruction.
    last_page: Vec<u32>,
    generation: u32,
}

impl Failures {
    pub fn new(instructions: usize) -> Self {
        let (pages, by_key) = Default::default();
        Failures { pages, by_key, last_page: vec![0; instructions], generation: 0 }
    }

    /// `state` is a hash of whatever else decides how the choice at `pc` ends.
    #[inline]
    pub fn slot(&mut self, pc: usize, position: usize, state: u64) -> Slot {
        let (key, last) =
            (state ^ ((position / PAGE) as u64 | (pc as u64) << 32), &mut self.last_page[pc]);
        if self.pages.get(*last as usize).is_none_or(|page| page.key != key) {
            *last = *self.by_key.entry(key).or_insert_with(|| {
                self.pages.push(Page { key, generation: self.generation, costs: [UNKNOWN; PAGE] });
                self.pages.len() as u32 - 1
            });
        }
        (*last, (position % PAGE) as u8)
    }

    #[inline]
    pub fn get(&self, (page, place): Slot) -> Option<f64> {
        let page = &self.pages[page as usize];
        let cost = page.costs[usize::from(place)];
        (page.generation == self.generation && cost != UNKNOWN).then_some(cost)
    }

    #[inline]
    pub fn set(&mut self, (page, place): Slot, cost: f64) {
        let page = &mut self.pages[page as usize];
        if std::mem::replace(&mut page.generation, self.generation) != self.generation {
            page.costs = [UNKNOWN; PAGE];
        }
        page.costs[usize::from(place)] = cost;
    }

    /// Forgets the costs. The slots stay valid.
    pub fn forget(&mut self) {
        self.generation += 1;
    }

    /// Forgets the slots too.
    pub fn clear(&mut self) {
        self.pages.clear();
        self.by_key.clear();
    }
}
