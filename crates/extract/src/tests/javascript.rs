use super::*;

#[track_caller]
fn check_in(language: Language, cases: &[(&str, &str)]) {
    check(language, &[], "", cases);
}

#[track_caller]
fn check_scripts(cases: &[(&str, &str)]) {
    for language in [Language::JavaScript, Language::TypeScript, Language::Tsx] {
        check_in(language, cases);
    }
}

#[test]
fn literals_are_told_from_division_and_text() {
    check_scripts(&[
        (r"x = /a\/[/]b/gi", r"a\/[/]b /gi search?"),
        ("a = b /c/ d; e = f(g) /h/ i; j = k[0] /l/ m; n++ /o/ p; 1. /q/ r; s.in /t/ u", ""),
        ("if (a) /b/.test(c); else /d/.test(e)", "b search! ;; d search!"),
        ("function f() {}\n/a/.test(b)", "a search!"),
        ("x = {} /a/ 1", ""),
        (
            "let p = 'a'; if (the_first_of_two_long_conditions) p = 'b'; else p = 'c'; RegExp(p)",
            "b search? ;; c search?",
        ),
        (
            "switch (x) { case 1: const A = 'a'; a_call_that_makes_this_long(); break; default: RegExp(A) }",
            "a search?",
        ),
        ("x = a\n/b/ c", ""),
        ("x = '/a/' + \"/b/\" + `/c/ ${/d/.test(e)} /f/` // /g/", "d search!"),
        ("f = () => /=a/; return /b/", "=a search? ;; b search?"),
    ]);
    for language in [Language::JavaScript, Language::Tsx] {
        check_in(
            language,
            &[("x = <a b='/c/' d={/e/}>it's /f/ <g/>{/h/.test(i)}</a>", "e search? ;; h search!")],
        );
    }
    check_in(Language::TypeScript, &[("x = a! /b/ c; y = (<RegExp>/d/).test(e)", "d search!")]);
    check_in(Language::Tsx, &[("f = <T,>(a: T) => /b/.test(a)", "b search!")]);
}

