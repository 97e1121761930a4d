//! Slows down guessing at the join code without shutting out a class that shares the guesser's address.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv6Addr};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use tokio::time::{Instant, sleep};

/// Each wrong guess adds this much to its address's debt, which time pays off.
const COST: Duration = Duration::from_secs(1);
/// The debt that delays nobody: a room's worth of typing mistakes.
const ALLOWANCE: Duration = Duration::from_secs(30);

/// Holds, for each address, the time at which its debt is paid.
#[derive(Default)]
pub struct Throttle(Mutex<HashMap<IpAddr, Arc<tokio::sync::Mutex<Instant>>>>);

impl Throttle {
    /// The wait comes before the check, or a guesser would learn the answer from the silence and hang up.
    pub async fn check(&self, address: IpAddr, is_right: impl FnOnce() -> bool) -> bool {
        let account = self.account(address);
        let mut paid_at = account.lock().await;
        let now = Instant::now();
        sleep(delay(*paid_at, now)).await;
        let right = is_right();
        if !right {
            *paid_at = now.max(*paid_at) + COST;
        }
        right
    }

    fn account(&self, address: IpAddr) -> Arc<tokio::sync::Mutex<Instant>> {
        let now = Instant::now();
        let mut accounts = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        accounts.retain(|_, account| Arc::strong_count(account) > 1 || account.try_lock().is_ok_and(|at| *at > now));
        accounts.entry(network(address)).or_insert_with(|| Arc::new(now.into())).clone()
    }
}

fn delay(paid_at: Instant, now: Instant) -> Duration {
    paid_at.saturating_duration_since(now + ALLOWANCE)
}

/// One machine can use any address of its IPv6 /64, so those count as one.
pub fn network(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn guessing_slows_its_own_address_but_the_right_code_gets_in() {
        let throttle = Throttle::default();
        let start = Instant::now();
        let hall = IpAddr::from([127, 0, 0, 1]);
        let home = IpAddr::from([127, 0, 0, 2]);
        let paid_at = |address| *throttle.account(address).try_lock().unwrap();
        for _ in 0..31 {
            assert!(!throttle.check(hall, || false).await);
        }
        assert!(delay(paid_at(hall), start) >= COST);
        assert_eq!(delay(paid_at(home), Instant::now()), Duration::ZERO);
        assert!(throttle.check(hall, || true).await);
    }

    #[test]
    fn one_machine_has_one_account() {
        let of = |address: &str| network(address.parse().unwrap());
        assert_eq!(of("2001:db8::1"), of("2001:db8::2"));
        assert_ne!(of("2001:db8::1"), of("2001:db8:0:1::1"));
        assert_eq!(of("::ffff:127.0.0.1"), of("127.0.0.1"));
    }
}
