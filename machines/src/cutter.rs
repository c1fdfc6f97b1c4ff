//! The part of a tool that may touch the stock.
//!
//! Coordinates have their origin at the tool's tip, X leading away from the turning axis. A section lies in
//! the plane Y = 0, with machine Z as its `x` and machine X as its `y`.

use glam::{DVec2, DVec3, dvec2};
use proveout_kinematics::polygon::{Bounds, convex_hull, shrink};
use proveout_source::{Check, Flaw};
use serde::Deserialize;

use crate::{SIZE, Shape};

/// How far a nose's facets may lie inside its true radius.
const NOSE_TOLERANCE: f64 = 0.001;
const INSERT_THICKNESS: f64 = 4.8;
const BLADE_HEIGHT: f64 = 20.0;

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub enum Cutter {
    /// A rhombic insert. `approach_angle` lies between the feed direction and the leading edge.
    Insert {
        point_angle: f64,
        approach_angle: f64,
        edge_length: f64,
        nose_radius: f64,
        edge_position: u8,
    },
    /// A parting or grooving blade with sharp corners. Its tip is the corner towards -Z.
    Blade {
        width: f64,
        depth: f64,
    },
    Drill {
        diameter: f64,
        point_angle: f64,
        flute: f64,
        points: Pointing,
    },
    EndMill {
        diameter: f64,
        flute: f64,
        points: Pointing,
    },
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
pub enum Pointing {
    MinusZ,
    PlusZ,
    MinusX,
}

impl Pointing {
    /// The direction from the tip to the holder.
    pub fn backwards(self) -> DVec3 {
        match self {
            Self::MinusZ => DVec3::Z,
            Self::PlusZ => DVec3::NEG_Z,
            Self::MinusX => DVec3::X,
        }
    }
}

/// What drills and mills share.
#[derive(Clone, Copy, Debug)]
pub struct Round {
    pub diameter: f64,
    pub flute: f64,
    pub point_length: f64,
    pub points: Pointing,
}

/// From an insert's tip to the centre of its nose, in nose radii.
pub(crate) fn towards_nose_centre(edge_position: u8) -> DVec2 {
    let directions = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, 0), (0, -1), (1, 0), (0, 1), (0, 0)];
    let (z, x) = directions[usize::from(edge_position) - 1];
    dvec2(z.into(), x.into())
}

impl Cutter {
    pub fn round(&self) -> Option<Round> {
        match *self {
            Self::Drill { diameter, point_angle, flute, points } => {
                let point_length = diameter / 2.0 / (point_angle / 2.0).to_radians().tan();
                Some(Round { diameter, flute, point_length, points })
            }
            Self::EndMill { diameter, flute, points } => Some(Round { diameter, flute, point_length: 0.0, points }),
            Self::Insert { .. } | Self::Blade { .. } => None,
        }
    }

    pub fn edge_length(&self) -> f64 {
        match *self {
            Self::Insert { edge_length, .. } => edge_length,
            Self::Blade { width, .. } => width,
            Self::Drill { diameter, .. } | Self::EndMill { diameter, .. } => diameter / 2.0,
        }
    }

    /// Its outline, which is convex.
    pub fn section(&self) -> Vec<DVec2> {
        match *self {
            Self::Insert { point_angle, approach_angle, edge_length, nose_radius, edge_position } => {
                let outline = insert_outline(point_angle, approach_angle, edge_length, nose_radius);
                let towards = towards_nose_centre(edge_position);
                let mirror = towards.map(|sign| if sign < 0.0 { -1.0 } else { 1.0 });
                convex_hull(outline.into_iter().map(|point| point * mirror + towards * nose_radius).collect())
            }
            Self::Blade { width, depth } => Bounds { low: DVec2::ZERO, high: dvec2(width, depth) }.corners(),
            Self::Drill { .. } | Self::EndMill { .. } => self.round().map(round_outline).unwrap_or_default(),
        }
    }

    /// The edge lies at Y = 0 and faces -Y, so that it cuts a part that turns the positive way.
    pub fn shapes(&self) -> Vec<Shape> {
        let Some(Round { diameter, flute, point_length, points }) = self.round() else {
            let height = if matches!(self, Self::Blade { .. }) { BLADE_HEIGHT } else { INSERT_THICKNESS };
            return vec![prism(&self.section(), 0.0, height)];
        };
        let [tip, shoulder, end] = [0.0, point_length, flute].map(|length| (points.backwards() * length).to_array());
        let point = (point_length > *SIZE.start()).then_some(Shape::Cone {
            from: tip,
            to: shoulder,
            diameters: (0.0, diameter),
        });
        point.into_iter().chain([Shape::Cylinder { from: shoulder, to: end, diameter }]).collect()
    }

