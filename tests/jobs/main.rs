//! Whole jobs through the command line. Expected values come from geometry, physics and the control's manual.

mod channels;
mod collisions;
mod command_line;
mod drives;
mod harness;
mod scenes;
mod turning;
