// A check makes many small allocations on every thread. With mimalloc it takes an eighth less time
// than with the system's allocator, and with jemalloc 4 to 12% less again.
#[cfg(all(feature = "jemalloc", target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
mod allocator {
    use std::alloc::{GlobalAlloc, Layout};

    use tikv_jemallocator::Jemalloc;

    /// jemalloc has a fast path to allocate and one to free, but none to resize. So a block grows
    /// by the trait's own method, which copies it.
    struct Copying;

    #[expect(unsafe_code, reason = "each call is handed on with the arguments that it was given")]
    unsafe impl GlobalAlloc for Copying {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            unsafe { Jemalloc.alloc(layout) }
        }

        unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
            unsafe { Jemalloc.alloc_zeroed(layout) }
        }

        unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
            unsafe { Jemalloc.dealloc(block, layout) }
        }
    }

    #[global_allocator]
    static ALLOCATOR: Copying = Copying;

    /// By default freed pages are kept for ten seconds, which adds a quarter to a scan's peak; and a
    /// thread keeps far fewer small blocks than one file's tree gives back.
    #[expect(unsafe_code, reason = "jemalloc reads its options from this symbol, as a C string")]
    #[unsafe(export_name = "_rjem_malloc_conf")]
    static OPTIONS: &u8 = &b"dirty_decay_ms:1000,tcache_nslots_small_max:4000,\
        lg_tcache_nslots_mul:3,tcache_gc_incr_bytes:8000000\0"[0];
}

#[cfg(not(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu")))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    rexamine::run_command_line()
}
