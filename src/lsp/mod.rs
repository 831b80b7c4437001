//! The language server.

mod actions;
mod buffer;
mod diagnostics;
mod document;
mod hover;
mod server;
mod sync;
mod transport;
mod unopened;
mod uri;
mod view;
mod watch;

use std::collections::VecDeque;
use std::io;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use anyhow::Result;
use lsp_server::{ErrorCode, Message, RequestId, Response};

use self::server::{Phase, Server};
use crate::workspace::Options;

/// Serves standard input and output. Gives whether the client shut it down before leaving.
pub fn serve(options: Options, client_process: Option<u32>) -> Result<bool> {
    let mut server = Server::new(options)?;
    server.watch_client(client_process);
    let mut inbox = Inbox { incoming: transport::listen()?, waiting: VecDeque::new() };
    loop {
        // Whatever has arrived comes first, so a burst of edits is checked once, at its end.
        match inbox.next(server.patience()) {
            Ok(Message::Notification(it)) if it.method == "exit" => break,
            Ok(Message::Notification(notification)) => server.notify(notification),
            Ok(Message::Request(request)) if inbox.has_cancelled(&request.id) => {
                let code = ErrorCode::RequestCanceled as i32;
                server.send(Response::new_err(request.id, code, "cancelled".to_owned()));
            }
            Ok(Message::Request(request)) => server.answer(request),
            Ok(Message::Response(_)) => {}
            Err(RecvTimeoutError::Timeout) if server.has_lost_client() => break,
            Err(RecvTimeoutError::Timeout) => server.work(|uri| inbox.has_outdated(uri)),
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if server.outbox.drain(..).any(|message| message.write(&mut io::stdout().lock()).is_err()) {
            break;
        }
    }
    Ok(server.phase == Phase::ShutDown)
}

/// The messages that are still to be handled.
struct Inbox {
    incoming: Receiver<Message>,
    waiting: VecDeque<Message>,
}

impl Inbox {
    fn next(&mut self, patience: Duration) -> Result<Message, RecvTimeoutError> {
        self.waiting.pop_front().map_or_else(|| self.incoming.recv_timeout(patience), Ok)
    }

    fn has_cancelled(&mut self, id: &RequestId) -> bool {
        let id = serde_json::json!(id);
        self.holds(&["$/cancelRequest"], |params| params["id"] == id)
    }

    fn has_outdated(&mut self, uri: &str) -> bool {
        let methods =
            ["textDocument/didChange", "textDocument/didClose", "notebookDocument/didChange"];
        let documents = ["textDocument", "notebookDocument"];
        self.holds(&methods, |params| documents.iter().any(|it| params[it]["uri"] == uri))
    }

    fn holds(&mut self, methods: &[&str], fits: impl Fn(&serde_json::Value) -> bool) -> bool {
        self.waiting.extend(self.incoming.try_iter());
        self.waiting.iter().any(|message| match message {
            Message::Notification(it) => methods.contains(&it.method.as_str()) && fits(&it.params),
            _ => false,
        })
    }
}

#[cfg(test)]
mod tests {
    use lsp_server::Notification;
    use serde_json::json;

    use super::*;

    #[test]
    fn looks_ahead_for_what_makes_work_pointless() {
        let (sender, incoming) = std::sync::mpsc::channel();
        let mut inbox = Inbox { incoming, waiting: VecDeque::new() };
        let change = ("textDocument/didChange", json!({"textDocument": {"uri": "a"}}));
        for (method, params) in [change, ("$/cancelRequest", json!({"id": 7}))] {
            sender.send(Notification::new(method.to_owned(), params).into()).unwrap();
        }
        assert!(inbox.has_cancelled(&7.into()) && !inbox.has_cancelled(&8.into()));
        assert!(inbox.has_outdated("a") && !inbox.has_outdated("b"));
        assert_eq!(std::iter::from_fn(|| inbox.next(Duration::ZERO).ok()).count(), 2);
    }
}
