//! `--screenshot`: saves the window once the job is computed, and exits.

use std::io::Cursor;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};

use bevy::image::ImageFormat;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use proveout_source::{InputError, PendingFile};

use crate::recording::Progress;
use crate::session::Session;

/// Panels find their sizes, and meshes reach the GPU, within this many frames.
const FRAMES_TO_SETTLE: u32 = 7;

/// The window is open only for its screenshot.
#[derive(Resource)]
pub struct Still;

pub struct Shot(PathBuf);

impl Shot {
    pub fn new(path: PathBuf) -> Result<Self, InputError> {
        if path.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("png")) {
            return Err(InputError::new(format!("can't write {}: a screenshot's name ends in .png", path.display())));
        }
        Ok(Self(path))
    }

    /// The result is also an error if the job can't be used, though the picture then shows why.
    pub fn install(self, app: &mut App) -> Receiver<Result<(), InputError>> {
        let (results, receiver) = channel();
        app.insert_resource(Still).add_systems(
            Update,
            move |mut commands: Commands, session: Res<Session>, mut frames: Local<u32>| {
                *frames += u32::from(session.workspace.computation.is_done());
                if *frames != FRAMES_TO_SETTLE {
                    return;
                }
                let (path, results) = (self.0.clone(), results.clone());
                let save =
                    move |captured: On<ScreenshotCaptured>, session: Res<Session>, mut exit: MessageWriter<AppExit>| {
                        let saved = save_png(captured.image.clone(), &path, &session);
                        let _ = results.send(match &*session.workspace.computation.progress() {
                            Progress::Refused(error) => saved.and(Err(error.clone())),
                            _ => saved,
                        });
                        exit.write(AppExit::Success);
                    };
                commands.spawn(Screenshot::primary_window()).observe(save);
            },
        );
        receiver
    }
}

fn save_png(image: Image, path: &std::path::Path, session: &Session) -> Result<(), InputError> {
    let failure = |cause: &dyn std::fmt::Display| InputError::new(format!("can't write {}: {cause}", path.display()));
    let (picture, mut bytes) =
        (image.try_into_dynamic().map_err(|error| failure(&error))?.to_rgb8(), Cursor::new(Vec::new()));
    let png = ImageFormat::Png.as_image_crate_format().ok_or_else(|| failure(&"PNG is not built in"))?;
    picture.write_to(&mut bytes, png).map_err(|error| failure(&error))?;
    let [Some(mut file)] = PendingFile::open_all([Some(path)], &session.workspace.folder)? else { return Ok(()) };
    file.write(|out| std::io::Write::write_all(out, bytes.get_ref()))?;
    PendingFile::commit_all(vec![file], &session.workspace.folder)
}
