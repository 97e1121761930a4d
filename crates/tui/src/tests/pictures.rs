//! What the pictures must show, read back from a terminal's cells or from the scene.

use super::{blank_screen, compute_answers, lab, press, screen, terminal, window};
use crate::app::{App, Depth, Input, Target};
use crate::ui::RawInput;
use std::collections::BTreeSet;
use treelab_engine::control::Control;
use treelab_picture::{ColourRole, Fill, Item, Marker, Medium, Palette, Pick, Resolution, Rgb, Scene, Themes, lay_out};
use treelab_report::views::{CHART, DISTRIBUTION, Drawing, NODES};
use treelab_session::{Pane, Session};

const MARKET: &str = ":set spot 95\r:set strike 100\r:set rate 10%\r:set vol 25%\r";
const WEDGE: &str = "]:set spot 20,30\r:set payoff cash\r:set barrier up-out:33@1,down-out:15@2\r:set model beg\r";

pub(super) fn after(keys: &str) -> App {
    let mut app = lab(Session::starter());
    app.appearance.depth = Depth::True;
    press(&mut app, keys);
    compute_answers(&mut app);
    app
}

fn scene(app: &App, drawing: Drawing, columns: u16, rows: u16) -> Scene {
    let medium = Medium { columns, rows, resolution: Resolution::Dots([2, 4]), transliterate: &str::to_owned };
    lay_out(&drawing.picture(app.source(), medium), medium).0
}

/// The columns in which the terminal shows dots in this curve's colour, left of `end`.
fn columns_of(app: &App, curve: usize, [width, height]: [u16; 2], end: u16) -> BTreeSet<u16> {
    let [r, g, b] = Palette::new(Themes::built_in().get("default"), [0; 3]).rgb(ColourRole::Curve(curve));
    let terminal = terminal(app, width, height);
    let shows = |row: u16, column: u16| {
        let cell = terminal.screen().cell(row, column).unwrap();
        cell.fgcolor() == vt100::Color::Rgb(r, g, b)
            && cell.contents().starts_with(|c| ('\u{2801}'..='\u{28ff}').contains(&c))
    };
    (0..end).filter(|column| (0..height).any(|row| shows(row, *column))).collect()
}

#[test]
fn no_curve_loses_a_column_to_another() {
    for (models, size, end) in [
        ("crr,jarrow-rudd,tian,trigeorgis", [120, 36], 90),
        ("chriss,general:0.5,crr", [120, 36], 90),
        ("crr,tian,leisen-reimer", [120, 36], 90),
        ("crr,tian,leisen-reimer", [80, 24], 80),
    ] {
        for chart in ["price", "error", "scaled", "log"] {
            let app = after(&format!("{MARKET}:set model {models}\r:set chart {chart}\r"));
            let all: Vec<_> =
                (0..app.experiment().models.len()).map(|curve| columns_of(&app, curve, size, end)).collect();
            let first = *all[0].first().unwrap();
            let last = *all[0].last().unwrap();
            assert!(last - first > 35, "{}", screen(&app, size[0], size[1]));
            // An odd-only scheme starts and ends one step inside the range.
            for (curve, columns) in all.iter().enumerate() {
                let lost: Vec<u16> = (first + 1..last).filter(|column| !columns.contains(column)).collect();
                assert!(lost.is_empty(), "curve {curve} lost {lost:?} in\n{}", screen(&app, size[0], size[1]));
            }
        }
    }
}

#[test]
fn curves_that_coincide_in_an_overlay_are_both_seen_all_along() {
    let app = after(":set model chriss,general:0.5\rO");
    for curve in 0..2 {
        let columns: Vec<u16> = columns_of(&app, curve, [120, 36], 90).into_iter().collect();
        assert!(
            columns.len() > 25 && columns.windows(2).filter(|pair| pair[1] - pair[0] > 2).count() <= 1,
            "{columns:?}"
        );
    }
}

#[test]
fn a_flattened_curve_gets_its_own_scale_and_more_strips_than_fit_scroll() {
    let starter = screen(&after(""), 120, 36);
    let magnified: Vec<&str> = starter.lines().filter(|line| line.contains("own scale")).collect();
    assert!(magnified.len() == 1 && magnified[0].contains("leisen-reimer  own scale"), "{starter}");
    let mut app = after(":set model crr,tian,walsh,chriss,wilmott1\r");
    assert!(screen(&app, 80, 24).contains("▼ 2 more"));
    press(&mut app, "N");
    let shown = screen(&app, 80, 24);
    assert!(shown.contains("▲ 2 more") && shown.contains("►wilmott1"), "{shown}");
}

