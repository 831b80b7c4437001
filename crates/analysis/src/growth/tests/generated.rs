//! Random patterns, checked by counting the steps of the plain backtracker.

use fastrand::Rng;
use rexamine_matcher::automaton::Budget;
use rexamine_matcher::engines::backtrack::Backtracker;
use rexamine_matcher::engines::program::Program;
use rexamine_matcher::syntax::{self, Dialect, Mode, Pattern, Regex, Text};

use crate::growth::attack::StepCounter;
use crate::growth::engine::costs::Costs;
use crate::growth::model::Abstraction;
use crate::growth::query::Query;
use crate::growth::{self, Attack, AttackPart, Growth, Slowdown};

const STEP_LIMIT: u64 = 3_000_000;

struct Generator {
    rng: Rng,
    dialect: Dialect,
    closed_groups: Vec<usize>,
    opened_groups: usize,
}

impl Generator {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.rng.usize(..choices.len())].to_owned()
    }

    fn alternation(&mut self, depth: usize) -> String {
        let count = if self.rng.u8(..3) == 0 { 2 } else { 1 };
        (0..count).map(|_| self.sequence(depth)).collect::<Vec<_>>().join("|")
    }

    fn sequence(&mut self, depth: usize) -> String {
        (0..self.rng.usize(1..=3)).map(|_| self.item(depth)).collect()
    }

    fn item(&mut self, depth: usize) -> String {
        let is_python = self.dialect == Dialect::Python;
        let atom = match self.rng.u8(..20) {
            0 | 1 => {
                return self.pick(&[
                    "^", "$", "$", r"\b", r"\B", "(?<!a)", "(?<=b)", "(?<!ab)", "(?<= a)",
                ]);
            }
            2 | 3 if depth > 0 => {
                return format!("{}{})", self.pick(&["(?=", "(?!"]), self.alternation(depth - 1));
            }
            4..=6 if depth > 0 => {
                let opening =
                    if is_python { self.pick(&["(?:", "(?:", "(?>"]) } else { "(?:".to_owned() };
                format!("{opening}{})", self.alternation(depth - 1))
            }
            7..=9 if depth > 0 => {
                self.opened_groups += 1;
                let (number, body) = (self.opened_groups, self.alternation(depth - 1));
                self.closed_groups.push(number);
                format!("({body})")
            }
            10..=12 if !self.closed_groups.is_empty() => {
                let group = self.closed_groups[self.rng.usize(..self.closed_groups.len())];
                if is_python && self.rng.u8(..4) == 0 {
                    format!("(?({group})a|b*)")
                } else {
                    format!("\\{group}")
                }
            }
            _ => self.pick(&["a", "a", "b", " ", "[ab]", "[^a]", ".", r"\s"]),
        };
        let possessive = if is_python { "*+" } else { "*" };
        atom + &self.pick(&[
            "", "", "", "", "*", "*", "+", "+", "?", "*?", "+?", "??", "{2}", "{0,2}", "{2,}",
            possessive,
        ])
    }
}

