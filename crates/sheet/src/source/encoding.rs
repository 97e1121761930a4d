//! The encoding of a text file that is not Unicode: as `--encoding` names it, or as its cells show it.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_8859_2, ISO_8859_4, ISO_8859_13, WINDOWS_1250, WINDOWS_1252};
use encoding_rs::{WINDOWS_1254, WINDOWS_1257, WINDOWS_1258};
use std::collections::BTreeSet;
use treelab_engine::refusal::Refusal;

const SAMPLE_BYTES: usize = 1 << 16;
/// With fewer bytes outside ASCII, the detector often mistakes one script for another, such as Chinese for Korean.
const RELIABLE_BYTES: usize = 24;
/// The detector confuses these with each other at any length, so its choice among them is only ever a suggestion.
const LATIN: [&Encoding; 8] =
    [WINDOWS_1250, WINDOWS_1252, WINDOWS_1254, WINDOWS_1257, WINDOWS_1258, ISO_8859_2, ISO_8859_4, ISO_8859_13];
/// These letters and signs of Windows-1252 are rare in Western text, and common where other encodings are read as it.
const UNUSUAL: &str = "ƒˆ‰‹›˜‚Ÿ¤¦¨¬¯¸¹";
/// These letters are Icelandic in Windows-1252, and are how the Turkish ğ and ş of Windows-1254 look in it.
const ICELANDIC: [char; 4] = ['Ð', 'Þ', 'ð', 'þ'];

/// Looks up a label of the WHATWG Encoding Standard, or the number of one of Windows' East Asian code pages.
pub fn named(name: &str) -> Result<&'static Encoding, Refusal> {
    let label = match name.trim().to_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "latin1",
        _ => name,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        Refusal::new("is not known", "use one such as utf-8, windows-1252, windows-1251, gbk or shift_jis")
            .of("encoding", name)
    })
}

/// The distinct cells of a file that are not UTF-8. A name that is repeated on every row is no further evidence.
#[derive(Default)]
pub struct LegacyCells {
    first_line: Option<u64>,
    cells: BTreeSet<Vec<u8>>,
    bytes: usize,
}

impl LegacyCells {
    pub fn add(&mut self, line: u64, cell: &[u8]) {
        self.first_line.get_or_insert(line);
        if self.bytes < SAMPLE_BYTES && self.cells.insert(cell.to_vec()) {
            self.bytes += cell.len();
        }
    }

    /// Returns the encoding of the cells and a remark that says so, or `None` if there are no such cells.
    pub fn detect(&self) -> Result<Option<(&'static Encoding, String)>, Refusal> {
        let Some(line) = self.first_line else { return Ok(None) };
        let mut text = Vec::new();
        for cell in &self.cells {
            text.extend(cell.iter().chain(b"\n"));
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&text, true);
        let likeliest = detector.guess(None, Utf8Detection::Deny);
        let evidence = text.iter().filter(|byte| !byte.is_ascii()).count();
        let western = WINDOWS_1252.decode_without_bom_handling(&text).0;
        let is_latin = LATIN.contains(&likeliest);
        let is_turkish = likeliest == WINDOWS_1254 && western.contains(ICELANDIC);
        let mut words = western.split(|c: char| c.is_whitespace() || c.is_ascii_punctuation());
        let encoding = if evidence >= RELIABLE_BYTES && !is_latin {
            likeliest
        } else if !is_turkish && words.all(|word| is_western_word(word, if is_latin { 2 } else { 1 })) {
            WINDOWS_1252
        } else {
            return Err(Refusal::new(
                format!("line {line} is not UTF-8, and the file's text does not show which encoding it has"),
                format!(
                    "give --encoding {}, which is the likeliest, or another such as windows-1251, gbk or shift_jis",
                    likeliest.name().to_lowercase()
                ),
            ));
        };
        let other = if likeliest == encoding {
            "--encoding names another".into()
        } else {
            format!("if its text looks wrong, try --encoding {}", likeliest.name().to_lowercase())
        };
        let remark = format!("line {line} is not UTF-8, and is read as {}; {other}", encoding.name());
        Ok(Some((encoding, remark)))
    }
}

/// Western words have at most `longest_run` accented letters in a row among plain ones, and no signs between letters.
fn is_western_word(word: &str, longest_run: usize) -> bool {
    let chars: Vec<char> = word.chars().collect();
    let is_sign = |c: char| !c.is_ascii() && !c.is_alphabetic() && !"’‘´`–—·…\u{ad}".contains(c);
    let has_inner_sign =
        chars.windows(3).any(|three| three[0].is_alphabetic() && is_sign(three[1]) && three[2].is_alphabetic());
    (chars.len() < 2 || chars.iter().any(char::is_ascii))
        && chars.split(char::is_ascii).all(|run| run.len() <= longest_run)
        && !chars.iter().any(|c| c.is_control() || UNUSUAL.contains(*c))
        && !has_inner_sign
}
