//! What the rules on growth make of the code around a pattern.

use serde_json::Value;

use crate::support::Project;

fn slow_findings(name: &str, source: &str) -> Vec<Value> {
    let run =
        Project::new().with(name, source).run(&["check", "--select", "all", "--format", "json"]);
    let is_on_growth = |finding: &&Value| {
        let rule = finding["rule"].as_str().unwrap();
        ["-backtracking", "-search", "-growth"].iter().any(|ending| rule.ends_with(ending))
    };
    run.json()["findings"].as_array().unwrap().iter().filter(is_on_growth).cloned().collect()
}

#[test]
fn one_line_cannot_be_attacked_with_a_line_break() {
    let source = |lines: &str| {
        format!(
            "import re\ndef f(text):\n    for line in {lines}:\n        yield re.match(r'\\s*(.*)\\Z', line)\n"
        )
    };
    assert_eq!(slow_findings("a.py", &source("text")).len(), 1);
    assert_eq!(slow_findings("a.py", &source("text.splitlines()")), [Value::Null; 0]);
}

#[test]
fn an_unseen_use_may_be_a_fullmatch() {
    let open = slow_findings("a.py", "import re\nregister(re.compile(r'(?:\\w+ ?)+'))\n");
    assert_eq!(open[0]["rule"], "undecided-growth");
    let closed = "import re\ndef f(text):\n    return re.search(r'(?:\\w+ ?)+', text)\n";
    assert_eq!(slow_findings("a.py", closed), [Value::Null; 0]);
}

#[test]
fn an_attack_names_its_holes() {
    let source = "export const f = (tag, s) => s.match(new RegExp(`<${tag}>.*?</b>`, 'g'));\n";
    let shown = Project::new().with("a.js", source).run(&["check", "--select", "all"]).stdout;
    assert!(shown.contains(r#"attack: ("<" + tag + ">").repeat("#), "{shown}");
}

#[test]
fn holes_that_may_exclude_each_other_prove_nothing() {
    let rule = |body: &str| {
        let source =
            format!("export const f = (a, b, s) => new RegExp(`^(?:{body})+$`).test(s);\n");
        slow_findings("a.js", &source)[0]["rule"].clone()
    };
    assert_eq!(rule("${a}|[^${b}]"), "undecided-growth");
    assert_eq!(rule("${a}|[^;]"), "exponential-backtracking");
    assert_eq!(rule("x|[^${b}]"), "exponential-backtracking");
}

#[test]
fn a_search_that_stalls_on_a_short_text_is_a_warning() {
    let level_and_length = |pattern: &str| {
        let source = format!("import re\ndef f(text):\n    return re.search(r'{pattern}', text)\n");
        let finding = slow_findings("a.py", &source).remove(0);
        assert_eq!(finding["rule"], "quadratic-search");
        (
            finding["level"].as_str().unwrap().to_owned(),
            finding["attack"]["length"].as_u64().unwrap(),
        )
    };
    assert!(
        matches!(level_and_length(r"(?:\d{1,3}\.?){1,10}/"), (level, ..1_000) if level == "warning")
    );
    assert!(matches!(level_and_length(r"\d+/"), (level, 10_000..) if level == "note"));
}

#[test]
fn each_repeat_has_a_label_of_its_own() {
    let finding = slow_findings("a.js", "export const f = s => /^a*a*a*a*$/.test(s);\n").remove(0);
    let labels = finding["labels"].as_array().unwrap();
    let mut messages: Vec<_> = labels.iter().map(|label| label["text"].as_str().unwrap()).collect();
    messages.sort_unstable();
    messages.dedup();
    assert_eq!(messages.len(), 4, "{labels:?}");
}
