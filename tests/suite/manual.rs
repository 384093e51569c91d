//! The manual is checked against the product.

use std::fs;
use std::path::Path;

use crate::support::{parse, run_on};

#[test]
fn the_commands_in_the_manual_print_what_it_says() {
    trycmd::TestCases::new().case("README.md").case("docs/**/*.md");
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn the_answer_to_each_exercise_does_what_it_expects() {
    for page in fs::read_dir(root().join("docs/attacks")).unwrap() {
        let path = page.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        let answer = text.split_once("```twins\n").and_then(|(_, rest)| rest.split_once("```"));
        let scenario =
            parse(answer.unwrap_or_else(|| panic!("{} has no answer", path.display())).0);
        assert!(!run_on(scenario.protocol().unwrap(), &scenario).expectations().is_empty());
    }
}
