//! Typed payoffs, against the payoffs that have names and against closed forms.

use super::*;
use crate::Formula;
use crate::analysis::budget::Cause;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn market() -> Terms {
    Terms::new(Payoff::Call, 100.0, 95.0, 0.06, 0.2, 1.0)
}

#[test]
fn operators_bind_as_in_a_textbook() {
    let cases = [
        ("-S^2", -9.0),
        ("2^S^2", 512.0),
        ("S^-1*3", 1.0),
        ("S-1-1", 1.0),
        ("12/S/2", 2.0),
        ("1+2*S", 7.0),
        ("(S>=3)+(S>3)*10", 1.0),
        ("S+1>2*2", 0.0),
        ("(S==3)+(S!=3)", 1.0),
        ("max(1,S,2)-min(S,K)", 0.0),
        ("(S_T − 5)^+ + (S-1)^+", 2.0),
        ("s**2", 9.0),
        ("abs(-S)*exp(ln(2))/sqrt(4)", 3.0),
        ("1e1*S+.5", 30.5),
    ];
    for (text, expected) in cases {
        assert_close(checked(&typed(text, &market())).payoff(&[3.0]), expected, 1e-14, text);
    }
}

#[test]
fn a_parse_error_marks_its_position() {
    let long = "S+".repeat(300) + "S";
    let cases = [
        ("max(S-96.8,0", "max►(S-96.8,0\", at character 4: this bracket is never closed"),
        ("2S", "2►S\", at character 2: an operator is missing"),
        ("S-K)", "S-K►)"),
        ("90<S<110", "90<S►<110\", at character 5: comparisons do not chain"),
        ("max(S-1,000)", "inside a number"),
        ("max(S)", "needs two values"),
        ("Smaxx-S", "did you mean smax?"),
        ("K+1", "names no price"),
        (&long, "at most 400 characters"),
        (&"(".repeat(300), "nests at most"),
    ];
    for (text, expected) in cases {
        let message = text.parse::<Formula>().unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    assert!(refusal(&typed("S2-S1", &market()), "crr", 5).contains("give 2 spots"));
}

#[test]
fn a_value_that_is_not_finite_is_refused_with_its_node() {
    assert!(refusal(&typed("ln(S-K)", &market()), "crr", 2).contains("layer 2 with S = 75.3638"));
    assert!(refusal(&american(typed("1/(S-100)", &market())), "crr", 5).contains("layer 4 with S = 100"));
    assert!(refusal(&typed("sqrt(S-5)", &market()), "crr", 1000).contains("layer 1000 with S = 4.9"));
    assert!(refusal(&typed("sqrt(Savg-90)", &market()), "crr", 4).contains("Savg = "));
    let two = Terms { spot: vec![100.0, 90.0], correlation: vec![0.2], ..market() };
    assert!(refusal(&typed("ln(S1-S2)", &two), "orthogonal", 9).contains(", S2 = "));
    for formula in ["1/(S-101)", "exp(S)", "ln(S-K)"] {
        let problem = checked(&typed(formula, &market()));
        assert!(
            crate::reference(&problem).unwrap().is_none() && problem.notes()[0].contains("no true value"),
            "{formula}"
        );
    }
}

#[test]
fn kinks_and_jumps_are_found() {
    let cases: [(&str, &[(f64, bool)]); 7] = [
        ("max(S-95,0)-max(S-110,0)", &[(95.0, false), (110.0, false)]),
        ("(S-96.8)*(S>=114.3)", &[(114.3, true)]),
        ("(S-K)*(S>K)", &[(95.0, false)]),
        ("(S-100)^2<0.0001", &[(99.99, true), (100.01, true)]),
        ("max(max(S-50,0),60)", &[(110.0, false)]),
        ("max(S^2-10000,0)^2", &[(100.0, false)]),
        ("S^2+exp(-S)", &[]),
    ];
    for (text, expected) in cases {
        let found: Vec<_> =
            checked(&typed(text, &market())).kinks().iter().map(|kink| (kink.price, kink.jumps)).collect();
        assert_eq!(found, expected, "{text}");
    }
}

#[test]
fn a_typed_call_put_or_digital_is_the_named_one() {
    let mut random = Random(1);
    for _ in 0..120 {
        let named = Terms { payoff: random.pick(&STRUCK_PAYOFFS), ..random.exotic_terms() };
        let text = match named.payoff {
            Payoff::Call => "max(S-K,0)",
            Payoff::Put => "max(K-S,0)",
            Payoff::DigitalCall => "S>=K",
            _ => "S<K",
        };
        let formula = typed(text, &named);
        let steps = 20 + random.below(100);
        let method_used = method(random.pick(&[
            "crr",
            "leisen-reimer",
            "tian-flexible",
            "chang-palmer+smooth",
            "kamrad-ritchken+derman-kani",
        ]));
        assert_close(
            price(&formula, method_used, steps),
            price(&named, method_used, steps),
            1e-8,
            (method_used, &named),
        );
        let found = reference(&formula);
        let expected = reference(&named);
        assert_close(found.value, expected.value, found.uncertainty + expected.uncertainty + 1e-11, &named);
    }
}

#[test]
fn european_references_equal_closed_forms_and_budgets_add_up() {
    let mut random = Random(2);
    for _ in 0..40 {
        let terms = random.terms(&[Payoff::Call]);
        let model = checked(&terms).lognormal();
        let power = random.pick(&[-2.0, 0.5, 1.0, 3.0, 8.0]);
        let mean = (power * model.log_drift() * model.maturity + 0.5 * (power * model.deviation()).powi(2)).exp();
        let found = reference(&typed(&format!("(S/{})^({power})", model.spot), &terms)).value;
        assert_close(found, model.discount() * mean, 1e-11 * mean, (power, &terms));

        let text = random.pick(&["abs(S-K)", "max(S-90,0)-max(S-110,0)", "S*(S<K)", "max(S-K,0)^2/100", "S-K", "S>K"]);
        let formula = typed(text, &terms);
        let steps = 150 + random.below(100);
        let method_used = method(random.pick(&["crr", "tian", "tian-flexible", "leisen-reimer", "kamrad-ritchken"]));
        let budget = budget_of(&formula, method_used, steps);
        assert_close(
            budget.sum(),
            price(&formula, method_used, steps) - reference(&formula).value,
            1e-7,
            (text, method_used, &terms),
        );
        assert_eq!(budget.part(Cause::Strike) == Some(0.0), text == "S-K");
    }
}

#[test]
fn early_exercise_in_several_places_has_a_reference() {
    for text in ["abs(S-K)", "max(S-95,0)-max(S-110,0)", "max(10-abs(S-120),0)+max(10-abs(S-80),0)", "S-K"] {
        let terms = american(typed(text, &Terms { dividend_yield: vec![0.08], ..market() }));
        let found = reference(&terms);
        assert!(found.uncertainty < 1e-3, "{text}: {found:?}");
        assert_close(price(&terms, method("crr"), 40_000), found.value, 0.02, text);
    }
}

#[test]
fn formulas_of_several_assets_are_the_named_payoffs() {
    let two = Terms { spot: vec![100.0, 90.0], vol: vec![0.2, 0.3], correlation: vec![0.4], ..market() };
    let three = Terms { spot: vec![100.0, 90.0, 95.0], correlation: vec![0.4], ..market() };
    let cases = [
        (&two, Payoff::MaxCall, "max(S1-K,S2-K,0)"),
        (&two, Payoff::DigitalPut, "(S1<K)*(S2<K)"),
        (&american(two.clone()), Payoff::BasketPut, "max(K-(S1+S2)/2,0)"),
        (&three, Payoff::MinPut, "max(K-min(S1,S2,S3),0)"),
    ];
    for (terms, payoff, text) in cases {
        let named = Terms { payoff, ..terms.clone() };
        let formula = typed(text, terms);
        for name in ["orthogonal", "beg"] {
            assert_close(price(&formula, method(name), 30), price(&named, method(name), 30), 1e-10, text);
        }
        let effort = if terms.exercise == Exercise::European { Effort::Full } else { Effort::Rough };
        let [found, expected] = [formula, named]
            .map(|terms| valuation::exact(&checked(&terms), effort, &Control::default()).unwrap().unwrap());
        assert_close(found.value, expected.value, found.uncertainty + expected.uncertainty, text);
    }
    let debt = american(typed("S2-S1-1000", &two));
    assert!(price(&debt, method("orthogonal"), 10) < -900.0);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1979), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_is_a_parse_error_or_a_payoff(text in prop_oneof![
        ".{0,40}",
        r"([SK(),+*/^<>=. -]|max\(|min\(|abs\(|ln\(|sqrt\(|exp\(|Smax|Savg|[0-9]{1,3}|1e308){1,12}",
        r"(max\(S,|abs\(|ln\(|sqrt\(|exp\(|\()(S|Smin|Savg|-S)[-+*/^<](K|0|100|1e308|S)\)([-+*/^>](S|K|0|2|0.5|99)){0,3}",
    ]) {
        match text.parse::<Formula>() {
            Err(error) => prop_assert!(error.to_string().contains('►') && !error.to_string().contains(char::is_control)),
            Ok(formula) => {
                prop_assert_eq!(&formula.to_string().parse::<Formula>().unwrap(), &formula);
                let priced = Problem::new(typed(&text, &market())).and_then(|problem| crate::price(&problem, &method("crr").scheme, 6));
                prop_assert!(priced.is_err() || priced.is_ok_and(f64::is_finite));
            }
        }
    }
}
