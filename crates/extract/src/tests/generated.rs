//! Generated programs that put a pattern together, run on Node and CPython. The evaluator must give
//! a text that the program really makes, or one with holes that such a text fits.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;

use crate::{Language, Site, extract};

/// In the forms, `S` is a string, `L` a list of strings, `N` a small number, `C` a test, `V` a
/// variable that holds a string and `B` a statement. `x` and `y` are unknown, and true or false.
struct Grammar {
    language: Language,
    prelude: &'static str,
    strings: &'static [&'static str],
    lists: &'static [&'static str],
    tests: &'static [&'static str],
    /// Tests of what the program holds. Where that is a hole both arms are read, though the program
    /// takes one, so these stand only in programs that begin with `known`.
    tests_of_data: &'static [&'static str],
    known: &'static str,
    statements: &'static [&'static str],
    ending: &'static str,
    /// Reads programs as JSON, and writes for each the texts that it makes for every `x` and `y`.
    driver: [&'static str; 3],
}

const ATOMS: &[&str] = &[
    "'a'", "'b+'", "'(a)'", "''", "' c '", "'a|b'", "'$&'", "'\\\\d'", "'A.b'", "'/'", "'{}'",
    "'%'",
];

const JAVASCRIPT: Grammar = Grammar {
    language: Language::JavaScript,
    prelude: "let p = 'p', q = 'q'; const l = ['l'], t = { k: 'k' };
        const either = (...a) => '(?:' + a.join('|') + ')', add = (s) => { q += s; return q };
        function pick(c, s, d = 'd') { if (c) return s; return d }
        class Base { constructor(s) { this.s = s } end() { return '$' } text() { return this.s + this.end() } }
        class Sub extends Base { end() { return super.end() + '!' } }
        class Cell { constructor(s) { this.v = s } get v() { return this._v } set v(s) { this._v = s + '!' } }",
    strings: &[
        "V", "(S + S)", "`${S}-${N}`", "L.join(S)", "S.replace('a', S)", "S.replaceAll('b', S)", "S.replace(/[ab]/g, S)",
        "S.replace(/(\\w)(\\W)?/g, (m, c) => c + S)", "S.replace(/(a)|b/, '[$1]')", "S.slice(N, -N)", "S.substring(N)", "S.trim()",
        "S.toUpperCase()", "S.repeat(N)", "(C ? S : S)", "(S || S)", "(t.m ?? S)", "either(S, S)", "either(...L)", "add(S)",
        "pick(C, S)", "new Sub(S).text()", "new Base(S).text()", "/a\\/[/]/.source", "t.k", "(L[N] ?? 'u')", "String(L.length)",
        "L.reduce((all, s) => all + s, S)", "Object.keys(t).join('')", "S.padStart(3, S)", "S.padEnd(4, S)", "(S + 'z').charCodeAt().toString(16)",
        "[...L, 'u', 'v'].at(-N)", "[...L, 'u', 'v', 'w']['N']", "String(L.indexOf(S))", "[].join.call(L, S)", "structuredClone(t).k", "new Cell(S).v",
        "('' + [S, S])", "(function again(s) { return s ? again : 'z' })('a')()", "String(S.lastIndexOf('a'))", "'<1>'.replace(/<(\\d)>/, (m, n) => [S, S][+n])",
    ],
    lists: &[
        "l", "[S, S]", "[...L, S]", "L.map((s, i) => s + i)", "L.filter((s) => s.length > N)", "L.filter(Boolean)", "L.concat(L)", "S.split('|')",
        "[...L].sort()", "[...L].sort((a, b) => b.length - a.length)", "[...L].reverse()", "L.slice(N)", "Object.values(t)", "[...new Set(L)]",
        "S.split(/[ |]+/)", "(S.match(/\\w+/g) ?? [])", "Array(N).fill(S)", "L.map((s, i, all) => s + all.length)", "[...L].splice(N, N)", "Array.prototype.slice.call(L, N)",
    ],
    tests: &["x", "y", "!(C)", "(C && C)", "(C || C)", "N < N"],
    tests_of_data: &["S === S", "S.includes('a')", "L.includes(S)", "'m' in t"],
    known: "var x = true, y = false;",
    statements: &[
        "V = S;", "V += S;", "l.push(S);", "l.unshift(S);", "l.pop();", "t.k = S;", "t.m = S;", "if (C) { B } else { B }", "if (C) { B B }",
        "for (const s of [...L]) { p += s; B }", "for (const s of [...L]) { if (C) continue; if (C) break; q += s }",
        "for (let i = 0; i < N; i++) { B }", "[...L].forEach((s) => { t[s] = S });", "[p, q] = [q, S];",
        "switch (C ? 'a' : C ? 'p' : '') { case 'a': p += '1'; case 'p': q += '2'; break; default: B }", "(() => { if (C) return; B })();",
        "l.splice(-N, N, S);", "[].push.apply(l, L);", "[S, S].some((s) => { q += s; return C });", "[S, S].every((s) => { q += s; return C });", "l['0'] = S;",
    ],
    ending: "new RegExp('^' + S + p + q)",
    driver: ["node", "-e", "const all = JSON.parse(require('fs').readFileSync(0, 'utf8'));
        const texts = (code) => [0, 1, 2, 3].map((n) => {
            let made; new Function('RegExp', 'x', 'y', code)(function (text) { made = text }, n > 1, n % 2 > 0); return made });
        console.log(JSON.stringify(all.map(texts)))"],
};

const PYTHON: Grammar = Grammar {
    language: Language::Python,
    prelude: "import collections, copy, itertools, operator, re, string\nd = collections.defaultdict(list)\np, q, l, t = 'p', 'q', ['l'], {'k': 'k'}
def either(*a, end=')'): return '(?:' + '|'.join(a) + end
def add(s):\n global q\n q += s\n return q
def pick(c, s, d='d'):\n if c: return s\n return d
class Base:\n END = '$'\n def __init__(self, s): self.s = s\n def text(self): return self.s + self.END
class Sub(Base):\n END = Base.END + '!'\n def text(self): return super().text() + '?'
class Cell:\n def __init__(self, s): self.v = s\n @property\n def v(self): return self._v\n @v.setter\n def v(self, s): self._v = s + '!'",
    strings: &[
        "V", "(S + S)", "f'{p}-{N}'", "S.join(L)", "S.replace('a', S)", "S.replace('b', S, 1)", "re.escape(S)", "S[N:-N]", "S.strip()", "S.lstrip('a(')",
        "S.upper()", "(S * N)", "(S if C else S)", "(S or S)", "t.get('m', S)", "either(S, S)", "either(*L, end=S)", "add(S)", "pick(C, S)",
        "Sub(S).text()", "Base(S).text()", "('%s-%d' % (S, N))", "('%(k)s%%' % t)", "'{}{{{k}}}'.format(S, **t)", "t['k']", "str(len(L))",
        "re.sub('[ab]', r'<\\g<0>>', S)", "('%02x%c' % (N, 97))", "f'{N:03d}'", "'{0[0]}{1[k]}'.format([S], t)", "S.partition('|')[N]", "S.rpartition('a')[N]",
        "string.Template('$a$$${k}').substitute(t, a=S)", "S.translate(str.maketrans({'a': S, '|': None}))", "S.rjust(3, '0')", "copy.deepcopy(t)['k']", "Cell(S).v",
        "re.sub('(?P<c>a)(b)?', lambda m: m.group() + m.groupdict()['c'] + (m[2] or m.groups()[0]), S)",
    ],
    lists: &[
        "l", "[S, S]", "[*L, S]", "[s + S for s in L[:]]", "[s for s in L if len(s) > N]", "list(filter(None, L))", "(L + L)", "S.split('|')", "S.split()",
        "sorted(L)", "sorted(L, key=len, reverse=True)", "sorted(set(L))", "list(map(re.escape, L))", "L[N:]", "list(t.values())", "[k + v for k, v in t.items()]",
        "S.split('a', N)", "S.rsplit('|', maxsplit=N)", "re.split('[ |]+', S)", "re.findall('[ab]', S)", "list(map(str.upper, L))", "list(map(operator.add, L, L[:]))", "d['a']",
        "[s + str(i) for i, s in enumerate(L, N)]", "list(itertools.starmap(either, itertools.product(L, 'xy')))", "list(map(str, range(2, -N, -2)))",
        "list(map(operator.itemgetter(1), t.items()))", "list(itertools.chain.from_iterable([L, L]))",
    ],
    tests: &["x", "y", "(not C)", "(C and C)", "(C or C)", "N < N"],
    tests_of_data: &["S == S", "('a' in S)", "(S in L)", "('m' in t)"],
    known: "x, y = True, False",
    statements: &[
        "V = S", "V += S", "l.append(S)", "l.insert(0, S)", "l += L", "t['k'] = S", "t['m'] = S", "t.update(m=S)", "if C:\n B\nelse:\n B", "if C:\n B\n B",
        "for s in L[:]:\n p += s\n B", "for s in L[:]:\n if C: continue\n if C: break\n q += s\nelse:\n B", "for i in range(N):\n B", "p, q = q, S",
        "l[N:] = L", "l.insert(-N, S)", "l.append(S)\ndel l[0]", "l.append('a')\nl.remove('a')", "l = [*L, S]\nl[-1] = S", "u = t\nu |= {'m': S}", "d['a'].append(S)", "l.clear()",
    ],
    ending: "re.compile('^' + S + p + q)",
    driver: ["python3", "-c", "import json, re, string, sys\nmade = []\nre.compile = made.append
def text(code, n):\n exec(code, {'x': n > 1, 'y': n % 2 > 0})\n return made.pop()
print(json.dumps([[text(code, n) for n in range(4)] for code in json.load(sys.stdin)]))"],
};

impl Grammar {
    fn program(&self, rng: &mut Rng) -> String {
        let is_known = rng.bool();
        let statements: Vec<_> =
            (0..rng.usize(1..5)).map(|_| self.expand("B", 3, is_known, rng)).collect();
        let (start, ending) =
            (if is_known { self.known } else { "" }, self.expand(self.ending, 2, is_known, rng));
        format!("{}\n{start}\n{}\n{ending}\n", self.prelude, statements.join("\n"))
    }

    fn expand(&self, form: &str, depth: usize, is_known: bool, rng: &mut Rng) -> String {
        let mut text = String::new();
        for (at, c) in form.char_indices() {
            let is_word = |it: Option<char>| it.is_some_and(|c| c.is_alphanumeric());
            let stands_alone =
                !is_word(form[..at].chars().next_back()) && !is_word(form[at + 1..].chars().next());
            // Near the bottom only the first forms are taken, which lead no deeper.
            let first =
                |all: &'static [&'static str], count| if depth == 0 { &all[..count] } else { all };
            let choices = match c {
                _ if !stands_alone => &[],
                'S' if rng.u8(..3) == 0 || depth == 0 && rng.bool() => ATOMS,
                'S' => first(self.strings, 1),
                'L' => first(self.lists, 1),
                'C' if is_known && depth > 0 && rng.bool() => self.tests_of_data,
                'C' => first(self.tests, 2),
                'B' => first(self.statements, 2),
                'N' => &["0", "1", "2"],
                'V' => &["p", "q"],
                _ => &[],
            };
            match rng.choice(choices) {
                Some(chosen) if choices == ATOMS => text += chosen,
                Some(chosen) => {
                    let indent =
                        format!("\n{}", if form[..at].ends_with("\n ") { " " } else { "" });
                    text += &self
                        .expand(chosen, depth.saturating_sub(1), is_known, rng)
                        .replace('\n', &indent);
                }
                None => text.push(c),
            }
        }
        text
    }

    /// `None` if the runtime is missing.
    fn run(&self, programs: &[String]) -> Option<Vec<Vec<String>>> {
        let child = Command::new(self.driver[0])
            .args(&self.driver[1..])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn();
        assert!(
            child.is_ok() || std::env::var_os("REXAMINE_REQUIRE_RUNTIMES").is_none(),
            "{} is missing",
            self.driver[0]
        );
        let mut child = child.ok()?;
        child.stdin.take().unwrap().write_all(&serde_json::to_vec(programs).unwrap()).unwrap();
        Some(serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap())
    }

    fn check(&self) {
        let rounds = std::env::var("REXAMINE_TEST_ROUNDS").map_or(1, |it| it.parse().unwrap_or(1));
        let mut rng = Rng::with_seed(11);
        let programs: Vec<_> = (0..400 * rounds).map(|_| self.program(&mut rng)).collect();
        let Some(made) = self.run(&programs) else { return };
        let (mut exact, mut wrong) = (0, Vec::new());
        for (program, made) in programs.iter().zip(&made) {
            let sites = extract(program, self.language, &[]).sites;
            let sites: Vec<_> = sites
                .iter()
                .filter(|site| site.pattern.text.first() == Some(&'^'.into()))
                .collect();
            exact +=
                usize::from(made.iter().all(|text| {
                    sites.iter().any(|site| site.holes.is_empty() && fits(site, text))
                }));
            if let Some(site) = sites.iter().find(|site| !made.iter().any(|text| fits(site, text)))
            {
                wrong.push(format!(
                    "{}gives {}, but makes {made:?}\n",
                    &program[self.prelude.len()..],
                    site.pattern.text
                ));
            }
        }
        wrong.sort_by_key(String::len);
        assert!(
            wrong.is_empty(),
            "{} wrong: {}",
            wrong.len(),
            wrong[..wrong.len().min(12)].concat()
        );
        assert!(exact * 10 >= programs.len() * 7, "only {exact} of {} are exact", programs.len());
    }
}

fn fits(site: &Site, made: &str) -> bool {
    let ends = site.holes.iter().map(|hole| hole.start).chain([site.pattern.text.len()]);
    let starts = [0].into_iter().chain(site.holes.iter().map(|hole| hole.end));
    let parts: Vec<String> = starts
        .zip(ends)
        .map(|(start, end)| {
            site.pattern.text[start..end].iter().filter_map(|&c| char::from_u32(c)).collect()
        })
        .collect();
    let [first, middle @ .., last] = &parts[..] else { return parts[0] == made };
    let rest = middle.iter().try_fold(made.strip_prefix(first).unwrap_or("\0"), |rest, part| {
        Some(rest.split_once(part)?.1)
    });
    made.starts_with(first) && rest.is_some_and(|rest| rest.ends_with(last))
}

#[test]
fn javascript_gives_the_text_that_node_makes_or_a_hole() {
    JAVASCRIPT.check();
}

#[test]
fn python_gives_the_text_that_cpython_makes_or_a_hole() {
    PYTHON.check();
}
