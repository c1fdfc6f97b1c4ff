//! Whole jobs through the command line. Expected values come from geometry, physics and the control's manual.

mod actions;
mod bare_programs;
mod channels;
mod collisions;
mod command_line;
mod cutting_load;
mod dialects;
mod doubling;
mod drives;
mod events;
mod expectations;
mod fitting;
mod harness;
mod milling;
mod milling_cycles;
mod own_machine;
mod path_control;
mod probing;
mod scenes;
mod spindles;
mod swivel;
mod threads;
mod transformations;
mod turning;
mod turning_cycles;
mod workholding;
