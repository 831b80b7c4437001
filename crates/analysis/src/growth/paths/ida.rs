//! Infinite degree of ambiguity (IDA): two loops, and a path from the first to the second, all on one
//! word.
//!
//! In `a*a*b` both loops take `a`, and so does the way between them. On n copies the matcher can cross
//! over at n places and scans the rest from each, which is quadratic. A search that restarts is a
//! loop too, so `a*b` has an IDA unless it is anchored.
//!
//! The textbook test walks triples of states. Here the pairs of nodes that can loop together are
//! grouped into components first. A third path that starts on the first node of any pair in a
//! component, and reaches the second node of any, is enough: from there it can follow the second
//! loop back round.

use rexamine_matcher::automaton::{Budget, Class, ClassSet, Limited, Path};
use rexamine_matcher::syntax::Span;
use rustc_hash::FxHashMap;

use super::components::Components;
use super::graph::{Graph, Move, NodeId, Restart, Word};
use super::search::shortest_path;

const PAIR_STEPS: usize = 4;

#[derive(Clone, Debug)]
pub struct Ida {
    pub from: NodeId,
    pub to: NodeId,
    pub pump: Word,
    /// Whether the first loop goes through the start of another attempt.
    pub restarts: bool,
    /// What takes the pump in the first loop, and in the second.
    pub spans: [Span; 2],
}

#[derive(Default)]
pub struct Idas {
    pub found: Vec<Ida>,
    /// Every pair of nodes that an IDA could join.
    pub pairs: Vec<(NodeId, NodeId)>,
}

/// Adds the IDAs that join any of `seeds`. With `restarts` the first loop goes through the start of
/// another attempt, and without it never; with `needs_match` as well, it finishes a match on the way.
pub fn find_idas(
    graph: &Graph<'_>,
    seeds: &[(NodeId, NodeId)],
    restarts: bool,
    needs_match: bool,
    idas: &mut Idas,
    budget: &mut Budget,
) -> Limited<()> {
    let pairs = PairGraph::new(graph, seeds, restarts, budget)?;
    for members in pairs.components.members() {
        if !pairs.components.is_on_cycle(members[0]) {
            continue;
        }
        let mut members = members.to_vec();
        members.sort_unstable_by_key(|&pair| pairs.nodes[pair as usize]);
        let wanted = match (restarts, needs_match) {
            (false, _) => Restart::None,
            (true, false) => Restart::AfterFailure,
            (true, true) => Restart::AfterMatch,
        };
        if members
            .iter()
            .any(|&pair| pairs.looping(pair).any(|step| step.both[0].restart >= wanted))
            && let Some(ida) = pairs.ida_in(&members, wanted, budget)?
        {
            idas.found.push(ida);
            idas.pairs.extend(members.iter().map(|&pair| pairs.nodes[pair as usize]));
        }
    }
    Ok(())
}

struct PairMove<'a> {
    letters: ClassSet,
    to: u32,
    both: [&'a Move; 2],
}

impl PairMove<'_> {
    /// Whether the first loop is the search, moving on from an attempt that failed.
    fn skips(&self) -> bool {
        self.both[0].restart == Restart::AfterFailure
    }
}

/// Each step is a letter, and the moves that the two loops make on it.
type Crossing<'a> = Path<(u32, NodeId), (Class, [&'a Move; 2])>;

struct PairGraph<'a> {
    graph: &'a Graph<'a>,
    nodes: Vec<(NodeId, NodeId)>,
    moves: Vec<PairMove<'a>>,
    offsets: Vec<u32>,
    components: Components,
    restarts: bool,
}

impl<'a> PairGraph<'a> {
    fn new(
        graph: &'a Graph<'a>,
        seeds: &[(NodeId, NodeId)],
        restarts: bool,
        budget: &mut Budget,
    ) -> Limited<Self> {
        budget.spend(PAIR_STEPS * seeds.len())?;
        let mut nodes = seeds.to_vec();
        let mut ids: FxHashMap<(NodeId, NodeId), u32> = nodes.iter().copied().zip(0..).collect();
        let (mut moves, mut offsets) = (Vec::new(), vec![0]);
        while let Some(&(a, b)) = nodes.get(offsets.len() - 1) {
            let (firsts, seconds) = (graph.looping_moves(a), graph.looping_moves(b));
            let unpaid = if offsets.len() > seeds.len() { PAIR_STEPS } else { 0 };
            budget.spend(unpaid + firsts.len() * seconds.len() / 8)?;
            for first in firsts.iter().filter(|step| restarts || step.restart == Restart::None) {
                for second in seconds.iter().filter(|second| second.suffix == first.suffix) {
                    let letters = first.letters & second.letters;
                    if !letters.is_empty() {
                        budget.spend(4)?;
                        let to = *ids.entry((first.to, second.to)).or_insert_with(|| {
                            nodes.push((first.to, second.to));
                            nodes.len() as u32 - 1
                        });
                        moves.push(PairMove { letters, to, both: [first, second] });
                    }
                }
            }

            offsets.push(moves.len() as u32);
        }
        let components = Components::new(&offsets, |index| moves[index].to);
        Ok(PairGraph { graph, nodes, moves, offsets, components, restarts })
    }

