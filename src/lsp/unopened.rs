//! The diagnostics of files that are not open, but write some text of an open one's patterns.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::buffer::Buffer;
use super::document::{Checked, Writer};
use super::sync::Documents;
use super::view::View;
use super::{diagnostics, uri};
use crate::lint::Cache;

#[derive(Default)]
pub struct Unopened {
    /// By URI.
    published: BTreeMap<String, Vec<Value>>,
}

impl Unopened {
    /// The parameters to publish for each file whose diagnostics are not those that the client has.
    pub fn changes(&mut self, documents: &mut Documents, cache: &Cache) -> Vec<Value> {
        let open: Vec<_> = documents.open.values().filter_map(|it| it.path.clone()).collect();
        let mut current = BTreeMap::<_, Vec<Value>>::new();
        for (key, document) in &mut documents.open {
            for writer in document.writers.iter_mut().filter(|it| !open.contains(&it.file.path)) {
                let Some(uri) = uri::beside(key, &writer.file.path) else { continue };
                let all = current.entry(uri.clone()).or_default();
                for found in diagnostics_of(writer, uri, cache) {
                    if all
                        .iter()
                        .all(|it| it["range"] != found["range"] || it["code"] != found["code"])
                    {
                        all.push(found);
                    }
                }
            }
        }
        // One that has been opened is about to get its own.
        let is_gone =
            |uri: &&String| !current.contains_key(*uri) && documents.key_of(uri).is_none();
        let gone = self.published.keys().filter(is_gone);
        let changed = current.iter().filter(|(uri, all)| self.published.get(*uri) != Some(all));
        let changes = (gone.map(|uri| json!({"uri": uri, "diagnostics": []})))
            .chain(changed.map(|(uri, all)| json!({"uri": uri, "diagnostics": all})))
            .collect();
        self.published = current;
        changes
    }
}

fn diagnostics_of(writer: &mut Writer, uri: String, cache: &Cache) -> Vec<Value> {
    let Writer { file, settings, outcome } = writer;
    let buffer = Buffer { uri, text: file.text.clone(), ..Buffer::default() };
    let (source, views) = (&file.text, vec![View::new(&buffer, None)]);
    let checked = Checked { source, views, language: file.language, settings, outcome, cache };
    let findings = checked.outcome.findings.iter();
    findings.filter_map(|it| diagnostics::of(&checked, &checked.views[0], it)).collect()
}
