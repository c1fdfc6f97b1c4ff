//! Everything that the window knows, and what the user can ask of it.

use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, channel};

use bevy::prelude::*;
use bevy::window::WindowCloseRequested;
use proveout_scenes::Request;
use proveout_twin::Operation;

use crate::playback::Playback;
use crate::recording::Progress;
use crate::scene::Look;
use crate::workspace::Workspace;

const DISK_CHECK_SECONDS: f64 = 0.5;

#[derive(Resource)]
pub struct Session {
    pub workspace: Workspace,
    pub playback: Playback,
    pub look: Look,
    /// Why the last thing that the user asked for did not happen.
    pub notice: Option<String>,
    /// It would lose unsaved text, so the user is being asked.
    pub held_back: Option<Action>,
    pub actions: Vec<Action>,
    /// A file dialog runs on a thread of its own, so that the window goes on drawing.
    dialog: Mutex<Option<Receiver<Option<Action>>>>,
}

#[derive(Clone)]
pub enum Action {
    ChooseFiles,
    Open(Vec<PathBuf>),
    Quit,
    /// Opens or quits without asking about unsaved text.
    Discarding(Box<Action>),
    RunAgain,
    Save,
    SaveCopyIn(PathBuf),
    Reload(String),
    /// Goes over to a live twin, or back.
    Operating(bool),
    Operate(Operation),
    /// Gives an axis these data, also in later runs.
    Tune(usize, Vec<(&'static str, f64)>),
}

pub fn plugin(app: &mut App) {
    app.add_systems(PreUpdate, (listen_to_window, act, follow_disk, play).chain());
}

impl Session {
    pub fn new(request: Request, paused_at: Option<f64>) -> Self {
        Self {
            workspace: Workspace::open(request),
            playback: Playback::new(paused_at),
            look: Look::default(),
            notice: None,
            held_back: None,
            actions: Vec::new(),
            dialog: Mutex::new(None),
        }
    }

    /// Returns false if the window is to close.
    pub fn perform(&mut self, action: Action) -> bool {
        let (action, may_discard) = match action {
            Action::Discarding(action) => (*action, true),
            action => (action, self.workspace.documents.unsaved().next().is_none()),
        };
        self.notice = None;
        match action {
            Action::Open(_) | Action::Quit if !may_discard => self.held_back = Some(action),
            Action::Quit => return false,
            Action::Open(inputs) => self.open(inputs),
            Action::ChooseFiles => self.ask(|| {
                rfd::FileDialog::new()
                    .set_title("Open a scene, or a program for each channel")
                    .pick_files()
                    .map(Action::Open)
            }),
            Action::RunAgain => self.workspace.run_again(),
            Action::Save if self.workspace.built_in_folder().is_some() => {
                self.ask(|| {
                    rfd::FileDialog::new()
                        .set_title("Save a copy of the scene in")
                        .pick_folder()
                        .map(Action::SaveCopyIn)
                });
            }
            Action::Save => {
                self.notice = self.workspace.save().err();
                if self.notice.is_none() && self.workspace.documents.any_differs_from_run() {
                    self.workspace.run_again();
                }
            }
            Action::SaveCopyIn(parent) => self.notice = self.workspace.save_copy(&parent).err(),
            Action::Reload(name) => self.workspace.reload(&name),
            Action::Operating(is_live) => {
                (self.workspace.is_live, self.playback) = (is_live, Playback::new(None));
                self.workspace.run_again();
            }
            Action::Operate(operation) => {
                self.playback.is_playing = true;
                self.workspace.computation.send(operation);
            }
            Action::Tune(axis, data) => self.workspace.tune(axis, data),
            Action::Discarding(_) => {}
        }
        true
    }

    /// Programs keep the machine and the blank that were set for programs before them.
    fn open(&mut self, mut inputs: Vec<PathBuf>) {
        inputs.sort();
        let fresh = Request { inputs, ..Request::default() };
        let keeps_setup = !fresh.names_a_scene() && !self.workspace.request.names_a_scene();
        self.workspace.open_instead(if keeps_setup {
            Request { inputs: fresh.inputs, ..self.workspace.request.clone() }
        } else {
            fresh
        });
        (self.playback, self.look) = (Playback::new(None), Look::default());
    }

    fn ask(&mut self, dialog: impl FnOnce() -> Option<Action> + Send + 'static) {
        if let Ok(slot @ None) = self.dialog.get_mut() {
            let (answer, receiver) = channel();
            std::thread::spawn(move || answer.send(dialog()));
            *slot = Some(receiver);
        }
    }
}

fn listen_to_window(
    mut closes: MessageReader<WindowCloseRequested>,
    mut drops: MessageReader<FileDragAndDrop>,
    mut session: ResMut<Session>,
) {
    let path_of = |drop: &FileDragAndDrop| {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop { Some(path_buf.clone()) } else { None }
    };
    let dropped: Vec<PathBuf> = drops.read().filter_map(path_of).collect();
    session.actions.extend((!dropped.is_empty()).then_some(Action::Open(dropped)));
    session.actions.extend(closes.read().map(|_| Action::Quit));
}

fn act(mut session: ResMut<Session>, mut exit: MessageWriter<AppExit>) {
    let Session { dialog, actions, .. } = &mut *session;
    if let Ok(slot) = dialog.get_mut()
        && let Some(answer) = slot
            .as_ref()
            .map(Receiver::try_recv)
            .filter(|answer| !matches!(answer, Err(std::sync::mpsc::TryRecvError::Empty)))
    {
        actions.extend(answer.ok().flatten());
        *slot = None;
    }
    for action in std::mem::take(actions) {
        if !session.perform(action) {
            exit.write(AppExit::Success);
        }
    }
}

fn follow_disk(time: Res<Time<Real>>, mut last_check: Local<f64>, mut session: ResMut<Session>) {
    if time.elapsed_secs_f64() > *last_check + DISK_CHECK_SECONDS {
        *last_check = time.elapsed_secs_f64();
        session.workspace.follow_disk();
    }
}

/// The title says where the job stands, also in a task bar.
fn play(time: Res<Time<Real>>, mut session: ResMut<Session>, mut window: Single<&mut Window>) {
    let Session { workspace, playback, .. } = &mut *session;
    workspace.computation.set_speed(playback.speed);
    let title = match &*workspace.computation.progress() {
        Progress::Loading => "proveout".to_owned(),
        Progress::Refused(_) => "can't be used - proveout".to_owned(),
        Progress::Recorded(recording) => {
            playback.advance(time.delta_secs_f64().min(0.5), recording);
            let state = recording.live.as_ref().map_or("computing", |live| live.channels[0].name());
            let verdict = recording.outcome.as_ref().map_or(state, |outcome| outcome.verdict.name());
            let moment =
                if playback.is_playing { "playing".to_owned() } else { format!("paused at {:.2} s", playback.seconds) };
            let unsaved = if workspace.documents.unsaved().next().is_some() { "*" } else { "" };
            format!("{unsaved}{}: {verdict}, {moment} - proveout", recording.job.name)
        }
    };
    if window.title != title {
        window.title = title;
    }
}
