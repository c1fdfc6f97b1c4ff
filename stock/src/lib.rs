//! Material: cut it, ask it for distances, mesh it.
//!
//! A turned part is its half-section. There `x` runs along the turning axis and `y` is the radius, in mm.

mod mesh;
mod profile;
mod stroke;

pub use mesh::{Mesh, revolve};
pub use profile::{Corner, Profile, ToolMark};
pub use stroke::Stroke;
