//! A drawn join code on disk, so that a class that is cut off can go on with it.

use crate::classroom::AuthPolicy;
use std::fs;
use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// A stored code is valid for this long after it was last renewed.
const KEPT_FOR: Duration = Duration::from_secs(4 * 3600);
pub const RENEWED_EVERY: Duration = Duration::from_secs(600);

#[derive(Clone)]
pub struct StoredCode(PathBuf);

impl StoredCode {
    pub fn at(state_dir: &Path, address: SocketAddr) -> Self {
        // Windows allows no colon in a name.
        Self(state_dir.join(format!("join-code-{}", address.to_string().replace([':', '[', ']', '%'], "_"))))
    }

    pub fn read(&self, now: SystemTime) -> Option<String> {
        let age = now.duration_since(fs::metadata(&self.0).ok()?.modified().ok()?).unwrap_or_default();
        fs::read_to_string(&self.0).ok().filter(|_| age < KEPT_FOR)
    }

    /// Stores the code if it is a random one. A class that cannot store its code goes on all the same.
    pub fn keep(&self, auth: &AuthPolicy) {
        match auth {
            AuthPolicy::RandomCode(code) => self.write(code).unwrap_or_else(|_| self.forget()),
            _ => self.forget(),
        }
    }

    fn write(&self, code: &str) -> io::Result<()> {
        // A temporary file has mode 0600 from its first moment.
        let mut file = tempfile::NamedTempFile::new_in(self.0.parent().unwrap_or(Path::new(".")))?;
        file.write_all(code.as_bytes())?;
        file.persist(&self.0).map(drop).map_err(|failure| failure.error)
    }

    /// A failure only means that a long class that is cut off draws a new code.
    pub fn renew(&self) {
        let _ = fs::File::options().write(true).open(&self.0).and_then(|file| file.set_modified(SystemTime::now()));
    }

    /// There may be none to remove.
    pub fn forget(&self) {
        let _ = fs::remove_file(&self.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_is_kept_a_few_hours_for_one_address() {
        let home = tempfile::tempdir().unwrap();
        let now = SystemTime::now();
        let at = |address: &str| StoredCode::at(home.path(), address.parse().unwrap());
        at("[::1]:2222").write("abcd-efgh").unwrap();
        assert_eq!(at("[::1]:2222").read(now + KEPT_FOR / 2).as_deref(), Some("abcd-efgh"));
        assert_eq!([at("[::1]:2222").read(now + 2 * KEPT_FOR), at("[::1]:2223").read(now)], [None, None]);
    }
}
