//! Numbers in messages.

use std::fmt;

/// Shows a number with the fewest digits that read back to it, with an exponent only where plain
/// digits would run long. `{:#}` rounds to eight significant digits first, and `{:.3}` to three.
#[derive(Clone, Copy, Debug)]
pub struct Readable(pub f64);

impl fmt::Display for Readable {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = match formatter.precision().or(formatter.alternate().then_some(8)) {
            Some(digits) => {
                format!("{:.*e}", digits.saturating_sub(1), self.0).parse().unwrap_or(self.0)
            }
            None => self.0,
        };
        if value == 0.0 || (1e-5..1e15).contains(&value.abs()) {
            write!(formatter, "{value}")
        } else {
            write!(formatter, "{value:e}")
        }
    }
}

/// Writes "value ± error" in the formatter's width. Its precision, if any, is the value's decimals; if not, `plain` is the value.
///
/// # Errors
/// As the formatter.
pub fn write_with_error(
    formatter: &mut fmt::Formatter<'_>,
    value: f64,
    plain: fmt::Arguments<'_>,
    error: f64,
) -> fmt::Result {
    let value = formatter
        .precision()
        .map_or_else(|| plain.to_string(), |decimals| format!("{value:.decimals$}"));
    let (text, width) =
        (format!("{value} ± {:.2}", Readable(error)), formatter.width().unwrap_or(0));
    match formatter.align() {
        Some(fmt::Alignment::Left) => write!(formatter, "{text:<width$}"),
        Some(fmt::Alignment::Center) => write!(formatter, "{text:^width$}"),
        _ => write!(formatter, "{text:>width$}"),
    }
}

/// Joins words as in a sentence: "a, b and c".
pub fn list<S: AsRef<str>>(words: impl IntoIterator<Item = S>) -> String {
    let words: Vec<String> = words.into_iter().map(|word| word.as_ref().to_owned()).collect();
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

/// " (did you mean `kappa`?)" if one of `known` is a slip of the keyboard away, and otherwise nothing.
pub fn suggestion<S: AsRef<str>>(typed: &str, known: impl IntoIterator<Item = S>) -> String {
    let typed: String = typed.to_lowercase().chars().take(100).collect();
    let distance = |name: S| (strsim::osa_distance(&typed, &name.as_ref().to_lowercase()), name);
    let nearest = known.into_iter().map(distance).min_by_key(|(distance, _)| *distance);
    let is_slip = |(distance, _): &(usize, S)| {
        *distance <= typed.len().div_ceil(3).min(3) && *distance < typed.len()
    };
    nearest
        .filter(is_slip)
        .map_or_else(String::new, |(_, name)| format!(" (did you mean `{}`?)", name.as_ref()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_stay_short() {
        assert_eq!(Readable(-1e300).to_string(), "-1e300");
        assert_eq!(Readable(0.25).to_string(), "0.25");
        assert_eq!(format!("{:#}", Readable(0.1 + 0.2)), "0.3");
        assert_eq!(format!("{:.2}", Readable(1.2345e-9)), "1.2e-9");
    }

    #[test]
    fn only_a_near_name_is_suggested() {
        assert_eq!(suggestion("hestno", ["merton", "heston"]), " (did you mean `heston`?)");
        assert_eq!(suggestion("sabr", ["merton", "heston"]), "");
    }

    #[test]
    fn lists_read_as_prose() {
        assert_eq!(list(["a"]), "a");
        assert_eq!(list(["a", "b", "c"]), "a, b and c");
    }
}
