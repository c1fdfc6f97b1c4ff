//! Holding a piece against the part that was intended.

use glam::DVec3;
use rayon::prelude::*;

use crate::{Facet, Piece, Polyhedron};

/// A painted surface has about this many facets at most, and none that is needlessly small, in mm.
const PAINTED_FACETS: f64 = 100_000.0;
const FINEST_PAINT: f64 = 0.5;
/// Between the points that lie on it, a piece's mesh may be this far off.
const MESH_TOLERANCE: f64 = 0.02;

#[derive(Debug)]
pub struct Design {
    pub solid: Polyhedron,
    /// mm
    pub tolerance: f64,
}

/// A point of a piece's surface that is out of tolerance.
#[derive(Clone, Copy, Debug)]
pub struct Deviation {
    /// In the piece's coordinates.
    pub point: DVec3,
    /// To the design's surface. It is negative within the design.
    pub distance: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    Gouged,
    Good,
    Leftover,
}

/// In all of these, `shift` leads from the piece's coordinates to the design's.
impl Design {
    /// `None` for a piece that has nothing to do with the design, such as the rest of the bar.
    pub fn deviations(&self, piece: &Piece, shift: DVec3) -> Option<Vec<Deviation>> {
        let holds_it = self.solid.corners().iter().any(|&corner| piece.holds(corner - shift));
        let meets = |point: DVec3| self.fit(point + shift, self.tolerance) != Fit::Leftover;
        let is_near = piece
            .base()
            .extent()
            .grown(self.tolerance)
            .meets(self.solid.extent().placed(glam::DAffine3::from_translation(-shift)));
        if !is_near || !holds_it && !piece.surface_points().any(meets) {
            return None;
        }
        let deviation = |point: DVec3| {
            let sign = match self.fit(point + shift, self.tolerance) {
                Fit::Gouged => -1.0,
                Fit::Good => return None,
                Fit::Leftover => 1.0,
            };
            Some(Deviation { point, distance: sign * self.solid.distance(point + shift) })
        };
        Some(piece.surface_points().filter_map(deviation).collect())
    }

    fn fit(&self, point: DVec3, tolerance: f64) -> Fit {
        match self.solid.is_within(tolerance, point) {
            true => Fit::Good,
            false if self.solid.holds(point) => Fit::Gouged,
            false => Fit::Leftover,
        }
    }

    /// A piece's surface, split where its fit changes.
    pub fn paint(&self, facets: Vec<Facet>, shift: DVec3) -> Vec<(Facet, Fit)> {
        let area: f64 =
            facets.iter().map(|Facet { corners: [a, b, c], .. }| (*b - *a).cross(*c - *a).length() / 2.0).sum();
        let longest = (4.0 * area / PAINTED_FACETS).sqrt().max(FINEST_PAINT);
        let paint_one = |facet: Facet| {
            let mut painted = Vec::new();
            self.paint_facet(facet, shift, longest, &mut painted);
            painted
        };
        facets.into_par_iter().flat_map_iter(paint_one).collect()
    }

    fn paint_facet(&self, facet: Facet, shift: DVec3, longest: f64, painted: &mut Vec<(Facet, Fit)>) {
        let [a, b, c] = facet.corners;
        let turns = [[a, b, c], [b, c, a], [c, a, b]];
        let [a, b, c] = turns
            .into_iter()
            .max_by(|p, q| p[0].distance_squared(p[1]).total_cmp(&q[0].distance_squared(q[1])))
            .unwrap_or(turns[0]);
        if a.distance(b) <= longest {
            return painted.push((facet, self.fit((a + b + c) / 3.0 + shift, self.tolerance + MESH_TOLERANCE)));
        }
        let (first, middle) = (painted.len(), a.midpoint(b));
        for corners in [[a, middle, c], [middle, b, c]] {
            self.paint_facet(Facet { corners, ..facet }, shift, longest, painted);
        }
        if let [(_, one), (_, other)] = painted[first..]
            && one == other
        {
            painted.splice(first.., [(facet, one)]);
        }
    }
}
