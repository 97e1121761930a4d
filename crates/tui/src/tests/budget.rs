//! The budget's pane and charts, a term on the axis, and the cost chart.

use super::pictures::after;
use super::{compute_answers, pane_text, points, press, screen};
use crate::app::App;
use treelab_picture::{ColourRole, Picture, Shape, Slide, Stroke};
use treelab_report::views::CHART;
use treelab_session::{Pane, Session};

fn chart(app: &App) -> Picture {
    CHART.picture(app.source(), Slide::MEDIUM)
}

/// The figure after a name in the pane, and its bar's signed length in cells.
fn bar(shown: &str, name: &str) -> (f64, f64) {
    let pane = shown.split("Coefficients").nth(1).unwrap();
    let (figure, rest) = pane.split_once(&format!(" {name:9}")).unwrap().1.trim_start().split_once(' ').unwrap();
    let (left, right) = rest.split_once('│').unwrap();
    let length = |text: &str| text.chars().map(|cell| if cell == '█' { 1.0 } else { 0.5 }).sum::<f64>();
    (figure.parse().unwrap(), length(right.split([' ', '│']).next().unwrap()) - length(left.trim()))
}

#[test]
fn the_bars_are_signed_on_one_scale_and_add_up_to_the_error() {
    for (keys, [width, height]) in
        [("", [120, 36]), ("", [80, 24]), ("nn", [80, 24]), (":set payoff digital-call\r", [80, 24])]
    {
        let shown = screen(&after(keys), width, height);
        let parts = ["strike", "variance", "skewness", "kurtosis"].map(|name| bar(&shown, name));
        let [sum, measured, rest] = ["sum", "measured", "rest"].map(|name| bar(&shown, name));
        assert!((parts.iter().map(|part| part.0).sum::<f64>() - sum.0).abs() < 2e-5, "{shown}");
        assert_eq!((sum, rest), (measured, (0.0, 0.0)), "{shown}");
        let longest = parts.into_iter().chain([sum]).max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())).unwrap();
        assert!(longest.1.abs() >= 6.0, "{shown}");
        for (figure, length) in parts {
            assert!((length - figure * longest.1 / longest.0).abs() <= 0.26, "{shown}");
        }
    }
}

#[test]
fn the_sentence_names_the_largest_cause_and_what_is_not_known() {
    for (keys, sentence) in [
        (":set strike 100\r", "the strike is close to a node; key S selects leisen-reimer, error"),
        ("nn", "the parts cancel"),
        (":set barrier down-out:90\r", "paths stop at nodes past the barrier; key S adds crr+derman-kani, error"),
        (":set payoff put\r:set exercise american\r", "the parts are the European option's"),
        (":set spot 100,100\r:set payoff max-call\r", "no formula splits this error"),
        ("g", "measured order"),
    ] {
        let shown = pane_text(&after(keys), Pane::Readout);
        assert!(shown.contains(sentence), "no {sentence} in\n{shown}");
    }
}

#[test]
fn a_measured_coefficient_stands_beside_its_equal_and_a_zero_is_called_zero() {
    let shown = screen(&after("a"), 120, 36);
    let row = |term: &str| {
        let after_term = shown.split_once(&format!("│ {term} ")).unwrap().1;
        after_term.split('│').next().unwrap().split_whitespace().collect::<Vec<_>>()
    };
    assert_eq!((row("1/√n"), row("1/n")), (vec!["zero"], vec!["0.8957", "0.8542", "0.8542"]), "{shown}");
    assert_eq!(screen(&after("nna"), 120, 36).matches("zero").count(), 3);
    let readout = pane_text(&after("a"), Pane::Readout);
    for (scheme, order) in [("►crr", "1.00±0.0"), ("leisen-reimer (101)", "2.00±0.0")] {
        // The price, the error and Δn stand between the name and the order.
        let column = readout.split_once(scheme).unwrap().1.split_whitespace().nth(3).unwrap();
        assert!(column.starts_with(order), "{readout}");
    }
}

#[test]
fn the_wobble_is_the_strikes_part_and_leisen_reimers_parts_cancel() {
    let largest = |picture: &Picture, strip| {
        points(picture, strip, Stroke::Solid).iter().map(|point| point[1].abs()).fold(0.0, f64::max)
    };
    let crr = chart(&after("b"));
    let [error, strike] = [0, 1].map(|strip| points(&crr, strip, Stroke::Solid));
    let others: Vec<f64> = error.iter().zip(&strike).map(|(error, strike)| error[1] - strike[1]).collect();
    assert!(others.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.001 * largest(&crr, 1)));
    let cancelling = chart(&after("nnb"));
    assert!(largest(&cancelling, 0) < 0.01 * largest(&cancelling, 1));
    assert!(cancelling.panels.iter().all(|panel| panel.y == cancelling.panels[0].y));
    let small = screen(&after("nnb"), 80, 24);
    assert!(small.contains("moments") && !small.contains("more"), "{small}");
}

