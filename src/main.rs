fn main() -> std::process::ExitCode {
    proveout::main()
}
