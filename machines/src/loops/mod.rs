//! How a drive with these data responds. The twin runs these loops, and loading a machine tries them for stability.

mod axis_loop;
mod speed_loop;
#[cfg(test)]
mod tests;

pub use axis_loop::AxisLoop;
pub use speed_loop::SpeedLoop;
