//! Each case is a source and its sites, written `pattern /flags uses` and joined by ` ;; `.
//! `search?` is an assumed use, `search!` one of which only yes or no is read, and `/?` says that
//! the flags are not all known.

mod changes;
mod edits;
mod generated;
mod importers;
mod javascript;
mod libraries;
mod limits;
mod memory;
mod programs;
mod python;
mod rust;
mod rust_modules;

use std::fmt::Write;

use rexamine_matcher::syntax::{Dialect, Mode};

use super::{Extraction, FlagMisuse, Language, PatternFunction, Role, Site, extract};

fn summary(site: &Site) -> String {
    let mut text = site.pattern.text.to_string();
    if !site.pattern.flags.is_empty() || !site.flags_known {
        write!(text, " /{}{}", site.pattern.flags, if site.flags_known { "" } else { "?" })
            .unwrap();
    }
    if matches!(site.pattern.dialect, Dialect::PythonRegex | Dialect::Fancy) {
        write!(text, " {}", site.pattern.dialect.name()).unwrap();
    }
    if site.role != Role::Whole {
        return format!("{text} {:?}", site.role);
    }
    for usage in &site.uses {
        let marks = [(!usage.seen, "?"), (usage.yes_or_no, "!"), (usage.resumes, "@")];
        text += &format!(" {}", usage.mode.name());
        text.extend(marks.into_iter().filter(|mark| mark.0).map(|mark| mark.1));
        if let Some(replacement) = &usage.replacement {
            write!(text, "->{}", replacement.text).unwrap();
            text.extend(replacement.lost_escapes.iter().map(|it| format!(" lost:{}", it.written)));
        }
    }
    text.extend(site.lost_escapes.iter().map(|it| format!(" lost:{}", it.written)));
    text.extend(site.misused_flags.iter().map(|it| match it.kind {
        FlagMisuse::PassedAs { parameter, .. } => format!(" misused:{parameter}"),
        FlagMisuse::NeedsGlobal { method } => format!(" misused:{method}"),
    }));
    text
}

fn summaries(extraction: &Extraction) -> String {
    extraction.sites.iter().map(summary).collect::<Vec<_>>().join(" ;; ")
}

fn function(name: &str, argument: usize, mode: Option<Mode>) -> PatternFunction {
    PatternFunction {
        name: name.to_owned(),
        argument: Some(argument),
        mode,
        ..PatternFunction::default()
    }
}

/// Checks every case with each kind of line end, and reports all that fail.
#[track_caller]
fn check(language: Language, functions: &[PatternFunction], prelude: &str, cases: &[(&str, &str)]) {
    let mut failures = String::new();
    for (source, expected) in cases {
        let found = ["\n", "\r\n", "\r"].map(|line_end| {
            let source = format!("{prelude}{source}").replace('\n', line_end);
            summaries(&extract(&source, language, functions))
        });
        if let Some(wrong) = found.iter().find(|found| found != expected) {
            writeln!(failures, "{source}\n  expected {expected}\n     found {wrong}").unwrap();
        }
    }
    assert!(failures.is_empty(), "\n{failures}");
}

#[test]
fn only_real_comments_are_ours() {
    let cases = [
        (Language::JavaScript, "a = '// rexamine: no'; /* rexamine: yes */ `rexamine: no`"),
        (Language::JavaScript, "{}\n/a/.test('// rexamine: no'); /* rexamine: yes */"),
        (Language::Tsx, "a = <p>// rexamine: no</p>; /* rexamine: yes */"),
        (Language::Python, "a = '''\n# rexamine: no\n'''  # rexamine: yes\n# other"),
        (Language::Rust, "let a = r#\"// rexamine: no\"#; /* /* */ rexamine: yes */"),
    ];
    for (language, source) in cases {
        let comments = extract(source, language, &[]).comments;
        assert_eq!(comments.len(), 1, "{source}");
        assert!(comments[0].text.contains("yes") && !comments[0].text.contains("no"), "{source}");
        assert_eq!(source[comments[0].range.clone()], comments[0].text);
    }
}

#[test]
fn characters_map_back_through_escapes_and_concatenation() {
    let source = "import re\nA = 'é\\x41'\nre.compile(A + r'\\d' f'{{')";
    let site = &extract(source, Language::Python, &[]).sites[0];
    let written = |start, end| -> Vec<&str> {
        site.map
            .ranges(rexamine_matcher::syntax::Span::new(start, end))
            .into_iter()
            .map(|it| &source[it])
            .collect()
    };
    assert_eq!(written(1, 2), ["\\x41"]);
    assert_eq!(written(0, 5), ["é\\x41", "\\d", "{{"]);
}
