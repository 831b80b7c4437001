use super::*;

#[track_caller]
fn check_with_re(cases: &[(&str, &str)]) {
    check(Language::Python, &[], "import re\n", cases);
}

#[test]
fn every_form_of_import_is_followed() {
    let cases = [
        ("import os, re as rx\nrx.match('a', s)", "a match"),
        ("from re import (\n  compile as c,\n  I)\nc(pattern='a', flags=I)", "a /i search?"),
        ("from re import *\nsplit('a', s, flags=M)", "a /m all"),
        ("import regex\nregex.splititer('a', s, flags=regex.V1)", "a /V python-regex all"),
        (
            "try:\n  import regex as re\nexcept ImportError:\n  import re\nre.match('a', s)",
            "a python-regex match",
        ),
        ("def f():\n  import re\n  re.match('a', s)", "a match"),
        ("import re\nc = re.compile\nr = re\nc('a'); r.match('b', s)", "a search? ;; b match"),
        ("import re\nf = functools.partial(re.sub, 'a', 'b')", "a all->b"),
        ("import other as re\nre.match('a', s)", ""),
        ("import re\ndef f(re): re.match('a', s)\nlambda re: re.match('b', s)", ""),
        ("import re\n[re.match('a', s) for re in x]\nx.re.match('b', s)\ncompile('c')", ""),
        ("import re\ndef f():\n  re.match('a', s)\n  with x as re: pass", ""),
        (
            "import re\nclass C:\n  re = re.compile('a')\n  def f(self): re.match('b', s)",
            "a search? ;; b match",
        ),
        (
            "import re\n'''re.match('a', s)''' # re.match('b', s)\nf'{re.match(\"c\", s)}'",
            "c match",
        ),
    ];
    check(Language::Python, &[], "", &cases);
}

#[test]
fn every_kind_of_statement_is_read() {
    check_with_re(&[
        (
            "if re.match('a', s): pass\nelif re.match('b', s): re.match('c', s)\nelse: re.match('d', s)",
            "a match! ;; b match! ;; c match ;; d match",
        ),
        (
            "@d(re.compile('a'))\nasync def f(r=re.compile('b')) -> x: r.match(s)",
            "a search? ;; b match",
        ),
        (
            "match re.match('a', s):\n  case x if re.match('b', s): pass\nmatch = re.match('c', s)",
            "a match ;; b match! ;; c match",
        ),
        (
            "while m := re.match('a', s): m.end()\nfor m in re.finditer('b', s[1:]): pass",
            "a match ;; b all",
        ),
        (
            "with pytest.raises(re.error):\n  re.compile('(')\nwith open(p): re.compile('a')",
            "a search?",
        ),
        ("x = 1 + \\\n  re.match('a', s)", "a match"),
        ("x = f'{d['k']:\">{w}}'; re.match('a', s)", "a match"),
    ]);
}

