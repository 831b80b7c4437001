//! The server's state, and what each message does to it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;
use gen_lsp_types::{CodeActionParams, TextDocumentPositionParams};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use rexamine_extract::Imports;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::actions::{self, APPLY_COMMAND, Abilities, FIX_ALL, QUICK_FIX};
use super::document::{Checked, Document, Setup};
use super::sync::Documents;
use super::unopened::Unopened;
use super::watch::{self, Watched};
use super::{diagnostics, hover, uri};
use crate::lint::{Cache, guarded};
use crate::report::text::plain;
use crate::workspace::{Options, SourceFile, Workspace, gitignore};

const INCREMENTAL_SYNC: u8 = 2;
const ERROR_MESSAGE: u8 = 1;
/// How often an idle server looks for changes to its files, and at whether its client lives.
const IDLE_PERIOD: Duration = Duration::from_millis(500);
/// How long typing must pause before the other open documents are checked again.
const TYPING_PAUSE: Duration = Duration::from_millis(200);
/// A file that is not open may begin to use an open one's patterns, or be a manifest.
const PROJECT_FILES: &str =
    "**/*.{js,mjs,cjs,jsx,ts,mts,cts,tsx,py,pyw,rs,vue,svelte,astro,html,ipynb,json,toml}";

type Refusal = (ErrorCode, String);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Starting,
    Serving,
    ShutDown,
}

pub struct Server {
    pub phase: Phase,
    pub outbox: Vec<Message>,
    options: Options,
    workspace: Workspace,
    /// The folders that the editor has open.
    roots: Vec<PathBuf>,
    documents: Documents,
    unopened: Unopened,
    /// What decides the findings, beside the documents and the configuration.
    watched: Watched,
    last_edit: Instant,
    client_processes: Vec<u32>,
    client_watches_files: bool,
    cache: Cache,
    imports: Imports,
    abilities: Abilities,
    markdown_hover: bool,
    /// Faults in the configuration that the user has been told of.
    complaints: Vec<String>,
    requests_sent: i32,
}

impl Server {
    pub fn new(options: Options) -> Result<Self> {
        Ok(Server {
            phase: Phase::Starting,
            outbox: Vec::new(),
            workspace: Workspace::new(options.clone())?,
            options,
            roots: Vec::new(),
            documents: Documents::default(),
            unopened: Unopened::default(),
            watched: Watched::default(),
            last_edit: Instant::now(),
            client_processes: Vec::new(),
            client_watches_files: false,
            cache: Cache::default(),
            imports: Imports::default(),
            abilities: Abilities::default(),
            markdown_hover: true,
            complaints: Vec::new(),
            requests_sent: 0,
        })
    }

    pub fn send(&mut self, message: impl Into<Message>) {
        self.outbox.push(message.into());
    }

    /// One that cannot be seen now is in another container, or on another machine.
    pub fn watch_client(&mut self, process: Option<u32>) {
        self.client_processes.extend(process.filter(|process| watch::is_running(*process)));
    }

    pub fn has_lost_client(&self) -> bool {
        !self.client_processes.iter().copied().all(watch::is_running)
    }

