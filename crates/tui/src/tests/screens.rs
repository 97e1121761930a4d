use super::{blank_screen, compute_answers, lab, press, screen, seeded, window};
use crate::app::keys::{Action, BINDINGS, Scope};
use crate::app::{Appearance, Depth, Glyphs, Input, Key, Target};
use proptest::prelude::*;
use treelab_engine::control::{Control, Limits};
use treelab_picture::{Pick, Themes};
use treelab_session::{Session, lessons};
use treelab_worker::Answers;

const SCENES: [(&str, &str); 21] = [
    ("converge", ""),
    ("tree", ":set steps 1:9\r:set cursor 4\r:set payoff put\r:set exercise american\r2"),
    ("distribution", "3"),
    ("nodes", "4"),
    ("compare", "5"),
    ("two-assets", "]"),
    ("scatter", "]4"),
    ("barrier", ":set barrier down-out:83.5\rn"),
    ("bermudan", ":set payoff put\r:set exercise bermudan:3\r4"),
    ("map", ":set payoff put\r:set exercise american\r2"),
    ("log-log", ":set model joshi,leisen-reimer\rc"),
    ("schemes", "mjky"),
    ("help", "?"),
    ("find", "/barr"),
    ("question", ":set answer error-sign\r:set question Too low or too high?\r"),
    ("answer", ":set answer error-sign\r:set question Too low or too high?\rya"),
    ("trinomial", ":set model kamrad-ritchken\r:set steps 1:9\r:set cursor 2\r2"),
    ("typing", ":set payoff max(S-95,0)-max(S-110,0)"),
    ("typed", ":set steps 10:60\r:set payoff (S-95)*(S>=110)+abs(S-90)\r4"),
    ("asian", ":set steps 1:9\r:set cursor 3\r:set payoff asian-call\r2"),
    ("lookback", ":set model crr\r:set payoff lookback-put\r"),
];

#[test]
fn every_view_at_both_sizes_and_in_ascii() {
    for (scene, (name, keys)) in SCENES.into_iter().enumerate() {
        let mut app = lab(Session::starter());
        press(&mut app, keys);
        compute_answers(&mut app);
        let mut shots = screen(&app, 120, 36) + &screen(&app, 80, 24);
        app.appearance.glyphs = Glyphs::Ascii;
        let ascii = screen(&app, 80, 24);
        assert!(ascii.is_ascii(), "{ascii}");
        shots += &ascii;
        insta::with_settings!({ snapshot_path => "../../../../tests/snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, shots);
        });
        let mut screen = blank_screen();
        // Each scene takes every third of the tiny sizes.
        let sizes = (0..14).flat_map(|width| (0..14).map(move |height| (width * width / 2, height)));
        for (width, height) in sizes.skip(scene % 3).step_by(3) {
            assert!(!screen.frame(&app, window(width, height)).is_empty());
            assert!(screen.frame(&app, window(width, height)).is_empty(), "an unchanged screen costs no bytes");
        }
    }
}

#[test]
fn an_edit_never_shows_the_old_results_and_can_be_undone() {
    let mut app = lab(Session::starter());
    compute_answers(&mut app);
    assert!(screen(&app, 120, 36).contains("13.954663"));
    press(&mut app, "l");
    assert!(app.is_dirty() && !screen(&app, 120, 36).contains("13.95"));
    press(&mut app, "u");
    assert!(!app.is_dirty() && screen(&app, 120, 36).contains("13.954663"));
    press(&mut app, "U");
    assert_eq!(app.experiment().terms.spot, [101.0]);
}

#[test]
fn an_invalid_step_is_a_gap_with_its_cause() {
    let mut app = lab(Session::starter());
    press(&mut app, ":set maturity 2\r:set rate 9%\r:set vol 2%\r");
    compute_answers(&mut app);
    assert!(screen(&app, 200, 60).contains("crr has no valid probability below 41 steps"));
}

fn input() -> impl Strategy<Value = Vec<Input>> {
    let keys: Vec<Key> =
        BINDINGS.iter().flat_map(|binding| binding.keys).copied().chain([Key::Enter; 9]).chain([Key::Esc; 9]).collect();
    let names = [
        "spot", "strike", "vol", "rate", "maturity", "steps", "barrier", "dividend", "model", "payoff", "cursor",
        "zoom", "node", "exercise", "chart", "axes",
    ];
    let values = [
        "0",
        "1",
        "1e-9",
        "1e11",
        "90",
        "3,4,5",
        "2:9",
        "up-in:101",
        "custom:2:0.5",
        "beg",
        "cash",
        "99",
        "9:0",
        "american",
        "bermudan:3",
        "0.5:2",
        "down-out:99",
        "boundary",
        "linear",
        "ritchken",
        "kamrad-ritchken:1",
        "asian-put",
        "lookback-call",
        "abs(S-K)",
        "ln(S-99)",
        "Smax-Smin",
    ];
    let set = |(name, value)| {
        vec![
            Input::Key(Key::Char(':')),
            Input::Paste(format!("set {name} {value}")),
            Input::Key(Key::Enter),
            Input::Key(Key::Esc),
        ]
    };
    prop_oneof![
        12 => proptest::sample::select(keys).prop_map(|key| vec![Input::Key(key)]),
        3 => (proptest::sample::select(names.to_vec()), proptest::sample::select(values.to_vec())).prop_map(set),
        1 => proptest::sample::select(values[19..].to_vec()).prop_map(move |value| set((if value.contains("ritchken") { "model" } else { "payoff" }, value))),
        1 => ".{0,12}".prop_map(|text| vec![Input::Paste(text), Input::Tick]),
        1 => (0..30usize).prop_map(|at| vec![Input::Click(Target::Picture(Pick::Steps(at))), Input::Wheel(Target::Row(at), 1)]),
    ]
}

