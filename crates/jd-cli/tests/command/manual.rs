//! The commands shown in the README and the docs run as shown.

use std::fs;
use std::path::Path;

use crate::run_in;

#[test]
fn every_command_shown_succeeds() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let pages = fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file());
    let mut count = 0;
    for page in pages.chain([root.join("README.md")]) {
        let (folder, text) =
            (tempfile::tempdir().unwrap(), fs::read_to_string(&page).unwrap().replace("\\\n", ""));
        let commands = text.lines().filter_map(|line| {
            line.strip_prefix("jd ").or(line.strip_prefix("cargo run --release -p jd-cli -- "))
        });
        for command in commands {
            let run = run_in(folder.path(), command, "");
            assert_eq!(run.code, 0, "{}: jd {command}: {}", page.display(), run.stderr);
            count += 1;
        }
    }
    for page in ["scenario-configuration.md", "scenario-fits.md"] {
        let text = fs::read_to_string(root.join("docs").join(page)).unwrap();
        let config =
            text.split("```toml").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
        assert_eq!(crate::run_with("scenarios - --trials 2 --out -", config).code, 0, "{page}");
    }
    let models = fs::read_to_string(root.join("docs/models.md")).unwrap();
    let composite =
        models.split("```json").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    assert_eq!(
        crate::run_with("price - --spot 100 --maturity 1 --strike 100 --greeks", composite).code,
        0
    );
    assert!(count >= 10, "{count}");
}
