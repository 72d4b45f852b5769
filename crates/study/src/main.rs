//! Entry point of the `study` program.

fn main() -> std::process::ExitCode {
    mic_read::decode_in_child_process();
    study::run()
}
