//! The stock at short intervals.

use std::sync::Arc;

use proveout_twin::StockView;

use super::value_at;

/// Past this many corners in all, every other snapshot is dropped. It is about 100 MB.
const MOST_CORNERS: usize = 4_000_000;

pub struct StockHistory {
    snapshots: Vec<(u64, Arc<StockView>)>,
    corners: usize,
    interval: u64,
}

impl Default for StockHistory {
    fn default() -> Self {
        Self { snapshots: Vec::new(), corners: 0, interval: 10 }
    }
}

fn corners(view: &StockView) -> usize {
    view.held.iter().chain(&view.fallen).flat_map(|piece| piece.outlines()).map(Vec::len).sum()
}

impl StockHistory {
    pub fn at(&self, tick: u64) -> Arc<StockView> {
        value_at(&self.snapshots, tick).cloned().unwrap_or_default()
    }

    pub(super) fn is_due(&self, tick: u64) -> bool {
        tick.is_multiple_of(self.interval)
    }

    pub(super) fn record(&mut self, tick: u64, view: StockView) {
        if self.snapshots.last().is_some_and(|(_, last)| **last == view) {
            return;
        }
        if self.corners > MOST_CORNERS {
            self.snapshots = self.snapshots.drain(..).step_by(2).collect();
            self.corners = self.snapshots.iter().map(|(_, view)| corners(view)).sum();
            self.interval *= 2;
        }
        self.corners += corners(&view);
        self.snapshots.push((tick, Arc::new(view)));
    }
}
