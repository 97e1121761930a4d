//! The kind of file that rows came from, which bears on how their numbers are written.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SourceKind {
    Separated(u8),
    /// A workbook's sheet, written out with each row's number before its cells.
    Workbook,
}

impl SourceKind {
    pub fn separator(self) -> u8 {
        if let Self::Separated(separator) = self { separator } else { b',' }
    }
}
