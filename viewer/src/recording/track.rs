//! What one channel did. Each list holds changes, each with the tick from which it holds.

use std::sync::Arc;

use glam::{DVec2, DVec3, dvec2};
use proveout_channels::{Activity, Control};
use proveout_dialects::ModalState;
use proveout_machines::Machine;
use proveout_source::{Place, Source};
use proveout_stock::Stroke;

pub struct Track {
    pub channel: usize,
    pub blocks: Vec<(u64, Place)>,
    pub activities: Vec<(u64, Option<Activity>)>,
    pub waits: Vec<(u64, Option<String>)>,
    pub messages: Vec<(u64, String)>,
    pub modal_states: Vec<(u64, Arc<ModalState>)>,
    pub targets: Vec<(u64, Option<DVec3>)>,
    /// The wait marks that it passed, and when.
    pub marks: Vec<(u64, u8)>,
    /// The files that it ran, in the order in which it came to them.
    pub sources: Vec<Arc<Source>>,
    /// The tip's programmed path, by the tick at which each piece begins.
    pub path: Vec<(u64, PathPiece)>,
    /// The channel's Z and X axis, each with its direction.
    plane: Option<[(usize, DVec3); 2]>,
    /// The piece that is growing: since when, whether it is a rapid, and its Z and X.
    stroke: Option<(u64, bool, Stroke)>,
    slides: DVec2,
}

/// In machine coordinates.
pub struct PathPiece {
    pub ends: [DVec3; 2],
    pub is_rapid: bool,
}

pub fn value_at<T>(changes: &[(u64, T)], tick: u64) -> Option<&T> {
    changes[..changes.partition_point(|(since, _)| *since <= tick)].last().map(|(_, value)| value)
}

/// Returns whether it is a change.
pub(super) fn note_change<T: PartialEq>(changes: &mut Vec<(u64, T)>, tick: u64, value: T) -> bool {
    let differs = changes.last().is_none_or(|(_, last)| *last != value);
    if differs {
        changes.push((tick, value));
    }
    differs
}

impl Track {
    pub(super) fn new(machine: &Machine, channel: usize) -> Self {
        let [x, _, z] =
            machine.geometry_axes(channel).map(|axis| Some((axis?, DVec3::from(machine.axes[axis?].direction))));
        Self {
            channel,
            blocks: Vec::new(),
            activities: Vec::new(),
            waits: Vec::new(),
            messages: Vec::new(),
            modal_states: Vec::new(),
            targets: Vec::new(),
            marks: Vec::new(),
            sources: Vec::new(),
            path: Vec::new(),
            plane: z.zip(x).map(<[_; 2]>::from),
            stroke: None,
            slides: DVec2::ZERO,
        }
    }

    pub fn has_run(&self) -> bool {
        !self.blocks.is_empty()
    }

    pub(super) fn record(&mut self, control: &Control, is_last: bool) {
        let (tick, status) = (control.ticks(), control.status(self.channel));
        if let Some(at) = control.at(self.channel) {
            let source = Arc::clone(&at.place.source);
            if note_change(&mut self.blocks, tick, at.place)
                && self.sources.iter().all(|known| known.name() != source.name())
            {
                self.sources.push(source);
            }
        }
        note_change(&mut self.activities, tick, status.activity);
        note_change(&mut self.waits, tick, control.wait(self.channel));
        note_change(&mut self.modal_states, tick, Arc::clone(&status.modal));
        note_change(&mut self.targets, tick, status.target);
        if self.messages.last().is_none_or(|(_, last)| *last != status.message) {
            self.messages.push((tick, status.message.clone()));
        }
        self.marks.extend(status.mark_passed.map(|mark| (tick, mark)));
        self.record_path(control, is_last);
    }

    fn record_path(&mut self, control: &Control, is_last: bool) {
        let Some([(z, along), (x, outwards)]) = self.plane else { return };
        let (tick, status, axes) = (control.ticks(), control.status(self.channel), &control.setpoints().axes);
        let before = std::mem::replace(&mut self.slides, dvec2(axes[z].position, axes[x].position));
        let length = dvec2(status.modal.tool_length.z, status.modal.tool_length.x);
        let moves = tick > 0 && before != self.slides;
        let mut keep = |since: u64, is_rapid: bool, piece: Option<(DVec2, DVec2)>| {
            let Some(ends) = piece.map(<[DVec2; 2]>::from) else { return false };
            self.path.push((since, PathPiece { ends: ends.map(|end| along * end.x + outwards * end.y), is_rapid }));
            true
        };
        if moves {
            let (since, is_rapid, stroke) =
                self.stroke.get_or_insert((tick - 1, axes[z].rapid, Stroke::at(before - length)));
            if keep(*since, *is_rapid, stroke.extend(self.slides - length)) {
                *since = tick - 1;
            }
        }
        if let Some((since, is_rapid, mut stroke)) =
            self.stroke.take_if(|(_, is_rapid, _)| !moves || is_last || *is_rapid != axes[z].rapid)
        {
            keep(since, is_rapid, stroke.finish());
        }
    }
}
