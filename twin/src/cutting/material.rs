//! What is left of a blank: the piece in the chuck, and those that fell.

use glam::DVec2;
use proveout_kinematics::polygon::Bounds;
use proveout_stock::{Profile, ToolMark};

/// A loose piece of less than this many mm³ is a chip.
const LARGEST_CHIP: f64 = 1.0;

#[derive(Clone)]
pub(crate) struct Material {
    pub held: Option<Profile>,
    pub fallen: Vec<Profile>,
    /// Where the jaws touch, in the half-section.
    grip: Vec<DVec2>,
}

impl Material {
    pub fn new(blank: Profile, grip: Bounds) -> Self {
        Self { held: Some(blank), fallen: Vec::new(), grip: grip.corners() }
    }

    pub fn remove(&mut self, swept: &[DVec2], mark: ToolMark) {
        let Some(mut pieces) = self.held.as_ref().and_then(|held| held.cut(swept, mark)) else { return };
        let gripped =
            if pieces.len() == 1 { Some(0) } else { pieces.iter().position(|piece| piece.gap(&self.grip).0 == 0.0) };
        self.held = gripped.map(|index| pieces.remove(index));
        self.fallen.extend(pieces.into_iter().filter(|piece| piece.volume() > LARGEST_CHIP));
    }
}
