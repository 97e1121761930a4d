//! A class of 100 on loopback, five of them stalled and five running the heaviest job allowed. Linux only.

#[path = "../tests/suite/classroom/student.rs"]
pub mod student;

use portable_pty::{CommandBuilder, PtySize, native_pty_system};
use std::io::Write;
use std::net::TcpListener;
use std::sync::mpsc;
use std::time::{Duration, Instant};
use student::{PATIENCE, Student};
use tokio::time::sleep;

const CODE: &str = "benchmark";
const FOLLOWERS: usize = 90;
const EDITS: usize = 20;
const IDLE: Duration = Duration::from_secs(5);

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
    for edit in 0..EDITS {
        student.see(&strike(edit)).await;
        seen.send(Instant::now()).unwrap();
    }
    while student.read().await.is_some() {}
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
        tokio::spawn(follow(Student::join(port, &format!("follower{number}"), CODE).await, seen.clone()));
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

    for (number, mut student) in heavy.into_iter().enumerate() {
        // A strike each, so that they share no work.
        let job = format!(":set payoff put\r:set exercise american\r:set strike 10{number}\r:set steps 19500:19999\r");
        student.press(&job, "19999").await;
        tokio::spawn(async move { while student.read().await.is_some() {} });
    }
    let mut reached: Vec<Duration> = Vec::new();
    for edit in 0..EDITS {
        sleep(Duration::from_millis(500)).await;
        let start = Instant::now();
        keys.write_all(format!(":set strike {}\r", strike(edit)).as_bytes()).unwrap();
        let mut delays: Vec<_> = (0..FOLLOWERS).map(|_| sightings.recv_timeout(PATIENCE).unwrap() - start).collect();
        delays.sort();
        reached.push(delays[(FOLLOWERS * 95).div_ceil(100) - 1]);
    }
    reached.sort();
    println!("an edit reaches 95% of followers: median {:.0?}, worst {:.0?}", reached[EDITS / 2], reached[EDITS - 1]);
    println!("peak memory: {:.0} MiB", peak_mebibytes(pid));
    println!("idle: {:.1}% of a core", 100.0 * idle);
    teacher.kill().unwrap();
    teacher.wait().unwrap();
}
