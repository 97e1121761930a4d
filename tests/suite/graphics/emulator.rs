//! A terminal that takes images by all three protocols, and answers questions as it is told to.

use base64::Engine;
use std::collections::HashMap;

/// Stands in each cell of a sixel or iTerm2 image, which lasts until text is written over it.
pub const IMAGE: char = '¤';

const ESC: u8 = 0x1b;
const BELL: u8 = 0x07;
const QUESTIONS: [&[u8]; 4] = [b"\x1b[c", b"\x1b[>q", b"\x1b[16t", b"\x1b[?1;1;0S"];

fn is_string(sequence: &[u8]) -> bool {
    matches!(sequence, [ESC, b'P' | b'_' | b']', ..])
}

/// The escape sequence or the plain text that the bytes start with; `None` while it is unfinished.
fn first_piece(bytes: &[u8]) -> Option<&[u8]> {
    let length = match bytes {
        [ESC, _, body @ ..] if is_string(bytes) => {
            let end = body.iter().position(|byte| matches!(*byte, ESC | BELL))?;
            end + if body[end] == BELL { 3 } else { 4 }
        }
        [ESC, b'[', body @ ..] => body.iter().position(|byte| *byte >= b'@')? + 3,
        [ESC, ..] => 2,
        _ => bytes.iter().position(|byte| *byte == ESC).unwrap_or(bytes.len()).max(1),
    };
    bytes.get(..length)
}

#[derive(Clone, PartialEq)]
pub struct Picture {
    pub protocol: &'static str,
    /// Left, top, width and height.
    pub cells: [usize; 4],
    pub width: usize,
    pub pixels: Vec<[u8; 3]>,
}

pub struct Emulator {
    pub text: vt100::Parser,
    pub cell: [usize; 2],
    /// Every image that was drawn, the latest last.
    pub drawn: Vec<Picture>,
    /// Those of kitty's that are on the screen, by the image's number.
    pub placed: Vec<(usize, Picture)>,
    /// kitty's memory of files.
    pub stored: HashMap<usize, Vec<u8>>,
    pub asked: Vec<String>,
    receiving: usize,
    pending: Vec<u8>,
}

fn from_png(file: &[u8]) -> (usize, Vec<[u8; 3]>) {
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    (reader.next_frame(&mut bytes).unwrap().width as usize, bytes.as_chunks().0.to_vec())
}

fn options(text: &str, separator: char) -> HashMap<&str, &str> {
    text.split(separator).filter_map(|option| option.split_once('=')).collect()
}

impl Emulator {
    pub fn new(columns: u16, rows: u16, cell: [usize; 2]) -> Self {
        let text = vt100::Parser::new(rows.try_into().unwrap(), columns.try_into().unwrap(), 0);
        let (drawn, placed, stored, asked, pending) = Default::default();
        Self { text, cell, drawn, placed, stored, asked, receiving: 0, pending }
    }

    pub fn process(&mut self, bytes: &[u8]) {
        let bytes = [&std::mem::take(&mut self.pending), bytes].concat();
        let mut rest = &bytes[..];
        while let Some(piece) = first_piece(rest) {
            if is_string(piece) || QUESTIONS.contains(&piece) {
                self.obey(str::from_utf8(piece).unwrap());
            } else {
                self.text.process(piece);
            }
            rest = &rest[piece.len()..];
        }
        self.pending = rest.into();
    }

    /// The cells in which an image can be seen, as (column, row).
    pub fn covered(&self) -> Vec<(usize, usize)> {
        let contents = self.text.screen().rows(0, 1000).enumerate();
        let mut cells: Vec<_> = contents
            .flat_map(|(row, line)| {
                line.chars()
                    .enumerate()
                    .filter(|(_, c)| *c == IMAGE)
                    .map(|(column, _)| (column, row))
                    .collect::<Vec<_>>()
            })
            .collect();
        for (_, Picture { cells: [left, top, width, height], .. }) in &self.placed {
            cells.extend((*top..top + height).flat_map(|row| (*left..left + width).map(move |column| (column, row))));
        }
        cells.sort_unstable();
        cells
    }

    fn at_cursor(&self, protocol: &'static str, size: [usize; 2], (width, pixels): (usize, Vec<[u8; 3]>)) -> Picture {
        let (row, column) = self.text.screen().cursor_position();
        let rows = self.text.screen().rows(0, 1).count();
        assert!(usize::from(row) + size[1] < rows, "an image on the last row would scroll");
        Picture { protocol, cells: [column.into(), row.into(), size[0], size[1]], width, pixels }
    }

    fn draw(&mut self, picture: Picture) {
        let [left, top, width, height] = picture.cells;
        for row in top..top + height {
            self.text.process(format!("\x1b[{};{}H{}", row + 1, left + 1, IMAGE.to_string().repeat(width)).as_bytes());
        }
        self.drawn.push(picture);
    }

    fn obey(&mut self, sequence: &str) {
        let body = sequence[1..].trim_end_matches("\x1b\\").trim_end_matches('\x07');
        let decoded = |data: &str| base64::engine::general_purpose::STANDARD.decode(data).unwrap();
        if body.starts_with('P') {
            let image = icy_sixel::SixelImage::decode(sequence.as_bytes()).unwrap();
            let height: usize = body.split(['"', '#']).nth(1).unwrap().rsplit(';').next().unwrap().parse().unwrap();
            assert!(image.width.max(height) <= 1000, "xterm would cut it");
            let pixels =
                image.pixels.chunks(4).take(image.width * height).map(|rgba| [rgba[0], rgba[1], rgba[2]]).collect();
            self.draw(self.at_cursor(
                "sixel",
                [image.width.div_ceil(self.cell[0]), height.div_ceil(self.cell[1])],
                (image.width, pixels),
            ));
        } else if let Some((head, data)) = body.strip_prefix("]1337;File=").and_then(|rest| rest.split_once(':')) {
            let (options, file) = (options(head, ';'), decoded(data));
            assert_eq!((options["inline"], options["size"]), ("1", &file.len().to_string()[..]));
            self.draw(self.at_cursor(
                "iterm2",
                ["width", "height"].map(|key| options[key].parse().unwrap()),
                from_png(&file),
            ));
        } else if let Some(command) = body.strip_prefix("_G").filter(|command| !command.contains("a=q")) {
            let (head, data) = command.split_once(';').unwrap_or((command, ""));
            assert!(data.len() <= 4096);
            self.obey_kitty(&options(head, ','), decoded(data));
        } else {
            self.asked.push(body.into());
        }
    }

    fn obey_kitty(&mut self, options: &HashMap<&str, &str>, data: Vec<u8>) {
        let number = |key: &str| options[key].parse::<usize>().unwrap();
        assert_eq!(options["q"], "2", "an answer could reach the shell");
        match options.get("a").copied() {
            Some("t") => {
                self.receiving = number("i");
                self.stored.insert(self.receiving, data);
            }
            None => self.stored.get_mut(&self.receiving).unwrap().extend(data),
            Some("p") => {
                let (width, pixels) = from_png(&self.stored[&number("i")]);
                let rows = pixels.chunks(width).skip(number("y")).take(number("h"));
                let part = rows.flat_map(|row| &row[number("x")..][..number("w")]).copied().collect();
                let picture = self.at_cursor("kitty", [number("c"), number("r")], (number("w"), part));
                self.placed.push((number("i"), picture.clone()));
                self.drawn.push(picture);
            }
            other => {
                assert_eq!(other, Some("d"));
                self.placed.retain(|(id, _)| *id != number("i"));
                self.stored.retain(|id, _| *id != number("i") || options["d"] == "i");
            }
        }
    }
}
