//! The surface of a turned piece.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};

use crate::Profile;

/// How far a facet may lie inside the true round, in mm.
const CHORD_TOLERANCE: f64 = 0.003;
/// Enough to keep the volume of a thin piece within 0.1 %.
const FEWEST_FACETS: f64 = 96.0;

/// Triangles that turn counter-clockwise when seen from outside.
pub type Mesh = Vec<[DVec3; 3]>;

/// A closed mesh about the Z axis.
pub fn revolve(profile: &Profile) -> Mesh {
    let facet_angle = (1.0 - CHORD_TOLERANCE / profile.bounds().high.y).max(0.0).acos();
    let facets = ((PI / facet_angle).max(FEWEST_FACETS) / 4.0).ceil() as usize * 4;
    let spokes: Vec<DVec2> =
        (0..=facets).map(|n| DVec2::from_angle(TAU * (n % facets) as f64 / facets as f64)).collect();
    // Adding zero turns -0.0 into 0.0, so that points on the axis are the same bit for bit.
    let vertex = |point: DVec2, spoke: DVec2| (spoke * point.y + DVec2::ZERO).extend(point.x);
    let mut mesh = Mesh::new();
    for (a, b) in profile.edges() {
        for pair in spokes.windows(2) {
            let [a0, a1, b0, b1] = [(a, pair[0]), (a, pair[1]), (b, pair[0]), (b, pair[1])].map(|(p, s)| vertex(p, s));
            mesh.extend((a.y > 0.0).then_some([a0, b0, a1]));
            mesh.extend((b.y > 0.0).then_some([a1, b0, b1]));
        }
    }
    mesh
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bars_and_tubes_enclose_their_volume() {
        for inner in [0.0, 12.0] {
            let mesh = revolve(&Profile::tube(-40.0, 5.0, inner, 20.0));
            let volume: f64 = mesh.iter().map(|[a, b, c]| a.dot(b.cross(*c)) / 6.0).sum();
            assert!((volume / (PI * (400.0 - inner * inner) * 45.0) - 1.0).abs() < 1e-3);
        }
    }
}
