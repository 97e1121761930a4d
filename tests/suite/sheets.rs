//! Sheets in the layouts that people use. The values are Black-Scholes prices, and an American put's.

use crate::run::{Ran, TERMS, treelab, treelab_in};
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
/// The spot times N(d1), and the discount factor times N(d2).
const ASSET_OR_NOTHING_CALL: f64 = 74.424;
const DIGITAL_CALL: f64 = 0.636607;
/// A call at the money with 6.5 hours to run.
const SAME_DAY_CALL: f64 = 0.2196;
const WORKBOOKS: [&str; 4] =
    ["features-openpyxl.xlsx", "features-xlsxwriter.xlsx", "features-xlwt.xls", "features-odfpy.ods"];

fn sample(name: &str, flags: &str) -> Ran {
    treelab(&format!("batch '{}/tests/data/sheets/{name}' {flags} --format json", env!("CARGO_MANIFEST_DIR")))
}

fn typed(text: &str, flags: &str) -> Ran {
    saved(text.as_bytes(), flags)
}

fn saved(bytes: &[u8], flags: &str) -> Ran {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join("sheet.csv"), bytes).unwrap();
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

/// Each case is a sheet, a flag that its refusal must name, and the prices with that flag pasted in.
fn check_settled(flags: &str, cases: &[(&str, &str, &[f64])]) {
    let fault = |(sheet, remedy, expected): &(&str, &str, &[f64])| {
        let refused = typed(sheet, flags);
        if refused.status != 2 || !refused.err.contains(remedy) {
            return Some(format!("{sheet}\nis not refused with {remedy}: {}\n", refused.err));
        }
        fault(&typed(sheet, &format!("{flags} {remedy}")), "reference", expected, 1e-3)
            .map(|why| format!("{sheet}\n{remedy}: {why}\n"))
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
    assert!(sample("units.csv", "").err.contains("may be"));
    assert!(sample("n-is-row-number.csv", "").err.contains("may be steps or row numbers"));
    check(sample, &[("n-is-row-number.csv", "--column none=N", &[CALL; 2])]);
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
        ("Name,Value\nspot,#DIV/0!\nstrike,95\nvol,0.2", "spot is the error value #DIV/0!"),
        ("K,Type,Right\n95,Call,P", "column Type says Call, and column Right says P"),
        ("K,Type\n95,up-and-out put", "nothing gives that barrier's level"),
    ];
    for (sheet, expected) in refusals {
        let ran = typed(sheet, terms);
        assert!(ran.status == 2 && ran.err.contains(expected), "{sheet}: {}", ran.err);
    }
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

#[test]
fn cells_and_neighbours_decide_between_two_columns() {
    let market = "--spot 100 --rate 6%";
    check(
        typed,
        &[
            ("K,T,Bid,Ask,Vol,Open_Int,IV\n95,1,13,14,2,310,0.2\n95,1,13,14,\"1,250\",310,0.2", market, &[CALL; 2]),
            ("K,T,Last,Vol,mark_iv\n95,1,14,35,20", market, &[CALL]),
            ("K,T,Last,Vol,Volume,OI\n95,1,14,20,7,310", market, &[CALL]),
            ("K,vol,ttm_days,ttm_years\n95,0.2,365,1.0", market, &[CALL]),
            ("K,T,sigma,IV (%)\n95,1,0.2,20\n95,1,,20", market, &[CALL; 2]),
            ("K,vol,Date,Expiry,DTE\n95,0.2,2029-01-12,2030-01-12,365", market, &[CALL]),
        ],
    );
    check_settled(
        market,
        &[
            ("K,T,vol,IV\n95,1,0.3,0.2", "--column 'vol=IV'", &[CALL]),
            ("K,T,IV,IV 2,iv\n95,1,0.3,,0.2", "--column 'vol=5'", &[CALL]),
            ("K,T,Bid,Ask,Vol\n95,1,13,14,20", "--column 'vol%=Vol'", &[CALL]),
            ("K,vol,Days,Years\n95,0.2,252,1", "--column 'maturity=Years'", &[CALL]),
            ("K,vol,Date,Expiry,Days\n95,0.2,2029-01-12,2030-01-12,252", "--column 'maturity=Expiry'", &[CALL]),
            ("vol,Date,Symbol,Strike\n0.2,2029-01-12,XYZ300112C00095000,95000", "--column 'none=Strike'", &[CALL]),
            ("K,T,vol,yeild\n95,1,0.2,3%", "--column 'yield=yeild'", &[CALL_WITH_YIELD]),
            ("Div. yield cont.,3%\nK,T,vol\n95,1,0.2", "--column 'yield=Div. yield cont.'", &[CALL_WITH_YIELD]),
            ("K,T,vol,Option type\n95,1,0.2,Kauf", "--column 'none=Option type'", &[CALL]),
        ],
    );
    // A file is refused whole if the columns differ in general, and a row alone if they differ only there.
    assert_eq!(typed("K,T,vol,IV\n95,1,0.3,0.2", market).out, "");
    assert!(
        typed("K,T,vol,IV\n95,1,0.2,0.2\n95,1,0.2,0.2\n95,1,0.3,0.2", market).err.contains("1 of 3 rows were refused")
    );
}

#[test]
fn turnover_is_not_a_price() {
    let flags = "--spot 100 --rate 6% --maturity 1 --implied-vol";
    for sheet in ["K,Close,Volume,Premium value\n95,13.9461,1,13.9", "K,Close,Qty,Premium\n95,13.9461,3,41.84"] {
        assert_eq!(fault(&typed(sheet, flags), "implied_vol", &[0.2], 1e-4), None, "{sheet}");
    }
    let sheet = "K,Close,Settle price\n95,13.9461,15";
    assert!(typed(sheet, flags).err.contains("--column 'price=Close'"));
    assert_eq!(fault(&typed(sheet, &format!("{flags} --column price=Close")), "implied_vol", &[0.2], 1e-4), None);
}

#[test]
fn a_unit_belongs_to_a_column() {
    let market = "--spot 100 --strike 95";
    let ran = typed("IV,r,q,T\n20,6,3,1\n20,6,0,1", market);
    assert_eq!(fault(&ran, "reference", &[CALL_WITH_YIELD, CALL], 1e-3), None);
    assert!(
        ran.err.matches("column IV has numbers such as 20").count() == 1 && !ran.err.contains("notes"),
        "{}",
        ran.err
    );
    check(typed, &[("rate,6\nvol,20\n\nT\n1", market, &[CALL])]);
    check_settled(
        &format!("{market} --rate 6% --vol 20% --maturity 1"),
        &[
            ("IV\n2.5", "--column 'vol%=IV'", &[10.532]),
            ("Vol (%)\n0.2", "--column 'vol-decimal=Vol (%)'", &[CALL]),
            ("T\n365", "--column 'days=T'", &[CALL]),
            ("r,Dividend yield\n6,0.03", "--column 'yield-decimal=Dividend yield'", &[CALL_WITH_YIELD]),
            ("vol,r\n20,0.6", "--column 'rate%=r'", &[10.842]),
        ],
    );
    assert!(typed("Expiry\n46829", TERMS).err.contains("a date that is stored as a number"));
    assert_eq!(typed("IV\n0.2\n20", TERMS).out, "");
    let late = typed(&format!("IV\n{}20", "0.2\n".repeat(300)), TERMS);
    assert!(late.err.contains("line 302: IV has 20") && late.err.contains("1 of 301"), "{}", late.err);
}

#[test]
fn a_quotes_own_date_is_the_valuation_date() {
    check(
        typed,
        &[
            ("Expiry,Quote_Time\n2030-01-12,2029-01-12 20:00:00", TERMS, &[CALL]),
            ("Expiry,underlying_timestamp\n2030-01-12 00:00:00,2029-01-12T20:00:00Z", TERMS, &[CALL]),
            ("Time,Expiry\n2029-01-12 20:00,2030-01-12", TERMS, &[CALL]),
            ("Expiry,lastTradeDate\n2030-01-12,2029-01-12 15:00\n2030-01-12,2029-01-12 15:30", TERMS, &[CALL; 2]),
            ("K,Date,Time,Expiry,Expiry time\n100,2028-03-17,09:30,2028-03-17,4:00 PM", TERMS, &[SAME_DAY_CALL]),
            ("Date,Expiry\n03.04.2029,2030-03-04", &format!("{TERMS} --date-order mdy"), &[CALL]),
            ("Date,Expiry\n03.04.2029,2030-03-04\n03.17.2029,2030-03-17", TERMS, &[CALL; 2]),
            ("Date,Expiry\n17-Mar-98,17-Mar-99", TERMS, &[CALL]),
            ("Puts as of 18 Sep 2021\nK,Expiry\n95,2022-09-18", TERMS, &[PUT]),
            ("Quotes (as of 09/18/2021 4:00 PM ET)\nK,Expiry\n95,2022-09-18", TERMS, &[CALL]),
            ("COB,2021-09-18\nK,Expiry\n95,2022-09-18", TERMS, &[CALL]),
            ("Homework of 2021-09-18\nK,T\n95,1", TERMS, &[CALL]),
        ],
    );
    check_settled(
        TERMS,
        &[
            ("Expiry,Stand\n2130-01-12,2129-01-12", "--column 'valuation-date=Stand'", &[CALL]),
            (
                "Trade Date,COB Date,Expiry\n2021-03-02,2021-09-18,2022-09-18",
                "--column 'valuation-date=COB Date'",
                &[CALL],
            ),
            ("Trade Date,Qty,Expiry\n2021-09-18,5,2022-09-18", "--column 'valuation-date=Trade Date'", &[CALL]),
        ],
    );
    for sheet in [
        "Exported 2021-09-18\nK,Expiry\n95,2130-01-12",
        "Expiry,Date\n2130-01-12,2129-01-12\n2130-01-12,",
        "Expiry,timestamp\n2130-01-12,1799784000",
    ] {
        let ran = typed(sheet, TERMS);
        assert!(ran.status == 2 && ran.err.contains("give --valuation-date"), "{sheet}: {}", ran.err);
    }
}

#[test]
fn flags_take_times_of_day_and_the_order_of_dates() {
    let price = |flags: &str| treelab(&format!("price --spot 100 --rate 6% --vol 20% {flags} --format json"));
    for (flags, expected) in [
        ("--strike 100 --valuation-date '2028-03-17 09:30' --maturity 2028-03-17T16:00", SAME_DAY_CALL),
        ("--strike 95 --valuation-date 03.04.2029 --maturity 2030-04-03", CALL),
        (
            "--strike 95 --valuation-date 03.04.2029 --maturity 03/04/2030 --dividend 03.03.2029:5 --date-order mdy",
            CALL,
        ),
        ("--strike 95 --valuation-date 1998-03-17 --maturity 17-Mar-99", CALL),
    ] {
        assert!((price(flags).json()["reference"].as_f64().unwrap() - expected).abs() < 1e-3, "{flags}");
    }
    assert!(price("--strike 95 --maturity 03/04/2130").err.contains("--date-order dmy or mdy"));
    assert!(
        price("--strike 95 --valuation-date 2028-03-17T09:30Z --maturity 2028-03-17T16:00").err.contains("time zone")
    );
}

#[test]
fn a_call_price_beside_a_put_price_gives_two_rows() {
    check(
        typed,
        &[
            ("Strike Price,Call Price,Put Price\n95,14,3.4", TERMS, &[CALL, PUT]),
            ("Bid,Ask,Strike,Bid,Ask\n13,14,95,3,4", TERMS, &[CALL, PUT]),
            ("Strike,Type,Call Price,Put Price\n95,P,14,3.4", TERMS, &[PUT]),
            ("Strike,Call value,Put value\n95,14,3.4", TERMS, &[CALL, PUT]),
            ("Strike,Put Price\n95,3.4", TERMS, &[PUT]),
            ("Strike,Call Price,Put Price\n95,14,3.4", &format!("{TERMS} --payoff put"), &[PUT]),
        ],
    );
    let rows = typed("LTP,Strike,LTP\n3.4,95,14\n5.2,100,11", TERMS).json();
    assert!(rows[1]["side"] == "put" && rows.as_array().unwrap().len() == 4);
    let solved = typed("LTP,Strike,LTP\n3.4138,95,13.9461\n5.166,100,10.9895", &format!("{TERMS} --implied-vol"));
    assert_eq!(fault(&solved, "implied_vol", &[0.2; 4], 1e-4), None);
}

#[test]
fn a_hint_proposes_only_a_column_that_could_be_the_term() {
    let ran = typed("T,Strike date,Stock change,Hist vol\n1,2028-03-17,-1.5,0.3", TERMS);
    assert!(
        ran.err.contains("'vol=Hist vol'") && !ran.err.contains("strike=") && !ran.err.contains("spot="),
        "{}",
        ran.err
    );
}

#[test]
fn prices_far_from_the_sheets_own_are_pointed_out() {
    let warns = |sheet: &str| typed(sheet, TERMS).err.contains("a column is probably misread");
    assert!(warns("K,Bid,Ask\n95,2,2.2\n100,1,1.2\n105,0.4,0.6"));
    assert!(!warns("K,Bid,Ask\n95,13,14\n100,10,11\n105,0.4,0.6"));
}

#[test]
fn a_word_that_changes_the_contract_is_honoured_or_refused() {
    check(
        typed,
        &[
            (
                "name,K\nAmerican vanilla put on XYZ,95\nPut on American Widgets,95\nXYZ 17MAR28 95 P,95",
                TERMS,
                &[AMERICAN_PUT, PUT, PUT],
            ),
            (
                "name,K\nasset-or-nothing call,95\ncash-or-nothing call on XYZ,95",
                TERMS,
                &[ASSET_OR_NOTHING_CALL, DIGITAL_CALL],
            ),
            ("Type,K\nAsset or nothing call,95", TERMS, &[ASSET_OR_NOTHING_CALL]),
            ("name,Type,K\nA digital option,C,95", TERMS, &[DIGITAL_CALL]),
            ("Type,K\nC,95", &format!("{TERMS} --payoff digital-put"), &[DIGITAL_CALL]),
            ("name,payoff\nStraddle,abs(S-K)", TERMS, &[CALL + PUT]),
            ("name,Barrier\nMy down-and-out call,1", TERMS, &[CALL]),
            ("Strategy,Type\nStraddle,Call\nStraddle,Put\nBull call spread,Call", TERMS, &[CALL, PUT, CALL]),
            ("Symbol,K\nXYZ US 06/18/27 P95 Equity,95\nNIFTY 95 PE,95\nHW 3 P,95", TERMS, &[PUT, PUT, CALL]),
            ("name,Barrier\nKO call,down-out:1", TERMS, &[CALL]),
            ("Symbol,K\nP,95\nC,95", TERMS, &[CALL; 2]),
            ("Ticker,Type,K\nC,put,95", TERMS, &[PUT]),
            ("American options\nid,K\nCalls\na,95\nPuts\nb,95", TERMS, &[CALL, AMERICAN_PUT]),
            ("Digital calls\nK,T\n95,1\n\nEuropean puts\nK,T\n95,1", TERMS, &[DIGITAL_CALL, PUT]),
        ],
    );
    check_settled(
        TERMS,
        &[
            ("name,K\nBermudan call,95", "--exercise bermudan:4", &[CALL]),
            ("name,K\nStraddle,95", "--column 'none=name'", &[CALL]),
            ("name,Type\nspread call,C", "--column 'none=name'", &[CALL]),
            ("name,K\nswing call,95", "--column 'none=name'", &[CALL]),
            ("name,K\nAmerican XYZ put,95", "--exercise american", &[AMERICAN_PUT]),
            ("name,K\nCall on oil futures,95", "--underlying stock", &[CALL]),
            ("name,Type,K\nXYZ put,call,95", "--column 'none=Type'", &[PUT]),
            ("Chooser options\nK,T\n95,1", "--ignore-titles", &[CALL]),
            ("Barrier options\nK,T\n95,1", "--ignore-titles", &[CALL]),
            ("Calls and puts\nK,T\n95,1", "--payoff put", &[PUT]),
            ("K,Type\n95,Put\n95,", "--payoff call", &[PUT, CALL]),
            ("K,Call/Put\n95,", "--payoff put", &[PUT]),
            ("K,comment\n95,as a put", "--payoff put", &[PUT]),
            ("who,K\na,95\nTotal,95", "--column 'none=who'", &[CALL; 2]),
            ("Dividend yield,#N/A\n\nK,T\n95,1", "--column 'none=Dividend yield'", &[CALL]),
        ],
    );
    let sheet = "name,K\nlookback put,95";
    assert!(typed(sheet, TERMS).err.contains("--payoff lookback-put, or --payoff 'max(K-Smin,0)'"));
    for payoff in ["lookback-put", "'max(K-Smin,0)'"] {
        let flags = format!("{TERMS} --payoff {payoff} --model crr --steps 20");
        let single = treelab(&format!("price {flags} --format json"));
        assert_eq!(typed(sheet, &flags).json()[0]["price"], single.json()["price"]);
    }
}

#[test]
fn a_workbook_means_what_it_shows() {
    for name in WORKBOOKS {
        check(
            sample,
            &[
                (name, "--sheet Formats", &[HALF_YEAR_CALL, CALL, CALL]),
                (name, "--sheet Merged", &[PUT_WITH_YIELD, PUT_WITH_YIELD, CALL_WITH_YIELD, CALL]),
                (name, "--sheet Across", &[CALL, CALL_AT_110]),
                (name, "--sheet 'Same day'", &[SAME_DAY_CALL]),
                (name, "--sheet 'American puts'", &[AMERICAN_PUT]),
                (name, "--sheet 'American puts' --ignore-titles", &[CALL]),
                (name, "--sheet 'American puts' --payoff call", &[AMERICAN_PUT]),
                (name, "--sheet Hidden", &[CALL, CALL_AT_110, CALL]),
            ],
        );
        assert!(sample(name, "--sheet Hidden").err.contains("2 hidden rows"), "{name}");
    }
    check(sample, &[("multiindex-pandas.xlsx", "", &[AMERICAN_PUT, PUT, CALL, CALL_AT_110])]);
}

#[test]
fn a_formula_that_was_never_calculated_is_refused() {
    for name in WORKBOOKS {
        for (sheet, expected) in [("Formulas", "1 of 2 rows"), ("'Formula above'", "1 of 1 rows")] {
            let ran = sample(name, &format!("--sheet {sheet}"));
            assert!(
                ran.status == 2 && ran.err.contains("no saved value") && ran.err.contains(expected),
                "{name}: {}",
                ran.err
            );
        }
    }
}

#[test]
fn an_encoding_is_detected_from_enough_text_or_else_asked_for() {
    let names = [
        (encoding_rs::WINDOWS_1251, "Опцион на акции Сбербанка и Газпрома", "Газ"),
        (encoding_rs::GBK, "中国平安保险股份有限公司的股票期权", "平安"),
        (encoding_rs::SHIFT_JIS, "トヨタ自動車の株式オプション取引", "日産"),
    ];
    for (encoding, long, short) in names {
        let sheet = |name: &str| encoding.encode(&format!("name,K\n{name},95\n")).0.into_owned();
        assert_eq!(saved(&sheet(long), TERMS).json()[0]["name"], long);
        let refused = saved(&sheet(short), TERMS);
        assert!(refused.status == 2 && refused.err.contains("give --encoding"), "{short}: {}", refused.err);
        assert_eq!(saved(&sheet(short), &format!("{TERMS} --encoding {}", encoding.name())).json()[0]["name"], short);
    }
    assert!(
        saved(b"name,K\nRen\xe9,95\n", &format!("{TERMS} --encoding utf-8")).err.contains("line 2 is not valid UTF-8")
    );
    assert!(typed("K\n95", "--encoding klingon").err.contains("is not known"));
}

#[test]
fn treelab_reads_its_own_output() {
    for sheet in [
        "name,r,q\n=x,-25bp,-\nput,+25bp,1%",
        "K,Call Price,Put Price\n95,14,3.4",
        "IV,K,IV\n20,95,25",
        "IV,LTP,K,LTP,IV\n20,14,95,3,25\n20,11,100,5,25",
    ] {
        let home = tempfile::tempdir().unwrap();
        std::fs::write(home.path().join("sheet.csv"), sheet).unwrap();
        let first = typed(sheet, TERMS).json();
        let prices: Vec<f64> = first.as_array().unwrap().iter().map(|row| row["price"].as_f64().unwrap()).collect();
        let output = treelab_in(home.path(), &format!("batch sheet.csv {TERMS}")).out;
        assert_eq!(fault(&typed(&output, TERMS), "treelab_price", &prices, 1e-12), None, "{output}");
    }
}
