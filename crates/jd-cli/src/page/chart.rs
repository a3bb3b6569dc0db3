//! What a plot shows, apart from how it is drawn.

#[derive(Debug)]
pub(crate) struct Chart {
    pub(super) title: String,
    pub(super) axes: [Axis; 2],
    pub(super) series: Vec<Series>,
}

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    /// With the unit.
    pub(super) label: String,
    pub(super) kind: AxisKind,
    /// By which values are multiplied, as 100 for percent.
    pub(super) factor: f64,
    pub(super) has_zero: bool,
    /// Values that are all below this, in the axis's unit, are drawn as 0.
    pub(super) rounding: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum AxisKind {
    Linear,
    Logarithmic,
    /// Calendar days from 1970.
    Dates,
}

/// Colours that stay apart for the colour-blind (Okabe and Ito 2008).
#[derive(Clone, Copy, Debug)]
pub(crate) enum Ink {
    /// For what was observed.
    Data,
    /// For the models, or whatever else is compared, by number.
    Own(usize),
    /// For what only guides the eye.
    Guide,
}

#[derive(Debug)]
pub(super) struct Series {
    /// Empty if it is not in the legend.
    pub(super) label: String,
    pub(super) ink: Ink,
    pub(super) mark: Mark,
    /// A band's go along its lower edge, and back along the upper.
    pub(super) points: Vec<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mark {
    Line,
    Dashes,
    Dots,
    /// With its opacity.
    Band(f64),
}

impl Axis {
    pub(crate) fn new(label: &str) -> Self {
        Self {
            label: label.to_owned(),
            kind: AxisKind::Linear,
            factor: 1.0,
            has_zero: false,
            rounding: 1e-200,
        }
    }

    /// Takes decimals.
    pub(crate) fn percent(label: &str) -> Self {
        Self { factor: 100.0, rounding: 1e-8, ..Self::new(label) }
    }

    /// Takes decimals.
    pub(crate) fn basis_points(label: &str) -> Self {
        Self { factor: 1e4, rounding: 1e-6, ..Self::new(label) }
    }

    pub(crate) fn dates() -> Self {
        Self { kind: AxisKind::Dates, ..Self::new("date") }
    }

    pub(crate) fn logarithmic(self) -> Self {
        Self { kind: AxisKind::Logarithmic, ..self }
    }

    pub(crate) fn with_zero(self) -> Self {
        Self { has_zero: true, ..self }
    }
}

impl Chart {
    pub(crate) fn new(title: &str, across: Axis, up: Axis) -> Self {
        Self { title: title.to_owned(), axes: [across, up], series: Vec::new() }
    }

    fn with(
        mut self,
        mark: Mark,
        label: &str,
        ink: Ink,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        self.series.push(Series {
            label: label.to_owned(),
            ink,
            mark,
            points: points.into_iter().collect(),
        });
        self
    }

    pub(crate) fn line(
        self,
        label: &str,
        ink: Ink,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        self.with(Mark::Line, label, ink, points)
    }

    pub(crate) fn dashes(
        self,
        label: &str,
        ink: Ink,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        self.with(Mark::Dashes, label, ink, points)
    }

    pub(crate) fn dots(
        self,
        label: &str,
        ink: Ink,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        self.with(Mark::Dots, label, ink, points)
    }

    /// Each point is a place, the low end and the high end.
    pub(crate) fn band(
        self,
        label: &str,
        ink: Ink,
        opacity: f64,
        points: impl IntoIterator<Item = [f64; 3]>,
    ) -> Self {
        let (low, high): (Vec<_>, Vec<_>) =
            points.into_iter().map(|[place, low, high]| ([place, low], [place, high])).unzip();
        self.with(Mark::Band(opacity), label, ink, low.into_iter().chain(high.into_iter().rev()))
    }

    /// A histogram, with one more edge than heights.
    pub(crate) fn bars(
        self,
        label: &str,
        ink: Ink,
        edges: &[f64],
        heights: impl IntoIterator<Item = f64>,
    ) -> Self {
        let corners = edges
            .windows(2)
            .zip(heights)
            .flat_map(|(ends, height)| [[ends[0], 0.0, height], [ends[1], 0.0, height]]);
        self.band(label, ink, 0.45, corners)
    }
}
