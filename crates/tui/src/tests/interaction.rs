//! Edits, fields and keys, and the settings that the terminal's environment decides.

use super::{blank_screen, compute_answers, lab, press, screen, window};
use crate::app::keys::{Action, BINDINGS, Scope};
use crate::app::{Appearance, Depth, Glyphs, Input, Key};
use treelab_picture::Themes;
use treelab_session::Session;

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

#[test]
fn the_command_line_marks_a_mistake_in_a_formula_and_completes_a_payoffs_name() {
    for (typed, advice) in [("max(S-95", "max►(S-95"), ("digi", "digital-call  digital-put")] {
        let mut app = lab(Session::starter());
        press(&mut app, &format!(":set payoff {typed}"));
        let shown = screen(&app, 120, 36);
        assert!(shown.contains(advice), "{shown}");
    }
}
