//! A program's text on screen. Only the visible lines are laid out, so its length does not matter.

mod document;
mod highlight;
mod typing;

use bevy_egui::egui::{Align2, Color32, FontId, Rect, Sense, Ui, pos2, vec2};
pub use document::{Document, Stamp, stamp_of};
use highlight::highlight;
use typing::Caret;

use crate::playback::Playback;
use crate::theme;

const ROW_HEIGHT: f32 = 16.0;
const SCROLL_BAR_WIDTH: f32 = 9.0;
const LONGEST_LINE_SHOWN: usize = 600;

#[derive(Default)]
pub struct Editor {
    /// In lines. A pixel offset in f32 would jitter far down a long file.
    top: f64,
    left: f32,
    caret: Option<Caret>,
    followed: Option<usize>,
}

/// Lines count from 0.
pub struct Marks {
    pub running: Option<(usize, Color32)>,
    pub findings: Vec<(usize, Color32)>,
}

impl Editor {
    pub fn is_editing(&self) -> bool {
        self.caret.is_some()
    }

    /// Makes it scroll to the running line again.
    pub fn follow_again(&mut self) {
        (self.followed, self.caret) = (None, None);
    }

    pub fn show(&mut self, ui: &mut Ui, document: &mut Document, marks: &Marks, playback: &mut Playback) {
        let (area, response) = ui.allocate_exact_size(ui.available_size(), Sense::click());
        let (font, rows) = (FontId::monospace(11.5), f64::from(area.height() / ROW_HEIGHT));
        self.caret = self.caret.filter(|caret| caret.line < document.file.line_count());
        if let Some(caret) = &mut self.caret {
            caret.follow_keys(ui, document, rows as usize);
        }
        self.scroll(ui, area, rows, document.file.line_count(), marks);
        let painter = ui.painter_at(area);
        painter.rect_filled(area, 4.0, theme::WELL);
        let gutter = area.left() + 22.0 + 7.0 * (document.file.line_count().ilog10() + 1) as f32;
        let text_area = area.with_min_x(gutter).with_max_x(area.right() - SCROLL_BAR_WIDTH);
        let click = response.interact_pointer_pos().filter(|_| response.clicked());
        let mut field = None;
        for line in self.top as usize..((self.top + rows) as usize + 1).min(document.file.line_count()) {
            let row = Rect::from_min_size(
                area.min + vec2(0.0, (line as f64 - self.top) as f32 * ROW_HEIGHT),
                vec2(area.width(), ROW_HEIGHT),
            );
            let number = line as u32 + 1;
            paint_marks(&painter, row, line, marks, playback.breakpoints.contains(&(document.name.clone(), number)));
            painter.text(pos2(gutter - 8.0, row.center().y), Align2::RIGHT_CENTER, number, font.clone(), theme::FAINT);
            let shown: String = document.file.line(line).chars().take(LONGEST_LINE_SHOWN).collect();
            let (galley, origin) =
                (painter.layout_job(highlight(&shown, &font)), pos2(gutter - self.left, row.top() + 1.0));
            match click.filter(|&point| row.contains(point)) {
                Some(point) if point.x < gutter => playback.toggle_breakpoint(&document.name, number),
                Some(point) => self.caret = Some(Caret::at(line, galley.cursor_from_pos(point - origin).index.into())),
                None => {}
            }
            if self.caret.is_some_and(|caret| caret.line == line) {
                painter.rect_filled(row.with_min_x(gutter - 3.0), 0.0, Color32::from_white_alpha(10));
                field =
                    Some(Rect::from_min_max(origin.max(pos2(gutter, f32::MIN)), pos2(text_area.right(), row.bottom())));
            } else {
                painter.with_clip_rect(text_area).galley(origin, galley, theme::TEXT);
            }
        }
        let id = ui.id().with("caret");
        self.caret = self
            .caret
            .zip(field)
            .and_then(|(mut caret, rect)| caret.show_field(ui, rect, document, &font, id).then_some(caret));
        self.scroll_bar(ui, area.with_min_x(text_area.right()), rows, document.file.line_count());
    }

    fn scroll(&mut self, ui: &Ui, area: Rect, rows: f64, lines: usize, marks: &Marks) {
        if ui.rect_contains_pointer(area) {
            let wheel = ui.input(|input| input.smooth_scroll_delta);
            (self.top, self.left) =
                (self.top - f64::from(wheel.y / ROW_HEIGHT), (self.left - wheel.x).clamp(0.0, 4000.0));
        }
        let running = marks.running.map(|(line, _)| line);
        let has_moved_on = std::mem::replace(&mut self.followed, running) != running;
        match (self.caret, running) {
            (Some(Caret { line, has_jumped: true, .. }), _) => {
                self.top = self.top.max(line as f64 + 1.0 - rows).min(line as f64)
            }
            (None, Some(line)) if has_moved_on && !(self.top + 1.0..self.top + rows - 3.0).contains(&(line as f64)) => {
                self.top = (line as f64 - rows / 3.0).floor();
            }
            _ => {}
        }
        self.top = self.top.min(lines as f64 - rows).max(0.0);
    }

    fn scroll_bar(&mut self, ui: &Ui, bar: Rect, rows: f64, lines: usize) {
        let hidden = lines as f64 - rows;
        if hidden <= 0.0 {
            return;
        }
        let height = (bar.height() * (rows / lines as f64) as f32).max(24.0);
        let room = (bar.height() - height).max(1.0);
        let response = ui.interact(bar, ui.id().with("scroll bar"), Sense::click_and_drag());
        if let Some(pointer) = response.interact_pointer_pos() {
            self.top = f64::from((pointer.y - bar.top() - height / 2.0) / room).clamp(0.0, 1.0) * hidden;
        }
        let thumb = Rect::from_min_size(
            bar.min + vec2(2.0, room * (self.top / hidden) as f32),
            vec2(bar.width() - 4.0, height),
        );
        ui.painter().rect_filled(thumb, 3.0, if response.hovered() { theme::MUTED } else { theme::LINE });
    }
}

fn paint_marks(painter: &bevy_egui::egui::Painter, row: Rect, line: usize, marks: &Marks, has_breakpoint: bool) {
    if let Some((_, colour)) = marks.running.filter(|&(running, _)| running == line) {
        painter.rect_filled(row, 0.0, colour.gamma_multiply(0.24));
        painter.rect_filled(row.with_max_x(row.left() + 3.0), 0.0, colour);
    }
    if let Some(&(_, colour)) = marks.findings.iter().find(|&&(marked, _)| marked == line) {
        painter.rect_stroke(row.shrink(0.5), 2.0, (1.0, colour), bevy_egui::egui::StrokeKind::Inside);
    }
    if has_breakpoint {
        painter.circle_filled(pos2(row.left() + 9.0, row.center().y), 4.0, theme::ERROR);
    }
}
