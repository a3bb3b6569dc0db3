//! What each package declares.

use super::{Package, entries, read, root};

/// Of the dependencies that the design rests on, all but `proptest` work in a library.
const REQUIRED: [&str; 9] = [
    "argmin",
    "argmin-math",
    "ndarray",
    "ndarray-rand",
    "num-complex",
    "rand",
    "realfft",
    "statrs",
    "thiserror",
];

fn names(code: &str, dependency: &str) -> bool {
    let path = format!("{}::", dependency.replace('-', "_"));
    code.match_indices(&path).any(|(place, _)| {
        !code[..place].ends_with(|last: char| last.is_alphanumeric() || last == '_')
    })
}

#[test]
fn every_dependency_is_used() {
    let mut packages = Package::published();
    packages.extend(["benches", "tests", "xtask"].map(|folder| Package::at(root().join(folder))));
    let mut declared = Vec::new();
    for package in &packages {
        for (table, code) in
            [("dependencies", package.code("src")), ("dev-dependencies", package.code(""))]
        {
            for dependency in package.requires(table) {
                assert!(names(&code, dependency), "{} does not use {dependency}", package.name);
                declared.push(dependency);
            }
        }
    }
    let workspace: toml::Table = read(&root().join("Cargo.toml")).parse().unwrap();
    for dependency in workspace["workspace"]["dependencies"].as_table().unwrap().keys() {
        assert!(declared.contains(&dependency.as_str()), "no package uses {dependency}");
    }
    for dependency in REQUIRED {
        assert!(
            Package::published()
                .iter()
                .any(|package| package.requires("dependencies").contains(&dependency)),
            "{dependency}"
        );
    }
}

#[test]
fn each_package_has_its_metadata_and_licences() {
    for package in Package::published() {
        for key in ["description", "license", "keywords", "categories", "readme", "rust-version"] {
            assert!(
                package.manifest["package"].get(key).is_some(),
                "{} has no {key}",
                package.name
            );
        }
        for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
            assert!(package.folder.join(file).exists(), "{} has no {file}", package.name);
        }
    }
}

#[test]
fn each_library_opens_with_a_short_program_that_needs_no_other_crate() {
    for package in Package::published()
        .iter()
        .filter(|package| !["jd-cli", "jd-math"].contains(&&*package.name))
    {
        let docs = read(&package.folder.join("src/lib.rs"));
        let first = docs.split("```").nth(1).unwrap();
        let example = entries(&package.folder.join("examples"))
            .into_iter()
            .find(|path| first.contains(path.file_name().unwrap().to_str().unwrap()))
            .map(|path| read(&path))
            .unwrap_or_else(|| panic!("the first example of {} is no program", package.name));
        assert!(example.lines().count() < 15, "{}", package.name);
        assert!(read(&package.folder.join("README.md")).contains(&example), "{}", package.name);
        let own = format!("use {}::", package.name.replace('-', "_"));
        assert!(
            example
                .lines()
                .filter(|line| line.starts_with("use "))
                .all(|line| line.starts_with(&own)),
            "{}",
            package.name
        );
    }
}

/// Closed by their mathematics, so users may build them or match on them in full.
const CLOSED: [&str; 12] = [
    "BarrierKind",
    "CgmyParameters",
    "DoubleExponentialParameters",
    "HestonParameters",
    "LogVarianceParameters",
    "MeixnerParameters",
    "OptionType",
    "ShortRateParameters",
    "StableSide",
    "SvenssonParameters",
    "SwapSide",
    "VarianceGammaParameters",
];

#[test]
fn every_other_exported_type_can_gain_fields_or_variants() {
    let mut closed = Vec::new();
    for package in Package::published()
        .iter()
        .filter(|package| !["jd-cli", "jd-math"].contains(&&*package.name))
    {
        let (code, exports) = (package.code("src"), read(&package.folder.join("src/lib.rs")));
        let is_exported = |name: &str| {
            exports.split(|letter: char| !letter.is_alphanumeric()).any(|word| word == name)
        };
        for (place, start) in
            code.match_indices("\npub enum ").chain(code.match_indices("\npub struct "))
        {
            let (before, item) =
                (&code[..place], code[place + start.len()..].split("\n}").next().unwrap());
            let name = item.split(|letter: char| !letter.is_alphanumeric()).next().unwrap();
            let head = item.lines().next().unwrap();
            let is_open_to_all = start.contains("enum")
                || head.contains("(pub ")
                || (!head.ends_with(';') && item.contains("\n    pub "));
            let can_grow = before.rsplit("\n\n").next().unwrap().contains("#[non_exhaustive]");
            if is_exported(name) && is_open_to_all && !can_grow {
                closed.push(name.to_owned());
            }
        }
    }
    closed.sort();
    assert_eq!(closed, CLOSED);
}
