//! A chart as SVG. The title, the legend, the ticks and the axes' labels each get room of their own.

use std::collections::HashSet;

use super::chart::{Chart, Ink, Mark, Series};
use super::escaped;
use super::scale::{Scale, Tick};

const WIDTH: f64 = 560.0;
const HEIGHT: f64 = 350.0;
/// Of an average letter at the size of the labels, with some to spare.
const LETTER: f64 = 6.9;
const LINE: f64 = 18.0;

/// The plot's own area.
struct Frame<'a> {
    scales: [Scale<'a>; 2],
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

/// `None` if it has nothing to show.
pub(super) fn draw(chart: &Chart) -> Option<String> {
    let scale = |side: usize| {
        Scale::over(
            &chart.axes[side],
            chart.series.iter().flat_map(|series| &series.points).map(|point| point[side]),
        )
    };
    let scales = [scale(0)?, scale(1)?];
    let ticks = scales.each_ref().map(Scale::ticks);
    let (legend, top) = legend(chart);
    let left = 32.0 + ticks[1].iter().map(|tick| width(&tick.label)).fold(20.0, f64::max);
    let frame = Frame { scales, left, right: WIDTH - 26.0, top, bottom: HEIGHT - 44.0 };
    let marks: String = chart.series.iter().map(|series| frame.marks(series)).collect();
    let (title, [across, up]) = (
        escaped(&shortened(&chart.title, 62)),
        chart.axes.each_ref().map(|axis| escaped(&shortened(&axis.label, 46))),
    );
    Some(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"img\" aria-label=\"{title}\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\" fill=\"#1d2530\">\n\
         <rect width=\"{WIDTH}\" height=\"{HEIGHT}\" fill=\"#fff\"/>\n<text x=\"6\" y=\"17\" font-size=\"14\" font-weight=\"bold\">{title}</text>\n{legend}{}{marks}\
         <text x=\"{:.0}\" y=\"{}\" text-anchor=\"middle\">{across}</text>\n\
         <text transform=\"translate(16 {:.0}) rotate(-90)\" text-anchor=\"middle\">{up}</text>\n</svg>\n",
        frame.grid(&ticks),
        0.5 * (frame.left + frame.right),
        HEIGHT - 8.0,
        0.5 * (frame.top + frame.bottom),
    ))
}

fn width(text: &str) -> f64 {
    text.chars().map(|letter| if letter < '\u{2e80}' { LETTER } else { 2.0 * LETTER }).sum()
}

fn shortened(text: &str, letters: usize) -> String {
    let mut kept: String = text.chars().take(letters + 1).collect();
    while width(&kept) > LETTER * letters as f64 + 0.01 {
        kept = kept
            .trim_end_matches('…')
            .chars()
            .take(kept.chars().count() - 2)
            .chain(['…'])
            .collect();
    }
    kept
}

fn colour(ink: Ink) -> &'static str {
    const OWN: [&str; 7] =
        ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a"];
    match ink {
        Ink::Data => "#39424e",
        Ink::Own(number) => OWN[number % OWN.len()],
        Ink::Guide => "#8a94a1",
    }
}

/// A path in the manner of a series. A dot is a line of no length with round ends.
fn path(series: &Series, outline: &str, dot: f64) -> String {
    let colour = colour(series.ink);
    let manner = match series.mark {
        Mark::Line => format!(
            "fill=\"none\" stroke=\"{colour}\" stroke-width=\"{}\" stroke-linejoin=\"round\"",
            if series.points.len() > 600 { 1.0 } else { 1.8 }
        ),
        Mark::Dashes => format!(
            "fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.5\" stroke-dasharray=\"5 4\""
        ),
        Mark::Dots => format!(
            "stroke=\"{colour}\" stroke-width=\"{dot}\" stroke-linecap=\"round\" stroke-opacity=\"0.85\""
        ),
        Mark::Band(opacity) => format!("fill=\"{colour}\" fill-opacity=\"{opacity}\""),
    };
    format!("<path d=\"{outline}\" {manner}/>\n")
}

