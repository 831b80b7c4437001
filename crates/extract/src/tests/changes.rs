//! Changes and tests that are easily overlooked, which would leave a text that the program never
//! makes, or hide a use.

use super::check;
use crate::Language;

#[test]
fn python_changes_a_collection_through_any_of_its_names() {
    let cases = [
        ("l = ['a', 'b']\nl[:1] = ['c', 'd']\np = ''.join(l)", "cdb+"),
        ("l = ['a', 'b']\nl[::2] = ['c']\np = ''.join(l)", "■+"),
        ("l = m = ['a']\nm *= 2\np = ''.join(l)", "■+"),
        ("d = {'k': 'a'}\ndict.update(d, k='b')\np = d['k']", "b+"),
        ("l = iter('abcd')\np = '|'.join(a + b for a, b in zip(l, l))", "■+"),
        ("p = b'a\\\\n'.decode('unicode_escape')", "■+"),
        ("p = '|'.join('a,b'.split(sep=','))", "a|b+"),
    ];
    for (code, expected) in cases {
        let source = format!("import re\n{code}\nre.match(p + '+', s)");
        check(Language::Python, &[], "", &[(&source, &format!("{expected} match"))]);
    }
}

#[test]
fn a_test_that_a_class_overloads_may_go_either_way() {
    let cases = [("__bool__", "A()"), ("__eq__", "A() == 'x'"), ("__contains__", "'x' in A()")];
    for (method, test) in cases {
        let class = format!("class A:\n def {method}(self, *other): return f()");
        let source = format!("import re\n{class}\nre.compile('a+' if {test} else 'b+')");
        check(Language::Python, &[], "", &[(&source, "a+ search? ;; b+ search?")]);
    }
}

#[test]
fn javascript_has_all_its_methods_and_lends_them() {
    let cases = [
        ("RegExp(''.padStart ? 'a+' : 'b+')", "a+ search?"),
        (
            "const l = ['a'], m = ['b']; m.push.call(l, '+'); RegExp(l.join('') + m[0])",
            "a+b search?",
        ),
        ("RegExp.prototype.exec.call(/a+/y, s)", "a+ /y match"),
        ("RegExp(String.fromCharCode.apply(null, [97, 43]))", "a+ search?"),
        ("Reflect.construct(RegExp, ['a+', 'i'])", "a+ /i search?"),
    ];
    check(Language::JavaScript, &[], "", &cases);
}

#[test]
fn a_loop_comes_to_the_patterns_that_it_adds_to_its_list() {
    let source = "const l = [/a+/y]; for (const r of l) { r.test(s); if (x) l.push(/b+/y) }";
    check(Language::JavaScript, &[], "", &[(source, "a+ /y match@ ;; b+ /y match")]);
}

#[test]
fn an_instance_runs_the_patterns_that_it_is_given_later() {
    let class = "import re
class A:
 def __init__(self): self._rules = []
 def add(self, rule): self._rules.append(rule)
 def run(self, s): return [it.fullmatch(s) for it in self._rules]
_a = A()
";
    let cases = [
        ("_a.add(re.compile('a+'))", "a+ fullmatch"),
        ("_a._rules = [re.compile('a+')]", "a+ fullmatch"),
    ];
    check(Language::Python, &[], class, &cases);
}

#[test]
fn a_pattern_that_goes_through_a_hook_has_uses_that_are_not_seen() {
    let prelude = "import re\n_r = re.compile('a+')\n_r.match(s)\nclass _A:\n";
    let cases = [
        (" def __setitem__(self, key, value): pass\n_A()[0] = _r", "a+ match search?"),
        (" def __contains__(self, value): pass\n_r in _A()", "a+ match search?"),
    ];
    check(Language::Python, &[], prelude, &cases);
}

#[test]
fn rust_changes_the_strings_of_a_vector_in_place() {
    let cases = [
        ("v[0].push('b');", "ab|c+"),
        ("for s in &mut v { s.push('b') }", "■|□+"),
        ("v.iter_mut().for_each(|s| s.push('b'));", "■|□+"),
        ("v = v.iter().zip([1, 2]).map(|(s, n)| s.repeat(n)).skip(1).collect();", "cc+"),
        ("v.push(v.iter().rev().cloned().collect::<String>()); v.sort();", "a|c|ca+"),
        ("v.push(v.iter().fold(String::new(), |all, s| all + s.trim_matches('a')));", "a|c|c+"),
        ("v = \"a b\".split_whitespace().flat_map(|s| s.chars()).collect();", "a|b+"),
    ];
    for (change, expected) in cases {
        let source = format!(
            r#"fn f() {{ let mut v = vec!["a".to_owned(), "c".to_owned()]; {change}
            regex::Regex::new(&(v.join("|") + "+")); }}"#
        );
        check(Language::Rust, &[], "", &[(&source, &format!("{expected} search?"))]);
    }
}
