//! A class of 100 on loopback, five of them stalled and five running the heaviest job allowed. Linux only.
//! All answer a question, and the followers change their answers at every edit.
//! With the argument `pixels`, every follower has pictures in pixels, by three protocols in fifteen sizes of window.

#[path = "../tests/suite/classroom/student.rs"]
pub mod student;

use portable_pty::{CommandBuilder, PtySize, native_pty_system};
use std::io::Write;
use std::net::TcpListener;
use std::sync::mpsc;
use std::time::{Duration, Instant};
use student::{PATIENCE, Student};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::sleep;

const CODE: &str = "benchmark";
const FOLLOWERS: usize = 90;
const EDITS: usize = 20;
const GAP: Duration = Duration::from_millis(500);
const QUESTION: &str = "What is the price?";
const IDLE: Duration = Duration::from_secs(5);

/// Each is at a guest's limit of steps, counts, schemes or work, and outlasts the run.
const HEAVY: [&str; 5] = [
    ":set payoff put\r:set exercise bermudan:5000\r:set steps 19000:19999\r5a",
    ":set exercise american\r:set barrier up-in:105,up-in:110,up-in:115,down-in:95,down-in:90,down-in:85\r:set steps 19000:19999\r",
    ":set quantity vega\r:set exercise american\r:set dividend 6m:2\r:set extrapolate on\r:set steps 19000:19999\r",
    "]:set exercise american\r:set steps 1:1000\r:set cursor 330\r4",
    "]:set payoff max-put\r:set spot 12,13,14\r:set model orthogonal,cholesky\r:set steps 5000:5999\r",
];

fn strike(edit: usize) -> String {
    format!("{}.125", 85 + edit)
}

fn peak_mebibytes(pid: u32) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    let line = status.lines().find(|line| line.starts_with("VmHWM")).unwrap();
    line.split_whitespace().nth(1).unwrap().parse::<f64>().unwrap() / 1024.0
}

/// User and system time, which /proc counts in hundredths of a second.
fn cpu_seconds(pid: u32) -> f64 {
    let stat = std::fs::read_to_string(format!("/proc/{pid}/stat")).unwrap();
    stat.split_whitespace().skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
}

/// Reports the moment at which each edit is on this student's screen.
async fn follow(mut student: Student, seen: mpsc::Sender<Instant>) {
    student.see(QUESTION).await;
    for edit in 0..EDITS {
        student.see(&strike(edit)).await;
        seen.send(Instant::now()).unwrap();
        student.received.clear();
        // A new answer, timed to arrive with the next edit.
        sleep(GAP.mul_f64(0.9)).await;
        student.channel.data(format!("y{edit}\r").as_bytes()).await.unwrap();
    }
    student.see(&format!("You answered {}", EDITS - 1)).await;
    while student.read().await.is_some() {}
}

/// Checks that all of the student's commands were taken, and that their job is still running at the end.
async fn stay_busy(mut student: Student, mut finished: watch::Receiver<()>) {
    tokio::select! {
        _ = finished.changed() => {}
        () = student.see("left the class") => {}
    }
    let text = student.text();
    assert!(text.contains("computing") && !text.contains("Command"), "{text}");
}

#[tokio::main]
async fn main() {
    let home = tempfile::tempdir().unwrap();
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let pty = native_pty_system().openpty(PtySize { rows: 36, cols: 120, ..PtySize::default() }).unwrap();
    let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_treelab"));
    command.args(["serve", "--listen", &format!("127.0.0.1:{port}")]);
    command.env("TREELAB_HOME", home.path());
    command.env("TREELAB_JOIN_CODE", CODE);
    let mut teacher = pty.slave.spawn_command(command).unwrap();
    let pid = teacher.process_id().unwrap();
    let (mut screen, mut keys) = (pty.master.try_clone_reader().unwrap(), pty.master.take_writer().unwrap());
    screen.read_exact(&mut [0]).unwrap();
    std::thread::spawn(move || std::io::copy(&mut screen, &mut std::io::sink()));

    let (seen, sightings) = mpsc::channel();
    for number in 0..FOLLOWERS {
        let mut student = Student::join(port, &format!("follower{number}"), CODE).await;
        if std::env::args().any(|argument| argument == "pixels") {
            let (protocol, width) = (["sixel", "kitty", "iterm2"][number % 3], 8 + number as u32 % 5);
            student.channel.window_change(120, 36, 120 * width, 36 * (2 * width + 1)).await.unwrap();
            student.press(&format!(":graphics {protocol}\r"), "if pictures are blank").await;
        }
        tokio::spawn(follow(student, seen.clone()));
    }
    let (mut stalled, mut heavy) = (Vec::new(), Vec::new());
    for number in 0..5 {
        stalled.push(Student::join(port, &format!("stalled{number}"), CODE).await);
        heavy.push(Student::join(port, &format!("heavy{number}"), CODE).await);
    }

    sleep(Duration::from_secs(1)).await;
    let before = cpu_seconds(pid);
    sleep(IDLE).await;
    let idle = (cpu_seconds(pid) - before) / IDLE.as_secs_f64();

    keys.write_all(format!(":set answer price\r:set question {QUESTION}\r").as_bytes()).unwrap();
    for student in &mut stalled {
        student.see(QUESTION).await;
        student.press("y1\r", "You answered 1").await;
    }
    let (finished, mut busy) = (watch::Sender::new(()), JoinSet::new());
    for (job, mut student) in HEAVY.into_iter().zip(heavy) {
        student.see(QUESTION).await;
        student.press("y1\r", "You answered 1").await;
        student.press(job, "computing").await;
        busy.spawn(stay_busy(student, finished.subscribe()));
    }
    let mut reached: Vec<Duration> = Vec::new();
    for edit in 0..EDITS {
        sleep(GAP).await;
        let start = Instant::now();
        keys.write_all(format!(":set strike {}\r", strike(edit)).as_bytes()).unwrap();
        let mut delays: Vec<_> = (0..FOLLOWERS).map(|_| sightings.recv_timeout(PATIENCE).unwrap() - start).collect();
        delays.sort();
        reached.push(delays[(FOLLOWERS * 95).div_ceil(100) - 1]);
    }
    let mut explorer = Student::join(port, "explorer", CODE).await;
    let mut turns: Vec<Duration> = Vec::new();
    for edit in 0..EDITS {
        let start = Instant::now();
        explorer.press(&format!(":set spot 1{}\r", strike(edit)), &format!("1{}", strike(edit))).await;
        while ["computing", "Command"].iter().any(|text| explorer.text().contains(text)) {
            explorer.read().await;
        }
        turns.push(start.elapsed());
    }
    drop(finished);
    busy.join_all().await;
    turns.sort();
    reached.sort();
    println!("an edit reaches 95% of followers: median {:.0?}, worst {:.0?}", reached[EDITS / 2], reached[EDITS - 1]);
    println!("another explorer's chart is complete: median {:.0?}, worst {:.0?}", turns[EDITS / 2], turns[EDITS - 1]);
    println!("peak memory: {:.0} MiB", peak_mebibytes(pid));
    println!("idle: {:.1}% of a core", 100.0 * idle);
    teacher.kill().unwrap();
    teacher.wait().unwrap();
}
