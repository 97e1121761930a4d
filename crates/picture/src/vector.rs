//! A scene as lines, discs, boxes and text in pixels, so that every smooth medium gives it the same look.

use super::{ColourRole, Dot, Emphasis, Item, Marker, Palette, Point, Rgb, Scene, Stroke, StyledText, mixed};
use unicode_width::UnicodeWidthStr;

/// The advance of the monospaced font, as a share of its size.
pub const ADVANCE: f64 = 0.602;

#[derive(Debug, Clone, Copy)]
pub struct Paint {
    pub colour: Rgb,
    pub opacity: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Pen {
    pub paint: Paint,
    pub width: f64,
    /// The lengths of a dash and of the gap after it.
    pub dashes: Option<[f64; 2]>,
}

#[derive(Debug, Clone, Copy)]
pub struct TextStyle {
    pub colour: Rgb,
    pub size: f64,
    /// The distance from one character to the next.
    pub advance: f64,
    pub bold: bool,
}

pub trait Surface {
    fn line(&mut self, points: &[Point], pen: Pen);
    fn disc(&mut self, centre: Point, radius: f64, paint: Paint);
    /// Fills the boxes as one shape, so that no seam shows between them.
    fn boxes(&mut self, boxes: &[[Point; 2]], paint: Paint);
    /// Draws text from the left end of its baseline.
    fn text(&mut self, start: Point, text: &str, style: TextStyle);
}

/// Draws a scene on any [`Surface`].
pub struct VectorRenderer<'a> {
    pub palette: &'a Palette,
    pub origin: Point,
    /// A cell's width and height.
    pub cell: [f64; 2],
}

/// Of the points within one column of pixels, only the first, the last and the extremes can be seen.
fn thinned(points: Vec<Point>) -> Vec<Point> {
    let kept = |column: &[Point]| match column {
        [first, .., last] if column.len() > 4 => {
            let heights = || column.iter().map(|point| point[1]);
            let extremes = [heights().fold(first[1], f64::min), heights().fold(first[1], f64::max)]
                .map(|y| [first[0].midpoint(last[0]), y]);
            vec![*first, extremes[0], extremes[1], *last]
        }
        few => few.to_vec(),
    };
    points.chunk_by(|a, b| a[0].floor() == b[0].floor()).flat_map(kept).collect()
}