fn rounds() -> usize {
    std::env::var("REXAMINE_TEST_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

/// Valid patterns, each with a mode.
fn cases(seed: u64, count: usize) -> impl Iterator<Item = (Pattern, Regex, Mode)> {
    let mut rng = Rng::with_seed(seed);
    (0..count * rounds()).filter_map(move |_| {
        let dialect = if rng.bool() { Dialect::Js } else { Dialect::Python };
        let mut generator =
            Generator { rng: rng.fork(), dialect, closed_groups: Vec::new(), opened_groups: 0 };
        let flags = generator.pick(&["", "", "m", "s"]);
        let pattern = Pattern::new(&*generator.alternation(2), dialect, &flags);
        let mode = [Mode::Search, Mode::Match, Mode::Fullmatch, Mode::All][rng.usize(..4)];
        let regex = syntax::parse(&pattern).valid()?.clone();
        Some((pattern, regex, mode))
    })
}

fn as_the_engine_runs(regex: &Regex) -> Program {
    Program::compile_node(&growth::engine::optimised(regex), regex, usize::MAX).unwrap()
}

/// `None` past the limit.
fn steps(program: &Program, text: &Text, mode: Mode) -> Option<f64> {
    let mut matcher = Backtracker::new(program, text, STEP_LIMIT, ());
    matcher.find(mode).ok().map(|_| matcher.steps as f64)
}

fn words(lengths: std::ops::RangeInclusive<usize>) -> Vec<Text> {
    let mut level = vec![Text::default()];
    let mut all = Vec::new();
    for length in 0..=*lengths.end() {
        if lengths.contains(&length) {
            all.extend(level.clone());
        }
        level = (level.iter())
            .flat_map(|word| {
                "ab \n".chars().map(|c| word.iter().copied().chain([c.into()]).collect())
            })
            .collect();
    }
    all
}

/// Whether the cost per pump keeps on rising. Bounded work levels off, however steeply it starts.
fn keeps_rising(program: &Program, attack: &Attack, mode: Mode) -> bool {
    let cost = |pumps| steps(program, &attack.input(pumps), mode);
    let (Some(short), Some(long)) = (cost(6), cost(18)) else { return true };
    if long < 3.0 * short + 1.0 {
        return false;
    }
    [24, 96].into_iter().all(|n| match (cost(n), cost(2 * n), cost(4 * n)) {
        (Some(a), Some(b), Some(c)) => c - b > 2.2 * (b - a) + 50.0,
        _ => true,
    })
}

/// The patterns that were proved linear, and those of them that some short attack slows down.
fn refute_proofs(seed: u64, count: usize) -> (usize, Vec<String>) {
    let (prefixes, pumps, suffixes) = (words(0..=1), words(1..=2), words(0..=1));
    let (mut proved, mut refuted) = (0, Vec::new());
    for (pattern, regex, mode) in cases(seed, count) {
        if !matches!(growth::analyse(&regex, mode), Growth::Linear) {
            continue;
        }
        proved += 1;
        let program = as_the_engine_runs(&regex);
        let parts = prefixes.iter().flat_map(|prefix| {
            pumps.iter().map(|pump| AttackPart { prefix: prefix.clone(), pump: pump.clone() })
        });
        let mut attacks = parts.flat_map(|part| {
            suffixes.iter().map(move |suffix| Attack::new(vec![part.clone()], suffix.clone()))
        });
        if let Some(attack) = attacks.find(|attack| keeps_rising(&program, attack, mode)) {
            refuted.push(format!("{pattern:?} {mode:?} {attack:?}"));
        }
    }
    (proved, refuted)
}

/// The degree that plain step counts show, at the largest sizes within the limit.
fn counted_degree(program: &Program, slowdown: &Slowdown, mode: Mode) -> f64 {
    let sizes = [3, 6, 12, 24, 48, 96, 192, 384];
    let costs: Vec<f64> =
        sizes.iter().map_while(|&n| steps(program, &slowdown.attack.input(n), mode)).collect();
    match costs[..] {
        [.., a, b, c] if costs.len() >= 4 => ((c - b) / (b - a)).log2(),
        _ => f64::INFINITY,
    }
}

/// The slow patterns, and those of them whose step counts do not bear out the report.
fn refute_degrees(seed: u64, count: usize) -> (usize, Vec<String>) {
    let (mut slow, mut refuted) = (0, Vec::new());
    for (pattern, regex, mode) in cases(seed, count) {
        let Growth::Slow(slowdown) = growth::analyse(&regex, mode) else { continue };
        slow += 1;
        let counted = counted_degree(&as_the_engine_runs(&regex), &slowdown, mode);
        // High degrees pass the limit while their lower terms still weigh, so they count low or not at all.
        let agrees = match slowdown.degree {
            Some(degree @ ..=3) => (counted - f64::from(degree)).abs() < 0.5,
            Some(degree) => counted > f64::from(degree) - 1.2,
            None => counted > 4.0,
        };
        if !agrees {
            refuted.push(format!(
                "{pattern:?} {mode:?} {:?} {:?}, counted {counted:.2}",
                slowdown.attack, slowdown.degree
            ));
        }
    }
    (slow, refuted)
}

#[test]
fn no_pattern_proved_linear_can_be_made_slow() {
    let (proved, refuted) = refute_proofs(1, 600);
    assert_eq!(refuted, [""; 0]);
    assert!(proved > 300, "{proved}");
}

#[test]
fn a_reported_degree_is_the_one_that_the_steps_show() {
    let (slow, refuted) = refute_degrees(2, 400);
    assert_eq!(refuted, [""; 0]);
    assert!(slow > 80, "{slow}");
}

#[test]
fn the_search_for_attacks_finds_one_where_there_is_one() {
    let parsed = syntax::parse(&Pattern::new(r"\s+$", Dialect::Js, ""));
    let program = Program::compile(parsed.valid().unwrap()).unwrap();
    let attack = Attack::new(vec![AttackPart { prefix: "".into(), pump: " ".into() }], "a".into());
    assert!(keeps_rising(&program, &attack, Mode::Search));
    assert!(!keeps_rising(&program, &attack, Mode::Match));
}

#[test]
fn the_counter_counts_exactly_the_steps_that_it_skips() {
    let mut rng = Rng::with_seed(3);
    let short = cases(3, 2_000).map(|case| (case, 12));
    // These texts are long enough for one stride to follow another.
    for ((pattern, regex, mode), length) in short.chain(sequences(3, 300).map(|case| (case, 40))) {
        let text: Text =
            (0..rng.usize(..length)).map(|_| u32::from(b"aaab \n"[rng.usize(..6)])).collect();
        let Some(plain) = steps(&Program::compile(&regex).unwrap(), &text, mode) else { continue };
        let costs = Costs::of_steps(1.0);
        let mut counter = StepCounter::new(&regex, &regex.root, mode, &costs).unwrap();
        let counted = counter.measure(&text, 0..usize::MAX, &mut Budget::new(2 * STEP_LIMIT));
        assert_eq!(counted.unwrap().total, plain, "{pattern:?} {mode:?} {text:?}");
    }
}

/// Patterns of a few loops in a row, where the worst attack has to pump several of them.
fn sequences(seed: u64, count: usize) -> impl Iterator<Item = (Pattern, Regex, Mode)> {
    const ITEMS: [&str; 12] =
        [r"\s*", r"\s+", ".*", "(.*?)", "(.+?)", "a+", "[^b]+", "[ab]*", "(?:a )*", "a", "b", " ?"];
    let mut rng = Rng::with_seed(seed);
    (0..count * rounds()).map(move |_| {
        let items: String = (0..rng.usize(2..=4)).map(|_| ITEMS[rng.usize(..12)]).collect();
        let pattern = Pattern::new(&*(items + ["$", "b"][rng.usize(..2)]), Dialect::Js, "");
        let regex = syntax::parse(&pattern).valid().unwrap().clone();
        (pattern, regex, [Mode::Search, Mode::Match][rng.usize(..2)])
    })
}

/// Every attack with one or two pumps of a letter, and a few with a longer one.
fn blind_attacks() -> Vec<Attack> {
    let part =
        |prefix: &Text, pump: &Text| AttackPart { prefix: prefix.clone(), pump: pump.clone() };
    let (none, letters) = (&Text::default(), &words(1..=1));
    let mut all: Vec<Vec<AttackPart>> =
        words(1..=2).iter().map(|it| vec![part(none, it)]).collect();
    for (first, between) in
        letters.iter().flat_map(|a| words(0..=1).into_iter().map(move |b| (a, b)))
    {
        all.extend(letters.iter().map(|second| vec![part(none, first), part(&between, second)]));
    }
    let suffixes = ["", "\n!", "a\n!"].map(Text::from);
    all.iter()
        .flat_map(|parts| suffixes.clone().map(|end| Attack::new(parts.clone(), end)))
        .collect()
}

#[test]
fn no_blind_attack_is_steeper_than_the_reported_one() {
    let (attacks, mut steep) = (blind_attacks(), 0);
    for (pattern, regex, mode) in sequences(4, 80) {
        let Growth::Slow(Slowdown { degree: Some(degree), .. }) = growth::analyse(&regex, mode)
        else {
            continue;
        };
        steep += usize::from(degree >= 3);
        let costs = Costs::of_steps(1.0);
        let mut counter = StepCounter::new(&regex, &regex.root, mode, &costs).unwrap();
        for attack in &attacks {
            let [short, long] = [24, 48].map(|pumps| {
                let budget = &mut Budget::new(STEP_LIMIT);
                counter.measure(&attack.input(pumps), 0..usize::MAX, budget).unwrap().total
            });
            let seen = (long / short).log2();
            assert!(seen < f64::from(degree) + 0.5, "{pattern:?} {mode:?} {attack:?}: {seen}");
        }
    }
    assert!(steep > 20, "{steep}");
}

#[test]
fn no_text_takes_more_work_than_the_bound() {
    // A step of the bound stands for a few instructions.
    const INSTRUCTIONS: f64 = 16.0;
    let (attacks, mut finite) = (blind_attacks(), 0);
    // Its work is done on the way to a letter.
    let idle = Pattern::new(&*(r"\B".repeat(200) + "a"), Dialect::Js, "");
    let idle = (idle.clone(), syntax::parse(&idle).valid().unwrap().clone(), Mode::Search);
    for (pattern, regex, mode) in cases(5, 200).chain(sequences(5, 40)).chain([idle]) {
        let root = &growth::engine::optimised(&regex);
        let query = Query { regex: &regex, root, mode, is_one_line: false };
        let budget = &mut Budget::new(STEP_LIMIT);
        let found = query.analyse_paths(Abstraction::Looped, budget, |paths, _| paths.work_bound());
        let Some(bound) = found.ok().flatten().filter(|it| it.steps(96) < 1e12) else { continue };
        finite += 1;
        let costs = Costs::of_steps(1.0);
        let mut counter = StepCounter::new(&regex, root, mode, &costs).unwrap();
        for text in attacks.iter().step_by(3).map(|attack| attack.input(48)) {
            let cost = counter.measure(&text, 0..usize::MAX, &mut Budget::new(STEP_LIMIT));
            let (steps, most) = (cost.unwrap().total, INSTRUCTIONS * bound.steps(text.len()));
            assert!(steps <= most, "{pattern:?} {mode:?} {text:?}: {steps} > {most}");
        }
    }
    assert!(finite > 150, "{finite}");
}
