//! Problems in the words of textbooks.

use crate::run::{treelab, treelab_in};

const CALL: &str = "--spot 100 --strike 95 --rate 6%";

fn field(line: &str, name: &str) -> f64 {
    name.split('.')
        .fold(treelab(&format!("{line} --format json")).json(), |value, name| value[name].clone())
        .as_f64()
        .unwrap()
}

#[test]
fn textbook_answers_come_out() {
    let answers = [
        // Hull, two steps of three months with moves of 10%; and of a year with moves of 20%.
        ("--spot 20 --strike 21 --rate 12% --up 10% --down -10% --maturity '6 months' --steps 2", 1.2822),
        (
            "--spot 50 --strike 52 --rate 5% --up 1.2 --down 0.8 --maturity 2 --steps 2 --payoff put --exercise american",
            5.0896,
        ),
        // Shreve 2004, example 4.2.1.
        (
            "--spot 4 --strike 5 --rate 25% --compounding period --up 2 --down 0.5 --steps 2 --payoff put --exercise american",
            1.36,
        ),
    ];
    for (terms, answer) in answers {
        assert!((field(&format!("price {terms}"), "price") - answer).abs() < 5e-5, "{terms}");
    }
}

#[test]
fn what_is_unclear_or_incomplete_is_refused_with_the_way_out() {
    let refusals = [
        ("--maturity 1 --up 1.1 --down 0.9", "need --steps"),
        ("--maturity 1 --up 0.08 --down 0.9 --steps 2", "1.08 or 8%"),
        ("--maturity 1 --up 1.1 --down 0.08 --steps 2", "0.92 or -8%"),
        ("--maturity 1 --up 1.1 --down 4% --steps 2", "0.96 or -4%"),
        ("--maturity 1 --up 23 --down 0.9 --steps 2", "1.23 or 23%"),
        ("--maturity 1 --up 1.25 --steps 2", "give --down, which is 0.8"),
        ("--maturity 1 --up 1.1 --down 1.2 --steps 2", "up 1.1 is not above down 1.2"),
        ("--maturity 1 --up 1.1 --down 0.9 --steps 2 --model crr", "model crr cannot apply"),
        ("--maturity 1 --vol 0.2 --compounding period", "give up and down alone"),
        ("--up 1.1 --down 0.9 --steps 2 --compounding period --dividend 6m:1", "count periods"),
        ("--maturity 03/04/2028 --vol 0.2", "2028-04-03 or 2028-03-04"),
        ("--maturity 2028-02-30 --vol 0.2", "not a length of time or a date"),
        ("--maturity 1 --vol 0.2 --year-days 250", "365, 360 or 252"),
        ("--maturity 1 --vol 0.2 --dividend 6m:100%", "less than 100%"),
        ("--maturity 1 --vol 0.2 --dividend 6m:110 --dividend-model drop", "leave nothing"),
        ("--maturity 1 --vol 0.2 --dividend 6m:1 --underlying futures", "not paid by futures"),
    ];
    for (terms, expected) in refusals {
        let ran = treelab(&format!("price {CALL} {terms}"));
        assert!(ran.status == 2 && ran.err.contains(expected), "{terms}: {}", ran.err);
    }
    let defaulted = treelab(&format!("price {CALL} --maturity 1 --model custom:1.1:0.9 --format json")).json();
    assert!(defaulted["steps"] == 101 && defaulted["notes"].to_string().contains("each of 101 steps"));
}

#[test]
fn other_words_for_the_same_terms_give_the_same_price() {
    let same = [
        ("--maturity 1 --foreign-rate 3%", "--maturity 1 --yield 3%"),
        ("--maturity '3 Weeks'", "--maturity 21/365"),
        ("--maturity 90d --year-days 360 --dividend 45d:1", "--maturity 0.25 --dividend 0.125:1"),
        (
            "--valuation-date '17 Jan 2028' --maturity 'March 17, 2028' --dividend 2028-01-01:5,2028-02-16:2%",
            "--maturity 60d --dividend 30d:2%",
        ),
    ];
    for (words, plain) in same {
        let [words, plain] =
            [words, plain].map(|terms| field(&format!("price {CALL} --vol 20% --exercise american {terms}"), "price"));
        assert_eq!(words, plain);
    }
}

#[test]
fn the_rho_of_an_option_on_futures_is_only_its_discounting() {
    let line = format!("price {CALL} --vol 20% --maturity 2 --underlying futures --greeks");
    assert!((field(&line, "greeks.rho") + 2.0 * field(&line, "price")).abs() < 1e-6);
}

#[test]
fn with_a_rate_per_period_each_count_of_a_sweep_is_its_own_problem() {
    let terms = format!("{CALL} --compounding period --up 20% --down -10%");
    let rows = treelab(&format!("sweep {terms} --steps 1:4 --format json")).json();
    for steps in 1..=4 {
        assert_eq!(rows[steps - 1]["price"], field(&format!("price {terms} --steps {steps}"), "price"));
    }
    let over = treelab(&format!("sweep {terms} --steps 3 --over rate=2%:4%:6% --format json")).json();
    assert_eq!(over[1]["price"], rows[2]["price"]);
}

#[test]
fn a_saved_session_keeps_its_words_and_its_day() {
    let home = tempfile::tempdir().unwrap();
    let saved = |terms: &str| {
        let first =
            treelab_in(home.path(), &format!("price {CALL} {terms} --save s.toml --force --format json")).json();
        assert_eq!(treelab_in(home.path(), "price --session s.toml --format json").json()["price"], first["price"]);
        std::fs::read_to_string(home.path().join("s.toml")).unwrap()
    };
    assert!(saved("--vol 20% --maturity 2100-01-01").contains("valuation-date = \"20"));
    assert!(saved("--up 1.2 --down 0.9 --steps 3 --compounding period").contains("maturity = \"none\""));
    // Only keys and values that 0.1.0 reads.
    let plain = saved("--up 23% --down -4% --steps 2 --maturity 2/12 --dividend '3 weeks:1' --foreign-rate 1%");
    let expected = "version = 1\ncurrent = 1\n\n[[experiment]]\nspot = 100\nstrike = 95\nrate = 0.06\nyield = 0.01\nmaturity = \"2m\"\n\
        dividend = [\"3w:1\"]\nmodel = [\"custom:1.23:0.96\"]\nsteps = \"2\"\n";
    assert_eq!(plain, expected);
}
