//! The `console` blocks of the manual are run, and must print what they show.

#[test]
fn the_commands_in_the_manual_print_what_it_says() {
    trycmd::TestCases::new().case("README.md").case("docs/**/*.md");
}
