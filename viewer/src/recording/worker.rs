//! Loading and running a job on a thread of its own.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use proveout_scenes::Request;
use proveout_source::{Folder, InputError};
use proveout_twin::Twin;

use super::Recording;

pub enum Progress {
    Loading,
    Refused(InputError),
    Recorded(Box<Recording>),
}

struct Shared {
    progress: Mutex<Progress>,
    /// The mutex is not fair, so the worker gives way when it is asked to.
    is_wanted: AtomicBool,
}

/// Dropping it ends the run.
pub struct Computation {
    shared: Arc<Shared>,
    worker: JoinHandle<()>,
}

impl Computation {
    pub fn start(request: Request, folder: Folder) -> Self {
        let shared = Arc::new(Shared { progress: Mutex::new(Progress::Loading), is_wanted: AtomicBool::new(false) });
        let for_worker = Arc::clone(&shared);
        Self { shared, worker: thread::spawn(move || compute(&request, folder, &for_worker)) }
    }

    pub fn progress(&self) -> MutexGuard<'_, Progress> {
        self.shared.is_wanted.store(true, Ordering::Relaxed);
        let progress = self.shared.lock();
        self.shared.is_wanted.store(false, Ordering::Relaxed);
        progress
    }

    pub fn is_done(&self) -> bool {
        self.worker.is_finished()
    }
}

impl Progress {
    pub fn recording(&self) -> Option<&Recording> {
        if let Self::Recorded(recording) = self { Some(recording) } else { None }
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn compute(request: &Request, folder: Folder, shared: &Arc<Shared>) {
    let job = match request.load_from(folder) {
        Ok(job) => job,
        Err(error) => return *shared.lock() = Progress::Refused(error),
    };
    let mut twin = Twin::new(&job);
    *shared.lock() = Progress::Recorded(Box::new(Recording::new(&job, &mut twin)));
    while Arc::strong_count(shared) > 1 {
        while shared.is_wanted.load(Ordering::Relaxed) {
            thread::yield_now();
        }
        // Without the lock, as an interpreter may compute for long before its next command.
        let goes_on = twin.step();
        let Progress::Recorded(recording) = &mut *shared.lock() else { return };
        recording.record(&mut twin, !goes_on);
        if !goes_on {
            return recording.outcome = Some(Arc::new(twin.finish()));
        }
    }
}
