//! The closed surface of a piece.

mod fit;
mod patch;
mod revolve;

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec3, IVec3, Vec3, ivec3};
use patch::Patch;
use rayon::prelude::*;

use crate::base::Excerpt;
use crate::milled::{Chunk, Key, Lattice, Probe, Solid};
use crate::{Base, Piece, ToolMark};

#[derive(Clone, Copy, Debug)]
pub struct Facet {
    /// Counter-clockwise when seen from outside.
    pub corners: [DVec3; 3],
    /// Of the true surface there.
    pub normal: Vec3,
    pub mark: ToolMark,
}

impl Facet {
    /// Over a closed surface these add up to its volume.
    pub fn signed_volume(&self) -> f64 {
        self.corners[0].dot(self.corners[1].cross(self.corners[2])) / 6.0
    }
}

/// Remembers its work, so that it is quick on a piece that is much like the last.
#[derive(Default)]
pub struct Mesher {
    lattice: Option<Lattice>,
    is_halved: bool,
    chunks: BTreeMap<Key, (Origin, Arc<Chunk>)>,
    /// Each with the chunks that it was made of.
    patches: BTreeMap<Key, ([Arc<Chunk>; 8], Arc<Patch>)>,
}

enum Origin {
    Stored(Arc<Chunk>),
    Base(Excerpt),
}

impl Mesher {
    /// Leaves out the half of a sampled piece that faces the operator: +Y of a turned one, and -Y of a block.
    pub fn halving() -> Self {
        Self { is_halved: true, ..Self::default() }
    }

    pub fn facets(&mut self, piece: &Piece) -> Vec<Facet> {
        let mut piece = piece.clone();
        piece.settle();
        match piece.base() {
            Base::Turned(profile) if !piece.is_milled() => revolve::revolve(profile),
            _ => self.sampled_facets(&piece),
        }
    }

    /// By dual contouring: one vertex in each cell that the surface crosses, one quadrangle across each such edge.
    pub(crate) fn sampled_facets(&mut self, piece: &Piece) -> Vec<Facet> {
        let lattice = piece.grid.lattice;
        if self.lattice.replace(lattice) != Some(lattice) {
            (self.chunks, self.patches) = Default::default();
        }
        let keys: Vec<Key> = lattice.keys_in(piece.base().extent().grown(lattice.spacing)).collect();
        self.chunks = keys.par_iter().map(|&key| (key, self.chunk(piece, key))).collect();
        self.patches = keys.par_iter().map(|&key| (key, self.patch(lattice, key))).collect();
        let neighbour = |key: Key| self.patches.get(&key).map(|(_, patch)| &**patch);
        keys.par_iter().flat_map_iter(|&key| self.patches[&key].1.facets(key, neighbour)).collect()
    }

    fn chunk(&self, piece: &Piece, key: Key) -> (Origin, Arc<Chunk>) {
        let lattice = piece.grid.lattice;
        let origin = piece
            .grid
            .chunks
            .get(&key)
            .cloned()
            .map_or_else(|| Origin::Base(lattice.excerpt(piece.base(), key)), Origin::Stored);
        let known = self.chunks.get(&key).filter(|(known, _)| match (known, &origin) {
            (Origin::Stored(a), Origin::Stored(b)) => Arc::ptr_eq(a, b),
            (Origin::Base(a), Origin::Base(b)) => a == b,
            _ => false,
        });
        let chunk = known.map(|(_, chunk)| Arc::clone(chunk)).unwrap_or_else(|| {
            let mut chunk = piece.grid.chunk(key, piece.base());
            if self.is_halved {
                Chunk::cut(&mut chunk, &NearHalf(piece.base()), lattice.extent(key), lattice, key);
            }
            chunk
        });
        (origin, chunk)
    }

    fn patch(&self, lattice: Lattice, key: Key) -> ([Arc<Chunk>; 8], Arc<Patch>) {
        let chunks: [Arc<Chunk>; 8] = std::array::from_fn(|bits| {
            let neighbour = IVec3::from(key) + (ivec3(bits as i32, bits as i32 >> 1, bits as i32 >> 2) & 1);
            self.chunks.get(&neighbour.to_array()).map_or_else(Chunk::empty, |(_, chunk)| Arc::clone(chunk))
        });
        let known =
            self.patches.get(&key).filter(|(known, _)| known.iter().zip(&chunks).all(|(a, b)| Arc::ptr_eq(a, b)));
        let patch = known.map_or_else(|| Arc::new(Patch::new(&chunks, lattice, key)), |(_, patch)| Arc::clone(patch));
        (chunks, patch)
    }
}

struct NearHalf<'a>(&'a Base);

impl Solid for NearHalf<'_> {
    fn probe(&self, point: DVec3) -> Probe {
        let gradient = if matches!(self.0, Base::Block(_)) { DVec3::Y } else { DVec3::NEG_Y };
        Probe { distance: (point - self.0.extent().centre()).dot(gradient), gradient }
    }

    fn mark_at(&self, _: DVec3) -> ToolMark {
        ToolMark::SECTION
    }

    fn is_convex(&self) -> bool {
        true
    }
}
