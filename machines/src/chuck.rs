//! Jaw chucks. Each turns about a line parallel to machine Z.

use glam::{DAffine3, DQuat, DVec3};
use proveout_source::{Check, Flaw};
use serde::Deserialize;

use crate::{COORDINATE, SIZE, Shape};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chuck {
    pub name: String,
    /// The body that it turns in.
    pub on: String,
    pub spindle: String,
    /// The centre of the jaws' front face.
    pub jaw_face: [f64; 3],
    pub facing: Facing,
    pub diameter: f64,
    pub bore: f64,
    /// Of the chuck's body, behind the jaws.
    pub length: f64,
    pub jaws: Jaws,
    #[serde(default)]
    pub starts_open: bool,
    #[serde(default)]
    pub may_turn_open: bool,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
pub enum Facing {
    PlusZ,
    MinusZ,
}

impl Facing {
    pub fn sign(self) -> f64 {
        if self == Self::PlusZ { 1.0 } else { -1.0 }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Jaws {
    pub count: u32,
    pub length: f64,
    pub width: f64,
    /// How far they stand out radially from what they hold.
    pub reach: f64,
    /// How far each moves to open.
    pub stroke: f64,
}

impl Chuck {
    /// The point on the turning axis that lies this far behind the jaws' face.
    pub fn behind_face(&self, depth: f64) -> DVec3 {
        DVec3::from(self.jaw_face) - DVec3::Z * (self.facing.sign() * depth)
    }

    pub fn body(&self) -> Shape {
        let [from, to] = [self.jaws.length, self.jaws.length + self.length].map(|d| self.behind_face(d).to_array());
        Shape::Tube { from, to, diameter: self.diameter, bore: self.bore }
    }

    /// The ring that the jaws sweep with their gripping faces anywhere between two radii.
    pub fn jaw_envelope(&self, least_radius: f64, most_radius: f64) -> Shape {
        let (from, to) = (self.jaw_face, self.behind_face(self.jaws.length).to_array());
        Shape::Tube { from, to, diameter: 2.0 * (most_radius + self.jaws.reach), bore: 2.0 * least_radius }
    }

    /// The jaws at spindle angle 0, the first along +X. They fit their envelope.
    pub fn jaw_shapes(&self, radius: f64) -> Vec<Shape> {
        let Jaws { count, length, width, reach, .. } = self.jaws;
        let (outer, half_width) = (radius + reach, (width / 2.0).min(reach / 2.0));
        let corner = (outer * outer - half_width * half_width).sqrt();
        let gripping_half_width = (half_width / 2.0).min(radius / 2.0);
        let outline = [(radius, gripping_half_width), (radius + reach / 4.0, half_width), (corner, half_width)];
        let ends = [0.0, -self.facing.sign() * length];
        let corners = outline.into_iter().flat_map(|(x, y)| [(x, y), (x, -y)]);
        let jaw = Shape::Hull { points: corners.flat_map(|(x, y)| ends.map(|z| [x, y, z])).collect() };
        let turn = |n| DQuat::from_rotation_z(std::f64::consts::TAU * f64::from(n) / f64::from(count));
        (0..count).map(|n| jaw.placed(DAffine3::from_rotation_translation(turn(n), self.jaw_face.into()))).collect()
    }

    pub(crate) fn check(&self, check: &Check) -> Result<(), Flaw> {
        self.jaw_face.iter().try_for_each(|&coordinate| check.range("jaw_face", coordinate, COORDINATE))?;
        check.range("length", self.length, SIZE)?;
        self.body().check(check)?;
        let Jaws { count, length, width, reach, stroke } = self.jaws;
        let check = check.inside("jaws");
        check.range("count", count.into(), 2.0..=12.0)?;
        let sizes = [("length", length), ("width", width), ("reach", reach), ("stroke", stroke)];
        sizes.into_iter().try_for_each(|(field, size)| check.range(field, size, SIZE))
    }
}
