//! One JSON line out for each line in, in order.

use jd_io::{BatchLine, Document};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::{Common, Failure, Outcome, output};

/// The lines parsed at a time, which bounds the memory that parsed lines take.
const CHUNK: usize = 4096;

/// `answer` gives the keys that follow a line's id, with a copy of `worker` to keep buffers in.
/// `is_doubtful` says whether a rate on the line looks like a percentage.
pub(super) fn run<T: Sync, W: Clone + Send>(
    document: &Document,
    lines: impl Iterator<Item = BatchLine<T>>,
    worker: W,
    answer: impl Fn(&mut W, &T) -> Outcome<Value> + Sync,
    is_doubtful: fn(&T) -> bool,
    common: &Common,
) -> Outcome {
    common.refuse_csv("--batch writes JSON")?;
    let (mut lines, origin) = (lines.peekable(), document.name());
    let (mut text, mut count, mut failed, mut first_failure) = (String::new(), 0, 0, None);
    let mut doubtful = None;
    let answer = |worker: &mut W, line: &BatchLine<T>| {
        let request = line.request().map_err(ToString::to_string)?;
        let object = answer(worker, request)
            .map_err(|failure| format!("{origin}, line {}: {}", line.line(), failure.message))?;
        Ok(object.to_string())
    };
    while lines.peek().is_some() {
        let chunk: Vec<_> = lines.by_ref().take(CHUNK).collect();
        let answers: Vec<Result<String, String>> =
            chunk.par_iter().map_with(worker.clone(), answer).collect();
        for (line, answer) in chunk.iter().zip(answers) {
            let object = answer.unwrap_or_else(|message| {
                failed += 1;
                first_failure.get_or_insert_with(|| message.clone());
                json!({ "error": message }).to_string()
            });
            text += &format!("{{\"id\":{},{}\n", line.id(), &object[1..]);
        }
        count += chunk.len();
        doubtful = doubtful.or(chunk
            .iter()
            .find(|line| line.request().is_ok_and(is_doubtful))
            .map(BatchLine::line));
    }
    output::write(&text, common.out.as_deref())?;
    if let Some(line) = doubtful {
        output::tell(
            "warning",
            &format!(
                "{origin}, line {line}: the rate or the dividend looks like a percentage: 0.05 means 5%"
            ),
        );
    }
    match first_failure {
        Some(first) => Err(Failure::no_answer(format!(
            "{failed} of {count} lines failed; the first is {first}"
        ))),
        None => Ok(()),
    }
}
