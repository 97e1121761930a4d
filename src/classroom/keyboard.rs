//! Turns the bytes of a guest's terminal into gestures.

use crate::app::Key;
use crate::ui::Gesture;
use std::time::Duration;
use termina::event::{KeyCode, KeyEvent, KeyEventKind, Modifiers, MouseButton, MouseEventKind};
use termina::{Event, Parser};

/// A longer paste or escape sequence is dropped, with all that follows it until the line goes quiet.
const LONGEST_SEQUENCE: usize = 16 << 10;

#[derive(Default)]
pub struct Keyboard {
    parser: Parser,
    /// Bytes since the last whole event.
    unfinished: usize,
}

impl Keyboard {
    pub fn feed(&mut self, bytes: &[u8]) -> Vec<Gesture> {
        let mut gestures = Vec::new();
        for byte in bytes {
            if self.unfinished < LONGEST_SEQUENCE {
                self.unfinished += 1;
                self.parser.parse(&[*byte], true);
                gestures.extend(self.take());
            }
        }
        gestures
    }

    /// How long to wait for the rest of a sequence before [`Keyboard::give_up`].
    pub fn patience(&self) -> Option<Duration> {
        match self.unfinished {
            0 => None,
            // Most likely the Esc key, which looks like the start of every other special key.
            1 => Some(Duration::from_millis(30)),
            _ => Some(Duration::from_secs(1)),
        }
    }

    pub fn give_up(&mut self) -> Vec<Gesture> {
        self.parser.parse(&[], false);
        std::mem::take(self).take()
    }

    fn take(&mut self) -> Vec<Gesture> {
        let Some(event) = self.parser.pop() else { return Vec::new() };
        self.unfinished = 0;
        match event {
            Event::Paste(text) => vec![Gesture::Paste(text)],
            Event::Key(event) if event.kind != KeyEventKind::Release => {
                // Esc and a key that arrive together read as Alt with that key, which the lab has no use for.
                let escape = event.modifiers.contains(Modifiers::ALT).then_some(Key::Esc);
                escape.into_iter().chain(key(event)).map(Gesture::Key).collect()
            }
            Event::Mouse(mouse) => {
                let at = (mouse.column, mouse.row).into();
                match mouse.kind {
                    MouseEventKind::Down(MouseButton::Left) => vec![Gesture::Click(at)],
                    MouseEventKind::ScrollUp => vec![Gesture::Wheel(at, 1)],
                    MouseEventKind::ScrollDown => vec![Gesture::Wheel(at, -1)],
                    _ => Vec::new(),
                }
            }
            _ => Vec::new(),
        }
    }
}

fn key(event: KeyEvent) -> Option<Key> {
    let (control, shift) = (event.modifiers.contains(Modifiers::CONTROL), event.modifiers.contains(Modifiers::SHIFT));
    Some(match event.code {
        KeyCode::Char('h') if control => Key::Backspace,
        KeyCode::Char('j') if control => Key::Enter,
        KeyCode::Char(letter) if control => Key::Ctrl(letter),
        KeyCode::Char(letter) if !letter.is_control() => Key::Char(letter),
        KeyCode::Enter => Key::Enter,
        KeyCode::Escape => Key::Esc,
        KeyCode::Tab => Key::Tab,
        KeyCode::BackTab => Key::BackTab,
        KeyCode::Backspace => Key::Backspace,
        KeyCode::Delete => Key::Delete,
        KeyCode::Up => Key::Up,
        KeyCode::Down => Key::Down,
        KeyCode::Left if shift => Key::ShiftLeft,
        KeyCode::Right if shift => Key::ShiftRight,
        KeyCode::Left => Key::Left,
        KeyCode::Right => Key::Right,
        KeyCode::Home => Key::Home,
        KeyCode::End => Key::End,
        KeyCode::PageUp => Key::PageUp,
        KeyCode::PageDown => Key::PageDown,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_survive_being_split_anywhere() {
        let bytes = "σ\x1b[A\x1b[1;2C\r\x03\x7f\x1b[Z\x1b:\u{9b}".as_bytes();
        let keys = [Key::Char('σ'), Key::Up, Key::ShiftRight, Key::Enter, Key::Ctrl('c'), Key::Backspace, Key::BackTab];
        let expected: Vec<_> = keys.into_iter().chain([Key::Esc, Key::Char(':')]).map(Gesture::Key).collect();
        for split in 0..bytes.len() {
            let mut keyboard = Keyboard::default();
            assert_eq!([keyboard.feed(&bytes[..split]), keyboard.feed(&bytes[split..])].concat(), expected);
        }
    }

    #[test]
    fn a_lone_escape_is_the_key_once_nothing_follows() {
        let mut keyboard = Keyboard::default();
        assert_eq!(keyboard.feed(b"\x1b"), []);
        assert_eq!(keyboard.give_up(), [Gesture::Key(Key::Esc)]);
        assert_eq!(keyboard.patience(), None);
    }

    #[test]
    fn an_overlong_paste_is_dropped_and_never_read_as_keys() {
        let mut keyboard = Keyboard::default();
        let paste = |text: &str| format!("\x1b[200~{text}\x1b[201~").into_bytes();
        assert_eq!(keyboard.feed(&paste(&"q".repeat(2 * LONGEST_SEQUENCE))), []);
        assert_eq!(keyboard.give_up(), []);
        assert_eq!(keyboard.feed(&paste("95")), [Gesture::Paste("95".into())]);
    }
}