/// Its elements, and the height at which the plot can start.
fn legend(chart: &Chart) -> (String, f64) {
    let (mut elements, mut x, mut y) = (String::new(), 6.0, 34.0);
    for series in
        chart.series.iter().filter(|series| !series.label.is_empty() && !series.points.is_empty())
    {
        let label = shortened(&series.label, 40);
        if x + 24.0 + width(&label) > WIDTH {
            (x, y) = (6.0, y + LINE);
        }
        let swatch = match series.mark {
            Mark::Line | Mark::Dashes => format!("M{x:.0} {y}h18"),
            Mark::Dots => format!("M{:.0} {y}h0", x + 12.0),
            Mark::Band(_) => format!("M{x:.0} {}h18v10h-18z", y - 5.0),
        };
        elements += &format!(
            "{}<text x=\"{:.0}\" y=\"{}\">{}</text>\n",
            path(series, &swatch, 6.0),
            x + 23.0,
            y + 4.0,
            escaped(&label)
        );
        x += 30.0 + width(&label);
    }
    (elements, y + 16.0)
}

impl Frame<'_> {
    fn x(&self, share: f64) -> f64 {
        self.left + share * (self.right - self.left)
    }

    fn y(&self, share: f64) -> f64 {
        self.bottom + share * (self.top - self.bottom)
    }

    fn grid(&self, [across, up]: &[Vec<Tick>; 2]) -> String {
        let Self { left, right, top, bottom, .. } = *self;
        let (mut lines, mut labels, mut free) = (String::new(), String::new(), 0.0);
        for Tick { share, label } in across {
            let (x, half) = (self.x(*share), 0.5 * width(label));
            lines += &format!("M{x:.1} {top}V{bottom}");
            if x - half >= free && x + half <= WIDTH {
                labels += &format!(
                    "<text x=\"{x:.1}\" y=\"{}\" text-anchor=\"middle\">{label}</text>\n",
                    bottom + 16.0
                );
                free = x + half + 4.0;
            }
        }
        for Tick { share, label } in up {
            let y = self.y(*share);
            lines += &format!("M{left:.1} {y:.1}H{right}");
            labels += &format!(
                "<text x=\"{:.1}\" y=\"{:.1}\" text-anchor=\"end\">{label}</text>\n",
                left - 6.0,
                y + 4.0
            );
        }
        format!(
            "<path d=\"{lines}\" stroke=\"#e6e9ee\"/>\n<path d=\"M{left:.1} {top}V{bottom}H{right}\" fill=\"none\" stroke=\"#8a94a1\"/>\n{labels}"
        )
    }

    fn marks(&self, series: &Series) -> String {
        let is_band = matches!(series.mark, Mark::Band(_));
        // A band runs on to the edge. Any other point outside is left out, and breaks its line.
        let place = |point: &[f64; 2]| {
            let shares = [0, 1]
                .map(|side| self.scales[side].share(point[side]))
                .map(|share| if is_band { share.clamp(0.0, 1.0) } else { share });
            shares
                .iter()
                .all(|share| (0.0..=1.0).contains(share))
                .then(|| [self.x(shares[0]), self.y(shares[1])])
        };
        let places: Vec<_> = series.points.iter().map(place).collect();
        let mut outline = String::new();
        if series.mark == Mark::Dots {
            let mut seen = HashSet::new();
            let distinct =
                places.iter().flatten().filter(|place| seen.insert(place.map(|own| own as i32)));
            outline.extend(distinct.map(|[x, y]| format!("M{x:.1} {y:.1}h0")));
            return path(series, &outline, if places.len() > 150 { 3.0 } else { 5.0 });
        }
        for run in places.split(Option::is_none) {
            let kept = thinned(&run.iter().flatten().copied().collect::<Vec<_>>());
            outline.extend(kept.iter().enumerate().map(|(index, [x, y])| {
                format!("{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' })
            }));
        }
        path(series, &outline, 0.0)
    }
}

/// Of many points in one column of pixels, the first, the extremes and the last look the same.
fn thinned(points: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let mut kept = Vec::new();
    for column in points.chunk_by(|left, right| left[0] as i32 == right[0] as i32) {
        let order = |left: &&[f64; 2], right: &&[f64; 2]| left[1].total_cmp(&right[1]);
        if column.len() <= 4 {
            kept.extend(column);
        } else {
            kept.extend(
                [
                    column.first(),
                    column.iter().min_by(order),
                    column.iter().max_by(order),
                    column.last(),
                ]
                .into_iter()
                .flatten(),
            );
        }
    }
    kept
}
