//! Asking, answering and revealing questions, alone and in a class.

use super::{compute_answers, lab, press, screen};
use crate::app::{App, Appearance, Broadcast, ClassInfo};
use treelab_engine::refusal::Refusal;
use treelab_report::CorrectAnswer;
use treelab_report::poll::{Ballot, Poll};
use treelab_session::{Experiment, Response, Session, file};

/// One step from 100 to 120 or 90 with no interest: the call is worth 20/3, with p = 1/3 and 2/3 of a share.
const ONE_STEP: &str =
    "spot = 100\nstrike = 100\nrate = 0\nmaturity = 1\nmodel = 'custom:1.2:0.9'\nsteps = '1:9'\ncursor = 1\n";
/// Its limit is 13.946121, and 100 steps give 13.954663.
const CALL: &str = "spot = 100\nstrike = 95\nrate = 0.06\nvol = 0.2\nmaturity = 1\nmodel = 'crr,leisen-reimer'\nsteps = '90:110'\ncursor = 100\n";

fn session(terms: &str, more: &str) -> Result<Session, Refusal> {
    file::parse(&format!("version = 1\n[[experiment]]\nquestion = 'Well?'\n{terms}{more}\n"))
}

fn shown(app: &mut App, keys: &str) -> String {
    press(app, keys);
    compute_answers(app);
    screen(app, 120, 36)
}

#[test]
fn computed_answers_are_those_worked_by_hand() {
    for (terms, more, answer) in [
        (ONE_STEP, "answer = 'price'", "6.66667"),
        (ONE_STEP, "answer = 'node'\nnode = '1:1'", "20"),
        (ONE_STEP, "answer = 'shares'", "0.666667"),
        (ONE_STEP, "answer = 'probability'", "0.333333"),
        (ONE_STEP, "answer = 'decision'", "a) hold"),
        (CALL, "answer = 'limit'", "13.9461"),
        (CALL, "answer = 'error'", "0.00854"),
        (CALL, "answer = 'error-sign'", "b) too high"),
        (CALL, "answer = 'best'", "b) leisen-reimer"),
        (CALL, "answer = 'order'\nselected = 2\nchoices = ['0.5', '1', '2']", "c) 2"),
        (CALL, "answer = 'B'\nchoices = ['up, surely', 'down']", "b) down"),
    ] {
        let session = session(terms, more).unwrap();
        assert_eq!(file::parse(&file::write(&session)).as_ref(), Ok(&session));
        let text = shown(&mut lab(session), "r");
        assert!(text.contains(&format!("The answer is {answer}")), "{more}\n{text}");
    }
    assert!(shown(&mut lab(session(ONE_STEP, "answer = 'limit'").unwrap()), "r").contains("no known limit"));
}

#[test]
fn an_answer_that_cannot_go_with_its_choices_is_refused() {
    for (more, why) in [
        ("answer = 'c'\nchoices = ['x', 'y']", "not among the 2 choices"),
        ("answer = 2\nchoices = ['x', 'y']", "the right one's letter"),
        ("answer = 'error-sign'\nchoices = ['x', 'y']", "choices of its own"),
        ("choices = ['|x|', 'y']", "has a bar"),
        ("choices = ['x']", "2 to 8 choices"),
        ("answer-within = -1", "is negative"),
    ] {
        assert!(session(CALL, more).unwrap_err().to_string().contains(why), "{more}");
    }
}

#[test]
fn alone_a_question_hides_its_answer_in_every_view_until_it_is_answered() {
    let mut app = lab(session(ONE_STEP, "answer = 'price'\nexplanation = 'A third of twenty.'").unwrap());
    for keys in ["1", "c", "2", "bb", "z", "3", "4", "5", "\t", "H", ":share\r", "\x1b2"] {
        let text = shown(&mut app, keys);
        assert!(!text.contains("6.6") && !text.contains("A third"), "{text}");
    }
    assert!(shown(&mut app, "y1/0\r").contains("not a finite number"));
    assert!(shown(&mut app, "\x1b:set maximised none\ry20/3\r").contains("Right. The answer is 6.66667"));
    assert!(shown(&mut app, ":set strike 105\r").contains("As the page stands now, it is 5."));
    assert!(shown(&mut app, "ry6.67\r").contains("You said 6.67. The answer is 5."));
    assert!(shown(&mut app, "y").contains("replicate it with"));
}

