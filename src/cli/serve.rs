//! `treelab serve`: a class over SSH, with a teacher's lab or without one.

use super::flags::{self, option, switch};
use super::lab;
use super::outcome::{Failure, Outcome};
use crate::classroom::{AuthPolicy, Classroom, Options};
use crate::terminal::Class;
use clap::{Arg, ArgMatches, value_parser};
use std::io::{self, IsTerminal, Write};
use std::net::{IpAddr, Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::Path;
use std::time::Duration;
use treelab_engine::refusal::Refusal;
use treelab_session::Store;
use treelab_tui::app::ClassRequest;

const DEFAULT: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 2222);
const KEEPALIVE_TIMEOUT: Duration = Duration::from_secs(90);

pub fn arguments() -> Vec<Arg> {
    let count = |flag: Arg, default| flag.default_value(default).value_parser(value_parser!(u16).range(1..));
    let own = [
        option("listen", "ADDRESS:PORT", "where to listen; 0.0.0.0:2222 lets other machines in")
            .default_value(DEFAULT.to_string()),
        option("host", "NAME", "the name or address to show in the ssh line"),
        switch("headless", "no teacher: each visitor gets their own lab on the session"),
        option("authorized-keys", "FILE", "admit these public keys only, in place of a join code"),
        switch("new-code", "draw a new join code even if a class was cut off at this address"),
        count(option("max-connections", "N", "the most connections at once"), "200"),
        count(option("login-timeout", "SECONDS", "the time allowed for logging in"), "120"),
    ];
    own.into_iter().map(|flag| flag.help_heading("Class")).chain(lab::arguments()).collect()
}

/// The address or the port may be left out.
fn address(text: &str) -> Result<SocketAddr, Refusal> {
    let port_only = text.trim_start_matches(':').parse().ok().filter(|_| !text.starts_with("::"));
    (port_only.map(|port| SocketAddr::new(DEFAULT.ip(), port)))
        .or_else(|| Some(SocketAddr::new(text.parse().ok()?, DEFAULT.port())))
        .or_else(|| text.to_socket_addrs().ok()?.next())
        .ok_or_else(|| Refusal::new("is not an address and port", "write it like 0.0.0.0:2222").of("listen", text))
}

fn auth(matches: &ArgMatches) -> Result<AuthPolicy, Refusal> {
    match (flags::text(matches, "authorized-keys"), std::env::var_os("TREELAB_JOIN_CODE")) {
        (Some(file), _) => AuthPolicy::authorized_keys(Path::new(&file)),
        (None, Some(code)) => AuthPolicy::fixed_code(code.to_string_lossy().into_owned()),
        (None, None) => AuthPolicy::random_code(),
    }
}

pub fn run(matches: &ArgMatches) -> Outcome {
    let launch = lab::launch(matches)?;
    let count = |name| *matches.get_one::<u16>(name).expect("it has a default");
    let has_teacher = !flags::is_set(matches, "headless");
    let options = Options {
        listen: address(&flags::text(matches, "listen").unwrap_or_default())?,
        host: flags::text(matches, "host"),
        auth: auth(matches)?,
        resumes: !flags::is_set(matches, "new-code"),
        max_connections: count("max-connections").into(),
        login_time: Duration::from_secs(count("login-timeout").into()),
        keepalive_timeout: KEEPALIVE_TIMEOUT,
        has_teacher,
    };
    if has_teacher && !(io::stdin().is_terminal() && io::stdout().is_terminal()) {
        return Err(Failure::Refused(Refusal::new(
            "the teacher's lab needs a terminal",
            "add --headless to serve without one",
        )));
    }
    let class =
        Classroom::open(options, launch.session.clone(), Store::locate().state_dir()).map_err(Failure::Failed)?;
    if has_teacher { lab::open(launch, Some(Box::new(class))) } else { serve_until_stopped(class) }
}

/// A hang-up cuts the class off, and any other signal ends it.
#[cfg(unix)]
fn serve_until_stopped(mut class: Classroom) -> Outcome {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    // A server started under nohup is meant to outlive its terminal.
    let hang_up = io::stdout().is_terminal().then_some(SIGHUP);
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM].into_iter().chain(hang_up))?;
    io::stdout().write_all(announcement(&class).as_bytes())?;
    if signals.forever().next() != Some(SIGHUP) {
        class.handle(ClassRequest::End).map_err(Failure::Failed)?;
    }
    Ok(())
}

/// Closing the console cuts the class off, and Ctrl-C ends it.
#[cfg(not(unix))]
fn serve_until_stopped(mut class: Classroom) -> Outcome {
    io::stdout().write_all(announcement(&class).as_bytes())?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(tokio::signal::ctrl_c())?;
    class.handle(ClassRequest::End).map_err(Failure::Failed)
}

fn announcement(class: &Classroom) -> String {
    format!("listening  {}\n{}Ctrl-C ends the class.\n", class.address(), class.info().notice())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn by_default_only_this_machine_can_join() {
        let matches = clap::Command::new("serve").args(arguments()).get_matches_from(["serve"]);
        assert_eq!(flags::text(&matches, "listen").unwrap(), "127.0.0.1:2222");
        assert_eq!(matches.get_one::<u16>("max-connections"), Some(&200));
    }

    #[test]
    fn an_address_without_a_host_stays_on_this_machine() {
        let cases =
            [("22", "127.0.0.1:22"), (":22", "127.0.0.1:22"), ("::1", "[::1]:2222"), ("0.0.0.0:5", "0.0.0.0:5")];
        for (text, meant) in cases {
            assert_eq!(address(text).unwrap().to_string(), meant);
        }
        assert!(address("127.0.0.1:99999").unwrap_err().to_string().contains("write it like"));
    }
}
