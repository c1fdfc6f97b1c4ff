//! What an onlooker can see of a running twin. Looking changes nothing.

use proveout_stock::Profile;

use crate::chucks::Chuck;
use crate::cutting::Part;
use crate::poses::Poses;
use crate::twin::{Running, Twin};

/// The blank as it is at one moment, in the coordinates of its chuck's shapes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StockView {
    pub held: Option<Profile>,
    pub fallen: Vec<Profile>,
}

impl Twin {
    /// The values of the joints of the machine's `Assembly`.
    pub fn joints(&self) -> &[f64] {
        &self.world.resource::<Poses>().now
    }

    /// The radius of each chuck's gripping faces.
    pub fn jaw_radii(&mut self) -> Vec<f64> {
        let mut query = self.world.query::<&Chuck>();
        let machine = &self.world.resource::<Running>().machine;
        let mut radii = vec![0.0; machine.chucks.len()];
        query.iter(&self.world).for_each(|chuck| radii[chuck.index] = chuck.jaw_radius(chuck.is_open, machine));
        radii
    }

    pub fn stock(&mut self) -> StockView {
        let Some(mut part) = self.world.query::<&Part>().iter(&self.world).next().cloned() else {
            return StockView::default();
        };
        // On a copy, as ending strokes early would shift the real part by their tolerance.
        part.put_away_tools();
        StockView { held: part.material.held, fallen: part.material.fallen }
    }
}
