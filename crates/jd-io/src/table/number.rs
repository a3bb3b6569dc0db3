//! Numbers as people and spreadsheets write them: `1,234.5`, `1.234,5`, `€ 12`, `3.5%`, `(0.2)`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DecimalMark {
    Point,
    Comma,
}

/// A cell with its sign and symbols taken off.
pub(super) struct Spelling<'a> {
    is_negative: bool,
    pub(super) has_percent_sign: bool,
    mantissa: &'a str,
    exponent: Option<&'a str>,
}

const MINUS_SIGNS: [char; 3] = ['-', '\u{2212}', '\u{2013}'];
const CURRENCY_SIGNS: [char; 4] = ['$', '€', '£', '¥'];
/// Thousands separators that are never a decimal mark.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

fn without_padding(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace()
            || CURRENCY_SIGNS.contains(&c)
            || matches!(c, '"' | '\u{200b}' | '\u{feff}')
    })
}

impl<'a> Spelling<'a> {
    pub(super) fn of(cell: &'a str) -> Self {
        // Spreadsheets mark a number kept as text with `'` or `="…"`.
        let cell = without_padding(cell.strip_prefix(['\'', '=']).unwrap_or(cell));
        let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let negative = bracketed.or_else(|| cell.strip_prefix(MINUS_SIGNS));
        let unsigned = without_padding(negative.or_else(|| cell.strip_prefix('+')).unwrap_or(cell));
        let percent = unsigned.strip_suffix('%');
        let digits = percent.unwrap_or(unsigned).trim_end();
        let (mantissa, exponent) = digits
            .split_once(['e', 'E'])
            .map_or((digits, None), |(left, right)| (left, Some(right)));
        Self {
            is_negative: negative.is_some(),
            has_percent_sign: percent.is_some(),
            mantissa,
            exponent,
        }
    }

    /// The whole and the fractional part, if the mantissa is well formed under this mark.
    fn parts(&self, mark: DecimalMark) -> Option<(&'a str, &'a str)> {
        let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
        let (whole, fraction) = self.mantissa.split_once(decimal).unwrap_or((self.mantissa, ""));
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let mut groups = whole.split(|c| c == thousands || SPACERS.contains(&c));
        let lead = groups.next()?;
        let may_group =
            (1..=3).contains(&lead.len()) && !lead.starts_with('0') && self.exponent.is_none();
        let is_group = |group: &str, length| may_group && group.len() == length && is_digits(group);
        // In India only the last group has three digits, and the others two: 1,25,400.
        let is_in_lakhs = || {
            let mut backwards = groups.clone().rev();
            mark == DecimalMark::Point
                && lead.len() <= 2
                && whole.contains(',')
                && backwards.next().is_some_and(|last| is_group(last, 3))
                && backwards.all(|group| is_group(group, 2))
        };
        let is_grouped = groups.clone().all(|group| is_group(group, 3)) || is_in_lakhs();
        (is_digits(lead) && is_grouped && is_digits(fraction) && lead.len() + fraction.len() > 0)
            .then_some((whole, fraction))
    }

    pub(super) fn is_number(&self) -> bool {
        [DecimalMark::Point, DecimalMark::Comma]
            .into_iter()
            .any(|mark| self.value(mark, false).is_some())
    }

    /// The one mark under which the cell is a number.
    pub(super) fn only_mark(&self) -> Option<DecimalMark> {
        match (self.parts(DecimalMark::Point), self.parts(DecimalMark::Comma)) {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    /// Whether the two marks give two numbers, as for `1,234`.
    pub(super) fn is_ambiguous(&self) -> bool {
        self.parts(DecimalMark::Point)
            .zip(self.parts(DecimalMark::Comma))
            .is_some_and(|(point, comma)| point != comma)
    }

    /// A percentage moves the exponent, so that `66.25%` and `0.6625` give the same bits.
    pub(super) fn value(&self, mark: DecimalMark, is_percent: bool) -> Option<f64> {
        let (whole, fraction) = self.parts(mark)?;
        let whole: String = whole.chars().filter(char::is_ascii_digit).collect();
        let exponent = i32::from(self.exponent.map_or(Ok(0), str::parse::<i16>).ok()?)
            - if is_percent { 2 } else { 0 };
        let size: f64 = format!("{whole}.{fraction}e{exponent}").parse().ok()?;
        size.is_finite().then_some(if self.is_negative { -size } else { size })
    }
}

/// The numbers of a table that is read as a stream, so that later cells cannot help with earlier ones.
pub(crate) struct NumberStream(Option<DecimalMark>);

impl NumberStream {
    pub(crate) const NEW: Self = Self(None);

    /// `None` unless the cell is a finite number beyond doubt.
    pub(crate) fn read(&mut self, cell: &str) -> Option<f64> {
        if self.0 == Some(DecimalMark::Point)
            && let Ok(value) = cell.parse::<f64>()
        {
            return value.is_finite().then_some(value);
        }
        let spelling = Spelling::of(cell);
        self.0 = self.0.or(spelling.only_mark());
        // Before any cell has shown the mark, a point is taken as the one that `jd` writes.
        let mark = self.0.or((!cell.contains(',')).then_some(DecimalMark::Point))?;
        spelling.value(mark, spelling.has_percent_sign)
    }
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    fn read(cell: &str, mark: DecimalMark) -> Option<f64> {
        let spelling = Spelling::of(cell);
        spelling.value(mark, spelling.has_percent_sign)
    }

    #[test]
    fn usual_spellings_give_the_plain_number() {
        for cell in ["4468.17", "4,468.17", "$4,468.17", "4'468.17", "+4.46817E+03", "446817%"] {
            assert_eq!(read(cell, Point), Some(4468.17), "{cell}");
        }
        for cell in ["-4468,17", "\u{2212}4.468,17", "(4 468,17)", "-4\u{a0}468,17 €", "-€4468,17"]
        {
            assert_eq!(read(cell, Comma), Some(-4468.17), "{cell}");
        }
    }

    #[test]
    fn lakhs_and_crores_are_grouped_in_twos() {
        assert_eq!(read("1,25,400", Point), Some(125_400.0));
        assert_eq!(read("12,34,56,789.5", Point), Some(123_456_789.5));
        assert_eq!(
            ["1,25,40", "123,45,678", "1,250,40,000"].map(|cell| read(cell, Point)),
            [None; 3]
        );
    }

    #[test]
    fn other_text_is_no_number() {
        for cell in [
            "NaN",
            "inf",
            "1e999",
            "1e",
            "12,34",
            "1,2345.0",
            "0,123",
            "1.2.3",
            "--1",
            "1 2",
            "%",
            "2020-01-02",
        ] {
            assert_eq!(read(cell, Point), None, "{cell}");
        }
    }

    #[test]
    fn only_some_cells_show_the_mark() {
        let marks = ["0.123", "12,5", "1.234,5", "1,234", "1234"]
            .map(|cell| Spelling::of(cell).only_mark());
        assert_eq!(marks, [Some(Point), Some(Comma), Some(Comma), None, None]);
        assert!(Spelling::of("1,234").is_ambiguous() && !Spelling::of("1 234").is_ambiguous());
    }
}
