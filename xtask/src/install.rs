//! The packages as a user gets them, tried outside the checkout: from their archives, and from a git URL.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::Outcome;

/// Each library with its first example.
const LIBRARIES: [(&str, &str); 9] = [
    ("jd-core", "series_price"),
    ("jd-fourier", "price_smile"),
    ("jd-mc", "simulate_asian"),
    ("jd-actuarial", "yearly_total"),
    ("jd-rates", "price_swaption"),
    ("jd-calib", "fit_smile"),
    ("jd-credit", "price_debt"),
    ("jd-esg", "generate_scenarios"),
    ("jd-io", "read_quotes"),
];

/// The git URL gives the last commit, and `cargo package` refuses changes since then.
pub(crate) fn run() -> Outcome<()> {
    let (root, home) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("..").canonicalize()?, tempfile::tempdir()?);
    let (home, version) = (home.path(), env!("CARGO_PKG_VERSION"));
    // Building from the archives, below, is the verification.
    let unpublished = ["xtask", "jd-tests", "jd-benches"].map(|name| format!("--exclude={name}"));
    succeed(cargo(&root, home).args(["package", "--workspace", "--no-verify"]).args(unpublished))?;

    // The patches stand for the registry, which would hold the same archives.
    let mut patches = "[patch.crates-io]\n".to_owned();
    for name in LIBRARIES.map(|library| library.0).into_iter().chain(["jd-math", "jd-cli"]) {
        let archive = home.join(format!("target/package/{name}-{version}.crate"));
        succeed(Command::new("tar").arg("-xzf").arg(archive).current_dir(home))?;
        writeln!(patches, "{name} = {{ path = {:?} }}", home.join(format!("{name}-{version}")))?;
    }
    let config = home.join("patches.toml");
    fs::write(&config, patches)?;
    let patched = |folder: &Path| {
        let mut command = cargo(folder, home);
        command.arg("--config").arg(&config);
        command
    };

    succeed(patched(home).args([
        "install",
        "--root",
        "archives",
        "--path",
        &format!("jd-cli-{version}"),
    ]))?;
    fit(&home.join("archives"))?;
    for (name, example) in LIBRARIES {
        let program = home.join(format!("{name}-{version}/examples/{example}.rs"));
        let project = new_project(home, &format!("{name} = \"{version}\""), &program)?;
        succeed(patched(project.path()).args(["run", "--release", "--quiet"]))?;
    }

    let url = format!("file://{}", root.display());
    succeed(cargo(home, home).args(["install", "--root", "git", "--git", &url, "jd-cli"]))?;
    fit(&home.join("git"))?;
    let project = new_project(
        home,
        &format!("jd-fourier = {{ git = {url:?} }}"),
        &root.join("crates/jd-fourier/examples/price_smile.rs"),
    )?;
    succeed(cargo(project.path(), home).args(["run", "--release", "--quiet"]))?;
    println!(
        "install: the command and {} libraries work from their archives, and the command and one from git",
        LIBRARIES.len()
    );
    Ok(())
}

fn cargo(folder: &Path, home: &Path) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(folder).env("CARGO_TARGET_DIR", home.join("target"));
    command
}

fn succeed(command: &mut Command) -> Outcome<()> {
    if command.status()?.success() { Ok(()) } else { Err(format!("{command:?} failed").into()) }
}

/// The main job, by the command installed under `root`.
fn fit(root: &Path) -> Outcome<()> {
    succeed(
        Command::new(root.join("bin/jd"))
            .args(["calibrate", "bates", "example:dax"])
            .current_dir(root),
    )
}

fn new_project(home: &Path, dependency: &str, program: &Path) -> Outcome<tempfile::TempDir> {
    let folder = tempfile::tempdir_in(home)?;
    let manifest =
        format!("[package]\nname = \"user\"\nedition = \"2024\"\n\n[dependencies]\n{dependency}\n");
    fs::write(folder.path().join("Cargo.toml"), manifest)?;
    fs::create_dir(folder.path().join("src"))?;
    fs::copy(program, folder.path().join("src/main.rs"))?;
    Ok(folder)
}