#[test]
fn a_question_is_written_in_the_lab() {
    let mut app = lab(Session::starter());
    assert!(shown(&mut app, "Q\rUp?\r↓\ryes | no\r↓\rb\r\x1b").contains("a) yes    b) no"));
    assert!(shown(&mut app, "ya").contains("You said a) yes. The answer is b) no."));
}

#[test]
fn a_student_cannot_reach_the_answer_on_a_copy() {
    let mut pages = session(CALL, "answer = 'price'\nexplanation = 'Because.'").unwrap();
    pages.experiments.push(session(ONE_STEP, "answer = 'price'").unwrap().experiments.remove(0));
    pages.experiments[1].question.text = "Later?".into();
    let mut teacher = lab(pages);
    let (ssh_line, join_code, fingerprint, local_port, locked, guests, ballots, is_resumed) = Default::default();
    teacher.role.host().unwrap().class =
        Some(ClassInfo { ssh_line, join_code, fingerprint, local_port, locked, guests, ballots, is_resumed });
    let broadcast = |teacher: &mut App, keys: &str| -> Broadcast {
        shown(teacher, keys);
        teacher.broadcast()
    };
    let mut student = App::guest(broadcast(&mut teacher, ""), true, "k7qm".into(), Appearance::detect(|_| None));
    let tries = [
        "",
        "r",
        "2",
        "5",
        "1",
        ":set question none\r",
        "\x1b:set answer \t",
        "\x1bQ",
        "/answer",
        "\x1bw",
        "\x1bed\x1b",
        "u",
    ];
    for keys in tries {
        let text = shown(&mut student, keys);
        assert!(!text.contains("13.9") && !text.contains("Because") && !text.contains("6.6"), "{keys}\n{text}");
    }
    student.follow(broadcast(&mut teacher, "rr"));
    assert!(shown(&mut student, "").contains("The answer is 13.9547"));
    let later = shown(&mut student, "]r2");
    assert!(later.contains("when the teacher asks it") && !later.contains("6.6"), "{later}");
}

#[test]
fn numbers_spread_around_the_truth_with_the_common_mistake_apart() {
    let mut poll = Poll::new(1, &Experiment::default());
    poll.correct_answer = CorrectAnswer::Known(Response::Number(20.0 / 3.0));
    poll.responses = [6.67, 6.7, 10.0, 10.0, 10.0, 5.0, 3.0, 20.0].map(Response::Number).into();
    let groups: Vec<_> = poll.spread().into_iter().map(|group| (group.label, group.count)).collect();
    assert_eq!(
        groups,
        [("3 to 5", 2), ("6.667 ± 1%", 2), ("10", 3), ("20", 1)].map(|(label, count)| (label.to_owned(), count))
    );

    let ballot = Ballot { poll: 1, student: 4, name: "=1+1".into(), response: Response::Number(6.7) };
    let csv = treelab_report::poll::answers_table([&poll].into_iter(), &[ballot]).csv();
    assert!(csv.ends_with("1,,,4,'=1+1,6.7,6.666666666666667,true\n"), "{csv}");
}

#[test]
fn a_revealed_question_stays_so_when_pages_move_or_its_explanation_is_mended() {
    let mut app = lab(Session::starter());
    press(&mut app, ":set answer price\r:set question What is it worth?\ry14\r");
    compute_answers(&mut app);
    let revealed = app.asked().unwrap().poll.verdict();
    assert!(revealed.starts_with("The answer is 13.9"), "{revealed}");
    // The page goes down one place, and a new one comes before it.
    press(&mut app, "eJkaj\x1b");
    assert_eq!(app.session().current, 2);
    press(&mut app, ":set spot 120\r:set explanation Roll it back.\r");
    compute_answers(&mut app);
    assert!(!app.is_concealed());
    assert_eq!(app.asked().unwrap().poll.verdict(), revealed);
}
