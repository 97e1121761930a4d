//! What a newcomer is asked before the lab opens: a name if they gave none, and a return code if theirs is shared.

use super::register::{Identity, LONGEST_NAME};
use super::room::{Claim, Room};
use std::time::Duration;
use tokio::sync::mpsc;
use tokio::time::timeout;
use treelab_session::clean;
use treelab_tui::app::Key;
use treelab_tui::ui::{Gesture, Keyboard};

/// For the whole conversation.
const PATIENCE: Duration = Duration::from_secs(120);
const TRIES: usize = 3;

pub struct Reception<'a> {
    pub room: &'a Room,
    pub typed: &'a mut mpsc::Receiver<u8>,
    pub screen: &'a mpsc::Sender<Vec<u8>>,
}

impl Reception<'_> {
    /// `None` if they leave, or take too long.
    pub async fn receive(mut self, identity: Identity) -> Option<(Identity, Claim)> {
        timeout(PATIENCE, self.interview(identity)).await.ok().flatten()
    }

    async fn interview(&mut self, mut identity: Identity) -> Option<(Identity, Claim)> {
        while identity.is_placeholder() {
            let name = self.ask("Your name, for the teacher's roster: ").await?;
            if !name.is_empty() {
                identity = Identity::new(&name, identity.address);
            }
        }
        let claim = self.room.recognise(&identity).await;
        if claim != Claim::Unclear {
            return Some((identity, claim));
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
                Some(id) => return Some((identity, Claim::Student(id))),
                None if code.is_empty() => break,
                None => self.say("Nobody of that name has this code.\r\n").await?,
            }
        }
        Some((identity, Claim::New))
    }

    async fn say(&self, text: &str) -> Option<()> {
        self.screen.send(text.into()).await.ok()
    }

    async fn ask(&mut self, prompt: &str) -> Option<String> {
        let (mut keyboard, mut text) = (Keyboard::default(), String::new());
        self.say(prompt).await?;
        loop {
            // A byte at a time, so that what is typed ahead is left for the lab.
            for gesture in keyboard.feed(&[self.typed.recv().await?]) {
                match gesture {
                    Gesture::Key(Key::Enter) => return self.say("\r\n").await.map(|()| text.trim().into()),
                    Gesture::Key(Key::Ctrl('c' | 'd')) => return self.say("\r\n").await.and(None),
                    Gesture::Key(Key::Backspace | Key::Ctrl('h')) => drop(text.pop()),
                    Gesture::Key(Key::Char(c)) if text.chars().count() < LONGEST_NAME => text += &clean(&c.to_string()),
                    _ => continue,
                }
                self.say(&format!("\r\x1b[K{prompt}{text}")).await?;
            }
        }
    }
}
