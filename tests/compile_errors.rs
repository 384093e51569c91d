//! Pins what the compiler says about mistakes in `twins_scenario!`.
//!
//! After changing a message, run this test with `TRYBUILD=overwrite` and read the diff.

#[test]
fn mistakes_are_compile_errors() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
