use super::{lab, press};
use std::sync::mpsc;
use std::time::Duration;
use treelab_engine::control::Limits;
use treelab_engine::valuation::Quantity;
use treelab_session::Session;
use treelab_worker::Priority;
use treelab_worker::Worker;

#[test]
fn an_edit_cancels_heavy_work_and_finished_sweeps_are_kept() {
    let (sender, news) = mpsc::channel();
    let client = Worker::start(1, Limits::DEFAULT, Priority::Owner).client(move || sender.send(()).unwrap_or(()));
    let finish = |queries| {
        client.set_queries(queries);
        while client.answers().progress.is_some() {
            news.recv_timeout(Duration::from_secs(120)).unwrap();
        }
        client.answers()
    };
    // Hours of work for the only thread: nothing else would finish unless this were dropped.
    let mut heavy = lab(Session::starter());
    press(&mut heavy, ":set exercise bermudan:9\r:set steps 1990001:1999999\r");
    client.set_queries(heavy.queries());

    let mut app = lab(Session::starter());
    let before = finish(app.queries());
    press(&mut app, "..3mwalsh\r\x1b");
    let after = finish(app.queries());
    let sweeps = [&before, &after].map(|answers| {
        answers
            .sweep(
                &treelab_report::CurveSpec::along_steps(
                    app.experiment(),
                    app.problem(),
                    app.experiment().selected(),
                    Quantity::Price,
                )
                .values(),
            )
            .unwrap()
    });
    assert!(app.experiment().models.len() == 4 && sweeps[0].is_complete() && std::ptr::eq(sweeps[0], sweeps[1]));
}

#[test]
fn clients_take_turns_on_one_thread() {
    let worker = Worker::start(1, Limits::DEFAULT, Priority::Guests);
    let (sender, news) = mpsc::channel();
    let greedy = worker.client(|| {});
    let modest = worker.client(move || sender.send(()).unwrap_or(()));
    let mut heavy = lab(Session::starter());
    press(&mut heavy, ":set exercise bermudan:9\r:set steps 10001:19999\r");
    greedy.set_queries(heavy.queries());
    modest.set_queries(lab(Session::starter()).queries());
    while modest.answers().progress.is_some() {
        news.recv_timeout(Duration::from_secs(120)).unwrap();
    }
    assert!(greedy.answers().progress.is_some_and(|done| done < 0.5));
}
