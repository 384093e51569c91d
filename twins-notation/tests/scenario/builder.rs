use twins_notation::{
    Effect, Expectation, FaultKind, InstanceId, InstanceSet, Links, NodeId, Scenario, Shape, Time,
};

/// A scenario that calls every method of the builder.
pub fn everything() -> Scenario {
    let late = Links::one_way(["A"], ["C"]).kinds(["propose"]).leaving_at(Time::from_ticks(1500));
    Scenario::builder()
        .narrate("Two lines\n  of narration.")
        .protocol("fast-hotstuff")
        .nodes(["A", "A'", "A″", "B", "C", "Zoë_2"])
        .input("A", "v1")
        .input("A′", "any \"text\"")
        .delay(Time::DELTA)
        .seed(u64::MAX)
        .rounds(3..=4, |r| r.leader("A'").partition(["A", "B"]).partition(["A'", "A''", "C"]))
        .round(5, |r| {
            r.narrate("Every kind of rule.")
                .leaders(["B", "C"])
                .open(late.arriving_at(Time::from_ticks(2501)))
                .open(Links::two_way(["B"], ["*"]).after(Time::ZERO))
                .on(["NEW-VIEW", "vote"], [Links::partition(["B", "C"])])
                .on(["timeout"], [])
                .drop(Links::one_way(["B"], ["Zoë_2"]))
        })
        .round(6, |r| {
            r.no_leader()
                .crash("A'")
                .restart("A'")
                .crash_at("B", Time::deltas(6))
                .restart_at("B", Time::deltas(7))
        })
        .repeat(3..=4, 2)
        .heal_for(5)
        .expect(Expectation::SafetyViolation)
        .expect(Expectation::LivenessViolation)
        .build()
        .expect("the scenario is valid")
}

#[test]
fn names_become_ids() {
    let scenario = everything();
    let (cast, stages) = (scenario.cast(), &scenario.script().stages);
    assert_eq!((cast.nodes().len(), cast.instances().len()), (4, 6));
    assert_eq!(scenario.rounds(), 3..=10);
    assert_eq!(stages[0].leaders, NodeId(0).into());
    assert_eq!(stages[0].rules[1].shape, Shape::Partition(InstanceSet::from_bits(0b10110)));
    assert_eq!(stages[1].rules[1].shape, Shape::TwoWay(InstanceId(3).into(), cast.instances()));
    assert_eq!(stages[1].rules[2].kinds, ["new_view", "vote"]);
    assert_eq!(stages[1].rules[4].effect, Effect::Drop);
    assert_eq!(stages[1].reach(cast, "timeout", InstanceId(4)), InstanceId(4).into());
    assert_eq!(stages[2].faults[1].kind, FaultKind::Restart);
}

#[test]
fn every_mistake_is_reported_once() {
    let built = Scenario::builder()
        .nodes(["A", "B", "B", "C'", "P1", "Drop", "x y"])
        .input("A", "v1")
        .input("A", "v2")
        .round(1, |r| r.partition(["Z"]))
        .round(4, |r| r.leader("A").crash("A'").drop(Links::partition(["A"]).after(Time::DELTA)))
        .build();
    insta::assert_snapshot!(built.unwrap_err());
}

#[test]
fn a_bad_cast_does_not_make_every_name_a_mistake() {
    let with = |count| {
        let nodes = Scenario::builder().nodes((0..count).map(|index| format!("n{index}")));
        nodes.round(1, |r| r.leader("n0").partition(["n63", "*"])).build()
    };
    assert_eq!(with(0).unwrap_err().to_string(), "nodes: there are none");
    assert_eq!(with(64).unwrap().cast().instances().len(), 64);
    assert_eq!(with(300).unwrap_err().to_string(), "nodes: there are more than 64 instances");
}
