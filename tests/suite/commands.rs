use crate::run::{TERMS, treelab, treelab_in};

#[test]
fn without_a_terminal_the_lab_points_to_the_commands() {
    let ran = treelab("");
    assert!(ran.status == 2 && ran.err.contains("terminal") && ran.err.contains("price"), "{}", ran.err);
}

#[test]
fn a_sweep_has_its_columns_and_a_note_for_each_invalid_count() {
    let ran = treelab(
        "sweep --model crr,leisen-reimer --spot 100 --strike 100 --rate 9% --vol 2% --maturity 2 --steps 40:41 --format csv",
    );
    let lines: Vec<&str> = ran.out.lines().collect();
    assert_eq!((lines[0], lines.len()), ("model,steps,price,error,predicted,note", 4));
    assert!(lines[1].starts_with("crr,40,,,,") && lines[1].contains("below 41 steps"));
    assert!(lines[3].starts_with("leisen-reimer,41,16."));
}

#[test]
fn nodes_sum_to_the_price() {
    for terms in [
        format!("{TERMS} --model tian"),
        "--spot 90,110 --strike 95 --rate 6% --vol 20% --corr -0.3 --maturity 1 --payoff max-put --model beg".into(),
    ] {
        let nodes = treelab(&format!("nodes {terms} --steps 20 --format json")).json();
        let mean: f64 = nodes
            .as_array()
            .unwrap()
            .iter()
            .map(|node| node["probability"].as_f64().unwrap() * node["payoff"].as_f64().unwrap())
            .sum();
        let price = treelab(&format!("price {terms} --steps 20 --format json")).json()["price"].as_f64().unwrap();
        assert!((mean * (-0.06f64).exp() - price).abs() < 1e-12);
    }
}

#[test]
fn a_saved_experiment_prices_the_same_and_is_not_overwritten() {
    let home = tempfile::tempdir().unwrap();
    let run = |line: &str| treelab_in(home.path(), line);
    let first = run(&format!("price {TERMS} --model tian --steps 77 --save mine --format json")).json();
    assert_eq!(run("price --session mine --format json").json(), first);
    assert_eq!(run("price --session mine --spot 101 --save mine").status, 2);
    assert_eq!(run("price --session mine --format json").json(), first);
    assert_eq!(run("sessions --format json").json()[0]["name"], "mine");
}

#[test]
fn the_grid_gives_the_recomputed_averages() {
    let ran = treelab("compare --grid --model crr,wilmott2");
    let rows: Vec<String> =
        ran.out.lines().skip(1).map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(
        rows,
        [
            "crr 74.11 40.33 62.78 33.33 56 87.89 41.89 61.89 73.44 11",
            "wilmott2 74.33 68.33 65 48.44 76.67 82.56 29.78 80.11 97.78 16"
        ]
    );
}

#[test]
fn exports_follow_the_ending_and_keep_titles_as_text() {
    let home = tempfile::tempdir().unwrap();
    let session = "version = 1\n[[experiment]]\ntitle = '<script>&'\nspot = 100\nstrike = 95\nrate = 0\nvol = 0.2\nmaturity = 1\nsteps = '5:9'\n";
    std::fs::write(home.path().join("s.toml"), session).unwrap();
    for (file, expected) in [
        ("a.csv", "model,steps"),
        ("a.json", "\"steps\": 5"),
        ("a.tex", "\\begin{tabular}"),
        ("a.svg", "&lt;script&gt;&amp;"),
    ] {
        assert_eq!(treelab_in(home.path(), &format!("sweep --session s.toml --output {file}")).status, 0);
        assert!(std::fs::read_to_string(home.path().join(file)).unwrap().contains(expected), "{file}");
    }
    assert_eq!(treelab_in(home.path(), "nodes --session s.toml --output a.gif").status, 2);
}

#[test]
fn refusals_name_what_is_missing_and_hold_no_control_characters() {
    assert!(treelab("price --spot 100 --strike 95 --rate 0 --maturity 1").err.contains("--vol"));
    assert!(!treelab(&format!("price {TERMS} --model \u{1b}[2J")).err.contains('\u{1b}'));
}

