//! A project from capture to playback, on pitch tracks with no audio.

use proptest::prelude::*;

use super::stored::Loaded;
use super::{AudioLinks, Project};
use crate::analysis::Timing;
use crate::analysis::contour::frame::{SungFrame, position};
use crate::decide::decider::Decider;
use crate::music::interval::Interval;
use crate::music::pitch::SongPitch;
use crate::records::{Analysis, Decision, Pitch};
use crate::settings::patch::Patch;
use crate::settings::{Mode, Settings};
use crate::take::arranging::Arrangement;
use crate::take::capture::capturer::HeardHop;
use crate::take::context::{LiveSong, SongReader};
use crate::take::edit::Amount;
use crate::take::testing::sung;
use crate::testing::seeded;

struct Rig {
    project: Project,
    links: Box<AudioLinks>,
    patch: Patch,
    contour: Vec<Option<SungFrame>>,
}

impl Rig {
    fn with_take() -> Self {
        let (project, links) = Project::new();
        let mut settings = Settings::default();
        settings.voices[0].on = true;
        let mut rig = Self { project, links, patch: settings.into(), contour: sung(1, 2) };
        rig.play(0.0, 0.0, true);
        rig
    }

    fn work(&self) {
        self.project.work(|| self.patch.settings);
    }

    /// Plays the singing from `from_s` into it, with the clip `moved_s` later. Returns each hop's place in the singing, in frames.
    fn play(&mut self, from_s: f64, moved_s: f64, captures: bool) -> Vec<(f64, Decision)> {
        let timing = Timing::of(Mode::Studio, 48_000.0);
        let mut decider = Decider::default();
        self.work();
        self.links.take.give(|planned| decider.planned = planned);
        let times_s = (0..).map(|hop| from_s - 0.05 + f64::from(hop) * f64::from(timing.hop_s()));
        let mut hops = Vec::new();
        for time_s in
            times_s.take_while(|&time_s| position(time_s).round() < self.contour.len() as f64)
        {
            let frame = self.contour[position(time_s).round() as usize].filter(|_| time_s >= 0.0);
            let pitch = Pitch {
                hz: frame.map(|frame| frame.pitch.hz()),
                level_db: -20.0,
                ..Pitch::default()
            };
            self.links.capture.hear(
                Some(HeardHop { time_s: time_s + moved_s, timing, pitch, band_frame: None }),
                captures,
            );
            let analysis = Analysis { time_s: Some(time_s + moved_s), ..pitch.into() };
            hops.push((
                position(time_s),
                decider.decide(analysis, &[], &self.patch.settings, timing.hop_s()),
            ));
        }
        self.links.capture.end();
        self.work();
        hops
    }

    fn reopen(&mut self) {
        let fields = self.project.save(self.patch.settings);
        (self.project, self.links) = Project::new();
        self.project.load(Loaded::from_fields(&fields).unwrap(), self.patch.settings);
    }
}

/// For how many frames from `first` on the lead is not on `target`.
fn frames_astray(hops: &[(f64, Decision)], frames: std::ops::Range<f64>, target: f32) -> f64 {
    let within = hops.iter().filter(|(at, _)| frames.contains(at));
    let astray =
        within.filter(|(_, decision)| decision.lead_pitch.is_some_and(|lead| lead.note != target));
    astray.map(|(at, _)| at - frames.start).fold(0.0, f64::max)
}

#[test]
fn the_first_playback_after_a_nudge_has_the_edits_and_so_has_one_that_starts_within_a_note() {
    for (from_s, moved_s) in [(0.0, 0.01), (0.0, 0.033), (0.0, -0.2), (0.0, 0.5), (0.65, 0.0)] {
        let mut rig = Rig::with_take();
        rig.project.take.change(None, |take| take.edit(1).move_to(None, SongPitch(66.0)));
        let hops = rig.play(from_s, moved_s, false);
        assert_eq!(frames_astray(&hops, 44.0..76.0, 66.0), 0.0, "{from_s} s, moved by {moved_s} s");
    }
}

#[test]
fn state_from_a_newer_release_is_saved_whole_but_for_what_is_changed_here() {
    let rig = Rig::with_take();
    let mut newer = rig.project.save(rig.patch.settings);
    newer.extend(
        [("format_version", "9"), ("lyrics", "la"), ("take_chords", "in a new way")]
            .map(|(name, text)| (name.into(), text.into())),
    );
    rig.project.load(Loaded::from_fields(&newer).unwrap(), rig.patch.settings);
    assert!(rig.project.take_load_warning().unwrap().contains("the take's chords"));
    assert_eq!(rig.project.save(rig.patch.settings), newer);
    rig.project.take.change(None, |take| take.edit(0).leave_as_sung());
    let edited = rig.project.save(rig.patch.settings);
    assert!(
        edited["take"] != newer["take"]
            && edited["lyrics"] == "la"
            && edited["format_version"] == "9"
    );
}