proptest! {
    #![proptest_config(seeded(36))]

    #[test]
    fn no_input_breaks_the_lab(lesson in 0..lessons::LESSONS.len(), script in proptest::collection::vec((input(), 0..140u16, 0..45u16), 50)) {
        let mut app = lab(lessons::LESSONS[lesson].session());
        let mut screen = blank_screen();
        let control = Control { limits: Limits { sum_steps: 300, rollback_steps: 60, work: 3e4, ..Limits::DEFAULT }, ..Control::default() };
        for (inputs, width, height) in script {
            inputs.into_iter().for_each(|input| app.update(input));
            app.receive(Answers::computed(app.queries(), &control).into());
            let frame = String::from_utf8(screen.frame(&app, window(width, height))).unwrap();
            prop_assert!(!frame.contains("NaN"), "{frame}");
        }
    }
}

#[test]
fn the_terminals_environment_sets_colour_and_glyphs() {
    let cases = [
        ("TERM=xterm-256color COLORTERM=truecolor LANG=en_GB.UTF-8", Depth::True, Glyphs::Braille, "38;2;"),
        ("TERM=tmux-256color", Depth::Indexed, Glyphs::Braille, "38;5;"),
        ("TERM=linux LANG=C.utf8", Depth::Basic, Glyphs::Blocks, ";96"),
        ("TERM=xterm-256color NO_COLOR=1 LC_ALL=C LANG=C.UTF-8", Depth::Plain, Glyphs::Ascii, "\x1b[0;7m"),
    ];
    for (environment, depth, glyphs, code) in cases {
        let mut app = lab(Session::starter());
        let variable = |name: &str| {
            environment.split(' ').find_map(|pair| pair.strip_prefix(&format!("{name}=")).map(String::from))
        };
        app.appearance = Appearance { theme: "dark".into(), ..Appearance::detect(variable) };
        assert_eq!((app.appearance.depth, app.appearance.glyphs), (depth, glyphs));
        let frame = String::from_utf8(blank_screen().frame(&app, window(80, 24))).unwrap();
        assert!(
            frame.contains(code) && frame.contains("38;") == matches!(depth, Depth::True | Depth::Indexed),
            "{environment}"
        );
    }
    assert!(Themes::built_in().faults.is_empty());
}

#[test]
fn every_key_that_cycles_comes_round_again() {
    for binding in BINDINGS.iter() {
        let (Action::Cycle(parameter), Scope::View(tab)) = (binding.action, binding.scope) else { continue };
        let mut app = lab(Session::starter());
        press(&mut app, &format!("]:set show {tab}\r"));
        let mut seen = Vec::new();
        for _ in parameter.choices() {
            app.update(Input::Key(binding.keys[0]));
            seen.push(parameter.get(app.experiment()));
        }
        assert!(
            seen.len() > 1 && parameter.choices().iter().all(|choice| seen.contains(choice)),
            "{parameter}: {seen:?}"
        );
    }
}

#[test]
fn a_note_keeps_its_line_breaks_through_an_edit() {
    let mut session = Session::starter();
    session.experiment_mut().note = "one\ntwo".into();
    let mut app = lab(session);
    press(&mut app, "en");
    app.update(Input::Key(Key::Ctrl('n')));
    app.update(Input::Paste("three\r\nfour".into()));
    assert!(screen(&app, 80, 24).lines().any(|row| row.starts_with("║  two ")));
    press(&mut app, "\r");
    assert_eq!(app.experiment().note, "one\ntwo\nthree\nfour");
}

#[test]
fn a_shared_command_can_be_selected_from_the_screen_and_pasted() {
    let mut app = lab(Session::starter());
    press(&mut app, "]:share\r");
    let shown = screen(&app, 80, 24);
    let rows: Vec<&str> =
        shown.lines().skip_while(|row| !row.starts_with("treelab --")).take_while(|row| !row.is_empty()).collect();
    assert!(rows.len() > 1);
    assert_eq!(shlex::split(&rows.join("\n").replace("\\\n", "")), shlex::split(&app.clipboard.take().unwrap()));
}
