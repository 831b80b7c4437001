//! What a file offers to others, and whether the text of another shows that it may take that.

use std::path::{Path, PathBuf};

use super::mentions::{
    has_folder_import, has_star, has_star_of, may_take_whole, mentions, names_module,
};
use super::stakes::Stake;
use crate::eval::module_stem;
use crate::ir::{Family, Name};
use crate::lower::family;
use crate::{File, Language};

/// A file, and the names by which others could reach something of interest in it.
pub struct Offer {
    pub path: PathBuf,
    /// Where an import may seem to lead that leads to it: `path`, and its aliases.
    pub known_as: Vec<PathBuf>,
    pub names: Vec<Name>,
    pub stake: Stake,
    /// They are a page's globals, and need no import.
    pub is_global: bool,
    /// It only hands on what it took from another file.
    pub is_relayed: bool,
}

pub fn family_of(path: &Path) -> Option<Family> {
    Language::from_path(path).map(family)
}

impl Offer {
    /// The folder whose files can import it without naming it, as `.` or `..`.
    pub fn implied_in(&self) -> Option<&Path> {
        // A Rust library's tests and examples lie beside `src`, and import it by the package's name.
        if self.path.ends_with("src/lib.rs") {
            return self.path.ancestors().nth(2);
        }
        let is_entry = |path: &&PathBuf| {
            let stem = path.file_stem().and_then(|it| it.to_str());
            matches!(stem, Some("index" | "__init__" | "mod" | "lib" | "main"))
        };
        self.known_as.iter().filter(is_entry).rfind(|it| it.is_absolute())?.parent()
    }

    pub fn is_implied_in(&self, file: &File) -> bool {
        let may_imply =
            || family(file.language) != Family::JavaScript || has_folder_import(&file.text);
        self.is_global
            || self.implied_in().is_some_and(|it| file.path.starts_with(it)) && may_imply()
    }

    pub fn is_named_in(&self, file: &File) -> bool {
        let family = family(file.language);
        let is_named = |path: &PathBuf| names_module(&file.text, path, family);
        family_of(&self.path) == Some(family)
            && (self.is_implied_in(file) || self.known_as.iter().any(is_named))
    }

    pub fn stems(&self) -> impl Iterator<Item = &str> {
        self.known_as.iter().map(|it| module_stem(it))
    }

    pub fn may_be_taken_whole(&self, file: &File) -> bool {
        let family = family(file.language);
        let is_named = || self.stems().any(|it| may_take_whole(&file.text, it, family));
        match family {
            Family::JavaScript => !self.is_global && self.is_implied_in(file) || is_named(),
            // Where Python's module is read as a table, that has only its own names.
            _ => !self.is_relayed && is_named(),
        }
    }

    pub fn is_spelled_in(&self, file: &File) -> bool {
        self.names.iter().any(|name| name == "default" || mentions(&file.text, name))
    }

    pub fn is_starred_by(&self, file: &File) -> bool {
        let is_bare = || self.is_implied_in(file) && has_star(&file.text);
        !self.is_global && (self.stems().any(|it| has_star_of(&file.text, it)) || is_bare())
    }

    /// What a taker calls them. A default export goes by whatever name its import gives it.
    pub fn words(&self) -> impl Iterator<Item = Name> {
        let has_default = self.names.iter().any(|it| it == "default");
        let stems = self.stems().filter(move |_| has_default).map(Name::new);
        self.names.iter().filter(|it| *it != "default").cloned().chain(stems)
    }
}
