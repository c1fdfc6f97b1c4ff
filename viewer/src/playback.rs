//! Which moment of the recording is shown, and how that moves on.

use std::collections::BTreeSet;

use proveout_source::Place;

use crate::recording::Recording;

pub const SPEEDS: [f64; 13] = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0];

pub struct Playback {
    /// May lie beyond what is recorded so far.
    pub seconds: f64,
    pub is_playing: bool,
    pub speed: f64,
    /// Pause at the start of every block.
    pub single_block: bool,
    /// By file name and line.
    pub breakpoints: BTreeSet<(String, u32)>,
    /// The index of the finding that was last gone to.
    pub finding: Option<usize>,
}

impl Playback {
    pub fn new(paused_at: Option<f64>) -> Self {
        let (seconds, is_playing) = (paused_at.unwrap_or(0.0), paused_at.is_none());
        Self { seconds, is_playing, speed: 1.0, single_block: false, breakpoints: BTreeSet::new(), finding: None }
    }

    pub fn advance(&mut self, wall_seconds: f64, recording: &Recording) {
        if self.is_playing && recording.live.is_some() {
            self.seconds = recording.seconds();
        } else if self.is_playing {
            let from = recording.tick_at(self.seconds);
            self.seconds = (self.seconds + wall_seconds * self.speed).min(recording.seconds());
            let stops = |place: &Place| {
                self.single_block || self.breakpoints.contains(&(place.source.name().to_owned(), place.line))
            };
            let may_stop = self.single_block || !self.breakpoints.is_empty();
            if let Some(tick) =
                may_stop.then(|| first_block(recording, from, recording.tick_at(self.seconds), stops)).flatten()
            {
                self.pause_at(recording.seconds_at(tick));
            }
        }
        if recording.outcome.is_some() && self.seconds >= recording.seconds() {
            self.pause_at(recording.seconds());
        }
    }

    pub fn pause_at(&mut self, seconds: f64) {
        (self.seconds, self.is_playing) = (seconds.max(0.0), false);
    }

    /// At the end, it plays from the start.
    pub fn toggle(&mut self, recording: &Recording) {
        if !self.is_playing && recording.outcome.is_some() && self.seconds >= recording.seconds() {
            self.seconds = 0.0;
        }
        self.is_playing = !self.is_playing;
    }

    pub fn change_speed(&mut self, steps: isize) {
        let index = SPEEDS.partition_point(|&speed| speed < self.speed);
        self.speed = SPEEDS[index.saturating_add_signed(steps).min(SPEEDS.len() - 1)];
    }

    pub fn next_block(&mut self, recording: &Recording) {
        let tick = first_block(recording, recording.tick_at(self.seconds), recording.ticks, |_| true);
        self.pause_at(recording.seconds_at(tick.unwrap_or(recording.ticks)));
    }

    pub fn previous_block(&mut self, recording: &Recording) {
        let now = recording.tick_at(self.seconds);
        let starts = recording
            .tracks
            .iter()
            .filter_map(|track| track.blocks[..track.blocks.partition_point(|block| block.0 < now)].last());
        self.pause_at(recording.seconds_at(starts.map(|block| block.0).max().unwrap_or(0)));
    }

    /// The one after the finding that is shown, or else after this moment; after the last, the first.
    pub fn next_finding(&self, recording: &Recording) -> Option<usize> {
        let (findings, now) = (&recording.findings, recording.tick_at(self.seconds));
        let tick_of = |index: usize| findings.get(index).map(|finding| recording.tick_at(finding.seconds));
        let next = match self.finding.filter(|&index| tick_of(index) == Some(now)) {
            Some(shown) => shown + 1,
            None => (0..findings.len()).take_while(|&index| tick_of(index) < Some(now)).count(),
        };
        next.checked_rem(findings.len())
    }

    pub fn toggle_breakpoint(&mut self, file: &str, line: u32) {
        let breakpoint = (file.to_owned(), line);
        if !self.breakpoints.remove(&breakpoint) {
            self.breakpoints.insert(breakpoint);
        }
    }
}

/// The first tick after `from` and up to `to` at which any channel begins such a block.
fn first_block(recording: &Recording, from: u64, to: u64, wanted: impl Fn(&Place) -> bool) -> Option<u64> {
    let in_track = |track: &crate::recording::Track| {
        let later = &track.blocks[track.blocks.partition_point(|block| block.0 <= from)..];
        later.iter().take_while(|block| block.0 <= to).find(|block| wanted(&block.1)).map(|block| block.0)
    };
    recording.tracks.iter().filter_map(in_track).min()
}
