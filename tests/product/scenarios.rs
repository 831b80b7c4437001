//! The small projects of `fixtures/scenarios`, whose README has their format.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::Project;

const SLOW_RULES: [&str; 3] =
    ["exponential-backtracking", "polynomial-backtracking", "quadratic-search"];

struct Scenario<'a> {
    claims: Vec<(&'a str, &'a str)>,
    files: Vec<(&'a str, String)>,
    project: Project,
}

/// Of findings written `path:line rule`, those of `rule`.
fn of_rule<'a>(rule: &str, findings: &'a [String]) -> Vec<&'a String> {
    let is_meant = |found: &str| {
        rule == "anything" || rule == found || rule == "slow" && SLOW_RULES.contains(&found)
    };
    findings.iter().filter(|it| it.rsplit(' ').next().is_some_and(is_meant)).collect()
}

impl<'a> Scenario<'a> {
    fn new(block: &'a str) -> Self {
        let mut parts = block.split("\n--- ");
        let claims = parts
            .next()
            .unwrap()
            .lines()
            .skip(1)
            .filter_map(|line| line.split_once(": "))
            .collect();
        let file = |part: &'a str| {
            part.split_once('\n')
                .map(|(path, text)| (path, format!("{}\n", text.trim_end_matches('\n'))))
        };
        let files: Vec<_> = parts.filter_map(file).collect();
        let project =
            files.iter().fold(Project::new().with(".git/HEAD", ""), |project, (path, text)| {
                project.with(path, text)
            });
        Scenario { claims, files, project }
    }

    fn values(&self, key: &str) -> Vec<&'a str> {
        self.claims.iter().filter(|(name, _)| *name == key).map(|(_, value)| *value).collect()
    }

    fn rules(&self, key: &str) -> Vec<&'a str> {
        self.values(key).into_iter().flat_map(|value| value.split(", ")).collect()
    }

    fn check(&self, more: &[&str]) -> Vec<String> {
        let flags: Vec<_> =
            self.values("args").into_iter().flat_map(str::split_whitespace).collect();
        self.project.findings(&[&flags, more].concat())
    }

    /// `None` where the runtime that it needs is missing.
    fn output(&self, command: &str) -> Option<Vec<u8>> {
        let output = Command::new("sh")
            .args(["-c", command])
            .current_dir(self.project.path(""))
            .output()
            .ok();
        let output = output.filter(|it| it.status.success());
        assert!(
            output.is_some() || std::env::var_os("REXAMINE_REQUIRE_RUNTIMES").is_none(),
            "`{command}` fails"
        );
        output.map(|it| it.stdout)
    }

    fn faults(&self) -> Vec<String> {
        let (every, shown, mut faults) =
            (self.check(&["--select", "all"]), self.check(&[]), Vec::new());
        let mut require = |holds: bool, claim: String| faults.extend((!holds).then_some(claim));
        for (key, findings, is_wanted) in [
            ("finds", &every, true),
            ("spares", &every, false),
            ("shows", &shown, true),
            ("hides", &shown, false),
        ] {
            self.rules(key).into_iter().for_each(|rule| {
                require(
                    of_rule(rule, findings).is_empty() != is_wanted,
                    format!("{key} {rule}, in {findings:?}"),
                )
            });
        }
        let wanted: Vec<_> = [self.rules("finds"), self.rules("shows")]
            .concat()
            .into_iter()
            .flat_map(|rule| of_rule(rule, &every))
            .collect();
        for at in self.values("at") {
            require(
                wanted
                    .iter()
                    .any(|it| it.strip_prefix(at).is_some_and(|rest| rest.starts_with([':', ' ']))),
                format!("at {at}, in {wanted:?}"),
            );
        }
        for finding in wanted.into_iter().filter(|_| self.files.len() > 1) {
            let alone = self.check(&["--select", "all", finding.split(':').next().unwrap()]);
            require(alone.contains(finding), format!("{finding} when its file alone is named"));
        }
        if ["same", "mends", "keeps", "never-writes"].iter().all(|key| self.values(key).is_empty())
        {
            return faults;
        }
        let before: Vec<_> =
            self.values("same").into_iter().map(|it| (it, self.output(it))).collect();
        let left = self.check(&["--select", "all", "--fix"]);
        before.into_iter().for_each(|(command, before)| {
            require(self.output(command) == before, format!("same {command}"))
        });
        for rule in self.rules("mends") {
            require(
                !of_rule(rule, &every).is_empty() && of_rule(rule, &left).is_empty(),
                format!("mends {rule}"),
            );
        }
        for (path, old) in &self.files {
            let new = self.project.read(path);
            require(new == *old || !self.values("keeps").contains(path), format!("keeps {path}"));
            self.values("never-writes").into_iter().for_each(|it| {
                require(
                    new.matches(it).count() <= old.matches(it).count(),
                    format!("never writes {it}"),
                )
            });
        }
        faults
    }
}

fn check_all(name: &str) {
    let text = fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("fixtures/scenarios/{name}.txt")),
    )
    .unwrap();
    let blocks: Vec<_> = text.trim_start_matches("=== ").split("\n=== ").collect();
    let faults = blocks.iter().flat_map(|block| {
        let name = block.lines().next().unwrap_or_default();
        Scenario::new(block).faults().into_iter().map(move |fault| format!("{name}: {fault}"))
    });
    assert_eq!(faults.collect::<Vec<_>>(), Vec::<String>::new());
    assert!(blocks.len() > 5);
}

macro_rules! scenarios {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            check_all(stringify!($name));
        }
    )*};
}

scenarios!(embedded, exposure, fixes, imports, indirection, mistakes, project, verdicts);
