//! A file's fixes as a patch.

use similar::{Algorithm, DiffTag};

use super::text::is_active;

const CONTEXT_LINES: usize = 3;

/// A unified diff of the very bytes, so that `git apply` and `patch` take it in any encoding.
pub fn unified_diff(path: &str, before: &[u8], after: &[u8]) -> Vec<u8> {
    let [old, new] = [before, after]
        .map(|bytes| bytes.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>());
    let (old_name, new_name) = (heading_name("a", path), heading_name("b", path));
    let mut patch = format!("--- {old_name}\n+++ {new_name}\n").into_bytes();
    let changes = similar::capture_diff_slices(Algorithm::Patience, &old, &new);
    for hunk in similar::group_diff_ops(changes, CONTEXT_LINES) {
        patch.extend(format!("{}\n", similar::udiff::UnifiedHunkHeader::new(&hunk)).bytes());
        for (tag, old_range, new_range) in hunk.iter().map(|change| change.as_tag_tuple()) {
            if tag == DiffTag::Equal {
                push_lines(&mut patch, b' ', &old[old_range]);
            } else {
                push_lines(&mut patch, b'-', &old[old_range]);
                push_lines(&mut patch, b'+', &new[new_range]);
            }
        }
    }
    patch
}

fn push_lines(patch: &mut Vec<u8>, sign: u8, lines: &[&[u8]]) {
    for line in lines {
        patch.push(sign);
        patch.extend(*line);
        if !line.ends_with(b"\n") {
            patch.extend(b"\n\\ No newline at end of file\n");
        }
    }
}

/// Quoted as git quotes it.
fn heading_name(side: &str, path: &str) -> String {
    if !path.contains(|c| is_active(c) || c == '"' || c == '\\') {
        return format!("{side}/{path}{}", if path.contains(' ') { "\t" } else { "" });
    }
    let escape = |byte: u8| match byte {
        b' '..=b'~' if byte != b'"' && byte != b'\\' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{side}/{}\"", path.bytes().map(escape).collect::<String>())
}
