//! Bytes are decoded and parsed; then the diagnostics are drawn, or the scenario is printed.

#![no_main]

use std::hint::black_box;
use std::io::read_to_string;

use twins_fuzz::{SPELLINGS, check, check_text};
use twins_notation::{Decoder, Diagnostic, Diagnostics, Source, format, parse};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = read_to_string(Decoder::new(bytes)) else { return };
    let source = Source::new("fuzz.twins", text);
    let parsed = match parse(&source) {
        Ok(parsed) => parsed,
        Err(errors) => {
            assert!(!errors.to_string().is_empty());
            return check_fixes(&errors);
        }
    };
    black_box(parsed.warnings.to_string());
    check(&parsed.scenario);
    for spelling in SPELLINGS {
        let tidy = format(&source, spelling).expect("what parses can be formatted");
        check_text(&tidy, &parsed.scenario);
        let again = format(&Source::new("tidy.twins", &tidy), spelling);
        assert_eq!(again.expect("it parsed above"), tidy);
    }
});

/// Panics unless each fix that is offered removes its error.
fn check_fixes(errors: &Diagnostics) {
    let identity = |error: &Diagnostic| (error.line(), error.column(), error.title().to_owned());
    for error in errors.iter() {
        let Some(fixed) = error.fixed_text() else { continue };
        let Err(left) = parse(&Source::new("fixed.twins", &fixed)) else { continue };
        let is_gone = left.iter().all(|it| identity(it) != identity(error));
        assert!(is_gone, "{error}\nbecomes\n{fixed}");
    }
}
