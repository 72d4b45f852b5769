//! Entry point of the `study` program.

fn main() -> std::process::ExitCode {
    study::run()
}
