//! The window. It shows a recording of the twin's run, so only the operator panel can change a result.

mod editor;
mod panels;
mod playback;
pub mod recording;
mod responses;
mod scene;
mod screenshot;
mod session;
mod startup;
#[cfg(test)]
mod tests;
mod theme;
mod workspace;

use std::path::PathBuf;

use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy_egui::{EguiGlobalSettings, EguiPlugin};
use proveout_scenes::Request;
use proveout_source::InputError;
pub use scene::stock_mesh;
use session::{Action, Session};

pub struct Options {
    pub request: Request,
    pub screenshot: Option<PathBuf>,
    /// Start paused at this many seconds.
    pub start_at: Option<f64>,
    pub is_operated: bool,
    pub size: [u32; 2],
}

/// Returns when the window is closed.
pub fn show(options: Options) -> Result<(), InputError> {
    let shot = options.screenshot.map(screenshot::Shot::new).transpose()?;
    let start_at = options.start_at.or(shot.as_ref().map(|_| 0.0));
    let window = Window { title: "proveout".into(), resolution: options.size.into(), ..default() };
    startup::explain_failures();
    let mut app = App::new();
    let mut session = Session::new(options.request, start_at);
    if options.is_operated {
        session.perform(Action::Operating(true));
    }
    app.insert_resource(session)
        .add_plugins(
            DefaultPlugins
                .set(WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() })
                // A screenshot must not catch the scene half drawn.
                .set(RenderPlugin { synchronous_pipeline_compilation: shot.is_some(), ..default() })
                .set(LogPlugin { level: Level::ERROR, ..default() }),
        )
        .add_plugins((EguiPlugin::default(), startup::plugin, session::plugin, scene::plugin, panels::plugin));
    app.world_mut().resource_mut::<EguiGlobalSettings>().auto_create_primary_context = false;
    let result = shot.map(|shot| shot.install(&mut app));
    let exit = app.run();
    match result {
        Some(result) => {
            result.try_recv().unwrap_or_else(|_| Err(InputError::new("the window closed before its screenshot")))
        }
        None if exit.is_error() => {
            Err(InputError::new("the window failed; `proveout run INPUT` checks a job without one"))
        }
        None => Ok(()),
    }
}
