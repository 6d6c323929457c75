use egui::{Event, Key, Modifiers, PointerButton, Pos2, Vec2, pos2};

use super::user::User;
use crate::analysis::contour::frame::seconds;
use crate::editor::notes::files::Export;
use crate::music::pitch::SongPitch;
use crate::music::scale::Scale;
use crate::offline::singer::{demo_phrase, sing};
use crate::settings::Settings;
use crate::take::Take;
use crate::take::context::{LiveSong, SongReader};
use crate::take::edit::Amount;

fn phrase() -> Vec<f32> {
    sing(&demo_phrase(), 48_000.0)
}

impl User {
    /// In the Notes view, having captured the demo phrase.
    pub fn with_take() -> Self {
        let mut settings = Settings { scale: Scale::Major, ..Settings::default() };
        settings.voices[0].on = true;
        let mut user = Self::with(settings);
        user.tap(user.place("Notes view") + Vec2::X * 25.0, PointerButton::Primary, 1);
        assert!(user.sees("Press Capture"));
        user.click("Capture");
        user.harness().play(0.0, &phrase());
        user.click("Capture");
        user
    }

    pub fn take(&self) -> std::sync::Arc<Take> {
        self.0.state().parameters.project.take.get().take
    }

    pub fn song<T>(&self, work: impl FnOnce(SongReader) -> T) -> T {
        let parameters = &self.0.state().parameters;
        parameters.work();
        work(SongReader::new(
            &parameters.project.take.get(),
            &parameters.patch(),
            LiveSong::default(),
        ))
    }

    fn target(&self, n: usize) -> f32 {
        self.song(|song| song.context_of(&song.take.notes[n]).target(&song.take.notes[n]).0)
    }

    /// The middle of note `n`, `semitones` above its target.
    pub fn at_note(&self, n: usize, semitones: f32) -> Pos2 {
        let (view, span) = (&self.0.state().view.notes.viewport, self.take().notes[n].span());
        pos2(
            view.x(seconds((span.start + span.end) / 2)),
            view.y(SongPitch(self.target(n) + semitones)),
        )
    }

    pub fn keys(&mut self, keys: &[(Modifiers, Key)]) {
        for &(modifiers, key) in keys {
            self.0.key_press_modifiers(modifiers, key);
            self.0.run_steps(3);
        }
    }

    pub fn plain_keys(&mut self, keys: &[Key]) {
        keys.iter().for_each(|&key| self.keys(&[(Modifiers::NONE, key)]));
    }
}

#[test]
fn a_note_is_dragged_along_the_scale_or_freely_is_heard_and_is_undone_in_one_step() {
    let mut user = User::with_take();
    let (before, first) = (user.take(), user.target(0));
    assert_eq!((before.notes.len(), first), (demo_phrase().len(), 60.0));
    user.drag_between(user.at_note(0, 0.0), user.at_note(0, 3.4));
    assert_eq!(user.target(0), 64.0);
    assert!(
        (user.harness().monitor.audition_hz.load(std::sync::atomic::Ordering::Relaxed) - 329.63)
            .abs()
            < 0.01
    );
    user.0.event(Event::ModifiersChanged(Modifiers::ALT));
    user.drag_between(user.at_note(0, 0.0), user.at_note(0, -1.3));
    user.0.event(Event::ModifiersChanged(Modifiers::NONE));
    assert!((user.target(0) - 62.7).abs() < 0.02);
    user.type_into("Key", "G");
    for (button, target) in [("Undo", 62.7), ("Undo", 64.0), ("Undo", 60.0), ("Redo", 64.0)] {
        user.click(button);
        assert!((user.target(0) - target).abs() < 0.02, "{button} to {target}");
    }
}

