//! The size of a zipped workbook, by unpacking it, since what its directory says need not be true.

use super::scan::{Bytes, broken};
use crate::limits;
use std::io::{self, Read, Write};
use treelab_engine::refusal::Refusal;
use zip::ZipArchive;

/// The parts that are held whole, and the tags that each may have.
const HELD_PARTS: [(&str, usize); 4] =
    [("sharedstrings", 12_000_000), ("styles", 1_000_000), ("workbook", 1_000_000), ("rels", 1_000_000)];

/// Counts a part's tags, and the longest stretch from one to the next.
#[derive(Default)]
struct ByteCounter {
    tags: usize,
    stretch: usize,
    longest: usize,
}

impl Write for ByteCounter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for (at, piece) in bytes.split(|byte| *byte == b'<').enumerate() {
            self.stretch = piece.len() + if at == 0 { self.stretch } else { 0 };
            self.longest = self.longest.max(self.stretch);
            self.tags += usize::from(at > 0);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn checked(bytes: Bytes) -> Result<ZipArchive<Bytes>, Refusal> {
    let mut archive = ZipArchive::new(bytes).map_err(broken)?;
    if archive.decompressed_size().is_some_and(|size| size > limits::UNPACKED_BYTES.into()) {
        return Err(limits::large_workbook());
    }
    let mut room = limits::UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(broken)?;
        let mut counter = ByteCounter::default();
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        let size = io::copy(&mut part.take(room + 1), &mut counter).map_err(broken)?;
        room = room.checked_sub(size).ok_or_else(limits::large_workbook)?;
        if name.ends_with(".xml") && counter.longest > limits::ROW_BYTES {
            return Err(Refusal::new(
                format!("the workbook has a cell of more than {} MiB, the limit for a row", limits::ROW_BYTES >> 20),
                "shorten it",
            ));
        }
        if let Some((part, most)) = HELD_PARTS.iter().find(|(part, most)| name.contains(part) && counter.tags > *most) {
            return Err(Refusal::new(
                format!("the workbook's {part} have more than {most} tags, the limit"),
                "save the sheet as CSV",
            ));
        }
    }
    Ok(archive)
}