    /// The outline of what carries an insert, set back from its edges.
    pub(crate) fn seat(&self) -> Vec<DVec2> {
        match *self {
            Self::Insert { edge_length, .. } => shrink(&self.section(), edge_length / 20.0),
            _ => Vec::new(),
        }
    }

    pub(crate) fn check(&self, check: &Check) -> Result<(), Flaw> {
        match *self {
            Self::Insert { point_angle, approach_angle, edge_length, nose_radius, edge_position } => {
                check.range("point_angle", point_angle, 15.0..=120.0)?;
                check.range("approach_angle", approach_angle, 10.0..=175.0)?;
                check.range("edge_length", edge_length, 1.0..=100.0)?;
                let largest_nose = edge_length * (point_angle / 2.0).to_radians().tan().min(1.0) / 2.0;
                check.range("nose_radius", nose_radius, 0.0..=largest_nose)?;
                check.range("edge_position", edge_position.into(), 1.0..=9.0)
            }
            Self::Blade { width, depth } => {
                check.range("width", width, 0.1..=100.0)?;
                check.range("depth", depth, 0.1..=500.0)
            }
            Self::Drill { diameter, point_angle, flute, .. } => {
                check.range("diameter", diameter, 0.1..=500.0)?;
                check.range("point_angle", point_angle, 30.0..=180.0)?;
                check.range("flute", flute, self.round().map_or(0.0, |round| round.point_length) + 0.1..=2000.0)
            }
            Self::EndMill { diameter, flute, .. } => {
                check.range("diameter", diameter, 0.1..=500.0)?;
                check.range("flute", flute, 0.1..=2000.0)
            }
        }
    }
}

/// A section drawn out along Y.
pub(crate) fn prism(section: &[DVec2], from_y: f64, to_y: f64) -> Shape {
    Shape::Hull { points: section.iter().flat_map(|point| [from_y, to_y].map(|y| [point.y, y, point.x])).collect() }
}

/// For a feed towards -Z on the outside, about the centre of the nose.
fn insert_outline(point_angle: f64, approach_angle: f64, edge_length: f64, nose_radius: f64) -> Vec<DVec2> {
    let (opening, leading) = (point_angle.to_radians(), (180.0 - approach_angle).to_radians());
    let [leading_edge, trailing_edge] = [leading, leading - opening].map(|a| DVec2::from_angle(a) * edge_length);
    let corner = -DVec2::from_angle(leading - opening / 2.0) * nose_radius / (opening / 2.0).sin();
    let nose_angle = std::f64::consts::PI - opening;
    let facets = (nose_angle / (8.0 * NOSE_TOLERANCE / nose_radius).sqrt()).ceil().max(1.0);
    let first_arm = leading_edge.normalize().perp() * nose_radius;
    let nose = (0..=facets as u32).map(|n| DVec2::from_angle(nose_angle * f64::from(n) / facets).rotate(first_arm));
    nose.chain([trailing_edge, trailing_edge + leading_edge, leading_edge].map(|edge| corner + edge)).collect()
}

fn round_outline(Round { diameter, flute, point_length, points }: Round) -> Vec<DVec2> {
    let back = dvec2(points.backwards().z, points.backwards().x);
    let sides =
        [point_length, flute].map(|length| [-0.5, 0.5].map(|side| back * length + back.perp() * side * diameter));
    convex_hull([sides.as_flattened(), &[DVec2::ZERO]].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn insert(edge_position: u8) -> Vec<DVec2> {
        Cutter::Insert { point_angle: 80.0, approach_angle: 95.0, edge_length: 12.0, nose_radius: 0.8, edge_position }
            .section()
    }

    #[test]
    fn the_tip_is_the_corner_of_the_box_around_the_nose() {
        assert!(Bounds::of(insert(3)).low.length() < 2.0 * NOSE_TOLERANCE);
        assert!(Bounds::of(insert(1)).high.length() < 2.0 * NOSE_TOLERANCE);
        let (inside, back) = (Bounds::of(insert(2)), Bounds::of(insert(4)));
        assert!(dvec2(inside.low.x, inside.high.y).length() < 2.0 * NOSE_TOLERANCE);
        assert!(dvec2(back.high.x, back.low.y).length() < 2.0 * NOSE_TOLERANCE);
    }

    #[test]
    fn the_nose_falls_short_of_the_tip_on_a_45_degree_taper() {
        let nearest = insert(3).iter().map(|p| p.dot(DVec2::ONE.normalize())).fold(f64::MAX, f64::min);
        assert!((nearest - 0.8 * (2f64.sqrt() - 1.0)).abs() < 2.0 * NOSE_TOLERANCE);
    }
}