#[test]
fn many_notes_are_selected_and_joined_split_left_as_sung_and_reset() {
    let mut user = User::with_take();
    let count = user.take().notes.len();
    user.drag_between(user.at_note(0, -2.0), user.at_note(1, 1.0));
    assert!(user.sees("2 notes selected"));
    user.click("As sung");
    assert!(user.take().notes[..2].iter().all(|note| note.edit.amounts[Amount::Centring] == 0.0));
    user.click("Reset");
    user.click("Join");
    assert_eq!(
        (user.take().notes.len(), user.take().notes[0].edit.amounts[Amount::Centring]),
        (count - 1, 100.0)
    );
    user.tap(user.at_note(3, 0.0), PointerButton::Primary, 2);
    assert_eq!(user.take().notes.len(), count);
    user.click("Note Gain");
    user.enter("-4");
    assert_eq!(
        user.take().notes.iter().position(|note| note.edit.amounts[Amount::Gain] == -4.0),
        Some(4)
    );
}

#[test]
fn a_curve_that_is_drawn_is_what_the_note_becomes() {
    let mut user = User::with_take();
    user.click("Draw");
    let (middle, take) = (user.at_note(2, 1.5), user.take());
    user.drag_between(middle - Vec2::X * 14.0, middle + Vec2::X * 14.0);
    let frame = (take.notes[2].span().start + take.notes[2].span().end) / 2;
    let tuned =
        |frame: i32| user.song(|song| song.context(Some(frame)).instant(2, frame.into()).tuned().0);
    assert!((frame - 5..frame + 5).all(|frame| (tuned(frame) - user.target(2) - 1.5).abs() < 0.02));
}

#[test]
fn everything_works_from_the_keyboard() {
    let mut user = User::with_take();
    let (count, second) = (user.take().notes.len(), user.target(1));
    user.plain_keys(&[Key::ArrowRight, Key::ArrowRight]);
    user.keys(&[(Modifiers::SHIFT, Key::ArrowUp), (Modifiers::ALT, Key::ArrowDown)]);
    assert!((user.target(1) - second - 0.9).abs() < 1e-4);
    user.plain_keys(&[Key::R, Key::V, Key::ArrowUp, Key::M]);
    let voice = user.take().notes[1].edit.voices[0];
    assert!(
        user.target(1) == second && voice.is_muted && voice.pitch > Some(SongPitch(second + 4.0))
    );
    user.plain_keys(&[Key::V, Key::S, Key::D, Key::ArrowUp, Key::D]);
    assert!(user.take().notes.len() == count + 1 && user.take().notes[2].edit.bend.is_some());
    let span_s = user.harness().view.notes.viewport.span_s();
    user.plain_keys(&[Key::I]);
    assert!(user.harness().view.notes.viewport.span_s() < 0.7 * span_s);
    (0..6).for_each(|_| user.keys(&[(Modifiers::COMMAND, Key::Z)]));
    assert!(
        user.take().notes.len() == count && user.take().notes[1].edit.voices[0].pitch.is_none()
    );
}

#[test]
fn doubtful_notes_are_visited_in_turn_until_they_are_confirmed() {
    let mut user = User::with_take();
    user.type_into("Key", "C#");
    let doubtful = |user: &User| {
        user.song(|song| song.take.notes.iter().filter(|note| song.is_doubtful(note)).count())
    };
    assert!(doubtful(&user) > 1);
    // Accepting one note may settle others, or cast doubt on them.
    for _ in 0..user.take().notes.len() {
        if doubtful(&user) > 0 {
            user.click("Next doubtful note");
            user.plain_keys(&[Key::Enter]);
        }
    }
    assert_eq!(doubtful(&user), 0);
}

#[test]
fn n_goes_to_the_least_certain_note_and_t_takes_its_second_choice() {
    let mut user = User::with_take();
    user.type_into("Key", "C#");
    let (n, meant) = user.song(|song| {
        let doubtful =
            song.take.notes.iter().enumerate().filter(|(_, note)| song.is_doubtful(note));
        let guesses = doubtful.map(|(n, note)| (n, song.planned(note).meant.unwrap()));
        guesses.rev().max_by(|a, b| a.1.doubt.total_cmp(&b.1.doubt)).unwrap()
    });
    user.click("Next doubtful note");
    assert!(user.sees("T for") && user.sees("Singer's drift"));
    user.plain_keys(&[Key::T]);
    assert!(
        meant.second_choice != meant.pitch
            && user.take().notes[n].edit.target == Some(meant.second_choice)
    );
}

