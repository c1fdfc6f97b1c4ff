//! Ctrl-C, and being told to end.

use std::sync::atomic::{AtomicBool, Ordering};

use proveout_source::PendingFile;

/// As shells report a process that Ctrl-C has ended.
const STATUS: i32 = 130;

static IS_HEEDED: AtomicBool = AtomicBool::new(false);
static HAS_COME: AtomicBool = AtomicBool::new(false);

/// From now on an interrupt leaves no part of an output behind.
pub fn clean_up_on_it() {
    // Without a handler, the worst is a temporary file that stays.
    let _ = ctrlc::set_handler(|| {
        if HAS_COME.swap(true, Ordering::Relaxed) || !IS_HEEDED.load(Ordering::Relaxed) {
            PendingFile::abandon_all_and_exit(STATUS);
        }
    });
}

/// The first interrupt only sets this flag.
#[cfg(feature = "server")]
pub fn as_request() -> &'static AtomicBool {
    IS_HEEDED.store(true, Ordering::Relaxed);
    &HAS_COME
}
