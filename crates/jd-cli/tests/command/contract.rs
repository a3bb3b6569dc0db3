//! The flags and JSON keys of the first release keep working. Lines may be added to the two lists, and never changed.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::{run, run_in};

#[test]
fn every_released_flag_is_still_there() {
    for line in include_str!("../released/flags.txt").lines() {
        let (command, flags) = line.split_once(':').unwrap();
        let help = run(&format!("{command} --help"));
        let words: Vec<&str> =
            help.stdout.split(|letter: char| !letter.is_alphanumeric() && letter != '-').collect();
        for flag in flags.split_whitespace() {
            assert!(words.contains(&flag), "jd {command} has lost {flag}");
        }
    }
}

/// The path and the type of each value, as in `prices[].call=number`.
fn gather(value: &Value, path: &str, found: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Object(entries) => {
            entries.iter().for_each(|(key, value)| gather(value, &format!("{path}.{key}"), found));
            "object"
        }
        Value::Array(items) => {
            items.iter().for_each(|item| gather(item, &format!("{path}[]"), found));
            "list"
        }
        Value::Number(_) => "number",
        Value::String(_) => "text",
        Value::Bool(_) => "boolean",
        Value::Null => "null",
    };
    found.insert(format!("{}={kind}", path.trim_start_matches('.')));
}

/// A paragraph is a command, any standard input after `<`, and its keys. Later commands may read the files of earlier ones.
#[test]
fn every_released_key_keeps_its_place_and_type() {
    let folder = tempfile::tempdir().unwrap();
    for paragraph in include_str!("../released/keys.txt").split("\n\n") {
        let (line, keys) = paragraph.split_once('\n').unwrap();
        let (command, input) = line.split_once(" < ").unwrap_or((line, ""));
        let mut found = BTreeSet::new();
        gather(&run_in(folder.path(), &format!("{command} --json"), input).json(), "", &mut found);
        for key in keys.split_whitespace() {
            assert!(found.contains(key), "jd {command} has lost {key}");
        }
    }
}
