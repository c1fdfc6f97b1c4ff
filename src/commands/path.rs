//! `proveout path`

use std::io::{self, BufWriter, Write};

use glam::{DAffine3, DVec3};
use proveout_dialects::{Alarm, Command, Dwell, Feed, dry_run};
use proveout_kinematics::Curve;
use proveout_scenes::Request;
use proveout_source::{At, Finding, Findings, InputError, Kind, Place};
use proveout_twin::Verdict;
use serde::Serialize;

use super::arguments::PathArguments;
use crate::output::{rounded, stdout_result, terminal};

#[derive(Default, Serialize)]
struct Step<'a> {
    kind: &'static str,
    file: &'a str,
    line: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<[f64; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    center: Option<[f64; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    normal: Option<[f64; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sweep: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    revolutions: Option<f64>,
}

pub fn print_path(arguments: &PathArguments) -> Result<Verdict, InputError> {
    let request = Request { is_for_path: true, ..arguments.job.request(vec![arguments.program.clone()]) };
    let job = request.load()?;
    let channel = arguments.channel.wrapping_sub(1);
    let program = job
        .programs
        .get(channel)
        .and_then(|own| own.as_ref().or(job.programs[0].as_ref().filter(|_| !request.names_a_scene())));
    let program =
        program.ok_or_else(|| InputError::new(format!("{} has no channel {} to run", job.name, arguments.channel)))?;
    let setup = job.setup(channel);

    let mut findings = Findings::default();
    job.assumptions.iter().for_each(|assumption| findings.add(assumption.clone()));
    let (mut out, mut written) = (BufWriter::with_capacity(1 << 16, io::stdout().lock()), Ok(()));
    let mut unswivel = DAffine3::IDENTITY;
    dry_run(program, &setup, |mut command, place| {
        match &mut command {
            Command::Show(state) => unswivel = state.unswivel,
            Command::Move(motion) if unswivel != DAffine3::IDENTITY => {
                motion.curve = motion.curve.placed(&unswivel).unwrap_or(motion.curve)
            }
            Command::Position { tip: Some(tip), .. } => *tip = unswivel.transform_point3(*tip),
            _ => {}
        }
        if let Some(step) = step(&command, &place, setup.zeros[&1]) {
            written =
                serde_json::to_writer(&mut out, &step).map_err(io::Error::from).and_then(|()| out.write_all(b"\n"));
        } else if let Some(finding) = finding(command, At { channel, place }) {
            findings.add(finding);
        }
        written.is_ok() && !findings.has_error()
    });
    stdout_result(written.and_then(|()| out.flush()))?;
    let _ = anstream::stderr()
        .write_all(terminal::findings(&findings.in_time_order(), findings.unlisted(), false).as_bytes());
    Ok(Verdict::of(&findings))
}

fn step<'a>(command: &Command, place: &'a Place, zero: DVec3) -> Option<Step<'a>> {
    let step = Step { file: place.source.name(), line: place.line, ..Step::default() };
    let point = |point: DVec3| Some(point.to_array().map(|coordinate| rounded(coordinate, 6)));
    Some(match command {
        Command::Position { tip: Some(tip), pace, .. } => {
            Step { kind: if pace.speed.is_some() { "line" } else { "rapid" }, to: point(tip - zero), ..step }
        }
        Command::Move(motion) if !motion.is_incidental => match motion.curve {
            Curve::Line { start, end } if start == end && !motion.other_axes.is_empty() => return None,
            Curve::Line { end, .. } => {
                let kind = match motion.feed {
                    Feed::Rapid => "rapid",
                    Feed::Thread(_) | Feed::RigidTap { .. } => "thread",
                    Feed::PerMinute(_) | Feed::PerRevolution(_) => "line",
                };
                Step { kind, to: point(end - zero), ..step }
            }
            Curve::Arc(arc) => Step {
                kind: "arc",
                to: point(arc.end - zero),
                center: point(arc.centre - zero),
                normal: point(arc.normal),
                sweep: Some(rounded(arc.sweep.to_degrees(), 6)),
                ..step
            },
        },
        Command::Dwell(Dwell::Seconds(seconds)) => Step { kind: "dwell", seconds: Some(*seconds), ..step },
        Command::Dwell(Dwell::Revolutions { count, .. }) => Step { kind: "dwell", revolutions: Some(*count), ..step },
        _ => return None,
    })
}

fn finding(command: Command, at: At) -> Option<Finding> {
    match command {
        Command::Remark(alarm) => Some(alarm.into_remark(0.0, at)),
        Command::Fault(Alarm { kind, message, .. }) => Some(Finding::new(kind, 0.0, message, vec![at])),
        Command::Mount { reason, .. } => Some(Finding::new(Kind::Assumed, 0.0, reason?, vec![at])),
        Command::Endless => Some(Finding::new(Kind::Runaway, 0.0, Command::ENDLESS_MESSAGE, vec![at])),
        _ => None,
    }
}
