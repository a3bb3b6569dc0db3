//! From values to places along an axis, and its ticks.

use jd_math::text::Readable;
use jiff::ToSpan;
use jiff::civil::Date;

use super::chart::{Axis, AxisKind};

pub(super) struct Scale<'a> {
    axis: &'a Axis,
    /// In the axis's own unit, or as powers of ten.
    ends: [f64; 2],
}

pub(super) struct Tick {
    /// From 0 to 1.
    pub(super) share: f64,
    pub(super) label: String,
}

const EPOCH: Date = Date::constant(1970, 1, 1);

/// The place of a date on an axis of dates.
pub(crate) fn day(date: Date) -> f64 {
    date.duration_since(EPOCH).as_hours() as f64 / 24.0
}

fn position(axis: &Axis, value: f64) -> f64 {
    if axis.kind == AxisKind::Logarithmic {
        (value * axis.factor).max(0.0).log10()
    } else {
        value * axis.factor
    }
}

impl<'a> Scale<'a> {
    /// `None` if no value has a place on it.
    pub(super) fn over(axis: &'a Axis, values: impl Iterator<Item = f64>) -> Option<Self> {
        let positions = values.map(|value| position(axis, value)).filter(|own| own.abs() < 1e300);
        let [mut low, mut high] = positions
            .map(|own| [own; 2])
            .reduce(|[low, high], [own, _]| [low.min(own), high.max(own)])?;
        if axis.has_zero {
            (low, high) = (low.min(0.0), high.max(0.0));
        }
        let size = low.abs().max(high.abs());
        let margin = match high - low {
            _ if size < axis.rounding => 1.0,
            span if span < 1e-9 * size => 0.01 * size,
            span => 0.03 * span,
        };
        Some(Self {
            axis,
            ends: [if axis.has_zero && low == 0.0 { 0.0 } else { low - margin }, high + margin],
        })
    }

    /// From 0 to 1 within the axis. A value with no place is infinite or NaN.
    pub(super) fn share(&self, value: f64) -> f64 {
        self.share_at(position(self.axis, value))
    }

    fn share_at(&self, position: f64) -> f64 {
        (position - self.ends[0]) / (self.ends[1] - self.ends[0])
    }

    pub(super) fn ticks(&self) -> Vec<Tick> {
        let [low, high] = self.ends;
        let found = match self.axis.kind {
            AxisKind::Linear => labelled(round_numbers(low, high)).collect(),
            AxisKind::Logarithmic => labelled(round_ratios(low, high))
                .map(|(value, label)| (value.log10(), label))
                .collect(),
            AxisKind::Dates => round_dates(low, high).unwrap_or_default(),
        };
        let ticks = found
            .into_iter()
            .map(|(position, label)| Tick { share: self.share_at(position), label });
        ticks.filter(|tick| (0.0..=1.0).contains(&tick.share)).collect()
    }
}

/// Up to seven multiples of 1, 2 or 5 times a power of ten.
fn round_numbers(low: f64, high: f64) -> Vec<f64> {
    let unit = 10_f64.powf(((high - low) / 7.0).log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|multiple| multiple * unit)
        .into_iter()
        .find(|step| (high - low) / step <= 7.0)
        .unwrap_or(10.0 * unit);
    (0..8)
        .map(|count| ((low / step).ceil() + f64::from(count)) * step + 0.0)
        .filter(|&value| value <= high)
        .collect()
}

/// Between these powers of ten.
fn round_ratios(low: f64, high: f64) -> Vec<f64> {
    if high - low < 0.9 {
        return round_numbers(10_f64.powf(low), 10_f64.powf(high));
    }
    let (multiples, stride) = if high - low < 2.6 {
        (&[1.0, 2.0, 5.0][..], 1)
    } else {
        (&[1.0][..], ((high - low) / 7.0).ceil() as i32)
    };
    let powers = (low.floor() as i32..=high.ceil() as i32).filter(|power| power % stride == 0);
    powers
        .flat_map(|power| multiples.iter().map(move |multiple| multiple * 10_f64.powi(power)))
        .collect()
}

fn labelled(values: Vec<f64>) -> impl Iterator<Item = (f64, String)> {
    values.into_iter().map(|value| {
        let rounded: f64 = format!("{value:.10e}").parse().unwrap_or(value);
        let is_plain = rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs());
        (
            value,
            if is_plain { Readable(rounded).to_string() } else { format!("{rounded:e}") }
                .replace('-', "−"),
        )
    })
}

fn round_dates(low: f64, high: f64) -> Option<Vec<(f64, String)>> {
    let (first, span) = (EPOCH.checked_add((low as i32).days()).ok()?, high - low);
    let (start, step, form) = if span < 75.0 {
        (first, ((span / 5.0).ceil() as i32).days(), "%Y-%m-%d")
    } else if let Some(months) =
        [1, 2, 3, 6].into_iter().find(|&months| span < 190.0 * f64::from(months))
    {
        (first.first_of_year(), months.months(), "%Y-%m")
    } else {
        let years = [1, 2, 5, 10, 20, 50, 100]
            .into_iter()
            .find(|&years| span < 2900.0 * f64::from(years))
            .unwrap_or(1000);
        (Date::new(first.year() - first.year().rem_euclid(years), 1, 1).ok()?, years.years(), "%Y")
    };
    Some(
        start
            .series(step)
            .take_while(|&date| day(date) <= high)
            .take(40)
            .map(|date| (day(date), date.strftime(form).to_string()))
            .collect(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis, values: [f64; 2]) -> Vec<String> {
        Scale::over(axis, values.into_iter())
            .unwrap()
            .ticks()
            .into_iter()
            .map(|tick| tick.label)
            .collect()
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(labels(&Axis::percent(""), [-0.001, 0.003]), ["−0.1", "0", "0.1", "0.2", "0.3"]);
        assert_eq!(
            labels(&Axis::new("").logarithmic(), [9e-7, 1e-3]),
            ["1e−6", "1e−5", "0.0001", "0.001"]
        );
        assert_eq!(labels(&Axis::dates(), [10_957.0, 12_100.0]), ["2000", "2001", "2002", "2003"]);
    }

    #[test]
    fn any_range_has_a_few() {
        for values in [[0.0; 2], [5.0; 2], [1e-300, 1e290], [1.0, 1.0 + 1e-8], [7.0, f64::INFINITY]]
        {
            for axis in [Axis::new(""), Axis::new("").logarithmic()]
                .iter()
                .take(if values[0] > 0.0 { 2 } else { 1 })
            {
                assert!((2..=9).contains(&labels(axis, values).len()), "{values:?}");
            }
        }
    }
}
