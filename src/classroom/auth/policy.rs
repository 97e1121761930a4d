//! Who gets in: those who know the join code, or those who hold a listed key.

use russh::keys::PublicKey;
use russh::keys::ssh_key::authorized_keys::Entry;
use russh::{MethodKind, MethodSet};
use std::path::Path;
use subtle::ConstantTimeEq;
use treelab_engine::refusal::Refusal;
use treelab_session::read_text;

/// The alphabet leaves out 0, 1, i, l and o, which look alike on a projector.
const ALPHABET: &[u8] = b"23456789abcdefghjkmnpqrstuvwxyz";
const LONGEST_CODE: usize = 64;

#[derive(Clone)]
pub enum AuthPolicy {
    /// This code is read off a projector and typed blind, so its letter case, hyphen and spaces do not count.
    RandomCode(String),
    FixedCode(String),
    Keys(Vec<PublicKey>),
}

/// Up to twelve characters that are easy to read.
pub(in crate::classroom) fn random_text(length: usize) -> Result<String, Refusal> {
    let mut bits = getrandom::u64().map_err(|why| Refusal::because(format!("cannot draw a code: {why}")))?;
    let mut text = String::new();
    for _ in 0..length {
        text.push(ALPHABET[(bits % ALPHABET.len() as u64) as usize].into());
        bits /= ALPHABET.len() as u64;
    }
    Ok(text)
}

impl AuthPolicy {
    /// Eight characters in two groups, about 40 bits.
    pub fn random_code() -> Result<Self, Refusal> {
        Ok(Self::RandomCode(format!("{}-{}", random_text(4)?, random_text(4)?)))
    }

    /// Returns `None` unless the text has the form of a random code, since a damaged file must not admit an empty code.
    pub(in crate::classroom) fn from_stored(code: String) -> Option<Self> {
        let is_group = |group: &str| group.len() == 4 && group.bytes().all(|letter| ALPHABET.contains(&letter));
        code.split_once('-')
            .is_some_and(|(first, second)| is_group(first) && is_group(second))
            .then_some(Self::RandomCode(code))
    }

    pub fn fixed_code(code: String) -> Result<Self, Refusal> {
        if code.trim().is_empty() || code.len() > LONGEST_CODE || code.contains(char::is_control) {
            return Err(Refusal::new(
                format!("TREELAB_JOIN_CODE must be 1 to {LONGEST_CODE} bytes of printable text"),
                "unset it for a random code",
            ));
        }
        Ok(Self::FixedCode(code))
    }

    pub fn authorized_keys(path: &Path) -> Result<Self, Refusal> {
        let keys =
            parse_keys(&read_text(path)?).map_err(|why| why.at(format!("authorized-keys {}", path.display())))?;
        Ok(Self::Keys(keys))
    }

    pub(in crate::classroom) fn code(&self) -> Option<&str> {
        if let Self::RandomCode(code) | Self::FixedCode(code) = self { Some(code) } else { None }
    }

    pub(in crate::classroom) fn methods(&self) -> MethodSet {
        let method = if self.code().is_some() { MethodKind::Password } else { MethodKind::PublicKey };
        MethodSet::from(&[method][..])
    }

    /// The time taken depends on neither the code's content nor its length.
    pub(in crate::classroom) fn admits_code(&self, guess: &str) -> bool {
        let padded = |text: &str| -> [u8; LONGEST_CODE] {
            std::array::from_fn(|at| text.as_bytes().get(at).copied().unwrap_or(0))
        };
        let equal = |a: &str, b: &str| (padded(a).ct_eq(&padded(b)) & a.len().ct_eq(&b.len())).into();
        let bare = |text: &str| text.replace(['-', ' '], "").to_ascii_lowercase();
        match self {
            Self::RandomCode(code) => equal(&bare(code), &bare(guess)),
            Self::FixedCode(code) => equal(code, guess),
            Self::Keys(_) => false,
        }
    }

    pub(in crate::classroom) fn admits_key(&self, key: &PublicKey) -> bool {
        matches!(self, Self::Keys(keys) if keys.iter().any(|listed| listed.key_data() == key.key_data()))
    }
}

fn parse_keys(text: &str) -> Result<Vec<PublicKey>, Refusal> {
    let mut keys = Vec::new();
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let entry: Entry = line.parse().map_err(|why| {
            Refusal::new(format!("line {number} is not a public key ({why})"), "paste the one line of a .pub file")
        })?;
        // Ignoring a restriction such as from= would let in more than its author meant to.
        if !entry.config_opts().is_empty() {
            return Err(Refusal::new(
                format!("line {number} has options, which treelab does not enforce"),
                "remove them",
            ));
        }
        keys.push(entry.public_key().clone());
    }
    if keys.is_empty() {
        Err(Refusal::new("it lists no key, so nobody could join", "add one per line"))
    } else {
        Ok(keys)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use russh::keys::PrivateKey;
    use russh::keys::ssh_key::private::Ed25519Keypair;

    #[test]
    fn only_the_whole_code_is_admitted() {
        let auth = AuthPolicy::random_code().unwrap();
        let code = auth.code().unwrap();
        assert!(auth.admits_code(code) && auth.admits_code(&format!("{} ", code.replace('-', "").to_uppercase())));
        assert!(!AuthPolicy::fixed_code("open-sesame".into()).unwrap().admits_code("OpenSesame"));
        let other = AuthPolicy::random_code().unwrap();
        for guess in ["", &code[..8], &format!("{code}\0"), &code.repeat(20), other.code().unwrap()] {
            assert!(!auth.admits_code(guess), "{guess:?}");
        }
    }

    #[test]
    fn an_unusable_fixed_code_is_refused() {
        for code in ["", " ", "a\nb", &"x".repeat(65)] {
            assert!(AuthPolicy::fixed_code(code.into()).is_err(), "{code:?}");
        }
    }

    #[test]
    fn a_key_file_is_refused_at_the_line_that_is_wrong() {
        let key = PrivateKey::from(Ed25519Keypair::from_seed(&[1; 32])).public_key().to_openssh().unwrap();
        assert_eq!(parse_keys(&format!("# class\n\n{key} Ada Lovelace\r\n{key}\n")).unwrap().len(), 2);
        assert!(parse_keys(&format!("{key}\nnonsense")).unwrap_err().to_string().contains("line 2 is not"));
        assert!(parse_keys(&format!("no-pty {key} ada")).unwrap_err().to_string().contains("line 1 has options"));
        assert!(parse_keys("# nobody").unwrap_err().to_string().contains("no key"));
    }
}
