//! Loading and running a job on a thread of its own.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use proveout_scenes::{Job, Request};
use proveout_source::{Folder, InputError};
use proveout_twin::{Metronome, Operation, Twin};

use super::{Live, Recording};

pub enum Progress {
    Loading,
    Refused(InputError),
    Recorded(Box<Recording>),
}

struct Shared {
    progress: Mutex<Progress>,
    /// The mutex is not fair, so the worker gives way when it is asked to.
    is_wanted: AtomicBool,
    /// The bits of how many times as fast as the machine a live twin runs.
    speed: AtomicU64,
}

/// Dropping it ends the run.
pub struct Computation {
    shared: Arc<Shared>,
    worker: JoinHandle<()>,
    operations: Sender<Operation>,
}

impl Computation {
    /// A live twin waits for operations, and any other runs its job to the end.
    pub fn start(request: Request, folder: Folder, is_live: bool) -> Self {
        let (progress, speed) = (Mutex::new(Progress::Loading), AtomicU64::new(1.0_f64.to_bits()));
        let shared = Arc::new(Shared { progress, is_wanted: AtomicBool::new(false), speed });
        let (own, (operations, receiver)) = (Arc::clone(&shared), channel());
        let worker = thread::spawn(move || match request.load_from(folder) {
            Ok(job) if is_live => operate(job, &receiver, &own),
            Ok(job) => compute(&job, &own),
            Err(error) => *own.lock() = Progress::Refused(error),
        });
        Self { shared, worker, operations }
    }

    pub fn send(&self, operation: Operation) {
        // A job that can't be used has no twin to take it.
        let _ = self.operations.send(operation);
    }

    pub fn set_speed(&self, speed: f64) {
        self.shared.speed.store(speed.to_bits(), Ordering::Relaxed);
    }

    pub fn progress(&self) -> MutexGuard<'_, Progress> {
        self.shared.is_wanted.store(true, Ordering::Relaxed);
        let progress = self.shared.lock();
        self.shared.is_wanted.store(false, Ordering::Relaxed);
        progress
    }

    pub fn is_done(&self) -> bool {
        self.worker.is_finished() || self.progress().recording().is_some_and(|recording| recording.live.is_some())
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

    fn record(&self, change: impl FnOnce(&mut Recording)) {
        while self.is_wanted.load(Ordering::Relaxed) {
            thread::yield_now();
        }
        if let Progress::Recorded(recording) = &mut *self.lock() {
            change(recording);
        }
    }
}

fn compute(job: &Job, shared: &Arc<Shared>) {
    let mut twin = Twin::new(job);
    *shared.lock() = Progress::Recorded(Box::new(Recording::new(job, &mut twin)));
    while Arc::strong_count(shared) > 1 {
        // Without the lock, as an interpreter may compute for long before its next command.
        let goes_on = twin.step();
        shared.record(|recording| recording.record(&mut twin, !goes_on));
        if !goes_on {
            let outcome = twin.finish();
            return shared.record(|recording| recording.end_with(outcome));
        }
    }
}

/// The operator stands in for the scene's events. Time only passes while something goes on.
fn operate(mut job: Job, operations: &Receiver<Operation>, shared: &Arc<Shared>) {
    job.events.clear();
    let (mut twin, mut metronome, mut refusal) = (Twin::live(&job), Metronome::start(), None);
    let mut recording = Recording::new(&job, &mut twin);
    (recording.live, recording.findings) = (Some(Live::of(&twin, &job.machine, None)), twin.findings().to_vec());
    *shared.lock() = Progress::Recorded(Box::new(recording));
    while Arc::strong_count(shared) > 1 {
        let operation = operations.recv_timeout(Metronome::BEAT).ok();
        let (was_at_rest, speed) = (twin.is_at_rest(), f64::from_bits(shared.speed.load(Ordering::Relaxed)));
        let due = metronome.cycles_due(job.machine.ipo_cycle / speed);
        if was_at_rest && operation.is_none() {
            continue;
        }
        for operation in operation.into_iter().chain(operations.try_iter()) {
            refusal = twin.operate(operation).err();
        }
        for _ in 0..if was_at_rest { 1 } else { due } {
            twin.step();
            let is_last = twin.is_at_rest();
            shared.record(|recording| recording.record(&mut twin, is_last));
            if is_last {
                break;
            }
        }
        shared.record(|recording| {
            recording.live = Some(Live::of(&twin, &job.machine, refusal.clone()));
            if recording.findings.len() != twin.findings().len() {
                recording.findings = twin.findings().to_vec();
                recording.findings.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
            }
        });
    }
}
