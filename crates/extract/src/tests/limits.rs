//! Hostile source: each is dealt with on a test thread's small stack, and its neighbour is found.

use super::*;

/// A language, how it starts a file, defines a constant and compiles an expression.
struct Writer(Language, &'static str, fn(&str, &str) -> String, fn(&str) -> String);

const WRITERS: [Writer; 4] = [
    Writer(
        Language::JavaScript,
        "",
        |name, value| format!("const {name} = {value};\n"),
        |it| format!("RegExp({it});\n"),
    ),
    Writer(
        Language::TypeScript,
        "",
        |name, value| format!("const {name} = {value};\n"),
        |it| format!("RegExp({it});\n"),
    ),
    Writer(
        Language::Python,
        "import re\n",
        |name, value| format!("{name} = {value}\n"),
        |it| format!("re.compile({it})\n"),
    ),
    Writer(
        Language::Rust,
        "use regex::Regex;\n",
        |name, value| format!("const {name}: &str = {value};\n"),
        |it| format!("Regex::new({it});\n"),
    ),
];

impl Writer {
    /// What `hostile` gives, without the ordinary pattern that is put after it.
    fn extract(&self, hostile: &str) -> Extraction {
        let mut found =
            extract(&format!("{}{hostile}{}", self.1, self.3("\"after\"")), self.0, &[]);
        assert_eq!(
            found.sites.pop().map(|it| summary(&it)).as_deref(),
            Some("after search?"),
            "{:?}",
            self.0
        );
        found
    }

    fn reason(&self, hostile: &str) -> String {
        let found = self.extract(hostile);
        assert_eq!((found.sites.len(), found.skipped.len()), (0, 1), "{:?}", self.0);
        found.skipped[0].1.clone()
    }
}

#[test]
fn deep_brackets_are_skipped_by_name() {
    let nested =
        |open: &str, close: &str| format!("{}\"a\"{}", open.repeat(100_000), close.repeat(100_000));
    for writer in WRITERS {
        assert!(writer.reason(&writer.3(&nested("(", ")"))).contains("nest"));
        for (open, close) in [("[", "]"), ("{a:", "}")] {
            assert!(writer.extract(&writer.2("A", &nested(open, close))).sites.is_empty());
        }
        let buried =
            nested("[", "]").replace("\"a\"", writer.3("\"a\"").trim_end_matches([';', '\n']));
        let found = writer.extract(&writer.2("A", &buried));
        assert_eq!(found.sites.len() + found.skipped.len(), 1, "{:?}", writer.0);
    }
}

#[test]
fn deep_blocks_are_read_or_skipped_by_name() {
    let nested = |depth| format!("{}/a/.test(s){}", "if (x) {".repeat(depth), "}".repeat(depth));
    assert_eq!(summaries(&WRITERS[0].extract(&nested(150))), "a search!");
    assert!(WRITERS[0].reason(&nested(20_000)).contains("nest"));
}

#[test]
fn long_concatenations_are_folded() {
    for writer in WRITERS {
        let sum = match writer.0 {
            Language::Rust => format!("concat!({})", vec!["A"; 50_000].join(", ")),
            _ => vec!["A"; 50_000].join(" + "),
        };
        let found = writer.extract(&(writer.2("A", "\"a\"") + &writer.3(&sum)));
        assert_eq!(found.sites[0].pattern.text.to_string(), "a".repeat(50_000));
    }
    let rust = &WRITERS[3];
    for operator in [" + ", ".a", " - -", " || |a, b| ", "::<A, "] {
        assert!(
            rust.reason(&rust.3(&format!("({})", vec!["a"; 50_000].join(operator))))
                .contains("nest")
        );
    }
}

#[test]
fn constants_that_double_are_skipped_by_name() {
    for writer in WRITERS {
        let doubling = |first: &str| -> String {
            let double = |n: usize| writer.2(&format!("A{}", n + 1), &format!("A{n} + A{n}"));
            writer.2("A0", first) + &(0..40).map(double).collect::<String>() + &writer.3("A40")
        };
        assert!(writer.reason(&doubling("\"a\"")).contains("characters"));
        assert_eq!(summaries(&writer.extract(&doubling("\"\""))), " search?");
    }
}

#[test]
fn constants_that_refer_to_each_other_are_holes() {
    for writer in WRITERS {
        let source = writer.2("A", "\"a\" + B") + &writer.2("B", "\"b\" + A") + &writer.2("C", "C");
        let found = writer.extract(&(source + &writer.3("B") + &writer.3("C")));
        assert_eq!((found.sites.len(), found.sites[0].holes.len()), (1, 1));
    }
}

#[test]
fn long_chains_of_constants_are_folded() {
    for writer in WRITERS {
        for more in ["", " + \"a\""] {
            let link = |n: usize| writer.2(&format!("A{}", n + 1), &format!("A{n}{more}"));
            let chain = writer.2("A0", "\"a\"") + &(0..1_000).map(link).collect::<String>();
            let found = writer.extract(&(chain + &writer.3("A1000")));
            assert_eq!(found.sites[0].pattern.text.len(), if more.is_empty() { 1 } else { 1_001 });
        }
    }
}

#[test]
fn every_prefix_and_mutation_of_a_file_is_read_without_a_panic() {
    let samples = [
        (
            Language::Tsx,
            "const é = `a${/b[/]/g.source}\\u{41}`, R = { k: new RegExp(é + '\\x4', 'i') };\nfunction f(s: string): A<B> { return <p a='b'>{s.replace(R.k, '$1')} /* c */ </p> }\n",
        ),
        (
            Language::Python,
            "import re\nclass A(B):\n  é = rf'''{{a{x!r:>{w}}\\d''' + '%(a)s\\N{DASH}' % {'a': 1}\n  def f(self, *a):\n    if re.sub(self.é.format(1), '\\1', s, re.I): pass # é\n",
        ),
        (
            Language::Rust,
            "use regex::{Regex as R, *};\nconst É: &str = r#\"é\"#; /* é */\nfn f<'a>(s: &'a str) { let r = R::new(&format!(\"{É}\\u{41}{}\", 'é'))?; regex!(\"a\"i); r.replace(s, \"$1\") }\n",
        ),
    ];
    let mut random = fastrand::Rng::with_seed(7);
    for (language, sample) in samples {
        assert!(!extract(sample, language, &[]).sites.is_empty());
        let chars: Vec<char> = sample.chars().collect();
        for cut in 0..chars.len() {
            let mut mutated = chars.clone();
            mutated[cut] = chars[random.usize(..chars.len())];
            for chars in [&chars[..cut], &chars[cut..], &mutated[..]] {
                let source: String = chars.iter().collect();
                for site in extract(&source, language, &[]).sites {
                    let written = site
                        .map
                        .ranges(rexamine_matcher::syntax::Span::new(0, site.pattern.text.len()));
                    let ranges = written.into_iter().chain(site.calls).chain([site.range]);
                    ranges.for_each(|range| assert!(source.get(range).is_some(), "{source}"));
                }
            }
        }
    }
}

#[test]
fn one_function_leaves_steps_for_the_others() {
    let words: Vec<_> = (0..400).map(|it| format!("'{it}+'")).collect();
    let source = format!(
        "import re\nWORDS = [{}]\ndef find(rule, text): re.search(rule, text)\n\
         def idle():\n  for a in WORDS:\n    for b in WORDS: log(a + b)\n\
         def later(text): find('b+', text)",
        words.join(", ")
    );
    assert_eq!(summaries(&extract(&source, Language::Python, &[])), "b+ search");
}

#[test]
fn a_table_that_leaves_by_many_names_is_not_listed_for_each() {
    let table: Vec<_> = (0..5_000).map(|it| format!("'{it}+'")).collect();
    let names: String =
        (0..10_000).map(|it| format!("_A{it} = _T\ndef _f{it}(): return _T\n")).collect();
    let source =
        format!("import re\n_T = [re.compile('a+'), {}]\n_T[0].match(s)\n{names}", table.join(","));
    assert_eq!(summaries(&extract(&source, Language::Python, &[])), "a+ match search?");
}

#[test]
fn work_on_large_values_ends_in_a_hole() {
    let python = &WRITERS[2];
    let text = |turns| {
        let work = "n = t.rfind('b')\n".repeat(turns);
        format!("t = 'a' * 300000\n{work}re.compile(t[:2])\n")
    };
    assert_eq!(summaries(&python.extract(&text(10))), "aa search?");
    assert!(python.reason(&text(100)).contains("long strings"));
    let list = |turns| {
        let work = "pairs = list(zip(l, l[1:]))\n".repeat(turns);
        format!("l = [{}]\n{work}re.compile('^' + l[0])\n", "'a+', ".repeat(1_000))
    };
    assert_eq!(summaries(&python.extract(&list(2))), "^a+ search?");
    assert_eq!(summaries(&python.extract(&list(200))), "^■ search?");
}
