//! The variables that clients see. PLC programs rely on their names and types, so they are only ever added to.

use opcua::types::{StatusCode, Variant};
use proveout_machines::{HIGHEST_SIGNAL, Machine};
use proveout_scenes::Intervention;
use proveout_twin::Operation;

use crate::session::Session;

type Written = Result<(), StatusCode>;
type Reader = Box<dyn Fn(&mut Session) -> Variant + Send + Sync>;
type Writer = Box<dyn Fn(&mut Session, &Variant) -> Written + Send + Sync>;

pub(crate) struct Point {
    /// Its folders, and then its own name.
    pub path: Vec<String>,
    pub read: Reader,
    pub write: Option<Writer>,
}

/// What can be taken out of a written value, if that has its type.
trait Value: Into<Variant> + Sized {
    fn of(variant: &Variant) -> Option<Self>;
}

macro_rules! values {
    ($($kind:ty: $variant:ident),+) => {$(
        impl Value for $kind {
            fn of(variant: &Variant) -> Option<Self> {
                if let Variant::$variant(value) = variant { Some(*value) } else { None }
            }
        }
    )+};
}

values!(bool: Boolean, u32: UInt32, f64: Double);

#[derive(Default)]
struct Points(Vec<Point>);

impl Points {
    fn shown<T: Into<Variant>>(&mut self, path: &[&str], read: impl Fn(&mut Session) -> T + Send + Sync + 'static) {
        let path = path.iter().map(|&name| name.to_owned()).collect();
        self.0.push(Point { path, read: Box::new(move |session| read(session).into()), write: None });
    }

    fn set<T: Value>(
        &mut self,
        path: &[&str],
        read: impl Fn(&mut Session) -> T + Send + Sync + 'static,
        write: impl Fn(&mut Session, T) -> Written + Send + Sync + 'static,
    ) {
        self.shown(path, read);
        let typed = move |session: &mut Session, value: &Variant| {
            write(session, T::of(value).ok_or(StatusCode::BadTypeMismatch)?)
        };
        self.0.last_mut().expect("just added").write = Some(Box::new(typed));
    }

    /// It acts when true is written, and always reads false.
    fn button(&mut self, path: &[&str], press: impl Fn(&mut Session) -> Written + Send + Sync + 'static) {
        self.set(path, |_| false, move |session, is_pressed| if is_pressed { press(session) } else { Ok(()) });
    }
}

fn intervene(session: &mut Session, intervention: Intervention) -> Written {
    let checked = intervention.check(&session.machine);
    checked.map_err(|cause| session.refuse(StatusCode::BadOutOfRange, cause))?;
    session.operate(Operation::Intervene(intervention))
}

pub(crate) fn all(machine: &Machine) -> Vec<Point> {
    let mut points = Points::default();
    control(&mut points);
    channels(&mut points, machine);
    drives(&mut points, machine);
    logic(&mut points, machine);
    points.0
}

fn control(points: &mut Points) {
    let path = |name| ["Control", name];
    points.shown(&path("Time"), |session| session.twin.control().seconds());
    points.shown(&path("Cycle"), |session| session.machine.ipo_cycle);
    points.shown(&path("LockStep"), |session| session.pace.is_lock_step);
    points.shown(&path("Running"), |session| !session.twin.control().has_ended());
    points.shown(&path("Alarm"), |session| session.twin.alarm().unwrap_or_default().to_owned());
    points.shown(&path("Refusal"), |session| session.refusal.clone());
    points.button(&path("Start"), |session| intervene(session, Intervention::CycleStart));
    points.button(&path("Stop"), |session| intervene(session, Intervention::FeedHold));
    points.button(&path("EmergencyStop"), |session| intervene(session, Intervention::EmergencyStop));
    points.button(&path("Reset"), |session| session.operate(Operation::Reset));
    points.button(&path("Finish"), |session| {
        session.finish();
        Ok(())
    });
    points.set(&path("Step"), |_| 0, Session::step);
    points.set(
        &path("FeedOverride"),
        |session| 100.0 * session.twin.control().operator().feed_share,
        |session, percent| intervene(session, Intervention::Override(percent)),
    );
    points.set(
        &path("SpindleOverride"),
        |session| 100.0 * session.twin.control().operator().spindle_share,
        |session, percent| intervene(session, Intervention::SpindleOverride(percent)),
    );
    points.set(
        &path("SingleBlock"),
        |session| session.twin.control().operator().single_block,
        |session, is_on| session.operate(Operation::SingleBlock(is_on)),
    );
}

fn channels(points: &mut Points, machine: &Machine) {
    for channel in 0..machine.channels.len() {
        let number = (channel + 1).to_string();
        let path = |name| ["Channels", &number, name];
        points.shown(&path("State"), move |session| session.twin.control().state(channel).name());
        points.shown(&path("File"), move |session| {
            session.twin.control().place(channel).map_or("", |place| place.source.name()).to_owned()
        });
        points.shown(&path("Line"), move |session| session.twin.control().place(channel).map_or(0, |place| place.line));
        points.shown(&path("Tool"), move |session| {
            session.twin.control().status(channel).modal.tool.unwrap_or_default().0
        });
        points.shown(&path("Message"), move |session| session.twin.control().status(channel).message.clone());
    }
}

fn drives(points: &mut Points, machine: &Machine) {
    for servo in 0..machine.servo_count() {
        let is_spindle = machine.spindle_of(servo).is_some();
        let path = |name| [if is_spindle { "Spindles" } else { "Axes" }, machine.servo_name(servo), name];
        points.shown(&path("Setpoint"), move |session| session.twin.readings()[servo].setpoint);
        points.shown(&path("Position"), move |session| session.twin.readings()[servo].actual);
        points.shown(&path("Load"), move |session| session.twin.readings()[servo].load);
        if is_spindle {
            points.shown(&path("Rpm"), move |session| session.twin.readings()[servo].rpm.unwrap_or(0.0));
        }
    }
}

fn logic(points: &mut Points, machine: &Machine) {
    for (function, data) in machine.m_functions.iter().enumerate() {
        let path = |name| ["Functions", &data.code, name];
        points.shown(&path("Calls"), move |session| session.twin.functions()[function].calls);
        points.shown(&path("Requested"), move |session| session.twin.control().is_requested(function));
        points.shown(&path("Done"), move |session| session.twin.functions()[function].is_done);
        points.button(&path("Acknowledge"), move |session| session.operate(Operation::Acknowledge(function)));
        points.set(
            &path("Claimed"),
            move |session| session.twin.functions()[function].is_claimed,
            move |session, is_claimed| session.operate(Operation::Claim { function, is_claimed }),
        );
    }
    for (chuck, data) in machine.chucks.iter().enumerate() {
        points.shown(&["Chucks", &data.name, "Clamped"], move |session| session.twin.is_clamped(chuck));
    }
    for (actuator, data) in machine.actuators.iter().enumerate() {
        points.shown(&["Actuators", &data.name, "On"], move |session| session.twin.actuators()[actuator].is_on);
        points.shown(&["Actuators", &data.name, "Arrived"], move |session| {
            session.twin.actuators()[actuator].has_arrived
        });
    }
    for number in 0..=HIGHEST_SIGNAL {
        points.shown(&["Outputs", &number.to_string()], move |session| session.twin.control().output(number));
        points.set(
            &["Inputs", &number.to_string()],
            move |session| session.twin.control().input(number),
            move |session, on| intervene(session, Intervention::Input { number, on }),
        );
    }
}
