//! Seeded random input at random screen sizes.

use super::{blank_screen, lab, window};
use crate::app::keys::BINDINGS;
use crate::app::{Input, Key, Target};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use treelab_engine::control::{Control, Limits};
use treelab_picture::Pick;
use treelab_session::lessons;
use treelab_worker::Answers;

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1979), failure_persistence: None, ..Config::default() }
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
    let model_or_payoff =
        move |value: &'static str| set((if value.contains("ritchken") { "model" } else { "payoff" }, value));
    let mouse = |at| vec![Input::Click(Target::Picture(Pick::Steps(at))), Input::Wheel(Target::Row(at), 1)];
    prop_oneof![
        12 => select(keys).prop_map(|key| vec![Input::Key(key)]),
        3 => (select(names.to_vec()), select(values.to_vec())).prop_map(set),
        1 => select(values[19..].to_vec()).prop_map(model_or_payoff),
        1 => ".{0,12}".prop_map(|text| vec![Input::Paste(text), Input::Tick]),
        1 => (0..30usize).prop_map(mouse),
    ]
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn no_input_breaks_the_lab(
        lesson in 0..lessons::LESSONS.len(),
        script in proptest::collection::vec((input(), 0..140u16, 0..45u16), 50),
    ) {
        let mut app = lab(lessons::LESSONS[lesson].session());
        let mut screen = blank_screen();
        let limits = Limits { sum_steps: 300, rollback_steps: 60, work: 3e4, ..Limits::DEFAULT };
        let control = Control { limits, ..Control::default() };
        for (inputs, width, height) in script {
            inputs.into_iter().for_each(|input| app.update(input));
            app.receive(Answers::computed(app.queries(), &control).into());
            let frame = String::from_utf8(screen.frame(&app, window(width, height))).unwrap();
            prop_assert!(!frame.contains("NaN"), "{frame}");
        }
    }
}
