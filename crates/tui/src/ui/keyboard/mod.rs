//! Decodes a terminal's bytes as keys, clicks, pastes and replies.
//!
//! Keys and the terminal's answers share one stream, and both can start with the byte of the Esc key. So sequences
//! are framed here, where none is lost or taken for the other, and only whole keys go to termina's parser.

mod keys;
pub mod replies;

use super::RawInput;
use crate::app::{Key, Reply};
use std::time::{Duration, Instant};
use termina::Parser;

const ESC: u8 = 0x1b;
const PASTE: [&[u8]; 2] = [b"\x1b[200~", b"\x1b[201~"];
/// The rest of a longer paste or answer is dropped.
const LONGEST_SEQUENCE: usize = 16 << 10;
/// How long a terminal is given to answer before it is taken for one that does not.
const ANSWER_TIME: Duration = Duration::from_millis(500);

/// What the bytes from an Esc on amount to so far.
#[derive(PartialEq)]
enum Progress {
    /// The bytes are either the start of a sequence, or the Esc key and other keys.
    Unclear,
    Unfinished,
    Whole,
    Keys,
}

fn progress(bytes: &[u8]) -> Progress {
    let until = |is_whole: bool| if is_whole { Progress::Whole } else { Progress::Unfinished };
    if bytes.starts_with(PASTE[0]) {
        return until(bytes.ends_with(PASTE[1]));
    }
    if replies::STRING_STARTS.iter().any(|start| bytes.starts_with(start)) {
        return until(bytes.ends_with(b"\x1b\\") || bytes.ends_with(b"\x07"));
    }
    match bytes[1..] {
        [] | [b'[' | b'O'] | [b'[', b'[' | b'?' | b'<' | b'0'..=b'9'] => Progress::Unclear,
        // A click in the oldest form, with three bytes of any value.
        [b'[', b'M', ..] => until(bytes.len() == 6),
        [b'[' | b'O', 0x40..0x7f] | [b'[', b'[', b'A'..=b'E'] => Progress::Whole,
        [b'[', b'?' | b'<' | b'0'..=b'9', .., last] if (0x20..0x7f).contains(&last) => {
            until(last >= 0x40 || last == b'$')
        }
        _ if replies::STRING_STARTS.iter().any(|start| start.starts_with(bytes)) => Progress::Unclear,
        _ => Progress::Keys,
    }
}

#[derive(Default)]
pub struct Keyboard {
    /// The parser holds the first bytes of a character that is not yet whole.
    parser: Parser,
    /// The bytes from an Esc on, which wait here until it is clear what they are.
    pending: Vec<u8>,
    fed_at: Option<Instant>,
    /// The time until which the terminal's last reply is expected.
    awaited: Option<Instant>,
}

impl Keyboard {
    pub fn feed(&mut self, bytes: &[u8]) -> Vec<RawInput> {
        let mut raw_inputs = Vec::new();
        self.fed_at = Some(Instant::now());
        bytes.iter().for_each(|byte| self.push(*byte, &mut raw_inputs));
        raw_inputs
    }

    /// Notes that the terminal has been asked about its graphics.
    pub fn expect_answers(&mut self) {
        self.awaited = Some(Instant::now() + ANSWER_TIME);
    }

    /// Returns the time until which replies may still come. They must not be left for the shell to read.
    pub fn awaits_answers(&self) -> Option<Instant> {
        self.awaited.filter(|until| Instant::now() < *until)
    }

    /// Returns the time at which to stop waiting for the rest of a sequence and call [`Keyboard::flush_pending`].
    pub fn deadline(&self) -> Option<Instant> {
        let fed_at = self.fed_at.filter(|_| !self.pending.is_empty())?;
        let milliseconds = match progress(&self.pending) {
            Progress::Unclear if self.awaited.is_some_and(|until| fed_at < until) => 300,
            // Most likely the Esc key.
            Progress::Unclear if self.pending.len() == 1 => 30,
            Progress::Unclear => 300,
            _ => 2000,
        };
        Some(fed_at + Duration::from_millis(milliseconds))
    }

    /// Reads the bytes that might have begun a sequence as keys after all. A sequence that did begin is dropped.
    pub fn flush_pending(&mut self) -> Vec<RawInput> {
        let mut raw_inputs = Vec::new();
        if !self.pending.is_empty() && progress(&self.pending) == Progress::Unclear {
            self.take_as_keys(&mut raw_inputs);
        }
        self.pending.clear();
        raw_inputs
    }

    fn push(&mut self, byte: u8, raw_inputs: &mut Vec<RawInput>) {
        if self.pending.is_empty() && byte != ESC {
            self.parser.parse(&[byte], true);
            return raw_inputs.extend(self.parser.pop().and_then(keys::raw_input));
        }
        if self.pending.len() >= LONGEST_SEQUENCE {
            // Only the last bytes are kept of the rest, to know its end by.
            self.pending.remove(LONGEST_SEQUENCE - PASTE[1].len());
        }
        self.pending.push(byte);
        match progress(&self.pending) {
            Progress::Unclear | Progress::Unfinished => {}
            Progress::Keys => self.take_as_keys(raw_inputs),
            Progress::Whole => raw_inputs.extend(self.take_whole()),
        }
    }

