//! Seeded properties of the parser, the printer and the formatter.

use proptest::collection::vec;
use proptest::option::of as maybe;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use twins_notation::*;

use crate::advice::assert_fixes_work;

const SPELLINGS: [Spelling; 3] = [Spelling::Paper, Spelling::Ascii, Spelling::Latex];

/// Chosen to look like other things: keywords, partitions, units.
const NAMES: &[&str] = &[
    "A",
    "n0",
    "Ann_2",
    "on_call",
    "and",
    "for",
    "Px",
    "Ωé",
    "节点",
    "deltas",
    "nobody",
    "stall",
    "no",
    "include",
    "commits",
    "stake",
    "recover",
    "Recover",
    "invariant",
    "skips",
    "Skip",
    "believes",
    "it",
];
const RULES: &[&str] = &["lock", "highest-qc", "leader", "none", "round", "skips", "p1", "a"];
const KINDS: &[&str] = &["vote", "new_view", "round", "none", "é__1", "recover", "delta"];

#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    " ", "\n", "\r", ";", ",", ":", "{", "}", "(", ")", "_", "'", "\u{332}", "-", "→", "<-", "@", "Δ",
    "$", "\\", "\"", "=", "*", "0", "9", ".", "P1", " P1={A} ", "A", " leader ", " none ", " drop ",
    " on x: ", " crash ", " after ", " heal ", " recover ", " stake ",
    " skips ", " skip lock", " believes it leads ", " believes it is a quorum ",
    " # c", "%", "/*", "*/", " | ", " at ", " at least 2 blocks", " R1: ", "ms", "[", "]", "=>", " to ",
    "// c", "/// n", "\n\n", "_{", "^", r"\bm{", "\t",
];

fn time() -> impl Strategy<Value = Time> {
    prop_oneof![
        (0..3_u64).prop_map(Time::deltas),
        (0..=1_000_000_000_u64).prop_map(Time::from_ticks)
    ]
}

fn narration() -> impl Strategy<Value = Vec<String>> {
    let line = any::<String>().prop_map(|text| text.replace(['\n', '\r'], "").trim().to_owned());
    vec(line, 0..2)
}

fn rule(count: usize) -> impl Strategy<Value = Rule> {
    let set = || (1..1_u64 << count).prop_map(InstanceSet::from_bits);
    let effect = select(&[Effect::Open, Effect::Replace, Effect::Drop][..]);
    let kinds = vec(select(KINDS).prop_map(String::from), 0..3);
    (effect, 0..4, set(), set(), kinds, [maybe(time()), maybe(time()), maybe(time())]).prop_map(
        |(effect, shape, left, right, kinds, [leave, arrive, after])| {
            let shape = match shape {
                0 => Shape::OneWay(left, right),
                1 => Shape::TwoWay(left, right),
                2 if effect == Effect::Replace => Shape::Partition(InstanceSet::EMPTY),
                _ => Shape::Partition(left),
            };
            let is_arrow = !matches!(shape, Shape::Partition(_));
            let mut rule = Rule::new(effect, shape);
            if effect == Effect::Replace && kinds.is_empty() {
                rule.kinds.push("vote".to_owned());
            } else if effect == Effect::Replace || is_arrow {
                rule.kinds = kinds;
            }
            if is_arrow && effect != Effect::Drop {
                (rule.timing.leave, rule.timing.arrive) = (leave, arrive);
                rule.timing.after = after.filter(|_| arrive.is_none());
            }
            rule
        },
    )
}

/// Some twins to hold a belief, and skips by anyone.
fn deviations(cast: &Cast) -> impl Strategy<Value = (InstanceSet, Vec<Skip>)> + use<> {
    let (all, honest) = (cast.instances().bits(), cast.instances_of(cast.honest()));
    let believers =
        prop_oneof![Just(0), 0..=all].prop_map(move |bits| InstanceSet::from_bits(bits) - honest);
    let skip = (prop_oneof![Just(1), 1..=all], select(RULES));
    (
        believers,
        vec(skip.prop_map(|(bits, rule)| Skip::new(InstanceSet::from_bits(bits), rule)), 0..3),
    )
}

