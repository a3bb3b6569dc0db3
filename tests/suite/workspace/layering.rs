//! A crate depends only on lower layers, and keeps to the job of its own.

use super::Package;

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
    for package in Package::published() {
        let all = [package.requires("dependencies"), package.requires("dev-dependencies")].concat();
        for dependency in all.into_iter().filter(|name| name.starts_with("jd-")) {
            assert!(
                layer(dependency) < layer(&package.name),
                "{} depends on {dependency}",
                package.name
            );
        }
    }
}

#[test]
fn only_the_top_layers_touch_files_the_clock_or_the_terminal() {
    for package in
        Package::published().iter().filter(|package| layer(&package.name) < layer("jd-io"))
    {
        let code = package.code("src");
        for word in ["std::fs", "std::io", "std::env", "std::time", "println!", "static mut"] {
            assert!(!code.contains(word), "{} has {word}", package.name);
        }
        for dependency in package.requires("dependencies") {
            assert!(
                !["calamine", "clap", "csv", "indicatif", "parquet", "serde"].contains(&dependency),
                "{}",
                package.name
            );
        }
    }
}

#[test]
fn the_command_takes_only_words_and_plot_summaries_from_the_kernels() {
    let code = Package::at(super::root().join("crates/jd-cli")).code("src");
    for rest in code.split("jd_math::").skip(1) {
        assert!(rest.starts_with("text::") || rest.starts_with("statistics::"), "{}", &rest[..20]);
    }
}
