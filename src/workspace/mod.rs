//! Discovery, decoding, configuration and baselines.

mod baseline;
mod config;
mod decode;
mod discover;
mod fixing;
mod folders;
mod globs;
mod ignored;
pub mod lines;
pub mod paths;
mod source;
mod write;

pub use baseline::{Baseline, Identity};
pub use config::{FailOn, Overrides, ecmascript_edition, python_version, rules_named};
pub use decode::{Decoded, decode, language_of_script};
pub use discover::{Discovered, Skipped};
pub use fixing::fix;
pub use folders::{Options, Workspace};
pub use source::{LOOKS_MINIFIED, Opened, Origin, SourceFile, replace_file};
pub use write::write_edits;
