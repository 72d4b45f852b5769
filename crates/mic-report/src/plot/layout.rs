//! Places a figure's panels, titles and legend. The page grows until all of them fit.

use super::axis::{OVERHANG, XAxis, YAxis};
use super::chart::Figure;
use super::font::Font;
use super::legend::{EndLabels, Legend};
use super::panel::ScaledPanel;
use super::scene::{Anchor, Rectangle, Scene};

/// Seven inches, the width of the text on a journal's page.
const FULL_WIDTH: f64 = 504.0;
/// The width of a figure with one panel.
const SINGLE_WIDTH: f64 = 360.0;
const MIN_AREA_WIDTH: f64 = 95.0;
const BORDER: f64 = 5.0;
const COLUMN_GAP: f64 = 3.0;
const ROW_GAP: f64 = 8.0;
const TITLE_GAP: f64 = 4.0;

/// A panel with what stands to its left and right, which settles the width of the columns.
struct MeasuredPanel<'a> {
    scaled: &'a ScaledPanel<'a>,
    height: f64,
    y_axis: YAxis,
    ends: EndLabels,
}

/// The room to the left of a column's plotting areas, and where those begin.
struct Column {
    margin: f64,
    left: f64,
}

struct Grid {
    columns: Vec<Column>,
    area_width: f64,
    width: f64,
}

pub fn lay_out(figure: &Figure) -> Scene {
    let count = figure.columns.clamp(1, figure.panels.len().max(1));
    let scaled: Vec<_> = figure.panels.iter().map(ScaledPanel::new).collect();
    let panels = measure(&scaled, count);
    let grid = Grid::new(&panels, count);
    let mut scene = Scene { width: grid.width, ..Scene::default() };
    let room = grid.width - 2.0 * BORDER;

    let title = Font::FIGURE_TITLE.wrap(&figure.title, room, 3);
    scene.paragraph(&title, (BORDER, BORDER), Anchor::Start, Font::FIGURE_TITLE);
    let mut y = BORDER + heading_height(&title, Font::FIGURE_TITLE);
    for (index, row) in panels.chunks(count).enumerate() {
        let below = scaled.get((index + 1) * count..).unwrap_or_default();
        let gap = if index == 0 { 0.0 } else { ROW_GAP };
        y = grid.draw_row(&mut scene, row, below, y + gap);
    }
    let shared = figure.panels.iter().filter(|panel| !panel.has_legend);
    let legend = Legend::new(shared.flat_map(|panel| &panel.layers), room);
    legend.draw(&mut scene, (grid.width / 2.0, y));
    y += legend.height();
    let footnote = Font::TICK.wrap(&figure.footnote, room, 8);
    scene.paragraph(&footnote, (BORDER, y + TITLE_GAP), Anchor::Start, Font::TICK);
    scene.height = (y + heading_height(&footnote, Font::TICK) + BORDER).ceil();
    scene
}

fn measure<'a>(scaled: &'a [ScaledPanel<'a>], columns: usize) -> Vec<MeasuredPanel<'a>> {
    let usual = match (scaled.len(), columns) {
        (1, _) => 190.0,
        (_, 1 | 2) => 135.0,
        _ => 110.0,
    };
    let mut panels = Vec::new();
    for row in scaled.chunks(columns) {
        let height = row.iter().map(|panel| panel.height(usual)).fold(0.0, f64::max);
        for (index, scaled) in row.iter().enumerate() {
            let neighbour = row[..index].last().map(|left| &left.y);
            let y_axis = YAxis::new(&scaled.y, height, neighbour);
            let ends = EndLabels::new(&scaled.panel.layers, height);
            panels.push(MeasuredPanel { scaled, height, y_axis, ends });
        }
    }
    panels
}

impl Grid {
    fn new(panels: &[MeasuredPanel], count: usize) -> Self {
        let mut margins = vec![(OVERHANG, OVERHANG); count];
        for (index, panel) in panels.iter().enumerate() {
            let (left, right) = &mut margins[index % count];
            *left = left.max(panel.y_axis.width());
            *right = right.max(panel.ends.width());
        }
        let outside: f64 = margins.iter().map(|(left, right)| left + right + COLUMN_GAP).sum();
        let taken = outside - COLUMN_GAP + 2.0 * BORDER;
        let wanted = if panels.len() > 1 { FULL_WIDTH } else { SINGLE_WIDTH };
        let area_width = ((wanted - taken) / count as f64).max(MIN_AREA_WIDTH);
        let (mut columns, mut x) = (Vec::new(), BORDER);
        for (margin, right) in margins {
            let left = x + margin;
            columns.push(Column { margin, left });
            x = left + area_width + right + COLUMN_GAP;
        }
        Self { columns, area_width, width: (taken + count as f64 * area_width).round() }
    }

    /// Draws a row of panels from `top` down, and returns where it ends.
    fn draw_row(
        &self,
        scene: &mut Scene,
        row: &[MeasuredPanel],
        below: &[ScaledPanel],
        top: f64,
    ) -> f64 {
        let font = Font::PANEL_TITLE;
        let title =
            |panel: &MeasuredPanel| font.wrap(&panel.scaled.panel.title, self.area_width, 4);
        let titles: Vec<_> = row.iter().map(title).collect();
        let top = top + titles.iter().map(|title| heading_height(title, font)).fold(4.0, f64::max);
        let mut end = top;
        for (index, (panel, column)) in row.iter().zip(&self.columns).enumerate() {
            let at = (column.left, top - heading_height(&titles[index], font));
            scene.paragraph(&titles[index], at, Anchor::Start, font);
            end = end.max(self.draw_panel(scene, panel, column, below.get(index), top));
        }
        end
    }

    fn draw_panel(
        &self,
        scene: &mut Scene,
        measured: &MeasuredPanel,
        &Column { margin, left }: &Column,
        below: Option<&ScaledPanel>,
        top: f64,
    ) -> f64 {
        let MeasuredPanel { scaled, height, y_axis, ends } = measured;
        let (panel, width) = (scaled.panel, self.area_width);
        let height = if panel.square { height.max(width) } else { *height };
        let area = Rectangle { left, top, right: left + width, bottom: top + height };
        let below = if panel.has_legend { None } else { below };
        let x_axis = XAxis::new(&scaled.x, width, below.map(|below| &below.x));
        let coordinates = scaled.coordinates(area);
        scaled.draw(scene, area, y_axis, &x_axis);
        y_axis.draw(scene, area, margin, |share| coordinates.up(share));
        x_axis.draw(scene, area);
        ends.draw(scene, &coordinates);

        let layers = if panel.has_legend { &panel.layers[..] } else { &[] };
        let legend = Legend::new(layers.iter(), width + 2.0 * OVERHANG);
        legend.draw(scene, (area.centre().0, area.bottom + x_axis.height()));
        area.bottom + x_axis.height() + legend.height()
    }
}

fn heading_height(lines: &[String], font: Font) -> f64 {
    if lines.is_empty() { 0.0 } else { lines.len() as f64 * font.leading() + TITLE_GAP }
}
