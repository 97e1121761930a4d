use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::sync::OnceLock;
use std::time::{Duration, Instant};
use treelab_engine::control::{Control, Limits};

pub const PATIENCE: Duration = Duration::from_secs(1);
const MARKS: f64 = 1000.0;

/// Runs the work, with a bar on standard error if that is a terminal and the work takes over a second.
pub fn with_bar<T>(limits: Limits, work: impl FnOnce(&Control) -> T) -> T {
    let start = Instant::now();
    let bar = OnceLock::new();
    let report = |done: f64| {
        if start.elapsed() > PATIENCE {
            let style = || ProgressStyle::with_template("{wide_bar} {percent:>3}%").expect("the template is valid");
            bar.get_or_init(|| ProgressBar::new(MARKS as u64).with_style(style())).set_position((done * MARKS) as u64);
        }
    };
    let result = work(&Control { limits, cancel: None, progress: std::io::stderr().is_terminal().then_some(&report) });
    bar.get().into_iter().for_each(ProgressBar::finish_and_clear);
    result
}
