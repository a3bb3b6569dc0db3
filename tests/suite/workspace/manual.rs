//! The links of the manual lead somewhere.

use std::path::PathBuf;

use super::{entries, read, root};

fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase();
    words
        .chars()
        .filter(|letter| letter.is_alphanumeric() || " -_".contains(*letter))
        .collect::<String>()
        .replace(' ', "-")
}

fn pages() -> Vec<PathBuf> {
    entries(&root().join("docs")).into_iter().filter(|path| path.is_file()).collect()
}

#[test]
fn every_link_has_its_file_and_heading() {
    for page in pages().into_iter().chain([root().join("README.md")]) {
        let text = read(&page);
        for link in text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next())
            .filter(|link| !link.contains("://"))
        {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || {
                read(&target).lines().any(|line| line.starts_with('#') && anchor(line) == wanted)
            };
            assert!(
                target.exists() && (wanted.is_empty() || has_heading()),
                "{}: {link}",
                page.display()
            );
        }
    }
}

#[test]
fn the_readme_lists_every_page_and_crate() {
    let readme = read(&root().join("README.md"));
    for path in pages().into_iter().chain(entries(&root().join("crates"))) {
        assert!(
            readme.contains(&format!("/{}", path.file_name().unwrap().display())),
            "{}",
            path.display()
        );
    }
}
