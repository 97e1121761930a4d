//! The server's Ed25519 identity, made once so that students' clients recognise it next week.

use russh::keys::PrivateKey;
use russh::keys::ssh_key::LineEnding;
use russh::keys::ssh_key::private::Ed25519Keypair;
use std::error::Error;
use std::fs;
use std::io::{ErrorKind, Write};
use std::path::Path;
use treelab_engine::refusal::Refusal;

const FILE: &str = "ssh_host_ed25519_key";

pub fn load_or_create(directory: &Path) -> Result<PrivateKey, Refusal> {
    let path = directory.join(FILE);
    let shown = path.display();
    if !path.exists() {
        create(directory, &path).map_err(|why| {
            Refusal::new(
                format!("cannot create the host key {shown}: {why}"),
                "set TREELAB_HOME to a folder you can write to",
            )
        })?;
    }
    #[cfg(unix)]
    if fs::metadata(&path).is_ok_and(|file| std::os::unix::fs::MetadataExt::mode(&file) & 0o077 != 0) {
        return Err(Refusal::new(format!("the host key {shown} is open to other users"), "run chmod 600 on it"));
    }
    load(&path).map_err(|why| {
        Refusal::new(format!("cannot use the host key {shown}: {why}"), "delete it to have a new one made")
    })
}

fn load(path: &Path) -> Result<PrivateKey, Box<dyn Error>> {
    let key = PrivateKey::from_openssh(fs::read(path)?)?;
    if key.is_encrypted() { Err("it has a passphrase".into()) } else { Ok(key) }
}

fn create(directory: &Path, path: &Path) -> Result<(), Box<dyn Error>> {
    let mut seed = [0; 32];
    getrandom::fill(&mut seed).map_err(|why| why.to_string())?;
    let key = PrivateKey::from(Ed25519Keypair::from_seed(&seed));
    fs::create_dir_all(directory)?;
    // A temporary file has mode 0600 from its first moment.
    let mut file = tempfile::NamedTempFile::new_in(directory)?;
    file.write_all(key.to_openssh(LineEnding::LF)?.as_bytes())?;
    file.as_file().sync_all()?;
    match file.persist_noclobber(path) {
        Err(failed) if failed.error.kind() != ErrorKind::AlreadyExists => Err(failed.error.into()),
        // If another server got there first, its key serves both.
        _ => Ok(()),
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use std::os::unix::fs::PermissionsExt;

    #[test]
    fn the_key_is_made_once_and_kept_private() {
        let home = tempfile::tempdir().unwrap();
        let key = load_or_create(home.path()).unwrap();
        assert_eq!(key.algorithm(), russh::keys::Algorithm::Ed25519);
        assert_eq!(key.public_key(), load_or_create(home.path()).unwrap().public_key());
        assert_eq!(fs::metadata(home.path().join(FILE)).unwrap().permissions().mode() & 0o777, 0o600);
    }

    #[test]
    fn a_damaged_or_exposed_key_is_refused_and_left_alone() {
        let home = tempfile::tempdir().unwrap();
        let path = home.path().join(FILE);
        fs::write(&path, "damaged").unwrap();
        for (mode, remedy) in [(0o644, "chmod 600"), (0o600, "delete it")] {
            fs::set_permissions(&path, fs::Permissions::from_mode(mode)).unwrap();
            assert!(load_or_create(home.path()).unwrap_err().to_string().contains(remedy));
        }
        assert_eq!(fs::read(&path).unwrap(), b"damaged");
    }
}