#[test]
fn a_slip_is_named_with_its_way_out() {
    for (line, advice) in [
        ("price --spot --strike 50 --rate 5%", "--spot has no value"),
        ("swep TERMS --format csv", "did you mean treelab sweep?"),
        ("prce", "did you mean treelab price?"),
        ("week 3", "quote a name that has spaces"),
        ("--spot 100 price", "the command comes first"),
        ("price TERMS --put", "write --payoff put"),
        ("price TERMS --sigma 0.2", "write --vol"),
        ("price TERMS -n 5", "write --steps"),
        ("price TERMS --json", "write --format json"),
        ("sweep TERMS --greeks", "belongs to price, explain, batch"),
        ("price TERMS --model lr", "did you mean leisen-reimer?"),
        ("price TERMS --model quadratic", "is not known; `treelab models`"),
        ("price TERMS --strike 1,000.50", "nothing between thousands"),
        ("sweep TERMS --steps 200:10", "write 10:200"),
        ("sweep TERMS --steps 10:100:10", "as in 10:10:100"),
        ("compare --grid --payoff put", "--payoff cannot apply"),
        ("implied-vol TERMS --rate 6 --price 14", "for 6% write 0.06"),
        ("lessons --save mine", "needs the lesson"),
    ] {
        let ran = treelab(&line.replace("TERMS", TERMS));
        assert!(ran.status == 2 && ran.err.contains(advice), "{line}: {}", ran.err);
    }
}

#[test]
fn what_a_result_leaves_out_is_said_on_standard_error() {
    for (line, warning) in [
        ("price TERMS --vol 20 --format csv", "for 20% write 0.2"),
        ("price TERMS --cash 5 --format json", "cash is ignored"),
        ("sweep TERMS --steps 10:14", "odd counts only"),
        ("nodes TERMS --steps 4 --barrier up-out:120", "before barriers"),
        ("sweep TERMS --output a.csv --format json", "format json is ignored"),
    ] {
        let ran = treelab(&line.replace("TERMS", TERMS));
        assert!(ran.status == 0 && ran.err.contains(warning), "{line}: {}", ran.err);
    }
}

#[test]
fn a_price_can_be_reproduced_from_its_method_and_steps() {
    let put = format!("price {TERMS} --payoff put --exercise american --format json");
    let first = treelab(&format!("{put} --tolerance 1e-3")).json();
    assert_eq!(
        treelab(&format!("{put} --model {} --steps {}", first["method"], first["steps"])).json()["price"],
        first["price"]
    );
}

#[test]
fn the_version_and_the_completions_are_printed() {
    assert_eq!(treelab("--version").out, format!("treelab {}\n", env!("CARGO_PKG_VERSION")));
    for shell in ["bash", "zsh", "fish"] {
        let script = treelab(&format!("completions {shell}")).out;
        assert!(["implied-vol", "digital-call", "joshi4"].iter().all(|word| script.contains(word)), "{shell}");
    }
}

#[test]
fn view_flags_shape_the_picture_that_output_writes() {
    let (home, two) =
        (tempfile::tempdir().unwrap(), "--spot 12,12 --strike 17,20 --rate 10% --vol 20%,25% --corr 0.5 --maturity 1");
    for (line, holds) in [
        (
            format!("sweep {TERMS} --model crr --chart log --parity odd"),
            ["|error| against steps, odd n", "orders ½, 1, 2"],
        ),
        (
            format!("sweep {TERMS} --model crr,tian --prediction 2 --layout overlay"),
            ["predicted, 2 of 3 terms", "\ntian\n"],
        ),
        (format!("nodes {TERMS} --model crr --steps 10"), ["Distribution at maturity", "strike 95"]),
        (format!("nodes {TERMS} --model crr --steps 10 --show tree"), ["Tree: crr, n = 10", "\n93.22\n"]),
        (format!("nodes {TERMS} --model crr --barrier down-out:90 --show nodes"), ["down-out 90", "acts at 88.74"]),
        (format!("nodes {two} --payoff digital-call --model beg,orthogonal --steps 12"), ["\nbeg\n", "\northogonal\n"]),
    ] {
        let ran = treelab_in(home.path(), &format!("{line} --output a.svg"));
        let svg = std::fs::read_to_string(home.path().join("a.svg")).unwrap();
        assert!(ran.status == 0 && holds.iter().all(|text| svg.contains(text)), "{line}: {}\n{svg}", ran.err);
    }
    assert!(treelab(&format!("sweep {TERMS} --chart log")).err.contains("--chart shapes a picture"));
    assert!(
        treelab(&format!("nodes {TERMS} --steps 5000 --show tree --output a.svg")).err.contains("use at most 1000")
    );
}