fn stage(cast: &Cast) -> impl Strategy<Value = Stage> + use<> {
    let count = cast.instances().len();
    let kind = select(&[FaultKind::Crash, FaultKind::Restart, FaultKind::Recover][..]);
    let crash = (0..count as u8, select(KINDS), kind.clone()).prop_map(|(instance, kind, then)| {
        let mut crash = CrashAfter::new(InstanceId(instance), kind);
        crash.then = then;
        crash
    });
    let fault = (kind, 0..count as u8, maybe(time())).prop_map(|(kind, instance, at)| {
        let mut fault = Fault::new(kind, InstanceId(instance));
        fault.at = at;
        fault
    });
    (
        1..4_u64,
        0..=cast.nodes().bits(),
        narration(),
        vec(rule(count), 0..5),
        vec(fault, 0..2),
        vec(crash, 0..3),
        deviations(cast),
    )
        .prop_map(|(length, leaders, narration, rules, faults, crashes_after, deviations)| {
            let mut stage = Stage::new(1..=length, NodeSet::from_bits(leaders));
            (stage.narration, stage.rules, stage.faults) = (narration, rules, faults);
            stage.crashes_after = crashes_after;
            (stage.believes_leader, stage.skips) = deviations;
            stage
        })
}

fn cast() -> impl Strategy<Value = Cast> {
    let with_originals = |twins: Vec<(&'static str, u8)>| {
        let all = twins.into_iter().flat_map(|(name, primes)| [(name, 0), (name, primes)]);
        Vec::from_iter(std::collections::BTreeSet::from_iter(all))
    };
    vec((select(NAMES), 0..5_u8), 1..5).prop_map(with_originals).prop_shuffle().prop_map(Cast::new)
}

/// Lines of every form about the first and the last instance.
fn claims(script: &Script) -> Vec<Claim> {
    let ids = Vec::from_iter(script.cast.instances().iter());
    let [first, last] = [ids[0], ids[ids.len() - 1]].map(|id| script.cast.ascii_name(id));
    let mut block: BlockName = format!("7{first}#2").parse().unwrap();
    block.value = script.inputs.get(&ids[0]).cloned();
    let blocks = vec![block, format!("1{last}").parse().unwrap()];
    vec![
        Fact::Each(vec![first.clone()], Deed::Commit, blocks.clone()).into(),
        Claim::from(Fact::AtLeast(vec![first.clone(), last.clone()], 2)).on("fab"),
        Claim::from(Fact::Each(vec![first, last], Deed::Lock, blocks.clone())).on("on"),
        Fact::Nobody(Deed::Vote, blocks).into(),
        Claim::from(Fact::Stall).on("Own_2"),
        Fact::Reached(3).into(),
    ]
}

fn scenario() -> impl Strategy<Value = Scenario> {
    use Expectation::{InvariantViolation, LivenessViolation, NoCommits, Safe, SafetyViolation};
    let staged =
        cast().prop_flat_map(|cast| (vec(stage(&cast), 1..4), deviations(&cast), Just(cast)));
    let protocol = maybe(select(&["fab", "fast-hotstuff", "Diem_2f", "round"][..]));
    let value = prop_oneof![
        select(NAMES).prop_map(String::from),
        vec(any::<char>(), 0..6).prop_map(String::from_iter)
    ];
    let header =
        (narration(), protocol, vec(maybe(value), 0..3), maybe(time()), any::<Option<u64>>());
    let expected = select(vec![
        vec![],
        vec![Safe, NoCommits],
        vec![InvariantViolation],
        vec![LivenessViolation, SafetyViolation],
    ]);
    let ending = (vec(1..4_u64, 0..3), maybe(maybe(1..9_u64)), expected);
    let stakes = vec(maybe(1..=limits::STAKE), 0..3);
    (staged, 0..limits::ROUND_NUMBER - 9, header, ending, stakes, proptest::bool::weighted(0.2))
        .prop_map(
            |(
                (stages, deviations, cast),
                mut last,
                header,
                (repeats, heal, expectations),
                stakes,
                elected,
            )| {
                let (narration, protocol, values, delay, seed) = header;
                let mut script = Script::default();
                (script.narration, script.delay, script.seed) = (narration, delay, seed);
                script.protocol = protocol.map(String::from);
                let inputs = cast.instances().iter().zip(values);
                script.inputs = inputs.filter_map(|(id, value)| Some((id, value?))).collect();
                let stakes = cast.nodes().iter().zip(stakes);
                script.stakes = stakes.filter_map(|(node, stake)| Some((node, stake?))).collect();
                script.elected = elected;
                (script.believes_quorum, script.skips) = deviations;
                (script.cast, script.stages, script.expectations) = (cast, stages, expectations);
                for stage in &mut script.stages {
                    stage.rounds = last + 1..=last + stage.rounds.end();
                    last = *stage.rounds.end();
                    if elected {
                        stage.leaders = NodeSet::EMPTY;
                    }
                }
                let repeat = |times| Repeat::new(*script.stages[0].rounds.end()..=last, times);
                script.repeats = repeats.into_iter().map(repeat).collect();
                script.heal = heal.map(|rounds| rounds.map_or_else(Heal::default, Heal::lasting));
                script.claims = claims(&script);
                Scenario::new(script).unwrap()
            },
        )
}

