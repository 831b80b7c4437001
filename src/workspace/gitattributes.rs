//! What `.gitattributes` says of whose code a file is.

use std::path::Path;

use gix_ignore::glob::Pattern;

use super::gitignore::matching;
use super::{git, paths};

/// Whether `path` has `linguist-vendored` set or unset. The files read are those up to `top`.
pub fn is_marked_vendored(path: &Path, top: &Path) -> Option<bool> {
    let mut folders = path.ancestors().skip(1).take_while(|folder| folder.starts_with(top));
    folders.find_map(|folder| {
        let bytes = git::read_regular(&folder.join(".gitattributes"))?;
        last_mark(&String::from_utf8_lossy(&bytes), &paths::relative(folder, path))
    })?
}

/// `Some(None)` where a line takes the attribute back to unspecified.
fn last_mark(attributes: &str, name: &str) -> Option<Option<bool>> {
    let lines = attributes.trim_start_matches('\u{feff}').lines().map(str::trim);
    lines.rev().filter(|line| !line.starts_with(['#', '!'])).find_map(|line| {
        let (glob, words) = match line.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"')?,
            None => line.split_once([' ', '\t'])?,
        };
        let mark = words.split_whitespace().rev().find_map(|word| match word {
            "linguist-vendored" | "linguist-vendored=true" => Some(Some(true)),
            "-linguist-vendored" | "linguist-vendored=false" => Some(Some(false)),
            "!linguist-vendored" => Some(None),
            _ => None,
        })?;
        matching(name.as_bytes(), false)(&&Pattern::from_bytes(glob.as_bytes())?).then_some(mark)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_and_last_line_decides() {
        let project = tempfile::tempdir().unwrap();
        let root = project.path();
        let outer = "lib/** text linguist-vendored\nlib/own.js -linguist-vendored\n\
            # *.js linguist-vendored\nsrc linguist-vendored\n\"a b.js\" linguist-vendored=true";
        std::fs::create_dir(root.join("lib")).unwrap();
        std::fs::write(root.join(".gitattributes"), outer).unwrap();
        std::fs::write(root.join("lib/.gitattributes"), "*.py !linguist-vendored").unwrap();
        let names = ["lib/deep/a.js", "a b.js", "lib/own.js", "lib/a.py", "src/a.js"];
        let marks = names.map(|name| is_marked_vendored(&root.join(name), root));
        assert_eq!(marks, [Some(true), Some(true), Some(false), None, None]);
    }
}
