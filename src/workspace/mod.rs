//! Discovery, decoding, configuration and baselines.

mod adopt;
mod baseline;
mod config;
mod decode;
mod discover;
mod disk;
mod fixing;
mod folders;
pub mod git;
mod gitattributes;
pub mod gitignore;
mod globs;
mod ignored;
pub mod lines;
pub mod paths;
mod projects;
mod purpose;
mod source;
mod walk;
mod write;

pub use baseline::{Baseline, Identity};
pub use config::{FailOn, Overrides, ecmascript_edition, python_version, rules_named};
pub use decode::{Decoded, decode, language_of_script};
pub use discover::{Discovered, Skipped};
pub use fixing::plan_fixes;
pub use folders::{Options, Workspace};
pub use projects::{Opened, Projects};
pub use source::{LOOKS_MINIFIED, Origin, SourceFile, replace_file};
