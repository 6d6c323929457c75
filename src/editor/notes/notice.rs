//! Says plainly, in both views, when edits are not being played, and when notes have been moved to their singing.

use egui::{Align2, Id, Rect, Role, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo, vec2};

use super::ruler::clock;
use crate::analysis::contour::frame::seconds;
use crate::editor::theme::*;
use crate::project::Project;
use crate::project::notices::Notices;
use crate::take::Take;
use crate::take::place::Found;

const LINE_HEIGHT: f32 = 32.0;

pub struct Notice {
    pub words: String,
    pub is_warning: bool,
}

pub fn of(project: &Project, notices: &Notices) -> Vec<Notice> {
    let take = project.take.get().take;
    // It stands for as long as Undo would take it back.
    let found = notices.found.filter(|(_, step)| project.take.next_steps()[0] == Some(*step));
    let found =
        found.map(|(found, _)| Notice { words: describe(found), is_warning: !found.was_played });
    let warnings = [unplayed(&take, notices), lost(&take)].into_iter().flatten();
    found.into_iter().chain(warnings.map(|words| Notice { words, is_warning: true })).collect()
}

fn describe(found: Found) -> String {
    let way = if found.offset_s > 0.0 { "later" } else { "earlier" };
    let notes = if found.notes == 1 { "1 note".into() } else { format!("{} notes", found.notes) };
    let advice =
        if found.was_played { "" } else { " That playback lacked them: play or export it again." };
    format!(
        "Found the singing of {notes} {:.2} s {way}, and took the edits there.{advice} Undo takes it back.",
        found.offset_s.abs()
    )
}

fn edited_notes(count: usize) -> String {
    if count == 1 { "1 edited note".into() } else { format!("{count} edited notes") }
}

fn unplayed(take: &Take, notices: &Notices) -> Option<String> {
    let first = notices.unplayed_edits(take).next()?;
    let notes = edited_notes(notices.unplayed_edits(take).count());
    Some(format!(
        "Not being played: {notes}, from {}. The singing there has changed, or is silent.",
        clock(seconds(first))
    ))
}

fn lost(take: &Take) -> Option<String> {
    let first = take.lost_edits().map(|note| note.curve.first).min()?;
    let notes = edited_notes(take.lost_edits().count());
    Some(format!(
        "Not being played: {notes} that lost their place at {}. Play that singing to bring them back.",
        clock(seconds(first))
    ))
}

/// One over another, from the bottom of `over`.
pub fn show(ui: &Ui, over: Rect, notices: &[Notice]) {
    let painter = ui.painter().with_clip_rect(over);
    for (n, notice) in (0u8..).zip(notices) {
        let backing = painter.add(Shape::Noop);
        let middle = over.center_bottom() - Vec2::Y * (24.0 + LINE_HEIGHT * f32::from(n));
        let room = Rect::from_center_size(middle, vec2(over.width() - 4.0 * PADDING, LINE_HEIGHT));
        let galley = painter.layout(
            notice.words.clone(),
            egui::FontId::proportional(NORMAL),
            TEXT,
            room.width(),
        );
        let words = Align2::CENTER_CENTER.anchor_size(middle, galley.size());
        painter.galley(words.min, galley, TEXT);
        let pill = words.expand2(vec2(12.0, 3.0));
        let stroke = Stroke::new(1.0, if notice.is_warning { ALERT } else { FAINT });
        painter.set(
            backing,
            egui::epaint::RectShape::new(pill, 10.0, RAISED, stroke, egui::StrokeKind::Inside),
        );
        let response = ui.interact(pill, Id::unique(("notice", n)), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &notice.words));
    }
}
