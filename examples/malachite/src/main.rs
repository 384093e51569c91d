//! The whole `twins` command line, for Malachite: `cargo run -p twins-malachite -- explore --help`.

use twins::{Engine, cli::Cli};
use twins_malachite::Malachite;

fn main() -> std::process::ExitCode {
    Cli::new().register(Engine::of::<Malachite>()).main()
}
