//! The stored chunks of one piece.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec3, USizeVec3};
use rayon::prelude::*;

use super::{BRICK, CHUNK, Chunk, Cut, Key, Lattice, Ring};
use crate::{Base, Extent};

#[derive(Clone)]
pub(crate) struct Grid {
    pub lattice: Lattice,
    /// Where there is none, the piece is as its base.
    pub chunks: Arc<BTreeMap<Key, Arc<Chunk>>>,
}

impl Grid {
    pub fn new(spacing: f64) -> Self {
        Self { lattice: Lattice { spacing }, chunks: Arc::default() }
    }

    pub fn chunk(&self, key: Key, base: &Base) -> Arc<Chunk> {
        let sample = || Chunk::sampled(&self.lattice.excerpt(base, key), self.lattice, key);
        self.chunks.get(&key).cloned().unwrap_or_else(sample)
    }

    /// `None` where no chunk is stored.
    pub fn holds(&self, point: DVec3) -> Option<bool> {
        let (key, cells) = self.lattice.locate(point);
        let place = (cells / BRICK as f64).as_usizevec3().min(USizeVec3::splat(CHUNK - 1));
        let (chunk, index) = (self.chunks.get(&key)?, Chunk::index(place));
        Some(
            chunk
                .uniformly(index)
                .unwrap_or_else(|| chunk.brick(index).holds_between(cells - (place * BRICK).as_dvec3())),
        )
    }

    /// Whether the cuts have taken anything. Each chunk meets them in their order, so threads change nothing.
    pub fn cut(&mut self, cuts: &[Cut], base: &Base) -> bool {
        let mut by_chunk: BTreeMap<Key, Vec<(&Cut, Extent)>> = BTreeMap::new();
        for cut in cuts {
            let reach = cut.extent().within(base.extent().grown(self.lattice.spacing));
            self.lattice.keys_in(reach).for_each(|key| by_chunk.entry(key).or_default().push((cut, reach)));
        }
        let cut_chunk = |(key, cuts): (Key, Vec<(&Cut, Extent)>)| {
            let (mut chunk, mut has_cut) = (self.chunk(key, base), false);
            for (cut, reach) in cuts {
                has_cut |= match cut {
                    Cut::Sweep(sweep) => Chunk::cut(&mut chunk, sweep, reach, self.lattice, key),
                    Cut::Helix(helix) => Chunk::cut(&mut chunk, helix, reach, self.lattice, key),
                };
            }
            (key, chunk, has_cut)
        };
        let results: Vec<(Key, Arc<Chunk>, bool)> = Vec::from_iter(by_chunk).into_par_iter().map(cut_chunk).collect();
        let has_cut = results.iter().any(|(.., has_cut)| *has_cut);
        for (key, chunk, has_cut) in results {
            if has_cut || !self.chunks.contains_key(&key) {
                Arc::make_mut(&mut self.chunks).insert(key, chunk);
            }
        }
        has_cut
    }

    /// Keeps the stored chunks in step with a profile that loses the ring, which lies within `reach`.
    pub fn turn(&mut self, ring: &Ring, reach: Extent) {
        let near = Vec::from_iter(self.chunks.iter().filter(|&(&key, _)| self.lattice.extent(key).meets(reach)));
        let turn_chunk = |(&key, chunk): (&Key, &Arc<Chunk>)| {
            let mut chunk = Arc::clone(chunk);
            Chunk::cut(&mut chunk, ring, reach, self.lattice, key).then_some((key, chunk))
        };
        for (key, chunk) in near.into_par_iter().filter_map(turn_chunk).collect::<Vec<_>>() {
            Arc::make_mut(&mut self.chunks).insert(key, chunk);
        }
    }

    /// About how many bytes it takes that it does not share with `other`.
    pub fn bytes_beside(&self, other: Option<&Self>) -> usize {
        if other.is_some_and(|other| Arc::ptr_eq(&self.chunks, &other.chunks)) {
            return 0;
        }
        let bytes = |(key, chunk): (&Key, &Arc<Chunk>)| match other.and_then(|other| other.chunks.get(key)) {
            Some(theirs) if Arc::ptr_eq(chunk, theirs) => 0,
            theirs => chunk.bytes_beside(theirs.map(|theirs| &**theirs)),
        };
        self.chunks.iter().map(bytes).sum::<usize>() + 2 * self.chunks.len() * size_of::<(Key, Arc<Chunk>)>()
    }

    /// The least `distance` of any point of the surface in the region, if that is below `most`. Each point is first
    /// moved into the material by `inset`.
    pub fn nearest(
        &mut self,
        base: &Base,
        region: Extent,
        (mut most, inset): (f64, f64),
        distance: impl Fn(DVec3) -> f64,
    ) -> Option<(f64, DVec3)> {
        let (lattice, mut nearest) = (self.lattice, None);
        let least_in = |extent: Extent| distance(extent.centre()) - extent.size().length() / 2.0 - inset.abs();
        for key in lattice.keys_in(region.within(base.extent())) {
            if least_in(lattice.extent(key)) >= most {
                continue;
            }
            let chunk = self.chunk(key, base);
            if !self.chunks.contains_key(&key) {
                Arc::make_mut(&mut self.chunks).insert(key, Arc::clone(&chunk));
            }
            for (index, corner) in lattice.corners(key) {
                let extent = lattice.brick_extent(corner);
                let mut consider = |point: DVec3, below: f64| {
                    let own = distance(point);
                    if own < most && own <= below {
                        (most, nearest) = (own, Some((own, point)));
                    }
                    own - most
                };
                match chunk.uniformly(index) {
                    Some(false) => {}
                    _ if !extent.meets(region) => {}
                    // For what is buried, far from any surface.
                    Some(true) => drop(consider(extent.centre(), 0.0)),
                    None => {
                        let mut last = (extent.centre(), consider(extent.centre(), f64::MIN));
                        if last.1 > extent.size().length() / 2.0 + inset.abs() {
                            continue;
                        }
                        for crossing in &chunk.brick(index).crossings {
                            let on_surface = corner + crossing.position.as_dvec3() * lattice.spacing;
                            let point = on_surface - crossing.normal.as_dvec3() * inset;
                            if last.1 <= 0.0 || last.1 * last.1 < point.distance_squared(last.0) {
                                last = (point, consider(point, f64::MAX));
                            }
                        }
                    }
                }
            }
        }
        nearest
    }
}
