//! One piece of material.

use std::fmt;
use std::sync::Arc;

use glam::{DVec2, DVec3, dvec3};
use proveout_kinematics::polygon::{self, Bounds};
use rayon::prelude::*;

use crate::milled::{Grid, Outline, Ring, empty_rings};
use crate::section::envelope;
use crate::{Base, Cut, Extent, Mesher, Polyhedron, Profile, ToolMark};

/// Of the rings that take one piece out of another's grid.
const PARTING_MARGIN: f64 = 1e-3;

/// A copy is cheap, and shares what neither of the two changes.
#[derive(Clone)]
pub struct Piece {
    base: Base,
    pub(crate) grid: Grid,
    queued: Vec<Cut>,
    is_milled: bool,
}

impl Piece {
    /// `resolution` is the spacing at which milled features are sampled.
    pub fn new(base: Base, resolution: f64) -> Self {
        Self { base, grid: Grid::new(resolution), queued: Vec::new(), is_milled: false }
    }

    /// With `is_turned`, it is to turn about Z. One that is round then keeps an exact profile.
    pub fn from_polyhedron(solid: &Polyhedron, is_turned: bool, resolution: f64) -> Self {
        let (base, is_all) = match is_turned.then(|| envelope(solid)) {
            Some((profile, is_round)) => (Base::Turned(profile), is_round),
            None => (Base::Block(solid.extent()), false),
        };
        if is_all {
            return Self::new(base, resolution);
        }
        let piece = Self {
            grid: Grid::sampled(solid, base.extent(), resolution),
            is_milled: true,
            ..Self::new(base, resolution)
        };
        <[Self; 1]>::try_from(piece.tightened()).map_or(piece, |[tight]| tight)
    }

    /// Points that lie exactly on its surface, about as far apart as its resolution. No cut may be queued.
    pub(crate) fn surface_points(&self) -> impl ParallelIterator<Item = DVec3> {
        let lattice = self.grid.lattice;
        let keys: Vec<_> = lattice.keys_in(self.base.extent().grown(lattice.spacing)).collect();
        keys.into_par_iter().flat_map_iter(move |key| {
            let chunk = self.grid.chunk(key, &self.base);
            let of_brick = |(index, corner): (usize, DVec3)| {
                chunk
                    .brick(index)
                    .crossings
                    .iter()
                    .map(move |crossing| corner + crossing.position.as_dvec3() * lattice.spacing)
            };
            lattice.corners(key).flat_map(of_brick).collect::<Vec<_>>()
        })
    }

    pub fn base(&self) -> &Base {
        &self.base
    }

    /// All of the piece lies within what this sweeps about Z.
    pub fn profile(&self) -> Option<&Profile> {
        if let Base::Turned(profile) = &self.base { Some(profile) } else { None }
    }

    /// Whether it differs from its base, queued cuts aside.
    pub fn is_milled(&self) -> bool {
        self.is_milled
    }

    /// It is all that its profile says, and no cut is queued.
    pub fn is_round(&self) -> bool {
        self.profile().is_some() && !self.is_milled && self.queued.is_empty()
    }

    /// Until `settle` makes the cut, the piece has too much material. Returns whether the cut comes near it.
    pub fn queue(&mut self, cut: Cut) -> bool {
        let is_near = cut.extent().meets(self.base.extent());
        self.queued.extend(is_near.then_some(cut));
        is_near
    }

    pub fn settle(&mut self) {
        if !self.queued.is_empty() {
            self.is_milled |= self.grid.cut(&std::mem::take(&mut self.queued), &self.base);
        }
    }

    /// The pieces that are left when a convex polygon is taken from the profile. `None` if it misses.
    pub fn turned(&self, swept: &[DVec2], mark: ToolMark) -> Option<Vec<Self>> {
        let profiles = self.profile()?.cut(swept, mark)?;
        let mut piece = self.clone();
        if !piece.is_milled {
            piece.grid.chunks = Arc::default();
        }
        piece.take_ring(swept, mark);
        Some(piece.divided(profiles))
    }

