//! The server's state, and what each message does to it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use gen_lsp_types::{
    CodeActionParams, DidChangeTextDocumentParams, DidOpenTextDocumentParams,
    TextDocumentPositionParams, Uri,
};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::actions::{self, APPLY_COMMAND, Abilities, FIX_ALL, QUICK_FIX};
use super::document::{Checked, Document, Setup};
use super::{diagnostics, hover};
use crate::lint::{Cache, guarded};
use crate::report::text::plain;
use crate::workspace::{Options, SourceFile, Workspace};

const INCREMENTAL_SYNC: u8 = 2;
const ERROR_MESSAGE: u8 = 1;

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
    /// By URI, spelt as the client spells it.
    documents: BTreeMap<String, Document>,
    cache: Cache,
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
            documents: BTreeMap::new(),
            cache: Cache::default(),
            abilities: Abilities::default(),
            markdown_hover: true,
            complaints: Vec::new(),
            requests_sent: 0,
        })
    }

    pub fn send(&mut self, message: impl Into<Message>) {
        self.outbox.push(message.into());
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
        let (uri, abilities, markdown) = (uri_in(&params), self.abilities, self.markdown_hover);
        match (self.phase, method) {
            (Phase::Starting, "initialize") => Ok(self.initialize(&params)),
            (Phase::Starting, _) => refuse(ErrorCode::ServerNotInitialized, "not initialized"),
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "already shut down"),
            (_, "initialize") => refuse(ErrorCode::InvalidRequest, "already initialized"),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.documents.clear();
                Ok(Value::Null)
            }
            (_, "textDocument/hover") => {
                let TextDocumentPositionParams { position, .. } = parsed(params)?;
                Ok(json!(self.checked(&uri).and_then(|it| hover::at(it, position, markdown))))
            }
            (_, "textDocument/codeAction") => {
                let params: CodeActionParams = parsed(params)?;
                let offered = self.checked(&uri).map(|it| actions::offer(it, &params, abilities));
                Ok(json!(offered.unwrap_or_default()))
            }
            (_, "workspace/executeCommand") if params["command"] == APPLY_COMMAND => {
                self.requests_sent += 1;
                let (id, edit) =
                    (self.requests_sent.into(), json!({"edit": params["arguments"][0]}));
                self.send(Request::new(id, "workspace/applyEdit".to_owned(), edit));
                Ok(Value::Null)
            }
            _ => refuse(ErrorCode::MethodNotFound, &format!("cannot answer {method}")),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.phase = Phase::Serving;
        self.roots =
            folders_in(&params["workspaceFolders"]).chain(folder(&params["rootUri"])).collect();
        let client = &params["capabilities"];
        let (editing, hover) =
            (&client["textDocument"]["codeAction"], &client["textDocument"]["hover"]);
        self.abilities = Abilities {
            action_literals: editing["codeActionLiteralSupport"].is_object(),
            versioned_edits: client["workspace"]["workspaceEdit"]["documentChanges"] == true,
        };
        let formats = hover["contentFormat"].as_array();
        self.markdown_hover = formats.is_none_or(|formats| formats.contains(&json!("markdown")));
        json!({
            "capabilities": {
                "positionEncoding": "utf-16",
                "textDocumentSync": {"openClose": true, "change": INCREMENTAL_SYNC, "save": true},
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
        let handled = guarded(|| self.take_note(&method, params).map_err(|(_, message)| message));
        if let Err(cause) = handled.flatten() {
            self.tell_user("window/logMessage", &format!("{method}: {cause}"));
        }
    }

    fn take_note(&mut self, method: &str, params: Value) -> Result<(), Refusal> {
        let uri = uri_in(&params);
        match method {
            "textDocument/didOpen" => {
                let DidOpenTextDocumentParams { text_document } = parsed(params)?;
                self.documents.insert(uri, Document::new(text_document));
            }
            "textDocument/didChange" => {
                let params: DidChangeTextDocumentParams = parsed(params)?;
                if let Some(document) = self.documents.get_mut(&uri) {
                    document.change(params.text_document.version, params.content_changes);
                }
            }
            "textDocument/didClose" => {
                self.documents.remove(&uri);
                self.publish(json!({"uri": uri, "diagnostics": []}));
            }
            "workspace/didChangeWorkspaceFolders" => {
                let removed: Vec<_> = folders_in(&params["event"]["removed"]).collect();
                self.roots.retain(|root| !removed.contains(root));
                self.roots.extend(folders_in(&params["event"]["added"]));
                self.reload();
            }
            "workspace/didChangeWatchedFiles" | "workspace/didChangeConfiguration" => self.reload(),
            "textDocument/didSave" if self.workspace.is_stale() => self.reload(),
            _ => {}
        }
        Ok(())
    }

    pub fn has_work(&self) -> bool {
        self.documents.values().any(|document| !document.published)
    }

    /// Checks one changed document, and publishes the result unless it is outdated by then.
    pub fn work(&mut self, mut is_outdated: impl FnMut(&str) -> bool) {
        if self.workspace.is_stale() {
            self.reload();
        }
        let Some((uri, document)) = self.documents.iter_mut().find(|(_, it)| !it.published) else {
            return;
        };
        document.published = true;
        let (uri, version) = (uri.clone(), document.version);
        let found =
            guarded(|| self.checked(&uri).map(|it| diagnostics::all(&it)).unwrap_or_default());
        match found {
            Ok(_) if is_outdated(&uri) => {
                // Still owed, should the newer message turn out to be malformed.
                self.documents.entry(uri).and_modify(|document| document.published = false);
            }
            Ok(found) => {
                self.publish(json!({"uri": uri, "version": version, "diagnostics": found}))
            }
            Err(fault) => self.tell_user("window/logMessage", &fault),
        }
    }

    fn reload(&mut self) {
        match Workspace::new(self.options.clone()) {
            Ok(workspace) => self.workspace = workspace,
            Err(error) => return self.complain(&error),
        }
        self.complaints.clear();
        for document in self.documents.values_mut() {
            (document.setup, document.outcome) = (Setup::NotLookedUp, None);
            document.published = false;
        }
    }

    fn checked<'a>(&'a mut self, uri: &'a str) -> Option<Checked<'a>> {
        if matches!(self.documents.get(uri)?.setup, Setup::NotLookedUp) {
            let setup = self.source_file(uri).map_or(Setup::LeftOut, |file| {
                let settings = self.workspace.settings(&file);
                Setup::Checked(Box::new((file, settings)))
            });
            self.documents.get_mut(uri)?.setup = setup;
        }
        self.documents.get_mut(uri)?.checked(uri, &self.cache)
    }

    /// With a faulty configuration the defaults hold, so that findings do not vanish meanwhile.
    fn source_file(&mut self, uri: &str) -> Option<SourceFile> {
        let (document, workspace) = (self.documents.get(uri)?, &mut self.workspace);
        let language = document.language?;
        let home = self.roots.first().unwrap_or(&workspace.working_folder);
        let path = document.path.clone().unwrap_or_else(|| home.join("untitled"));
        let root = self.roots.iter().filter(|root| path.starts_with(root)).max();
        let configured =
            workspace.would_leave_out(&path, root.map(PathBuf::as_path)).and_then(|out| {
                (!out).then(|| workspace.file(path.clone(), language, true)).transpose()
            });
        configured.unwrap_or_else(|error| {
            self.complain(&error);
            Some(self.workspace.unconfigured_file(path, language))
        })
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

fn uri_in(params: &Value) -> String {
    params["textDocument"]["uri"].as_str().unwrap_or_default().to_owned()
}

fn folders_in(list: &Value) -> impl Iterator<Item = PathBuf> {
    list.as_array().into_iter().flatten().filter_map(|item| folder(&item["uri"]))
}

fn folder(uri: &Value) -> Option<PathBuf> {
    Uri::parse(uri.as_str()?).ok()?.to_file_path().ok()
}