#[test]
fn the_wheel_scrolls_and_a_pinch_zooms() {
    let mut user = User::with_take();
    let view = |user: &mut User| {
        (
            user.harness().view.notes.viewport.pitches.start,
            user.harness().view.notes.viewport.span_s(),
        )
    };
    let (before, at) = (view(&mut user), user.at_note(3, 0.0));
    user.0.hover_at(at);
    user.0.event(Event::Zoom(2.0));
    user.0.run_steps(3);
    assert!(
        (view(&mut user).1 - 0.5 * before.1).abs() < 1e-3
            && user.at_note(3, 0.0).distance(at) < 1.0
    );
    user.wheel_at(at, 2.0);
    user.0.run_steps(20);
    assert!(view(&mut user).0 > before.0 + 1.0);
}

#[test]
fn both_views_say_when_edits_are_not_played_and_when_their_singing_is_found_again() {
    let mut user = User::with_take();
    user.drag_between(user.at_note(2, 0.0), user.at_note(2, 2.0));
    let before = user.take();
    let other: Vec<f32> = phrase().into_iter().rev().collect();
    let mut sees_in_both_views = |start_s: f64, singing: &[f32], words: &str| {
        user.harness().play(start_s, singing);
        [false, true].map(|shows_notes| {
            user.harness().view.editor.memory.shows_notes = shows_notes;
            user.0.run_steps(2);
            user.sees(words)
        })
    };
    assert_eq!(sees_in_both_views(0.0, &other, "Not being played: 1 edited note"), [true; 2]);
    assert_eq!(sees_in_both_views(0.0, &phrase(), "Not being played"), [false; 2]);
    assert_eq!(sees_in_both_views(60.0, &phrase(), "60.00 s later"), [true; 2]);
    user.click("Undo");
    assert!(user.take() == before && !user.sees("Found the singing"));
}

#[test]
fn notes_are_exported_and_a_melody_brings_them_back() {
    let (mut user, folder) = (User::with_take(), tempfile::tempdir().unwrap());
    user.drag_between(user.at_note(2, 0.0), user.at_note(2, 2.0));
    let edited = user.target(2);
    for (name, export) in
        [("a.mid", Some(Export::Midi)), ("a.csv", Some(Export::List)), ("a.mid", None)]
    {
        if export.is_none() {
            user.click("Undo");
        }
        let (path, view) = (folder.path().join(name), &mut user.harness().view);
        match export {
            Some(export) => view.notes.files.export(|| Ok(Some(path)), export, &view.editor),
            None => view.notes.files.load_melody(|| Ok(Some(path)), &view.editor),
        }
        while user.harness().view.notes.files.is_busy() {
            user.0.step();
        }
    }
    let list = std::fs::read_to_string(folder.path().join("a.csv")).unwrap();
    assert!(
        list.lines().nth(3).unwrap().contains(&format!(",{edited:.2},"))
            && user.target(2) == edited
    );
    assert_eq!(crate::files::melody::read(&folder.path().join("a.mid")).unwrap().len(), 2);
}

#[test]
fn it_says_what_was_dropped_from_damaged_state() {
    let mut user = User::with_take();
    let parameters = user.harness().parameters.clone();
    let mut fields = parameters.project.save(parameters.settings());
    fields.insert("held_vowel".into(), "x".into());
    let loaded = crate::project::stored::Loaded::from_fields(&fields).unwrap();
    parameters.project.load(loaded, parameters.settings());
    user.0.run_steps(3);
    assert!(user.sees("was dropped: the held vowel") && !user.take().notes.is_empty());
}

#[test]
fn arrow_keys_in_one_frame_after_another_stay_in_the_roll() {
    let mut user = User::with_take();
    let before = user.target(1);
    user.tap(user.at_note(0, 0.0), PointerButton::Primary, 1);
    for key in [Key::ArrowRight, Key::ArrowUp, Key::ArrowUp] {
        let (physical_key, modifiers) = (None, Modifiers::NONE);
        user.0.event(Event::Key { key, physical_key, pressed: true, repeat: false, modifiers });
        user.0.step();
    }
    user.0.run_steps(3);
    assert_eq!((before, user.target(1)), (64.0, 67.0));
}
