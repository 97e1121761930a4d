//! Cancellation, the cache and fairness. The tests hold the only thread at a barrier, so none depends on how long work takes.

use crate::{Answers, Client, Computation, Priority, Query, SweepAxis, SweepKind, Worker, computations};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Barrier, Mutex};
use std::time::Duration;
use treelab_engine::control::{Control, Limits};
use treelab_engine::valuation::{Quantity, price};
use treelab_engine::{Error, Exercise, Problem, Scheme};
use treelab_session::{Session, Steps};

/// Only a failing test waits this long.
const TIMEOUT: Duration = Duration::from_secs(120);

fn bermudan() -> Problem {
    let problem = Session::starter().experiment().problem().unwrap();
    problem.with(|terms| terms.exercise = Exercise::Bermudan(9)).unwrap()
}

fn one_thread() -> Worker {
    Worker::start(1, Limits::DEFAULT, Priority::Owner)
}

fn point(steps: usize) -> computations::Point {
    computations::Point { method: Scheme::named("crr").into(), quantity: Quantity::Price, steps }
}

struct WaitingClient {
    client: Client,
    wakes: Receiver<()>,
}

impl WaitingClient {
    fn of(worker: &Worker) -> Self {
        let (sender, wakes) = mpsc::channel();
        Self { client: worker.client(move || sender.send(()).unwrap_or(())), wakes }
    }

    fn wait(&self) -> Arc<Answers> {
        while self.client.answers().progress.is_some() {
            self.wakes.recv_timeout(TIMEOUT).unwrap();
        }
        self.client.answers()
    }

    fn finish(&self, query: &Query) -> Arc<Answers> {
        self.client.set_queries(vec![query.clone()]);
        self.wait()
    }
}

#[test]
fn running_work_is_cancelled_when_no_client_wants_it_and_starts_again_when_one_does() {
    static BARRIER: Barrier = Barrier::new(2);
    static OUTCOMES: Mutex<Vec<Result<f64, Error>>> = Mutex::new(Vec::new());

    /// Prices a tree. The first time, it lets the test act after the worker has started it.
    #[derive(Debug, PartialEq, Eq, Hash)]
    struct Paused;

    impl Computation for Paused {
        type Answer = f64;

        fn compute(&self, problem: &Problem, control: &Control) -> Result<f64, Error> {
            if OUTCOMES.lock().unwrap().is_empty() {
                BARRIER.wait();
                BARRIER.wait();
            }
            let outcome = price(problem, &point(2000).method, 2000, control);
            OUTCOMES.lock().unwrap().push(outcome.clone());
            outcome
        }
    }

    let problem = bermudan();
    let waiting = WaitingClient::of(&one_thread());
    waiting.client.set_queries(vec![Query::new(&problem, Paused)]);
    BARRIER.wait();
    waiting.client.set_queries(vec![Query::new(&problem, point(10))]);
    BARRIER.wait();
    waiting.wait();
    assert_eq!(*OUTCOMES.lock().unwrap(), [Err(Error::Cancelled)]);

    let expected = price(&problem, &point(2000).method, 2000, &Control::default()).unwrap();
    assert_eq!(waiting.finish(&Query::new(&problem, Paused)).get(&problem, Paused), Some(Ok(&expected)));
}

#[test]
fn a_finished_sweep_is_kept_while_something_else_is_wanted() {
    let problem = bermudan();
    let kind = SweepKind::Value(point(1).method, Quantity::Price);
    let axis = SweepAxis::Steps(Steps::Range { from: 10, by: 1, to: 40 });
    let sweep = Query::new(&problem, computations::Sweep { kind, axis });
    let waiting = WaitingClient::of(&one_thread());
    let before = waiting.finish(&sweep);
    assert!(!waiting.finish(&Query::new(&problem, point(10))).has(&sweep));
    let after = waiting.finish(&sweep);
    let [before, after] = [&before, &after].map(|answers| answers.sweep(&sweep).unwrap());
    assert!(before.is_complete() && std::ptr::eq(before, after));
}

#[test]
fn clients_that_have_had_no_time_go_before_one_that_has() {
    static BARRIER: Barrier = Barrier::new(2);
    static ORDER: Mutex<Vec<usize>> = Mutex::new(Vec::new());

    /// Records its number. Number 0 holds the thread until the test lets it go.
    #[derive(Debug, PartialEq, Eq, Hash)]
    struct Numbered(usize);

    impl Computation for Numbered {
        type Answer = ();

        fn compute(&self, _: &Problem, _: &Control) -> Result<(), Error> {
            if self.0 == 0 {
                BARRIER.wait();
                BARRIER.wait();
            }
            ORDER.lock().unwrap().push(self.0);
            Ok(())
        }
    }

    let problem = bermudan();
    let worker = one_thread();
    let greedy = WaitingClient::of(&worker);
    greedy.client.set_queries((0..10).map(|number| Query::new(&problem, Numbered(number))).collect());
    BARRIER.wait();
    let newcomer = |number| {
        let client = worker.client(|| {});
        client.set_queries(vec![Query::new(&problem, Numbered(number))]);
        client
    };
    let _newcomers: Vec<Client> = (100..130).map(newcomer).collect();
    BARRIER.wait();
    greedy.wait();
    let order = ORDER.lock().unwrap();
    assert!(order[1..=30].iter().all(|number| *number >= 100), "{order:?}");
}

#[test]
fn queries_are_equal_only_with_the_same_kind_inputs_and_problem() {
    let problem = bermudan();
    let scheme = Scheme::named("crr");
    let audit = |problem: &Problem, steps| Query::new(problem, computations::Audit { scheme, steps });
    assert_eq!(audit(&problem, 5), audit(&problem, 5));
    assert_ne!(audit(&problem, 5), audit(&problem, 6));
    assert_ne!(audit(&problem, 5), audit(&Session::starter().experiment().problem().unwrap(), 5));
    assert_ne!(audit(&problem, 5), Query::new(&problem, computations::Factors { scheme, steps: 5 }));
}
