//! Same scenario, same bytes.

use proptest::prop_assert_eq;
use twins::protocols::engines;
use twins::{Run, Scheme};

use crate::random::for_scenarios;

fn bytes(run: &Run) -> String {
    format!("{run}\n{:?}", run.trace())
}

#[test]
fn a_run_repeats_byte_for_byte_on_another_thread_and_under_either_scheme() {
    for engine in engines() {
        let symbolic = engine.clone().with_scheme(Scheme::Symbolic);
        for_scenarios(*engine.spec(), 12, |scenario| {
            let first = bytes(&engine.run(scenario)?);
            let again =
                std::thread::scope(|scope| scope.spawn(|| engine.run(scenario)).join().unwrap());
            prop_assert_eq!(&first, &bytes(&again?));
            prop_assert_eq!(&first, &bytes(&symbolic.run(scenario)?));
            Ok(())
        });
    }
}
