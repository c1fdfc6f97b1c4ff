//! A blank for bare programs that come without one.

use proveout_dialects::{Command, Feed, Workpiece, dry_run};
use proveout_source::{Check, Finding, Flaw, InputError, Kind, Place};

use crate::blank::DEFAULT_GRIP;
use crate::{Blank, Job};

/// Turning programs tend to cut this deep, and to lift this far off the bar.
const TYPICAL_STEP: f64 = 1.0;
/// Between the last cut and the jaws.
const ROOM_AT_JAWS: f64 = 15.0;
/// What is drilled or bored has a wall around it.
const SMALLEST_RADIUS: f64 = 10.0;

/// How far the feed moves reach within the part, in G54.
#[derive(Default)]
struct Reach {
    depth: f64,
    radius: f64,
    /// The largest at which a cut runs along the part.
    turned_radius: f64,
    has_cut: bool,
}

/// Takes the programs' own description of the blank, or else guesses it from their feed moves.
pub(crate) fn find_blank(job: &mut Job) -> Result<(), InputError> {
    let (described, reach) = survey(job);
    let fits = |blank: &Blank| blank.check(&job.machine, &Check::default()).is_ok();
    if let Some((workpiece, place)) = described {
        let blank = described_bar(workpiece);
        let refusal = |flaw: Flaw| InputError::at(place, format!("this WORKPIECE can't be the blank: {}", flaw.cause));
        blank.check(&job.machine, &Check::default()).map_err(refusal)?;
        job.blank = Some(blank);
        return Ok(());
    }
    let lifts_off = reach.radius >= reach.turned_radius + 1.5 * TYPICAL_STEP;
    let radius = if lifts_off { reach.radius - TYPICAL_STEP } else { reach.turned_radius + TYPICAL_STEP };
    let (diameter, length) = ((2.0 * radius.max(SMALLEST_RADIUS)).floor(), (reach.depth + ROOM_AT_JAWS).ceil());
    job.blank = Some(Blank::bar(diameter, length)).filter(|blank| reach.has_cut && fits(blank));
    let message = match job.blank {
        Some(_) => {
            format!("the blank is taken to be bar:{diameter}x{length}, from the feed moves; --stock gives the real one")
        }
        None => "there is taken to be no blank, as the feed moves suggest none that fits; --stock gives one".to_owned(),
    };
    job.assumptions.push(Finding::new(Kind::Assumed, 0.0, message, Vec::new()));
    Ok(())
}

fn described_bar(Workpiece { diameter, face_z, length, free_length }: Workpiece) -> Blank {
    let free =
        free_length.filter(|&free| 0.0 < free && free < length).unwrap_or(length - DEFAULT_GRIP.min(length / 2.0));
    Blank::Bar { diameter, length: free, gripped: length - free, face: face_z, chuck: None }
}

fn survey(job: &Job) -> (Option<(Workpiece, Place)>, Reach) {
    let (mut described, mut reach) = (None, Reach::default());
    for (channel, program) in
        job.programs.iter().enumerate().filter_map(|(index, program)| Some((index, program.as_ref()?)))
    {
        let setup = job.setup(channel);
        let zero = setup.zeros[&1];
        dry_run(program, &setup, |command, place| {
            match command {
                Command::Workpiece(workpiece) => described = described.take().or(Some((workpiece, place))),
                Command::Move(motion) if motion.feed != Feed::Rapid && motion.curve.length() > 0.0 => {
                    let (low, high) = motion.curve.bounds();
                    let (low, high) = (low - zero, high - zero);
                    if low.z <= 0.0 {
                        let runs_along = high.z - low.z > high.x - low.x;
                        reach.turned_radius = reach.turned_radius.max(if runs_along { high.x } else { 0.0 });
                        (reach.depth, reach.radius, reach.has_cut) =
                            (reach.depth.max(-low.z), reach.radius.max(high.x), true);
                    }
                }
                Command::Endless => return false,
                _ => {}
            }
            described.is_none()
        });
    }
    (described, reach)
}
