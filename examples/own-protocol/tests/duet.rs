//! The bug is found by search, and the shrunk attack is kept as a regression test.

use std::process::Command;

use own_protocol::duet::Duet;
use twins::{Verdict, twins_scenario};

#[test]
fn the_kept_attack_forks_duet_and_not_its_repair() -> Result<(), twins::Error> {
    let scenario = twins_scenario!(Duet<false>, file = "attacks/double-vote.twins");
    insta::assert_snapshot!(twins::run::<Duet<false>>(&scenario)?.history());
    assert_eq!(twins::run::<Duet<true>>(&scenario)?.verdict(), Verdict::Safe);
    Ok(())
}

#[test]
fn explore_finds_that_attack_and_nothing_in_the_repair() -> std::io::Result<()> {
    let explore = |protocol| {
        let flags = ["explore", "--rounds", "3", "--seeds", "3", "--first", "--protocol", protocol];
        Command::new(env!("CARGO_BIN_EXE_duet")).args(flags).output()
    };
    let found = explore("duet")?;
    assert_eq!(found.status.code(), Some(1));
    assert!(
        String::from_utf8_lossy(&found.stdout)
            .contains(include_str!("../attacks/double-vote.twins"))
    );
    assert_eq!(explore("duet-fixed")?.status.code(), Some(0));
    Ok(())
}
