//! The protocols work beyond their attacks, and the checkers raise no false alarm.
//!
//! `TWINS_CASES=100000 cargo test --release --test suite soundness` runs the long version.

use std::cell::Cell;

use proptest::prop_assert;
use twins::protocols::{engine, engines};
use twins::{Engine, Notice, Scheme, Verdict};

use crate::probe::{Idler, POLITE};
use crate::random::for_scenarios;
use crate::support::parse;

fn symbolic(engine: Engine) -> Engine {
    engine.with_scheme(Scheme::Symbolic)
}

fn nodes(n: usize) -> String {
    let names: Vec<_> = (0..n).map(|index| format!("n{index}")).collect();
    format!("nodes ({})", names.join(", "))
}

fn rotating(n: usize, rounds: std::ops::RangeInclusive<usize>) -> String {
    rounds.map(|round| format!("; round {round}: leader n{}", round % n)).collect()
}

#[test]
fn every_node_commits_on_a_happy_path() {
    for (engine, n) in engines().iter().flat_map(|engine| [1, 4, 5, 7, 10].map(|n| (engine, n))) {
        let run = symbolic(engine.clone()).run(&parse(&(nodes(n) + &rotating(n, 1..=6)))).unwrap();
        assert_eq!((run.verdict(), run.notices()), (Verdict::Safe, &[][..]), "{engine:?} on {n}");
        let history = run.history();
        for instance in run.scenario().cast().instances().iter() {
            assert_eq!(
                history.commits(instance).next().map(|block| block.round),
                Some(1),
                "{engine:?}:\n{run}"
            );
        }
    }
}

#[test]
fn every_protocol_recovers_from_a_crashed_leader() {
    for (engine, n) in engines().iter().flat_map(|engine| [4, 5, 7, 10].map(|n| (engine, n))) {
        let text =
            format!("{}; round 1: leader n{}; crash n{1}{}", nodes(n), n - 1, rotating(3, 2..=7));
        let run = symbolic(engine.clone()).run(&parse(&text)).unwrap();
        let history = run.history();
        for survivor in run.scenario().cast().instances().iter().take(n - 1) {
            assert_eq!(
                history.commits(survivor).next().map(|block| block.round),
                Some(2),
                "{engine:?}:\n{run}"
            );
        }
    }
}

fn survives_random_scenarios(name: &str) {
    let engine = symbolic(engine(name).unwrap());
    let cases = std::env::var("TWINS_CASES").map_or(300, |cases| cases.parse().unwrap());
    let decided = Cell::new(0);
    for_scenarios(*engine.spec(), cases, |scenario| {
        let run = engine.run(scenario)?;
        prop_assert!(run.verdict() == Verdict::Safe, "{run}");
        prop_assert!(
            run.notices().iter().all(|notice| matches!(notice, Notice::Stalled { .. })),
            "{:?}",
            run.notices()
        );
        decided.set(decided.get() + u32::from(run.history().decided() > 0));
        Ok(())
    });
    assert!(decided.get() > cases / 2, "only {} of {cases} runs decided anything", decided.get());
}

macro_rules! survivors {
    ($($protocol:ident),*) => {
        $(#[test]
        fn $protocol() {
            survives_random_scenarios(stringify!($protocol));
        })*

        #[test]
        fn every_protocol_without_a_flaw_faces_random_scenarios() {
            let sound = engines().into_iter().filter(|engine| engine.spec().repair.is_none());
            let names: Vec<_> = sound.map(|engine| engine.spec().name.replace('-', "_")).collect();
            assert_eq!(names, [$(stringify!($protocol)),*]);
        }
    };
}

survivors!(
    diembft,
    fast_hotstuff_fixed,
    zyzzyva_fixed,
    fab_fixed,
    sync_hotstuff_fixed,
    hotstuff,
    streamlet
);

#[test]
fn the_random_scenarios_are_harsh_enough_to_find_flaws() {
    let flawed = [
        (engine("diembft-quorum-2f").unwrap(), Verdict::SafetyViolation),
        (Engine::of::<Idler<POLITE>>(), Verdict::LivenessViolation),
    ];
    for (engine, verdict) in flawed {
        let (engine, found) = (symbolic(engine), Cell::new(false));
        for_scenarios(*engine.spec(), 2_000, |scenario| {
            found.set(found.get() || engine.run(scenario)?.verdict() == verdict);
            Ok(())
        });
        assert!(found.get(), "{engine:?}");
    }
}
