//! The limits on signing in, and card numbers.

use std::net::IpAddr;

use sea_orm::ConnectionTrait;

use super::*;
use crate::accounts::{Accounts, Policy, Profile, Role};

const PASSWORD: &str = "a long pass phrase";
const WRONG: [Code; 1] = [Code::InvalidCredentials];
const BARRED: [Code; 1] = [Code::TooManyAttempts];

/// Two servers' views of one library, whose clerk `desk` has signed in from the address 1.
async fn two_servers(town: &Town) -> [Accounts; 2] {
    let policy = Policy { failed_sign_ins_per_address: 6, ..Policy::DEFAULT };
    let servers = [(); 2].map(|()| Accounts::new(town.database.clone(), policy));
    servers[0].create_account(Profile::new("desk", Role::Clerk), PASSWORD).await.unwrap();
    assert_eq!(attempt(&servers[0], "desk", PASSWORD, 1).await, []);
    servers
}

async fn attempt(accounts: &Accounts, username: &str, password: &str, address: usize) -> Vec<Code> {
    refusals(accounts.sign_in(username, password, IpAddr::from([192, 0, 2, address as u8])).await)
}

async fn let_pass(town: &Town, seconds: i64) {
    let write = town.database.write().await.unwrap();
    let statement = format!("UPDATE sign_in_attempt SET at = at - {}", seconds * 1_000_000);
    write.transaction().execute_unprepared(&statement).await.unwrap();
    write.commit().await.unwrap();
}

on_both_databases! {
    async fn one_address_cannot_try_every_card_and_bars_nobody_who_knows_it(backend) {
        let town = Town::open(backend).await;
        let servers = two_servers(&town).await;
        for card in 0..6 {
            assert_eq!(attempt(&servers[card % 2], &format!("P{card}"), PASSWORD, 1).await, WRONG);
        }
        assert_eq!(attempt(&servers[0], "P6", PASSWORD, 1).await, BARRED);
        assert_eq!(attempt(&servers[1], "desk", PASSWORD, 1).await, []);
        assert_eq!(attempt(&servers[0], "P6", PASSWORD, 1).await, BARRED);
        assert_eq!(attempt(&servers[0], "P6", PASSWORD, 2).await, WRONG);
    }

    async fn many_addresses_meet_a_growing_delay_that_a_known_one_is_spared(backend) {
        let town = Town::open(backend).await;
        let servers = two_servers(&town).await;
        for address in 10..20 {
            assert_eq!(attempt(&servers[address % 2], "desk", "a guess", address).await, WRONG);
        }
        // Time is moved back as well as on, so that a slow machine changes nothing.
        let_pass(&town, -600).await;
        assert_eq!(attempt(&servers[0], "desk", PASSWORD, 20).await, BARRED);
        assert_eq!(attempt(&servers[1], "desk", PASSWORD, 1).await, []);
        for address in 20..26 {
            let_pass(&town, 1_500).await;
            assert_eq!(attempt(&servers[0], "desk", "a guess", address).await, WRONG);
        }
        let_pass(&town, 200).await;
        assert_eq!(attempt(&servers[0], "desk", PASSWORD, 30).await, BARRED);
        let_pass(&town, 121).await;
        assert_eq!(attempt(&servers[0], "desk", PASSWORD, 30).await, []);
    }

    async fn card_numbers_are_not_in_sequence(backend) {
        let town = Town::open(backend).await;
        let mut numbers = Vec::new();
        for _ in 0..4 {
            let patron: crate::tables::Patron = town.load(town.add_patron("").await).await;
            numbers.push(patron.card_number[1..].parse::<i64>().unwrap());
        }
        assert!(numbers.windows(2).any(|pair| pair[0].abs_diff(pair[1]) > 1_000), "{numbers:?}");
    }
}
