//! The SVG renderer.

use super::vector::{Paint, Pen, Surface, TextStyle};
use super::{Point, Rgb};
use svg::node::element::{Circle, Path, Text};
use svg::{Document, Node};

pub struct Svg(Document);

fn hex([r, g, b]: Rgb) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// Rounds a length to a hundredth of a pixel.
fn short(length: f64) -> f64 {
    (100.0 * length).round() / 100.0
}

fn filled<T: Node>(mut shape: T, paint: Paint) -> T {
    shape.assign("fill", hex(paint.colour));
    if paint.opacity < 1.0 {
        shape.assign("fill-opacity", short(paint.opacity));
    }
    shape
}

impl Svg {
    pub fn new([width, height]: [u32; 2]) -> Self {
        let document = Document::new().set("width", width).set("height", height).set("viewBox", (0, 0, width, height));
        Self(
            document
                .set("font-family", "'DejaVu Sans Mono', Menlo, Consolas, monospace")
                .set("stroke-linejoin", "round"),
        )
    }

    pub fn finish(self) -> String {
        format!("{}\n", self.0)
    }
}

impl Surface for Svg {
    fn line(&mut self, points: &[Point], pen: Pen) {
        let points: Vec<String> = points.iter().map(|[x, y]| format!("{},{}", short(*x), short(*y))).collect();
        let mut path = Path::new().set("d", format!("M{}", points.join(" "))).set("fill", "none");
        path = path.set("stroke", hex(pen.paint.colour)).set("stroke-opacity", short(pen.paint.opacity));
        path = path.set("stroke-width", short(pen.width)).set("stroke-linecap", "round");
        if let Some([dash, gap]) = pen.dashes {
            path.assign("stroke-dasharray", format!("{} {}", short(dash), short(gap)));
        }
        self.0.append(path);
    }

    fn disc(&mut self, [x, y]: Point, radius: f64, paint: Paint) {
        self.0.append(filled(Circle::new().set("cx", short(x)).set("cy", short(y)).set("r", short(radius)), paint));
    }

    fn boxes(&mut self, boxes: &[[Point; 2]], paint: Paint) {
        let outline = |corners: &[Point; 2]| {
            let [[left, top], [right, bottom]] = corners.map(|corner| corner.map(short));
            format!("M{left},{top}H{right}V{bottom}H{left}z")
        };
        if !boxes.is_empty() {
            let path = Path::new().set("d", boxes.iter().map(outline).collect::<String>());
            self.0.append(filled(path.set("shape-rendering", "crispEdges"), paint));
        }
    }

    fn text(&mut self, [x, y]: Point, text: &str, style: TextStyle) {
        // These two are not control characters, and XML forbids them all the same.
        let text = Text::new(text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}"));
        let mut text = text.set("x", short(x)).set("y", short(y)).set("font-size", short(style.size));
        if style.bold {
            text.assign("font-weight", "bold");
        }
        self.0.append(text.set("fill", hex(style.colour)));
    }
}
