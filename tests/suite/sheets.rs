//! Sheets in the layouts that people use. The values are Black-Scholes prices, and an American put's.

use crate::run::{Ran, treelab, treelab_in};
use rayon::prelude::*;
use serde_json::Value;

const CALL: f64 = 13.946;
const PUT: f64 = 3.414;
const AMERICAN_PUT: f64 = 3.776;
const CALL_AT_110: f64 = 22.079;
const CALL_WITH_YIELD: f64 = 11.820;
const PUT_WITH_YIELD: f64 = 4.243;
const HALF_YEAR_CALL: f64 = 10.190;
const CALL_AT_1250: f64 = 111.928;

fn sample(name: &str, flags: &str) -> Ran {
    treelab(&format!("batch '{}/tests/data/sheets/{name}' {flags} --format json", env!("CARGO_MANIFEST_DIR")))
}

fn typed(text: &str, flags: &str) -> Ran {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join("sheet.csv"), text).unwrap();
    treelab_in(home.path(), &format!("batch sheet.csv {flags} --format json"))
}

fn fault(ran: &Ran, column: &str, expected: &[f64], tolerance: f64) -> Option<String> {
    let rows: Vec<Value> = serde_json::from_str(&ran.out).unwrap_or_default();
    let found: Vec<f64> = rows.iter().map(|row| row[column].as_f64().unwrap_or(0.0)).collect();
    let is_right = found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance);
    (!is_right || ran.status != 0).then(|| format!("{found:?}, not {expected:?}\n{}", ran.err))
}

