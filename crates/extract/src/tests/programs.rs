//! Patterns that are put together through a program, and across its files.

use super::memory::extract_first;
use super::{check, summaries};
use crate::Language;

#[track_caller]
fn check_first(expected: &str, files: &[(&str, &str)]) {
    assert_eq!(summaries(&extract_first(files)), expected, "{files:#?}");
}

#[test]
fn the_arms_of_one_test_stay_together() {
    let cases = [
        ("RegExp((x ? '(' : '') + 'a' + (x ? ')' : ''))", "(a) search? ;; a search?"),
        (
            "let p = 'a'; if (!x) p = '[' + p; if (x) {} else p += ']'; RegExp(p)",
            "a search? ;; [a] search?",
        ),
        ("function f(x) { let p = 'a+'; if (x) { p = '('; return } RegExp(p) }", "a+ search?"),
        (
            "const T = [['(', ')'], ['\\\\[', ']']], t = T[i]; RegExp(t[0] + t[1])",
            "() search? ;; \\[] search?",
        ),
        (
            "for (const [isRegex, p] of [[false, '*.js'], [true, 'a+']]) if (isRegex) RegExp(p)",
            "a+ search?",
        ),
        ("if (false) RegExp('a+')", "a+ search?"),
    ];
    check(Language::JavaScript, &[], "", &cases);
}

#[test]
fn what_a_call_that_is_not_followed_may_change_is_a_hole() {
    let cases = [
        ("const L = ['a']; shuffle(L); RegExp('^' + L.join('|'))", "^■ search?"),
        ("const L = ['a']; for (const x of y) L.push(x); RegExp('^' + L.join('|'))", "^■ search?"),
        (
            "const L = ['a']; export const add = (x) => L.push(x), f = () => RegExp('^' + L.join('|'))",
            "^■ search?",
        ),
    ];
    check(Language::JavaScript, &[], "", &cases);
}

#[test]
fn compiled_modules_are_read() {
    let user = "const a_1 = __importDefault(require('./a')), { B } = require('./all'); RegExp(`${a_1.default}${B}$`)";
    let default =
        "Object.defineProperty(exports, '__esModule', { value: true }); exports.default = 'a+';";
    let barrel = "var b_1 = require('./b'); Object.defineProperty(exports, 'B', { get: function () { return b_1.B; } });";
    let files = [
        ("main.js", user),
        ("a.js", default),
        ("all/index.js", barrel),
        ("all/b.js", "exports.B = void 0; exports.B = 'b+';"),
    ];
    check_first("a+b+$ search?", &files);
}