#[test]
fn strings_are_decoded() {
    check_with_re(&[
        (r#"re.compile(r'\d\'' "\d\x41\101\u0042\N{EM DASH}")"#, r"\d\'\dAAB— search?"),
        (r"re.compile(rb'\xff' b'\u0041\x41')", r"\xff\u0041A /b search?"),
        ("re.compile('''a\n'b\\\nc''' R\"\"\"\\\n\"\"\")", "a\n'bc\\\n search?"),
        (r"N = 2; re.compile(rf'\d{{{N}}}\{{{x!r}')", r"\d{2}\{■ search?"),
        (r"re.sub('\bx\0', '\1', s)", "\x08x\0 all->\x01 lost:\\1 lost:\\b"),
        (r"re.compile(r'\\' r'a\\')", r"\\a\\ search?"),
    ]);
}

#[test]
fn constants_are_folded() {
    check_with_re(&[
        ("A = 'a'\nre.compile('%s%%%d%s' % (A, 2, x))", "a%2■ search?"),
        ("re.compile('%(a)s|%(b)s' % {'a': 'x'} + '%(c)s' % dict(c='y'))", "x|■y search?"),
        ("re.compile('{}{{2}}{n}{:>3}'.format('a', 'b', n='c'))", "a{2}c■ search?"),
        (
            "L = ['a.', 'b']\nre.compile('|'.join(L) + '|'.join(map(re.escape, L)))",
            r"a.|ba\.|b search?",
        ),
        ("re.compile('|'.join(re.escape(w) for w in ('a.', 'b')))", r"a\.|b search?"),
        ("L = ['a']\nL.append(x)\nre.compile('^' + '|'.join(L))", "^a|■ search?"),
        (
            "re.compile(' a '.strip() * 2 + re.escape('.') + 'x'.replace('x', 'y'))",
            r"aa\.y search?",
        ),
        (
            "L = ['a']; T = {'k': 'b'}; U = {'k': 'c'}; U['k'] += x\nre.compile(L[0] + T['k'] + U['k'])",
            "abc■ search?",
        ),
        ("re.compile(textwrap.dedent('''  a\n \n   b'''))", "a\n\n b search?"),
        ("p = 'a'\np += 'b'\ndef f(): re.compile(p + '$')", "ab$ search?"),
        ("p = 'a'\nif x: p += 'b'\nre.compile(p + '$')", "a$ search? ;; ab$ search?"),
        (
            "p = 'a'\ndef f():\n  global p\n  p = x\nre.compile(p + '$')\nf()\nre.compile(p + '$')",
            "a$ search? ;; ■$ search?",
        ),
        ("A, B = 'a', 'b'\nC = D = 'c'\nre.compile(A + B + C + D)", "abcc search?"),
        ("R = re.compile('a')\nre.compile(R.pattern + 'b')", "a Embedded ;; ab search?"),
        ("for p, r in [('a', 1), ('b', 2)]: re.match(p, s)", "a match ;; b match"),
        (
            "re.match('a' if x else 'b', s)\nre.match(x, s)\nre.match(re.escape(x), s)",
            "a match ;; b match",
        ),
    ]);
}

#[test]
fn flags_are_folded() {
    check_with_re(&[
        ("re.compile('a', re.X + (re.IGNORECASE | re.RegexFlag.S))", "a /isx search?"),
        (
            "F = re.M\nF |= re.A\nre.compile('a', F); re.compile('b', 0); re.compile('c', 2)",
            "a /am search? ;; b search? ;; c /i search?",
        ),
        (
            "re.compile('a', re.I | f); re.compile('b', **k); re.compile('c', re.X if x else 0)",
            "a /i? search? ;; b /? search? ;; c search? ;; c /x search?",
        ),
        (
            "re.sub('a', x, s, re.I); re.split(p, s, re.I | re.M)",
            "a all misused:count ;; ■ all misused:maxsplit",
        ),
        (
            "re.compile('a').search(s, re.I); re.sub('b', x, s, 2, re.I)",
            "a search@ misused:pos ;; b /i all",
        ),
    ]);
}

#[test]
fn uses_give_modes() {
    check_with_re(&[
        ("R = re.compile('a')\ndef f(): R.match(s)\ndef g(R): R.split(s)", "a match"),
        ("R = re.compile('a')\nR.fullmatch(s)\nf(R)\nre.sub(R, 'b', s)", "a fullmatch all->b all?"),
        ("R = re.compile('a')\nf(R)\nR.findall(s[:9])", "a all search?"),
        ("r = re.compile('a')\nr.match(s)\nr = re.compile('b')\nr.findall(s)", "a match ;; b all"),
        ("m = re.compile('a').match\nre.sub('b', 'c', s, count=1)", "a match@ ;; b search->c"),
        (
            "x = not re.match('a', s), re.match('b', s) is None, any(re.match('c', s) for s in y)",
            "a match! ;; b match! ;; c match!",
        ),
        (
            "def f():\n  m = re.match('a', s)\n  if x and m: pass\n  m = re.match('b', s)\n  return m",
            "a match! ;; b match",
        ),
        ("re.match('a', s).expand(r'\\1')", "a match->\\1"),
        (
            "class C:\n  def __init__(self): self.r = re.compile('a')\n  def f(self): self.r.match(s)",
            "a match",
        ),
        ("P = 'a'\nre.match(P, s)\nre.split(P, s)", "a match all"),
    ]);
}

#[test]
fn a_pattern_that_a_method_caches_has_the_uses_that_are_seen() {
    for def in ["def", "@classmethod\n  def"] {
        let base = format!(
            "class A:\n  {def} f(it):\n    it._RE = re.compile(it._URL)\n    it._RE.match(s)\n"
        );
        let derived = "class B(A):\n  _URL = 'a+'\n";
        check_with_re(&[
            (&format!("{base}{derived}"), "a+ match"),
            (&format!("{base}  {def} g(it): it._RE.findall(s)\n{derived}"), "a+ match all"),
            (&format!("def g(x): x._RE.findall(s)\n{base}{derived}"), "a+ match all all?"),
        ]);
    }
    let early =
        "def g(): B._RE.findall(s)\nclass B:\n  _RE = None\n  @classmethod\n  def f(cls):\n";
    check_with_re(&[(&format!("{early}    cls._RE = re.compile('a+')"), "a+ all all?")]);
}

#[test]
fn of_too_many_combinations_the_first_and_the_last_are_kept() {
    let parts: String = (0..8).map(|it| format!("if x{it}: parts.append('{it}+')\n")).collect();
    let program = format!("parts = ['a']\n{parts}re.match('|'.join(parts), s)");
    check_with_re(&[(&program, "a match ;; a|0+|1+|2+|3+|4+|5+|6+|7+ match")]);
}

#[test]
fn class_attributes_are_found_through_inheritance() {
    check_with_re(&[
        (
            "class A:\n  _URL = 'a'\n  def f(self): re.match(self._URL, s)\nclass B:\n  _URL = 'b'",
            "a match",
        ),
        (
            "class A:\n  def f(cls): re.match(cls._URL, s)\nclass B(A):\n  _URL = 'b'\nclass C(B):\n  _URL = 'c'",
            "b match ;; c match",
        ),
        (
            "class A:\n  P = 'a'\nclass B(A):\n  Q = A.P + 'b'\n  def f(self): re.match(self.Q + self.P, s)",
            "aba match",
        ),
        (
            "class A:\n  _URL = 'a'\n  name = 'b'\nre.match(x._URL, s); re.match(x.name, s)",
            "a match",
        ),
        ("P = 'a'\nclass A:\n  P = 'b'\n  def f(self): re.match(P, s)", "a match"),
    ]);
}

#[test]
fn django_and_configured_functions_take_patterns() {
    let functions = [function("app.text.build", 1, None)];
    let cases = [
        ("from django.urls import re_path, path\nre_path('a', v); path('b', v)", "a search"),
        ("from django.conf.urls import url\nurl(regex='a')", "a search"),
        (
            "from django.core import validators\nvalidators.RegexValidator('a', flags=re.I)",
            "a /i search!",
        ),
        (
            "from django.core.validators import RegexValidator as V\nclass C(V):\n  regex = 'a'",
            "a search!",
        ),
        (
            "from django.utils.regex_helper import _lazy_re_compile\n_lazy_re_compile('a').match(s)",
            "a match",
        ),
        ("from other import re_path\nre_path('a')", ""),
        ("from app.text import build as b\nb(x, 'a', re.X).match(s)", "a /x match"),
        ("from . import text\ntext.build(x, 'a')", "a search?"),
        ("from other import build\nbuild(x, 'a')", ""),
    ];
    check(Language::Python, &functions, "", &cases);
}

#[test]
fn broken_code_still_gives_patterns() {
    check_with_re(&[
        ("x = f(1,\nre.match('a', s)\ndef g(:\n  pass\nre.match('b', s)", "a match ;; b match"),
        ("x = 'half\nre.match('a', s)\nprint 'old'\n  re.match('b', s)", "a match ;; b match"),
        ("re.match('half", ""),
    ]);
}

#[test]
fn a_pattern_is_found_in_a_record_an_enumeration_or_a_generator() {
    let prelude = "import re, enum, functools, os, types\nfrom collections import namedtuple\n\
        from dataclasses import dataclass\nfrom typing import ClassVar, NamedTuple\n";
    let cases = [
        (
            "@dataclass\nclass R:\n  k: ClassVar = 1\n  n: str\n  p: str\nre.match(R('n', 'a+').p, s)",
            "a+ match",
        ),
        ("@dataclass(kw_only=True)\nclass R:\n  p: str\nre.match(R('a+').p, s)", ""),
        (
            "class R(NamedTuple):\n  n: str\n  p: str\nfor n, p in [R('n', p='a+')]: re.match(p, s)",
            "a+ match",
        ),
        ("R = namedtuple('R', 'n, p')\nre.match(R('n', 'a+').p, s)", "a+ match"),
        ("class P(enum.Enum):\n  A = 'a+'\nre.match(P.A.value, s)", "a+ match"),
        (
            "class P(enum.Enum):\n  A = 'a+'\n  B = 'b+'\nfor p in P: re.match(p.value, s)",
            "a+ match ;; b+ match",
        ),
        (
            "def parts():\n  yield 'a'\n  yield from ['b', 'c']\nre.match('|'.join(parts()), s)",
            "a|b|c match",
        ),
        (
            "def parts():\n  yield 'a'\n  yield 'b'\ng = parts()\nnext(g)\nre.match(''.join(g), s)",
            "",
        ),
        ("re.match(functools.reduce(lambda a, b: a + b, ['a', 'b'], '^'), s)", "^ab match"),
        ("re.match(types.SimpleNamespace(p='a+').p, s)", "a+ match"),
        ("re.match(str.join('|', dict.fromkeys(['a', 'b', 'a'])), s)", "a|b match"),
        ("re.match(settings.get('P', 'a+'), s)", "a+ match"),
        (
            "def on(p):\n  def add(f):\n    re.match(p, s)\n  return add\n@on('a+')\ndef f(): pass",
            "a+ match",
        ),
    ];
    check(Language::Python, &[], prelude, &cases);
}