    fn take_as_keys(&mut self, raw_inputs: &mut Vec<RawInput>) {
        raw_inputs.push(RawInput::Key(Key::Esc));
        std::mem::take(&mut self.pending)[1..].iter().for_each(|byte| self.push(*byte, raw_inputs));
    }

    fn take_whole(&mut self) -> Option<RawInput> {
        let sequence = std::mem::take(&mut self.pending);
        if let Some(pasted) = sequence.strip_prefix(PASTE[0]).and_then(|rest| rest.strip_suffix(PASTE[1])) {
            return Some(RawInput::Paste(String::from_utf8_lossy(pasted).into()));
        }
        if let Some(reply) = replies::read(&sequence) {
            self.awaited = self.awaited.filter(|_| !matches!(reply, Reply::Attributes { .. }));
            return Some(RawInput::Reply(reply));
        }
        // An answer that says no is no key either.
        if !matches!(sequence[1], b'[' | b'O') || sequence[2] == b'?' {
            return None;
        }
        let mut parser = Parser::default();
        parser.parse(&sequence, false);
        parser.pop().and_then(keys::raw_input)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn typed(text: &str) -> Vec<RawInput> {
        text.chars().map(|c| RawInput::Key(if c == '\x1b' { Key::Esc } else { Key::Char(c) })).collect()
    }

    #[test]
    fn keys_survive_being_split_anywhere() {
        let bytes = "σ\x1b[A\x1b[1;2C\r\x03\x7f\x1b[Z\x1b[6~\x1b:\u{9b}".as_bytes();
        let keys = [Key::Char('σ'), Key::Up, Key::ShiftRight, Key::Enter, Key::Ctrl('c'), Key::Backspace, Key::BackTab];
        let expected: Vec<_> =
            keys.into_iter().chain([Key::PageDown, Key::Esc, Key::Char(':')]).map(RawInput::Key).collect();
        for split in 0..bytes.len() {
            let mut keyboard = Keyboard::default();
            assert_eq!([keyboard.feed(&bytes[..split]), keyboard.feed(&bytes[split..])].concat(), expected);
        }
    }

    #[test]
    fn escape_and_the_keys_that_begin_sequences_are_still_keys() {
        for text in
            ["\x1b", "\x1b\x1b", "\x1b]", "\x1b]11", "\x1b]1q", "\x1bP", "\x1bPl", "\x1b_", "\x1bO", "\x1b[", "\x1b[2"]
        {
            let mut keyboard = Keyboard::default();
            assert_eq!([keyboard.feed(text.as_bytes()), keyboard.flush_pending()].concat(), typed(text), "{text:?}");
            assert_eq!(keyboard.deadline(), None);
        }
    }

    #[test]
    fn answers_among_keys_neither_eat_nor_invent_one() {
        let answers = [
            ("\x1b]11;rgb:ffff/8080/0000\x1b\\", Some(Reply::Background([255, 128, 0]))),
            ("\x1b]11;rgb:1e/1e/2e\x07", Some(Reply::Background([30, 30, 46]))),
            ("\x1b_Gi=31;OK\x1b\\", Some(Reply::Kitty)),
            ("\x1b_Gi=31;ENOTSUPPORTED:q\x1b\\", None),
            ("\x1bP>|WezTerm 20240203\x1b\\", Some(Reply::Name("WezTerm 20240203".into()))),
            ("\x1b[6;19;9t", Some(Reply::Cell([9, 19]))),
            ("\x1b[?1;0;256S", Some(Reply::SixelColours(256))),
            ("\x1b[?1;3;0S", None),
            ("\x1b[?62;4;22c", Some(Reply::Attributes { sixel: true })),
            ("\x1b[?6c", Some(Reply::Attributes { sixel: false })),
        ];
        for ((answer, reply), before) in
            answers.iter().flat_map(|answer| ["l", "\x1b", "\x1b]", "\x1b["].map(|before| (answer, before)))
        {
            let bytes = format!("{before}{answer}q").into_bytes();
            let expected = [typed(before), reply.iter().cloned().map(RawInput::Reply).collect(), typed("q")].concat();
            for split in 0..bytes.len() {
                let mut keyboard = Keyboard::default();
                assert_eq!([keyboard.feed(&bytes[..split]), keyboard.feed(&bytes[split..])].concat(), expected);
            }
        }
    }

    #[test]
    fn an_overlong_paste_is_cut_and_never_read_as_keys() {
        let mut keyboard = Keyboard::default();
        let paste = |text: &str| format!("\x1b[200~{text}\x1b[201~").into_bytes();
        let raw_inputs = keyboard.feed(&paste(&"q".repeat(2 * LONGEST_SEQUENCE)));
        assert!(matches!(&raw_inputs[..], [RawInput::Paste(text)] if text.len() == LONGEST_SEQUENCE - 12));
        assert_eq!(keyboard.feed(&paste("95")), [RawInput::Paste("95".into())]);
    }
}
