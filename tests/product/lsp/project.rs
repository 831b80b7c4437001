//! Findings that depend on other files.

use serde_json::json;

use super::client::Client;
use super::codes;
use crate::support::Project;

const SLOW: &[&str] = &["exponential-backtracking"];
const PART: &str = "export const WORD = '(?:a+)+';\n";
const USER: &str = "import { WORD } from './part.js';\nnew RegExp(`^${WORD}$`).test(s);\n";

fn project() -> Project {
    Project::new().with("package.json", "{}").with("part.js", PART).with("user.js", USER)
}

#[test]
fn a_file_has_the_findings_of_a_scan_with_labels_in_the_others() {
    let mut client = Client::new(project());
    assert_eq!(client.project.findings(&[]), ["part.js:1 exponential-backtracking"]);
    let found = client.open("part.js", PART);
    assert_eq!(codes(&found), SLOW);
    let related = found[0]["relatedInformation"].as_array().unwrap();
    let there = related.iter().find(|it| it["location"]["uri"] == client.uri("user.js")).unwrap();
    assert_eq!(there["location"]["range"]["start"]["line"], 1);
}

#[test]
fn unsaved_text_counts_until_it_is_closed() {
    let mut client = Client::new(project());
    let (part, user) = (client.uri("part.js"), client.uri("user.js"));
    assert_eq!(codes(&client.open("part.js", PART)), SLOW);
    client.open("user.js", &USER.replace("}$`", "}`"));
    client.await_codes(&part, &[]);
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": user}}));
    client.await_codes(&part, SLOW);
}

#[test]
fn a_file_that_is_not_open_has_its_findings_while_a_user_of_it_is() {
    let mut client = Client::new(project());
    let (part, user) = (client.uri("part.js"), client.uri("user.js"));
    let close = |uri| json!({"textDocument": {"uri": uri}});
    assert_eq!(client.open("user.js", USER), json!([]));
    assert_eq!(codes(&client.published_for(&part)), SLOW);

    client.open("part.js", "export const WORD = 'a';");
    client.notify("textDocument/didClose", close(&part));
    client.await_codes(&part, SLOW);
    client.notify("textDocument/didClose", close(&user));
    client.await_codes(&part, &[]);
}

#[test]
fn an_older_version_stands_for_nothing() {
    let mut client = Client::new(project());
    client.open_uri(&client.uri("user.js").replacen("file://", "git:", 1), "", "");
    assert_eq!(codes(&client.open("part.js", PART)), SLOW);
}

#[test]
fn a_change_on_disk_is_noticed() {
    let mut client = Client::new(project());
    let part = client.uri("part.js");
    assert_eq!(codes(&client.open("part.js", PART)), SLOW);
    client.project.write("user.js", "");
    client.await_codes(&part, &[]);

    client.project.write("new.js", USER);
    let changes = json!([{"uri": client.uri("new.js"), "type": 1}]);
    client.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}));
    client.await_codes(&part, SLOW);
}
