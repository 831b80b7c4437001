//! A throwaway project, and running the binary in it.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub struct Project(TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// Runs the binary in an empty folder.
pub fn rexamine(arguments: &[&str]) -> Run {
    Project::new().run(arguments)
}

impl Project {
    pub fn new() -> Self {
        Project(TempDir::new().unwrap())
    }

    /// Adds a file, and the folders above it.
    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        self.write(name, contents);
        self
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        command_in(self.0.path(), arguments)
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.run_with_input(arguments, "")
    }

    pub fn run_with_input(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
        Run::of(&mut self.command(arguments), input.as_ref())
    }

    /// What `check` finds with these further arguments, each as `path:line rule`.
    pub fn findings(&self, arguments: &[&str]) -> Vec<String> {
        let report = self.run(&[&["check", "--format", "json"], arguments].concat()).json();
        let brief = |finding: &Value| {
            let [path, rule] = ["path", "rule"].map(|key| finding[key].as_str().unwrap());
            format!("{path}:{} {rule}", finding["start"]["line"])
        };
        report["findings"].as_array().unwrap().iter().map(brief).collect()
    }
}

pub fn command_in(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rexamine"));
    command.current_dir(folder).args(arguments).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
    command
}

impl Run {
    pub fn of(command: &mut Command, input: &[u8]) -> Self {
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // The command may well finish without reading it.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().unwrap()
        });
        let [stdout, stderr] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(!stderr.contains("internal error"), "{stderr}");
        Run { status: output.status.code().expect("ended by a signal"), stdout, stderr }
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// Asserts exit status 2, no results, and a message that has each of `words`.
    #[track_caller]
    pub fn assert_refused(&self, words: &[&str]) {
        assert_eq!((self.status, self.stdout.as_str()), (2, ""), "{self:?}");
        assert!(words.iter().all(|word| self.stderr.contains(word)), "{words:?}: {self:?}");
    }
}

/// JavaScript with one error, `exponential-backtracking`, that has a safe fix.
pub const SLOW_JS: &str = "/^(?:a+)+$/.test(s);\n";
/// [`SLOW_JS`] after its fix.
pub const FIXED_JS: &str = "/^a+$/.test(s);\n";
/// JavaScript with one warning, `accidental-range`.
pub const WARNING_JS: &str = "/^[A-z]/.test(s);\n";
/// JavaScript with one note, `quadratic-search`.
pub const NOTE_JS: &str = "/ +$/.test(s);\n";
