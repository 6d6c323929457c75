use egui::{Event, Key, Modifiers, PointerButton, Pos2, pos2};

use super::user::User;
use crate::music::chord::{Chord, ChordName};
use crate::music::chord_symbol::chart_text;
use crate::music::scale;
use crate::project::stored::Loaded;
use crate::settings::controls::Control;
use crate::take::lane::Span;

impl User {
    /// With no take, and so with a bar every two seconds.
    fn in_notes_view() -> Self {
        let mut user = Self::new();
        user.harness().view.editor.memory.shows_notes = true;
        user.0.run_steps(3);
        user
    }

    fn in_chord_lane(&self, time_s: f64) -> Pos2 {
        pos2(self.0.state().view.notes.viewport.x(time_s), self.place("Add a chord").y)
    }

    /// Each with its first frame.
    fn chart(&self) -> String {
        let chart = self.song(|song| song.chart());
        let names = chart
            .spans()
            .iter()
            .map(|span| format!("{} {}", span.frames.start, chart_text(span.value)));
        names.collect::<Vec<_>>().join(", ")
    }

    fn type_chords(&mut self, time_s: f64, text: &str) {
        self.tap(self.in_chord_lane(time_s), PointerButton::Primary, 2);
        self.enter(text);
    }

    fn wait_for_the_file(&mut self) {
        while self.harness().view.notes.files.is_busy() {
            self.0.step();
        }
    }
}

#[test]
fn chords_are_typed_on_any_beat_with_no_take_and_a_mistake_is_named() {
    let mut user = User::in_notes_view();
    user.type_chords(2.2, "C G/B | Am7 | Hm");
    assert!(user.sees("'Hm' is not a chord") && user.chart().is_empty());
    user.enter("C G/B | Am7 | N.C.");
    user.type_chords(5.7, "bbmaj7");
    assert_eq!(user.chart(), "200 C, 300 G/B, 400 Am7, 550 B♭maj7, 600 N.C.");
    user.click("Undo");
    assert_eq!(user.chart(), "200 C, 300 G/B, 400 Am7, 600 N.C.");
}

#[test]
fn a_heard_chord_is_corrected_by_picking_and_that_outlasts_another_capture() {
    let mut user = User::with_take();
    let hear = |user: &mut User, end: i32| {
        let heard = Span::heard(0..end, ChordName { root: scale::Key::C, kind: Chord::Major });
        user.harness().parameters.project.take.change(None, |take| take.song.chords.lay(heard));
        user.0.run_steps(3);
    };
    hear(&mut user, 300);
    user.tap(user.in_chord_lane(1.2), PointerButton::Primary, 2);
    user.click("Root F");
    user.click("Fm7");
    hear(&mut user, 400);
    assert_eq!(user.chart(), "0 C, 100 Fm7, 300 C");
    user.plain_keys(&[Key::R]);
    assert_eq!(user.chart(), "0 C");
}

#[test]
fn chords_are_dragged_copied_and_deleted_with_the_pointer() {
    let mut user = User::in_notes_view();
    user.type_chords(0.2, "C G Am");
    user.drag_between(user.in_chord_lane(2.7), user.in_chord_lane(2.1));
    assert_eq!(user.chart(), "0 C, 150 G, 400 Am");
    for (time_s, entry) in [(2.7, "Copy"), (7.2, "Paste here"), (4.7, "Delete")] {
        user.tap(user.in_chord_lane(time_s), PointerButton::Secondary, 1);
        let at = user.place_of_part(entry);
        user.tap(at, PointerButton::Primary, 1);
    }
    assert_eq!(user.chart(), "0 C, 150 G");
    user.click("Undo");
    assert_eq!(user.chart(), "0 C, 150 G, 400 Am, 700 G");
}

#[test]
fn a_verse_of_chords_is_typed_repeated_and_changed_from_the_keyboard() {
    let mut user = User::with_take();
    user.tap(user.at_note(0, 0.0), PointerButton::Primary, 1);
    user.plain_keys(&[Key::Escape, Key::ArrowRight, Key::H]);
    user.0.event(Event::Text("C F".into()));
    user.plain_keys(&[Key::Enter]);
    let first = user.take().song.given_chords.spans()[0].frames.start;
    assert_eq!(user.chart(), format!("{first} C, 200 F"));
    user.keys(&[(Modifiers::COMMAND, Key::ArrowLeft)]);
    user.keys(&vec![(Modifiers::ALT, Key::ArrowLeft); first as usize / 50]);
    user.keys(&[(Modifiers::COMMAND, Key::A), (Modifiers::COMMAND, Key::C)]);
    user.plain_keys(&[Key::ArrowRight; 8]);
    user.keys(&[(Modifiers::COMMAND, Key::V); 2]);
    assert_eq!(user.chart(), "0 C, 200 F, 400 C, 600 F, 800 C, 1000 F");
    user.keys(&[(Modifiers::COMMAND, Key::ArrowLeft), (Modifiers::ALT, Key::ArrowRight)]);
    user.keys(&[(Modifiers::COMMAND, Key::ArrowLeft), (Modifiers::NONE, Key::Delete)]);
    assert_eq!(user.chart(), "0 C, 200 F, 400 C, 600 F");
    assert!(user.sees("Chord lane, 8.0 s: F"));
}

#[test]
fn a_typed_chord_steers_a_third_without_hear_chords_and_is_saved() {
    let mut user = User::with_take();
    let third = |user: &User| {
        user.song(|song| song.context_of(&song.take.notes[0]).voice_pitch(&song.take.notes[0], 0))
    };
    assert_eq!(third(&user).unwrap().0, 64.0);
    user.type_chords(0.2, "Cm");
    assert!(user.harness().view.editor.get(Control::named("hear_chords")) == 0.0);
    assert_eq!(third(&user).unwrap().0, 63.0);
    let parameters = user.harness().parameters.clone();
    let loaded = Loaded::from_fields(&parameters.project.save(parameters.settings())).unwrap();
    assert_eq!(loaded.stored.take.song, user.take().song);
}

#[test]
fn chords_are_exported_and_loaded_and_a_bad_file_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::in_notes_view();
    user.type_chords(0.2, "Bbmaj7 C/E");
    let path = folder.path().join("chords.lab");
    let chosen = || {
        let path = path.clone();
        || Ok(Some(path))
    };
    let view = &mut user.harness().view;
    view.notes.files.export_chords(chosen(), &view.editor);
    user.wait_for_the_file();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "0.00 2.00 Bb:maj7\n2.00 4.00 C:maj/3\n");
    user.choose("Take…", "Forget the given chords");
    assert_eq!(user.chart(), "");
    for _ in ["as exported", "damaged"] {
        let view = &mut user.harness().view;
        view.notes.files.load_chords(chosen(), &view.editor);
        user.wait_for_the_file();
        assert_eq!(user.chart(), "0 B♭maj7, 200 C/E");
        std::fs::write(&path, "0 C\n2 Q").unwrap();
    }
    user.0.run_steps(3);
    assert!(user.sees("line 2: 'Q' is not a chord"));
}
