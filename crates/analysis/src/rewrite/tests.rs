use fastrand::Rng;
use rexamine_matcher::syntax::Dialect::{self, Js, Python, PythonRegex, Rust};
use rexamine_matcher::syntax::Mode::{self, All, Match, Search};
use rexamine_matcher::syntax::Pattern;

use super::targets::Runtime;
use super::testing::{
    MODES, first_difference, matched, parsed, random_tokens, rounds, short_texts,
};
use super::{Caveat, Fix, Targets, Usage, advice, repair};
use crate::Analysis;
use crate::growth::{self, Growth};

fn used_in(mode: Mode) -> Usage {
    Usage { modes: vec![mode], ..Usage::default() }
}

fn fix_with(pattern: Pattern, usage: &Usage, targets: Targets) -> Fix {
    let text = pattern.text.clone();
    let fix = repair(&Analysis::new(pattern), usage, targets);
    let fix = fix.unwrap_or_else(|| panic!("no fix for {text}"));
    assert_eq!(text.edited(&fix.edits), fix.pattern);
    fix
}

fn fix(dialect: Dialect, mode: Mode, text: &str) -> Fix {
    fix_with(
        Pattern::new(text, dialect, ""),
        &used_in(mode),
        Targets::only(Runtime::Python, (3, 11)),
    )
}

fn offered(dialect: Dialect, text: &str, usage: &Usage) -> Option<Fix> {
    repair(&Analysis::new(Pattern::new(text, dialect, "")), usage, Targets::default())
}

fn shown(fix: Fix) -> (String, bool) {
    (fix.pattern.to_string(), fix.safe)
}

