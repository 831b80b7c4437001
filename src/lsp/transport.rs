//! Reads the client's messages. Unlike `lsp_server`'s own reader, it outlives a malformed one.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

/// The channel closes with standard input.
pub fn listen() -> io::Result<Receiver<Message>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || -> io::Result<()> {
        let mut input = io::stdin().lock();
        while let Some(body) = read_body(&mut input)? {
            match parse(&body) {
                Ok(message) => sender.send(message).map_err(io::Error::other)?,
                Err(refusal) => {
                    let refusal = refusal.to_string();
                    let mut out = io::stdout().lock();
                    write!(out, "Content-Length: {}\r\n\r\n{refusal}", refusal.len())?;
                    out.flush()?;
                }
            }
        }
        Ok(())
    })?;
    Ok(receiver)
}

fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let (mut line, mut length) = (Vec::new(), None);
    while input.read_until(b'\n', &mut line)? > 0 {
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        line.clear();
        if let Some((_, value)) = header.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        } else if let Some(length) = length.filter(|_| header.trim().is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body)?;
            return Ok(Some(body));
        }
    }
    Ok(None)
}

/// The error is the response to send.
fn parse(body: &[u8]) -> Result<Message, Value> {
    let refusal = |id: &Value, code: ErrorCode, error: serde_json::Error| {
        let error = json!({"code": code as i32, "message": error.to_string()});
        json!({"jsonrpc": "2.0", "id": id, "error": error})
    };
    let text = String::from_utf8_lossy(body);
    let value: Value = serde_json::from_str(&text)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)))
        .map_err(|error| refusal(&Value::Null, ErrorCode::ParseError, error))?;
    let id = value["id"].clone();
    serde_json::from_value(value).map_err(|error| refusal(&id, ErrorCode::InvalidRequest, error))
}

/// An editor's buffer may hold half of a pair. U+FFFD takes as many UTF-16 columns.
fn without_lone_surrogates(json: &str) -> String {
    let escapes = regex::Regex::new(
        r"(?i-u)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}|\\\\|(?<lone>\\ud[89a-f][0-9a-f]{2})",
    );
    let replace = |found: &regex::Captures<'_>| match found.name("lone") {
        Some(_) => "\u{fffd}".to_owned(),
        None => found[0].to_owned(),
    };
    escapes.expect("the pattern is valid").replace_all(json, replace).into_owned()
}
