//! The `ssh` line that students type.

use if_addrs::Interface;
use std::net::{IpAddr, SocketAddr};

/// The starts of the names of interfaces that lead to containers and virtual machines, not to a room.
const INWARD: [&str; 7] = ["docker", "br-", "virbr", "veth", "vmnet", "vboxnet", "lxc"];

/// The word that stands for a student's name in the `ssh` line.
pub const PLACEHOLDER: &str = "NAME";

pub fn ssh_line(address: SocketAddr, host: Option<&str>) -> String {
    let host = match host {
        Some(host) => host.into(),
        None if address.ip().is_unspecified() => own_address().map_or("HOST".into(), |ip| ip.to_string()),
        None => address.ip().to_string(),
    };
    match address.port() {
        22 => format!("ssh {PLACEHOLDER}@{host}"),
        port => format!("ssh -p {port} {PLACEHOLDER}@{host}"),
    }
}

/// An address serves better than the machine's name, which a laptop's neighbours can seldom look up.
fn own_address() -> Option<IpAddr> {
    let interfaces = if_addrs::get_if_addrs().ok()?.into_iter().filter(Interface::is_oper_up);
    most_reachable(interfaces.map(|each| (each.ip(), each.is_p2p, each.name)))
}

/// Chooses among (address, whether it is a tunnel, interface name).
fn most_reachable(interfaces: impl Iterator<Item = (IpAddr, bool, String)>) -> Option<IpAddr> {
    let inward = |name: &str| INWARD.iter().any(|start| name.starts_with(start));
    let outward = interfaces.filter(|(ip, _, name)| !ip.is_loopback() && !inward(name));
    outward.min_by_key(|(ip, tunnel, _)| (ip.is_ipv6(), *tunnel)).map(|(ip, ..)| ip)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ssh_line_names_the_port_only_if_it_must() {
        let line = |address: &str, host| ssh_line(address.parse().unwrap(), host);
        assert_eq!(line("127.0.0.1:2222", None), "ssh -p 2222 NAME@127.0.0.1");
        assert_eq!(line("0.0.0.0:22", Some("lab.example")), "ssh NAME@lab.example");
    }

    #[test]
    fn the_rooms_network_is_preferred_to_containers_and_tunnels() {
        let all = [
            ("127.0.0.1", false, "lo"),
            ("192.0.2.1", false, "docker0"),
            ("2001:db8::7", false, "wlan0"),
            ("192.0.2.2", true, "tun0"),
            ("192.0.2.3", false, "wlan0"),
        ];
        let among = |count| {
            let some =
                all.iter().take(count).map(|(ip, tunnel, name)| (ip.parse().unwrap(), *tunnel, name.to_string()));
            most_reachable(some).map_or("none".into(), |ip| ip.to_string())
        };
        assert_eq!([2, 3, 4, 5].map(among), ["none", "2001:db8::7", "192.0.2.2", "192.0.2.3"]);
    }
}
