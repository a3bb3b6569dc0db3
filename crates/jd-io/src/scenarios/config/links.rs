//! The other files that a configuration names.

use std::path::{Path, PathBuf};

use crate::{Account, Error, Source};

#[derive(Clone, Debug)]
pub(super) struct Links {
    folder: PathBuf,
    /// The configuration, and each file that it has named so far.
    pub(super) sources: Vec<Source>,
    pub(super) accounts: Vec<Account>,
    pub(super) warnings: Vec<String>,
}

impl Links {
    pub(super) fn new(config: &Source) -> Self {
        let folder = if let Source::Path(path) = config { path.parent() } else { None };
        Self {
            folder: folder.map(Path::to_owned).unwrap_or_default(),
            sources: vec![config.clone()],
            accounts: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// A relative path starts at the configuration's folder.
    pub(super) fn follow(&mut self, name: &str) -> Result<Source, Error> {
        let source = match Source::from_argument(name) {
            Source::Path(path) => Source::Path(self.folder.join(path)),
            Source::Sheet { path, name } => Source::Sheet { path: self.folder.join(path), name },
            Source::StandardInput => {
                return Err(Error::new("a configuration cannot name standard input"));
            }
            example => example,
        };
        self.sources.push(source.clone());
        Ok(source)
    }

    /// The result of a file's reader, which advises flags where a configuration has keys.
    pub(super) fn adopt<T>(
        &mut self,
        read: Result<T, Error>,
        warnings: fn(&T) -> &[String],
    ) -> Result<T, Error> {
        let file = read.map_err(|error| Error::new(with_keys(&error.to_string())))?;
        self.warnings.extend(warnings(&file).iter().map(|warning| with_keys(warning)));
        Ok(file)
    }
}

fn with_keys(message: &str) -> String {
    let message = message.replace(
        "--unit percent or --unit decimal",
        r#"unit = "percent" or "decimal" beside `file`"#,
    );
    let message = message
        .replace(" or --curve", "")
        .replace("--exercise european", r#"exercise = "european""#);
    [
        ("curve-type", "type"),
        ("unit", "unit"),
        ("date", "date"),
        ("spot", "spot"),
        ("rate", "rate"),
        ("dividend", "dividend"),
        ("expiry", "expiry"),
        ("root", "root"),
    ]
    .iter()
    .fold(message, |message, (flag, key)| {
        message.replace(&format!(" --{flag}"), &format!(" the key `{key}`"))
    })
}
