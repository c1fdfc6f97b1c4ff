//! What a job is: the scene file, bare programs with their flags, and the built-in jobs.

mod blank;
mod built_in;
mod caveats;
mod event;
mod expectation;
mod guess;
mod inference;
mod job;
mod material;
mod plot;
mod request;
mod scene;
mod survey;

pub use blank::{Blank, StockChoice};
pub use built_in::built_in_scenes;
pub use event::{Event, Intervention};
pub use expectation::Expectation;
pub use job::Job;
pub use material::WorkMaterial;
pub use plot::Plot;
pub use request::Request;
