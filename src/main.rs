//! The `twins` command.

fn main() -> std::process::ExitCode {
    twins::cli::Cli::new().main()
}
