//! A theme as this terminal can show it.

use crate::app::{Appearance, Depth, Glyphs};
use ratatui::style::{Color, Style};
use treelab_picture::{BASIC, ColourRole, Fill, Palette, Rgb, Theme, luminance, mixed, rgb_of};

const MARKERS: [char; 8] = ['*', 'o', '#', 'x', '%', '@', '&', '='];
/// A density, or a picture in pixels, brings this background with it if the terminal does not report its own.
const ASSUMED_BACKGROUND: Rgb = [36, 36, 36];

#[derive(Clone)]
pub struct Styles {
    pub glyphs: Glyphs,
    pub base: Style,
    pub text: Style,
    pub muted: Style,
    pub border: Style,
    pub accent: Style,
    pub error: Style,
    pub palette: Palette,
    depth: Depth,
    knows_background: bool,
}

fn stepped_down(colour: Color, depth: Depth) -> Color {
    match (colour, depth) {
        (_, Depth::Plain) => Color::Reset,
        (Color::Rgb(r, g, b), Depth::Indexed) => Color::Indexed(xterm_index([r, g, b])),
        (Color::Indexed(index @ 0..16), Depth::Basic) => BASIC[usize::from(index)].0,
        (Color::Rgb(..) | Color::Indexed(_), Depth::Basic) => rgb_of(colour).map_or(colour, by_hue),
        _ => colour,
    }
}

/// The nearest entry of xterm's grey ramp or colour cube.
fn xterm_index([r, g, b]: Rgb) -> u8 {
    let least = r.min(g).min(b);
    let most = r.max(g).max(b);
    let level = |value: u8| if value < 48 { 0 } else { ((value - 35) / 40).max(1) };
    if most - least < 20 && (8..240).contains(&g) {
        232 + (g - 8) / 10
    } else {
        16 + 36 * level(r) + 6 * level(g) + level(b)
    }
}

/// The basic colour of the same hue. The nearest by distance would turn every pastel grey.
fn by_hue(rgb: Rgb) -> Color {
    const BLUE: usize = 4;
    let least = rgb.into_iter().min().unwrap_or(0);
    let most = rgb.into_iter().max().unwrap_or(0);
    if most - least < 48 {
        return BASIC[[0, 8, 8, 7, 15][usize::from(most / 52)]].0;
    }
    // A colour of middling lightness must read on white too, so it leans to the darker primary hues.
    let is_light = luminance(rgb) > 0.35;
    let threshold = if is_light { least.midpoint(most) } else { most - (most - least) / 3 };
    let hue: usize = rgb.iter().zip([1, 2, 4]).filter(|(value, _)| **value > threshold).map(|(_, bit)| bit).sum();
    let is_bright = most > 200 && (is_light || hue == 1 || hue == BLUE);
    BASIC[hue + if is_bright { 8 } else { 0 }].0
}

impl Styles {
    pub fn new(theme: &Theme, appearance: &Appearance) -> Self {
        let depth = appearance.depth;
        let style = |role| Style::new().fg(stepped_down(theme.colour(role), depth));
        Self {
            glyphs: appearance.glyphs,
            base: style(ColourRole::Text).bg(stepped_down(theme.background(), depth)),
            text: style(ColourRole::Text),
            muted: style(ColourRole::Muted),
            border: style(ColourRole::Faint),
            accent: style(ColourRole::Accent).bold(),
            error: style(ColourRole::Alarm).bold(),
            palette: Palette::new(theme, appearance.background.unwrap_or(ASSUMED_BACKGROUND)),
            depth,
            knows_background: theme.background() != Color::Reset || appearance.background.is_some(),
        }
    }

    fn colour(&self, role: ColourRole) -> Color {
        stepped_down(self.palette.theme.colour(role), self.depth)
    }

    fn nearest(&self, [r, g, b]: Rgb) -> Color {
        stepped_down(Color::Rgb(r, g, b), self.depth)
    }

    fn blends(&self) -> bool {
        matches!(self.depth, Depth::True | Depth::Indexed) && self.colour(ColourRole::Paying) != Color::Reset
    }

    /// The colour of an area, unless it needs a texture instead.
    pub fn blended(&self, role: ColourRole, fill: Fill) -> Option<Color> {
        match fill {
            Fill::Solid => Some(self.colour(role)).filter(|colour| *colour != Color::Reset),
            Fill::Shade(0.0) if self.knows_background && self.blends() => self.base.bg,
            // A middle tone is neither a hole in a white screen nor a glare on a black one.
            Fill::Tint | Fill::Pale if !self.knows_background => {
                self.blends().then(|| self.nearest(mixed([76; 3], self.palette.rgb(role), fill.opacity() + 0.06)))
            }
            _ => self.blends().then(|| self.nearest(self.palette.thinned(role, fill.opacity()))),
        }
    }

    /// Returns the role's style on the background or on an area. It gives way to black or white where it would be
    /// unreadable.
    pub fn on(&self, role: ColourRole, backdrop: Option<Color>) -> Style {
        let style = self.base.fg(self.colour(role));
        let Some((backdrop, behind)) = backdrop.zip(backdrop.and_then(rgb_of).map(luminance)) else { return style };
        let contrast = |own: f64| (own.max(behind) + 0.05) / (own.min(behind) + 0.05);
        if rgb_of(self.colour(role)).is_some_and(|own| contrast(luminance(own)) > 2.2) {
            return style.bg(backdrop);
        }
        style.bg(backdrop).fg(self.nearest(if behind > 0.3 { [0; 3] } else { [255; 3] }))
    }

    /// A node whose strength shows its weight, from 0 to 1.
    pub fn speck(&self, role: ColourRole, weight: f64, backdrop: Option<Color>) -> Style {
        let style = self.on(role, backdrop);
        let behind = backdrop.and_then(rgb_of).or(self.knows_background.then_some(self.palette.background));
        match behind.filter(|_| self.blends()) {
            Some(behind) => {
                // A tint is as dark or light as the background, and a node stands out from it by going the other way.
                let strongest = mixed(
                    self.palette.rgb(role),
                    self.palette.rgb(ColourRole::Text),
                    if backdrop.is_some() { 0.8 } else { 0.0 },
                );
                style.fg(self.nearest(mixed(behind, strongest, 0.5 + 0.5 * (8.0 * weight).round() / 8.0)))
            }
            None if weight < 0.25 && role == ColourRole::Text => self.on(ColourRole::Faint, backdrop),
            None if weight < 0.6 && role == ColourRole::Text && self.blends() => style.fg(self.nearest(mixed(
                self.palette.rgb(ColourRole::Muted),
                self.palette.rgb(ColourRole::Exercise),
                0.7,
            ))),
            None if weight < 0.6 => style,
            None => style.bold(),
        }
    }

    pub fn curve(&self, index: usize) -> Style {
        Style::new().fg(self.colour(ColourRole::Curve(index)))
    }

    /// A curve's own character, where neither dots nor colour would tell it from an earlier one.
    pub fn curve_symbol(&self, index: usize) -> Option<char> {
        let own = self.curve(index);
        let curves = self.palette.theme.curves.len();
        let repeated = (0..index).any(|earlier| self.curve(earlier) == own);
        let alike = (0..curves).all(|other| self.curve(other) == own);
        (alike || repeated || self.glyphs == Glyphs::Ascii).then_some(MARKERS[index % MARKERS.len()])
    }

    pub fn swatch(&self, index: usize) -> String {
        self.curve_symbol(index).unwrap_or('■').into()
    }

    pub fn selected(&self) -> Style {
        self.text.reversed()
    }
}
