//! The program `dsl`. Its code is in the library, beside the catalog code that it shares with `check_table`.

fn main() -> std::process::ExitCode {
    dsl::__run_program(std::env::args_os().collect())
}
