// A check makes many small allocations on every thread. With mimalloc it takes an eighth less time
// than with the system's allocator, and with jemalloc 4 to 12% less again.
#[cfg(all(feature = "jemalloc", target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
mod allocator {
    #[global_allocator]
    static ALLOCATOR: tikv_jemallocator::Jemalloc = tikv_jemallocator::Jemalloc;

    /// By default freed pages are kept for ten seconds, which adds a quarter to a scan's peak.
    #[expect(unsafe_code, reason = "jemalloc reads its options from this symbol, as a C string")]
    #[unsafe(export_name = "_rjem_malloc_conf")]
    static OPTIONS: &[u8; 20] = b"dirty_decay_ms:1000\0";
}

#[cfg(not(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu")))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    rexamine::run_command_line()
}
