//! A run as it was, so that any moment of it can be shown at once. The viewer only ever reads this.

mod samples;
mod stock;
mod track;
mod worker;

use std::sync::Arc;

use proveout_machines::Assembly;
use proveout_scenes::Job;
use proveout_source::{Finding, Severity};
use proveout_twin::{Outcome, Twin};
pub use samples::{Samples, Signal};
use stock::StockHistory;
pub use track::{Track, value_at};
pub use worker::{Computation, Progress};

pub struct Recording {
    pub job: Job,
    pub assembly: Assembly,
    pub samples: Samples,
    /// One for each of the machine's channels.
    pub tracks: Vec<Track>,
    pub stock: StockHistory,
    /// Each from its tick on.
    pub jaw_radii: Vec<(u64, Vec<f64>)>,
    /// The last cycle recorded so far.
    pub ticks: u64,
    /// Once the run has ended.
    pub outcome: Option<Arc<Outcome>>,
}

impl Recording {
    /// Records the twin as it stands before its first cycle.
    pub fn new(job: &Job, twin: &mut Twin) -> Self {
        let mut recording = Self {
            assembly: Assembly::new(&job.machine),
            samples: Samples::new(twin),
            tracks: (0..job.machine.channels.len()).map(|channel| Track::new(&job.machine, channel)).collect(),
            stock: StockHistory::default(),
            jaw_radii: Vec::new(),
            ticks: 0,
            outcome: None,
            job: job.clone(),
        };
        recording.record(twin, false);
        recording
    }

    /// To be called after every cycle.
    pub fn record(&mut self, twin: &mut Twin, is_last: bool) {
        self.ticks = twin.control().ticks();
        self.samples.record(twin, self.job.machine.ipo_cycle);
        self.tracks.iter_mut().for_each(|track| track.record(twin.control(), is_last));
        if is_last || self.stock.is_due(self.ticks) {
            self.stock.record(self.ticks, twin.stock());
            track::note_change(&mut self.jaw_radii, self.ticks, twin.jaw_radii());
        }
    }

    pub fn seconds(&self) -> f64 {
        self.seconds_at(self.ticks)
    }

    pub fn seconds_at(&self, tick: u64) -> f64 {
        tick as f64 * self.job.machine.ipo_cycle
    }

    /// The recorded cycle whose end is nearest to that time.
    pub fn tick_at(&self, seconds: f64) -> u64 {
        ((seconds / self.job.machine.ipo_cycle).round() as u64).min(self.ticks)
    }

    pub fn pose(&self, link: Option<usize>, tick: u64) -> glam::DAffine3 {
        self.assembly.chain.pose(link, |joint| self.samples.joint(joint, tick))
    }

    /// The station at the work or nearest to it, and its tip in machine coordinates.
    pub fn working_tip(&self, turret: usize, tick: u64) -> Option<(&proveout_machines::Tool, glam::DVec3)> {
        let (data, joint) = (&self.job.machine.turrets[turret], self.job.machine.axes.len() + turret);
        let passed = (self.samples.joint(joint, tick) / data.station_angle()).round().rem_euclid(data.stations.into());
        let tool = data.tool(passed as u32 + 1)?;
        let pose = self.pose(Some(joint), tick) * data.station_pose(tool.number);
        Some((tool, pose.transform_point3(-glam::DVec3::from(tool.length))))
    }

    /// The gravest finding about that body in that cycle.
    pub fn alert_for(&self, body: &str, tick: u64) -> Option<&Finding> {
        let findings = self.outcome.as_ref()?.findings.iter().filter(|finding| self.tick_at(finding.seconds) == tick);
        let about_it = findings.filter(|finding| finding.bodies.iter().any(|name| name == body));
        about_it.max_by_key(|finding| finding.severity() == Severity::Error)
    }

    /// From the stock's coordinates to the machine's.
    pub fn stock_pose(&self, tick: u64) -> glam::DAffine3 {
        let Some(chuck) = self.job.blank.as_ref().map(|blank| blank.holder(&self.job.machine)) else {
            return Default::default();
        };
        let on_axis = glam::DVec3::from(self.job.machine.chucks[chuck].jaw_face).with_z(0.0);
        self.pose(self.assembly.chuck_link(chuck), tick) * glam::DAffine3::from_translation(on_axis)
    }
}
