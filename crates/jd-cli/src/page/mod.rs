//! The page of `--report`: one HTML file that needs no other, and runs no script.

mod chart;
mod scale;
mod svg;

pub(crate) use chart::{Axis, Chart, Ink};
pub(crate) use scale::day;

use crate::common::Journal;
use crate::output::Report;

pub(crate) fn html(report: &Report, journal: &Journal) -> String {
    let arguments: Vec<String> = std::env::args_os()
        .skip(1)
        .map(|argument| shell_word(&argument.to_string_lossy()))
        .collect();
    let command = escaped(&format!("jd {}", arguments.join(" ")));
    let section = |title: &str, body: String| {
        if body.is_empty() { body } else { format!("<h2>{title}</h2>\n{body}\n") }
    };
    let block = |text: &str| format!("<pre>{}</pre>", escaped(text.trim_end()));
    let warnings: String = report
        .warnings
        .iter()
        .map(|warning| format!("<p class=\"warning\">{}</p>", escaped(warning)))
        .collect();
    let plots: String = journal.charts.iter().filter_map(svg::draw).collect();
    let inputs = journal.accounts.iter().map(|account| block(&account.to_string())).collect();
    let title = escaped(journal.title);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n\
         <p>Made by jd {} with <code>{command}</code></p>\n{}{}{}{}</body>\n</html>\n",
        include_str!("page.css"),
        env!("CARGO_PKG_VERSION"),
        section("Warnings", warnings),
        section(
            "Plots",
            if plots.is_empty() { plots } else { format!("<div class=\"plots\">\n{plots}</div>") }
        ),
        section("Result", block(&report.text)),
        section("Inputs", inputs),
    )
}

/// Text that stays text, in an element or an attribute.
fn escaped(text: &str) -> String {
    let plain = text.replace(|letter: char| letter.is_control() && letter != '\n', " ");
    plain.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// As it would be typed to a POSIX shell.
fn shell_word(argument: &str) -> String {
    let is_plain = !argument.is_empty()
        && argument.chars().all(|letter| letter.is_alphanumeric() || "-_.,:=/+@%".contains(letter));
    if is_plain { argument.to_owned() } else { format!("'{}'", argument.replace('\'', r"'\''")) }
}
