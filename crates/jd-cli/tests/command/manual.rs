//! The commands and files shown in the READMEs and the docs work as shown.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{run_in, run_with};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The fenced blocks of a page in one language.
fn blocks(page: &Path, language: &str) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap().replace("\\\n", "");
    text.split(&format!("```{language}\n"))
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap().to_owned())
        .collect()
}

/// The `cargo` commands build this workspace, so no test can run them. `.ci/run` and `cargo xtask` do.
#[test]
fn every_command_shown_succeeds() {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let readmes = ["README.md", "crates/jd-cli/README.md"].map(|name| root().join(name));
    let mut count = 0;
    for page in docs.filter(|path| path.is_file()).chain(readmes) {
        let folder = tempfile::tempdir().unwrap();
        for line in blocks(&page, "sh").concat().lines() {
            let Some(command) =
                line.strip_prefix("jd ").or(line.strip_prefix("cargo run --release -p jd-cli -- "))
            else {
                assert!(line.starts_with("cargo "), "{}: {line}", page.display());
                continue;
            };
            let run = run_in(folder.path(), command, "");
            assert_eq!(run.code, 0, "{}: jd {command}: {}", page.display(), run.stderr);
            count += 1;
        }
    }
    assert!(count >= 60, "{count}");
}

#[test]
fn the_files_shown_are_read() {
    let configurations = blocks(&root().join("docs/scenarios.md"), "toml");
    let whole: Vec<_> = configurations.iter().filter(|text| text.starts_with("years")).collect();
    assert!(whole.len() >= 2);
    for configuration in whole {
        assert_eq!(
            run_with("scenarios - --trials 2 --out -", configuration).code,
            0,
            "{configuration}"
        );
    }
    let composite = &blocks(&root().join("docs/models.md"), "json")[0];
    assert_eq!(
        run_with("price - --spot 100 --maturity 1 --strike 100 --greeks", composite).code,
        0
    );
}
