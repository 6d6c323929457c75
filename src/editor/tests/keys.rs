use egui::{FontId, Key, Modifiers, PointerButton};

use super::user::User;
use crate::music::chord::{Chord, ChordName};
use crate::music::scale::{self, Scale};
use crate::settings::{NoteChoice, Settings};
use crate::take::context::{LiveSong, SongReader};
use crate::take::lane::Span;
use crate::take::testing::take_of;

/// Nearest to B in C major, and to B♭ in a key that has it.
const BETWEEN: f32 = 70.3;

fn in_c() -> Settings {
    Settings { scale: Scale::Major, note_choice: NoteChoice::Nearest, ..Settings::default() }
}

/// In the Notes view, with the roll in focus.
fn user_with(settings: Settings, sung: &[f32]) -> User {
    let mut user = User::with(settings);
    user.harness().parameters.project.take.change(None, |take| *take = take_of(sung));
    user.harness().view.editor.memory.shows_notes = true;
    user.0.run_steps(3);
    let corner = user.harness().view.notes.viewport.rect.shrink(3.0).left_top();
    user.tap(corner, PointerButton::Primary, 1);
    user
}

fn targets(user: &mut User) -> Vec<f32> {
    let parameters = &user.harness().parameters;
    let planned = parameters.project.take.get();
    let patch = parameters.patch();
    let song = SongReader::new(&planned, &patch, LiveSong::default());
    song.take.notes.iter().map(|note| song.context_of(note).target(note).0).collect()
}

fn press(user: &mut User, modifiers: Modifiers, keys: &[Key]) {
    for &key in keys {
        user.0.key_press_modifiers(modifiers, key);
        user.0.run_steps(4);
    }
}

#[test]
fn a_change_of_key_is_added_picked_again_removed_and_undone() {
    let mut user = user_with(in_c(), &[BETWEEN; 3]);
    press(&mut user, Modifiers::NONE, &[Key::ArrowRight; 2]);
    user.choose("Add a change of key", "E♭ major");
    assert_eq!(targets(&mut user), [71.0, 70.0, 70.0]);
    assert!(user.sees("C major at 0.0 s, from the controls") && user.sees("B♭4, sung +30"));
    user.choose("E♭ major at 0.4 s, given", "B major");
    assert!(user.sees("A♯4, sung +30"));
    user.choose("B major at 0.4 s, given", "Remove this change");
    assert_eq!(targets(&mut user), [71.0; 3]);
    user.click("Undo");
    assert!(user.sees("B major at 0.4 s, given"));
}

#[test]
fn changes_of_key_are_made_from_the_keyboard() {
    use Key::{ArrowDown, ArrowRight, Enter, Escape, K};
    let mut user = user_with(in_c(), &[BETWEEN; 3]);
    press(&mut user, Modifiers::NONE, &[ArrowRight, ArrowRight, K, ArrowDown, Enter]);
    press(&mut user, Modifiers::NONE, &[ArrowRight, K, ArrowDown, Enter]);
    assert!(user.sees("D♭ major at 0.4 s") && user.sees("D major at 0.8 s"));
    assert_eq!(targets(&mut user), [71.0, 70.0, 71.0]);
    press(&mut user, Modifiers::NONE, &[K, ArrowDown, Escape]);
    assert!(!user.sees("Remove this change"));
    press(&mut user, Modifiers::SHIFT, &[K]);
    assert_eq!(targets(&mut user), [71.0, 70.0, 70.0]);
}

#[test]
fn the_key_that_was_found_is_shown_and_names_the_chords() {
    let tune = [70.0, 72.0, 74.0, 75.0, 77.0, 79.0, 77.0, 74.0, 69.0, 70.0, 65.0, 70.0];
    let mut user = user_with(Settings { auto_key: true, ..Settings::default() }, &tune);
    let chord = Span::heard(0..200, ChordName { root: scale::Key::DSharp, kind: Chord::Major });
    user.harness().parameters.project.take.change(None, |take| take.song.chords.lay(chord));
    user.0.run_steps(3);
    assert!(user.sees("B♭ major at 0.0 s, found"));
    user.tap(user.place("Chord E♭ at 0.0 s"), egui::PointerButton::Primary, 2);
    assert!(user.sees("Root A♭"));
}

#[test]
fn the_key_menu_names_each_key_for_the_scale() {
    for (scale, name) in [(Scale::Major, "D♭"), (Scale::Minor, "C♯")] {
        let mut user = User::with(Settings { scale, ..Settings::default() });
        user.choose("Key", name);
        assert_eq!(user.settings().key, scale::Key::CSharp);
    }
}

#[test]
fn the_flat_and_the_sharp_sign_can_be_drawn() {
    let user = User::new();
    user.0.ctx.fonts_mut(|fonts| {
        let font = FontId::proportional(20.0);
        assert!(fonts.has_glyphs(&font, "♭♯"));
        let galley = fonts.layout_no_wrap("♭♯".into(), font, egui::Color32::WHITE);
        let heights: Vec<f32> =
            galley.rows[0].glyphs.iter().map(|glyph| glyph.uv_rect.size.y).collect();
        assert!(heights.len() == 2 && heights.iter().all(|&height| height > 14.0), "{heights:?}");
    });
}
