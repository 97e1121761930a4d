//! Snapshots of the screen, with one test for each scene.
//!
//! `cargo test --lib screens::tree` runs the scenes of one view, and `screens::tiny` draws every scene at tiny sizes.
//! `INSTA_UPDATE=always` records a new scene.

use super::{blank_screen, compute_answers, lab, press, screen, window};
use crate::app::{App, Glyphs};
use treelab_session::Session;

/// Declares, for each scene, the tests `GROUP::SCENE` and `tiny::GROUP::SCENE`.
macro_rules! scenes {
    ($($group:ident { $($scene:ident { snapshot: $snapshot:literal, keys: $keys:literal $(,)? })+ })+) => {
        $(mod $group {
            $(#[test]
            fn $scene() {
                super::matches_its_snapshot($snapshot, $keys);
            })+
        })+

        mod tiny {
            $(mod $group {
                $(#[test]
                fn $scene() {
                    super::super::is_drawn_at_every_tiny_size($keys);
                })+
            })+
        }
    };
}

scenes! {
    converge {
        starter { snapshot: "converge", keys: "" }
        two_assets { snapshot: "two-assets", keys: "]" }
        barrier { snapshot: "barrier", keys: ":set barrier down-out:83.5\rn" }
        log_log { snapshot: "log-log", keys: ":set model joshi,leisen-reimer\rc" }
        lookback { snapshot: "lookback", keys: ":set model crr\r:set payoff lookback-put\r" }
    }
    tree {
        american {
            snapshot: "tree",
            keys: ":set steps 1:9\r:set cursor 4\r:set payoff put\r:set exercise american\r2",
        }
        map { snapshot: "map", keys: ":set payoff put\r:set exercise american\r2" }
        trinomial { snapshot: "trinomial", keys: ":set model kamrad-ritchken\r:set steps 1:9\r:set cursor 2\r2" }
        asian { snapshot: "asian", keys: ":set steps 1:9\r:set cursor 3\r:set payoff asian-call\r2" }
    }
    distribution {
        starter { snapshot: "distribution", keys: "3" }
    }
    nodes {
        starter { snapshot: "nodes", keys: "4" }
        scatter { snapshot: "scatter", keys: "]4" }
        bermudan { snapshot: "bermudan", keys: ":set payoff put\r:set exercise bermudan:3\r4" }
        typed { snapshot: "typed", keys: ":set steps 10:60\r:set payoff (S-95)*(S>=110)+abs(S-90)\r4" }
    }
    compare {
        starter { snapshot: "compare", keys: "5" }
    }
    question {
        open { snapshot: "question", keys: ":set answer error-sign\r:set question Too low or too high?\r" }
        revealed { snapshot: "answer", keys: ":set answer error-sign\r:set question Too low or too high?\rya" }
    }
    popups {
        schemes { snapshot: "schemes", keys: "mjky" }
        help { snapshot: "help", keys: "?" }
        find { snapshot: "find", keys: "/barr" }
        typing { snapshot: "typing", keys: ":set payoff max(S-95,0)-max(S-110,0)" }
    }
}

fn scene(keys: &str) -> App {
    let mut app = lab(Session::starter());
    press(&mut app, keys);
    compute_answers(&mut app);
    app
}

/// The snapshot holds the scene at 120 by 36, at 80 by 24, and at 80 by 24 in ASCII.
fn matches_its_snapshot(name: &str, keys: &str) {
    let mut app = scene(keys);
    let mut shots = screen(&app, 120, 36) + &screen(&app, 80, 24);
    app.appearance.glyphs = Glyphs::Ascii;
    let ascii = screen(&app, 80, 24);
    assert!(ascii.is_ascii(), "{ascii}");
    shots += &ascii;
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path("../../../../tests/snapshots");
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(name, shots));
}

fn is_drawn_at_every_tiny_size(keys: &str) {
    let mut app = scene(keys);
    app.appearance.glyphs = Glyphs::Ascii;
    let mut screen = blank_screen();
    for (width, height) in (0..14).flat_map(|width| (0..14).map(move |height| (width * width / 2, height))) {
        assert!(!screen.frame(&app, window(width, height)).is_empty());
        assert!(screen.frame(&app, window(width, height)).is_empty(), "an unchanged screen costs no bytes");
    }
}