    pub fn answer(&mut self, Request { id, method, params }: Request) {
        let result = guarded(|| self.result_of(&method, params));
        self.send(match result.unwrap_or_else(|fault| Err((ErrorCode::InternalError, fault))) {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    fn result_of(&mut self, method: &str, params: Value) -> Result<Value, Refusal> {
        let refuse = |code, message: &str| Err((code, message.to_owned()));
        let uri = params["textDocument"]["uri"].as_str().unwrap_or_default().to_owned();
        let key = self.documents.key_of(&uri).unwrap_or_default();
        let (abilities, markdown) = (self.abilities, self.markdown_hover);
        match (self.phase, method) {
            (Phase::Starting, "initialize") => Ok(self.initialize(&params)),
            (Phase::Starting, _) => refuse(ErrorCode::ServerNotInitialized, "not initialized"),
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "already shut down"),
            (_, "initialize") => refuse(ErrorCode::InvalidRequest, "already initialized"),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.documents.open.clear();
                Ok(Value::Null)
            }
            (_, "textDocument/hover") => {
                let TextDocumentPositionParams { position, .. } = parsed(params)?;
                Ok(json!(self.checked(&key).and_then(|it| hover::at(it, &uri, position, markdown))))
            }
            (_, "textDocument/codeAction") => {
                let params: CodeActionParams = parsed(params)?;
                let offered =
                    self.checked(&key).and_then(|it| actions::offer(it, &uri, &params, abilities));
                Ok(json!(offered.unwrap_or_default()))
            }
            (_, "workspace/executeCommand") if params["command"] == APPLY_COMMAND => {
                self.ask("workspace/applyEdit", json!({"edit": params["arguments"][0]}));
                Ok(Value::Null)
            }
            _ => refuse(ErrorCode::MethodNotFound, &format!("cannot answer {method}")),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.phase = Phase::Serving;
        self.watch_client(params["processId"].as_u64().and_then(|it| it.try_into().ok()));
        self.roots =
            paths_in(&params["workspaceFolders"]).chain(path_of(&params["rootUri"])).collect();
        let client = &params["capabilities"];
        let (editing, hover) =
            (&client["textDocument"]["codeAction"], &client["textDocument"]["hover"]);
        self.abilities = Abilities {
            action_literals: editing["codeActionLiteralSupport"].is_object(),
            versioned_edits: client["workspace"]["workspaceEdit"]["documentChanges"] == true,
        };
        self.client_watches_files =
            client["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true;
        self.reload();
        let formats = hover["contentFormat"].as_array();
        self.markdown_hover = formats.is_none_or(|formats| formats.contains(&json!("markdown")));
        json!({
            "capabilities": {
                "positionEncoding": "utf-16",
                "textDocumentSync": {"openClose": true, "change": INCREMENTAL_SYNC, "save": true},
                "notebookDocumentSync": {"notebookSelector": [{"cells": [{"language": "python"}]}]},
                "hoverProvider": true,
                "codeActionProvider": {"codeActionKinds": [QUICK_FIX, FIX_ALL]},
                "executeCommandProvider": {"commands": [APPLY_COMMAND]},
                "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
            },
            "serverInfo": {"name": "rexamine", "version": env!("CARGO_PKG_VERSION")},
        })
    }

    pub fn notify(&mut self, Notification { method, params }: Notification) {
        if self.phase != Phase::Serving {
            return;
        }
        let handled =
            guarded(|| self.take_note(&method, &params).map_err(|error| error.to_string()));
        if let Err(cause) = handled.flatten() {
            self.tell_user("window/logMessage", &format!("{method}: {cause}"));
        }
    }

    fn take_note(&mut self, method: &str, params: &Value) -> serde_json::Result<()> {
        if self.documents.follow(method, params)? {
            self.last_edit = Instant::now();
        }
        for uri in std::mem::take(&mut self.documents.closed) {
            self.publish(json!({"uri": uri, "diagnostics": []}));
        }
        match method {
            "textDocument/didOpen" | "textDocument/didClose" | "notebookDocument/didClose" => {
                self.publish_unopened()
            }
            "workspace/didChangeWorkspaceFolders" => {
                let removed: Vec<_> = paths_in(&params["event"]["removed"]).collect();
                self.roots.retain(|root| !removed.contains(root));
                self.roots.extend(paths_in(&params["event"]["added"]));
                self.reload();
            }
            "initialized" if self.client_watches_files => {
                let options = json!({"watchers": [{"globPattern": PROJECT_FILES}]});
                let method = "workspace/didChangeWatchedFiles";
                let watch = json!({"id": method, "method": method, "registerOptions": options});
                self.ask("client/registerCapability", json!({"registrations": [watch]}));
            }
            "workspace/didChangeWatchedFiles" => {
                // An install or a build changes thousands that do not matter.
                let mut changed = paths_in(&params["changes"]);
                if changed.any(|it| !self.leaves_out(&it).unwrap_or(false)) {
                    self.look_again();
                }
            }
            "workspace/didChangeConfiguration" => self.reload(),
            "textDocument/didSave" if self.workspace.is_stale() => self.reload(),
            _ => {}
        }
        Ok(())
    }

    /// How long to wait for a message before there is work to do.
    pub fn patience(&self) -> Duration {
        let wait = |document: &Document| match (document.is_due, document.is_edited()) {
            (true, true) => Duration::ZERO,
            (true, false) => TYPING_PAUSE.saturating_sub(self.last_edit.elapsed()),
            (false, _) => IDLE_PERIOD,
        };
        self.documents.open.values().map(wait).min().unwrap_or(IDLE_PERIOD)
    }

    /// Checks one document that is due, and publishes what has changed unless that is outdated by then.
    pub fn work(&mut self, mut is_outdated: impl FnMut(&str) -> bool) {
        if self.workspace.is_stale() {
            self.reload();
        } else if self.watched.has_changed() {
            self.look_again();
        }
        // What is being typed in comes before what only depends on it.
        let due = self.documents.open.iter_mut().filter(|(_, document)| document.is_due);
        let due = due.min_by_key(|(_, it)| !it.is_edited());
        let Some((key, document)) = due else { return };
        document.is_due = false;
        let key = key.clone();
        let found = guarded(|| {
            let Some(document) = self.checked(&key) else { return Vec::new() };
            let views = document.views.iter();
            views.map(|it| (it.buffer.uri.clone(), diagnostics::all(&document, it))).collect()
        });
        let mut found = match found {
            Ok(found) => found,
            Err(fault) => return self.tell_user("window/logMessage", &fault),
        };
        let Some(document) = self.documents.open.get_mut(&key) else { return };
        self.watched.add(document.related_files());
        // Still owed, should the newer message turn out to be malformed.
        document.is_due = is_outdated(&key);
        let mut news = Vec::new();
        for buffer in document.buffers.iter_mut().filter(|_| !document.is_due) {
            let own = found.iter().position(|(uri, _)| *uri == buffer.uri);
            let own = own.map(|index| found.swap_remove(index).1).unwrap_or_default();
            if buffer.published.as_ref() != Some(&own) {
                news.push(
                    json!({"uri": buffer.uri, "version": buffer.version, "diagnostics": own}),
                );
                buffer.published = Some(own);
            }
        }
        news.into_iter().for_each(|params| self.publish(params));
        self.publish_unopened();
    }

    fn publish_unopened(&mut self) {
        for params in self.unopened.changes(&mut self.documents, &self.cache) {
            self.publish(params);
        }
    }

    fn reload(&mut self) {
        match Workspace::new(self.options.clone()) {
            Ok(workspace) => self.workspace = workspace,
            Err(error) => return self.complain(&error),
        }
        // Where no manifest marks a project, it is what a scan from the editor's folder would see.
        if let Some(root) = self.roots.first() {
            self.workspace.working_folder.clone_from(root);
        }
        self.complaints.clear();
        self.look_again();
    }

    fn look_again(&mut self) {
        self.watched = Watched::default();
        for document in self.documents.open.values_mut() {
            document.setup = Setup::NotLookedUp;
            document.outdate();
        }
    }

    fn checked(&mut self, key: &str) -> Option<Checked<'_>> {
        if matches!(self.documents.open.get(key)?.setup, Setup::NotLookedUp) {
            let setup = self.source_file(key).map_or(Setup::LeftOut, |file| {
                let settings = self.workspace.settings(&file);
                Setup::Checked(Box::new((file, settings)))
            });
            self.documents.open.get_mut(key)?.setup = setup;
        }
        let unsaved = self.documents.open.values().filter_map(|it| it.unsaved()).collect();
        self.documents.open.get_mut(key)?.checked(
            &self.cache,
            &mut self.imports,
            &self.workspace,
            unsaved,
        )
    }

    /// With a faulty configuration the defaults hold, so that findings do not vanish meanwhile.
    fn source_file(&mut self, key: &str) -> Option<SourceFile> {
        let document = self.documents.open.get(key)?;
        let language = document.language?;
        let untitled = || self.workspace.working_folder.join("untitled");
        let path = document.path.clone().unwrap_or_else(untitled);
        self.watched.add(gitignore::deciding_files(&path));
        let configured = self.leaves_out(&path).and_then(|is_out| {
            (!is_out).then(|| self.workspace.file(path.clone(), language, true)).transpose()
        });
        configured.unwrap_or_else(|error| {
            self.complain(&error);
            Some(self.workspace.unconfigured_file(path, language))
        })
    }

    fn leaves_out(&mut self, path: &Path) -> Result<bool> {
        let root = self.roots.iter().filter(|root| path.starts_with(root)).max();
        self.workspace.would_leave_out(path, root.map(PathBuf::as_path))
    }

    fn ask(&mut self, method: &str, params: Value) {
        self.requests_sent += 1;
        self.send(Request::new(self.requests_sent.into(), method.to_owned(), params));
    }

    fn complain(&mut self, error: &anyhow::Error) {
        let complaint = format!("{error:#}");
        if !self.complaints.contains(&complaint) {
            self.tell_user("window/showMessage", &complaint);
            self.complaints.push(complaint);
        }
    }

    fn tell_user(&mut self, method: &str, message: &str) {
        let params =
            json!({"type": ERROR_MESSAGE, "message": format!("rexamine: {}", plain(message))});
        self.send(Notification { method: method.to_owned(), params });
    }

    fn publish(&mut self, params: Value) {
        self.send(Notification { method: "textDocument/publishDiagnostics".to_owned(), params });
    }
}

fn parsed<T: DeserializeOwned>(params: Value) -> Result<T, Refusal> {
    serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

fn paths_in(list: &Value) -> impl Iterator<Item = PathBuf> {
    list.as_array().into_iter().flatten().filter_map(|item| path_of(&item["uri"]))
}

fn path_of(uri: &Value) -> Option<PathBuf> {
    uri::path(uri.as_str()?)
}
