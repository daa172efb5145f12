//! Line charts, as SVG or PNG.

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use plotters::{coord::Shift, prelude::*};

use crate::output::{printable, rounded, write_atomically};

/// A panel's size. Plotters puts points on whole pixels, so it draws at twice the size that an SVG shows.
const PANEL: (u32, u32) = (1800, 760);
const FONT: &str = "sans-serif";
const MAX_LABEL_CHARS: usize = 48;

/// Okabe and Ito's colours, which people with any common colour blindness tell apart.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(153, 153, 153),
];

/// The most lines that a panel can tell apart.
pub const MAX_SERIES: usize = COLOURS.len();

/// A line.
pub struct Series {
    /// Its name in the legend. It may be untrusted text.
    pub label: String,
    /// Its points, in order.
    pub points: Vec<(f64, f64)>,
    /// A point to mark with a dot.
    pub marker: Option<(f64, f64)>,
}

/// A chart.
pub struct Panel {
    /// Its title.
    pub title: String,
    /// What the horizontal and vertical axes show.
    pub axes: [String; 2],
    /// Whether the horizontal axis is logarithmic.
    pub log_x: bool,
    /// The lines.
    pub series: Vec<Series>,
}

/// Draws the panels one above the other, in the format of the path's extension.
pub fn save(path: &Path, panels: &[Panel]) -> Result<()> {
    plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        .map_err(|_| anyhow!("the font does not load"))?;
    let size = (PANEL.0, PANEL.1 * panels.len() as u32);
    let bytes =
        match path.extension().map(|extension| extension.to_ascii_lowercase()).unwrap_or_default().to_str() {
            Some("svg") => {
                let mut svg = String::new();
                draw(SVGBackend::with_string(&mut svg, size).into_drawing_area(), panels)?;
                let attributes =
                    |scale: u32| format!(r#"width="{}" height="{}""#, size.0 / scale, size.1 / scale);
                svg.replacen(&attributes(1), &attributes(2), 1).into_bytes()
            }
            Some("png") => {
                let (mut pixels, mut png) = (vec![0; 3 * (size.0 * size.1) as usize], Vec::new());
                draw(BitMapBackend::with_buffer(&mut pixels, size).into_drawing_area(), panels)?;
                let mut encoder = png::Encoder::new(&mut png, size.0, size.1);
                encoder.set_color(png::ColorType::Rgb);
                encoder.write_header()?.write_image_data(&pixels)?;
                png
            }
            _ => bail!("the picture's name must end in .svg or .png"),
        };
    Ok(write_atomically(path, &bytes)?)
}

fn draw<B: DrawingBackend>(area: DrawingArea<B, Shift>, panels: &[Panel]) -> Result<()> {
    area.fill(&WHITE).map_err(failed)?;
    for (panel, area) in panels.iter().zip(area.split_evenly((panels.len(), 1))) {
        ensure!(panel.series.len() <= MAX_SERIES, "a picture can show at most {MAX_SERIES} lines");
        draw_panel(&area, panel).map_err(failed)?;
    }
    area.present().map_err(failed)
}

fn failed(error: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("cannot draw the picture: {error}")
}

/// The range of the values, widened by `margin` of itself on each side.
fn range(values: impl Iterator<Item = f64>, margin: f64) -> std::ops::Range<f64> {
    let (low, high) = values
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
    match high - low {
        width if width > 1e-12 * high.abs() => low - margin * width..high + margin * width,
        _ if low.is_finite() => low - low.abs().max(1.0)..high + high.abs().max(1.0),
        _ => 0.0..1.0,
    }
}

/// A tick's number, with k, M or G for thousands, millions or billions.
fn tick(value: f64) -> String {
    let unit = [(1e9_f64, "G"), (1e6, "M"), (1e3, "k")]
        .into_iter()
        .find(|unit| value.abs() >= unit.0.max(1e4))
        .unwrap_or((1.0, ""));
    rounded(if value.abs() < 1e-14 { 0.0 } else { value / unit.0 }, 7) + unit.1
}

fn draw_panel<B: DrawingBackend>(
    area: &DrawingArea<B, Shift>,
    panel: &Panel,
) -> Result<(), DrawingAreaErrorKind<B::ErrorType>> {
    let place = |&(x, y): &(f64, f64)| {
        Some((if panel.log_x { x.log10() } else { x }, y)).filter(|(x, y)| x.is_finite() && y.is_finite())
    };
    let points = || panel.series.iter().flat_map(|series| &series.points).filter_map(place);
    let (plot, legend) = area.split_horizontally(PANEL.0 - 420);
    let mut chart = ChartBuilder::on(&plot)
        .caption(printable(&panel.title), (FONT, 40))
        .margin(24)
        .margin_right(56)
        .x_label_area_size(96)
        .y_label_area_size(168)
        .build_cartesian_2d(
            range(points().map(|point| point.0), 0.0),
            range(points().map(|point| point.1), 0.05),
        )?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .x_labels(7)
        .y_labels(7)
        .x_label_formatter(&|&x| if panel.log_x { rounded(10_f64.powf(x), 3) } else { tick(x) })
        .y_label_formatter(&|&y| tick(y))
        .label_style((FONT, 28))
        .axis_desc_style((FONT, 30))
        .x_desc(printable(&panel.axes[0]))
        .y_desc(printable(&panel.axes[1]))
        .draw()?;

    // The legend stands beside the chart, where it hides no line.
    let mut top = 96;
    for (series, colour) in panel.series.iter().zip(COLOURS) {
        chart.draw_series(LineSeries::new(series.points.iter().filter_map(place), colour.stroke_width(4)))?;
        chart.draw_series(
            series.marker.iter().filter_map(place).map(|point| Circle::new(point, 10, colour.filled())),
        )?;
        legend.draw(&PathElement::new([(0, top + 12), (40, top + 12)], colour.stroke_width(4)))?;
        let label: Vec<char> = printable(&series.label).chars().take(MAX_LABEL_CHARS).collect();
        for line in label.chunks(MAX_LABEL_CHARS / 2) {
            legend.draw(&Text::new(line.iter().collect::<String>(), (52, top), (FONT, 28)))?;
            top += 32;
        }
        top += 10;
    }
    if panel.series.iter().any(|series| series.marker.is_some()) {
        legend.draw(&Circle::new((20, top + 12), 10, BLACK.mix(0.6).filled()))?;
        legend.draw(&Text::new("now", (52, top), (FONT, 28)))?;
    }
    Ok(())
}
