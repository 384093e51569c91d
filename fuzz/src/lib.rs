//! What must hold of a scenario, wherever it was read from.

use twins_formats::{Format, Writer};
use twins_notation::{Scenario, Spelling, Stage};

/// Every way to print a scenario.
pub const SPELLINGS: [Spelling; 3] = [Spelling::Paper, Spelling::Ascii, Spelling::Latex];

/// Panics unless `scenario` passes validation and is read back unchanged from every spelling, and
/// keeps its links in each other tool's format that takes it.
pub fn check(scenario: &Scenario) {
    assert_eq!(&Scenario::new(scenario.script().clone()).expect("it is valid"), scenario);
    for spelling in SPELLINGS {
        check_text(&scenario.to_notation(spelling), scenario);
    }
    for format in [Format::Authors, Format::AuthorsExecutor, Format::Relab, Format::RelabOld] {
        let Some(file) = written(scenario, format) else { continue };
        let read = twins_formats::read(&file[..]).next().expect("it has a scenario");
        let read = read.expect("what was written can be read").adapted_to(&KINDS).scenario;
        assert_eq!(audiences(&read), audiences(scenario), "the links changed in {format}");
    }
}

const KINDS: [&str; 3] = ["propose", "vote", "timeout"];

fn written(scenario: &Scenario, format: Format) -> Option<Vec<u8>> {
    let mut writer = Writer::new(Vec::new(), format);
    writer.write(scenario).ok()?;
    writer.finish().ok()
}

/// For each round and kind: how many instances each one reaches. A format may reorder the instances,
/// so the numbers are sorted.
fn audiences(scenario: &Scenario) -> Vec<Vec<usize>> {
    let cast = scenario.cast();
    let stages = scenario.rounds().filter_map(|round| scenario.stage(round));
    let of = |stage: &Stage, kind| {
        let senders = cast.instances().iter();
        let mut sizes: Vec<_> = senders.map(|id| stage.reach(cast, kind, id).len()).collect();
        sizes.sort_unstable();
        sizes
    };
    stages.flat_map(|stage| KINDS.map(|kind| of(stage, kind))).collect()
}

/// Panics unless `text` means `scenario`.
pub fn check_text(text: &str, scenario: &Scenario) {
    match text.parse::<Scenario>() {
        Ok(read) => assert_eq!(&read, scenario, "the meaning changed in\n{text}"),
        Err(errors) => panic!("what was printed cannot be read\n{errors}"),
    }
}
