//! The kind of file that rows came from, which bears on how their numbers are written.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Separated(u8),
    /// A workbook's sheet, written out with each row's number before its cells.
    Workbook,
}

impl Origin {
    pub fn separator(self) -> u8 {
        if let Self::Separated(separator) = self { separator } else { b',' }
    }
}
