//! Values that are written the same way in a flag and in the configuration.

use crate::lint::rule_named;
use crate::rules::Rule;

/// One rule, or every rule for `all`.
pub fn rules_named(name: &str) -> Result<Vec<Rule>, String> {
    match name.trim() {
        "all" => Ok(Rule::ALL.to_vec()),
        name => rule_named(name).map(|rule| vec![rule]),
    }
}

pub fn python_version(text: &str) -> Result<(u8, u8), String> {
    let version = major_and_minor(text).filter(|(major, _)| (2..=3).contains(major));
    version.ok_or_else(|| format!("`{text}` is not a Python version such as \"3.9\""))
}

fn major_and_minor(text: &str) -> Option<(u8, u8)> {
    let mut parts = text.trim().split('.');
    let major = parts.next()?.parse().ok()?;
    let minor = match parts.next() {
        None | Some("*") => 0,
        // A pre-release, such as 3.13rc1, has that version's syntax.
        Some(minor) => minor.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?,
    };
    Some((major, minor))
}

/// The oldest version that a specifier such as `>=3.8,<4` or Poetry's `^3.8 || ~2.7` allows.
pub fn oldest_python(specifier: &str) -> Option<(u8, u8)> {
    let floor = |clauses: &str| {
        let lower = clauses.split(',').map(str::trim).filter(|it| !it.starts_with(['<', '!']));
        lower.filter_map(|it| major_and_minor(it.trim_start_matches(['>', '=', '~', '^']))).max()
    };
    specifier.split("||").filter_map(floor).min()
}

/// The year of an edition given as `2018`, `es2018`, `es5` or `6`.
pub fn ecmascript_edition(text: &str) -> Result<u16, String> {
    match text.to_ascii_lowercase().trim_start_matches("es").parse() {
        Ok(5) => Ok(2009),
        Ok(edition @ 6..=30) => Ok(2009 + edition),
        Ok(year @ (2009 | 2015..=2099)) => Ok(year),
        _ => Err(format!("`{text}` is not an ECMAScript edition such as 5 or 2018")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_floor_of_a_specifier() {
        assert_eq!(oldest_python(">=3.8"), Some((3, 8)));
        assert_eq!(oldest_python("<4, >= 3.10.2, !=3.12.*"), Some((3, 10)));
        assert_eq!(oldest_python("~=3.11"), Some((3, 11)));
        assert_eq!(oldest_python("==3.*"), Some((3, 0)));
        assert_eq!(oldest_python(">3.13rc1"), Some((3, 13)));
        assert_eq!(oldest_python("^3.9 || ~2.7"), Some((2, 7)));
        assert_eq!(oldest_python("<4"), None);
    }

    #[test]
    fn reads_editions_by_number_or_year() {
        let years = ["ES5", "6", "es2018", "2024"].map(|text| ecmascript_edition(text).unwrap());
        assert_eq!(years, [2009, 2015, 2018, 2024]);
        assert!(ecmascript_edition("2012").is_err());
    }
}
