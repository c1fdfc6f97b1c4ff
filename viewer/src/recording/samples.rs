//! Every axis and spindle in every cycle; for a long job, in every second, fourth, ... cycle.

use proveout_twin::Twin;

/// With 2 ms cycles, this holds twenty minutes without thinning, in about 100 MB.
const MOST_ROWS: usize = 600_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// mm, or degrees within a turn.
    Position,
    /// mm/min or rpm.
    Speed,
    /// Setpoint less actual value, in mm or degrees.
    FollowingError,
    /// % of the rated torque.
    Load,
}

impl Signal {
    pub const ALL: [Self; 4] = [Self::Position, Self::Speed, Self::FollowingError, Self::Load];
}

pub struct Samples {
    /// Row after row: the joints, then each reading's signals.
    values: Vec<f32>,
    /// The newest row, which may fall between those that are kept.
    last: Vec<f32>,
    last_tick: u64,
    last_positions: Vec<f64>,
    joints: usize,
    ticks_per_row: u64,
}

impl Samples {
    pub(super) fn new(twin: &Twin) -> Self {
        let last_positions = twin.readings().iter().map(|reading| reading.actual).collect();
        Self {
            values: Vec::new(),
            last: Vec::new(),
            last_tick: 0,
            last_positions,
            joints: twin.joints().len(),
            ticks_per_row: 1,
        }
    }

    pub(super) fn record(&mut self, twin: &Twin, cycle: f64) {
        self.last_tick = twin.control().ticks();
        self.last.clear();
        self.last.extend(twin.joints().iter().map(|&value| value as f32));
        for (reading, before) in twin.readings().iter().zip(&mut self.last_positions) {
            let travel = reading.actual - std::mem::replace(before, reading.actual);
            let position = if reading.rpm.is_some() { reading.actual.rem_euclid(360.0) } else { reading.actual };
            let signals = [
                position,
                reading.rpm.unwrap_or(travel / cycle * 60.0),
                reading.setpoint - reading.actual,
                reading.load,
            ];
            self.last.extend(signals.map(|signal| signal as f32));
        }
        if self.values.len() >= MOST_ROWS * self.last.len() {
            self.values = self.values.chunks(self.last.len()).step_by(2).flatten().copied().collect();
            self.ticks_per_row *= 2;
        }
        if self.last_tick.is_multiple_of(self.ticks_per_row) {
            self.values.extend_from_slice(&self.last);
        }
    }

    pub fn ticks_per_row(&self) -> u64 {
        self.ticks_per_row
    }

    pub fn joint(&self, joint: usize, tick: u64) -> f64 {
        self.row(tick)[joint].into()
    }

    /// `reading` counts the machine's axes, then its spindles.
    pub fn signal(&self, reading: usize, signal: Signal, tick: u64) -> f64 {
        self.row(tick)[self.joints + Signal::ALL.len() * reading + signal as usize].into()
    }

    pub fn setpoint(&self, axis: usize, tick: u64) -> f64 {
        self.signal(axis, Signal::Position, tick) + self.signal(axis, Signal::FollowingError, tick)
    }

    fn row(&self, tick: u64) -> &[f32] {
        let width = self.last.len();
        if tick >= self.last_tick {
            &self.last
        } else {
            &self.values[(tick / self.ticks_per_row) as usize * width..][..width]
        }
    }
}
