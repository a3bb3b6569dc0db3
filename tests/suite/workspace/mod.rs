//! The shape of the workspace: its layers, its packages, its manual, and the room that its API has to grow.

mod growth;
mod layering;
mod manual;
mod packages;

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
}

/// Every Rust file below a folder.
fn sources(folder: &Path) -> Vec<PathBuf> {
    let own = |path: PathBuf| if path.is_dir() { sources(&path) } else { vec![path] };
    entries(folder)
        .into_iter()
        .flat_map(own)
        .filter(|path| path.extension().is_some_and(|end| end == "rs"))
        .collect()
}

struct Package {
    name: String,
    folder: PathBuf,
    manifest: toml::Table,
}

impl Package {
    fn at(folder: PathBuf) -> Self {
        let manifest: toml::Table = read(&folder.join("Cargo.toml")).parse().unwrap();
        Self { name: manifest["package"]["name"].as_str().unwrap().to_owned(), folder, manifest }
    }

    fn published() -> Vec<Self> {
        let all: Vec<Self> = entries(&root().join("crates")).into_iter().map(Self::at).collect();
        assert!(all.len() >= 11);
        all
    }

    /// The names in a table such as `dependencies`, for any platform.
    fn requires(&self, table: &str) -> Vec<&str> {
        let platforms = self
            .manifest
            .get("target")
            .and_then(toml::Value::as_table)
            .into_iter()
            .flat_map(toml::Table::values);
        let tables =
            platforms.filter_map(|platform| platform.get(table)).chain(self.manifest.get(table));
        tables.flat_map(|table| table.as_table().unwrap().keys()).map(String::as_str).collect()
    }

    /// The lines below one of its folders, without comments.
    fn code(&self, folder: &str) -> String {
        let text: String =
            sources(&self.folder.join(folder)).iter().map(|path| read(path)).collect();
        text.lines()
            .filter(|line| !line.trim_start().starts_with("//"))
            .collect::<Vec<_>>()
            .join("\n")
    }
}
