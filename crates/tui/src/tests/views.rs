//! What every view must offer, and what the lab asks of the worker as the view changes.

use super::{compute_answers, lab, press, screen};
use treelab_engine::control::Control;
use treelab_engine::text::Word;
use treelab_report::views;
use treelab_session::parameters::Parameter;
use treelab_session::{Chart, Session, Tab};
use treelab_worker::{Query, computations};

#[test]
fn every_view_is_reached_by_its_key_its_name_and_the_palette() {
    for (tab, key) in Tab::ALL.iter().zip(1..) {
        for keys in [key.to_string(), format!(":set show {tab}\r"), format!("/{tab} view\r")] {
            let mut app = lab(Session::starter());
            press(&mut app, if key == 1 { "2" } else { "1" });
            press(&mut app, &keys);
            assert_eq!(app.view().tab, *tab, "{keys:?}");
            let header = screen(&app, 120, 36).lines().next().unwrap().to_owned();
            assert!(header.contains(&format!(" {key} {} ", views::definition(*tab).title)), "{header}");
        }
        assert!(Parameter::SHOW.help.contains(tab.word()));
    }
}

#[test]
fn every_view_and_chart_lists_all_that_it_draws() {
    let tabs = Tab::ALL.iter().map(|tab| format!(":set show {tab}\r"));
    for keys in tabs.chain(Chart::ALL.iter().map(|chart| format!(":set chart {chart}\r"))) {
        let mut app = lab(Session::starter());
        press(&mut app, &format!(":set model crr\r:set steps 10:20\r{keys}"));
        compute_answers(&mut app);
        let shown = screen(&app, 120, 36);
        assert!(!shown.contains("computing"), "{shown}");
    }
}

#[test]
fn every_view_exports_a_table_and_its_picture() {
    let folder = tempfile::tempdir().unwrap();
    for tab in Tab::ALL {
        let mut app = lab(Session::starter());
        press(&mut app, &format!(":set steps 2:9\r:set show {tab}\r"));
        let exported = |file: &str| {
            let path = folder.path().join(file);
            app.export().write(&path, &Control::default()).map(|()| std::fs::read_to_string(path).unwrap())
        };
        assert!(exported("a.csv").unwrap().lines().count() > 3, "{tab}");
        match views::definition(*tab).main.drawing() {
            Some(_) => assert!(exported("a.svg").unwrap().contains("<path"), "{tab}"),
            None => assert!(exported("a.svg").unwrap_err().to_string().contains("is a table, not a picture")),
        }
    }
}

#[test]
fn looking_elsewhere_keeps_the_sweeps_and_an_edit_drops_them() {
    let mut app = lab(Session::starter());
    let sweeps: Vec<Query> = app.queries().into_iter().filter(Query::is::<computations::Sweep>).collect();
    assert_eq!(sweeps.len(), 3);
    press(&mut app, "..3mwalsh\r\x1b");
    assert!(sweeps.iter().all(|sweep| app.queries().contains(sweep)));
    press(&mut app, ":set strike 96\r");
    assert!(sweeps.iter().all(|sweep| !app.queries().contains(sweep)));
}
