//! JavaScript's modules: relative paths, index files, and the aliases of `tsconfig.json` and `package.json`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;

use super::joined;
use crate::Language;
use crate::project::{Project, locked, manifest};

const EXTENSIONS: &[&str] = &["ts", "tsx", "js", "jsx", "mjs", "cjs", "mts", "cts"];
/// How many configurations one may extend in all.
const MAX_CONFIGURATIONS: usize = 16;
/// What bundlers and frameworks commonly set up outside any file that is read here.
const CUSTOMARY: &[(&str, &str)] = &[
    ("@/*", "src/*"),
    ("@/*", "*"),
    ("~/*", "src/*"),
    ("~/*", "app/*"),
    ("~/*", "*"),
    ("~~/*", "*"),
    ("$lib/*", "src/lib/*"),
    ("$lib", "src/lib"),
];

/// Each shape of specifier, with a folder and the path in it that the shape leads to. Both may hold one `*`.
#[derive(Default)]
pub struct Aliases(Vec<(String, PathBuf, String)>);

impl Project {
    pub(super) fn find_script(&self, folder: &Path, specifier: &str) -> Option<PathBuf> {
        if specifier.starts_with('.') {
            return self.script_at(&joined(folder, specifier));
        }
        self.aliases_in(folder).0.iter().find_map(|(shape, base, target)| {
            let rest = match shape.split_once('*') {
                Some((before, after)) => specifier.strip_prefix(before)?.strip_suffix(after)?,
                None => (shape == specifier).then_some("")?,
            };
            self.script_at(&joined(base, &target.replacen('*', rest, 1)))
        })
    }

    /// The folders whose `main` is the script at `path`, and the aliases that stand for it alone.
    pub(in crate::project) fn other_names(&self, path: &Path) -> Vec<PathBuf> {
        let folders = path.ancestors().skip(1).take_while(|it| it.starts_with(&self.root));
        let leads_here = |to: &Path| self.script_at(to).is_some_and(|it| it == path);
        let mains = folders.filter(|it| self.files.is_file(&it.join("package.json")));
        let aliases = self.aliases_in(path.parent().unwrap_or(path));
        let aliases = aliases.0.iter().filter(|(shape, base, target)| {
            !shape.contains('*') && leads_here(&joined(base, target))
        });
        let mains = mains.filter(|it| leads_here(it)).map(|it| it.join("index.js"));
        mains.chain(aliases.map(|it| format!("{}.js", it.0).into())).collect()
    }

    fn script_at(&self, path: &Path) -> Option<PathBuf> {
        let is_script = |it: &PathBuf| {
            Language::from_path(it).is_some_and(|it| !it.is_data()) && self.files.is_file(it)
        };
        let extension = path.extension().and_then(|it| it.to_str()).unwrap_or_default();
        // TypeScript names a file by what it is compiled to.
        let sources: &[&str] = match extension {
            "js" | "jsx" => &["ts", "tsx"],
            "mjs" => &["mts"],
            "cjs" => &["cts"],
            _ => &[],
        };
        let completed =
            |path: PathBuf| EXTENSIONS.iter().map(move |it| path.with_added_extension(it));
        let mut files = [path.to_owned()]
            .into_iter()
            .chain(sources.iter().map(|it| path.with_extension(it)))
            .chain(completed(path.to_owned()));
        files.find(is_script).or_else(|| {
            self.files.is_folder(path).then_some(())?;
            let main = manifest::package(path, &*self.files)
                .and_then(|it| Some(joined(path, it.get("main")?.as_str()?)));
            main.iter()
                .cloned()
                .chain(main.iter().cloned().chain([path.join("index")]).flat_map(completed))
                .find(is_script)
        })
    }

    fn aliases_in(&self, folder: &Path) -> Arc<Aliases> {
        if let Some(known) = locked(&self.aliases).get(folder) {
            return known.clone();
        }
        let own = ["tsconfig.json", "jsconfig.json"]
            .iter()
            .map(|it| folder.join(it))
            .find(|it| self.files.is_file(it));
        let aliases = match (own, folder.parent().filter(|it| it.starts_with(&self.root))) {
            (None, Some(parent)) => self.aliases_in(parent),
            (own, _) => Arc::new(self.read_aliases(own)),
        };
        locked(&self.aliases).insert(folder.to_owned(), aliases.clone());
        aliases
    }

    fn read_aliases(&self, configuration: Option<PathBuf>) -> Aliases {
        let (mut pending, mut base_url, mut paths) = (Vec::from_iter(configuration), None, None);
        for next in 0..MAX_CONFIGURATIONS {
            let Some(path) = pending.get(next).cloned() else { break };
            let (Some(folder), Some(json)) =
                (path.parent(), self.files.manifest(&path).as_deref().and_then(manifest::json))
            else {
                continue;
            };
            let options = &json["compilerOptions"];
            base_url = base_url.or(options["baseUrl"].as_str().map(|it| joined(folder, it)));
            paths =
                paths.or(options["paths"].as_object().map(|it| (folder.to_owned(), it.clone())));
            let references = json["references"]
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(|it| it["path"].as_str());
            let others = strings(&json["extends"])
                .into_iter()
                .chain(references)
                .filter(|it| it.starts_with('.'));
            pending.extend(others.map(|it| {
                if it.ends_with(".json") {
                    joined(folder, it)
                } else {
                    joined(folder, it).with_added_extension("json")
                }
            }));
        }
        let mut aliases = Vec::new();
        if let Some((folder, paths)) = &paths {
            let base = base_url.as_ref().unwrap_or(folder);
            aliases.extend(paths.iter().flat_map(|(shape, targets)| {
                strings(targets).into_iter().map(|it| (shape.clone(), base.clone(), it.to_owned()))
            }));
        }
        let package = manifest::package(&self.root, &*self.files).unwrap_or_default();
        let listed = |key: &str| package[key].as_object().into_iter().flatten();
        // A package may import what it exports, under its own name.
        let own = listed("exports").filter_map(|(path, targets)| {
            Some((format!("{}{}", package["name"].as_str()?, path.strip_prefix('.')?), targets))
        });
        for (shape, targets) in listed("imports").map(|(shape, it)| (shape.clone(), it)).chain(own)
        {
            aliases.extend(
                strings(targets)
                    .into_iter()
                    .map(|it| (shape.clone(), self.root.clone(), it.to_owned())),
            );
        }
        // The longest fixed beginning wins.
        aliases.sort_by_key(|(shape, ..)| std::cmp::Reverse(shape.find('*').unwrap_or(usize::MAX)));
        aliases.extend(base_url.map(|base| ("*".to_owned(), base, "*".to_owned())));
        aliases.extend(
            CUSTOMARY
                .iter()
                .map(|&(shape, target)| (shape.to_owned(), self.root.clone(), target.to_owned())),
        );
        Aliases(aliases)
    }
}

/// The strings that a value is or holds.
fn strings(value: &Value) -> Vec<&str> {
    match value {
        Value::String(text) => vec![text],
        Value::Array(items) => items.iter().filter_map(Value::as_str).collect(),
        Value::Object(conditions) => conditions.values().filter_map(Value::as_str).collect(),
        _ => Vec::new(),
    }
}
