//! Tool turrets. Each indexes about a line parallel to machine Z.

use std::f64::consts::TAU;

use glam::{DAffine3, DVec3};
use proveout_kinematics::Joint;
use proveout_source::{Check, Flaw};
use serde::Deserialize;

use crate::{COORDINATE, SIZE, Shape, Tool};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Turret {
    pub name: String,
    /// The body that it turns in.
    pub on: String,
    /// X and Y of the disc's centre. The working station's face is at the origin, the slide's reference point.
    pub centre: [f64; 2],
    pub thickness: f64,
    pub stations: u32,
    /// Seconds to unlock and lock again.
    pub lock_time: f64,
    /// Seconds for each station passed.
    pub station_time: f64,
    #[serde(default)]
    pub live_spindle: Option<String>,
    /// The name of one of the machine's tool sets. Loading the machine copies it into `tools`.
    #[serde(default)]
    pub tool_set: Option<String>,
    #[serde(default)]
    pub tools: Vec<Tool>,
}

/// Shapes in a station's coordinates: the origin on the station's face, X towards the disc's centre.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Holder {
    pub name: String,
    pub shapes: Vec<Shape>,
}

impl Holder {
    pub fn check(&self, check: &Check) -> Result<(), Flaw> {
        Shape::check_all(&self.shapes, check)
    }
}

impl Turret {
    pub fn tool(&self, number: u32) -> Option<&Tool> {
        self.tools.iter().find(|tool| tool.number == number)
    }

    /// Puts each tool in its station, in place of what was there.
    pub fn mount(&mut self, tools: &[Tool]) {
        self.tools.retain(|old| tools.iter().all(|new| new.number != old.number));
        self.tools.extend_from_slice(tools);
        self.tools.sort_by_key(|tool| tool.number);
    }

    pub fn station_angle(&self) -> f64 {
        TAU / f64::from(self.stations)
    }

    /// The direction from the working station's tool to the disc's centre.
    pub fn outwards(&self) -> DVec3 {
        self.centre_point().normalize()
    }

    fn centre_point(&self) -> DVec3 {
        DVec3::new(self.centre[0], self.centre[1], 0.0)
    }

    /// At the value `n` times the station angle, station `n + 1` works.
    pub(crate) fn joint(&self) -> Joint {
        Joint::Pivot { centre: self.centre_point(), axis: DVec3::Z }
    }

    /// Where a station is while station 1 works.
    pub fn station_pose(&self, number: u32) -> DAffine3 {
        let facing = DAffine3::from_rotation_z(self.centre[1].atan2(self.centre[0]));
        self.joint().motion(-self.station_angle() * f64::from(number - 1)) * facing
    }

    pub(crate) fn disc(&self) -> Shape {
        let half_face = self.centre_point().length() * (self.station_angle() / 2.0).tan();
        let corners = (1..=self.stations).flat_map(|number| {
            [-0.5, 0.5].map(|side| {
                self.station_pose(number).transform_point3(DVec3::new(0.0, half_face, side * self.thickness))
            })
        });
        Shape::Hull { points: corners.map(|corner| corner.to_array()).collect() }
    }

    pub(crate) fn check(&self, check: &Check) -> Result<(), Flaw> {
        self.centre.iter().try_for_each(|&coordinate| check.range("centre", coordinate, COORDINATE))?;
        check.that(self.centre_point().length() >= 1.0, "centre", "must lie a disc's radius from the origin")?;
        check.range("thickness", self.thickness, SIZE)?;
        check.range("stations", self.stations.into(), 3.0..=100.0)?;
        check.range("lock_time", self.lock_time, 0.0..=60.0)?;
        check.range("station_time", self.station_time, 0.01..=60.0)
    }

    /// Checks tools that are to be mounted here.
    pub fn check_tools(&self, tools: &[Tool], holders: &[Holder], check: &Check) -> Result<(), Flaw> {
        for (index, tool) in tools.iter().enumerate() {
            let check = check.named(&tool.name);
            check.range("number", tool.number.into(), 1.0..=self.stations.into())?;
            check.that(tools[..index].iter().all(|other| other.number != tool.number), "number", "is used twice")?;
            check.that(tools[..index].iter().all(|other| other.name != tool.name), "name", "is used twice")?;
            check.that(!tool.live || self.live_spindle.is_some(), "live", "needs a turret with a `live_spindle`")?;
            if let Some(holder) = &tool.holder {
                check.known("holder", holder, holders.iter().map(|known| known.name.as_str()))?;
            }
            tool.check(&check)?;
        }
        Ok(())
    }
}
