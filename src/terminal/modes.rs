//! The terminal's modes: set on the way in, and restored on every way out.

use std::io::{self, Write};
use treelab_tui::ui::{ENTER, LEAVE};

pub struct Modes;

fn set() -> io::Result<()> {
    #[cfg(not(unix))]
    super::console::prepare()?;
    crossterm::terminal::enable_raw_mode()?;
    io::stdout().write_all(ENTER.as_bytes())?;
    io::stdout().flush()
}

/// A terminal that is gone cannot be restored, and needs no error.
fn restore() {
    let _ = io::stdout().write_all(LEAVE.as_bytes()).and_then(|()| io::stdout().flush());
    let _ = crossterm::terminal::disable_raw_mode();
    #[cfg(not(unix))]
    super::console::release();
}

impl Modes {
    pub fn enter() -> io::Result<Self> {
        let report = std::panic::take_hook();
        let main = std::thread::current().id();
        std::panic::set_hook(Box::new(move |panic| {
            // A failed job is shown in its pane, and a failed guest is dropped; neither ends the lab.
            if std::thread::current().id() == main {
                restore();
                report(panic);
            }
        }));
        let modes = Self;
        set().map(|()| modes)
    }

    /// Stops the process as Ctrl-Z does, and returns when it is continued.
    pub fn suspend(&self) -> io::Result<()> {
        restore();
        #[cfg(unix)]
        signal_hook::low_level::raise(signal_hook::consts::SIGSTOP)?;
        set()
    }
}

impl Drop for Modes {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            restore();
        }
    }
}
