//! What has been drawn in each cell, before it is given a symbol and colours.

use ratatui::layout::Size;
use treelab_picture::{ColourRole, Fill, Point};

/// A place that is on a boundary by construction falls on the same side of it every time.
const NUDGE: f64 = 1e-6;
pub const SLOTS: usize = 8;

/// A higher rank takes the cell from a lower one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    FaintRule,
    Guide,
    Thin,
    Rule,
    Speck,
    Curve,
    Node,
    Disc,
    Sign,
}

#[derive(Debug, Clone, Copy)]
pub enum Form {
    /// Bit `4 × column + row` is set for each dot.
    Dots(u8),
    Sign(char),
}

#[derive(Debug, Clone, Copy)]
pub struct Figure {
    pub form: Form,
    pub rank: Rank,
    pub role: ColourRole,
    /// Another curve that passes through the cell.
    pub shared_with: Option<ColourRole>,
    pub weight: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Cell {
    pub figure: Option<Figure>,
    /// The fill of each eighth of its height, from the top.
    pub slots: [Option<(ColourRole, Fill)>; SLOTS],
    pub selected: Option<ColourRole>,
}

impl Cell {
    /// Returns the area that covers the cell's middle, and so lies behind its symbol.
    pub fn backdrop(&self) -> Option<(ColourRole, Fill)> {
        self.slots[SLOTS / 2].filter(|_| self.slots[SLOTS / 2 - 1].is_some())
    }
}

fn laid_over(under: Option<(ColourRole, Fill)>, role: ColourRole, fill: Fill) -> (ColourRole, Fill) {
    match (under, fill) {
        (Some((tinted, Fill::Tint)), Fill::Shade(0.0)) if tinted != ColourRole::Alarm => (tinted, Fill::Shade(0.3)),
        (Some(under), Fill::Shade(0.0)) => under,
        (Some((tinted, Fill::Tint | Fill::Shade(0.3))), Fill::Shade(density)) if tinted == role => {
            (role, Fill::Shade(0.3 + 0.7 * density))
        }
        // The blur of a density must not carry it across the edge of a region.
        (Some(region @ (ColourRole::Alarm, _)), Fill::Shade(_)) => region,
        _ => (role, fill),
    }
}

pub struct Canvas {
    size: Size,
    /// The number of dots across and down a cell.
    dots: [f64; 2],
    cells: Vec<Cell>,
}

impl Canvas {
    pub fn new(size: Size, dots: [f64; 2]) -> Self {
        Self { size, dots, cells: vec![Cell::default(); usize::from(size.width) * usize::from(size.height)] }
    }

    fn index(&self, [x, y]: Point) -> Option<usize> {
        let x = x + NUDGE;
        let y = y + NUDGE;
        let width = f64::from(self.size.width);
        let inside = (0.0..width).contains(&x) && (0.0..self.size.height.into()).contains(&y);
        inside.then(|| y as usize * width as usize + x as usize)
    }

    pub fn cell(&self, at: Point) -> Option<&Cell> {
        self.index(at).map(|index| &self.cells[index])
    }

    fn cell_mut(&mut self, at: Point) -> Option<&mut Cell> {
        self.index(at).map(|index| &mut self.cells[index])
    }

    /// The middles of the dots on a line, one for each step along its longer side.
    pub fn between(&self, a: Point, b: Point) -> impl Iterator<Item = Point> + use<> {
        let dots = self.dots;
        let [a, b] = [a, b].map(|place| [0, 1].map(|side| (place[side] + NUDGE) * dots[side]));
        let steps = (0..2).map(|side| (b[side].floor() - a[side].floor()).abs()).fold(1.0, f64::max);
        let at =
            move |share: f64| [0, 1].map(|side| ((a[side] + share * (b[side] - a[side])).floor() + 0.5) / dots[side]);
        (0..=steps as usize).map(move |step| at(step as f64 / steps))
    }

    /// Dots of one rank all stay, whatever their colours, so that no curve loses its shape to another.
    pub fn dot(&mut self, at: Point, role: ColourRole, rank: Rank, weight: f64) {
        let [column, row] = [0, 1].map(|side| ((at[side] + NUDGE).fract() * self.dots[side]) as u8);
        let Some(cell) = self.cell_mut(at) else { return };
        let bit = 1 << (4 * column + row);
        match &mut cell.figure {
            Some(old) if old.rank > rank => {}
            Some(old @ Figure { form: Form::Dots(_), .. }) if old.rank == rank => {
                if let Form::Dots(bits) = &mut old.form {
                    *bits |= bit;
                }
                if weight >= old.weight {
                    old.shared_with = if old.role == role { old.shared_with } else { Some(old.role) };
                    (old.role, old.weight) = (role, weight);
                }
            }
            figure => *figure = Some(Figure { form: Form::Dots(bit), rank, role, shared_with: None, weight }),
        }
    }

    pub fn sign(&mut self, at: Point, sign: char, role: ColourRole, rank: Rank) {
        if let Some(cell) = self.cell_mut(at).filter(|cell| cell.figure.is_none_or(|old| old.rank <= rank)) {
            cell.figure = Some(Figure { form: Form::Sign(sign), rank, role, shared_with: None, weight: 1.0 });
        }
    }

    pub fn select(&mut self, at: Point, role: ColourRole) {
        self.cell_mut(at).into_iter().for_each(|cell| cell.selected = Some(role));
    }

    /// Fills the slots whose middles are in the box.
    pub fn fill(&mut self, [from, to]: [Point; 2], role: ColourRole, fill: Fill) {
        let first = |edge: f64, parts: usize| (edge * parts as f64 - 0.5 - NUDGE).ceil() as usize;
        for column in first(from[0], 1)..first(to[0], 1) {
            for slot in first(from[1], SLOTS)..first(to[1], SLOTS) {
                if let Some(cell) = self.cell_mut([column as f64, (slot / SLOTS) as f64]) {
                    let slot = &mut cell.slots[slot % SLOTS];
                    *slot = Some(laid_over(*slot, role, fill));
                }
            }
        }
    }
}