/// Whatever `text` is, it is refused printably, or is valid and survives formatting.
fn check(text: &str) {
    let source = Source::new("any.twins", text);
    let scenario = match parse(&source) {
        Ok(parsed) => parsed.scenario,
        Err(errors) => {
            assert!(!errors.is_empty());
            assert_fixes_work(text);
            return assert!(!errors.to_string().contains(|c: char| c.is_control() && c != '\n'));
        }
    };
    assert_eq!(Scenario::new(scenario.script().clone()).unwrap(), scenario);
    for spelling in SPELLINGS {
        let once = format(&source, spelling).unwrap();
        assert_eq!(once.parse::<Scenario>().unwrap(), scenario);
        assert_eq!(format(&Source::new("once.twins", &once), spelling).unwrap(), once);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(2020),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn print_then_parse_is_the_identity(scenario in scenario()) {
        for spelling in SPELLINGS {
            let text = scenario.to_notation(spelling);
            prop_assert_eq!(&text.parse::<Scenario>().unwrap(), &scenario);
            prop_assert_eq!(format(&Source::new("printed.twins", &text), spelling).unwrap(), text);
        }
    }

    #[test]
    fn json_keeps_everything(scenario in scenario()) {
        let json = serde_json::to_string(&scenario).unwrap();
        prop_assert_eq!(serde_json::from_str::<Scenario>(&json).unwrap(), scenario);
    }

    #[test]
    fn formatting_keeps_every_comment(scenario in scenario(), spelling in select(&SPELLINGS[..])) {
        let printed = scenario.to_string();
        let lines = printed.lines().enumerate();
        let text: String = lines.map(|(n, line)| format!("// <{n}\n\n{line} // <{n}>\n")).collect();
        check(&text);
        let formatted = format(&Source::new("commented.twins", &text), spelling).unwrap();
        let comments = |text: &str| -> Vec<String> {
            text.lines().filter_map(|line| Some(line.rsplit_once("// <")?.1.to_owned())).collect()
        };
        prop_assert_eq!(comments(&formatted), comments(&text));
    }

    #[test]
    fn mutated_scenarios_are_refused_or_valid(
        scenario in scenario(),
        spelling in select(&SPELLINGS[..]),
        edits in vec((any::<Index>(), 0..3_usize, select(FRAGMENTS)), 8),
    ) {
        for (place, removed, inserted) in edits {
            let mut text: Vec<char> = scenario.to_notation(spelling).chars().collect();
            let start = place.index(text.len());
            text.splice(start..text.len().min(start + removed), inserted.chars());
            check(&String::from_iter(text));
        }
    }

    #[test]
    fn no_text_causes_a_panic(soup in vec(select(FRAGMENTS), 0..12), noise in vec(any::<char>(), 0..40)) {
        check(&format!("nodes (A, A')\nround 1: leader A {}", soup.concat()));
        check(&soup.concat());
        check(&String::from_iter(noise));
    }
}
