//! What is left out unless it is asked for: ignored, vendored and minified files.

use std::path::Path;

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};

/// A line longer than this was not written by hand.
const LONG_LINE: usize = 1000;
/// Minified code has a `;` or `{` at least this often; a long string or pattern has not.
const BYTES_A_STATEMENT: usize = 200;

/// The ignore files of the folders that lead to a path, outermost first.
#[derive(Default)]
pub struct IgnoreFiles(Vec<Layer>);

struct Layer {
    rules: Option<Gitignore>,
    is_repository: bool,
}

impl IgnoreFiles {
    /// Those above `root`: up to the repository's top or, outside one, the working folder.
    /// None apply if they ignore `root` itself, for then it was named in spite of them.
    pub fn above(root: &Path, working_folder: &Path) -> Self {
        let top = root.ancestors().find(|folder| folder.join(".git").exists());
        let top = top.unwrap_or(working_folder);
        let way: Vec<_> = root.ancestors().take_while(|folder| folder.starts_with(top)).collect();
        let mut files = IgnoreFiles::default();
        for pair in way.windows(2).rev() {
            files.enter(pair[1]);
            if files.ignores(pair[0], true) {
                files.0.clear();
            }
        }
        files
    }

    pub fn depth(&self) -> usize {
        self.0.len()
    }

    pub fn leave_to(&mut self, depth: usize) {
        self.0.truncate(depth);
    }

    pub fn enter(&mut self, folder: &Path) {
        let is_repository = folder.join(".git").exists();
        let names = [".git/info/exclude", ".gitignore"];
        let paths = names[usize::from(!is_repository)..].iter().map(|name| folder.join(name));
        let mut builder = None;
        for bytes in paths.filter(|path| path.is_file()).flat_map(std::fs::read) {
            let builder = builder.get_or_insert_with(|| GitignoreBuilder::new(folder));
            for line in String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').lines() {
                // As in git, a malformed line matches nothing.
                let _ = builder.add_line(None, line);
            }
        }
        self.0.push(Layer { rules: builder.and_then(|it| it.build().ok()), is_repository });
    }

    pub fn ignores(&self, path: &Path, is_folder: bool) -> bool {
        for layer in self.0.iter().rev() {
            match layer.rules.as_ref().map(|rules| rules.matched(path, is_folder)) {
                Some(Match::Ignore(_)) => return true,
                Some(Match::Whitelist(_)) => return false,
                _ if layer.is_repository => return false,
                _ => {}
            }
        }
        false
    }
}

pub fn is_version_control(folder: &Path) -> bool {
    matches!(name_of(folder), ".git" | ".hg" | ".svn" | ".jj")
}

/// Whether a folder holds installed packages or build output.
pub fn is_vendored(folder: &Path) -> bool {
    match name_of(folder) {
        "node_modules" | "bower_components" | "site-packages" | "__pypackages__" | ".venv" => true,
        // These are also ordinary names for a module.
        "target" | "venv" => {
            let module_files = ["mod.rs", "__init__.py"].map(|name| folder.join(name));
            let is_module = module_files.iter().any(|file| file.exists())
                || folder.with_extension("rs").exists()
                || folder.parent().is_some_and(|parent| name_of(parent) == "src");
            !is_module || is_environment(folder)
        }
        _ => is_environment(folder),
    }
}

fn is_environment(folder: &Path) -> bool {
    folder.join("pyvenv.cfg").exists() || folder.join("conda-meta").exists()
}

pub fn has_minified_name(file: &Path) -> bool {
    let name = name_of(file).to_ascii_lowercase();
    let Some((stem, "js" | "mjs" | "cjs")) = name.rsplit_once('.') else { return false };
    stem.ends_with(".min") || stem.ends_with("-min")
}

/// Whether most of a script stands on very long lines of code.
pub fn looks_minified(bytes: &[u8]) -> bool {
    let mut start = 0;
    let mut packed = 0;
    for end in memchr::memchr2_iter(b'\n', b'\r', bytes).chain([bytes.len()]) {
        let line = &bytes[start..end];
        let statements = || line.iter().filter(|byte| matches!(byte, b';' | b'{')).count();
        let says = |word: &str| memchr::memmem::find(line, word.as_bytes()).is_some();
        if line.len() > LONG_LINE
            && statements() >= line.len() / BYTES_A_STATEMENT
            && ["function", "=>", "var ", "return"].into_iter().any(says)
        {
            packed += line.len();
        }
        start = end + 1;
    }
    packed > bytes.len() / 2
}

fn name_of(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}
