use std::sync::atomic::Ordering::Relaxed;

use egui::{Key, Modifiers, PointerButton, Pos2, pos2};

use super::user::User;
use crate::music::interval::Interval;
use crate::music::scale::Scale;
use crate::settings::Settings;
use crate::take::testing::{NOTE_FRAMES, take_of};
use crate::telemetry::Solo;

impl User {
    /// Three phrases of two Cs, with a third above.
    fn arranging() -> Self {
        let mut settings = Settings { scale: Scale::Major, ..Settings::default() };
        settings.voices[0].on = true;
        let mut user = Self::with(settings);
        let mut take = take_of(&[60.0; 10]);
        take.notes.retain(|note| note.curve.first / NOTE_FRAMES % 4 < 2);
        user.harness().parameters.project.take.change(None, |old| *old = take);
        user.harness().view.editor.memory.shows_notes = true;
        user.0.run_steps(3);
        user.click("Arrange");
        user
    }

    fn in_lane(&self, part: &str, note: usize) -> Pos2 {
        pos2(self.at_note(note, 0.0).x, self.place_of_part(&format!("Lane of {part}")).y)
    }

    /// The note that a voice sings in each phrase.
    fn part(&self, voice: usize) -> [Option<f32>; 3] {
        self.song(|song| {
            [1, 2, 5].map(|n| {
                let note = &song.take.notes[n];
                let pitch = song.context_of(note).voice_pitch(note, voice);
                pitch.filter(|_| !note.edit.voices[voice].is_muted).map(|pitch| pitch.0)
            })
        })
    }

    fn solo(&mut self) -> Solo {
        Solo(self.harness().monitor.solo.load(Relaxed))
    }
}

#[test]
fn a_voice_is_kept_to_some_phrases_and_given_another_interval_in_one() {
    let mut user = User::arranging();
    user.drag_between(user.in_lane("Lead", 3), user.in_lane("Lead", 4));
    user.click("Voice 1 only here");
    assert_eq!(user.part(0), [None, Some(64.0), Some(64.0)]);
    user.tap(user.in_lane("Voice 1", 4), PointerButton::Primary, 1);
    user.choose("Voice 1 interval here", "6th up");
    assert_eq!(user.part(0), [None, Some(64.0), Some(69.0)]);
    user.tap(user.in_lane("Voice 1", 2), PointerButton::Primary, 2);
    assert_eq!(user.part(0), [None, None, Some(69.0)]);
    assert!(user.sees("Lane of Voice 1: sings on 2 of 6 notes"));
    user.click("Undo");
    assert_eq!(user.part(0), [None, Some(64.0), Some(69.0)]);
}

#[test]
fn the_keyboard_arranges_and_a_new_voice_comes_in_only_where_it_is_asked_for() {
    let mut user = User::arranging();
    user.keys(&[(Modifiers::COMMAND, Key::ArrowRight); 2]);
    user.plain_keys(&[Key::Num1, Key::Num3]);
    assert_eq!(user.part(0), [Some(64.0), None, Some(64.0)]);
    assert_eq!(user.part(2).map(|pitch| pitch.is_some()), [false, true, false]);
    user.keys(&[(Modifiers::COMMAND, Key::ArrowUp)]);
    let own = user.settings().voices[2].interval;
    let given = user.take().notes[2].edit.voices[2].interval;
    assert_eq!(given.map(Interval::steps), Some(own.steps() + 1));
    user.keys(&[
        (Modifiers::COMMAND | Modifiers::SHIFT, Key::ArrowRight),
        (Modifiers::NONE, Key::W),
    ]);
    assert_eq!(user.part(2).map(|pitch| pitch.is_some()), [false, true, true]);
}

#[test]
fn the_balance_and_the_voices_controls_are_at_hand() {
    let mut user = User::arranging();
    user.type_into("Lead Level", "-3");
    user.type_into("Backing Level", "-6");
    user.click("Backing");
    user.harness().view.notes.viewport.hold();
    user.click("Voice 2 On");
    user.choose("Voice 2 Interval", "6th down");
    let settings = user.settings();
    assert_eq!(
        (settings.lead_level_db, settings.backing_level_db, settings.backing),
        (-3.0, -6.0, false)
    );
    assert!(user.harness().view.notes.viewport.pitches.contains(&52.0), "the new part is in view");
    assert_eq!((settings.voices[1].on, settings.voices[1].interval.count()), (true, -6));
}

#[test]
fn a_solo_changes_no_parameter_and_ends_when_it_can_no_longer_be_seen() {
    let mut user = User::arranging();
    user.gestures();
    user.click("Listen to Voice 1 alone");
    assert!(user.solo().has(Some(0)) && user.sees("Soloed") && user.gestures().is_empty());
    let mut heard = user.settings();
    user.solo().apply(&mut heard);
    assert!(!heard.lead && !heard.voices[0].mute && heard.voices[1].mute);
    user.click("Arrange");
    assert!(user.solo().is_empty());

    user.keys(&[(Modifiers::SHIFT, Key::S)]);
    assert!(user.solo().has(None));
    let monitor = user.harness().monitor.clone();
    drop(user);
    assert_eq!(monitor.solo.load(Relaxed), 0, "the window was closed");
}
