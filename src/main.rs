//! The `dspbench` command.

fn main() -> std::process::ExitCode {
    dspbench::cli::main()
}
