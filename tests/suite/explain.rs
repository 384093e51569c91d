//! Runs in words.

use twins::protocols::{attacks, engines};
use twins::report::{Detail, Explanation};
use twins::trace::EventKind;
use twins::{Run, Scenario, Scheme, twins_scenario};

use crate::attacks::built_in;
use crate::forgetful::Forgetful;
use crate::probe::Probe;
use crate::random::for_scenarios;

fn short(run: &Run) -> String {
    Explanation::new(run).to_string()
}

#[test]
fn the_five_attacks_read_as_pinned_round_by_round() {
    for name in ["zyzzyva", "fab", "sync-hotstuff", "linear-pbft", "fast-hotstuff"] {
        insta::assert_snapshot!(name, short(&built_in(name)));
    }
}

#[test]
fn twins_are_told_as_one_node_that_misbehaves() {
    let cases = [
        ("equivocation", "F equivocates: it proposes both 1F and 1F′ in round 1"),
        ("amnesia-fork", "E votes twice: for both 1A and 1C in round 1"),
        ("lost-state-fork", "E forgets its lock: it locked on 2A, and votes for 5C"),
        ("diembft-no-lock", "A equivocates: it proposes both 1A and 1A′#2 in round 1"),
    ];
    for (name, accusation) in cases {
        let text = short(&built_in(name));
        assert!(text.contains(accusation), "{text}");
    }
    assert!(!short(&built_in("lost-state")).contains("as the others see it"));
}

#[test]
fn more_detail_names_each_drop_and_its_line() {
    let text = Explanation::new(&built_in("zyzzyva")).detail(Detail::Messages).to_string();
    assert!(
        text.contains("cc(1D′(v2)) from G does not reach D, D′, E and F: line 16: drop G -cc→ ⋆"),
        "{text}"
    );
}

#[test]
fn the_most_detail_has_a_line_for_every_event() {
    for attack in attacks() {
        let run = built_in(attack.name());
        let text = Explanation::new(&run).detail(Detail::Events).to_string();
        let stamped = text
            .lines()
            .filter(|line| line.contains("Δ  ") && !line.contains("as the others see it"));
        assert_eq!(stamped.count(), run.trace().events().len(), "{}", attack.name());
    }
}

#[test]
fn a_protocol_without_notes_and_a_scenario_without_lines_are_told_too() {
    let scenario = Scenario::builder()
        .nodes(["A", "B"])
        .rounds(1..=1, |round| round.leader("A").partition(["A"]).partition(["B"]))
        .build()
        .unwrap();
    assert!(
        short(&twins::run::<Probe>(&scenario).unwrap())
            .contains("✗ `{A} {B}` blocks ping from A to B; pong from A to B")
    );
}

#[test]
fn any_run_can_be_told_with_all_its_commits() {
    for engine in engines() {
        let engine = engine.with_scheme(Scheme::Symbolic);
        for_scenarios(*engine.spec(), 10, |scenario| {
            let run = engine.run(scenario)?;
            let text = short(&run);
            for event in run.trace().events() {
                if let EventKind::Committed { block, .. } = event.kind {
                    let name = &run.trace().block(block).name;
                    let is_told = |place| text.contains(&format!(" {name} {place}"));
                    proptest::prop_assert!(is_told("at height") || is_told("as entry"));
                }
            }
            Ok(())
        });
    }
}

#[test]
fn escapes_stay_text_and_colour_comes_only_on_request() {
    let scenario = twins_scenario!(
        "/// \u{1b}[2J wipe\nnodes (A, B, C, D); inputs A = \"\u{1b}]0;x\u{7}\"\n/// \u{9b}31m\nrounds 1..=4: leader A"
    );
    let run = twins::check::<twins::protocols::DiemBft>(&scenario);
    let plain = Explanation::new(&run).detail(Detail::Events).to_string();
    assert!(plain.contains(r"\u{1b}[2J wipe") && plain.contains(r"1A(\u{1b}]0;x\u{7})"), "{plain}");
    assert!(!plain.chars().any(|c| c.is_control() && c != '\n'), "{plain}");
    assert!(Explanation::new(&run).colour(true).to_string().contains('\u{1b}'));
}

#[test]
fn elections_recoveries_logs_and_invariants_are_told_and_drawn() {
    let scenario = twins_scenario!(
        Forgetful,
        "nodes (A, B, B′, C); stake A = 2, C = 2; round 1: crash C after vote, recover C"
    );
    let run = twins::Engine::of::<Forgetful>().run(&scenario).unwrap();
    insta::assert_snapshot!("forgetful", short(&run));
    let (diagram, tree) = (twins::report::diagram(&run), twins::report::block_tree(&run));
    for label in ["★1", "recover", "save voted", "deliver 1B", "▲ votes-once does not hold"] {
        assert!(diagram.contains(&format!(">{label}<")), "{label}");
    }
    assert!(tree.contains(">entry 1: 1B<"));
}

#[test]
fn a_recovery_is_told_in_the_round_in_which_it_happens() {
    let scenario = twins_scenario!(
        r"nodes (A, B, C, D); rounds 1..=2: leader A
        round 3: leader A, crash B after vote, recover B
        round 4: leader A"
    );
    let text = short(&twins::Engine::of::<twins::protocols::DiemBft>().run(&scenario).unwrap());
    let (_, third) = text.split_once("Round 3").unwrap();
    assert!(third.contains("B crashes\n  B recovers from storage\n"), "{text}");
}

#[test]
fn beliefs_and_skips_are_told_where_they_hold_and_where_they_act() {
    let scenario = twins_scenario!(
        r"nodes (A, A′, B, C, D); A believes it is a quorum; C skips lock, leader
        round 1: leader none, A′ believes it leads"
    );
    let run = twins::Engine::of::<twins::protocols::DiemBft>().run(&scenario).unwrap();
    let text = short(&run);
    let (header, round) = text.split_once("Round 1").unwrap();
    assert!(header.contains("A believes that it is a quorum by itself\n"), "{text}");
    assert!(header.contains("C runs without the rules `lock` and `leader`\n"), "{text}");
    assert!(round.contains("A′ believes that it leads\n"), "{text}");
    assert!(round.contains("C skips the rule `leader`\n"), "{text}");
    assert!(twins::report::diagram(&run).contains(">skip leader<"));
}
