//! Rust across files. Each case gives the sites of its first file, which alone is named.

use super::memory::extract_first;
use super::summaries;

#[track_caller]
fn check(expected: &str, files: &[(&str, &str)]) {
    assert_eq!(summaries(&extract_first(files)), expected, "{files:#?}");
}

#[test]
fn a_constant_is_found_by_every_kind_of_path() {
    let users = [
        ("src/main.rs", "mod policy; use crate::policy::A;", "A"),
        ("src/main.rs", "mod policy; use policy::{self as p};", "p::A"),
        ("src/main.rs", "mod policy;", "policy::A"),
        ("src/main.rs", "", "my_app::policy::A"),
        ("tests/all.rs", "use my_app::RENAMED;", "RENAMED"),
        ("src/other.rs", "use super::policy::*;", "A"),
        ("src/other.rs", "use crate::*;", "RENAMED"),
        ("src/other.rs", "use crate::*;", "policy::A"),
        ("src/other.rs", "", "crate::inline::B"),
        ("src/policy/rules.rs", "", "super::A"),
    ];
    for (path, imports, name) in users {
        let user = format!("{imports} fn f() {{ regex::Regex::new({name})?.is_match(s); }}");
        let library = "pub mod policy; mod other; pub use policy::A as RENAMED; mod inline { pub const B: &str = crate::policy::A; }";
        let files = [
            ("src/policy/mod.rs", r#"mod rules; pub const A: &str = "a+";"#),
            (path, &user),
            ("src/lib.rs", library),
            (
                "Cargo.toml",
                "[package]\nname = \"my-app\"\npublish = false\n[dependencies]\nregex = \"1\"",
            ),
        ];
        check("a+ search!", &files);
    }
}

#[test]
fn the_engine_comes_through_a_re_export() {
    for (engine, expected) in [
        ("fancy_regex::Regex", "a fancy search?"),
        ("regex::bytes::*", "a /b search?"),
        ("onig::Regex", ""),
    ] {
        for import in ["crate::prelude::*", "prelude::Regex"] {
            let main = format!(r#"mod prelude; use {import}; fn main() {{ Regex::new("a"); }}"#);
            check(
                expected,
                &[("src/main.rs", &main), ("src/prelude.rs", &format!("pub use {engine};"))],
            );
        }
    }
}

#[test]
fn helpers_types_and_macros_of_other_files_are_followed() {
    let util = r#"use regex::Regex;
        pub fn whole(p: &str) -> Regex { Regex::new(&format!("^{p}$")).unwrap() }
        pub struct Rule { regex: Regex }
        impl Rule {
            pub fn new(p: &str) -> Self { Rule { regex: Regex::new(p).unwrap() } }
            pub fn apply(&self, s: &str) { self.regex.split(s); }
        }
        macro_rules! re { ($p:literal) => { regex::Regex::new($p).unwrap() } }
        pub(crate) use re;"#;
    let cases = [
        (r#"util::whole("a+").is_match(s)"#, "^a+$ search!"),
        (r#"util::Rule::new("a+").apply(s)"#, "a+ all"),
        (r#"util::re!("a+").is_match(s)"#, "a+ search!"),
        (r#"re!("a+").is_match(s)"#, "a+ search!"),
    ];
    for (call, expected) in cases {
        let main = format!("#[macro_use] mod util; fn main() {{ {call}; }}");
        check(expected, &[("src/main.rs", &main), ("src/util.rs", util)]);
    }
}

#[test]
fn the_macros_of_the_root_need_no_import() {
    let roots = [
        "#[macro_use] extern crate lazy_regex;",
        "macro_rules! regex { ($p:expr) => { ::regex::Regex::new($p) } }",
    ];
    for root in roots {
        let user = r#"fn f() { regex!("a+").split(s); }"#;
        check(
            "a+ all",
            &[
                ("src/a/b.rs", user),
                ("src/a.rs", "mod b;"),
                ("src/lib.rs", &format!("{root} mod a;")),
            ],
        );
    }
}

#[test]
fn a_package_without_a_regex_crate_is_parsed_only_where_it_names_a_library() {
    let deep = format!("const A: u8 = {}1;", "-".repeat(5_000));
    let skipped =
        |manifest| extract_first(&[("src/lib.rs", &deep), ("Cargo.toml", manifest)]).skipped.len();
    assert_eq!((skipped(""), skipped("regex = \"1\"")), (0, 1));
    check(
        "a search!",
        &[("src/lib.rs", r#"struct A(#[garde(pattern("a"))] String);"#), ("Cargo.toml", "")],
    );
}

#[test]
fn only_what_is_public_in_a_library_may_have_unseen_uses() {
    for (visibility, expected) in [("pub", "a all all?"), ("pub(crate)", "a all")] {
        let defined = format!(
            r#"{visibility} static R: Lazy<regex::Regex> = Lazy::new(|| regex::Regex::new("a").unwrap());"#
        );
        let library = "pub mod shapes; fn f() { shapes::R.split(s); }";
        check(expected, &[("src/shapes.rs", &defined), ("src/lib.rs", library)]);
    }
}
