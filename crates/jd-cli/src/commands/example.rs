//! `jd example`.

use clap::Args;
use serde_json::json;

use crate::output::{self, Report};
use crate::table::Align::Left;
use crate::table::Table;
use crate::{Common, Outcome};

#[derive(Debug, Args)]
pub(crate) struct Example {
    /// The example to print; without it, all are listed
    name: Option<String>,

    /// Print the data's copyright and licence notice instead
    #[arg(long, requires = "name")]
    notice: bool,
}

impl Example {
    pub(super) fn run(self, common: &Common) -> Outcome {
        let Some(name) = &self.name else { return list().deliver(common) };
        common.refuse_report("an example")?;
        let example = jd_io::Example::named(name.strip_prefix("example:").unwrap_or(name))?;
        let own_notice = "Part of jd, under the MIT or the Apache-2.0 licence.\n";
        let text =
            if self.notice { example.notice().unwrap_or(own_notice) } else { example.text() };
        if common.json && !text.starts_with('{') {
            let json = json!({ "name": example.name(), "description": example.description(), "text": text });
            return Report { text: String::new(), json, warnings: Vec::new() }.deliver(common);
        }
        output::write(text, common.out.as_deref())
    }
}

fn list() -> Report {
    let examples = jd_io::Example::all().iter();
    let rows = examples
        .clone()
        .map(|example| [example.name().to_owned(), example.description().to_owned()]);
    let entries: Vec<_> = examples
        .map(|example| json!({ "name": example.name(), "description": example.description() }))
        .collect();
    Report {
        text: Table::new([("name", Left), ("contents", Left)], rows).to_string(),
        json: json!({ "examples": entries }),
        warnings: Vec::new(),
    }
}
