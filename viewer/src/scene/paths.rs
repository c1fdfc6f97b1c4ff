//! Tool paths, in each channel's colour: feeds solid, rapids dashed.

use bevy::prelude::*;

use super::look::to_room;
use crate::session::Session;
use crate::theme;

/// Older pieces are not drawn.
const MOST_PIECES: usize = 5000;

#[derive(Default, Reflect, GizmoConfigGroup)]
#[reflect(no_auto_register)]
pub struct Rapids;

pub fn set_up(mut store: ResMut<GizmoConfigStore>) {
    let (feeds, _) = store.config_mut::<DefaultGizmoConfigGroup>();
    (feeds.line.width, feeds.depth_bias) = (1.8, -0.001);
    let (rapids, _) = store.config_mut::<Rapids>();
    (rapids.line.width, rapids.line.style) = (1.2, GizmoLineStyle::Dashed { gap_scale: 4.0, line_scale: 5.0 });
}

pub fn draw(session: Res<Session>, mut feeds: Gizmos, mut rapids: Gizmos<Rapids>) {
    let progress = session.workspace.computation.progress();
    let Some(recording) = progress.recording().filter(|_| session.look.shows_paths) else { return };
    let (room, tick) = (to_room(&recording.job.machine), recording.tick_at(session.playback.seconds));
    for track in &recording.tracks {
        let [red, green, blue, _] = theme::channel(track.channel).to_array();
        let colour = Color::srgb_u8(red, green, blue);
        for (_, piece) in
            track.path[..track.path.partition_point(|(since, _)| *since < tick)].iter().rev().take(MOST_PIECES)
        {
            let [from, to] = piece.ends.map(|end| room.transform_point3(end).as_vec3());
            if piece.is_rapid { rapids.line(from, to, colour.with_alpha(0.7)) } else { feeds.line(from, to, colour) }
        }
    }
}