#[test]
fn the_prediction_comes_from_the_budget_where_three_terms_miss() {
    for (keys, strip, share) in
        [("ppp", 2, 1e-3), (":set barrier down-out:90\rp", 0, 0.05), (":set model additive-eqp\rp", 0, 1e-6)]
    {
        let picture = chart(&after(keys));
        let [measured, predicted] = [Stroke::Solid, Stroke::Predicted].map(|stroke| points(&picture, strip, stroke));
        let (size, miss) = measured
            .iter()
            .zip(&predicted)
            .fold((0.0, 0.0), |(size, miss), (a, b)| (size + a[1].abs(), miss + (a[1] - b[1]).abs()));
        assert!(measured.len() == predicted.len() && miss < share * size, "{keys}: {miss} of {size}");
        assert!(picture.notes.iter().all(|note| note.role != ColourRole::Alarm), "{:?}", picture.notes);
    }
    let american = chart(&after(":set payoff put\r:set exercise american\rp"));
    assert!(points(&american, 0, Stroke::Predicted).is_empty() && american.notes[0].text.contains("early exercise"));
}

#[test]
fn against_the_strike_the_error_arches_from_node_to_node() {
    let mut app = after(":set cursor 50\rjX");
    let errors = points(&chart(&app), 0, Stroke::Solid);
    let dips: Vec<f64> =
        errors.windows(3).filter(|run| run[1][1] < run[0][1].min(run[2][1])).map(|run| run[1][0]).collect();
    let nodes = (-5..=2).map(|at| 100.0 * (2.0 * f64::from(at) * 0.2 / 50f64.sqrt()).exp());
    assert!(dips.len() == 8 && dips.iter().zip(nodes).all(|(dip, node)| (dip - node).abs() <= 0.2), "{dips:?}");

    press(&mut app, "l");
    compute_answers(&mut app);
    assert_eq!(points(&chart(&app), 0, Stroke::Solid), errors, "a nudge moves only the cursor");
    assert!(screen(&app, 120, 36).contains("strike=96"));
    press(&mut app, ":set strike 130\r");
    assert_eq!(app.view().over.unwrap().to_string(), "strike=110:0.2:150");
    press(&mut app, "X");
    assert_eq!(app.view().over, None);
}

#[test]
fn every_row_goes_on_the_axis_or_says_why_not() {
    for contract in
        ["", ":set barrier down-out:90\r:set dividend 0.5:2\r", "]:set steps 4:8\r:set barrier up-out:150@2\r"]
    {
        let mut app = super::lab(Session::starter());
        press(&mut app, contract);
        for _ in 0..app.rows.all(app.experiment()).len() {
            press(&mut app, "X");
            if let Some(over) = app.view().over {
                assert!(
                    (0..over.len()).all(|at| treelab_worker::problem_at(&app.experiment().terms, &over, at, 1).is_ok()),
                    "{over}"
                );
                assert!(screen(&app, 120, 36).contains(&format!("against {}", over.term)));
                press(&mut app, "X");
            } else {
                let shown = screen(&app, 120, 36);
                assert!(shown.contains("choose a") || shown.contains("give one first"), "{shown}");
            }
            press(&mut app, "j");
        }
    }
}

#[test]
fn the_cost_chart_names_the_cheapest_and_never_credits_luck() {
    let mut app = after(":set chart cost\r");
    let picture = chart(&app);
    assert_eq!(picture.notes[0].text, "cheapest within 0.01: leisen-reimer");
    assert!(picture.legend[0].text.starts_with("crr: n = 147, work 196, ") && picture.legend[0].text.ends_with('s'));
    for (_, shape) in &picture.panels[0].marks {
        if let Shape::Line(_, line) = shape {
            assert!(line.windows(2).all(|pair| pair[1].unwrap()[0] > pair[0].unwrap()[0] && pair[1].unwrap()[1] <= pair[0].unwrap()[1]));
        }
    }
    press(&mut app, "{{{{");
    assert_eq!(chart(&app).notes[0].text, "none stays within 1e-6; widen steps");
}

#[test]
fn errors_below_an_estimates_uncertainty_are_shaded() {
    let three = after(
        ":set spot 100,100,100\r:set payoff basket-put\r:set exercise american\r:set steps 4:20\r:set chart log\r",
    );
    let is_shaded = |app: &App| chart(app).legend.iter().any(|key| key.text.contains("uncertainty"));
    let exact = screen(&after(":set model crr\r:set strike 0\r"), 120, 36);
    assert!(exact.contains("only rounding") && exact.contains("strike 0"), "{exact}");
    assert!(is_shaded(&three) && !is_shaded(&after(":set chart log\r")));
}

#[test]
fn one_key_adds_the_suggestion_and_the_chart_then_has_the_promised_error() {
    // The second needs more steps than the range has, and the third has a refinement for all curves.
    for keys in [
        "",
        ":set model chriss+smooth\r:set steps 10:20\r:set payoff put\r:set exercise american\r",
        ":set smooth on\r",
    ] {
        let before = after(keys);
        let suggestion = before.suggestion().flatten().unwrap();
        let mut app = after(keys);
        press(&mut app, "S");
        let experiment = app.experiment();
        assert_eq!((experiment.selected(), experiment.tree_steps()), (suggestion.model, suggestion.steps), "{keys}");
        assert!(experiment.steps.last() + 1 >= suggestion.steps, "{keys}");
        assert!(before.experiment().methods().iter().all(|method| experiment.methods().contains(method)), "{keys}");
        press(&mut app, "u");
        assert_eq!(app.experiment().methods(), before.experiment().methods());
    }
}
