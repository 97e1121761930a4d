//! The palette that `/` opens.

use super::{lab, press, screen};
use treelab_session::{Chart, Session, Tab};

#[test]
fn a_few_letters_find_each_kind_of_thing() {
    let after = |keys: &str| {
        let mut app = lab(Session::starter());
        press(&mut app, keys);
        app
    };
    assert_eq!(after("2/cost ch\r").view().chart, Chart::Cost);
    assert_eq!(after("/league\r").view().tab, Tab::Compare);
    assert_eq!(after("/trigeo\r").experiment().models[3].to_string(), "trigeorgis");
    assert_eq!(after("/lesson oil\r").name, "oil-field");
    assert_eq!(after("/set year-d\r↓\r").experiment().terms.year_days, 360);
    assert!(after("3/pin ghost curves compare\r").retained.pinned.is_some());
    assert!(screen(&after("/undo"), 80, 24).contains("key u U"));
    assert!(screen(&after("/kurt"), 80, 24).contains("tails being too thin"));
    assert!(after("/term kurtosis\r").message.unwrap().text.starts_with("kurtosis: in the budget"));
    assert!(screen(&after("/zzzz\r"), 80, 24).contains("Nothing matches"));
}
