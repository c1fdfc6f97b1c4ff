//! A tool of which only the kind and a size are known.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use glam::DVec3;
use proveout_source::Check;

use crate::{Cutter, Lengths, Origin, Pointing, Shank, Tool, Turret};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sketch {
    pub(crate) kind: Kind,
    /// A diameter, a blade's width or a nose radius.
    pub(crate) size: f64,
    /// A mill's corner radius, or a tap's pitch.
    pub(crate) detail: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    End,
    Ball,
    Face,
    Chamfer,
    Drill,
    Spot,
    Tap,
    Probe,
    Rough,
    Finish,
    Bore,
    Thread,
    Blade,
}

const NAMES: [(&str, Kind); 13] = [
    ("end", Kind::End),
    ("ball", Kind::Ball),
    ("face", Kind::Face),
    ("chamfer", Kind::Chamfer),
    ("drill", Kind::Drill),
    ("spot", Kind::Spot),
    ("tap", Kind::Tap),
    ("probe", Kind::Probe),
    ("rough", Kind::Rough),
    ("finish", Kind::Finish),
    ("bore", Kind::Bore),
    ("thread", Kind::Thread),
    ("blade", Kind::Blade),
];

/// Of a metric thread of that diameter.
pub fn coarse_pitch(diameter: f64) -> Option<f64> {
    let from_diameter = [
        (2.0, 0.4),
        (2.5, 0.45),
        (3.0, 0.5),
        (4.0, 0.7),
        (5.0, 0.8),
        (6.0, 1.0),
        (8.0, 1.25),
        (10.0, 1.5),
        (12.0, 1.75),
        (14.0, 2.0),
        (18.0, 2.5),
        (24.0, 3.0),
        (30.0, 3.5),
        (36.0, 4.0),
        (42.0, 4.5),
        (48.0, 5.0),
        (56.0, 5.5),
    ];
    from_diameter.into_iter().rfind(|&(from, _)| from <= diameter && diameter <= 60.0).map(|(_, pitch)| pitch)
}

impl FromStr for Sketch {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.to_lowercase();
        let (name, sizes) = text.split_once(':').unwrap_or((&text, ""));
        let sizes: Option<Vec<f64>> = sizes.split(['x', '×']).map(|size| size.trim().parse().ok()).collect();
        let sketch = match (NAMES.iter().find(|(known, _)| *known == name.trim()), sizes.as_deref()) {
            (Some(&(_, kind)), Some(&[size])) => Self { kind, size, detail: None },
            (Some(&(_, kind @ (Kind::End | Kind::Tap))), Some(&[size, detail])) => {
                Self { kind, size, detail: Some(detail) }
            }
            _ => {
                return Err(format!(
                    "write SHAPE:SIZE, such as end:12; the shapes are {}",
                    NAMES.map(|(name, _)| name).join(", ")
                ));
            }
        };
        sketch.cutter().check(&Check::default()).map(|()| sketch).map_err(|flaw| flaw.cause)
    }
}

impl fmt::Display for Sketch {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let name = NAMES.iter().find(|(_, kind)| *kind == self.kind).map_or("", |(name, _)| name);
        let short = |size: f64| (size * 1000.0).round() / 1000.0;
        write!(f, "{name}:{}", short(self.size))?;
        self.detail.iter().try_for_each(|&detail| write!(f, "x{}", short(detail)))
    }
}

impl Sketch {
    /// Flutes are long, so that a length that nobody gave causes no alarm.
    pub(crate) fn cutter(&self) -> Cutter {
        let (diameter, points, flute) =
            (self.size, Pointing::MinusZ, (3.0 * self.size).clamp(25.0, 70.0).max(self.size));
        let insert = |point_angle, approach_angle, edge_length, edge_position| Cutter::Insert {
            point_angle,
            approach_angle,
            edge_length,
            nose_radius: self.size,
            edge_position,
        };
        match self.kind {
            Kind::End => Cutter::EndMill { diameter, flute, corner_radius: self.detail.unwrap_or(0.0), points },
            Kind::Ball => Cutter::BallMill { diameter, flute, points },
            Kind::Face => Cutter::FaceMill { diameter, flute: 15.0, approach_angle: 90.0, points },
            Kind::Chamfer => Cutter::ChamferMill { diameter, tip_diameter: 0.0, point_angle: 90.0, flute, points },
            Kind::Drill => {
                Cutter::Drill { diameter, point_angle: 118.0, flute: (8.0 * diameter).clamp(40.0, 100.0), points }
            }
            Kind::Spot => Cutter::Drill { diameter, point_angle: 90.0, flute, points },
            Kind::Tap => Cutter::Tap {
                diameter,
                pitch: self.detail.or(coarse_pitch(diameter)).unwrap_or(diameter / 5.0),
                flute,
                points,
            },
            Kind::Probe => Cutter::Probe { diameter, points },
            Kind::Rough => insert(80.0, 95.0, 16.0, 3),
            Kind::Finish => insert(35.0, 93.0, 16.0, 3),
            Kind::Bore => insert(80.0, 95.0, 6.0, 2),
            Kind::Thread => insert(60.0, 60.0, 8.0, 8),
            Kind::Blade => Cutter::Blade { width: self.size, depth: 33.0 },
        }
    }

    /// It sits as that of the turret's tools does which is most like it. `None` if none is like it at all.
    pub fn tool(&self, number: u32, name: String, origin: Origin, turret: &Turret) -> Option<Tool> {
        let cutter = self.cutter();
        let likeness = |other: &Tool| match (&cutter, &other.cutter, other.cutter.round()) {
            (Cutter::Insert { edge_position: own, .. }, Cutter::Insert { edge_position, .. }, _) => {
                (own == edge_position).then_some(0)
            }
            (Cutter::Blade { .. }, Cutter::Blade { .. }, _) => Some(0),
            // A driven one can also drill on the turning axis.
            (.., Some(round)) if cutter.round().is_some() && round.points == Pointing::MinusZ => Some(
                2 * u8::from(turret.drives(other))
                    + u8::from(std::mem::discriminant(&cutter) == std::mem::discriminant(&other.cutter)),
            ),
            _ => None,
        };
        let models = turret.tools.iter().filter(|tool| tool.origin == Origin::File).rev();
        let (_, model) =
            models.filter_map(|tool| Some((likeness(tool)?, tool))).max_by_key(|(likeness, _)| *likeness)?;
        let longer = cutter.round().zip(model.cutter.round()).map(|(own, other)| own.flute - other.flute);
        let stick_out = |longer: f64| if self.kind == Kind::Probe { longer.max(0.0) } else { longer };
        let length = Lengths { z: DVec3::from(model.length).z + longer.map_or(0.0, stick_out), ..model.length };
        let other_corner = (self.kind == Kind::Blade).then_some((2, Lengths { z: length.z - self.size, ..length }));
        let shank = if longer.is_some() { Shank::Plain } else { model.shank.clone() };
        let (offsets, radii) = (BTreeMap::from_iter(other_corner), BTreeMap::new());
        Some(Tool { number, name, length, cutter, shank, offsets, radii, teeth: None, origin, ..model.clone() })
    }
}
