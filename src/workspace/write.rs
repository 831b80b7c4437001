//! Replacing a file with its fixed form.

use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};

use super::decode::Decoded;
use crate::extract::{Language, SourceEdit, edited, still_parses};

/// Makes `edits`, which are in order, to the file that `read` came from: all of them or none.
pub fn write_edits(
    path: &Path,
    read: &Decoded,
    language: Language,
    edits: &[SourceEdit],
) -> Result<()> {
    let text = edited(&read.text, edits);
    ensure!(still_parses(&read.text, &text, language), "the fixed file would no longer parse");
    let bytes = read.bytes_after(edits).map_err(|reason| anyhow!(reason))?;

    // A symbolic link stays a link: its target is what gets replaced.
    let path = fs::canonicalize(path).context("cannot find the file again")?;
    let metadata = fs::metadata(&path)?;
    ensure!(!metadata.permissions().readonly(), "the file is read-only");
    let folder = path.parent().context("the file is in no folder")?;
    let mut copy = tempfile::Builder::new()
        .prefix(".rexamine-")
        .suffix(".tmp")
        .tempfile_in(folder)
        .context("cannot create a temporary file beside it")?;
    copy.write_all(&bytes).context("cannot write the fixed copy")?;
    keep_owner(copy.as_file(), &metadata);
    copy.as_file()
        .set_permissions(metadata.permissions())
        .context("cannot keep its permissions")?;
    copy.as_file().sync_all().context("cannot write the fixed copy")?;

    let now = fs::read(&path).context("cannot read the file again")?;
    ensure!(read.was_read_from(&now), "the file changed since it was read");
    copy.persist(&path).map_err(|failure| failure.error).context("cannot replace the file")?;
    Ok(())
}

/// Only root may give a file away, so this is done as far as it is allowed.
#[cfg(unix)]
fn keep_owner(copy: &fs::File, original: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let group = Some(original.gid());
    let _ = fchown(copy, Some(original.uid()), group).or_else(|_| fchown(copy, None, group));
}

#[cfg(not(unix))]
fn keep_owner(_copy: &fs::File, _original: &fs::Metadata) {}