#[test]
fn with_barriers_the_living_nodes_sum_to_the_price() {
    for terms in [
        format!("{TERMS} --model tian --barrier up-in:110"),
        "--spot 20,30 --vol 20%,25% --corr 0.5 --rate 6% --maturity 1 --payoff cash --barrier up-out:33@1,down-out:15@2".into(),
    ] {
        let nodes = treelab(&format!("nodes {terms} --steps 20 --format json")).json();
        let paid = |node: &serde_json::Value| node["alive"].as_f64().unwrap() * node["payoff"].as_f64().unwrap();
        let price = treelab(&format!("price {terms} --steps 20 --format json")).json()["price"].as_f64().unwrap();
        assert!((nodes.as_array().unwrap().iter().map(paid).sum::<f64>() * (-0.06f64).exp() - price).abs() < 1e-12);
    }
}

#[test]
fn a_png_is_the_slide_at_twice_its_size() {
    let home = tempfile::tempdir().unwrap();
    for line in [format!("sweep {TERMS} --model crr --title Δ√σ₁"), format!("nodes {TERMS} --steps 9 --show tree")]
    {
        assert_eq!(treelab_in(home.path(), &format!("{line} --output a.PNG")).status, 0);
        let file = std::io::Cursor::new(std::fs::read(home.path().join("a.PNG")).unwrap());
        let mut reader = png::Decoder::new(file).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut pixels).unwrap();
        let blue = pixels.chunks(3).filter(|pixel| pixel[0] < 60 && pixel[2] == 255).count();
        assert!((frame.width, frame.height) == (2560, 1440) && blue > 2_000, "{line}: {blue}");
    }
}

#[test]
fn any_term_can_be_swept_and_each_row_is_that_price() {
    let market = "--spot 100 --rate 6% --vol 20% --maturity 1 --model crr --steps 50";
    let pair = "--spot 20,30 --rate 6% --vol 20% --maturity 1 --payoff max-call --strike 25 --steps 20";
    for (terms, over, count, ends, last) in [
        (market, "strike=80:120", 201, [80.0, 120.0], "--strike 120"),
        (market, "strike=80:15:120", 4, [80.0, 120.0], "--strike 120"),
        (market, "yield=-1%:1%:3% --strike 95", 5, [-0.01, 0.03], "--strike 95 --yield 3%"),
        (
            market,
            "barrier=80:5:95 --strike 95 --barrier down-out:90",
            4,
            [80.0, 95.0],
            "--strike 95 --barrier down-out:95",
        ),
        (pair, "corr=-0.9:0.1:0.9", 19, [-0.9, 0.9], "--corr 0.9"),
        (pair, "spot@2=25:5:35 --corr 0", 3, [25.0, 35.0], "--corr 0 --spot 20,35"),
    ] {
        let name = over.split('=').next().unwrap();
        let heading = treelab(&format!("sweep {terms} --over {over} --format csv")).out;
        assert_eq!(heading.lines().next().unwrap(), format!("model,steps,price,error,predicted,note,{name}"));
        let rows = treelab(&format!("sweep {terms} --over {over} --format json")).json();
        let rows = rows.as_array().unwrap();
        assert_eq!((rows.len(), [0, count - 1].map(|at| rows[at][name].as_f64().unwrap())), (count, ends), "{over}");
        let terms = if name == "spot@2" { terms.replace("--spot 20,30 ", "") } else { terms.into() };
        let alone = treelab(&format!("price {terms} {last} --format json")).json();
        assert_eq!(
            [&rows[count - 1]["price"], &rows[count - 1]["error"]],
            [&alone["price"], &alone["error"]],
            "{over}"
        );
    }
    for (over, why) in [
        ("payoff=1:2", "numeric term"),
        ("strike=120:80", "does not rise"),
        ("strike=80:0:120", "stride"),
        ("barrier=80:90", "needs a barrier"),
        ("vol=-2:-1", "vol -2"),
    ] {
        let ran = treelab(&format!("sweep {market} --strike 95 --over {over}"));
        assert!(ran.out.is_empty() && ran.err.contains(why), "{over}: {}", ran.err);
    }
}