    /// The same material, with profiles that leave out what milling has taken all the way round.
    pub fn tightened(&self) -> Vec<Self> {
        let mut piece = self.clone();
        piece.settle();
        let Some(profile) = piece.profile().filter(|_| piece.is_milled) else { return vec![piece] };
        let mut profiles = vec![profile.clone()];
        for (ring, mark) in empty_rings(&piece.grid, &piece.base) {
            let cut = |profile: Profile| profile.cut(&ring.corners(), mark).unwrap_or_else(|| vec![profile]);
            profiles = profiles.into_iter().flat_map(cut).collect();
        }
        piece.divided(profiles)
    }

    /// The least `distance` of its surface and where that is, if it is below `reach`. `distance` must change no faster
    /// than its point moves, and be 0 or less only within `around`. The surface counts as lying `inset` deeper.
    pub fn nearest(
        &mut self,
        around: Extent,
        reach: f64,
        inset: f64,
        distance: impl Fn(DVec3) -> f64,
    ) -> Option<(f64, DVec3)> {
        self.grid.nearest(&self.base, around.grown(reach + inset.abs()), (reach, inset), distance)
    }

    /// Queued cuts aside.
    pub fn holds(&self, point: DVec3) -> bool {
        self.grid.holds(point).unwrap_or_else(|| self.base.holds(point))
    }

    /// mm³
    pub fn volume(&self) -> f64 {
        let mut piece = self.clone();
        piece.settle();
        if !piece.is_milled {
            return piece.base.volume();
        }
        // In the difference, the errors of all the faces that were not milled cancel.
        let mut mesher = Mesher::default();
        let [milled, whole] = [piece, Self::new(self.base.clone(), self.grid.lattice.spacing)]
            .map(|piece| mesher.sampled_facets(&piece).iter().map(|facet| facet.signed_volume()).sum::<f64>());
        // A slice of the base that lies between two samples may be all air.
        if milled == 0.0 { 0.0 } else { (self.base.volume() - (whole - milled)).max(0.0) }
    }

    /// About how many bytes it takes that it does not share with `other`.
    pub fn bytes_beside(&self, other: Option<&Self>) -> usize {
        let corners = self.profile().map_or(0, |profile| profile.outlines().iter().map(Vec::len).sum());
        let own = size_of::<Self>() + corners * size_of::<crate::Corner>() + 2 * size_of_val(&self.queued[..]);
        own + self.grid.bytes_beside(other.map(|other| &other.grid))
    }

    fn take_ring(&mut self, convex: &[DVec2], mark: ToolMark) {
        let Bounds { low, high } = Bounds::of(convex.iter().copied());
        let reach = Extent { low: dvec3(-high.y, -high.y, low.x), high: dvec3(high.y, high.y, high.x) };
        if !self.grid.chunks.is_empty() {
            self.grid.turn(&Ring(Outline::new(convex), mark), reach);
        }
    }

    /// One piece for each profile, with the milled features that lie in it.
    fn divided(&self, profiles: Vec<Profile>) -> Vec<Self> {
        let piece_of = |(index, profile): (usize, &Profile)| {
            let mut piece = Self {
                base: Base::Turned(profile.clone()),
                grid: self.grid.clone(),
                queued: self.queued.clone(),
                ..*self
            };
            let others = profiles.iter().enumerate().filter(|&(other, _)| other != index && self.is_milled);
            for corners in others.flat_map(|(_, other)| other.trapezoids()) {
                piece.take_ring(&polygon::grow(&corners, PARTING_MARGIN), ToolMark::UNMACHINED);
            }
            piece
        };
        profiles.iter().enumerate().map(piece_of).collect()
    }
}

/// Milled pieces are only equal to their own copies.
impl PartialEq for Piece {
    fn eq(&self, other: &Self) -> bool {
        let same_grid = Arc::ptr_eq(&self.grid.chunks, &other.grid.chunks) || !(self.is_milled || other.is_milled);
        same_grid && self.base == other.base && self.queued == other.queued
    }
}

impl fmt::Debug for Piece {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Piece").field("base", &self.base).field("is_milled", &self.is_milled).finish_non_exhaustive()
    }
}
