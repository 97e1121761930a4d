//! Session files, saving and autosaves, through the public interface.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use treelab_engine::refusal::Refusal;
use treelab_session::parameters::{self, Parameter};
use treelab_session::recovery::Autosave;
use treelab_session::{Experiment, SaveError, Session, Store, file};

const VERSION_1: &str = include_str!("../../../tests/data/session-v1.toml");
const CLEAN: &str = "version = 1\n[[experiment]]\nspot = 100.0\nstrike = 95.0\nrate = 0.07\nvol = 0.2\nmaturity = '6m'\nmodel = [\"crr\"]\n";

fn open(bytes: &[u8]) -> Result<Session, Refusal> {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join("s.toml"), bytes).unwrap();
    Store::load(&home.path().join("s.toml")).map(|(session, _)| session)
}

#[test]
fn the_version_1_file_opens_whole_and_uses_every_parameter() {
    let session = file::parse(VERSION_1).unwrap();
    let used: Vec<&str> =
        session.experiments.iter().flat_map(parameters::stated).map(|(parameter, _)| parameter.name).collect();
    let unused: Vec<&str> =
        Parameter::all().map(|parameter| parameter.name).filter(|name| !used.contains(name)).collect();
    assert_eq!(
        unused,
        "question choices answer answer-within explanation dividend-model underlying compounding valuation-date year-days up down \
         hide rows row mark layout over".split(' ').collect::<Vec<_>>(),
        "only keys that 0.1.0 did not have"
    );
    let read = |text: &str| text.parse::<toml::Table>().unwrap();
    assert_eq!(read(&file::write(&session)), read(VERSION_1));
}

#[test]
fn hand_edited_files_equal_a_clean_one() {
    let typed = "\u{feff}Version = 1\r\n[[Experiment]]\r\nSPOT = 100\r\nstrike = '95'\r\nRate = '7%'\r\n\
        vol = '20 %'\r\nmaturity = '6 Months'\r\nmodel = 'CRR'\r\n";
    let wide = |bytes: fn(u16) -> [u8; 2]| typed.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for bytes in [typed.into(), wide(u16::to_le_bytes), wide(u16::to_be_bytes), wide(u16::to_le_bytes)[2..].into()] {
        assert_eq!(open(&bytes), open(CLEAN.as_bytes()));
    }
    // A guess at the code page could garble a note, and the next save would make that final.
    assert!(
        open(&[CLEAN.as_bytes(), b"title = 'M\xfcller'"].concat())
            .unwrap_err()
            .to_string()
            .contains("line 9 is neither")
    );
}

#[test]
fn faults_name_their_line_and_the_way_out() {
    let faults = [
        (CLEAN.replace("strike", "strik"), "line 4: \"strik\" is not a parameter; did you mean strike?"),
        (CLEAN.replace("= 1\n", "= 2\nfuture = 1\n"), "newer"),
        (CLEAN.replace("0.2", "-0.2"), "line 6: vol -0.2 is negative"),
        (CLEAN.replace("vol = 0.2", ""), "has no vol"),
        (CLEAN.replace("'6m'", "0,5"), "line 7: not valid TOML"),
        (CLEAN.replace("vol =", "vol\u{a0}="), "line 6: not valid TOML: it has U+00A0"),
        (format!("title = 'a'\nTitle = 'b'\n{CLEAN}"), "line 2: title is given twice"),
        (" ".repeat(11 << 20), "10 MiB"),
    ];
    for (text, expected) in faults {
        let why = open(text.as_bytes()).unwrap_err().to_string();
        assert!(why.contains(expected), "{why}");
    }
    assert_eq!(open(format!("{CLEAN}title = \"a\\u001b[2Jb\"").as_bytes()).unwrap().experiment().title, "a[2Jb");
}

#[test]
fn a_save_never_destroys() {
    let home = tempfile::tempdir().unwrap();
    let store = Store::under(home.path());
    let session = Session::starter();
    let path = store.resolve("mine");
    let origin = store.save(&session, &path, None, false).unwrap();
    assert!(
        matches!(store.save(&session, &path, None, false), Err(SaveError::Conflict(why)) if why.contains("another session"))
    );
    std::fs::write(&path, CLEAN).unwrap();
    assert!(
        matches!(store.save(&session, &path, Some(&origin), false), Err(SaveError::Conflict(why)) if why.contains("changed on disk"))
    );
    let mut permissions = std::fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).unwrap();
    assert!(matches!(store.save(&session, &path, Some(&origin), true), Err(SaveError::Failed(_))));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), CLEAN);
}

#[test]
fn a_running_labs_autosave_is_not_offered_to_another() {
    let home = tempfile::tempdir().unwrap();
    let store = Store::under(home.path());
    let mut running = Autosave::new(&store);
    running.write(&Session::starter()).unwrap();
    assert!(Autosave::adopt(&store).is_none());
    drop(running);
    assert_eq!(Autosave::adopt(&store).unwrap().2, Session::starter());
}

#[test]
fn two_labs_keep_separate_autosaves() {
    let home = tempfile::tempdir().unwrap();
    let store = Store::under(home.path());
    let sessions = [Session::starter(), file::parse(CLEAN).unwrap()];
    let labs = sessions.each_ref().map(|session| {
        let mut lab = Autosave::new(&store);
        lab.write(session).unwrap();
        lab
    });
    drop(labs);
    let mut newer = Autosave::adopt(&store).unwrap();
    let mut older = Autosave::adopt(&store).unwrap();
    assert_eq!([&older.2, &newer.2], sessions.each_ref());
    newer.0.discard();
    older.0.discard();
    assert!(Autosave::adopt(&store).is_none());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1979), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_save_and_a_reload_agree_to_the_last_bit(
        spot in 1e-9..1e9f64, rate in -1.0..1.0f64, vol in 0.0..2.0f64, text in "(.|\n){0,40}", cursor in 1..900usize
    ) {
        let mut experiment = Experiment::default();
        (experiment.terms.spot, experiment.terms.rate, experiment.terms.vol, experiment.view.cursor) = (vec![spot], rate, vec![vol], cursor);
        for parameter in [Parameter::TITLE, Parameter::NOTE] {
            parameter.set(&mut experiment, &text).unwrap();
        }
        let session = Session::from(experiment);
        prop_assert_eq!(file::parse(&file::write(&session)), Ok(session));
    }

    #[test]
    fn damaged_files_are_read_or_refused_with_a_line(at in 0..VERSION_1.len(), noise in proptest::collection::vec(any::<u8>(), 0..4), cut in 0..3usize) {
        let bytes = [&VERSION_1.as_bytes()[..at], &noise, VERSION_1.as_bytes().get(at + cut..).unwrap_or_default()].concat();
        prop_assert!(open(&bytes).err().is_none_or(|why| why.to_string().contains("line ")));
    }
}
