use std::sync::atomic::Ordering::Relaxed;

use egui::{Event, Modifiers, PointerButton, Pos2, Role, Vec2, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::user::User;
use crate::editor::window::SMALLEST;
use crate::music::scale::{Key, Scale};
use crate::settings::controls::{Control, Kind};
use crate::settings::{HARMONY_VOICES, Mode, NoteRule, Settings};

#[test]
fn three_clicks_set_a_key_and_a_third_above() {
    let mut user = User::new();
    user.choose("Key", "G");
    user.click("Voice 1 On");
    let Settings { key, scale, voices: [voice, ..], .. } = user.settings();
    assert_eq!((key, scale, voice.on, voice.interval.count()), (Key::G, Scale::Major, true, 3));
}

#[test]
fn a_knob_is_dragged_in_one_gesture_finely_with_shift_and_reset_by_a_double_click() {
    let mut user = User::new();
    user.drag("Vibrato", vec2(0.0, -55.0));
    assert_eq!((user.settings().vibrato_percent, user.gestures().as_str()), (150.0, "(====)"));
    user.0.event(Event::ModifiersChanged(Modifiers::SHIFT));
    user.drag("Vibrato", vec2(0.0, 55.0));
    assert_eq!(user.settings().vibrato_percent, 145.0);
    user.gestures();
    user.tap(user.place("Vibrato"), PointerButton::Primary, 2);
    assert_eq!((user.settings().vibrato_percent, user.gestures().as_str()), (100.0, "(=)"));
}

#[test]
fn a_knob_takes_the_wheel_the_arrow_keys_and_a_typed_value() {
    let mut user = User::new();
    user.wheel("Transpose", 3.0);
    user.0.get_by_label("Transpose").focus();
    user.0.run_steps(2);
    user.0.key_press(egui::Key::ArrowDown);
    user.0.run_steps(2);
    assert_eq!(user.settings().transpose_semitones, 2.0);
    user.tap(
        user.0.get_by_label("Retune").rect().center_bottom() - Vec2::Y * 8.0,
        PointerButton::Primary,
        1,
    );
    user.enter("72 ms");
    user.type_into("Retune", "9000");
    assert!(user.settings().retune_ms == 72.0 && user.sees("Retune: expected 0 to 400 ms"));
}

#[test]
fn selectors_and_switches_set_their_parameters() {
    let mut user = User::new();
    user.choose("Scale", "Blues");
    user.choose("Voice 1 Interval", "Octave down");
    user.wheel("Key", 2.0);
    user.click("Bypass");
    user.tap(user.place("Mode") + Vec2::X * 50.0, PointerButton::Primary, 1);
    assert_eq!((user.settings().mode, user.settings().look_ahead), (Mode::Studio, true));
    user.tap(user.place("Mode") - Vec2::X * 50.0, PointerButton::Primary, 1);
    let settings = user.settings();
    assert_eq!(
        (settings.scale, settings.voices[0].interval.count(), settings.key),
        (Scale::Blues, -8, Key::D)
    );
    assert_eq!((settings.bypass, settings.mode), (true, Mode::Live));
}

#[test]
fn a_key_on_the_keyboard_goes_round_its_three_states() {
    let mut user = User::with(Settings { scale: Scale::Major, ..Settings::default() });
    for (note, rules) in [
        (Key::E, [NoteRule::Remove, NoteRule::Leave, NoteRule::Scale]),
        (Key::FSharp, [NoteRule::Allow, NoteRule::Leave, NoteRule::Scale]),
    ] {
        for rule in rules {
            user.click(&format!("Note {note}"));
            assert_eq!(user.settings().notes[note as usize], rule);
        }
    }
}

#[test]
fn a_dot_on_the_stage_follows_the_pointer_and_sets_pan_and_level() {
    let mut user = User::new();
    user.click("Voice 3 On");
    let from = user.place("Voice 3 on the stage");
    let by = vec2(150.0, -40.0);
    user.gestures();
    user.drag("Voice 3 on the stage", by);
    let voice = user.settings().voices[2];
    let gestures = user.gestures();
    assert!(
        voice.pan_percent > 20.0
            && voice.level_db > -6.0
            && user.place("Voice 3 on the stage").distance(from + by) < 3.0
    );
    assert_eq!((gestures.matches('(').count(), gestures.matches(')').count()), (2, 2));
    user.click("Voice 3 Solo");
    user.click("Voice 3 Mute");
    assert!(user.settings().voices[2].solo && user.settings().voices[2].mute);
}

#[test]
fn dragging_the_envelope_moves_the_formants() {
    let mut user = User::new();
    user.drag("Envelope view", vec2(-12.0, 0.0));
    assert!((-8.0..-3.0).contains(&user.settings().formant_semitones));
}

#[test]
fn every_parameter_can_be_reached_has_a_role_and_can_be_changed() {
    let mut user = User::new();
    let mut left: Vec<Control> = Control::all().collect();
    // These have tests of their own.
    left.retain(|control| !["mode", "look_ahead", "capture"].contains(&control.spec.id));
    let mut work_what_is_in_view = |user: &mut User| {
        left.retain(|control| {
            let name = control.name();
            let Some(node) = user.0.query_by_label(&name) else { return true };
            let role = node.accesskit_node().role();
            assert!(
                node.accesskit_node().description().is_some() && role != Role::Unknown,
                "{name}"
            );
            assert!(
                egui::Rect::from_min_size(Pos2::ZERO, SMALLEST.into()).contains_rect(node.rect()),
                "{name} is cut off"
            );
            let before = control.get(&user.settings());
            user.wheel(&name, if before == control.spec.kind.range().1 { -1.0 } else { 1.0 });
            assert!(
                control.get(&user.settings()) != before
                    && (control.spec.kind == Kind::Toggle) == (role == Role::CheckBox),
                "{name}"
            );
            false
        });
    };
    for tab in ["Tune", "Feel", "Add Vibrato", "Tone", "Blend", "Motion", "Band", "MIDI"] {
        user.click(&format!("{tab} tab"));
        work_what_is_in_view(&mut user);
    }
    for voice in (0..HARMONY_VOICES).rev() {
        user.click(&format!("Voice {} On", voice + 1));
        // The source decides whether the interval or the semitones are in view.
        for source in ["Interval", "Semitones", "Interval"] {
            user.type_into(&Control::of(voice, "source").name(), source);
            work_what_is_in_view(&mut user);
        }
    }
    assert_eq!(left.into_iter().map(Control::name).collect::<Vec<_>>(), [""; 0]);
    user.0.check_accessibility();
}

#[test]
fn undo_and_redo_take_a_gesture_at_a_time() {
    let mut user = User::new();
    user.drag("Mix", vec2(0.0, 44.0));
    for _ in 0..3 {
        user.wheel("Transpose", 1.0);
    }
    let state = |user: &User| (user.settings().mix_percent, user.settings().transpose_semitones);
    for (button, wanted) in [
        ("Undo", (80.0, 0.0)),
        ("Undo", (100.0, 0.0)),
        ("Redo", (80.0, 0.0)),
        ("Redo", (80.0, 3.0)),
    ] {
        user.click(button);
        assert_eq!(state(&user), wanted);
    }
}

#[test]
fn a_and_b_each_keep_their_settings() {
    let mut user = User::new();
    user.type_into("Retune", "30");
    user.click("A/B");
    assert_eq!(user.settings().retune_ms, 30.0);
    user.type_into("Retune", "200");
    for wanted in [30.0, 200.0] {
        user.click("A/B");
        assert_eq!(user.settings().retune_ms, wanted);
    }
}

#[test]
fn undo_stays_on_its_own_side() {
    let mut user = User::new();
    user.type_into("Retune", "30");
    user.click("A/B");
    user.type_into("Retune", "200");
    for (button, wanted) in [("A/B", 30.0), ("Undo", 15.0), ("A/B", 200.0), ("Undo", 30.0)] {
        user.click(button);
        assert_eq!(user.settings().retune_ms, wanted, "{button}");
    }
}

#[test]
fn values_do_not_go_stale_while_the_host_runs_no_audio() {
    let mut user = User::new();
    user.harness().host.stalled.store(true, Relaxed);
    for _ in 0..2 {
        user.wheel("Transpose", 1.0);
    }
    assert_eq!(
        (user.settings().transpose_semitones, user.0.get_by_label("Transpose").value()),
        (0.0, Some("+2.00 st".into()))
    );
}
