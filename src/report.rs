//! What a run has found. Scripts and programs rely on these fields, so they are only ever added to.

use proveout_channels::Activity;
use proveout_scenes::Job;
use proveout_twin::{ChannelOutcome, Duty, Outcome};
use serde::Serialize;

use crate::output::rounded;

pub(crate) const VERSION: u32 = 1;

/// The JSON report, field by field. Units are seconds, mm, mm³ and J.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    version: u32,
    pub verdict: Verdict,
    pub machine: String,
    /// To the end of the last program, or to the error that stopped the run.
    pub cycle_time: f64,
    /// Those that ran a program.
    pub channels: Vec<ChannelReport>,
    /// In time order.
    pub findings: Vec<Finding>,
    /// How many more there were than are listed.
    pub unlisted_findings: usize,
    pub parts: Vec<Part>,
    pub drives: Vec<DriveReport>,
    /// The work that all motors have done.
    pub energy: f64,
    pub contour_error: Option<ContourError>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    Pass,
    Fail,
    /// No error was found, but something was skipped.
    Incomplete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    Error,
    Warning,
}

/// What a channel has spent its time on.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChannelReport {
    /// Counts from 1.
    pub number: usize,
    pub dialect: &'static str,
    pub end_time: f64,
    pub cutting_time: f64,
    pub rapid_time: f64,
    pub dwell_time: f64,
    pub tool_change_time: f64,
    pub wait_time: f64,
    pub machine_time: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    pub severity: Severity,
    /// Such as `collision` or `near-miss`.
    pub kind: &'static str,
    pub time: f64,
    pub message: String,
    /// For each channel that is involved.
    pub at: Vec<At>,
    pub bodies: Vec<String>,
    /// Of a near miss, or from the design.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<f64>,
}

/// A block. Channels and lines count from 1.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct At {
    pub channel: usize,
    pub file: String,
    pub line: u32,
}

/// A piece of what is left of the blank.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Part {
    /// The name of a chuck or vice. `None` if nothing holds it.
    pub holder: Option<String>,
    pub volume: f64,
}

/// An axis or a spindle. Loads are in % of the rated torque, and a spindle has no following error.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DriveReport {
    pub name: String,
    pub peak_load: f64,
    pub rms_load: f64,
    pub peak_following_error: Option<f64>,
    pub rms_following_error: Option<f64>,
    pub energy: f64,
}

/// The furthest that the slides have been from the path of a feed move.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ContourError {
    pub distance: f64,
    pub time: f64,
    pub at: At,
}

impl Report {
    pub(crate) fn new(job: &Job, outcome: &Outcome) -> Self {
        let parts =
            outcome.parts.iter().map(|part| Part { holder: part.holder.clone(), volume: rounded(part.volume, 2) });
        Self {
            version: VERSION,
            verdict: match outcome.verdict {
                proveout_twin::Verdict::Pass => Verdict::Pass,
                proveout_twin::Verdict::Fail => Verdict::Fail,
                proveout_twin::Verdict::Incomplete => Verdict::Incomplete,
            },
            machine: job.machine.name.clone(),
            cycle_time: seconds(outcome.seconds),
            channels: outcome.channels.iter().map(|own| channel(own, job)).collect(),
            findings: outcome.findings.iter().map(finding).collect(),
            unlisted_findings: outcome.unlisted_findings,
            parts: parts.collect(),
            drives: outcome.drives.iter().enumerate().map(|(servo, duty)| drive(servo, duty, job)).collect(),
            energy: rounded(outcome.drives.iter().map(|duty| duty.energy).sum(), 1),
            contour_error: outcome.contour_error.as_ref().map(|error| ContourError {
                distance: rounded(error.distance, 4),
                time: seconds(error.seconds),
                at: at(&error.at),
            }),
        }
    }

    /// As `--json` writes it.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("the report holds only strings and numbers") + "\n"
    }
}

fn seconds(seconds: f64) -> f64 {
    rounded(seconds, 6)
}

fn channel(outcome: &ChannelOutcome, job: &Job) -> ChannelReport {
    let spent = |activity| seconds(outcome.seconds_spent(activity));
    ChannelReport {
        number: outcome.number,
        dialect: job.dialects[outcome.number - 1].name(),
        end_time: seconds(outcome.end_seconds),
        cutting_time: spent(Activity::Cutting),
        rapid_time: spent(Activity::Rapid),
        dwell_time: spent(Activity::Dwell),
        tool_change_time: spent(Activity::ToolChange),
        wait_time: spent(Activity::Waiting),
        machine_time: spent(Activity::Machine),
    }
}

fn drive(servo: usize, duty: &Duty, job: &Job) -> DriveReport {
    let of_an_axis = |error: f64| job.machine.spindle_of(servo).is_none().then(|| rounded(error, 4));
    DriveReport {
        name: job.machine.servo_name(servo).to_owned(),
        peak_load: rounded(duty.peak_load, 2),
        rms_load: rounded(duty.rms_load(), 2),
        peak_following_error: of_an_axis(duty.peak_error),
        rms_following_error: of_an_axis(duty.rms_error()),
        energy: rounded(duty.energy, 1),
    }
}

fn finding(finding: &proveout_source::Finding) -> Finding {
    Finding {
        severity: if finding.severity() == proveout_source::Severity::Error {
            Severity::Error
        } else {
            Severity::Warning
        },
        kind: finding.kind.name(),
        time: seconds(finding.seconds),
        message: finding.message.clone(),
        at: finding.at.iter().map(at).collect(),
        bodies: finding.bodies.clone(),
        distance: finding.distance.map(|distance| rounded(distance, 3)),
    }
}

fn at(at: &proveout_source::At) -> At {
    At { channel: at.channel + 1, file: at.place.source.name().to_owned(), line: at.place.line }
}
