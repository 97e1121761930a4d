//! The real binary in a pseudo-terminal that answers as each kind of terminal does.

pub mod emulator;

use crate::pty::Lab;
use emulator::Emulator;
use rustix::process::Signal;

const BACKGROUND: &str = "\x1b]11;rgb:ffff/ffff/f0f0\x1b\\";
const KITTY: &str = "\x1b_Gi=31;OK\x1b\\\x1bP>|kitty(0.39.1)\x1b\\\x1b[?62;c";
const XTERM: &str = "\x1bP>|XTerm(379)\x1b\\\x1b[?1;0;256S\x1b[?63;1;2;4;6;9;15;16;22;28c";
const WEZTERM: &str = "\x1b_Gi=31;OK\x1b\\\x1bP>|WezTerm 20240203\x1b\\\x1b[?1;0;65536S\x1b[?65;4;6;18;22c";
/// The cells of the starter's two pictures.
const PICTURES: usize = (68 + 28) * 24;

fn has_braille(terminal: &Emulator) -> bool {
    terminal.text.screen().contents().chars().any(|c| ('\u{2801}'..='\u{28ff}').contains(&c))
}

fn shows_pixels(lab: &mut Lab, cells: usize) {
    lab.watch("pictures in pixels", |terminal| terminal.covered().len() == cells && !has_braille(terminal));
}

#[test]
fn each_terminal_gets_cells_at_once_and_its_own_protocol_when_it_answers() {
    for (answers, protocol) in [(KITTY, "kitty"), (XTERM, "sixel"), (WEZTERM, "iterm2")] {
        let home = tempfile::tempdir().unwrap();
        let mut lab = Lab::start(home.path(), &[]);
        lab.watch("a chart in cells", has_braille);
        // The answers come late, and among keys.
        lab.press(".", "n = 101");
        lab.press(&format!(".{BACKGROUND}.{answers}."), "n = 104");
        shows_pixels(&mut lab, PICTURES);
        let picture = lab.terminal.drawn.last().unwrap();
        assert_eq!((picture.protocol, picture.width), (protocol, 9 * picture.cells[2]));
        assert!(
            picture.pixels.last().unwrap().iter().zip([255, 255, 240]).all(|(own, paper)| own.abs_diff(paper) <= 2)
        );
        assert!(
            lab.text().contains("starter  1/2") && lab.text().contains("Coefficients at n = 104"),
            "{}",
            lab.text()
        );
        lab.press(":graphics\r", &format!("this terminal has {protocol}"));
        lab.press("q", "");
        lab.ends_restored();
    }
}

#[test]
fn without_a_sound_yes_the_pictures_stay_in_cells() {
    for answers in [
        "",
        "\x1b[?62;22c",
        "\x1b_Gi=31;ENOTSUPPORTED:\x1b\\\x1b[?62;22c",
        "\x1b_Gi=31;OK\x1b\\\x1bP>|Konsole 23.08\x1b\\\x1b[?62;1;4c",
        "\x1bP>|tmux 3.4\x1b\\\x1b[?1;2;4c",
    ] {
        let home = tempfile::tempdir().unwrap();
        let mut lab = Lab::start(home.path(), &[]);
        lab.press(&format!("{answers}:graphics\r"), "graphics auto: cells");
        lab.watch("a chart in cells", has_braille);
        assert!(lab.terminal.drawn.is_empty(), "{answers:?}");
        lab.press("q", "");
        lab.ends_restored();
    }
}

#[test]
fn under_tmux_nothing_is_asked_about_graphics() {
    let home = tempfile::tempdir().unwrap();
    let mut lab = Lab::start_with(home.path(), &[], &[("TMUX", "socket,1,0")]);
    lab.press(":graphics\r", "may not get through tmux");
    assert_eq!(lab.terminal.asked, ["]11;?"]);
}

#[test]
fn a_named_protocol_is_used_without_asking_and_remembered() {
    for protocol in ["kitty", "sixel", "iterm2"] {
        let home = tempfile::tempdir().unwrap();
        for arguments in [&["--graphics", protocol][..], &[]] {
            let mut lab = Lab::start(home.path(), arguments);
            shows_pixels(&mut lab, PICTURES);
            assert_eq!(
                (lab.terminal.drawn[0].protocol, &lab.terminal.asked[..]),
                (protocol, &["]11;?".to_owned()][..])
            );
            lab.press("q", "");
            lab.ends_restored();
        }
        let mut lab = Lab::start(home.path(), &[]);
        lab.press(":graphics off\r", "pictures are in cells");
        lab.watch("cells only", |terminal| has_braille(terminal) && terminal.covered().is_empty());
    }
}

#[test]
fn no_image_outlives_its_place() {
    for protocol in ["kitty", "sixel", "iterm2"] {
        let home = tempfile::tempdir().unwrap();
        let mut lab = Lab::start(home.path(), &["--graphics", protocol]);
        shows_pixels(&mut lab, PICTURES);
        // The list is 78 columns wide, and starts two rows into the pictures.
        lab.press("m", "type to filter");
        shows_pixels(&mut lab, PICTURES - (68 + 8) * 22);
        lab.press("\x1b", "");
        shows_pixels(&mut lab, PICTURES);
        lab.press("5", "Compare at");
        shows_pixels(&mut lab, 0);
        lab.press("3", "Distribution at");
        shows_pixels(&mut lab, 98 * 25);
        lab.resize(200, 50);
        shows_pixels(&mut lab, 178 * 39);
        lab.resize(120, 36);
        lab.press("1", "Convergence");
        shows_pixels(&mut lab, PICTURES);
        lab.press("\x1b[<0;45;10M", "Coefficients at n = 71");
        shows_pixels(&mut lab, PICTURES);

        lab.press("\x1a", "");
        lab.watch("restored terminal", |terminal| {
            !terminal.text.screen().alternate_screen() && terminal.stored.is_empty()
        });
        lab.wait_until_stopped();
        lab.signal(Signal::CONT);
        shows_pixels(&mut lab, PICTURES);
        lab.press("q", "");
        lab.ends_restored();
    }
}