/// The places of every axis's ticks, and the numbers left of the plots.
fn axes(app: &App, drawing: Drawing) -> Vec<Item> {
    let is_axis = |item: &Item| match item {
        Item::Text([x, _], words) => *x < 5.0 && words.text.parse::<f64>().is_ok(),
        other => matches!(other, Item::Axis(..)),
    };
    scene(app, drawing, 90, 24).items.into_iter().filter(is_axis).collect()
}

#[test]
fn axes_hold_still_while_a_parameter_is_nudged() {
    for (keys, drawing) in [("", CHART), ("c", CHART), ("3\t\t", DISTRIBUTION), ("]4\t\tjjjjj", NODES)] {
        let mut app = after(keys);
        assert_eq!(app.focus, Pane::Parameters);
        let before = axes(&app, drawing);
        let marks = scene(&app, drawing, 90, 24);
        for _ in 0..2 {
            press(&mut app, "l");
            compute_answers(&mut app);
            assert_eq!(axes(&app, drawing), before, "{keys}");
            assert_ne!(scene(&app, drawing, 90, 24), marks);
        }
        press(&mut app, "0");
        assert_ne!(axes(&app, drawing), before, "{keys}");
    }
}

#[test]
fn a_curve_that_leaves_a_held_axis_says_so_until_the_axis_gives_way() {
    let mut app = after(":set model crr\rjjj");
    let mut warned = false;
    let before = axes(&app, CHART);
    for _ in 0..60 {
        press(&mut app, "l");
        compute_answers(&mut app);
        warned |= screen(&app, 120, 36).contains("cut off: press 0");
    }
    assert!(warned && axes(&app, CHART) != before);
}

#[test]
fn a_pin_keeps_the_old_curves_as_a_ghost() {
    let paths = |app: &App, wanted: ColourRole| -> Vec<_> {
        let items = scene(app, CHART, 90, 24).items.into_iter();
        items
            .filter_map(|item| {
                if let Item::Path(role, _, points) = item {
                    (role == wanted && points.len() > 2).then_some(points)
                } else {
                    None
                }
            })
            .collect()
    };
    let mut app = after(":set model crr\rP");
    let pinned = paths(&app, ColourRole::Curve(0));
    press(&mut app, "l");
    compute_answers(&mut app);
    assert!(paths(&app, ColourRole::Faint) == pinned && paths(&app, ColourRole::Curve(0)) != pinned);
    assert!(screen(&app, 120, 36).contains("pinned: spot 100"));
    press(&mut app, "P");
    assert!(paths(&app, ColourRole::Faint).is_empty());
}

#[test]
fn the_nodes_pane_draws_the_cause() {
    for (keys, shown) in [
        ("", ["strike 95", "Δn 0.435", "96.079"]),
        // 95 exp(-6 × 0.25/√100)
        (&format!("{MARKET}:set barrier down-out:83.5\r")[..], ["down-out 83.5", "acts at 81.77 ", "gap"]),
        (&format!("{MARKET}:set barrier down-out:83.5\rn"), ["down-out 83.5", "acts at 81.", " to 83."]),
        // Müller's figure 3.6: twelve up moves of 20.
        (&format!("{WEDGE}:set cursor 20\r"), ["S1 up-out 33", "acts at 34.21", "S2 down-out 15"]),
        (":set payoff put\r:set exercise american\r", ["exercised", "true boundary", "strike 95"]),
        (":set exercise american\r:set dividend 0.333:5\r", ["dividend 0.33", "0.30 early", "boundary at n = 2001"]),
    ] {
        let screen = screen(&after(keys), 120, 36);
        let left = screen.lines().nth(1).unwrap().split_once("Nodes: ").unwrap().0.chars().count() - 2;
        let rows = screen.lines().skip(1).take_while(|row| !row.ends_with('┘'));
        let pane: String =
            rows.flat_map(|row| row.chars().skip(left)).map(|c| if c == '│' { ' ' } else { c }).collect();
        assert!(shown.iter().all(|text| pane.contains(text)), "{screen}");
    }
}

#[test]
fn the_scatters_probabilities_are_the_contracts_own() {
    let app = after(&format!("{WEDGE}:set cursor 20\r4"));
    // The closed form is 0.8741925, undiscounted here.
    assert!(screen(&app, 120, 36).contains("P(pays) 0.979, true 0.966"), "{}", screen(&app, 120, 36));
    let scene = scene(&app, NODES, 90, 24);
    let barrier = scene.items.iter().find_map(|item| {
        if let Item::Rule(ColourRole::Alarm, [from, to]) = item { (from[0] == to[0]).then_some(from[0]) } else { None }
    });
    let paying = scene
        .items
        .iter()
        .filter_map(|item| if let Item::Dots(ColourRole::Paying, _, dots) = item { Some(dots) } else { None });
    let across: Vec<f64> = paying.flatten().map(|dot| dot.at[0]).collect();
    assert!(across.len() > 100 && across.iter().all(|x| *x < barrier.unwrap()));
}

