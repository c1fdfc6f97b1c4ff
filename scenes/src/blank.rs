//! The material that a job starts from.

use std::str::FromStr;

use glam::DVec3;
use proveout_machines::{Assembly, Chuck, Machine};
use proveout_source::{Check, Flaw};
use serde::Deserialize;

pub(crate) const DEFAULT_GRIP: f64 = 20.0;

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub enum Blank {
    Bar {
        diameter: f64,
        /// How far it stands out of the jaws.
        length: f64,
        /// How much more of it lies behind their face.
        #[serde(default = "default_grip")]
        gripped: f64,
        /// Z of its front face in G54.
        #[serde(default)]
        face: f64,
        /// The machine's first, if it is not named.
        #[serde(default)]
        chuck: Option<String>,
    },
}

fn default_grip() -> f64 {
    DEFAULT_GRIP
}

impl Blank {
    pub(crate) fn bar(diameter: f64, length: f64) -> Self {
        Self::Bar { diameter, length, gripped: DEFAULT_GRIP, face: 0.0, chuck: None }
    }

    /// The index of the chuck that holds it.
    pub fn holder(&self, machine: &Machine) -> usize {
        let Self::Bar { chuck, .. } = self;
        chuck.as_ref().and_then(|name| machine.chuck_index(name)).unwrap_or(0)
    }

    /// The centres of its front and back face, in the coordinates of the chuck's shapes.
    pub fn ends(&self, chuck: &Chuck) -> [DVec3; 2] {
        let Self::Bar { length, gripped, .. } = *self;
        [chuck.behind_face(-length), chuck.behind_face(gripped)]
    }

    /// G54, in machine coordinates with every axis at home.
    pub(crate) fn zero(&self, machine: &Machine) -> DVec3 {
        let (Self::Bar { face, .. }, holder) = (self, self.holder(machine));
        let assembly = Assembly::new(machine);
        let pose = assembly.chain.pose(assembly.chuck_link(holder), |axis| machine.axes[axis].home);
        pose.transform_point3(self.ends(&machine.chucks[holder])[0]) - DVec3::Z * *face
    }

    pub(crate) fn check(&self, machine: &Machine, check: &Check) -> Result<(), Flaw> {
        let Self::Bar { diameter, length, gripped, face, chuck } = self;
        check.that(!machine.chucks.is_empty(), "blank", format!("needs a chuck, and {} has none", machine.name))?;
        if let Some(name) = chuck {
            check.known("chuck", name, machine.chucks.iter().map(|chuck| chuck.name.as_str()))?;
        }
        check.range("diameter", *diameter, 0.5..=machine.chucks[self.holder(machine)].diameter)?;
        check.range("length", *length, 0.0..=5000.0)?;
        check.range("gripped", *gripped, 0.5..=5000.0)?;
        check.range("face", *face, -1000.0..=1000.0)
    }
}

/// The value of `--stock`.
#[derive(Clone, Debug, PartialEq)]
pub struct StockChoice(pub Option<Blank>);

impl FromStr for StockChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.to_lowercase();
        let bar = || {
            let (diameter, length) = text.strip_prefix("bar:")?.split_once(['x', '×'])?;
            Some(Blank::bar(diameter.trim().parse().ok()?, length.trim().parse().ok()?))
        };
        match bar() {
            None if text.starts_with("block:") => Err("a block needs milling, which is not simulated".into()),
            None if text != "none" => Err("write bar:DIAMETERxLENGTH in mm, such as bar:60x100, or none".into()),
            blank => Ok(Self(blank)),
        }
    }
}
