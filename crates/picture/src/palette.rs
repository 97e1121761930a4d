//! A theme's colours as red, green and blue, for media that blend them.

use super::{ColourRole, Fill, Theme};
use ratatui::style::Color;

pub type Rgb = [u8; 3];

/// The sixteen basic colours in the order of their codes, as xterm shows them.
pub const BASIC: [(Color, Rgb); 16] = [
    (Color::Black, [0, 0, 0]),
    (Color::Red, [205, 0, 0]),
    (Color::Green, [0, 205, 0]),
    (Color::Yellow, [205, 205, 0]),
    (Color::Blue, [0, 0, 238]),
    (Color::Magenta, [205, 0, 205]),
    (Color::Cyan, [0, 205, 205]),
    (Color::Gray, [229, 229, 229]),
    (Color::DarkGray, [127, 127, 127]),
    (Color::LightRed, [255, 0, 0]),
    (Color::LightGreen, [0, 255, 0]),
    (Color::LightYellow, [255, 255, 0]),
    (Color::LightBlue, [92, 92, 255]),
    (Color::LightMagenta, [255, 0, 255]),
    (Color::LightCyan, [0, 255, 255]),
    (Color::White, [255, 255, 255]),
];

/// `None` for the terminal's default.
pub fn rgb_of(colour: Color) -> Option<Rgb> {
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    match colour {
        Color::Rgb(r, g, b) => Some([r, g, b]),
        Color::Indexed(index @ 0..16) => Some(BASIC[usize::from(index)].1),
        Color::Indexed(index @ 16..232) => Some([36, 6, 1].map(|place| level((index - 16) / place % 6))),
        Color::Indexed(index) => Some([8 + 10 * (index - 232); 3]),
        named => BASIC.iter().find(|(basic, _)| *basic == named).map(|(_, rgb)| *rgb),
    }
}

/// `share` of the way from one colour to another.
pub fn mixed(from: Rgb, to: Rgb, share: f64) -> Rgb {
    [0, 1, 2].map(|at| (f64::from(from[at]) + share * (f64::from(to[at]) - f64::from(from[at]))).round() as u8)
}

/// Relative luminance, from 0 to 1 (IEC 61966-2-1, with its curve taken as a power of 2.2).
pub fn luminance(rgb: Rgb) -> f64 {
    rgb.into_iter()
        .zip([0.2126, 0.7152, 0.0722])
        .map(|(value, weight)| weight * (f64::from(value) / 255.0).powf(2.2))
        .sum()
}

#[derive(Debug, Clone, PartialEq)]
pub struct Palette {
    pub theme: Theme,
    pub background: Rgb,
}

impl Palette {
    /// `background` is used if the theme leaves its background to the terminal.
    pub fn new(theme: &Theme, background: Rgb) -> Self {
        Self { theme: theme.clone(), background: rgb_of(theme.background()).unwrap_or(background) }
    }

    pub fn rgb(&self, role: ColourRole) -> Rgb {
        let text = if luminance(self.background) > 0.3 { [24, 27, 32] } else { [226, 229, 234] };
        rgb_of(self.theme.colour(role)).unwrap_or(text)
    }

    /// Returns the role's colour blended into the background.
    pub fn thinned(&self, role: ColourRole, opacity: f64) -> Rgb {
        mixed(self.background, self.rgb(role), opacity)
    }
}

impl Fill {
    pub fn opacity(self) -> f64 {
        match self {
            Self::Tint => 0.22,
            Self::Pale => 0.45,
            Self::Solid => 1.0,
            Self::Shade(density) => 0.75 * density,
        }
    }
}
