//! The threads that turn input, signals and a vanished terminal into events. None of them is ever joined, since
//! each may wait for ever.

use std::io;
use std::sync::mpsc::Sender;
use treelab_engine::refusal::Refusal;

pub enum Event {
    #[cfg(unix)]
    Typed(Vec<u8>),
    #[cfg(not(unix))]
    RawInput(treelab_tui::ui::RawInput),
    Resize,
    /// The engine or the class has something new.
    Updated,
    /// A picture in pixels is ready.
    ImageReady,
    /// How far an export has come.
    Exporting(String),
    Exported(Result<String, Refusal>),
    Suspend,
    Terminate,
}

#[cfg(unix)]
pub fn read_input(sender: Sender<Event>) {
    use std::io::Read;
    std::thread::spawn(move || {
        let mut bytes = [0; 4096];
        loop {
            let event = match io::stdin().read(&mut bytes) {
                Ok(count @ 1..) => Event::Typed(bytes[..count].into()),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                _ => return drop(sender.send(Event::Terminate)),
            };
            if sender.send(event).is_err() {
                return;
            }
        }
    });
}

#[cfg(not(unix))]
pub use super::console::read_input;

#[cfg(unix)]
pub fn watch_signals(sender: Sender<Event>) -> io::Result<()> {
    use rustix::event::{PollFd, PollFlags, poll};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGTSTP, SIGWINCH};

    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGTERM, SIGTSTP, SIGWINCH])?;
    let on_signal = sender.clone();
    std::thread::spawn(move || {
        let event = |signal| match signal {
            SIGTSTP => Event::Suspend,
            SIGWINCH => Event::Resize,
            _ => Event::Terminate,
        };
        signals.forever().try_for_each(|signal| on_signal.send(event(signal))).is_ok()
    });
    // A terminal can vanish without a signal. Polling for no event returns only on a hang-up.
    std::thread::spawn(move || {
        let stdin = io::stdin();
        let mut watched = [PollFd::new(&stdin, PollFlags::empty())];
        while poll(&mut watched, None) == Err(rustix::io::Errno::INTR) {}
        watched[0].revents().contains(PollFlags::HUP) && sender.send(Event::Terminate).is_ok()
    });
    Ok(())
}

#[cfg(not(unix))]
pub use super::console::watch_signals;
