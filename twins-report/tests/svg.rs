//! The two pictures, read back with an XML parser.

use std::collections::BTreeSet;

use itertools::Itertools;
use roxmltree::{Document, Node};
use twins_notation::Scenario;
use twins_report::{block_tree, diagram};
use twins_runtime::Run;
use twins_runtime::trace::{DropCause, EventKind};

fn run(scenario: &Scenario) -> Run {
    let engine = scenario.protocol().and_then(twins_protocols::engine);
    engine.expect("a built-in protocol").run(scenario).expect("a scenario that fits")
}

fn run_text(text: &str) -> Run {
    run(&text.parse().expect("a valid scenario"))
}

fn built_in() -> impl Iterator<Item = (&'static str, Run)> {
    twins_protocols::attacks().iter().map(|attack| (attack.name(), run(&attack.scenario())))
}

fn parse(svg: &str) -> Document<'_> {
    Document::parse(svg).expect("well-formed XML")
}

fn number(node: Node<'_, '_>, attribute: &str) -> i64 {
    node.attribute(attribute).map_or(0, |value| value.parse().expect("a whole number"))
}

fn labels(svg: &str) -> Vec<String> {
    let document = parse(svg);
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.filter_map(|node| node.text().map(str::to_owned)).collect()
}

#[test]
fn pictures_are_deterministic_and_can_share_a_page() {
    for (name, run) in built_in() {
        for draw in [diagram, block_tree] {
            let svg = draw(&run);
            assert_eq!(svg, draw(&run), "{name}");
            for node in parse(&svg).descendants().filter(Node::is_element) {
                let tag = node.tag_name().name();
                assert!(["svg", "title", "desc", "g", "rect", "path", "text"].contains(&tag));
                assert!(!node.has_attribute("id"), "{name}");
                if node.has_attribute("data-event") {
                    assert!(number(node, "data-event") < run.trace().events().len() as i64);
                    assert!(node.first_child().unwrap().has_tag_name("title"), "{name}");
                }
            }
        }
        let svg = diagram(&run);
        let document = parse(&svg);
        let last = document.root_element().last_element_child().unwrap();
        assert_eq!(last.attribute("class"), Some("lanes"));
    }
}

#[test]
fn a_fork_is_marked_exactly_when_there_is_one() {
    for (name, run) in built_in() {
        let expected = run.conflict().map_or(Vec::new(), |fork| vec![fork.events[1] as i64; 2]);
        for svg in [diagram(&run), block_tree(&run)] {
            let document = parse(&svg);
            let marks = document.descendants().filter(|n| n.attribute("class") == Some("fork"));
            assert_eq!(marks.map(|n| number(n, "data-event")).collect_vec(), expected, "{name}");
        }
    }
}

#[test]
fn every_delivery_and_drop_between_instances_is_drawn() {
    for (name, run) in built_in() {
        let trace = run.trace();
        let expected = (0..).zip(trace.events()).filter_map(|(index, event)| match event.kind {
            EventKind::Dropped { cause: DropCause::AfterLastRound, .. } => None,
            EventKind::Dropped { message, .. } => Some((index, &*trace.message(message).kind)),
            EventKind::Received { message, .. } => {
                let message = trace.message(message);
                (message.from != event.instance).then_some((index, &*message.kind))
            }
            _ => None,
        });
        let svg = diagram(&run);
        let document = parse(&svg);
        let drawn = document
            .descendants()
            .filter_map(|node| Some((number(node, "data-event"), node.attribute("data-kind")?)));
        assert_eq!(drawn.collect::<BTreeSet<_>>(), expected.collect(), "{name}");
    }
}

#[test]
fn boxes_stay_inside_the_picture_and_do_not_overlap() {
    for (name, run) in built_in() {
        for svg in [diagram(&run), block_tree(&run)] {
            let document = parse(&svg);
            let root = document.root_element();
            // Those that are not filled are the frames around a fork.
            let boxes = root
                .descendants()
                .filter(|node| node.has_attribute("rx") && node.attribute("fill") != Some("none"));
            let by_level = boxes.into_group_map_by(|node| node.attribute("rx") == Some("4"));
            for boxes in by_level.values() {
                for (start, size) in [("x", "width"), ("y", "height")] {
                    let end = |&node: &Node<'_, '_>| number(node, start) + number(node, size);
                    assert!(boxes.iter().all(|node| end(node) <= number(root, size)), "{name}");
                }
                for (&a, &b) in boxes.iter().tuple_combinations() {
                    let before = |a, b| {
                        number(a, "x") + number(a, "width") <= number(b, "x")
                            || number(a, "y") + number(a, "height") <= number(b, "y")
                    };
                    assert!(before(a, b) || before(b, a), "{name}: {a:?} and {b:?}");
                }
            }
        }
    }
}

#[test]
fn crashes_restarts_and_healing_are_marked() {
    let labels = labels(&diagram(&run_text(
        "protocol diembft\nnodes (A, B, C, D)\nround 1: leader A\n\
         round 2:\n  leader B\n  crash D\nround 3:\n  leader C\n  restart D\nheal for 4 rounds\n",
    )));
    for expected in ["crash", "restart", "network heals", "★2"] {
        assert!(labels.iter().any(|label| label == expected), "{expected}: {labels:?}");
    }
}

#[test]
fn hostile_text_stays_text() {
    let run = run_text(
        "/// </svg><script>\nprotocol zyzzyva\nnodes (A, B, C, D)\n\
         inputs A = \"</script>'&\u{ffff}\"\n/// ]]> <b>\nview 1: leader A\n",
    );
    for svg in [diagram(&run), block_tree(&run)] {
        assert!(!svg.contains("<script") && !svg.contains("</script"));
        assert!(labels(&svg).iter().any(|label| label.contains("(</script>'&")));
    }
}

#[test]
fn a_duplicate_vote_is_not_shown_as_a_refused_block() {
    let run = run_text("protocol diembft\nnodes (A, A', B, C, D)\nrounds 1..=3: leader B\n");
    assert!(labels(&diagram(&run)).iter().any(|label| label == "ignore vote"));
    for svg in [diagram(&run), block_tree(&run)] {
        assert!(!labels(&svg).iter().any(|label| label.starts_with("refuse")));
    }
}

#[test]
fn a_block_that_arrives_inside_a_vote_is_shown_as_refused() {
    let run = run(&twins_protocols::attack("sync-hotstuff").unwrap().scenario());
    let labels = labels(&diagram(&run));
    assert_eq!(labels.iter().filter(|label| *label == "refuse 2B′(v1′)").count(), 2);
}
