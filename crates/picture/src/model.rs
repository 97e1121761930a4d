//! What a picture is made of.

use super::Axis;
use std::sync::Arc;

/// A point as [x, y]. On a logarithmic axis a coordinate is the base-10 logarithm of the value.
pub type Point = [f64; 2];

/// What a mark means. A theme gives each role its colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ColourRole {
    Text,
    Muted,
    /// Axes, edges and ghosts.
    Faint,
    /// The cursor, the selection and the strike.
    Accent,
    /// Barriers, and refusals.
    Alarm,
    Paying,
    Exercise,
    Curve(usize),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stroke {
    /// The stroke of measured values. Only a prediction is drawn over it, and a sign shows where it leaves the axes.
    Solid,
    /// A prediction or a true value, which must show even where it lies on a solid line.
    Predicted,
    /// A bound or a slope to compare with.
    Guide,
    /// A tree's edge, or a ghost.
    Thin,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Marker {
    /// A tree's node.
    Node,
    /// A node that the picture is about.
    Disc,
    /// One of many nodes, this many columns from its nearest neighbour. Its weight sets its brightness and size.
    Speck { spacing: f64 },
    /// A value too small to measure.
    Floor,
    /// The point at which the cursor meets a curve.
    Reading,
    /// The selected node.
    Ring,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dot {
    pub at: Point,
    /// The dot's prominence, from 0 to 1.
    pub weight: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fill {
    /// A background for other marks.
    Tint,
    /// A fill between a tint and a solid, for what matters less than the solid areas beside it.
    Pale,
    Solid,
    /// A density, from 0 to 1, which adds to a tint under it.
    Shade(f64),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Emphasis {
    Plain,
    Bold,
    Selected,
}

#[derive(Debug, Clone, PartialEq)]
pub struct StyledText {
    pub text: String,
    pub role: ColourRole,
    pub emphasis: Emphasis,
}

impl StyledText {
    pub fn new(text: impl Into<String>, role: ColourRole) -> Self {
        Self { text: text.into(), role, emphasis: Emphasis::Plain }
    }

    pub fn bold(self) -> Self {
        Self { emphasis: Emphasis::Bold, ..self }
    }
}

/// The position of a label relative to its point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    Starting,
    Ending,
    /// The label takes the nearest free spot on that side. It is left out if it would cover a curve.
    Above,
    Below,
    /// The label goes right after its point or under it, or else is left out.
    After,
    /// The label goes in the panel's heading, over its point. Without a heading it goes beside the vertical line
    /// through the point, or else further off, prefixed with the label of the lower axis's flag.
    Overhead,
}

/// The nodes of a lattice, drawn as dots where the medium can tell them apart and as a density where it cannot.
pub struct Cloud {
    /// The nodes that are in the money, each weighted by its probability.
    pub paying: Vec<Dot>,
    pub others: Vec<Dot>,
    /// The steps from a node to its neighbours.
    pub moves: Vec<Point>,
    /// Whether an entry may stand for several nodes, and so must not be drawn as one.
    pub merged: bool,
}

pub enum Shape {
    /// A polyline, in which `None` makes a gap.
    Line(Stroke, Vec<Option<Point>>),
    Dots(Marker, Vec<Point>),
    Cloud(Cloud),
    /// Boxes, each by two opposite corners, which may be infinite.
    Area(Fill, Vec<[Point; 2]>),
    /// Boxes side by side, parted by a gap where there is room for one.
    Bars(Fill, Vec<[Point; 2]>),
    /// A tint wherever the test holds.
    Region(Box<dyn Fn(Point) -> bool>),
    /// A horizontal line across the panel, with a label unless that is empty. If it is beyond the axis, its label
    /// points to it.
    Horizontal(f64, String),
    Vertical(f64, String),
    Label(Point, Anchor, String, Emphasis),
    /// A sign on the lower axis, with a label among the ticks' unless that is empty.
    Flag(f64, char, String),
}

/// What a click on a picture chooses.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Pick {
    Steps(usize),
    /// A layer, and a node of it.
    Node([usize; 2]),
    /// A position as fractions of the whole scatter's width and height.
    Probe([f64; 2]),
}

pub type ClickHandler = Arc<dyn Fn(Point) -> Option<Pick> + Send + Sync>;

/// A panel's share of the picture, beside or above the other panels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Shares(u16),
    Cells(u16),
}

pub struct Panel {
    pub x: Axis,
    pub y: Axis,
    /// A strip's heading starts with its name.
    pub heading: Vec<StyledText>,
    pub footer: Vec<StyledText>,
    /// Later marks lie on top of earlier ones.
    pub marks: Vec<(ColourRole, Shape)>,
    pub extent: Extent,
    pub click_handler: Option<ClickHandler>,
}

impl Panel {
    pub fn new(x: Axis, y: Axis) -> Self {
        let (heading, footer, marks) = Default::default();
        Self { x, y, heading, footer, marks, extent: Extent::Shares(1), click_handler: None }
    }

    pub fn add(&mut self, role: ColourRole, shape: Shape) {
        self.marks.push((role, shape));
    }

    pub fn label(&mut self, at: Point, place: Anchor, words: StyledText) {
        self.add(words.role, Shape::Label(at, place, words.text, words.emphasis));
    }

    pub fn on_click(&mut self, pick: impl Fn(Point) -> Option<Pick> + Send + Sync + 'static) {
        self.click_handler = Some(Arc::new(pick));
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arrangement {
    /// One above another over one lower axis. If they do not all fit, those around `selected` are shown.
    Strips {
        selected: usize,
    },
    Columns,
    Rows,
}

/// A legend's sample is drawn by the same code as the marks that it explains.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Swatch {
    Line(Stroke),
    Dot(Marker),
    Area(Fill),
    Horizontal,
    Sign(char),
    /// There is no symbol, and the entry's text itself has the colour.
    Text(Emphasis),
}

#[derive(Debug, Clone, PartialEq)]
pub struct LegendEntry {
    pub role: ColourRole,
    pub swatch: Swatch,
    pub text: String,
}

pub struct Picture {
    pub title: String,
    pub arrangement: Arrangement,
    pub panels: Vec<Panel>,
    pub legend: Vec<LegendEntry>,
    /// Sentences under the panels: what is missing, and why.
    pub notes: Vec<StyledText>,
    /// The notice that is shown beside the legend if a curve leaves its axes.
    pub if_cut: &'static str,
}

impl Picture {
    pub fn new(title: String, arrangement: Arrangement) -> Self {
        Self { title, arrangement, panels: Vec::new(), legend: Vec::new(), notes: Vec::new(), if_cut: "" }
    }

    /// Adds to the legend, unless the text is there already.
    pub fn add_legend(&mut self, role: ColourRole, swatch: Swatch, text: impl Into<String>) {
        let text = text.into();
        if self.legend.iter().all(|key| key.text != text) {
            self.legend.push(LegendEntry { role, swatch, text });
        }
    }

    pub fn note(&mut self, role: ColourRole, text: impl Into<String>) {
        let note = StyledText::new(text, role);
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}
