//! `jd completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::{Arguments, Common, Outcome, output};

#[derive(Debug, Args)]
pub(crate) struct Completions {
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self, common: &Common) -> Outcome {
        common.refuse_report("a script")?;
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "jd", &mut script);
        output::write(&String::from_utf8_lossy(&script), common.out.as_deref())
    }
}
