//! `batch` as a command: the ways a file is saved, its bad rows, and its output.

use crate::run::{Ran, TERMS, treelab, treelab_in};

fn batch(bytes: &[u8], flags: &str) -> Ran {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join("sheet.csv"), bytes).unwrap();
    treelab_in(home.path(), &format!("batch sheet.csv --model crr --steps 100 {flags}"))
}

#[test]
fn every_way_of_saving_gives_huangs_price() {
    let tabs = "name\tspot\tSTRIKE\tRate\tvol\tmaturity\r\nRené\t100\t95\t0.06\t0,2\t1\r\n";
    let sheets = [
        "name,S,K,r,sigma,T\nRené,100,95,6%,0.2,12m\n".into(),
        "\u{feff}Sheet 3;;\r\n\r\nname;S;K;r;sigma;T\r\n;;;;;\r\nRené;100,0;95;6 %;0,2;1\r\n".into(),
        b"name,S,K,r,sigma,T\rRen\xe9,100,95,0.06,0.2,1".to_vec(),
        format!("\u{feff}{tabs}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        tabs.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for sheet in sheets {
        let rows = batch(&sheet, "--format json").json();
        assert_eq!(rows[0]["name"], "René");
        assert!((rows[0]["price"].as_f64().unwrap() - 13.954663).abs() < 5e-7);
    }
}

#[test]
fn a_bad_row_gets_its_line_and_the_rest_are_priced() {
    let ran = batch(b"Title\nS;K;T;who\n\n1.234;95;1;a\n100;95;soon;b\n100;95;1;=cmd()", "--rate 6% --vol 20%");
    let lines: Vec<&str> = ran.out.lines().collect();
    assert_eq!(ran.status, 2);
    assert!(lines[1].contains("line 4") && lines[1].contains("ambiguous"), "{}", lines[1]);
    assert!(lines[2].contains("line 5") && lines[2].contains("not a length of time"), "{}", lines[2]);
    assert!(lines[3].starts_with("100,95,1,'=cmd(),100,13.95466"), "{}", lines[3]);
}

#[test]
fn a_quote_that_is_never_closed_does_not_lose_rows_silently() {
    let flags = "--rate 6% --vol 20%";
    let ran = batch(b"S,K,T,who\n100,95,1,\"a\n100,90,1,b\n", flags);
    assert_eq!(ran.status, 2);
    assert!(ran.out.contains("line 2: a quote opens here"), "{}", ran.out);
    assert_eq!(batch(b"S,K,T,who\n100,95,1,\"two\nlines, one cell\"\n", flags).status, 0);
}

#[test]
fn dividends_and_barriers_take_decimal_commas() {
    let price = |cells: &str| {
        let sheet = format!("S;K;T;dividend;barrier\n100;95;1;{cells}\n");
        batch(sheet.as_bytes(), "--rate 6% --vol 20% --format json").json()[0]["price"].as_f64().unwrap()
    };
    assert_eq!(price("0,25:1,5 0,5:2;up-out:130,5"), price("0.25:1.5,0.5:2;up-out:130.5"));
}

#[test]
fn a_long_file_keeps_its_order() {
    let rows: String = (0..5000).map(|id| format!("{id},100,95,1\n")).collect();
    let ran = batch(format!("id,S,K,T\n{rows}").as_bytes(), "--rate 6% --vol 20% --no-reference");
    let ids = ran.out.lines().skip(1).map(|line| line.split(',').next().unwrap().parse::<u32>().unwrap());
    assert!(ids.eq(0..5000));
}

#[test]
fn a_put_under_another_heading_is_not_priced_as_a_call() {
    let (sheet, flags) = (b"S,K,T,Type\n100,95,1,Put\n100,95,1,equity\n", "--rate 6% --vol 20%");
    let ran = batch(sheet, flags);
    assert!(
        ran.status == 2 && ran.err.contains("Type \"equity\" is not a kind of option") && ran.err.contains("1 of 2"),
        "{}",
        ran.err
    );
    assert_eq!(batch(sheet, &format!("{flags} --payoff put --column none=type")).status, 0);
    assert!(batch(b"PK\x03\x04", flags).err.contains("save the sheet as CSV"));
}

#[test]
fn greeks_are_those_of_a_single_price() {
    let rows = batch(b"S,K,T\n100,95,1\n", "--rate 6% --vol 20% --greeks --format json").json();
    let single = treelab(&format!("price {TERMS} --model crr --steps 100 --greeks --format json")).json();
    assert!(
        single["greeks"].as_object().unwrap().iter().all(|(name, greek)| greek.is_f64() && rows[0][name] == *greek)
    );
    let true_greeks = single["reference_greeks"].as_object().unwrap();
    assert!(true_greeks.iter().all(|(name, greek)| greek.is_f64() && rows[0][format!("reference_{name}")] == *greek));
}

#[test]
fn a_western_encoding_is_pointed_out() {
    let ran = batch(b"who,S,K,T\nRen\xe9,100,95,1\n", "--rate 6% --vol 20%");
    assert!(ran.status == 0 && ran.err.contains("line 2 is not UTF-8, and is read as windows-1252"), "{}", ran.err);
}