#[derive(Clone, Debug)]
enum Action {
    Move(usize, Option<usize>, i8),
    Gain(usize, i8),
    Split(i32),
    Join(usize),
    Draw(i32, i8),
    Interval(usize, i8),
    AsSung(usize),
    Reset(usize),
    Undo,
    Redo,
    Reopen,
    CaptureAgain,
}

fn action() -> impl Strategy<Value = Action> {
    let note = || 0..100usize;
    prop_oneof![
        (note(), prop::option::of(Just(0)), 55..72i8)
            .prop_map(|(n, voice, key)| Action::Move(n, voice, key)),
        (note(), -12..0i8).prop_map(|(n, db)| Action::Gain(n, db)),
        (0..440).prop_map(Action::Split),
        note().prop_map(Action::Join),
        (0..440, 58..70i8).prop_map(|(frame, key)| Action::Draw(frame, key)),
        (note(), -6..7i8).prop_map(|(n, count)| Action::Interval(n, count)),
        note().prop_map(Action::AsSung),
        note().prop_map(Action::Reset),
        prop::sample::select(vec![
            Action::Undo,
            Action::Redo,
            Action::Reopen,
            Action::CaptureAgain
        ]),
    ]
}

fn act(rig: &mut Rig, action: Action) {
    let planned = rig.project.take.get();
    let song = SongReader::new(&planned, &rig.patch, LiveSong::default());
    let count = planned.take.notes.len();
    let store = &rig.project.take;
    match action {
        Action::Move(n, voice, key) => {
            _ = store
                .change(None, |take| take.edit(n % count).move_to(voice, SongPitch(key.into())))
        }
        Action::Gain(n, db) => {
            _ = store.change(None, |take| take.edit(n % count).amounts[Amount::Gain] = db.into())
        }
        Action::Split(frame) => _ = store.change(None, |take| _ = take.split(frame)),
        Action::Join(n) => {
            _ = store.change(None, |take| _ = take.join(n % count..count.min(n % count + 2)))
        }
        Action::Draw(frame, key) => {
            _ = store.change(None, |take| take.draw(frame, &[SongPitch(key.into()); 9], &song))
        }
        Action::Interval(n, interval) => {
            let arrangement = Arrangement::Interval(Interval::new(interval));
            store.change(None, |take| take.arrange(&[n % count], 0, arrangement));
        }
        Action::AsSung(n) => _ = store.change(None, |take| take.edit(n % count).leave_as_sung()),
        Action::Reset(n) => _ = store.change(None, |take| take.reset(n % count)),
        // The first step is the capture itself.
        Action::Undo if planned.take.has_edits() => store.undo(),
        Action::Undo | Action::Redo => store.redo(),
        Action::Reopen => {
            rig.reopen();
            assert!(rig.project.take.get().take == planned.take);
        }
        Action::CaptureAgain => {
            rig.play(0.0, 0.0, true);
            assert!(!planned.take.has_edits() || rig.project.take.get().take == planned.take);
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn after_any_edits_undos_saves_and_loads_what_is_sung_is_what_the_roll_shows(actions in prop::collection::vec(action(), 1..14)) {
        let mut rig = Rig::with_take();
        for action in actions {
            act(&mut rig, action);
        }
        let hops = rig.play(0.0, 0.0, false);
        let planned = rig.project.take.get();
        let song = SongReader::new(&planned, &rig.patch, LiveSong::default());
        let mut checked = 0;
        // The singing here leaps from one frame to the next, and the roll draws a line between them.
        let is_steady = |at: f64| {
            let [before, after] = [at - 1.0, at + 6.0].map(|at| rig.contour[(at - 4.0) as usize]);
            before.zip(after).is_some_and(|(before, after)| (before.pitch.0 - after.pitch.0).abs() < 1.0)
        };
        for (at, decision) in hops.into_iter().filter(|(at, _)| (8.0..430.0).contains(at) && is_steady(*at)) {
            let n = planned.take.note_near(at).unwrap();
            let note = &planned.take.notes[n];
            let context = song.context_of(note);
            let shown = context.instant(n, at);
            let lead = decision.lead_pitch.unwrap();
            // The hops read the nearest frame, up to 4 cents from that line.
            prop_assert!((lead.sung.pitch + lead.change() - shown.tuned().0).abs() < 0.06, "at {at}");
            prop_assert!((decision.lead_gain_db - shown.gain_db).abs() < 0.1, "at {at}");
            // A voice glides to its note, and shares a little of the lead's movement, which is wide where two pitches are joined.
let has_arrived = (note.span().start + 12..note.span().end - 2).contains(&(at as i32));
if has_arrived && (shown.sung - shown.trend).abs() < 1.0 {
                let harmony = lead.sung.pitch + 12.0 * decision.harmony[0].shift.unwrap().ratio.log2();
                prop_assert_eq!(harmony.round(), context.voice_pitch(note, 0).unwrap().0, "at {}", at);
            }
            checked += 1;
        }
        prop_assert!(checked > 400);
    }
}
