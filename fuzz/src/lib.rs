//! What must hold of a scenario, wherever it was read from.

use twins_notation::{Scenario, Spelling};

/// Every way to print a scenario.
pub const SPELLINGS: [Spelling; 3] = [Spelling::Paper, Spelling::Ascii, Spelling::Latex];

/// Panics unless `scenario` passes validation and is read back unchanged from every spelling.
pub fn check(scenario: &Scenario) {
    assert_eq!(&Scenario::new(scenario.script().clone()).expect("it is valid"), scenario);
    for spelling in SPELLINGS {
        check_text(&scenario.to_notation(spelling), scenario);
    }
}

/// Panics unless `text` means `scenario`.
pub fn check_text(text: &str, scenario: &Scenario) {
    match text.parse::<Scenario>() {
        Ok(read) => assert_eq!(&read, scenario, "the meaning changed in\n{text}"),
        Err(errors) => panic!("what was printed cannot be read\n{errors}"),
    }
}
