//! The results as an SVG picture: a panel of bars for the means, and one for each workload.

use super::results::{Baseline, Race, Results};
use super::runner::Runner;
use super::{host, table};

const COLUMNS: usize = 3;
const MARGIN: usize = 16;
const LINE: usize = 18;
/// The widths of a panel's labels, longest bar and figures.
const LABEL: usize = 150;
const BAR: usize = 110;
const FIGURE: usize = 70;
const PANEL: usize = LABEL + BAR + FIGURE;

struct Panel {
    title: String,
    bars: Vec<Bar>,
}

struct Bar {
    runner: Runner,
    label: String,
    value: f64,
    figure: String,
}

pub fn render(results: &Results) -> String {
    let panels: Vec<_> =
        means(results).into_iter().chain(results.races.iter().map(workload)).collect();
    let title = "Time as a multiple of gcc -O2, or in milliseconds. Shorter is faster.";
    let mut body = text(MARGIN, MARGIN + LINE, r#"font-size="15" font-weight="bold""#, title);
    let about = format!("{}, {}. Each panel has its own scale.", host::bootlace(), host::machine());
    body += &text(MARGIN, MARGIN + 2 * LINE, r##"fill="#59636e""##, &about);
    let mut y = MARGIN + 2 * LINE;
    for row in panels.chunks(COLUMNS) {
        for (column, panel) in row.iter().enumerate() {
            body += &panel.draw(MARGIN + column * PANEL, y + 2 * LINE);
        }
        y += LINE * (2 + row.iter().map(|panel| panel.bars.len()).max().unwrap_or(0));
    }
    let (width, height) = (2 * MARGIN + COLUMNS * PANEL, y + MARGIN);
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}"
 height="{height}" font-family="sans-serif" font-size="12" fill="#1f2328">
<title>{title}</title>
<rect width="100%" height="100%" fill="white"/>
{body}</svg>
"##
    )
}

fn means(results: &Results) -> Option<Panel> {
    let summaries = results.summaries();
    let bars = summaries.iter().filter_map(|summary| {
        let (runner, value) = (summary.runner, summary.mean(Baseline::Gcc)?);
        let label = format!("{} {runner}", runner.language());
        Some(Bar { runner, label, value, figure: format!("{value:.2}") })
    });
    let panel = Panel { title: "geometric mean".into(), bars: bars.collect() };
    let several = summaries.iter().any(|summary| summary.programs() > 1);
    (several && !panel.bars.is_empty()).then_some(panel)
}

fn workload(race: &Race) -> Panel {
    let bars = race.rows.iter().map(|row| Bar {
        runner: row.runner,
        label: format!("{} {}", race.label(row), row.runner),
        value: row.median().unwrap_or(0.0),
        figure: match race.ratio(row, Baseline::Gcc) {
            Some(ratio) => format!("{ratio:.2}"),
            None => row.median().map_or("failed".into(), table::seconds),
        },
    });
    Panel { title: race.name.clone(), bars: bars.collect() }
}

impl Panel {
    fn draw(&self, x: usize, top: usize) -> String {
        let longest = self.bars.iter().map(|bar| bar.value).fold(f64::MIN_POSITIVE, f64::max);
        let x = x + LABEL;
        let mut svg = text(x, top, r#"font-weight="bold""#, &self.title);
        for (line, bar) in (1..).zip(&self.bars) {
            let (y, width) =
                (top + line * LINE, (bar.value / longest * BAR as f64).ceil() as usize);
            let fill = if matches!(bar.runner, Runner::Ours(..)) { "#0969da" } else { "#afb8c1" };
            svg += &text(x - 6, y, r#"text-anchor="end""#, &bar.label);
            svg += &format!(
                r#"<rect x="{x}" y="{}" width="{width}" height="13" fill="{fill}"/>"#,
                y - 11
            );
            svg += &text(x + width + 4, y, "", &bar.figure);
        }
        svg
    }
}

fn text(x: usize, y: usize, attributes: &str, content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    format!(
        "<text x=\"{x}\" y=\"{y}\" {attributes}>{}</text>\n",
        content.replace(forbidden, "\u{fffd}")
    )
}