#[test]
fn strings_are_decoded() {
    check_scripts(&[
        (r#"RegExp("\\d\x41\u0042\u{43}\'\/", 'i')"#, r"\dABC'/ /i search?"),
        (r#"new RegExp("\ud83d\ude00\ud83d")"#, r"😀\ud83d search?"),
        ("new RegExp('a\\\nb' + `c\nd`)", "abc\nd search?"),
        (r"new RegExp(String.raw`\d${'\\.'}\``)", r"\d\.\` search?"),
        (r#"new RegExp("\d\.\-\t\"")"#, "d.-\t\" search? lost:\\d lost:\\. lost:\\-"),
        (r"new RegExp(`\${a}$\{\$`)", r"${a}${$ search? lost:\$"),
    ]);
}

#[test]
fn constants_are_folded() {
    check_scripts(&[
        ("const A = 'a', N = 2; new RegExp(`${A}{${N}}` + A)", "a{2}a search?"),
        ("new RegExp(['a', 'b'].join('|') + ['c', 'd'].join())", "a|bc,d search?"),
        ("const L = ['a']; L.push(b); new RegExp('^' + L.join('|'))", "^a|■ search?"),
        (
            "let p = 'a'; p += 'b'; new RegExp(p); p = 'c'; new RegExp(p + '$')",
            "ab search? ;; c$ search?",
        ),
        (
            "let p = 'a'; if (x) p = 'b'; new RegExp(p); RegExp('^' + p)",
            "a search? ;; b search? ;; ^a search? ;; ^b search?",
        ),
        ("let p = '('; for (x of y) { p += x } new RegExp(p + ')')", "■) search?"),
        ("let p = 'a'; while (x) { new RegExp('^' + p); p = y }", "^■ search?"),
        ("let p = 'a'; function g() { p = y } new RegExp('^' + p)", "^a search?"),
        ("let p = 'a'; use(() => { p = y }); new RegExp('^' + p)", "^a search?"),
        ("const P = { word: 'a' }; new RegExp(P.word + '+')", "a+ search?"),
        ("class C { static P = 'a'; m() { return new RegExp(C.P + '+') } }", "a+ search?"),
        ("new RegExp('a'.repeat(2).concat('b').replace('b', 'c'))", "aac search?"),
        ("new RegExp('a' + (1 + 2))", "a3 search?"),
        ("new RegExp(x ? 'a' : 'b')", "a search? ;; b search?"),
        ("for (const p of ['a', 'b']) new RegExp(p).test(s)", "a search! ;; b search!"),
        ("['a'].map((p) => new RegExp(p))", "a search?"),
    ]);
    check_in(
        Language::TypeScript,
        &[("enum E { A = 'a' } const B = 'b' as const; RegExp(E.A + B!)", "ab search?")],
    );
}

#[test]
fn holes_add_no_ambiguity() {
    check_scripts(&[
        ("new RegExp(`${a}|${b}|${a}`)", "■|□|■ search?"),
        ("new RegExp(`(?<${name}>a{${low},${high}})`)", "(?<a>a{2,9}) search?"),
        ("new RegExp('a', flags)", "a /? search?"),
        ("new RegExp(x); new RegExp(x + y); new RegExp(`${x}`); new RegExp(...z)", ""),
    ]);
}

#[test]
fn names_are_resolved_before_they_are_trusted() {
    check_scripts(&[
        ("function g(RegExp) { new RegExp('a') } new RegExp('b')", "b search?"),
        (
            "{ const { RegExp } = x; RegExp('a') } new window.RegExp('b'); x.RegExp('c')",
            "b search?",
        ),
        ("import { RegExp } from 'x'; new RegExp('a')", ""),
        ("const A = 'a'; function g(A) { RegExp('^' + A) }", "^■ search?"),
        ("const A = 'a'; function g() { RegExp('^' + A); { var A = y } }", "^■ search?"),
        ("const A = 'a'; try {} catch (A) { RegExp('^' + A) }", "^■ search?"),
        ("function g() { RegExp('^' + A); { let A = y } } const A = 'a'", "^a search?"),
    ]);
}

#[test]
fn uses_give_modes() {
    check_scripts(&[
        (
            "use(s.match(/a/g)); use(/b/g.exec(s)); /c/y.exec(s)",
            "a /g all ;; b /g search ;; c /y match",
        ),
        ("const r = /a/g; while ((m = r.exec(s))) use(m)", "a /g all"),
        ("s.split(/a/); s.search(/b/) < 0; s.matchAll(/c/g)", "a all ;; b search! ;; c /g all"),
        ("s.replace(/a/, '$1' + 'x'); s.replace(/b/g, f)", "a search->$1x ;; b /g all"),
        (
            "s.replaceAll(/a/, ''); s.matchAll(RegExp(x, 'i'))",
            "a all-> misused:replaceAll ;; ■ /i all misused:matchAll",
        ),
        ("s.matchAll(RegExp('a', f)); s.matchAll(RegExp(x))", "a /? all"),
        (
            "if (s.match(/a/) && !/b/.exec(s)) x = /c/.exec(s) !== null",
            "a search! ;; b search! ;; c search!",
        ),
        (
            "const m = /a/.exec(s); if (m) f(); const n = /b/.exec(s); if (n) f(n[1])",
            "a search! ;; b search",
        ),
        ("const r = /a/; r.test(s); f(r); function g(r) { s.split(r) }", "a search! search?"),
        ("export const r = /a/y; r.test(s)", "a /y match"),
        ("let r = /a/; r.test(s); r = /b/; s.split(r)", "a search! ;; b all"),
        ("const r = /a/g; r.lastIndex = at; r.exec(s)", "a /g search@"),
        ("const R = { a: /a/, b: /b/ }; s.split(R.a)", "a all ;; b search?"),
        (
            "class C { #r = /a/; constructor() { this.q = /b/ } m() { this.#r.test(s); s.split(this.q) } }",
            "a search! ;; b all",
        ),
        (
            "const P = 'a'; RegExp(P).test(s); s.split(RegExp(P)); RegExp(P, 'i')",
            "a search! all ;; a /i search?",
        ),
    ]);
}

#[test]
fn fragments_are_marked() {
    check_scripts(&[
        ("const D = /a/; RegExp(`^${D.source}`)", "a Embedded ;; ^a search?"),
        ("build(/a/.source)", "a Fragment"),
        (r"build(/(a)/, /\1/)", r"(a) search? ;; \1 Fragment"),
        (
            "const D = /a/i; RegExp(D); RegExp(D, 'g')",
            "a /i Embedded ;; a /i search? ;; a /g search?",
        ),
        (
            "const D = /a/i; D.test(s); RegExp(D.source + 'b', D.flags)",
            "a /i search! ;; ab /i search?",
        ),
    ]);
}

#[test]
fn string_methods_compile_strings() {
    check_scripts(&[
        (
            "s.match('a('); 'x'.search('b') === -1; x.trim().matchAll('c')",
            "a( search ;; b search! ;; c /g all",
        ),
        (
            "x.match('^a+$'); x.search('c++'); x.match('/users/*'); x.match('**/*.js')",
            "^a+$ search",
        ),
        ("const index = new Index(); index.search('^a+$'); this.match('^b$')", ""),
        ("s.match('^a$', options); s.replace('^b$', ''); s.split('^c$')", ""),
    ]);
    check_in(
        Language::TypeScript,
        &[("function g(a: string, text: Router) { a.match('('); text.match('^b$') }", "( search")],
    );
}

#[test]
fn configured_functions_take_patterns() {
    let functions = [function("text/util.compile", 1, None), function("grep", 0, Some(Mode::All))];
    let cases = [
        ("import { compile as c } from 'text/util'; c(x, 'a').test(s)", "a search!"),
        ("const util = require('./util'); util.compile(x, 'a')", "a search?"),
        ("import { compile } from 'other'; compile(x, 'a')", ""),
        ("grep('a'); tools.grep('b'); egrep('c')", "a all ;; b all"),
    ];
    check(Language::JavaScript, &functions, "", &cases);
}

#[test]
fn broken_code_still_gives_patterns() {
    let cases = [
        ("/a/.test(s);\nfunction f( {\nconst x = 1;\nnew RegExp('b');", "a search! ;; b search?"),
        (
            "use(/a/, [1, (2;\nconst r = /b/; r.test(s));\nRegExp('c')",
            "a search? ;; b search! ;; c search?",
        ),
        ("x = {{{{\n/a/.test(s)", "a search!"),
        ("}\nuse(/a/)", "a search?"),
        ("const = = 1;\n/a/.test(s);", "a search!"),
        ("x = 'half\nuse(/a/);", "a search?"),
        ("import a from 'b'; \u{20ac}\n/a/.test(s);", "a search!"),
        ("x = 1;\n'half\n/a/.test(s);", "a search!"),
    ];
    check(Language::JavaScript, &[], "", &cases);
}

#[test]
fn an_error_that_may_swallow_patterns_is_reported() {
    let skipped = |source| super::extract(source, Language::JavaScript, &[]).skipped;
    let unclosed = skipped("use(`half);\nuse(/a/, `b`);\nuse(/c/);");
    assert!(unclosed.len() == 1 && unclosed[0].1.contains("syntax error"), "{unclosed:?}");
    assert_eq!(skipped("use(`whole`);\nuse(/a/, `b`);"), []);
}