#[test]
fn a_regular_grid_has_one_gap_between_its_dots() {
    for (steps, columns, rows) in [(12, 40, 14), (30, 47, 24), (31, 90, 30), (57, 60, 25)] {
        let app = after(&format!("]:set model multi-rb\r:set cursor {steps}\r4"));
        let items = scene(&app, NODES, columns, rows).items;
        let nodes: Vec<_> = items
            .iter()
            .filter_map(|item| {
                if let Item::Dots(_, Marker::Speck { .. }, dots) = item {
                    Some(dots).filter(|dots| dots.len() > 1)
                } else {
                    None
                }
            })
            .flatten()
            .collect();
        for (side, per_cell) in [(0, 2.0), (1, 4.0)] {
            let lines: Vec<i64> = BTreeSet::from_iter(nodes.iter().map(|dot| (dot.at[side] * per_cell + 1e-6) as i64))
                .into_iter()
                .collect();
            let gaps: BTreeSet<i64> = lines.windows(2).map(|pair| pair[1] - pair[0]).collect();
            assert!(lines.len() > 7 && gaps.len() == 1, "{steps}: {lines:?}");
        }
    }
}

#[test]
fn nodes_denser_than_dots_are_a_density_with_one_peak_in_each_row() {
    for (model, steps) in [("multi-rb", 170), ("orthogonal", 150), ("cholesky", 400), ("orthogonal", 4000)] {
        let app = after(&format!("]:set model {model}\r:set strike 90\r:set cursor {steps}\r4"));
        let mut samples = Vec::new();
        for item in scene(&app, NODES, 40, 16).items {
            match item {
                Item::Area(_, Fill::Shade(density), boxes) if density > 0.0 => {
                    samples.extend(boxes.iter().map(|[from, _]| (from[1], from[0], density)))
                }
                Item::Dots(_, Marker::Speck { .. }, dots) => assert_eq!(dots.len(), 1, "only the legend's"),
                _ => {}
            }
        }
        samples.sort_by(|a, b| a.partial_cmp(b).unwrap());
        assert!(samples.len() > 100);
        for row in samples.chunk_by(|a, b| a.0 == b.0) {
            assert!(
                !row.windows(3).any(|three| three[0].2 > three[1].2 && three[1].2 < three[2].2),
                "{model} {steps}: {row:?}"
            );
        }
    }
}

/// Returns, for each place where the screen shows `text`, what the next row has in the same columns.
fn texts_under<'a>(shown: &'a str, text: &'a str) -> impl Iterator<Item = String> {
    shown.lines().zip(shown.lines().skip(1)).flat_map(move |(row, next)| {
        row.match_indices(text).map(move |(start, _)| {
            let under = next.chars().skip(row[..start].chars().count()).take(text.len());
            under.filter(|c| c.is_ascii_graphic()).collect()
        })
    })
}

#[test]
fn a_tree_is_whole_in_numbers_or_whole_as_a_map() {
    for (steps, [width, height]) in [(10, [120, 36]), (5, [80, 24])] {
        let shown = screen(&after(&format!(":set steps 1:20\r:set cursor {steps}\r2")), width, height);
        let up = 0.2 / f64::from(steps).sqrt();
        for price in (0..=steps).map(|ups| 100.0 * (up * f64::from(2 * ups - steps)).exp()) {
            let asset = format!("{price:.2}");
            let payoff = format!("{:.2}", (price - 95.0).max(0.0));
            assert!(texts_under(&shown, &asset).any(|under| under == payoff), "no {payoff} under {asset} in\n{shown}");
        }
        assert!(
            !shown.contains("around layer") && ["53%", "55%"].iter().any(|p| shown.contains(&format!("{p} "))),
            "{shown}"
        );
    }
    let app = after(":set payoff put\r:set exercise american\r:set barrier up-out:130\r:set cursor 900\r2");
    let shown = screen(&app, 120, 36);
    assert!(
        ["around layer 0 of 900", "held", "exercised", "knocked out", "worthless"]
            .iter()
            .all(|text| shown.contains(text)),
        "{shown}"
    );
}

