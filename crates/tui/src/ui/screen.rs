//! Frames as bytes: only the cells that changed, for a local terminal and an SSH guest alike.
//!
//! ratatui's own backend is not used: it can query the process's terminal, which is not a guest's, and it writes
//! even the basic colours in their 256-colour form.

use super::capability_probe::CapabilityProbe;
use super::paint::{Hit, Painter};
use super::pixels::{self, ImageCache, ImageFormat, PaneImage, RasterClient, Window};
use super::raw_input::RawInput;
use super::styles::Styles;
use super::{Keyboard, layout};
use crate::app::{App, Input, Key, Target};
use base64::Engine;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Modifier};
use treelab_picture::{BASIC, Themes};
use unicode_width::UnicodeWidthStr;

/// The alternate screen, a hidden cursor, no wrapping and bracketed paste; and back again, with the mouse off.
pub const ENTER: &str = "\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?2004h";
pub const LEAVE: &str = "\x1b[0m\x1b[?1000l\x1b[?1006l\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l";

/// Returns the OSC 52 sequence that copies the text to the terminal's clipboard.
pub fn clipboard_bytes(text: &str) -> Vec<u8> {
    format!("\x1b]52;c;{}\x07", base64::engine::general_purpose::STANDARD.encode(text)).into_bytes()
}

pub struct Screen {
    themes: Themes,
    shown: Option<Buffer>,
    mouse: bool,
    hits: Vec<(Rect, Hit)>,
    probe: CapabilityProbe,
    image_cache: ImageCache,
    /// How the last frame's pictures were drawn.
    format: Option<ImageFormat>,
    pub keyboard: Keyboard,
}

/// `base` is 30 for the foreground and 40 for the background.
fn colour_code(colour: Color, base: usize) -> String {
    match (colour, BASIC.iter().position(|(basic, _)| *basic == colour)) {
        (Color::Rgb(r, g, b), _) => format!("{};2;{r};{g};{b}", base + 8),
        (Color::Indexed(index), _) => format!("{};5;{index}", base + 8),
        (_, Some(index)) => (base + index % 8 + index / 8 * 60).to_string(),
        (_, None) => (base + 9).to_string(),
    }
}

/// The cells that differ, as bytes.
fn changes(before: &Buffer, after: &Buffer) -> String {
    let mut out = String::new();
    let mut next = None;
    let mut pen = None;
    for (x, y, cell) in before.diff(after) {
        if next != Some((x, y)) {
            out += &format!("\x1b[{};{}H", y + 1, x + 1);
        }
        match pen.replace((cell.fg, cell.bg, cell.modifier)) {
            Some(old) if Some(old) == pen => {}
            Some((_, bg, modifier)) if (bg, modifier) == (cell.bg, cell.modifier) => {
                out += &format!("\x1b[{}m", colour_code(cell.fg, 30))
            }
            _ => {
                let flag = |modifier, code| if cell.modifier.contains(modifier) { code } else { "" };
                let bold = flag(Modifier::BOLD, ";1");
                let reversed = flag(Modifier::REVERSED, ";7");
                let colours = [(cell.fg, 30), (cell.bg, 40)].into_iter().filter(|(colour, _)| *colour != Color::Reset);
                let colours: String = colours.map(|(colour, base)| format!(";{}", colour_code(colour, base))).collect();
                out += &format!("\x1b[0{bold}{reversed}{colours}m");
            }
        }
        out += cell.symbol();
        next = Some((x + cell.symbol().width() as u16, y));
    }
    out
}

/// Has the terminal show all of the bytes' effect at once, if it can.
fn as_one_update(bytes: Vec<u8>) -> Vec<u8> {
    if bytes.is_empty() { bytes } else { [b"\x1b[?2026h", &bytes[..], b"\x1b[?2026l"].concat() }
}

