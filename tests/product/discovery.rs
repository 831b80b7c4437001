//! Which files are checked, and that none is dropped in silence.

use crate::support::{Project, WARNING_JS};

fn project_of(names: &[&str]) -> Project {
    names.iter().fold(Project::new(), |project, name| project.with(name, WARNING_JS))
}

fn checked(project: &Project, arguments: &[&str]) -> Vec<String> {
    let path = |finding: String| finding.rsplit_once(":1 ").unwrap().0.to_owned();
    project.findings(arguments).into_iter().map(path).collect()
}

fn skipped(project: &Project, arguments: &[&str]) -> Vec<String> {
    let run = project.run(&[&["check", "--format", "json"], arguments].concat());
    let report = run.json();
    let paths = report["summary"]["skipped"].as_array().unwrap().iter().map(|it| &it["path"]);
    let paths: Vec<_> = paths.map(|path| path.as_str().unwrap().to_owned()).collect();
    assert!(paths.iter().all(|path| run.stderr.contains(&format!("skipped {path}"))), "{run:?}");
    paths
}

#[test]
fn vendored_files_wait_to_be_asked_for() {
    let ours = [".github/a.js", "A.JS", "pkg/venv/a.js", "src/target/a.js", "ü ж/a b.tsx"];
    let foreign = ["a.min.js", "env/lib/a.js", "node_modules/p/a.js", "target/a.js", "venv/a.js"];
    let project = project_of(&[&ours[..], &foreign, &[".git/a.js"]].concat());
    let project = project.with("env/pyvenv.cfg", "").with("pkg/venv/__init__.py", "");
    assert_eq!(checked(&project, &[]), ours);
    assert_eq!(checked(&project, &foreign), foreign);
    assert_eq!(checked(&project, &["node_modules"]), ["node_modules/p/a.js"]);
    assert_eq!(checked(&project, &["--no-ignore"]).len(), ours.len() + foreign.len());
    assert_eq!(checked(&project, &[&["--force-exclude", "A.JS"], &foreign[..]].concat()), ["A.JS"]);
}

#[test]
fn ignore_files_nest_as_in_git() {
    let project = project_of(&[
        "a.gen.js",
        "out/a.gen.js",
        "sub/b.gen.js",
        "sub/keep.gen.js",
        "sub/out/c.js",
        "z/keep.gen.js",
    ])
    .with(".gitignore", "*.gen.js\r\n/out/\r\n")
    .with("sub/.gitignore", "!keep.gen.js\n");
    assert_eq!(checked(&project, &[]), ["sub/keep.gen.js", "sub/out/c.js"]);
    assert_eq!(checked(&project, &["sub"]), ["sub/keep.gen.js", "sub/out/c.js"]);
    assert_eq!(checked(&project, &["out"]), ["out/a.gen.js"]);
    assert_eq!(
        checked(&project, &["--force-exclude", "out", "a.gen.js", "sub/keep.gen.js"]),
        ["sub/keep.gen.js"]
    );
}

#[test]
fn excludes_spare_named_files_unless_forced() {
    let project = project_of(&["a.js", "gen/deep/b.js", "lib/gen/c.js"]);
    assert_eq!(checked(&project, &["--exclude", "gen"]), ["a.js"]);
    assert_eq!(checked(&project, &["--exclude", "./gen"]), ["a.js", "lib/gen/c.js"]);
    assert_eq!(checked(&project, &["--exclude", "gen", "gen/deep/b.js"]), ["gen/deep/b.js"]);
    assert!(
        checked(&project, &["--exclude", "gen", "--force-exclude", "gen/deep/b.js"]).is_empty()
    );
}

#[test]
fn a_file_is_checked_once_however_it_is_named() {
    let project = project_of(&["src/a.js"]);
    let absolute = project.path("src/a.js");
    let names = [".", "src/", "./src/../src/a.js", absolute.to_str().unwrap()];
    assert_eq!(checked(&project, &names), ["src/a.js"]);
}

#[test]
fn a_script_is_known_by_its_first_line() {
    let project = Project::new().with("bin/tool", format!("#!/usr/bin/env node\n{WARNING_JS}"));
    assert_eq!(project.with("LICENSE", WARNING_JS).findings(&[]), ["bin/tool:2 accidental-range"]);
}

#[test]
fn what_cannot_be_checked_is_named() {
    let minified = format!("{}{WARNING_JS}", "var a=function(){return 1};".repeat(100));
    let binary: Vec<u8> = (0..4000u32).map(|n| (n * n % 251) as u8).collect();
    let project =
        project_of(&["good.js", "notes.txt"]).with("binary.js", binary).with("bundle.js", minified);
    std::fs::File::create(project.path("huge.js")).unwrap().set_len(100 << 20).unwrap();
    assert_eq!(checked(&project, &[]), ["good.js"]);
    assert_eq!(skipped(&project, &[]), ["binary.js", "bundle.js", "huge.js"]);
    assert_eq!(skipped(&project, &["bundle.js", "notes.txt"]), ["notes.txt"]);
    assert!(skipped(&project, &["--force-exclude", "notes.txt"]).is_empty());
    assert_eq!(project.run(&["check", "huge.js"]).status, 0);
    assert_eq!(project.run(&["check", "huge.js", "--fail-on-skipped"]).status, 2);
}

#[cfg(unix)]
#[test]
fn links_and_pipes_neither_hang_nor_repeat() {
    use std::os::unix::fs::symlink;
    let project = project_of(&["outside/b.js", "src/a.js"]);
    let links = [
        ("..", "up"),
        ("self.js", "self.js"),
        ("a.js", "again.js"),
        ("../outside", "far"),
        ("../outside/b.js", "b.js"),
    ];
    for (target, name) in links {
        symlink(target, project.path("src").join(name)).unwrap();
    }
    let mkfifo = std::process::Command::new("mkfifo").arg(project.path("src/pipe.js")).status();
    assert!(mkfifo.unwrap().success());
    assert_eq!(checked(&project, &["src"]), ["src/a.js", "src/b.js"]);
    assert_eq!(skipped(&project, &["src"]), ["src/far", "src/pipe.js", "src/self.js", "src/up"]);
    assert_eq!(skipped(&project, &["src/pipe.js"]), ["src/pipe.js"]);
    assert_eq!(checked(&project, &["src/far"]), ["src/far/b.js"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_need_not_be_unicode() {
    use std::os::unix::ffi::OsStrExt;
    let project = Project::new();
    let name = std::ffi::OsStr::from_bytes(b"caf\xe9.js");
    std::fs::write(project.path("").join(name), WARNING_JS).unwrap();
    assert_eq!(checked(&project, &[]), ["caf\u{fffd}.js"]);
}
