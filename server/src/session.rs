//! The twin, its clock, and the watch for a client that is gone.

use std::time::{Duration, Instant};

use opcua::types::StatusCode;
use proveout_machines::Machine;
use proveout_scenes::Job;
use proveout_twin::{Metronome, Operation, Twin};

/// In simulated seconds.
const LONGEST_STEP: f64 = 60.0;
/// In real time, a job that has been idle for this many seconds waits for the client.
const WAITS_AFTER: f64 = 1.0;
/// The answer to a client's last write still has to reach it.
const LAST_ANSWER: Duration = Duration::from_millis(300);

#[derive(Clone, Copy)]
pub struct Pace {
    /// Time only passes when a client asks for it.
    pub is_lock_step: bool,
    /// For how long a job waits for a client that neither reads nor writes.
    pub patience: Duration,
}

pub(crate) struct Session {
    pub twin: Twin,
    pub machine: std::sync::Arc<Machine>,
    pub pace: Pace,
    /// Why the last write was refused.
    pub refusal: String,
    pub last_heard: Instant,
    metronome: Metronome,
    ends: Option<Instant>,
}

impl Session {
    pub fn new(job: &Job, pace: Pace) -> Self {
        let (twin, machine, now) = (Twin::live(job), job.machine.clone(), Instant::now());
        Self { twin, machine, pace, refusal: String::new(), last_heard: now, metronome: Metronome::start(), ends: None }
    }

    pub fn operate(&mut self, operation: Operation) -> Result<(), StatusCode> {
        self.twin.operate(operation).map_err(|cause| self.refuse(StatusCode::BadInvalidState, cause))
    }

    pub fn refuse(&mut self, status: StatusCode, cause: String) -> StatusCode {
        self.refusal = cause;
        status
    }

    pub fn step(&mut self, cycles: u32) -> Result<(), StatusCode> {
        let most = (LONGEST_STEP / self.machine.ipo_cycle) as u32;
        if !self.pace.is_lock_step {
            return Err(self.refuse(StatusCode::BadInvalidState, "steps need --lock-step".into()));
        } else if cycles > most {
            return Err(self.refuse(StatusCode::BadOutOfRange, format!("a step has at most {most} cycles")));
        }
        self.run(cycles);
        self.last_heard = Instant::now();
        Ok(())
    }

    fn run(&mut self, cycles: u32) {
        for _ in 0..cycles {
            self.twin.step();
        }
    }

    pub fn finish(&mut self) {
        self.ends = Some(Instant::now() + LAST_ANSWER);
    }

    pub fn is_over(&self) -> bool {
        self.ends.is_some_and(|end| end <= Instant::now())
    }

    /// Returns whether anything may have changed.
    pub fn keep_time(&mut self) -> bool {
        let (now, control) = (Instant::now(), self.twin.control());
        let waits = control.runs_a_program() && (self.pace.is_lock_step || control.idle_seconds() > WAITS_AFTER);
        if self.ends.is_none() && waits && now - self.last_heard > self.pace.patience {
            let message = format!(
                "the job waits for the client, which has been silent for {} s",
                self.pace.patience.as_secs_f64()
            );
            self.twin.operate(Operation::TimeOut(message)).expect("that is never refused");
            self.ends = Some(now);
        }
        if self.pace.is_lock_step || self.ends.is_some() || self.twin.is_at_rest() {
            self.metronome = Metronome::start();
            return false;
        }
        let cycles = self.metronome.cycles_due(self.machine.ipo_cycle);
        self.run(cycles);
        cycles > 0
    }
}
