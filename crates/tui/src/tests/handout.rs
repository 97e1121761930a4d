//! Handouts in HTML and LaTeX.

use crate::handout::Handout;
use treelab_engine::control::Control;
use treelab_session::{Session, lessons};

fn written(session: &Session, file: &str, with_answers: bool) -> String {
    let home = tempfile::tempdir().unwrap();
    let handout = Handout { session: session.clone(), name: "test".into(), with_answers };
    handout.write(&home.path().join(file), &Control::default()).unwrap();
    std::fs::read_to_string(home.path().join(file)).unwrap()
}

#[test]
fn a_handout_has_every_page_and_answers_only_on_request() {
    let (_, mut lesson) = lessons::open("one-step").unwrap();
    lesson.experiments[4].terms.rate = 0.21;
    let html = written(&lesson, "a.html", true);
    assert_eq!([html.matches("<section>").count(), html.matches("<svg").count()], [6, 5]);
    assert!(
        html.contains("cannot be priced: model custom:1.2:0.9 allows arbitrage")
            && html.contains("--spot 100 --strike 100")
    );
    assert!(!html.replace("http://www.w3.org/2000/svg", "").contains("http") && !html.contains("src="));

    lesson.experiments = vec![lesson.experiments.swap_remove(1)];
    for file in ["a.html", "a.tex"] {
        let [asked, answered] = [false, true].map(|with_answers| written(&lesson, file, with_answers));
        assert!(asked.contains("How many shares") && !asked.contains("0.6666") && !asked.contains("20/30"), "{asked}");
        assert!(answered.contains("The answer is 0.666667") && answered.contains("20/30"));
    }
}

#[test]
fn titles_and_notes_stay_text() {
    let (_, mut lesson) = lessons::open("one-step").unwrap();
    lesson.experiments.truncate(1);
    let text = r"</title><script>x</script> \input{secret} 5% ^^5c 漢";
    (lesson.title, lesson.experiments[0].title, lesson.experiments[0].note) = (text.into(), text.into(), text.into());
    let html = written(&lesson, "a.html", false);
    let tex = written(&lesson, "a.tex", false);
    assert!(!html.contains("<script") && html.matches("&lt;script&gt;").count() == 5);
    assert!(!tex.contains(r"\input") && !tex.contains("^^") && tex.matches("[U+6F22]").count() == 4);
}