impl Screen {
    pub fn new(themes: Themes, raster_client: RasterClient) -> Self {
        let (hits, probe, keyboard) = Default::default();
        Self {
            themes,
            shown: None,
            mouse: false,
            hits,
            probe,
            image_cache: ImageCache::new(raster_client),
            format: None,
            keyboard,
        }
    }

    /// Makes the next frame a whole one.
    pub fn repaint(&mut self) {
        (self.shown, self.mouse) = (None, false);
    }

    /// Returns the bytes of the next frame. Images follow from [`Screen::pictures`], once the raster worker has woken
    /// its client.
    pub fn frame(&mut self, app: &App, window: Window) -> Vec<u8> {
        let format = ImageFormat::new(&app.appearance, window, self.image_cache.raster_client.most_pixels());
        let mut buffer = Buffer::empty(Rect::new(0, 0, window.columns, window.rows));
        let styles = Styles::new(self.themes.get(&app.appearance.theme), &app.appearance);
        let mut painter = Painter { buffer: &mut buffer, styles, hits: Vec::new(), scenes: format.map(|_| Vec::new()) };
        layout::draw(app, &mut painter);
        let Painter { styles, hits, scenes, .. } = painter;
        self.hits = hits;

        // A terminal may print a question that it does not know, so they come before a whole frame.
        let mut bytes: Vec<u8> = self.probe.due(&app.appearance, window, &mut self.keyboard).into();
        let needs_repaint = std::mem::replace(&mut self.format, format) != format || !bytes.is_empty();
        let before =
            self.shown.take().filter(|shown| shown.area == buffer.area && !needs_repaint).unwrap_or_else(|| {
                self.image_cache.clear(&mut bytes);
                bytes.extend(b"\x1b[0m\x1b[2J");
                Buffer::empty(buffer.area)
            });
        if std::mem::replace(&mut self.mouse, app.appearance.mouse) != self.mouse {
            bytes.extend(if self.mouse { b"\x1b[?1000h\x1b[?1006h" } else { b"\x1b[?1000l\x1b[?1006l" });
        }
        bytes.extend(changes(&before, &buffer).as_bytes());
        if let Some((format, scenes)) = format.zip(scenes) {
            let pane_image = |(area, scene)| PaneImage { area, visible: pixels::visible(&buffer, area), scene };
            self.image_cache.update(scenes.into_iter().map(pane_image).collect(), format, &styles.palette, &mut bytes);
            bytes = as_one_update(bytes);
        }
        self.shown = Some(buffer);
        bytes
    }

    /// The pictures that are ready.
    pub fn pictures(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.image_cache.write_ready(&mut bytes);
        as_one_update(bytes)
    }

    /// Takes the pictures down before the terminal is given back. The next frame is a whole one.
    pub fn leave(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.image_cache.clear(&mut bytes);
        // Not every terminal drops its sixels with the alternate screen.
        if self.format.is_some() {
            bytes.extend(b"\x1b[0m\x1b[2J");
        }
        self.repaint();
        bytes
    }

    /// Translates raw input into the lab's input, unless the screen handles it itself.
    pub fn interpret(&mut self, raw_input: RawInput) -> Option<Input> {
        match raw_input {
            RawInput::Key(Key::Ctrl('l')) => {
                self.repaint();
                None
            }
            RawInput::Key(key) => Some(Input::Key(key)),
            RawInput::Reply(reply) => Some(Input::Reply(reply)),
            RawInput::Paste(text) => Some(Input::Paste(text)),
            RawInput::Click(at) => self.target(at).map(Input::Click),
            RawInput::Wheel(at, by) => self.target(at).map(|target| Input::Wheel(target, by)),
        }
    }

    /// Returns what the last frame showed at this cell.
    fn target(&self, cell: Position) -> Option<Target> {
        let mut under = self.hits.iter().rev().filter(|(area, _)| area.contains(cell));
        under.find_map(|(area, hit)| match hit {
            Hit::Fixed(target) => Some(*target),
            Hit::Picture(hotspot) => hotspot.pick(cell.x - area.x, cell.y - area.y).map(Target::Picture),
        })
    }
}
