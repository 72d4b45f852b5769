//! What a figure shows, apart from how it is drawn. Every string is plain Unicode text.
//!
//! Any data will do: a point that an axis cannot show (NaN, infinite, or not positive on a log
//! axis) is left out, and breaks a line.

/// A grid of panels, filled row by row, over one legend of the layers that have a label.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    /// The title above the panels, which may be empty.
    pub title: String,
    /// What a report prints below the figure. It is not part of the picture.
    pub caption: String,
    /// The text under the legend, which may be empty.
    pub footnote: String,
    pub columns: usize,
    pub panels: Vec<Panel>,
}

/// One pair of axes. Layers are drawn in order.
#[derive(Clone, Debug, PartialEq)]
pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub layers: Vec<Layer>,
    /// Whether the plotting area is as tall as it is wide.
    pub square: bool,
    /// Whether its labels go in a legend under it, and not in the figure's.
    pub has_legend: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub label: String,
    pub scale: Scale,
    /// Values that the axis reaches whatever the data.
    pub includes: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Scale {
    Linear,
    Log,
    /// Category i sits at the value i, counted from the left or from the top.
    Categories(Vec<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    pub mark: Mark,
    pub style: Style,
    /// Its entry in the legend. Equal labels share one.
    pub label: Option<String>,
    /// A name beside the panel, at the height where a line ends. Where there is no room for all,
    /// those that end furthest from zero are kept.
    pub end_label: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Mark {
    Line(Vec<(f64, f64)>),
    /// Markers, with their intervals.
    Points(Vec<Point>),
    /// Markers with their intervals, joined by a line. Several in a panel are nudged apart.
    Trend(Vec<Point>),
    /// A line across the panel at this y.
    Horizontal(f64),
    /// A line up the panel at this x.
    Vertical(f64),
    /// A strip across the panel between two values of y.
    Band(f64, f64),
    Contours(Surface),
    /// Shares between 0 and 1, as shaded cells on two categorical axes: `rows[y][x]`.
    Tiles(Vec<Vec<f64>>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub x_interval: Option<(f64, f64)>,
    pub y_interval: Option<(f64, f64)>,
    /// Footnote marks to stand beside it.
    pub marks: &'static str,
}

/// A function on an even grid, and the levels at which to draw its contour lines.
#[derive(Clone, Debug, PartialEq)]
pub struct Surface {
    pub x: (f64, f64),
    pub y: (f64, f64),
    /// The number of grid points along each axis.
    pub side: usize,
    /// The function's values row by row, from the lowest y.
    pub values: Vec<f64>,
    pub levels: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// The i-th of a set of series, told apart by colour, marker and dashes.
    Series(usize),
    /// A solid line, or a round marker, in the i-th series' colour.
    Solid(usize),
    /// A place between 0 and 1 in an ordered family of thin lines.
    Ramp(f64),
    /// Black, with an open marker, for what the series are compared with.
    Contrast,
    /// The same open marker in the i-th series' colour.
    Counterpart(usize),
    /// Grey and dashed, for reference lines and bands.
    Guide,
    /// Thin and pale, for what is only background.
    Muted,
}

impl Figure {
    pub fn new(title: impl Into<String>, columns: usize, panels: Vec<Panel>) -> Self {
        Self {
            title: title.into(),
            caption: String::new(),
            footnote: String::new(),
            columns,
            panels,
        }
    }

    pub fn captioned(self, caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), ..self }
    }
}

impl Panel {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, layers: Vec::new(), square: false, has_legend: false }
    }

    pub fn with(mut self, layers: impl IntoIterator<Item = Layer>) -> Self {
        self.layers.extend(layers);
        self
    }
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), scale: Scale::Linear, includes: Vec::new() }
    }

    pub fn log(label: impl Into<String>) -> Self {
        Self { scale: Scale::Log, ..Self::linear(label) }
    }

    pub fn categories(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names = names.into_iter().map(Into::into).collect();
        Self { scale: Scale::Categories(names), ..Self::linear("") }
    }

    pub fn including(mut self, values: impl IntoIterator<Item = f64>) -> Self {
        self.includes.extend(values);
        self
    }
}

impl Layer {
    pub fn new(mark: Mark, style: Style) -> Self {
        Self { mark, style, label: None, end_label: None }
    }

    pub fn labelled(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    pub fn end_labelled(self, label: impl Into<String>) -> Self {
        Self { end_label: Some(label.into()), ..self }
    }
}

impl Point {
    pub fn at(x: f64, y: f64) -> Self {
        Self { x, y, x_interval: None, y_interval: None, marks: "" }
    }

    pub fn x_between(self, low: f64, high: f64) -> Self {
        Self { x_interval: Some((low, high)), ..self }
    }

    pub fn y_between(self, low: f64, high: f64) -> Self {
        Self { y_interval: Some((low, high)), ..self }
    }

    /// The lower ends of its intervals, their upper ends, and the point itself.
    pub fn extent(&self) -> [(f64, f64); 3] {
        let xs = self.x_interval.unwrap_or((self.x, self.x));
        let ys = self.y_interval.unwrap_or((self.y, self.y));
        [(xs.0, ys.0), (xs.1, ys.1), (self.x, self.y)]
    }
}