fn check(run: fn(&str, &str) -> Ran, cases: &[(&str, &str, &[f64])]) {
    let fault = |(sheet, flags, expected): &(&str, &str, &[f64])| {
        fault(&run(sheet, flags), "reference", expected, 1e-3).map(|why| format!("{sheet}\n{flags}: {why}\n"))
    };
    let faults: String = cases.par_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn the_sample_sheets_give_what_their_authors_meant() {
    check(
        sample,
        &[
            ("two-tables.csv", "", &[CALL, CALL_AT_110, PUT]),
            ("inputs-above.csv", "", &[PUT_WITH_YIELD]),
            ("call-put-letters.csv", "", &[PUT]),
            ("american-put.csv", "", &[AMERICAN_PUT]),
            ("type-with-flag.csv", "--payoff put", &[PUT, CALL]),
            ("thousands-semicolon.csv", "", &[97.163]),
            ("thousands-tab.csv", "", &[97.163]),
            ("thousands-message.csv", "", &[CALL_AT_1250]),
            ("yield-header.csv", "", &[CALL_WITH_YIELD]),
            ("teacher.csv", "", &[PUT]),
            ("s0-x-sigma.csv", "", &[CALL]),
            ("dollar.csv", "", &[CALL]),
            ("transposed.csv", "", &[CALL]),
            ("months.csv", "", &[HALF_YEAR_CALL]),
            ("wrapped-header.csv", "", &[PUT]),
            ("multiline-comment.csv", "", &[CALL]),
        ],
    );
    assert_eq!(fault(&sample("thousands-assets.csv", "--steps 20"), "reference", &[264.417], 1e-3), None);
    let row = &sample("duplicate-names.csv", "").json()[0];
    assert!(row["id"] == "a" && row["id_2"] == "b");
    let notes = |name: &str| {
        sample(name, "").json().as_array().unwrap().iter().map(|row| row["notes"].to_string()).collect::<Vec<_>>()
    };
    assert!(
        notes("units.csv")
            .iter()
            .zip(["30 is in years", "80%", "2000%"])
            .all(|(note, expected)| note.contains(expected))
    );
    assert!(notes("n-is-row-number.csv").iter().all(|note| note.contains("row numbers")));
}

#[test]
fn headings_are_read_in_words_symbols_and_units() {
    let rest = "--spot 100 --strike 95 --rate 6% --vol 20% --maturity 1";
    check(
        typed,
        &[
            (
                "Current stock price (S₀),Exercise price (E),Interest rate p.a.,Std. dev.,Months to expiry\n100,95,.06,.2,6",
                "",
                &[HALF_YEAR_CALL],
            ),
            (
                "underlyingPrice,strike_price,RISK_FREE_RATE,impliedVol,DTE,δ,Δ\n100,95,0.06,0.2,365,0.03,0.6",
                "",
                &[CALL_WITH_YIELD],
            ),
            ("Underlying,K = strike,Rate (bp),\"Volatility, σ [%]\",Trading days\n100,95,600,20,252", "", &[CALL]),
            (
                "Stock,Stock Price,Strike K,r (%),Historical vol,T (years),Time value,N(d1)\nXYZ,100,95,6,0.2,1,8.9,0.7",
                "",
                &[CALL],
            ),
            (
                "\"Stock\nPrice\",\"Strike\nPrice\",\"Risk-free\nrate\",Vol,\"Time to\nmaturity\"\n100,95,6%,20%,1",
                "",
                &[CALL],
            ),
            (
                "Stock,Exercise,Interest,Volatility,Days to,Dividend\nPrice,Price,Rate,,expiry,Yield\n100,95,6%,20%,365,3%",
                "",
                &[CALL_WITH_YIELD],
            ),
            ("S,K,r,sigma,T\n$,$,%,%,months\n100,95,6,20,6", "", &[HALF_YEAR_CALL]),
            ("Stock price,Strike price,Rate,Volatility,Expiry\nS,K,r,sigma,T\n100,95,0.06,0.2,1", "", &[CALL]),
            ("Spot,Strike,rd,rf,Vol,Tenor\n100,95,6%,3%,20%,1y", "", &[CALL_WITH_YIELD]),
            ("Kurs (S),Basis (K),Zins (r),Vola,Laufzeit (T)\n100,95,6%,20%,1", "", &[CALL]),
            ("Futures price,K,r,sigma,T\n106.18365,95,0.06,0.2,1", "", &[CALL]),
            ("S,K,Effective rate,sigma,T\n100,95,6.183655%,0.2,1", "", &[CALL]),
            ("S,K,r,sigma,T,n,u,d,F\n100,95,0.06,0.2,1,4,1.105,0.905,106.2", "", &[CALL]),
            ("Expiry,Days to expiry\n2001-01-01,365", rest, &[CALL]),
            ("Dividend\n3%", rest, &[CALL_WITH_YIELD]),
            (
                "Kurs,Art,Tage\n110,C,365",
                "--strike 95 --rate 6% --vol 20% --column spot=kurs --column days=Tage",
                &[CALL_AT_110],
            ),
            (
                "a,100,95,20\nb,110,95,20",
                "--rate 6% --maturity 1 --column spot=2 --column strike=3 --column vol%=4",
                &[CALL, CALL_AT_110],
            ),
            ("100;95;0,2", "--rate 6% --maturity 1 --column spot=1 --column strike=2 --column vol=3", &[CALL]),
        ],
    );
    let ran = sample("teacher.csv", "");
    assert!(
        ran.err.contains("Risk-free rate (%) as rate in percent") && ran.err.contains("(days) as maturity in days"),
        "{}",
        ran.err
    );
    assert!(typed("S,Daily volatility\n100,1%", rest).err.contains("Daily volatility looks like vol, but is not read"));
}

#[test]
fn a_put_is_a_put_however_the_sheet_says_so() {
    let terms = "--spot 100 --rate 6% --vol 20% --maturity 1";
    check(
        typed,
        &[
            ("K,cp_flag\n95,C\n95,p", terms, &[CALL, PUT]),
            ("K,Art\n95,P", terms, &[PUT]),
            ("K,Type,Style\n95,Put,A\n95,PE,E", terms, &[AMERICAN_PUT, PUT]),
            ("K,\"Type (1=call, -1=put)\"\n95,1\n95,-1", terms, &[CALL, PUT]),
            ("K,is_call,American?\n95,TRUE,no\n95,FALSE,yes", terms, &[CALL, AMERICAN_PUT]),
            (
                "name,K\nHull 13.2 put,95\nAmerican Airlines put,95\nput (American),95\nput-call parity,95",
                terms,
                &[PUT, PUT, AMERICAN_PUT, CALL],
            ),
            ("Homework 3: European puts\nid,K\na,95", terms, &[PUT]),
            ("id,K\nCalls,\na,95\nPuts,\nb,95", terms, &[CALL, PUT]),
            ("Calls\nK,T\n95,1\n\nPuts\nK,T\n95,1", &format!("{terms} --payoff call"), &[CALL, PUT]),
            ("K,payoff\n95,American Put\n95,c", terms, &[AMERICAN_PUT, CALL]),
            ("K,payoff\n95,\"max(K-S,0)\"\n95,call", terms, &[PUT, CALL]),
            ("K,Type\n95,A\n95,B\n95,C", terms, &[CALL; 3]),
            ("K,Option,Barrier\n95,Down-and-out call,1", terms, &[CALL]),
        ],
    );
    let refusals = [
        ("K,Call/Put\n95,1\n95,0", "explain the codes"),
        ("K,Type\n95,Call\n95,Cliquet put", "not a kind of option"),
        ("K,Type\n95,Call\n95,S", "not a kind of option"),
        ("K,Call/Put\n95,Ｐｕｔ", "not a kind of option"),
        ("Name,Value\nspot,#DIV/0!\nstrike,95\nvol,0.2", "no case could be read"),
        ("K,Type,Right\n95,Call,P", "column Type says Call, and column Right says P"),
        ("K,Type\n95,up-and-out put", "nothing gives that barrier's level"),
    ];
    for (sheet, expected) in refusals {
        let ran = typed(sheet, terms);
        assert!(ran.status == 2 && ran.err.contains(expected), "{sheet}: {}", ran.err);
    }
    assert!(typed("K,Type\n95,Put\n95,", terms).err.contains("line 3: nothing says call or put"));
    assert!(typed("K,comment\n95,as a put", terms).err.contains("speaks of a put"));
}

#[test]
fn marks_and_dates_are_decided_by_the_whole_file_or_refused() {
    let terms = "--rate 6% --vol 20% --maturity 1";
    let late = format!("S;K\n1.250;1.300\n{}100,0;95", "100;95\n".repeat(3000));
    assert!((typed(&late, terms).json()[0]["reference"].as_f64().unwrap() - CALL_AT_1250).abs() < 1e-3);
    let dated = "--spot 100 --strike 95 --rate 6% --vol 20%";
    check(
        typed,
        &[
            ("S;K\n1.250,00 €;1 300,00 €\n1'250;1\u{202f}300", terms, &[CALL_AT_1250; 2]),
            ("S,K\n\"$1,250\",\"$1,300\"", terms, &[CALL_AT_1250]),
            ("S,K,r\n\"100,0\",95,\"0,06\"", terms, &[CALL]),
            ("S;K\n1,250;1,300", &format!("{terms} --decimal-mark point"), &[CALL_AT_1250]),
            (
                "Date,Expiry\n03/04/2029,03/04/2030\n17/03/2029,17-Mar-30\n1.2.2029,\"Feb 1, 2030\"\n20290301,2030-03-01 16:00",
                dated,
                &[CALL; 4],
            ),
            ("Valuation date,Expiry\n03/04/2029,2030-03-04", &format!("{dated} --date-order mdy"), &[CALL]),
            ("Trade date,T\nunknown,1", dated, &[CALL]),
        ],
    );
    for (sheet, expected) in
        [("S;K\n1,250;1,300", "may group thousands"), ("S,K,Expiry\n100,95,03/04/2130", "order of its day and month")]
    {
        let ran = typed(sheet, terms);
        assert!(ran.status == 2 && ran.err.contains(expected), "{sheet}: {}", ran.err);
    }
}

#[test]
fn cases_are_found_in_any_layout() {
    check(
        typed,
        &[
            ("Risk-free rate,6,%\nVolatility (%),20\nT = 1\n\nS,K\n100,95\n110,95", "", &[CALL, CALL_AT_110]),
            ("S,100,r,6%\nsigma,20%,T,1\nStrike\n95", "", &[CALL]),
            ("S,r,sigma,T\n100,6%,20%,1\n\nK,Type\n95,C\n95,P", "", &[CALL, PUT]),
            ("S,K,r,sigma,T\n100,95,.06,.2,1\n\nq,3%\nK,S,T,r,sigma\n95,100,1,.06,.2", "", &[CALL, CALL_WITH_YIELD]),
            ("S,K,r,sigma,T\n100,95,.06,.2,1\n\nDividend yield,3%", "", &[CALL_WITH_YIELD]),
            (
                "# my options, 2 of them\nS,K,r,sigma,T\n100,95,.06,.2,1\nS,K,r,sigma,T\n# again\n110,95,.06,.2,1\n\nSource: my notes",
                "",
                &[CALL, CALL_AT_110],
            ),
            ("case,S,K,r,sigma,T\nspot,110,95,.06,.2,1\n\nstrike,100,95,.06,.2,1", "", &[CALL_AT_110, CALL]),
            (
                "Inputs\n,Call,Put\nStock price,100,100\nStrike,95,95\n\nRate,6%,6%\nVol,20%,20%\nTime,1,1\nAnswer,13.9,3.4",
                "",
                &[CALL, PUT],
            ),
            (
                "Parameter,Symbol,Value,Unit,Meaning\nStock price,S,100,$,now\nStrike,X,95,$,\nInterest rate,r,6,%,safe\nVolatility,σ,20,%,\nTime,T,6,months,",
                "",
                &[HALF_YEAR_CALL],
            ),
            (
                "Problem 1\nS,100\nK,95\nr,6%\nsigma,20%\nT,1\n\nProblem 2\nS,100\nK,95\nr,6%\nsigma,20%\nT,1\ntype,put",
                "",
                &[CALL, PUT],
            ),
            ("S = 100\nK = 95\nr = 6%\nsigma: 20%\nT = 6 months", "", &[HALF_YEAR_CALL]),
            ("sep=;\nS;K;r;sigma;T\n100;95;0,06;0,2;1", "", &[CALL]),
            ("| S | K | r | sigma | T |\n|---|---|---|---|---|\n| 100 | 95 | 6% | 20% | 1 |", "", &[CALL]),
        ],
    );
    let ran = typed("Title\n1,2,3\nS,K,r,sigma,T\n100,95,.06,.2,1\nS,K,r,sigma,T\nThe end", "");
    assert!(["line 1 ", "line 2 ", "line 5 ", "line 6 "].iter().all(|line| ran.err.contains(line)), "{}", ran.err);
    let rows = sample("two-tables.csv", "").json();
    assert!(rows[0]["payoff"] == "" && rows[2]["payoff"] == "put");
}

#[test]
fn a_problem_goes_into_columns_as_it_goes_into_flags() {
    let flags = "price --spot 40 --strike 42 --rate 2% --up 23% --down -4% --steps 2 --compounding period --dividend 1:3% --format json";
    for sheet in [
        "spot,strike,rate,up,down,steps,compounding,dividend\n40,42,2%,23%,-4%,2,period,1:3%",
        "S,K,Rate per period,u,d,Periods,Dividend (%),Dividend time\n40,42,2%,1.23,0.96,2,3,1",
    ] {
        assert_eq!(typed(sheet, "--model crr").json()[0]["price"], treelab(flags).json()["price"], "{sheet}");
    }
}

#[test]
fn workbooks_keep_their_dates_and_percentages() {
    for name in ["book.xlsx", "book.xls", "book.ods"] {
        check(
            sample,
            &[
                (name, "", &[PUT, CALL_AT_1250]),
                (name, "--sheet more", &[CALL_AT_110]),
                (name, "--sheet 3", &[CALL_AT_110]),
            ],
        );
        assert!(sample(name, "").err.contains("reading the sheet Options; About, More not read"));
        assert!(sample(name, "--sheet Calls").err.contains("use one of About, Options, More"));
    }
    let ran = sample("unsolved.xlsx", "");
    assert!(ran.status == 2 && ran.err.contains("no saved value"), "{}", ran.err);
}

#[test]
fn chains_give_back_the_vols_that_made_them() {
    let market = "--implied-vol --spot 52.4 --rate 4% --valuation-date 2028-01-17";
    let cases: [(Ran, &[f64]); 7] = [
        (sample("chain-by-symbol.csv", market), &[0.36, 0.31, 0.28]),
        (sample("chain-by-symbol.csv", &format!("{market} --column price=lastPrice")), &[0.36, 0.31, 0.28]),
        (sample("chain-days.csv", "--implied-vol"), &[0.31, 0.28, 0.0]),
        (sample("chain-side-by-side.csv", market), &[0.36, 0.36, 0.31, 0.31, 0.28, 0.28]),
        (sample("chain-side-by-side.csv", "--implied-vol --rate 4%"), &[0.36, 0.36, 0.31, 0.31, 0.28, 0.28]),
        (
            typed(
                "PUTS,,,CALLS\nIV,LTP,STRIKE,LTP,IV\n30,1.42,50,4.15,30\n-,-,55,1.47,-",
                &format!("{market} --maturity 60d"),
            ),
            &[0.31, 0.31, 0.28, 0.0],
        ),
        (
            typed(
                "Strike,Call Bid,Call Ask,Put Bid,Put Ask\n55,1.42,1.52,3.65,3.75",
                &format!("{market} --maturity 60d"),
            ),
            &[0.28, 0.28],
        ),
    ];
    for (ran, vols) in cases {
        assert_eq!(fault(&ran, "implied_vol", vols, 0.002), None);
    }
    let ran = typed("K,Mid\n45,5\n50,4.15", &format!("{market} --maturity 60d"));
    assert!(
        ran.status == 2 && ran.err.contains("price 5 cannot be reached") && ran.err.contains("1 of 2"),
        "{}",
        ran.err
    );
}

#[test]
fn what_is_past_a_limit_is_refused_before_any_row_is_priced() {
    let start = "S,K,r,sigma,T,note\n100,95,.06,.2,1,\n100,95,.06,.2,1,";
    for (rest, expected) in
        [("x".repeat(5 << 20), "line 3 is longer than 4 MiB"), (",".repeat(20_000), "line 3 has more than 16384 cells")]
    {
        let ran = typed(&format!("{start}{rest}\n"), "");
        assert!(ran.status == 2 && ran.out.is_empty() && ran.err.contains(expected), "{}", ran.err);
    }
}