impl VectorRenderer<'_> {
    pub fn draw(&self, scene: &Scene, surface: &mut impl Surface) {
        // Areas are the ground for all else, and text stays legible on top.
        let depth = |item: &&Item| match item {
            Item::Area(..) => 0,
            Item::Text(..) => 2,
            _ => 1,
        };
        let mut items: Vec<&Item> = scene.items.iter().collect();
        items.sort_by_key(depth);
        for item in items {
            match item {
                Item::Path(role, stroke, points) => {
                    let points: Vec<Point> = points.iter().map(|point| self.at(*point)).collect();
                    let pen = self.pen(*role, *stroke);
                    let dashes = pen.dashes.or(self.own_dashes(*role).filter(|_| scene.overlaid));
                    surface.line(&thinned(points), Pen { dashes, ..pen });
                }
                Item::Dots(role, marker, dots) => dots.iter().for_each(|dot| self.dot(surface, *role, *marker, *dot)),
                Item::Area(role, fill, boxes) => {
                    let boxes: Vec<_> = boxes.iter().map(|corners| corners.map(|corner| self.at(corner))).collect();
                    surface.boxes(&boxes, self.paint(*role, fill.opacity()));
                }
                Item::Rule(role, ends) => {
                    self.rule(surface, *role, *ends, if *role == ColourRole::Faint { 1.0 } else { 1.5 })
                }
                Item::Axis(role, [from, to], ticks) => {
                    self.rule(surface, *role, [*from, *to], 1.0);
                    for at in ticks.iter().copied() {
                        let upright = from[0] == to[0];
                        let tick = if upright {
                            [[from[0] - 0.5, at], [from[0], at]]
                        } else {
                            [[at, to[1]], [at, to[1] + 0.2]]
                        };
                        self.rule(surface, *role, tick, 1.0);
                    }
                }
                Item::Text(at, words) => {
                    self.clear_behind(surface, scene, *at, words);
                    self.words(surface, *at, words);
                }
            }
        }
    }

    fn at(&self, place: Point) -> Point {
        [0, 1].map(|side| self.origin[side] + place[side] * self.cell[side])
    }

    /// The width of a hairline.
    fn unit(&self) -> f64 {
        (self.cell[0] / 9.0).max(1.0)
    }

    fn paint(&self, role: ColourRole, opacity: f64) -> Paint {
        Paint { colour: self.palette.rgb(role), opacity }
    }

    fn pen(&self, role: ColourRole, stroke: Stroke) -> Pen {
        let (width, opacity, dashes) = match stroke {
            Stroke::Solid => (1.9, 1.0, None),
            Stroke::Predicted => (1.2, 1.0, Some([3.0, 4.0])),
            Stroke::Guide => (1.0, 0.9, Some([1.5, 3.5])),
            Stroke::Thin if role == ColourRole::Faint => (1.2, 0.85, None),
            Stroke::Thin => (1.6, 1.0, None),
        };
        let dashes = dashes.map(|lengths: [f64; 2]| lengths.map(|length| length * self.unit()));
        Pen { paint: self.paint(role, opacity), width: width * self.unit(), dashes }
    }

    /// Returns a dash pattern for a curve that has the same colour as an earlier one.
    fn own_dashes(&self, role: ColourRole) -> Option<[f64; 2]> {
        let ColourRole::Curve(index) = role else { return None };
        let namesakes = (0..index)
            .filter(|earlier| self.palette.rgb(ColourRole::Curve(*earlier)) == self.palette.rgb(role))
            .count();
        let lengths = [[7.0, 4.0], [0.1, 4.0], [3.0, 7.0], [14.0, 4.0]][namesakes.checked_sub(1)? % 4];
        Some(lengths.map(|length| length * self.unit()))
    }

    /// Draws a horizontal or vertical line on whole pixels, so that it is sharp.
    fn rule(&self, surface: &mut impl Surface, role: ColourRole, ends: [Point; 2], weight: f64) {
        let [from, to] = ends.map(|end| self.at(end));
        let width = (weight * self.unit()).floor();
        let start = from.map(|at| (at - 0.5 * width).round());
        let end = [0, 1].map(|side| to[side].round().max(start[side] + width));
        let end = if from[0] == to[0] { [start[0] + width, end[1]] } else { [end[0], start[1] + width] };
        surface.boxes(&[[start, end]], self.paint(role, if role == ColourRole::Faint { 0.75 } else { 1.0 }));
    }

    fn dot(&self, surface: &mut impl Surface, role: ColourRole, marker: Marker, Dot { at, weight }: Dot) {
        let [x, y] = self.at(at);
        let unit = self.unit();
        let solid = self.paint(role, 1.0);
        match marker {
            Marker::Node | Marker::Reading => surface.disc([x, y], 3.4 * unit, solid),
            Marker::Disc => surface.disc([x, y], 6.0 * unit, solid),
            Marker::Speck { spacing } => {
                let largest = (0.42 * spacing * self.cell[0]).min(6.0 * unit);
                // Its area is its probability, but for the least size at which a node can be seen.
                let radius = (largest * weight).max((0.5 * largest).min(1.1 * unit));
                // A speck must stand out from a tint of its own colour.
                let colour = mixed(solid.colour, self.palette.rgb(ColourRole::Text), 0.3);
                surface.disc([x, y], radius, Paint { colour, opacity: 0.5 + 0.5 * weight });
            }
            Marker::Floor => surface.line(&[[x - 2.0 * unit, y], [x + 2.0 * unit, y]], self.pen(role, Stroke::Thin)),
            Marker::Ring => {
                let around = (0..=24).map(|part| (f64::from(part) * std::f64::consts::TAU / 24.0).sin_cos());
                let ring: Vec<Point> =
                    around.map(|(sine, cosine)| [x + 7.0 * unit * cosine, y + 7.0 * unit * sine]).collect();
                surface.line(&ring, self.pen(role, Stroke::Solid));
            }
        }
    }

    /// Hides a rule, an edge or specks where it would strike the words through.
    fn clear_behind(&self, surface: &mut impl Surface, scene: &Scene, [x, y]: Point, words: &StyledText) {
        let behind = [[x, y - 0.36], [x + words.text.width() as f64, y + 0.36]];
        let holds = |[from, to]: [Point; 2], at: Point| (0..2).all(|side| (from[side]..=to[side]).contains(&at[side]));
        let strikes = |line: &[Point]| {
            let along =
                |part: u8| [0, 1].map(|side| line[0][side] + f64::from(part) / 200.0 * (line[1][side] - line[0][side]));
            let is_near = (0..2).all(|side| {
                line[0][side].max(line[1][side]) >= behind[0][side]
                    && line[0][side].min(line[1][side]) <= behind[1][side]
            });
            is_near && (0..=200).any(|part| holds(behind, along(part)))
        };
        let is_struck = scene.items.iter().any(|item| match item {
            Item::Rule(_, ends) => strikes(ends),
            Item::Path(_, Stroke::Thin | Stroke::Guide, points) => points.windows(2).any(strikes),
            Item::Dots(_, Marker::Speck { .. }, dots) => dots.iter().any(|dot| holds(behind, dot.at)),
            _ => false,
        });
        if is_struck {
            let middle = [behind[0][0].midpoint(behind[1][0]), y];
            let colour = scene.items.iter().fold(self.palette.background, |under, item| match item {
                Item::Area(role, fill, boxes) if boxes.iter().any(|area| holds(*area, middle)) => {
                    mixed(under, self.palette.rgb(*role), fill.opacity())
                }
                _ => under,
            });
            surface.boxes(&[behind.map(|corner| self.at(corner).map(f64::round))], Paint { colour, opacity: 1.0 });
        }
    }

    fn words(&self, surface: &mut impl Surface, at: Point, words: &StyledText) {
        let [x, y] = self.at(at);
        let [width, height] = self.cell;
        let mut colour = self.palette.rgb(words.role);
        if words.emphasis == Emphasis::Selected {
            let end = x + words.text.width() as f64 * width;
            let behind = [[x - 0.2 * width, y - 0.5 * height], [end + 0.2 * width, y + 0.5 * height]];
            surface.boxes(&[behind.map(|corner| corner.map(f64::round))], self.paint(words.role, 1.0));
            colour = self.palette.background;
        }
        let size = (width / ADVANCE).min(0.9 * height);
        let style = TextStyle { colour, size, advance: width, bold: words.emphasis != Emphasis::Plain };
        // SVG would drop leading spaces.
        let text = words.text.trim_start();
        surface.text([x + (words.text.len() - text.len()) as f64 * width, y + 0.36 * size], text, style);
    }
}
