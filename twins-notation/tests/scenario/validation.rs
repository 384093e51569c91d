use std::ops::RangeInclusive;

use twins_notation::{
    Cast, Effect, Expectation, Fault, FaultKind, Heal, InstanceId, InstanceSet, NodeId, Repeat,
    Rule, Scenario, Script, Shape, Stage, Time, limits,
};

/// The verdict on a valid script of rounds 1 to 3, after `edit`.
fn verdict(edit: impl FnOnce(&mut Script)) -> String {
    let mut script = Script::default();
    script.cast = Cast::new([("A", 0), ("A", 1), ("B", 0)]);
    script.stages.push(stage(1..=3));
    edit(&mut script);
    Scenario::new(script).map_or_else(|invalid| invalid.to_string(), |_| "valid".to_owned())
}

fn stage(rounds: RangeInclusive<u64>) -> Stage {
    Stage::new(rounds, NodeId(0).into())
}

#[test]
fn node_names_are_identifiers_that_mean_nothing_else() {
    let valid = |name| verdict(|script| script.cast = Cast::new([(name, 0)])) == "valid";
    for name in ["A", "n0", "Ann_2", "Zoë", "節点", "Pat", "p1"] {
        assert!(valid(name), "{name}");
    }
    for name in ["", "0n", "_A", "A_", "A'", "Aʹ", "A̲", "A-B", "Δ", "P", "P1", "P_2", "Round"] {
        assert!(!valid(name), "{name}");
    }
}

#[test]
fn rounds_rise_without_gaps() {
    let with = |rounds: &[(u64, u64)]| {
        verdict(|script| script.stages = rounds.iter().map(|&(a, b)| stage(a..=b)).collect())
    };
    assert_eq!(with(&[(7, 8), (9, 9)]), "valid");
    assert_eq!(with(&[]), "rounds: there are none");
    assert_eq!(with(&[(0, 1)]), "rounds 0..=1: rounds are numbered from 1");
    assert_eq!(with(&[(1, 1), (3, 3), (4, 4)]), "round 3: nothing scripts round 2");
    assert_eq!(with(&[(1, 2), (2, 2)]), "round 2: round 3 must come next, not round 2");
    assert_eq!(with(&[(1, 1), (3, 2), (4, 4)]), "rounds 3..=2: the range is empty");
    assert!(with(&[(u64::MAX, u64::MAX)]).ends_with("the highest round number is 4294967295"));
}

#[test]
fn the_round_limit_counts_repeats_and_an_explicit_heal() {
    let with = |times, heal| {
        verdict(|script| {
            script.repeats.push(Repeat::new(2..=3, times));
            script.heal = Some(heal);
        })
    };
    let refusal = "rounds: there are more than 10000, counting `repeat` and `heal for`";
    assert_eq!(with(4998, Heal::lasting(1)), "valid");
    assert_eq!(with(4998, Heal::default()), "valid");
    assert_eq!(with(4998, Heal::lasting(2)), refusal);
    assert_eq!(with(u64::MAX, Heal::lasting(u64::MAX)), refusal);
    assert_eq!(verdict(|script| script.stages[0].rounds = 1..=limits::ROUND_NUMBER), refusal);
}

#[test]
fn rules_that_the_notation_cannot_say_are_refused() {
    let (a, nobody) = (InstanceSet::from_bits(1), InstanceSet::EMPTY);
    let rule = |effect, shape, kinds: &[&str], arrive, after| {
        let mut rule = Rule::new(effect, shape);
        rule.kinds = kinds.iter().map(ToString::to_string).collect();
        (rule.timing.arrive, rule.timing.after) = (arrive, after);
        rule
    };
    let delta = Some(Time::DELTA);
    let rules = vec![
        rule(Effect::Replace, Shape::Partition(nobody), &["vote"], None, None),
        rule(Effect::Open, Shape::Partition(nobody), &[], None, None),
        rule(Effect::Open, Shape::TwoWay(a, nobody), &[], None, None),
        rule(Effect::Open, Shape::OneWay(a, InstanceId(9).into()), &[], None, None),
        rule(Effect::Replace, Shape::OneWay(a, a), &[], None, None),
        rule(Effect::Open, Shape::Partition(a), &["vote"], None, None),
        rule(Effect::Open, Shape::OneWay(a, a), &["NEW-VIEW"], None, None),
        rule(Effect::Drop, Shape::OneWay(a, a), &[], None, delta),
        rule(Effect::Open, Shape::Partition(a), &[], delta, None),
        rule(Effect::Open, Shape::OneWay(a, a), &[], delta, delta),
        rule(Effect::Open, Shape::OneWay(a, a), &[], None, Some(limits::TIME + Time::DELTA)),
    ];
    insta::assert_snapshot!(verdict(|script| script.stages[0].rules = rules));
}

#[test]
fn the_other_parts_are_checked_too() {
    let verdict = verdict(|script| {
        script.narration = vec!["two\nlines".to_owned(), "padded ".to_owned()];
        script.protocol = Some("my protocol".to_owned());
        script.inputs.insert(InstanceId(200), String::new());
        script.delay = Some(Time::deltas(2_000_000));
        script.stages[0].leaders = NodeId(2).into();
        script.stages[0].faults.push(Fault::new(FaultKind::Crash, InstanceId(3)));
        script.repeats = vec![Repeat::new(3..=4, 1), Repeat::new(1..=1, 0)];
        script.heal = Some(Heal::lasting(0));
        script.expectations = vec![Expectation::Safe, Expectation::SafetyViolation];
    });
    insta::assert_snapshot!(verdict);
}
