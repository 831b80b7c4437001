//! Paths as they are compared and shown.

use std::io;
use std::path::{Component, Path, PathBuf};

/// `path` from `base`, without `.` or `..`. Links are resolved only where that changes the answer:
/// before a `..`, and on a way into `base` that does not look like one.
pub fn absolute(base: &Path, path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in base.join(path).components() {
        if component != Component::ParentDir {
            result.push(component);
            continue;
        }
        if result.is_symlink() {
            result = result.canonicalize().unwrap_or(result);
        }
        result.pop();
    }
    if result.starts_with(base) {
        return result;
    }
    let inside = base.canonicalize().ok().zip(result.canonicalize().ok());
    inside.and_then(|(real, path)| Some(base.join(path.strip_prefix(real).ok()?))).unwrap_or(result)
}

/// The way from the folder `base` to `path`, both absolute, written with `/`.
pub fn relative(base: &Path, path: &Path) -> String {
    // Most paths are inside, and their text shows that far sooner than their parts do.
    let inside = path.to_str().zip(base.to_str()).and_then(|(path, base)| path.strip_prefix(base));
    if let Some(way) =
        inside.and_then(|it| it.strip_prefix('/')).filter(|it| cfg!(unix) && !it.is_empty())
    {
        return way.to_owned();
    }
    let shared = base.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.to_string_lossy().replace('\\', "/");
    }
    let up = base.components().skip(shared).map(|_| "..".into());
    let down = path.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
    let way = up.chain(down).collect::<Vec<_>>().join("/");
    if way.is_empty() { ".".to_owned() } else { way }
}

/// The system's words for an error, without its number.
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    let words = text.split(" (os error").next().unwrap_or_default();
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn paths_are_shown_from_the_working_folder() {
        let base = Path::new("/no/such/folder");
        let shown = |path: &str| relative(base, &absolute(base, Path::new(path)));
        assert_eq!(shown("./a//b/./c.js"), "a/b/c.js");
        assert_eq!(shown("../folder/a.js"), "a.js");
        assert_eq!(shown("/no/other/a.js"), "../../other/a.js");
        assert_eq!(shown("."), ".");
    }
}