#[test]
fn what_a_tree_gets_wrong_beside_a_barrier_is_said() {
    let terms = "--barrier up-out:126.9 --spot 103 --strike 100 --rate 0.021 --maturity 0.5 --format json";
    let on_tree = treelab(&format!("implied-vol {terms} --price 3.49506693 --steps 101")).json();
    assert!((on_tree["vol"].as_f64().unwrap() - 0.240_733).abs() < 1e-6 && on_tree["method"] == "leisen-reimer");
    assert!(on_tree["notes"].to_string().contains("the true price implies vol 0.228"), "{on_tree}");
    for more in ["", "--exercise american --payoff put --dividend 0.2:1"] {
        let truth = treelab(&format!("price {terms} {more} --vol 0.227")).json();
        let found = treelab(&format!("implied-vol {terms} {more} --price {}", truth["reference"])).json();
        assert!(
            found["vols"].as_array().unwrap().iter().any(|vol| (vol.as_f64().unwrap() - 0.227).abs() < 1e-6),
            "{found}"
        );
        assert_eq!(found["method"], truth["reference_method"]);
    }
    let notes = treelab(&format!("price {terms} --vol 0.227 --model crr --greeks")).json()["notes"].to_string();
    assert!(notes.contains("vega is far off: the true one is -"), "{notes}");
}

#[test]
fn a_strike_of_zero_is_the_asset_itself_on_every_scheme() {
    let ran = treelab("compare --spot 100 --strike 0 --rate 4% --vol 25% --maturity 1 --steps 100:110 --format json");
    for row in ran.json().as_array().unwrap() {
        let bound = if row["arbitrage_free"] == true { 1e-10 } else { 0.1 };
        assert!(row["error"].as_f64().is_some_and(|error| error.abs() < bound), "{row}");
    }
}

#[test]
fn a_student_gets_every_node_of_a_small_tree_and_is_led_there() {
    // Hull's two-step American put.
    let terms =
        "--spot 50 --strike 52 --rate 5% --maturity 2 --up 20% --down -20% --steps 2 --payoff put --exercise american";
    let ran = treelab(&format!("nodes {terms} --show tree --format json"));
    let (nodes, low) = (ran.json(), &ran.json()[1]);
    assert_eq!((nodes.as_array().unwrap().len(), ran.err.as_str()), (6, ""));
    assert!((nodes[0]["option"].as_f64().unwrap() - 5.0896).abs() < 1e-4);
    assert!((low["option"].as_f64().unwrap() - 12.0).abs() < 1e-12 && low["fate"] == "exercised");

    assert!(treelab(&format!("tree {terms}")).err.contains("treelab nodes --show tree"));
    assert!(treelab(&format!("price {TERMS} --steps 3")).out.contains("the textbook's tree is crr"));
    assert!(!treelab(&format!("price {TERMS} --steps 3 --model leisen-reimer")).out.contains("textbook"));
    assert!(treelab("batch - --output out.csv").err.contains("> FILE"));
}

#[test]
fn a_far_strike_has_the_same_default_in_every_command_that_builds_that_tree() {
    let terms = "--spot 80 --rate 4% --vol 30% --maturity 1 --barrier down-out:70 --format json";
    let single = treelab(&format!("price {terms} --strike 2")).json();
    assert!(single["model"] == "chriss" && single["notes"].to_string().contains("so it is chriss"));
    let rows = treelab(&format!("sweep {terms} --strike 80 --over strike=2:80:82")).json();
    assert_eq!((&rows[0]["model"], &rows[0]["price"]), (&single["model"], &single["price"]));
    assert_eq!(rows[1]["model"], "leisen-reimer");
    let refined = treelab(&format!("price {terms} --strike 2 --tolerance 1e-2"));
    assert!(refined.status == 0 && !(refined.out + &refined.err).contains("so it is chriss"));
}
