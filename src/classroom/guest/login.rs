//! The dialogue before a newcomer's lab opens: a name if they gave none, and a return code if theirs is shared.

use crate::classroom::class::room::{Identification, Room};
use crate::classroom::class::roster::{Identity, LONGEST_NAME};
use std::time::Duration;
use tokio::sync::mpsc;
use tokio::time::timeout;
use treelab_session::clean;
use treelab_tui::app::Key;
use treelab_tui::ui::{Keyboard, RawInput};

/// The whole login dialogue must end within this time.
const LOGIN_TIMEOUT: Duration = Duration::from_secs(120);
const TRIES: usize = 3;

pub struct Login<'a> {
    pub room: &'a Room,
    pub typed: &'a mut mpsc::Receiver<u8>,
    pub screen: &'a mpsc::Sender<Vec<u8>>,
}

impl Login<'_> {
    /// `None` if they leave, or take too long.
    pub async fn identify(mut self, identity: Identity) -> Option<(Identity, Identification)> {
        timeout(LOGIN_TIMEOUT, self.ask_identity(identity)).await.ok().flatten()
    }

    async fn ask_identity(&mut self, mut identity: Identity) -> Option<(Identity, Identification)> {
        while identity.is_placeholder() {
            let name = self.ask("Your name, for the teacher's roster: ").await?;
            if !name.is_empty() {
                identity = Identity::new(&name, identity.address);
            }
        }
        let identification = self.room.recognise(&identity).await;
        if identification != Identification::Unclear {
            return Some((identity, identification));
        }
        self.say(&format!(
            "Someone called {} has joined from this address before. If that was you, type the\r\n\
             return code from the top left of your screen, after #. If not, press Enter.\r\n",
            identity.name
        ))
        .await?;
        for _ in 0..TRIES {
            let code = self.ask("Return code: ").await?;
            match self.room.holder_of(&identity, &code) {
                Some(id) => return Some((identity, Identification::Student(id))),
                None if code.is_empty() => break,
                None => self.say("Nobody of that name has this code.\r\n").await?,
            }
        }
        Some((identity, Identification::New))
    }

    async fn say(&self, text: &str) -> Option<()> {
        self.screen.send(text.into()).await.ok()
    }

    async fn ask(&mut self, prompt: &str) -> Option<String> {
        let mut keyboard = Keyboard::default();
        let mut text = String::new();
        self.say(prompt).await?;
        loop {
            // A byte at a time, so that what is typed ahead is left for the lab.
            for raw_input in keyboard.feed(&[self.typed.recv().await?]) {
                match raw_input {
                    RawInput::Key(Key::Enter) => return self.say("\r\n").await.map(|()| text.trim().into()),
                    RawInput::Key(Key::Ctrl('c' | 'd')) => return self.say("\r\n").await.and(None),
                    RawInput::Key(Key::Backspace | Key::Ctrl('h')) => drop(text.pop()),
                    RawInput::Key(Key::Char(c)) if text.chars().count() < LONGEST_NAME => {
                        text += &clean(&c.to_string())
                    }
                    _ => continue,
                }
                self.say(&format!("\r\x1b[K{prompt}{text}")).await?;
            }
        }
    }
}
