//! The questions that a terminal is asked, and its answers (Moy, Gildea and Dickey, XTerm Control Sequences).

use crate::app::Reply;

pub const ASK_BACKGROUND: &str = "\x1b]11;?\x1b\\";
pub const ASK_CELL: &str = "\x1b[16t";
/// A kitty image of one pixel that is only tested, the terminal's name, its sixel colours, and last its attributes,
/// which every terminal that answers anything does answer.
pub const ASK_GRAPHICS: &str = "\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\\x1b[>q\x1b[?1;1;0S\x1b[c";

/// The replies that are strings begin so. No run of keys is mistaken for a reply before it matches one of these in
/// full.
pub(super) const STRING_STARTS: [&[u8]; 3] = [b"\x1b]11;", b"\x1bP>|", b"\x1b_Gi="];

/// `None` for a sequence that is no answer, or says no.
pub(super) fn read(sequence: &[u8]) -> Option<Reply> {
    let text = str::from_utf8(sequence).ok()?.strip_prefix('\x1b')?;
    let text = text.strip_suffix("\x1b\\").or(text.strip_suffix('\x07')).unwrap_or(text);
    if let Some(colour) = text.strip_prefix("]11;") {
        let channel = |digits: &str| {
            let full = (1..=4).contains(&digits.len()).then(|| 16u32.pow(digits.len() as u32) - 1)?;
            u8::try_from(255 * u32::from_str_radix(digits, 16).ok()? / full).ok()
        };
        let mut channels = colour.split_once(':')?.1.split('/').map(channel);
        return Some(Reply::Background([channels.next()??, channels.next()??, channels.next()??]));
    }
    if let Some(name) = text.strip_prefix("P>|") {
        return Some(Reply::Name(name.into()));
    }
    if text.starts_with("_G") {
        return text.ends_with(";OK").then_some(Reply::Kitty);
    }
    let (body, last) = text.strip_prefix('[')?.split_at_checked(text.len().checked_sub(2)?)?;
    let numbers: Vec<u16> = body.trim_start_matches('?').split(';').map(|number| number.parse().unwrap_or(0)).collect();
    match (body.starts_with('?'), &numbers[..], last) {
        (true, [_, features @ ..], "c") => Some(Reply::Attributes { sixel: features.contains(&4) }),
        (true, [1, 0, count], "S") => Some(Reply::SixelColours((*count).into())),
        (false, [6, height, width], "t") => Some(Reply::Cell([*width, *height])),
        _ => None,
    }
}
