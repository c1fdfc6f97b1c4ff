//! Conservative advancement: which pair of solids has to be measured, and at what instant.
//!
//! For each two links an odometer adds up the most that any of their points can have closed. A pair at distance d
//! is due again when its odometer has gone on by d. That is usually many cycles later; if it is within the same
//! cycle, the pair is measured at that very instant, so nothing can pass through anything between two cycles.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::convex::{Gap, TOUCHING};

/// The least distance of a near miss is found to within this, in mm.
const NEAR_MISS_STEP: f64 = 0.01;
/// Solids that all but touch close by this much between two looks.
const SMALLEST_STEP: f64 = 0.004;

pub(super) struct Pair {
    pub solids: [usize; 2],
    /// Closer than this is a near miss.
    pub clearance: f64,
    /// The least distance since it came within the clearance.
    least: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Event {
    pub solids: [usize; 2],
    /// Of the cycle.
    pub fraction: f64,
    pub change: Change,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Change {
    /// Within the clearance, or touching.
    Entered,
    Closer(Gap),
    Left,
}

struct LinkPair {
    /// The joints between the two, each with how far a unit of it can move a point.
    levers: Vec<(usize, f64)>,
    /// No pair is due before the watch's own odometer reads this.
    rests_until: f64,
    /// Each pair by the odometer's reading at which it is due, as bits: those of positive floats sort as they do.
    due: BinaryHeap<Reverse<(u64, usize)>>,
}

#[derive(Default)]
pub(super) struct Watch {
    pairs: Vec<Pair>,
    link_pairs: Vec<LinkPair>,
    /// By joint: how far it has gone in all, and its longest lever.
    joints: Vec<(f64, f64)>,
    /// With the longest levers, so that no link pair's runs faster.
    odometer: f64,
}

impl Watch {
    /// Adds the pairs of solids of two links, each with its clearance. All are due at once.
    pub fn add(&mut self, levers: Vec<(usize, f64)>, pairs: impl Iterator<Item = ([usize; 2], f64)>) {
        let first = self.pairs.len();
        self.pairs.extend(pairs.map(|(solids, clearance)| Pair { solids, clearance, least: None }));
        let due = (first..self.pairs.len()).map(|index| Reverse((0, index))).collect();
        if self.pairs.len() > first {
            for &(joint, lever) in &levers {
                self.joints.resize(self.joints.len().max(joint + 1), (0.0, 0.0));
                self.joints[joint].1 = self.joints[joint].1.max(lever);
            }
            self.link_pairs.push(LinkPair { levers, rests_until: 0.0, due });
        }
    }

    /// For solids that have grown.
    pub fn look_again(&mut self, has_grown: impl Fn(usize) -> bool) {
        for link_pair in &mut self.link_pairs {
            let sooner = |Reverse((due, index)): Reverse<(u64, usize)>| {
                Reverse((if self.pairs[index].solids.into_iter().any(&has_grown) { 0 } else { due }, index))
            };
            (link_pair.due, link_pair.rests_until) = (link_pair.due.drain().map(sooner).collect(), 0.0);
        }
    }

    /// `steps` are how far the joints have moved. `measure` gives a pair's gap at a fraction of the way, or `None`
    /// while the two may touch.
    pub fn advance(&mut self, steps: &[f64], mut measure: impl FnMut(&Pair, f64) -> Option<Gap>) -> Vec<Event> {
        let mut events = Vec::new();
        for ((way, lever), step) in self.joints.iter_mut().zip(steps) {
            (*way, self.odometer) = (*way + step, self.odometer + step * *lever);
        }
        for link_pair in self.link_pairs.iter_mut().filter(|link_pair| link_pair.rests_until <= self.odometer) {
            let step: f64 = link_pair.levers.iter().map(|&(joint, lever)| steps[joint] * lever).sum();
            let end: f64 = link_pair.levers.iter().map(|&(joint, lever)| self.joints[joint].0 * lever).sum();
            let start = (end - step).max(0.0);
            while let Some(mut next) = link_pair.due.peek_mut().filter(|next| f64::from_bits(next.0.0) <= end) {
                let (reading, pair) = (f64::from_bits(next.0.0).max(start), &mut self.pairs[next.0.1]);
                let fraction = if step > 0.0 { (reading - start) / step } else { 1.0 };
                let gap = measure(pair, fraction);
                let solids = pair.solids;
                pair.note(gap, |change| events.push(Event { solids, fraction, change }));
                let due = gap
                    .filter(|gap| gap.distance > TOUCHING)
                    .map_or(end + SMALLEST_STEP, |gap| reading + pair.room(gap));
                next.0.0 = due.to_bits();
            }
            link_pair.rests_until =
                self.odometer + link_pair.due.peek().map_or(f64::INFINITY, |next| f64::from_bits(next.0.0) - end);
        }
        events
    }
}

impl Pair {
    fn note(&mut self, gap: Option<Gap>, mut report: impl FnMut(Change)) {
        let Some(gap) = gap.filter(|gap| gap.distance < self.clearance || gap.distance <= TOUCHING) else {
            return self.least.take().into_iter().for_each(|_| report(Change::Left));
        };
        if self.least.is_none() {
            report(Change::Entered);
        }
        if self.least.is_none_or(|least| gap.distance < least) {
            self.least = Some(gap.distance);
            report(Change::Closer(gap));
        }
    }

    /// How far it can close before there could be something new to report.
    fn room(&self, gap: Gap) -> f64 {
        (gap.at_least - self.least.unwrap_or(self.clearance)).max(gap.at_least.min(NEAR_MISS_STEP)).max(SMALLEST_STEP)
    }
}
