use super::{lab, press, screen, settle};
use crate::session::lessons;

#[test]
fn every_step_renders_with_its_whole_note_at_80_by_24() {
    assert_eq!(lessons::all().count(), 10);
    for (name, lesson) in lessons::all() {
        assert!((3..=8).contains(&lesson.experiments.len()), "{name}");
        let mut app = lab(lesson);
        for _ in 0..app.session.experiments.len() {
            settle(&mut app);
            let shown = screen(&app, 80, 24);
            assert!(
                shown.replace('\n', " ").contains(&app.experiment().note) && !shown.contains("computing"),
                "{shown}"
            );
            press(&mut app, "]");
        }
    }
}

#[test]
fn the_figures_in_the_notes_are_on_the_screen() {
    let claims = [
        ("one-step", "]", "0.66667 shares and -60 in the bond"),
        ("one-step", "]", "is worth 6.66667"),
        ("one-step", "]]", "(0.33333 × 20"),
        ("one-step", "]]]", "allows arbitrage"),
        ("one-step", "]]]:set rate 18%\r", "is worth"),
        ("many-steps", "", "is worth 1.458"),
        ("many-steps", "]", "8 up moves of 10"),
        ("many-steps", "]]]", "limit 13.94612"),
        ("many-steps", "]]>>>", "gap 0.000"),
        ("wobble", "]i", "even n"),
        ("prediction", "", "measured order 0.5"),
        ("prediction", "]]", "0.8957     0.8542    0.8542"),
        ("prediction", "]]]]n", "the parts cancel"),
        ("eleven-trees", "]", "variance kept: no"),
        ("eleven-trees", "]nn", "arbitrage gap: none   anomalies: none   variance kept: log"),
        ("eleven-trees", "]:set model jarrow-rudd\r:set cursor 100\r", "variance kept: no"),
        ("strike", "]]n", "cancels"),
        ("early-exercise", "", "exercise: the payoff"),
        ("early-exercise", "]]cccccccc", "limit 8.7712"),
        ("early-exercise", "]]]", "exercise: the payoff"),
        ("barriers", "", "asset 88.2497"),
        ("two-assets", "]]", "-0.0125"),
        ("two-assets", "]]]", "keeps 84% of the variance: a quick guess that does"),
        ("oil-field", "", "is worth 24.49"),
        ("oil-field", "]", "limit 24.68"),
    ];
    for (name, keys, claim) in claims {
        let mut app = lab(lessons::open(name).unwrap().1);
        press(&mut app, keys);
        app.session.experiment_mut().note.clear();
        settle(&mut app);
        let shown = screen(&app, 160, 40);
        assert!(shown.contains(claim), "no {claim} in\n{shown}");
    }
}
