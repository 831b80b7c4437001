fn main() -> std::process::ExitCode {
    rexamine::run_command_line()
}
