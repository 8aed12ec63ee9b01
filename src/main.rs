//! The `cachewave` command.

fn main() -> std::process::ExitCode {
    cachewave::App::new().main()
}
