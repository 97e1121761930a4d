//! Each protocol's bytes, decoded again.

#[path = "../../../../tests/suite/graphics/emulator.rs"]
mod emulator;

use super::{compute_answers, lab, press};
use crate::app::{App, Graphics, Input, Reply};
use crate::ui::{RasterWorker, Screen, Window};
use emulator::Emulator;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use treelab_picture::{Image, Medium, Palette, Resolution, Themes, lay_out};
use treelab_session::{Pane, Session};

const CELL: [u16; 2] = [10, 21];
const WINDOW: Window = Window { columns: 120, rows: 36, pixels: [1200, 756] };
const BACKGROUND: [u8; 3] = [17, 17, 17];

struct Bench {
    app: App,
    screen: Screen,
    image_ready: Receiver<()>,
    terminal: Emulator,
}

impl Bench {
    /// With the view's picture maximised.
    fn new(protocol: Graphics, keys: &str) -> Self {
        let mut app = lab(Session::starter());
        let (sender, image_ready) = mpsc::channel();
        (app.appearance.graphics, app.appearance.background) = (protocol, Some(BACKGROUND));
        press(&mut app, &format!("{keys}:set maximised main\r"));
        compute_answers(&mut app);
        let screen = Screen::new(
            Themes::built_in(),
            RasterWorker::start(1 << 22, 0).client(move || sender.send(()).unwrap_or(())),
        );
        Self { app, screen, image_ready, terminal: Emulator::new(120, 36, CELL.map(usize::from)) }
    }

    fn frame(&mut self) -> usize {
        let bytes = self.screen.frame(&self.app, WINDOW);
        self.terminal.process(&bytes);
        bytes.len()
    }

    fn next_picture(&mut self) {
        self.image_ready.recv_timeout(Duration::from_secs(60)).unwrap();
        self.terminal.process(&self.screen.pictures());
    }

    fn expected(&self) -> Image {
        let medium = Medium { columns: 118, rows: 31, resolution: Resolution::Smooth, transliterate: &str::to_owned };
        let (scene, _) = lay_out(&self.app.drawing_in(Pane::Main).unwrap().picture(self.app.source(), medium), medium);
        Image::of(&scene, &Palette::new(Themes::built_in().get("default"), BACKGROUND), [118, 31], CELL)
    }

    /// For each pixel of the picture, how far the terminal's is from it in the worst channel.
    fn errors(&self) -> Vec<u8> {
        let expected = self.expected();
        let mut errors = vec![u8::MAX; expected.pixels.len()];
        for part in &self.terminal.drawn {
            let corner = (part.cells[1] - 2) * usize::from(CELL[1]) * expected.width
                + (part.cells[0] - 1) * usize::from(CELL[0]);
            for (at, pixel) in part.pixels.iter().enumerate() {
                let index = corner + at / part.width * expected.width + at % part.width;
                errors[index] =
                    (0..3).map(|channel| pixel[channel].abs_diff(expected.pixels[index][channel])).max().unwrap();
            }
        }
        errors
    }
}

#[test]
fn every_protocol_decodes_to_the_picture() {
    for keys in ["pp", ":set steps 1:9\r2", ":set barrier down-out:90\r3", "4", "]4", "]:set cursor 3000\r4"] {
        // Sixel has a palette: a blend may be 14 off in each channel, or 25 in one, and a bin is 8 wide.
        for (protocol, worst, mean) in
            [(Graphics::Kitty, 0, 0.0), (Graphics::Iterm2, 0, 0.0), (Graphics::Sixel, 33, 2.0)]
        {
            let mut bench = Bench::new(protocol, keys);
            bench.frame();
            bench.next_picture();
            let errors = bench.errors();
            let total: f64 = errors.iter().copied().map(f64::from).sum();
            assert!(
                errors.iter().all(|error| *error <= worst) && total <= mean * errors.len() as f64,
                "{protocol} {keys}"
            );
            assert!(bench.expected().pixels.iter().filter(|pixel| **pixel != BACKGROUND).count() > 5_000);
        }
    }
}

#[test]
fn a_sixel_picture_keeps_to_the_colours_that_the_terminal_has() {
    let mut bench = Bench::new(Graphics::Sixel, "");
    bench.app.update(Input::Reply(Reply::SixelColours(16)));
    bench.frame();
    bench.next_picture();
    for part in &bench.terminal.drawn {
        assert!((4..=16).contains(&std::collections::HashSet::<_>::from_iter(&part.pixels).len()));
    }
    assert!(bench.errors().iter().all(|error| *error < 90));
}

#[test]
fn only_a_picture_that_changed_is_sent() {
    for protocol in [Graphics::Kitty, Graphics::Sixel, Graphics::Iterm2] {
        let mut bench = Bench::new(protocol, "");
        bench.frame();
        bench.next_picture();
        assert_eq!(bench.frame(), 0, "an unchanged screen costs no bytes");
        press(&mut bench.app, "L");
        assert!(bench.frame() < 4_000 && bench.terminal.covered().len() < 118 * 31);
        // The raster worker serves in order, so a picture for the list would have come before this one.
        press(&mut bench.app, "\x1b.");
        compute_answers(&mut bench.app);
        bench.frame();
        bench.next_picture();
        assert!(bench.errors().iter().all(|error| *error <= 33) && bench.terminal.stored.len() <= 1);
        assert!(bench.image_ready.try_recv().is_err());
    }
}

#[test]
fn a_held_key_skips_pictures_and_ends_on_the_last() {
    let mut bench = Bench::new(Graphics::Kitty, "");
    for _ in 0..40 {
        press(&mut bench.app, ".");
        bench.frame();
    }
    while bench.errors().iter().any(|error| *error > 0) {
        bench.next_picture();
    }
    // One that was ready, one that was under way, and the last.
    assert!(bench.terminal.drawn.len() <= 3 && bench.terminal.asked.len() == 1);
}

#[test]
fn a_window_past_the_limit_gets_a_smaller_image_or_cells() {
    for (protocol, is_drawn) in [(Graphics::Kitty, true), (Graphics::Sixel, false)] {
        let mut bench = Bench::new(protocol, "");
        let bytes = bench.screen.frame(&bench.app, Window { pixels: [12_000, 7_200], ..WINDOW });
        assert_eq!(String::from_utf8(bytes).unwrap().contains("n=100"), !is_drawn);
        if is_drawn {
            bench.next_picture();
            assert!(
                bench.terminal.drawn[0].pixels.len() <= 1 << 22 && bench.terminal.drawn[0].cells == [1, 2, 118, 31]
            );
        }
    }
}
