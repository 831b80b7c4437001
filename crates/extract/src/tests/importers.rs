//! Which other files are read for the sake of one that is named.

use super::memory::extract_with;

const ROUTE: &str = "import express from 'express';
import { check } from './index.js';
express().get('/', (req) => check(req.query.q));";

fn is_from_request(library: &str, text_matters: bool) -> bool {
    let files = [
        ("check.js", library),
        ("index.js", "export * from './check.js';"),
        ("route.js", ROUTE),
        ("package.json", "{}"),
    ];
    let sites = extract_with(&files, &|_, _| text_matters).sites;
    sites.iter().flat_map(|it| &it.uses).any(|it| !it.input.from_request.is_empty())
}

#[test]
fn callers_are_looked_for_only_where_they_can_change_a_finding() {
    let tests = "export function check(s) { return /a+/.test(s); }";
    assert!(is_from_request(tests, true));
    assert!(!is_from_request(tests, false));
    for library in [
        "export function check(s) { return /a+/.exec(s); }",
        "export function check(s, n) { return RegExp('a+' + n).test(s); }",
        "export function check(s, by) { return s.replace(/a+/, by ?? other); }",
    ] {
        assert!(is_from_request(library, false), "{library}");
    }
}

#[test]
fn callers_are_looked_for_through_the_files_own_functions() {
    let long = format!("{} return /a+/.test(s);", "log(1);".repeat(30));
    for library in [
        format!("function inner(s) {{ {long} }} export function check(s) {{ inner(s); }}"),
        format!("class A {{ run = (s) => {{ {long} }} }} export function check(s) {{ new A().run(s); }}"),
        format!("const inner = (s) => {{ {long} }}; export const check = (s) => inner(s);"),
        format!(
            "function inner(s) {{ {long} }} function run(f, s) {{ {} f(s); }}
             export function check(s) {{ run(inner, s); }}",
            "log(1);".repeat(30)
        ),
        format!(
            "function Rule(s) {{ this.run(s); }} function run(s) {{ {long} }} Rule.prototype.run = run;
             export function check(s) {{ new Rule(s); }}"
        ),
    ] {
        assert!(is_from_request(&library, true), "{library}");
    }
}

#[test]
fn a_constant_is_followed_through_a_subclass_in_a_third_file() {
    let files = [
        ("base.py", "class Base:\n    WORD = 'a+'\n"),
        ("child.py", "from base import Base\nclass Child(Base):\n    pass\n"),
        ("user.py", "import re\nfrom child import Child\nre.fullmatch(Child.WORD, s)\n"),
    ];
    let sites = extract_with(&files, &|_, _| false).sites;
    assert_eq!(Vec::from_iter(sites.iter().map(|it| it.pattern.text.to_string())), ["a+"]);
}

#[test]
fn text_that_a_function_gives_is_followed_to_where_it_is_run() {
    for (library, source) in [
        ("def word(): return 'a+'", "word()"),
        ("class word:\n  def get(self): return ['a+']", "word().get()[0]"),
        ("class word:\n  def __init__(self): self.text = 'a+'", "word().text"),
    ] {
        let user = format!("import re\nfrom middle import *\nre.match({source}, s)");
        let middle = "try:\n  from library import word\nexcept ImportError:\n  pass";
        let files = [("library.py", library), ("middle.py", middle), ("user.py", &user)];
        assert_eq!(extract_with(&files, &|_, _| false).sites.len(), 1, "{library}");
    }
}

#[test]
fn a_function_is_followed_through_a_table_in_a_third_file() {
    let files = [
        ("library.py", "import re\ndef check(s):\n  if re.search('a+', s): log(1)"),
        ("middle.py", "import library\nCHECKS = []\nCHECKS.append(library.check)"),
        ("user.py", "import flask\nfrom middle import CHECKS\nCHECKS[0](flask.request.args['q'])"),
    ];
    let sites = extract_with(&files, &|_, _| true).sites;
    assert!(sites[0].uses.iter().any(|it| !it.input.from_request.is_empty()));
}

#[test]
fn an_import_of_a_namesake_is_no_use() {
    let is_seen_whole = |user: &str| {
        let files = [
            ("app/_lexer.py", "import re\n_WORD = re.compile('a+')\n_WORD.match(s)\n"),
            ("app/__init__.py", ""),
            ("user.py", user),
        ];
        extract_with(&files, &|_, _| true).sites[0].uses.iter().all(|it| it.seen)
    };
    assert!(is_seen_whole("from other._lexer import _WORD\nuse(_WORD)"));
    assert!(is_seen_whole("from _lexer import _WORD\nuse(_WORD)"));
    assert!(!is_seen_whole("from app._lexer import _WORD\nuse(_WORD)"));
    assert!(!is_seen_whole("import app\nuse(app._lexer._WORD)"));
}

#[test]
fn a_wrapper_is_still_followed_after_many_calls_in_vain() {
    let idle = "find(unknown + '*', text)\n".repeat(200);
    let filler = "    log(text)\n".repeat(100);
    let source = format!(
        "import re\ndef find(rule, text):\n{filler}    re.search(rule, text)\n\
         def main(unknown, text):\n    {}find('b+', text)\n",
        idle.replace('\n', "\n    ")
    );
    let sites = extract_with(&[("a.py", &source)], &|_, _| true).sites;
    assert!(sites.iter().any(|it| it.pattern.text.to_string() == "b+"));
}
