//! A theme as this terminal can show it.

use super::theme::Theme;
use crate::app::{Appearance, Depth, Glyphs};
use ratatui::style::{Color, Style};

/// The sixteen basic colours, in the order of their codes.
pub(super) const BASIC: [Color; 16] = [
    Color::Black,
    Color::Red,
    Color::Green,
    Color::Yellow,
    Color::Blue,
    Color::Magenta,
    Color::Cyan,
    Color::Gray,
    Color::DarkGray,
    Color::LightRed,
    Color::LightGreen,
    Color::LightYellow,
    Color::LightBlue,
    Color::LightMagenta,
    Color::LightCyan,
    Color::White,
];
const MARKERS: [char; 8] = ['*', 'o', '#', 'x', '%', '@', '&', '='];

#[derive(Clone)]
pub struct Look {
    pub glyphs: Glyphs,
    pub base: Style,
    pub text: Style,
    pub muted: Style,
    pub border: Style,
    pub accent: Style,
    pub error: Style,
    pub paying: Style,
    curves: Vec<Color>,
}

fn stepped_down(colour: Color, depth: Depth) -> Color {
    match (colour, depth) {
        (_, Depth::Plain) => Color::Reset,
        (Color::Rgb(r, g, b), Depth::Indexed) => Color::Indexed(xterm_index(r, g, b)),
        (Color::Rgb(r, g, b), Depth::Basic) => by_hue([r, g, b]),
        (Color::Indexed(index @ 0..16), Depth::Basic) => BASIC[usize::from(index)],
        (Color::Indexed(index @ 16..232), Depth::Basic) => {
            by_hue([36, 6, 1].map(|place| (index - 16) / place % 6 * 51))
        }
        (Color::Indexed(index), Depth::Basic) => by_hue([8 + 10 * (index - 232); 3]),
        _ => colour,
    }
}

/// The nearest entry of xterm's grey ramp or colour cube.
fn xterm_index(r: u8, g: u8, b: u8) -> u8 {
    let (least, most) = (r.min(g).min(b), r.max(g).max(b));
    let level = |value: u8| if value < 48 { 0 } else { ((value - 35) / 40).max(1) };
    if most - least < 20 && (8..240).contains(&g) {
        232 + (g - 8) / 10
    } else {
        16 + 36 * level(r) + 6 * level(g) + level(b)
    }
}

/// The basic colour of the same hue. The nearest by distance would turn every pastel grey.
fn by_hue(rgb: [u8; 3]) -> Color {
    let (least, most) = (rgb.into_iter().min().unwrap_or(0), rgb.into_iter().max().unwrap_or(0));
    if most - least < 48 {
        return BASIC[[0, 8, 7, 15][usize::from(most / 64)]];
    }
    let hue: usize =
        rgb.iter().zip([1, 2, 4]).filter(|(value, _)| **value > least.midpoint(most)).map(|(_, bit)| bit).sum();
    BASIC[hue + if most > 200 { 8 } else { 0 }]
}

impl Look {
    pub fn new(theme: &Theme, appearance: &Appearance) -> Self {
        let [background, text, muted, border, accent, error, paying] =
            theme.roles.map(|colour| stepped_down(colour, appearance.depth));
        let style = |colour| Style::new().fg(colour);
        Self {
            glyphs: appearance.glyphs,
            base: style(text).bg(background),
            text: style(text),
            muted: style(muted),
            border: style(border),
            accent: style(accent).bold(),
            error: style(error).bold(),
            paying: style(paying),
            curves: theme.curves.iter().map(|colour| stepped_down(*colour, appearance.depth)).collect(),
        }
    }

    pub fn curve(&self, index: usize) -> Style {
        Style::new().fg(self.curves[index % self.curves.len()])
    }

    /// A curve's own character, where neither dots nor colour would tell it from an earlier one.
    pub fn marker(&self, index: usize) -> Option<char> {
        let repeated = self.curves.get(index).is_none_or(|colour| self.curves[..index].contains(colour));
        let alike = self.curves.iter().all(|colour| *colour == self.curves[0]);
        (alike || repeated || self.glyphs == Glyphs::Ascii).then_some(MARKERS[index % MARKERS.len()])
    }

    pub fn swatch(&self, index: usize) -> String {
        self.marker(index).unwrap_or('■').into()
    }

    pub fn selected(&self) -> Style {
        self.text.reversed()
    }
}
