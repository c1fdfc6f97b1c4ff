//! A blank for bare programs that come without one.

use glam::DVec3;
use proveout_dialects::Workpiece;
use proveout_source::{Check, Finding, Flaw, InputError, Kind};
use proveout_stock::Extent;

use crate::blank::DEFAULT_GRIP;
use crate::survey::Survey;
use crate::{Blank, Job};

/// Turning programs tend to cut this deep, and to lift this far off the bar.
const TYPICAL_STEP: f64 = 1.0;
/// Between the last cut and the jaws.
const ROOM_AT_JAWS: f64 = 15.0;
/// What is drilled or bored has a wall around it.
const SMALLEST_RADIUS: f64 = 10.0;

/// Of the feed moves' reach, what may lie beside the block on each side.
const MOST_BESIDE: f64 = 0.3;

/// Takes the programs' own description of the blank, or else guesses it from their feed moves.
pub(crate) fn find_blank(job: &mut Job, survey: &Survey) -> Result<(), InputError> {
    let fits = |blank: &Blank| blank.check(&job.machine, &Check::default()).is_ok();
    if let Some((workpiece, place)) = survey.workpiece.clone() {
        let blank = described_blank(workpiece);
        let refusal = |flaw: Flaw| InputError::at(place, format!("this WORKPIECE can't be the blank: {}", flaw.cause));
        blank.check(&job.machine, &Check::default()).map_err(refusal)?;
        job.blanks = vec![blank];
        return Ok(());
    }
    let guess = match (job.machine.chucks.is_empty(), survey.below_zero, survey.whole) {
        (true, Some(cuts), _) if cuts.low.z < 0.0 => Some(guessed_block(cuts, 0.0, survey)),
        // The zero is under the part, so the highest feed moves come from above it.
        (true, _, Some(cuts)) if cuts.low.z > 0.0 => {
            Some(guessed_block(cuts, (cuts.high.z - TYPICAL_STEP).max(cuts.low.z), survey))
        }
        (true, cuts, _) => cuts.map(|cuts| guessed_block(cuts, 0.0, survey)),
        (false, cuts, _) => cuts.map(|cuts| guessed_bar(cuts, survey)),
    };
    let (blank, message) = match guess.filter(|(blank, _)| fits(blank)) {
        Some((blank, words)) => {
            (Some(blank), format!("the blank is taken to be {words}, from the feed moves; --stock gives the real one"))
        }
        None => (
            None,
            "there is taken to be no blank, as the feed moves suggest none that fits; --stock gives one".to_owned(),
        ),
    };
    (job.blanks, job.guesses.blank) = (Vec::from_iter(blank), true);
    job.assumptions.push(Finding::new(Kind::Assumed, 0.0, message, Vec::new()));
    Ok(())
}

/// With its description.
fn guessed_bar(cuts: Extent, &Survey { turned_radius, free_radius, .. }: &Survey) -> (Blank, String) {
    let lifts_off = cuts.high.x >= turned_radius + 1.5 * TYPICAL_STEP;
    let radius = if lifts_off { cuts.high.x - TYPICAL_STEP } else { turned_radius + TYPICAL_STEP };
    let radius = free_radius.map_or(radius, |free| radius.min(free - 0.1));
    let (diameter, length) = ((2.0 * radius.max(SMALLEST_RADIUS)).floor(), (ROOM_AT_JAWS - cuts.low.z).ceil());
    (Blank::bar(diameter, length, DEFAULT_GRIP, 0.0), format!("bar:{diameter}x{length}"))
}

fn guessed_block(moves: Extent, top: f64, survey: &Survey) -> (Blank, String) {
    let lacking = (DVec3::splat(2.0 * SMALLEST_RADIUS) - moves.size()).max(DVec3::ZERO) / 2.0;
    let low = (moves.low - lacking).with_z(moves.low.z - ROOM_AT_JAWS).floor();
    let mut extent = Extent { low, high: (moves.high + lacking).ceil().with_z(top.floor()) };
    // A rapid that comes down near a side is beside the block; one further in is in a pocket.
    let most = extent.size() * MOST_BESIDE;
    let (whole, descents) = (extent, survey.descents.iter().filter(|(end, _)| end.z < top.floor()));
    for &(end, radius) in descents {
        let [from_low, from_high] = [(end + radius + 0.5).ceil(), (end - radius - 0.5).floor()];
        let trims = (0..2).flat_map(|axis| {
            [(from_low[axis] - extent.low[axis], axis, true), (extent.high[axis] - from_high[axis], axis, false)]
        });
        match trims.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(trim, ..)| *trim > 0.0) {
            Some((_, axis, true)) if from_low[axis] - whole.low[axis] < most[axis] => extent.low[axis] = from_low[axis],
            Some((_, axis, false)) if whole.high[axis] - from_high[axis] < most[axis] => {
                extent.high[axis] = from_high[axis]
            }
            _ => {}
        }
    }
    let (low, DVec3 { x, y, z }) = (extent.low, extent.size());
    (
        Blank::block(extent),
        format!("a block of {x}x{y}x{z} from X{} Y{} Z{}", low.x + 0.0, low.y + 0.0, extent.high.z + 0.0),
    )
}

fn described_blank(workpiece: Workpiece) -> Blank {
    let (diameter, face_z, length, free_length) = match workpiece {
        Workpiece::Bar { diameter, face_z, length, free_length } => (diameter, face_z, length, free_length),
        Workpiece::Block(corners) => return Blank::block(Extent::of(corners)),
    };
    let free =
        free_length.filter(|&free| 0.0 < free && free < length).unwrap_or(length - DEFAULT_GRIP.min(length / 2.0));
    Blank::bar(diameter, free, length - free, face_z)
}