#[test]
fn an_export_is_open_only_where_something_unseen_may_take_it() {
    let (own, user) = ("export const R = /a+/;", "import { R } from './a.js'; R.test(s);");
    check_first("a+ search!", &[("a.js", own), ("b.js", user)]);
    check_first(
        "a+ search! search?",
        &[("a.js", own), ("b.js", user), ("package.json", r#"{"name": "p", "main": "a.js"}"#)],
    );
    check_first(
        "a+ search! search?",
        &[("a.js", own), ("b.js", user), ("c.js", "import { R } from '#alias/a'; use(R);")],
    );
    check_first(
        "a+ search! search?",
        &[("a.js", own), ("b.js", user), ("c.js", "import * as all from './a.js'; use(all, 'R');")],
    );
}

#[test]
fn a_long_chain_of_modules_ends_in_a_skip() {
    let link =
        |n: usize| (format!("m{n}.py"), format!("from m{} import P as Q\nP = Q + 'a'\n", n + 1));
    let chain: Vec<_> = (0..10_000).map(link).collect();
    let main = ("main.py", "import re\nfrom m0 import P\nre.compile(P)\nre.compile('after')");
    let files: Vec<_> = [main]
        .into_iter()
        .chain(chain.iter().map(|(path, text)| (path.as_str(), text.as_str())))
        .collect();
    let found = extract_first(&files);
    assert_eq!(summaries(&found), "after search?");
    assert!(
        found.skipped.len() == 1 && found.skipped[0].1.contains("imports"),
        "{:?}",
        found.skipped
    );
}

#[test]
fn endless_recursion_and_loops_leave_a_hole_or_a_skip() {
    let javascript = [
        "const f = (p) => f(p + '(') + f(p); RegExp('^' + f('('))",
        "let p = '('; for (let i = 0; i >= 0; i++) p += '('; RegExp('^' + p)",
    ];
    let holes = |source: &str, language| {
        let crate::Extraction { sites, skipped, .. } = crate::extract(source, language, &[]);
        assert!(sites.len() + skipped.len() > 0, "{source}");
        assert!(sites.iter().all(|site| !site.holes.is_empty()), "{source}");
    };
    javascript.iter().for_each(|source| holes(source, Language::JavaScript));
    holes("import re\ndef f(p): return f(p + '(')\nre.compile('^' + f('('))", Language::Python);
    holes("import re\np = '('\nwhile 1 < 2: p += '('\nre.compile('^' + p)", Language::Python);
}

#[test]
fn a_text_is_capped_by_each_way_of_cutting_it() {
    let cases = [
        (Language::JavaScript, "/a+/.test(s.slice(0, Math.min(s.length, 80)))", Some(80)),
        (Language::JavaScript, "/a+/.test(s.slice(0, Math.min(n, 80)))", None),
        (Language::JavaScript, "if (Buffer.byteLength(s) <= 80) /a+/.test(s)", Some(80)),
        (Language::Python, "import re\nre.search('a+', s[:min(len(s), 80)])", Some(80)),
        (Language::Python, "import re\nre.search('a+', file.read(80))", Some(80)),
        (Language::Python, "import re\nre.search('a+', file.read(-1))", None),
        (Language::Python, "import re\nre.compile('a+').search(s, 0, 80)", Some(80)),
        (Language::Python, "import re\nre.compile('a+').search(s, 80)", None),
    ];
    for (language, source, cap) in cases {
        let sites = crate::extract(source, language, &[]).sites;
        assert_eq!(sites[0].uses[0].input.cap.as_ref().map(|it| it.0), cap, "{source}");
    }
}

#[test]
fn holes_are_alike_only_if_their_values_are() {
    let cases = [
        ("RegExp('^' + [a, b].join('|'))", "^■|□ search?"),
        ("RegExp('^' + [a, b, a].map((it) => `(${it})`).join(''))", "^(■)(□)(■) search?"),
        ("RegExp('^' + [a, b].map((it) => `${q(it)}-${q(it)}`).join('|'))", "^■-■|□-□ search?"),
        ("RegExp(`^${a.b}|${a.b}`)", "^■|■ search?"),
    ];
    check(Language::JavaScript, &[], "", &cases);
}

#[test]
fn a_star_brings_a_name_whichever_was_asked_of_its_files_before() {
    for (first, second, expected) in [("A", "B", "^acab search?"), ("B", "A", "^abca search?")] {
        let user = format!(
            "import re\nfrom pkg import A, B, part\n\
             re.compile('^' + {first} + part.C + {second})"
        );
        let files = [
            ("user.py", user.as_str()),
            ("pkg/__init__.py", "from .inner import *"),
            ("pkg/inner/__init__.py", "from .a import *\nfrom .b import *\nfrom .. import *"),
            ("pkg/inner/a.py", "from .. import part as p\nA = 'a'"),
            ("pkg/inner/b.py", "from .a import A as other\nB = other + 'b'"),
            ("pkg/part.py", "C = 'c'"),
        ];
        check_first(expected, &files);
    }
}

#[test]
fn what_a_module_adds_to_an_import_is_seen_by_its_own_importers() {
    let files = [
        ("user.py", "import re\nfrom more import WORDS\nre.compile('|'.join(WORDS))"),
        ("more.py", "import sys\nfrom base import WORDS\nsys.path.append('x')\nWORDS.append('b')"),
        ("base.py", "WORDS = ['a']"),
    ];
    check_first("a|b search?", &files);
}

#[test]
fn no_text_is_made_of_values_that_cannot_meet() {
    let cases = [
        (
            "for (const [isRegex, p] of [[false, '*.js'], [true, 'a+']]) if (isRegex) RegExp('^' + p)",
            "^a+ search?",
        ),
        (
            "const e = x ? /a+/g : y; RegExp(e.source, e.unicode ? 'u' : 'g')",
            "a+ /g Embedded ;; a+ /g search?",
        ),
        ("const e = x ? /a+/ : y; RegExp('^' + e + '$')", "a+ search? ;; ^■$ search?"),
        (
            "function text(v) { return v === 0 ? '-0' : 'i' } function f(x) { RegExp('a+', text(x)) }",
            "a+ /i search?",
        ),
        (
            "function flags(r, more) {
               var s = '';
               function add(is, c) { if (is || more.indexOf(c) > -1) { s += c; } }
               add(r.global, 'g'); add(r.ignoreCase, 'i'); return s;
             }
             function each(s, r) { var all = RegExp(r.source, flags(r, 'g')); return all.test(s) }
             function f(s) { each(s, /a+/g) }",
            "a+ /? search ;; a+ /g Embedded",
        ),
        (
            "function f(p) { let flags = ''; if (/p\\{/.test(p)) flags += 'u'; RegExp(p, flags) } f('\\\\p{L}')",
            "p\\{ search! ;; \\p{L} /u search?",
        ),
        ("RegExp('a+', x ? 'q' : 'i')", "a+ /i search? ;; a+ /q search?"),
    ];
    check(Language::JavaScript, &[], "", &cases);
}

#[test]
fn a_field_that_setattr_converts_is_a_hole() {
    let class = |setter: &str| {
        format!(
            "class A:\n  def __init__(self, p):\n    self.p = p\n    re.compile('^' + self.p[0])\n  \
             def __setattr__(self, name, value):\n    {setter}\n    object.__setattr__(self, name, value)\n\
             A('a+')"
        )
    };
    let (converts, logs) = (class("value = [value]"), class("log(name)"));
    let cases = [(&*converts, "^■ search?"), (&*logs, "^a search?")];
    check(Language::Python, &[], "import re\n", &cases);
}

#[test]
fn a_list_that_is_changed_under_a_test_is_known_in_each_case() {
    let cases = [
        ("l = ['a+']; if (x) l.unshift('^'); RegExp(l.join(''))", "^a+ search? ;; a+ search?"),
        ("l = ['a+', 'b+']; if (x) l.pop(); RegExp(l.at(-1))", "a+ search? ;; b+ search?"),
        ("l = ['a+']; if (x) l[0] = 'b+'; RegExp(l[0] ?? 'c+')", "a+ search? ;; b+ search?"),
        ("l = ['a+']; if (x) l.push('b'); RegExp('^' + l.splice(2, 1).join(''))", "^ search?"),
        (
            "l = [x ? 'a' : 'bb']; RegExp(l.filter((s) => s.length > 0).join('') + '+')",
            "a+ search? ;; bb+ search?",
        ),
        (
            "l = (x ? 'a b' : 'c').split(/ /); RegExp(l.join('|'))",
            "  all all ;; a|b search? ;; c search?",
        ),
        ("l = ['a+']; while (x) l.unshift('b'); RegExp('^' + l[0])", "^■ search?"),
    ];
    check(Language::JavaScript, &[], "const ", &cases);
}

#[test]
fn a_replacement_whose_match_may_begin_in_a_hole_is_a_hole() {
    let cases = [
        ("RegExp('^' + `(${x})`.replace(/\\w\\W/g, ''))", "^■ search? ;; \\w\\W /g all->"),
        ("RegExp(`(${x})name`.replace(/name/g, 'a+'))", "(■)a+ search? ;; name /g all->a+"),
    ];
    check(Language::JavaScript, &[], "", &cases);
}

#[test]
fn any_and_all_are_known_of_a_known_list() {
    let cases = [
        ("for k in (0, 0), (0, 1): any(k) and re.compile(f'[{\"a\" * k[1]}]')", "[a] search?"),
        ("for k in (1, 0), (1, 1): all(k) and re.compile(f'[{\"a\" * k[1]}]')", "[a] search?"),
        ("re.compile('^' + ('a' if any([0, x]) else 'b'))", "^a search? ;; ^b search?"),
        ("re.compile('^' + ('a' if all(x) else 'b'))", "^a search? ;; ^b search?"),
    ];
    check(Language::Python, &[], "import re\n", &cases);
}

#[test]
fn what_gives_more_than_a_match_is_no_string() {
    let cases = [
        ("const m = s.match('^(a|an)'); return m.found", ""),
        ("s.match('^(a|an)').tag('Article')", ""),
        ("return s.match('^(a|an)').index", "^(a|an) search"),
        ("return s.match(/^(a|an)/).found", "^(a|an) search"),
    ];
    let cases = cases.map(|(code, found)| (format!("function f(s) {{ {code} }}"), found));
    check(Language::JavaScript, &[], "", &cases.each_ref().map(|it| (&*it.0, it.1)));
}

#[test]
fn a_part_that_may_be_empty_may_also_be_anything() {
    let cases = [
        ("RegExp('^' + (x || '') + 'a+')", "^a+ search? ;; ^■a+ search?"),
        ("RegExp('^' + (x || 'b') + 'a+')", "^ba+ search?"),
    ];
    check(Language::JavaScript, &[], "", &cases);
}
