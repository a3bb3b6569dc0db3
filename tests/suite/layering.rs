//! A crate depends only on lower layers.

use std::fs;
use std::path::Path;

const LAYERS: [&[&str]; 8] = [
    &["jd-math"],
    &["jd-core"],
    &["jd-fourier", "jd-mc"],
    &["jd-actuarial", "jd-rates"],
    &["jd-calib"],
    &["jd-credit", "jd-esg"],
    &["jd-io"],
    &["jd-cli"],
];

fn layer(name: &str) -> usize {
    LAYERS
        .iter()
        .position(|layer| layer.contains(&name))
        .unwrap_or_else(|| panic!("{name} has no layer"))
}

#[test]
fn dependencies_point_down() {
    for folder in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates")).unwrap() {
        let manifest: toml::Table =
            fs::read_to_string(folder.unwrap().path().join("Cargo.toml")).unwrap().parse().unwrap();
        let name = manifest["package"]["name"].as_str().unwrap();
        for dependency in
            manifest["dependencies"].as_table().unwrap().keys().filter(|key| key.starts_with("jd-"))
        {
            assert!(layer(dependency) < layer(name), "{name} depends on {dependency}");
        }
    }
}
