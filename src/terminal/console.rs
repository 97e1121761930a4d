//! Input where there are no signals and standard input has no escape sequences. Nothing is asked of such a terminal.

use super::events::Event;
use crossterm::event::{self, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEventKind};
use std::sync::mpsc::Sender;
use treelab_tui::app::Key;
use treelab_tui::ui::RawInput;

fn keys(event: KeyEvent) -> Vec<Key> {
    let held = |modifier| event.modifiers.contains(modifier);
    let key = match event.code {
        KeyCode::Char('j') if held(KeyModifiers::CONTROL) => Key::Enter,
        KeyCode::Char(c) if held(KeyModifiers::CONTROL) && !held(KeyModifiers::ALT) => Key::Ctrl(c),
        KeyCode::Char(c) => Key::Char(c),
        KeyCode::Left if held(KeyModifiers::SHIFT) => Key::ShiftLeft,
        KeyCode::Right if held(KeyModifiers::SHIFT) => Key::ShiftRight,
        KeyCode::Enter => Key::Enter,
        KeyCode::Esc => Key::Esc,
        KeyCode::Tab => Key::Tab,
        KeyCode::BackTab => Key::BackTab,
        KeyCode::Backspace => Key::Backspace,
        KeyCode::Delete => Key::Delete,
        KeyCode::Up => Key::Up,
        KeyCode::Down => Key::Down,
        KeyCode::Left => Key::Left,
        KeyCode::Right => Key::Right,
        KeyCode::Home => Key::Home,
        KeyCode::End => Key::End,
        KeyCode::PageUp => Key::PageUp,
        KeyCode::PageDown => Key::PageDown,
        _ => return Vec::new(),
    };
    // Over a slow link Esc and the next key arrive together, and read as Alt.
    if held(KeyModifiers::ALT) && !held(KeyModifiers::CONTROL) { vec![Key::Esc, key] } else { vec![key] }
}

fn translate(event: event::Event) -> Vec<Event> {
    match event {
        event::Event::Key(key) if key.kind != KeyEventKind::Release => {
            keys(key).into_iter().map(|key| Event::RawInput(RawInput::Key(key))).collect()
        }
        event::Event::Paste(text) => vec![Event::RawInput(RawInput::Paste(text))],
        event::Event::Resize(..) => vec![Event::Resize],
        event::Event::Mouse(mouse) => {
            let at = (mouse.column, mouse.row).into();
            vec![Event::RawInput(match mouse.kind {
                MouseEventKind::Down(MouseButton::Left) => RawInput::Click(at),
                MouseEventKind::ScrollUp => RawInput::Wheel(at, 1),
                MouseEventKind::ScrollDown => RawInput::Wheel(at, -1),
                _ => return Vec::new(),
            })]
        }
        _ => Vec::new(),
    }
}

pub fn read_input(sender: Sender<Event>) {
    std::thread::spawn(move || {
        while let Ok(event) = event::read() {
            if translate(event).into_iter().any(|event| sender.send(event).is_err()) {
                return;
            }
        }
        let _ = sender.send(Event::Terminate);
    });
}

/// Windows gives a process a few seconds after its console is closed, if a handler is waiting; tokio's does wait.
pub fn watch_signals(sender: Sender<Event>) -> std::io::Result<()> {
    use tokio::signal::windows::{ctrl_break, ctrl_close, ctrl_logoff, ctrl_shutdown};
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let (mut broken, mut closed, mut logged_off, mut shut_down) = {
        let _inside = runtime.enter();
        (ctrl_break()?, ctrl_close()?, ctrl_logoff()?, ctrl_shutdown()?)
    };
    std::thread::spawn(move || {
        runtime.block_on(async {
            tokio::select! {
                _ = broken.recv() => {}
                _ = closed.recv() => {}
                _ = logged_off.recv() => {}
                _ = shut_down.recv() => {}
            }
            let _ = sender.send(Event::Terminate);
            // The handler waits only while its signal is listened for.
            std::future::pending::<()>().await;
        });
    });
    Ok(())
}

/// Makes the console obey escape sequences, which a plain one prints, and report the mouse, which no sequence can ask
/// of it.
pub fn prepare() -> std::io::Result<()> {
    if !crossterm::ansi_support::supports_ansi() {
        return Err(std::io::Error::other(
            "this console cannot show the lab; use Windows Terminal, or Windows 10 or later",
        ));
    }
    crossterm::execute!(std::io::stdout(), event::EnableMouseCapture)
}

pub fn release() {
    let _ = crossterm::execute!(std::io::stdout(), event::DisableMouseCapture);
}
