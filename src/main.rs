fn main() -> std::process::ExitCode {
    treelab::main()
}
