//! Discovery, decoding, configuration and baselines.

mod decode;
mod write;

pub use decode::{BinaryFile, Decoded, decode, language_of_script};
pub use write::write_edits;