#[test]
fn safe_fixes() {
    for (dialect, mode, old, new) in [
        (Js, Search, "^(?:a+)+$", "^a+$"),
        (Js, Search, "^(a+)+$", "^(a+)$"),
        (Js, Search, "^(?:[a-z]+-?)+$", "^[a-z]+(?:-[a-z]+)*-?$"),
        (Js, Search, "(?:[a-z]+-?)+$", "(?<![a-z])(?<![a-z]-)[a-z]+(?:-[a-z]+)*-?$"),
        (Js, Search, r"^(?:\w+\s*)*$", r"^(?:\w+(?:\s+\w+)*\s*)?$"),
        (Js, Search, r"^\d+\.?\d*$", r"^\d+(?:\.\d*)?$"),
        (Js, Search, r"^\d*\.?\d+$", r"^(?:\d*\.)?\d+$"),
        (Js, Search, r"^\s*,?\s*$", r"^\s*(?:,\s*)?$"),
        (Js, Search, r"^(?:.|\s)*;", r"^[\s\S]*;"),
        (Js, Search, r"^(?:\w|\d)+$", r"^\w+$"),
        (Js, Search, r"^(?:\r?\n|\r)+$", r"^(?:\r?\n|\r(?!\n))+$"),
        (Js, Search, r"^(?:[^;]|<br>)*;", r"^[^;]*;"),
        (Js, Search, r"^<b\s+[^>]*>", r"^<b\s[^>]*>"),
        (Js, Search, r#"^"(?:[^"\\]+|\\.)*""#, r#"^"[^"\\]*(?:\\.[^"\\]*)*""#),
        (Js, Search, "^([^/?]+)(.*)$", "^([^/?]+(?=[/?]|$))(.*)$"),
        (Python, Search, "(?m).+=", "(?m)^.+="),
        (Js, Search, r"^\w+\s*(?:\s*);$", r"^\w+\s*;$"),
        (Js, Search, r"^(\w+\s?)+$", r"^(\w+\b\s?)+$"),
        (Js, Search, r"(\w+\s?)+$", r"(?<!\w\s)(\b\w+\s?)+$"),
        (PythonRegex, Search, r"^(?:[a-z]+|\w+)+$", r"^(?:[a-z]+|\w+)$"),
        (Js, All, r"\s+$", r"(?<!\s)\s+$"),
        (Js, All, r"\s*;\s*", r"(?:(?<!\s)\s+)?;\s*"),
        (Js, Search, r"(\w+)=", r"\b(\w+)="),
        (Js, Search, r"\d+\.?\d*%", r"(?<!\d)\d+(?:\.\d*)?%"),
        (Python, Match, r"#\s*(.*)$", r"#\s*+(.*)$"),
        (Python, Match, r"(.*?)=(.*)$", r"([^=\n]*?)=(.*)$"),
    ] {
        assert_eq!(shown(fix(dialect, mode, old)), (new.to_owned(), true), "{old}");
    }
}

#[test]
fn suggestions_come_with_a_plain_changed_input() {
    for (dialect, mode, old, new, changes) in [
        (Js, Search, r#""(?:\\.|[^"\\])*"!"#, r#"(?<!\\)"(?:\\.|[^"\\])*"!"#, r#"\"text"!"#),
        (Python, All, "<b [^>]*>", "<b [^<>]*>", "<b text<text>"),
        (Js, All, "<!--[^]*?-->", "<!--(?:(?!<!--)[^])*?-->", "<!-- text <!-- text -->"),
        (Js, Search, r"[A-Za-z_]\w*!", r"\b[A-Za-z_]\w*!", "2xtext!"),
        (
            Python,
            Match,
            r"a.*?<b>\s*\((.+?)\)",
            r"a(?:(?!<b>).)*?<b>\s*\((.+?)\)",
            "a text<b>text<b> (text)",
        ),
        (Js, All, "<.*?>", r"<[^<\n\r]*?>", "<text<text>"),
    ] {
        let fix = fix(dialect, mode, old);
        assert_eq!(fix.changes, Some(changes.into()), "{old}");
        assert_eq!(shown(fix), (new.to_owned(), false));
    }
}

#[test]
fn no_rewrite_changes_an_ordinary_text() {
    for (old, text) in [
        (r"\{[\s\S]*\}", r#"{"a": {"b": 1}}"#),
        (r"\([^)]*\)", "f(g(x), y)"),
        (r"/\*[\s\S]*?\*/", "/* see src/*.js */"),
        (r"^([a-z]+\.?)*[a-z]@x$", "john@x"),
        (r"^([a-z-]+)\S*[a-z]$", "ab-1c"),
        (r"[a-z][A-Za-z]*\(", "MakeRecord("),
        (r"(?m)^\s*#", "a\n\n  # b"),
        (r"<li>.*</li>", "<li>a</li> <li>b</li>"),
        (r"\?(?!.*/)", "a?b?c/d"),
        (r"&([^;]+);", "Q&A &copy;"),
    ] {
        let Some(fix) = offered(Python, old, &used_in(All)) else { continue };
        let new = fix.pattern.to_string();
        let [before, after] = [old, &new].map(|it| parsed(it, Python).unwrap());
        assert_eq!(first_difference([&before, &after], All, &[text.into()]), None, "{new}");
    }
}

#[test]
fn what_may_be_of_any_length_gets_no_bound() {
    for text in [r"\{[\s\S]*\}", r"/\*[\s\S]*?\*/", r"=\{.+?\};", r"\[[^\]]*\]\([^)]*\)"] {
        assert!(offered(Js, text, &used_in(All)).is_none(), "{text}");
    }
    let fix = fix(Js, All, r"\([^)]*\)");
    assert_eq!(fix.caveat, Some(Caveat::Bound(500)));
    assert_eq!(shown(fix), (r"\([^)]{0,500}\)".to_owned(), false));
}

#[test]
fn a_bound_does_not_hide_a_loop_inside_it() {
    let fix = offered(Js, r"\b(?:[A-Z][\w']*\.)*[_a-z][\w']*\b", &used_in(Search));
    assert!(fix.is_none_or(|fix| !fix.pattern.to_string().contains(r"\.){0,")));
}

#[test]
fn the_projects_own_texts_are_evidence() {
    let usage = Usage { texts: vec!["<a title='x<y'>".into()], ..used_in(All) };
    assert_eq!(shown(offered(Js, "<[^>]+>", &used_in(All)).unwrap()).0, "<[^<>]+>");
    assert!(offered(Js, "<[^>]+>", &usage).is_none());
}

#[test]
fn a_test_loses_what_has_no_say_in_its_answer() {
    let usage = Usage { yes_or_no: true, ..used_in(Search) };
    for (old, new) in [
        (".*foo.*", "foo"),
        ("(.*)foo(.*)", "foo"),
        (r"\s+$", r"\s$"),
        (r"(\w+\s?)+$", r"(\w\s?)$"),
        (r"\([^)]*\)", r"\([^()]*\)"),
    ] {
        let fix = offered(Js, old, &usage).unwrap();
        assert_eq!(fix.caveat, Some(Caveat::SameAnswer), "{old}");
        assert_eq!(shown(fix), (new.to_owned(), true));
    }
}

#[test]
fn a_fix_that_needs_more_stack_is_not_safe() {
    assert_eq!(
        shown(fix(Js, Search, "^data:.*;base64,.*$")),
        ("^data:.{0,500};base64,.*$".to_owned(), false)
    );
    let fix = fix(Js, Search, r"^(?:[ a-z]+?|\d)+;");
    assert_eq!((fix.safe, fix.caveat), (false, Some(Caveat::MoreStack)));
}

#[test]
fn possessive_repeats_need_a_declared_floor() {
    let fix = |dialect, falls_back_to_re| {
        shown(
            offered(dialect, r"#\s*(.*)$", &Usage { falls_back_to_re, ..used_in(Match) }).unwrap(),
        )
        .0
    };
    assert_eq!(fix(Python, false), r"#\s*(?!\s)(.*)$");
    assert_eq!(fix(PythonRegex, true), r"#\s*(?!\s)(.*)$");
}

#[test]
fn advice_names_a_string_method_or_a_cap() {
    for (dialect, text, words) in [
        (Js, r"\s+$", "`trimEnd()`"),
        (Python, "^/+|/+$", r#"`strip("/")`"#),
        (Js, r"\{[\s\S]*\}", r#"`indexOf("{")` and then `lastIndexOf("}")`"#),
        (
            Python,
            r"/\*.*?\*/",
            r#"`find("/*")` and then `find("*/")` find the same text in each line"#,
        ),
        (Js, r"\s*,\s*", r#"`split(",")`"#),
        (Js, r"\w+=", "cap the text at"),
    ] {
        let analysis = Analysis::new(Pattern::new(text, dialect, ""));
        let advised = advice(&analysis, All, None, true).unwrap();
        assert!(advised.contains(words), "{advised}");
        assert_eq!(advice(&analysis, All, Some(true), true), None);
    }
}

#[test]
fn every_cause_is_mended() {
    let fix = fix(Js, Search, r"\s+$|\d+px|^(?:a+)+;");
    assert_eq!(shown(fix), (r"(?<!\s)\s+$|(?<!\d)\d+px|^a+;".to_owned(), true));
}

#[test]
fn old_runtimes_get_no_new_syntax() {
    let old = Targets::only(Runtime::EcmaScript, (2015, 0));
    let fix = |dialect, mode, text| fix_with(Pattern::new(text, dialect, ""), &used_in(mode), old);
    assert_eq!(shown(fix(Python, Match, r"#\s*(.*)$")), (r"#\s*(?!\s)(.*)$".to_owned(), true));
    assert_eq!(shown(fix(Js, Search, r"\w+=")), (r"\b\w+=".to_owned(), true));

    let bounded = fix(Js, Search, " +$");
    assert_eq!(bounded.changes, Some(" ".repeat(101).as_str().into()));
    assert_eq!(shown(bounded), (" {1,100}$".to_owned(), false));
}

#[test]
fn the_regex_crate_gets_no_lookaround() {
    assert_eq!(shown(fix(Rust, All, "<[^>]*>|<")), ("<[^<>]*>|<".to_owned(), false));
}

#[test]
fn a_call_that_resumes_gets_no_leading_guard() {
    let fix = offered(Js, r"\s+$", &Usage { resumes: true, ..used_in(Search) });
    assert_eq!(shown(fix.unwrap()), (r"\s{1,100}$".to_owned(), false));
}

#[test]
fn a_use_out_of_sight_may_be_in_any_mode_and_any_place() {
    let open = Usage { unseen: true, ..used_in(Search) };
    let [closed, unseen] =
        [&used_in(Search), &open].map(|it| offered(Python, r"-*;-*", it).unwrap());
    assert_eq!(shown(closed), ("(?<!-)-*;-*".to_owned(), true));
    assert_eq!(unseen.caveat, Some(Caveat::UnseenUses));
    assert_eq!(shown(unseen), ("(?:(?<!-)-+)?;-*".to_owned(), false));
    // A lexer would run this straight after a token that ends in a space.
    assert_eq!(shown(offered(Js, r"\s*\(", &open).unwrap()), (r"\s{0,100}\(".to_owned(), false));

    assert!(offered(Js, r"^\d+\.?\d*$", &open).unwrap().safe);
    // Compiled again with the flag `i`, `[a-z]+(?![a-z])` would swallow the capital.
    let word = "^([a-z]+[A-Z]?)+[A-Z]$";
    assert!(offered(Js, word, &used_in(Search)).unwrap().safe);
    assert!(!offered(Js, word, &open).unwrap().safe);
    assert!(
        offered(Js, "^(?:[^;]|<name>)*;", &open)
            .is_none_or(|fix| fix.pattern.to_string().contains("<name>"))
    );
}

#[test]
fn comments_and_layout_stay() {
    let old = "(?x) \\d+  # whole\n \\.?  # point\n \\d*  # fraction\n $";
    let new = "(?x) \\d+  # whole\n (?:\\.  # point\n \\d*)?  # fraction\n $";
    let fix = fix(Python, Match, old);
    assert_eq!(fix.edits.iter().map(|edit| edit.span.len()).sum::<usize>(), "?".len());
    assert_eq!(shown(fix), (new.to_owned(), true));
}

#[test]
fn huge_patterns_get_no_safe_fix() {
    let bindings = "(a)".repeat(3000) + &(1..=3000).map(|n| format!("\\{n}")).collect::<String>();
    let nested = "(?:".repeat(200) + "a*" + &")*".repeat(200);
    let check = || {
        for rest in [bindings, nested, "(?:){4000000000}".to_owned(), r"\w+,".repeat(2000)] {
            let analysis = Analysis::new(Pattern::new(format!(" +$|{rest};").as_str(), Js, ""));
            let fix = repair(&analysis, &used_in(Search), Targets::default());
            assert!(fix.is_none_or(|fix| !fix.safe));
        }
    };
    // An unoptimised parser needs more stack than a test thread has.
    std::thread::Builder::new().stack_size(8 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn a_linear_pattern_has_no_fix() {
    let analysis = Analysis::new(Pattern::new(r"^\s+$", Js, ""));
    assert!(repair(&analysis, &used_in(Search), Targets::default()).is_none());
}

#[test]
fn fixes_of_random_patterns_keep_their_promises() {
    let (mut rng, texts) = (Rng::with_seed(7), short_texts(5));
    let (mut safe, mut suggested) = (0, 0);
    for _ in 0..rounds(1000) {
        let (dialect, mode) = ([Js, Python][rng.usize(..2)], MODES[rng.usize(..4)]);
        let text = random_tokens(&mut rng, 1).concat() + ["", "$", "b"][rng.usize(..3)];
        let analysis = Analysis::new(Pattern::new(text.as_str(), dialect, ""));
        let usage = Usage { yes_or_no: mode == Search && rng.bool(), ..used_in(mode) };
        let Some(fix) = repair(&analysis, &usage, Targets::default()) else { continue };
        let case = format!("{text:?} {dialect:?} {mode:?} {fix:?}");
        assert_eq!(analysis.pattern.text.edited(&fix.edits), fix.pattern, "{case}");

        let fixed = Analysis::new(Pattern::new(fix.pattern, dialect, ""));
        let pair = [&analysis, &fixed].map(|it| it.regex().unwrap());
        assert!(matches!(growth::analyse(pair[1], mode), Growth::Linear), "{case}");
        let expected = first_difference(pair, mode, &texts);
        if fix.caveat == Some(Caveat::SameAnswer) {
            assert_eq!(matched(pair[0], &texts), matched(pair[1], &texts), "{case}");
        } else if fix.safe {
            safe += 1;
            assert_eq!(expected, None, "{case}");
        } else if let Some(changed) = fix.changes {
            suggested += 1;
            assert!(first_difference(pair, mode, &[changed]).is_some(), "{case}");
        }
    }
    assert!(safe > 20 && suggested > 20, "{safe} safe, {suggested} suggested");
}