#[test]
fn a_click_picks_what_is_under_it() {
    let app = after(":set steps 1:20\r:set cursor 10\r2");
    let shown = screen(&app, 120, 36);
    let mut terminal = blank_screen();
    terminal.frame(&app, window(120, 36));
    let (row, line) = shown.lines().enumerate().find(|(_, line)| line.contains("176.69")).unwrap();
    let column = line[..line.find("176.69").unwrap()].chars().count();
    let input = terminal.interpret(RawInput::Click((column as u16, row as u16).into()));
    assert_eq!(input, Some(Input::Click(Target::Picture(Pick::Node([9, 9])))));
}

#[test]
fn an_export_has_every_word_of_the_picture_on_the_screen() {
    let folder = tempfile::tempdir().unwrap();
    for keys in ["Plpp", ":set steps 1:9\r2", "3", "4", ":set barrier down-out:90\r4", "]4", &format!("{WEDGE}4")] {
        let app = after(keys);
        let path = folder.path().join("a.svg");
        let drawing = app.drawing_in(Pane::Main);
        app.export().write(&path, &Control::default()).unwrap();
        let svg = std::fs::read_to_string(path).unwrap();
        let items = scene(&app, drawing.unwrap(), 98, 25).items;
        assert!(items.iter().filter(|item| matches!(item, Item::Text(..))).count() > 5, "{keys}");
        for item in items {
            // Only the ticks depend on the room.
            if let Item::Text(_, words) = item
                && words.text.parse::<f64>().is_err()
            {
                assert!(
                    svg.contains(&words.text.trim().replace('\'', "&apos;")) || svg.contains(words.text.trim()),
                    "{keys}: no {words:?}"
                );
            }
        }
    }
}

/// CIELAB of a colour as seen through one of the matrices below.
fn seen(rgb: Rgb, vision: [[f64; 3]; 3]) -> [f64; 3] {
    let times = |matrix: [[f64; 3]; 3], by: [f64; 3]| {
        matrix.map(|row| (0..3).map(|at| row[at] * by[at]).sum::<f64>().clamp(0.0, 1.0))
    };
    let linear = rgb.map(|value| ((f64::from(value) / 255.0 + 0.055) / 1.055).powf(2.4));
    let relative = [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]];
    let [x, y, z] = times(relative, times(vision, linear)).map(|value| value.max(0.008856).cbrt());
    [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
}

#[test]
fn the_default_colours_read_on_black_and_white_and_to_the_colour_blind() {
    // Normal vision, then protanopia, deuteranopia and tritanopia (Machado, Oliveira and Fernandes 2009).
    let visions = [
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ];
    let palette = Palette::new(Themes::built_in().get("default"), [0; 3]);
    let curves: Vec<ColourRole> = (0..palette.theme.curves.len()).map(ColourRole::Curve).collect();
    for role in curves.iter().chain(&[
        ColourRole::Muted,
        ColourRole::Faint,
        ColourRole::Accent,
        ColourRole::Alarm,
        ColourRole::Paying,
        ColourRole::Exercise,
    ]) {
        let luminance = ((seen(palette.rgb(*role), visions[0])[0] + 16.0) / 116.0).powi(3) + 0.05;
        assert!(luminance / 0.05 >= 4.5 && 1.05 / luminance >= 3.0, "{role:?}");
    }
    for (vision, (a, b)) in
        visions.iter().flat_map(|vision| (0..6).flat_map(move |b| (0..b).map(move |a| (vision, (a, b)))))
    {
        let [first, second] = [a, b].map(|at| seen(palette.rgb(curves[at]), *vision));
        let distance = (0..3).map(|at| (first[at] - second[at]).powi(2)).sum::<f64>().sqrt();
        assert!(distance > 12.0, "curves {a} and {b} are {distance} apart");
    }
}

#[test]
fn a_theme_of_the_first_release_keeps_its_colours() {
    let home = tempfile::tempdir().unwrap();
    std::fs::create_dir(home.path().join("themes")).unwrap();
    let text =
        "inherits = 'dark'\naccent = 'amber'\ncurves = ['amber', 'cyan', '#ff87ff']\n[palette]\namber = '#ffb000'\n";
    std::fs::write(home.path().join("themes/mine.toml"), text).unwrap();
    let themes = Themes::load(home.path());
    let palette = Palette::new(themes.get("mine"), [0; 3]);
    assert!(themes.faults.is_empty());
    assert_eq!(
        [palette.background, palette.rgb(ColourRole::Accent), palette.rgb(ColourRole::Curve(2))],
        [[0x16, 0x1a, 0x22], [255, 176, 0], [255, 135, 255]]
    );
}
