//! A picture that is laid out for a medium. Its unit is a character cell, counted from the top left, with fractions.

use super::{ColourRole, Dot, Fill, Marker, Point, Stroke, StyledText};
use unicode_width::UnicodeWidthStr;

/// How finely a medium can place a mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Resolution {
    /// This many dots across and down a cell.
    Dots([usize; 2]),
    Smooth,
}

impl Resolution {
    /// The dots across and down a cell that the eye can tell apart.
    pub fn dots(self) -> [f64; 2] {
        match self {
            Self::Dots(dots) => dots.map(|count| count as f64),
            Self::Smooth => [4.0, 8.0],
        }
    }
}

#[derive(Clone, Copy)]
pub struct Medium<'a> {
    pub columns: u16,
    pub rows: u16,
    pub resolution: Resolution,
    /// Text as the medium can write it.
    pub transliterate: &'a dyn Fn(&str) -> String,
}

impl Medium<'_> {
    pub fn width(&self, text: &str) -> usize {
        (self.transliterate)(text).width()
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Item {
    Path(ColourRole, Stroke, Vec<Point>),
    Dots(ColourRole, Marker, Vec<Dot>),
    /// Boxes by their top left and bottom right corners.
    Area(ColourRole, Fill, Vec<[Point; 2]>),
    /// A horizontal or vertical line, from its left or top end.
    Rule(ColourRole, [Point; 2]),
    /// A plot's left or lower edge, from its top or left end, with the places of its ticks along it.
    Axis(ColourRole, [Point; 2], Vec<f64>),
    /// A text, placed by its left end and the height of its middle.
    Text(Point, StyledText),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Scene {
    pub items: Vec<Item>,
    /// Whether curves share a plot, so that without colours each needs a marker of its own.
    pub overlaid: bool,
}
