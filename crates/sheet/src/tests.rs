//! Property tests of whole sheets.

use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use treelab_engine::refusal::Refusal;

const PIECES: [&str; 32] = [
    "S",
    "K",
    "vol",
    "Rate (%)",
    "Days to Expiry",
    "Type",
    "payoff",
    "Bid",
    "Ask",
    "Calls",
    "Puts",
    "put",
    "C",
    "100",
    "1,250",
    "0.2",
    "03/04/2028",
    "XYZ280317P00045000",
    "6m:3%",
    "dividend",
    "Last: 5",
    "é",
    "\"",
    "#",
    ",",
    ",",
    ",",
    ";",
    "\n",
    "\n",
    "\n\n",
    "-",
];

/// Reads every case, and returns how many there are.
fn cases(bytes: Vec<u8>, wants_quotes: bool) -> Result<usize, Refusal> {
    let options = Options { wants_quotes, ..Options::default() };
    let mut sheet = Sheet::read(RewindableInput::of(std::io::Cursor::new(bytes)), &options)?;
    let (survey, cases) = sheet.cases(&options)?;
    let read = |case: Result<Case, Refusal>| {
        let case = case.expect("the survey has read it all");
        assert_eq!(survey.cells(&case).len(), survey.headings.len());
        case.sides().into_iter().for_each(|side| drop(case.read(side, survey, &options)));
    };
    Ok(cases.map(read).count())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(1979), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_bytes_are_read_or_refused_with_a_way_out(noise in proptest::collection::vec(any::<u8>(), 0..200), headed: bool) {
        let bytes = [if headed { &b"S;K;vol\n"[..] } else { b"" }, &noise].concat();
        prop_assert!(cases(bytes, false).err().is_none_or(|why| why.to_string().contains("; ")));
    }

    #[test]
    fn any_jumble_of_a_sheets_words_is_read_or_refused(picks in proptest::collection::vec((0..PIECES.len(), any::<bool>()), 0..60), quotes: bool) {
        let text: String = picks.iter().map(|(at, ends)| format!("{}{}", PIECES[*at], if *ends { "," } else { "" })).collect();
        prop_assert!(cases(text.into(), quotes).err().is_none_or(|why| why.to_string().contains("; ")));
    }

    #[test]
    fn no_row_of_numbers_is_lost_among_other_lines(lines in proptest::collection::vec(0..8usize, 0..40)) {
        let kinds = ["100,95,1\n", "100,,\n", "abc,95,1\n", "\n", "S,K,T\n", "Puts\n", "# a, b\n", "q,3%\n"];
        let text = format!("S,K,T\n{}", lines.iter().map(|at| kinds[*at]).collect::<String>());
        let rows = lines.iter().filter(|at| **at < 3).count();
        match cases(text.into(), false) {
            Ok(read) => prop_assert_eq!(read, rows),
            Err(why) => prop_assert!(rows == 0 && why.cause().contains("no case could be read"), "{why}"),
        }
    }

    #[test]
    fn a_damaged_workbook_is_read_or_refused(format in 0..3usize, changes in proptest::collection::vec((any::<usize>(), any::<u8>()), 1..6)) {
        let path = format!("{}/../../tests/data/sheets/book.{}", env!("CARGO_MANIFEST_DIR"), ["xlsx", "xls", "ods"][format]);
        let mut bytes = std::fs::read(path).unwrap();
        let length = bytes.len();
        changes.into_iter().for_each(|(at, byte)| bytes[at % length] = byte);
        prop_assert!(cases(bytes, false).err().is_none_or(|why| why.to_string().contains("; ")));
    }
}