    fn moves_of(&self, pair: u32) -> &[PairMove<'a>] {
        &self.moves[self.offsets[pair as usize] as usize..self.offsets[pair as usize + 1] as usize]
    }

    fn looping(&self, pair: u32) -> impl Iterator<Item = &PairMove<'a>> {
        let of = &self.components.of;
        self.moves_of(pair).iter().filter(move |step| of[step.to as usize] == of[pair as usize])
    }

    /// A shortest way for a third path to get from the first loop, at one of `starts`, to the second.
    fn crossing(
        &self,
        starts: &[u32],
        only_skips: bool,
        budget: &mut Budget,
    ) -> Limited<Option<Crossing<'a>>> {
        let graph = self.graph;
        let Some(&any) = starts.first() else { return Ok(None) };
        let lowest = graph.component(self.nodes[any as usize].1);
        let starts = starts.iter().map(|&pair| (pair, self.nodes[pair as usize].0));
        let arrived = |(pair, middle): (u32, NodeId)| self.nodes[pair as usize].1 == middle;
        let breadth = |(pair, middle)| self.moves_of(pair).len() * graph.moves(middle).len();
        let mut thirds: Vec<&Move> = Vec::new();
        shortest_path(starts, arrived, budget, breadth, |(pair, middle), reach| {
            thirds.clear();
            thirds.extend(graph.moves(middle).iter().filter(|third| {
                graph.component(third.to) >= lowest
                    && (self.restarts || third.restart == Restart::None)
            }));
            let taken = thirds.iter().fold(ClassSet::EMPTY, |all, third| all | third.letters);
            let steps = self.looping(pair).filter(|step| !(step.letters & taken).is_empty());
            for step in steps.filter(|step| !only_skips || step.skips()) {
                let (first, is_together) = (step.both[0], self.nodes[pair as usize].0 == middle);
                let suffix = first.suffix;

                for third in thirds.iter().filter(|third| third.suffix == suffix) {
                    if let Some(letter) = (step.letters & third.letters).first()
                        && (!is_together || graph.branches_off(middle, first, third))
                    {
                        reach((step.to, third.to), (letter, step.both));
                    }
                }
            }
        })
    }

    fn ida_in(
        &self,
        members: &[u32],
        wanted: Restart,
        budget: &mut Budget,
    ) -> Limited<Option<Ida>> {
        // Attempts that just fail make a simpler attack than one that has to match first, and one that
        // leaves the rest of a chain to fail too.
        let skips = |&pair: &u32| self.looping(pair).any(PairMove::skips);
        let searching: Vec<u32> = members.iter().copied().filter(skips).collect();
        let crossing = match self.crossing(&searching, true, budget)? {
            None => self.crossing(members, false, budget)?,
            found => found,
        };
        let Some(crossing) = crossing else { return Ok(None) };

        let (start, mut labels) = (crossing.start.0, crossing.labels);
        let has_restarted = labels.iter().any(|label| label.1[0].restart >= wanted);
        let back = shortest_path(
            [(crossing.end.0, has_restarted)],
            |at| at == (start, true),
            budget,
            |(pair, _)| self.moves_of(pair).len(),
            |(pair, done), reach| {
                for step in self.looping(pair) {
                    let letter = step.letters.first().unwrap_or_default();
                    reach((step.to, done || step.both[0].restart >= wanted), (letter, step.both));
                }
            },
        )?;
        labels.extend(back.into_iter().flat_map(|path| path.labels));

        let (from, to) = self.nodes[start as usize];
        let cover = |side: usize| {
            labels
                .iter()
                .map(|label| self.graph.span(label.1[side]))
                .reduce(Span::cover)
                .unwrap_or_default()
        };
        Ok(Some(Ida {
            from,
            to,
            pump: labels.iter().map(|label| label.0).collect(),
            restarts: wanted != Restart::None,
            spans: [cover(0), cover(1)],
        }))
    }
}
