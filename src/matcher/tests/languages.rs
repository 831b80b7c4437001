//! The questions about languages, against lists of words.

use std::collections::BTreeSet;

use super::brute_force;
use super::generate::{ASSERTING, LOOKING, PLAIN, all_texts, parse, rounds};
use crate::analysis::Analysis;
use crate::automaton::{Cover, Freeness, covers};
use crate::matcher::Engine;
use crate::shape::Fit;
use crate::syntax::{Char, Dialect, Pattern, Regex, Text};

fn analyse(pattern: &str) -> Analysis {
    Analysis::new(Pattern::new(pattern, Dialect::Python, ""))
}

fn matches_somewhere(regex: &Regex, word: &[Char]) -> bool {
    let afters = all_texts("ab-\n", 2);
    all_texts("ab-\n", 1).iter().any(|before| {
        afters.iter().any(|after| {
            let ways = brute_force::ways(regex, &[before, word, after].concat(), before.len());
            ways.iter().any(|way| way.0 == before.len() + word.len())
        })
    })
}

#[test]
fn freeness_is_never_wrong() {
    let texts = all_texts("ab-\n", 4);
    let decided = rounds(300, |rng| {
        let pattern = [PLAIN, ASSERTING, LOOKING][rng.usize(..3)].pattern(rng, 3);
        let analysis = analyse(&pattern);
        let Some(regex) = analysis.regex() else { return false };
        let words: BTreeSet<&[Char]> = (texts.iter())
            .flat_map(|text| brute_force::spans(regex, text).into_iter().map(|s| &text[s.range()]))
            .collect();
        type Holds = fn(&[Char], &[Char]) -> bool;
        let facts: [(&Freeness, Holds); 3] = [
            (analysis.prefix_free(), |outer, inner| outer.starts_with(inner)),
            (analysis.suffix_free(), |outer, inner| outer.ends_with(inner)),
            (analysis.infix_free(), |outer, inner| {
                (0..outer.len()).any(|i| outer[i..].starts_with(inner))
            }),
        ];
        for (freeness, holds) in facts {
            let clash = |outer: &[Char], inner: &[Char]| outer != inner && holds(outer, inner);
            if let Some(found) = freeness.witness() {
                assert!(clash(&found.longer, &found.shorter), "{pattern} {found:?}");
                let both =
                    [&found.shorter, &found.longer].map(|word| matches_somewhere(regex, word));
                assert_eq!(both, [true; 2], "{pattern} {found:?}");
            } else if *freeness == Freeness::Free {
                assert!(!words.iter().any(|a| words.iter().any(|b| clash(a, b))), "{pattern}");
            }
        }
        facts.iter().all(|fact| fact.0.decided().is_some())
    });
    assert!(decided > 0.8, "{decided}");
}

#[test]
fn freeness_of_cases_that_the_printed_algorithm_misjudges() {
    let witness = analyse("aa?").prefix_free().witness().cloned().unwrap();
    assert_eq!([witness.shorter, witness.longer], ["a", "aa"].map(Text::from));
    for pattern in ["(?:a|b)c|(?:a(?:c|d)|e)", "a|b", r#"(["'])-\1"#, r"a|a\bb", "a++b", ""] {
        assert_eq!(analyse(pattern).prefix_free(), &Freeness::Free, "{pattern}");
    }
    let keywords: Vec<_> = (100..600).map(|number| number.to_string()).collect();
    assert_eq!(analyse(&format!(r"\b(?:{})\b", keywords.join("|"))).prefix_free(), &Freeness::Free);
    assert_eq!(analyse("b|abc").infix_free().decided(), Some(false));
    assert_eq!(analyse("(?>a|ab)").prefix_free(), &Freeness::Undecided);
    assert_eq!(analyse("((a{1000}){1000}){1000}").prefix_free(), &Freeness::Undecided);
}

#[test]
fn covering_is_never_wrong() {
    let texts = all_texts("ab-\n", 4);
    let covered = rounds(400, |rng| {
        let patterns = [2, 2, 1].map(|depth| ASSERTING.pattern(rng, depth));
        let [first, second, later] =
            patterns.each_ref().map(|p| parse(p, Dialect::Python).unwrap());
        let answers = [Cover::Word, Cover::Prefix].map(|cover| {
            let holds = texts.iter().all(|text| {
                let earlier =
                    [&first, &second].map(|regex| brute_force::spans(regex, text)).concat();
                brute_force::spans(&later, text).iter().all(|span| {
                    let mut ends = earlier.iter().filter(|e| e.start == span.start).map(|e| e.end);
                    ends.any(|end| end == span.end || cover == Cover::Prefix && end < span.end)
                })
            });
            let answer = covers(&later, &[&first.root, &second.root], &later.root, cover);
            // The shortest counter-example may be longer than these texts.
            assert!(answer == Some(holds) || answer == Some(false), "{patterns:?} {cover:?}");
            answer == Some(true)
        });
        answers[0]
    });
    assert!(covered > 0.1, "{covered}");
}

#[test]
fn each_pattern_is_given_the_engine_of_its_shape() {
    let cases = [
        (r"(?>a+)(?=bc)", Engine::Nfa),
        (r"<(\w+)>.*</\1>", Engine::Separable),
        (r"(?i)\b(\w+)\s+\1\b", Engine::Separable),
        (r"(\w++):\1+", Engine::Separable),
        (r"([ab]*)b*\1", Engine::NogamiTerauchi),
        (r"(?i).*\b(\w+)\s+\1\b", Engine::NogamiTerauchi),
        (r"([ab]*)([ab]*)\1\2", Engine::Synchronized),
        (r"(a)?(?(1)b|c)", Engine::Synchronized),
    ];
    for (pattern, engine) in cases {
        assert_eq!(analyse(pattern).engine(), Some(engine), "{pattern}");
    }
}

#[test]
fn a_misfit_says_why() {
    let says = |fit: Option<&Fit>, words: &str| {
        fit.and_then(Fit::reason).is_some_and(|r| r.contains(words))
    };
    assert!(says(analyse(r"(a|ab)b?\1b?").separable(), r#""b" can either extend the capture"#));
    assert!(says(analyse(r".*x(a+)y.*\1").separable(), "before the group"));
    assert!(says(analyse(r"(a)\1\1").nogami_terauchi(), "more than once"));
    assert!(says(analyse(r"(a)(?=bc)b-\1bc").nogami_terauchi(), "lookaround"));
    assert!(says(analyse(r".(a)(?i:\1)").nogami_terauchi(), "ignores case"));
    assert_eq!(analyse(r"(a+)(?!a+)a*\1").separable().and_then(Fit::decided), None);
    assert_eq!(analyse("(a)").separable(), None);
}
