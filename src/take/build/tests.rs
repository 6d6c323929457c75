use std::ops::Range;

use proptest::prelude::*;

use super::align::align;
use super::score_cuts::PreparedScore;
use super::*;
use crate::music::chord::{Chord, ChordName};
use crate::music::interval::Interval;
use crate::music::pitch::{Reference, SongPitch};
use crate::music::scale::{Key, Scale};
use crate::settings::patch::Patch;
use crate::settings::{NoteChoice, Settings, VoiceSource};
use crate::take::Take;
use crate::take::arranging::Arrangement;
use crate::take::context::{LiveSong, SongReader};
use crate::take::lane::Span;
use crate::take::song::MelodyNote;
use crate::take::testing::{NOTE_FRAMES, take_of};
use crate::testing::seeded;

const TUNE: [f32; 24] = [
    60., 62., 64., 65., 67., 67., 69., 67., 65., 64., 62., 64., 60., 64., 67., 72., 71., 69., 67.,
    65., 64., 62., 62., 60.,
];

fn melody(pitches: &[f32], note_s: f64) -> Vec<MelodyNote> {
    let note = |(n, &pitch): (u16, _)| {
        let start_s = f64::from(n) * note_s;
        MelodyNote { start_s, end_s: start_s + note_s, pitch }
    };
    (0..).zip(pitches).map(note).collect()
}

/// Builds the plan for `assumed`, and reads it under `now`.
fn read<T>(take: &Take, assumed: Settings, now: Settings, work: impl FnOnce(SongReader) -> T) -> T {
    let plan = Builder::default().build(take, &assumed.into(), LiveSong::default()).plan;
    work(SongReader { take, plan: &plan, settings: &now, tuning: None, live: LiveSong::default() })
}

fn targets(take: &Take, settings: Settings) -> Vec<f32> {
    read(take, settings, settings, |song| {
        take.notes.iter().map(|note| song.context_of(note).target(note).0).collect()
    })
}

fn with_a_chord_voice() -> Settings {
    let mut settings =
        Settings { key: Key::D, scale: Scale::Major, hear_chords: true, ..Settings::default() };
    settings.voices[0].on = true;
    settings.voices[0].source = VoiceSource::Chord;
    settings
}

fn lay(take: &mut Take, frames: Range<i32>, root: Key, kind: Chord) {
    take.song.chords.lay(Span::heard(frames, ChordName { root, kind }));
}

fn first_voice(song: SongReader) -> Vec<Vec<f32>> {
    let pitches = |note| {
        song.context_of(note).voice_spans(note, 0).iter().map(|(_, pitch)| pitch.0).collect()
    };
    song.take.notes.iter().map(|note| pitches(note)).collect()
}

#[test]
fn a_voice_of_any_source_takes_the_interval_that_it_is_given_for_some_notes() {
    let mut take = take_of(&[62.0; 3]);
    take.arrange(&[1], 0, Arrangement::Interval(Interval::new(-4)));
    for (source, own) in [
        (VoiceSource::Interval, vec![66.0]),
        (VoiceSource::Semitones, vec![62.0]),
        (VoiceSource::Midi, vec![]),
    ] {
        let mut settings = with_a_chord_voice();
        settings.voices[0].source = source;
        assert_eq!(read(&take, settings, settings, first_voice), [own.clone(), vec![57.0], own]);
    }
}

#[test]
fn sung_notes_find_their_places_in_the_score() {
    let whole: Vec<usize> = (0..24).collect();
    let cases: [(&str, Vec<usize>, f32); 5] = [
        ("as written", whole.clone(), 0.0),
        ("a fourth down and flat", whole.clone(), -5.4),
        ("a note left out", [&whole[..8], &whole[9..]].concat(), 0.0),
        ("from the middle", whole[12..].to_vec(), 0.0),
        ("twice", whole.repeat(2), 0.0),
    ];
    for (name, sung, semitones) in cases {
        let pitches: Vec<f32> = sung.iter().map(|&n| TUNE[n] + semitones).collect();
        let places = align(&melody(&pitches, 0.3), &melody(&TUNE, 0.5)).0;
        let found: Vec<_> =
            places.iter().map(|place| place.map(|place| TUNE[place.written])).collect();
        assert_eq!(found, sung.iter().map(|&n| Some(TUNE[n])).collect::<Vec<_>>(), "{name}");
    }
}

#[test]
fn a_scores_notes_heed_correction_and_give_way_to_the_users() {
    let mut sung = TUNE;
    sung[3] = 64.3;
    let mut take = take_of(&sung);
    PreparedScore::new(&take, &[melody(&TUNE, 0.5)], None, Reference::default())
        .unwrap()
        .give_to(&mut take);
    assert_eq!(targets(&take, Settings::default()), TUNE);
    let half = Settings { correction_percent: 50.0, ..Settings::default() };
    let shift = |take: &Take| {
        read(take, half, half, |song| song.context(None).shift_semitones(&take.notes[3]))
    };
    assert!((shift(&take) - 0.35).abs() < 0.01);
    take.edit(3).move_to(None, SongPitch(66.0));
    assert!((shift(&take) - 1.7).abs() < 0.01);
}

#[test]
fn auto_key_follows_a_change_of_key_and_the_users_key_wins() {
    let sung: Vec<f32> =
        [TUNE, TUNE, TUNE.map(|pitch| pitch + 1.0), TUNE.map(|pitch| pitch + 1.0)].concat();
    let mut take = take_of(&sung);
    let settings = Settings { auto_key: true, ..Settings::default() };
    let keys = |take: &Take| {
        read(take, settings, settings, |song| {
            [5, 90].map(|n| song.context_of(&take.notes[n]).key.unwrap().major_key())
        })
    };
    assert_eq!(keys(&take), [Key::C, Key::CSharp]);
    assert_eq!(targets(&take, settings), sung);
    let chosen = crate::music::key_finder::Tonality { key: Key::G, minor: false };
    take.song.keys.lay(Span::chosen(0..10 * NOTE_FRAMES, chosen));
    assert_eq!(keys(&take), [Key::G, Key::CSharp]);
}

#[test]
fn a_take_from_an_older_project_gets_no_key_and_no_reference_from_hindsight() {
    let mut take = take_of(&TUNE.map(|pitch| pitch + 0.3));
    let patch: Patch =
        Settings { auto_key: true, auto_reference: true, ..Settings::default() }.into();
    let plan = |take: &Take| Builder::default().build(take, &patch, LiveSong::default()).plan;
    assert!(
        (plan(&take).reference_offset_semitones.unwrap() - 0.3).abs() < 0.03
            && plan(&take).keys.at(0).is_some()
    );
    take.song.shuns_hindsight = true;
    assert_eq!((plan(&take).reference_offset_semitones, plan(&take).keys.at(0)), (None, None));
}

#[test]
fn a_part_remembers_its_last_tone_and_changes_within_a_note_only_with_the_chord() {
    for (voice_leading, change_frame, wanted) in [
        (false, NOTE_FRAMES - 5, vec![vec![69.0], vec![69.0]]),
        (false, NOTE_FRAMES + 5, vec![vec![69.0], vec![69.0]]),
        (false, NOTE_FRAMES + 20, vec![vec![69.0], vec![66.0, 64.0]]),
        // The planner sees the change coming, and stays on the tone that both chords have.
        (true, NOTE_FRAMES + 20, vec![vec![69.0], vec![69.0]]),
    ] {
        let settings = Settings { voice_leading, ..with_a_chord_voice() };
        let mut take = take_of(&[66.0, 62.0]);
        lay(&mut take, 0..change_frame, Key::D, Chord::Major);
        lay(&mut take, change_frame..2 * NOTE_FRAMES, Key::A, Chord::Minor);
        assert_eq!(read(&take, settings, settings, first_voice), wanted, "{change_frame}");
    }
}

#[test]
fn a_control_that_differs_from_what_the_plan_assumed_has_the_live_rule_decide() {
    let mut take = take_of(&[66.0, 62.0]);
    lay(&mut take, 0..2 * NOTE_FRAMES, Key::D, Chord::Major);
    let assumed = with_a_chord_voice();
    let mut now = assumed;
    now.voices[0].interval = crate::Interval::new(-3).unwrap();
    assert_eq!(read(&take, assumed, now, first_voice), [[62.0], [57.0]]);
}

#[test]
fn a_sinking_singer_and_the_backing_keep_the_tune_until_nearest_is_chosen() {
    let sung: Vec<f32> = (0u8..).zip(TUNE).map(|(n, note)| note - 0.035 * f32::from(n)).collect();
    let mut meant = Settings::default();
    meant.voices[0].on = true;
    let take = take_of(&sung);
    assert_eq!(targets(&take, meant), TUNE);
    assert_eq!(
        read(&take, meant, meant, first_voice),
        read(&take_of(&TUNE), meant, meant, first_voice)
    );
    let last = |now| read(&take, meant, now, |song| song.context(None).target(&take.notes[23]).0);
    assert_eq!(last(Settings { scale: Scale::WholeTone, key: Key::D, ..meant }), 60.0);
    assert_eq!(last(Settings { note_choice: NoteChoice::Nearest, ..meant }), 59.0);
}

#[test]
fn correcting_one_note_plans_the_others_again() {
    let mut take = take_of(&TUNE.map(|note| note - 0.47));
    assert_eq!(targets(&take, Settings::default()), TUNE);
    take.edit(3).move_to(None, SongPitch(TUNE[3] - 1.0));
    assert_eq!(targets(&take, Settings::default()), TUNE.map(|note| note - 1.0));
}

#[test]
fn the_bands_chords_say_where_its_key_changes() {
    let sung = [TUNE, TUNE, TUNE.map(|pitch| pitch + 1.0)].concat();
    let mut take = take_of(&sung);
    for (bar, root) in (0..18).zip([0, 5, 7].repeat(6)) {
        let frames = 4 * bar * NOTE_FRAMES..4 * (bar + 1) * NOTE_FRAMES;
        lay(&mut take, frames, Key::of(root + bar / 12), Chord::Major);
    }
    let heard = crate::music::key_finder::Tonality { key: Key::C, minor: false };
    take.song.keys.lay(Span::heard(0..72 * NOTE_FRAMES, heard));
    assert_eq!(targets(&take, Settings { auto_key: true, ..Settings::default() }), sung);
}

#[test]
fn the_scale_says_that_a_band_is_past_a_quarter_tone_and_its_chords_are_named_for_that() {
    let mut take = take_of(&TUNE.map(|pitch| pitch - 0.6));
    take.song.band_offset_semitones = Some(0.4);
    lay(&mut take, 0..NOTE_FRAMES, Key::B, Chord::Major);
    let settings = Settings {
        auto_reference: true,
        hear_chords: true,
        scale: Scale::Major,
        ..Settings::default()
    };
    assert_eq!(targets(&take, settings), TUNE);
    read(&take, settings, settings, |song| {
        assert!((song.reference().semitones + 0.6).abs() < 0.01);
        assert_eq!(song.heard_chord(Some(0)).map(|chord| chord.root), Some(Key::C));
    });
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_plan_covers_every_note_and_does_not_depend_on_what_was_built_before(
        takes in prop::array::uniform2(prop::collection::vec(50.0f32..75.0, 1..20)),
        chords in prop::collection::vec((0..800, 1..200, 0..12), 0..8),
    ) {
        let patch: Patch = Settings { auto_key: true, auto_reference: true, ..with_a_chord_voice() }.into();
        let [earlier, mut take] = takes.map(|pitches| take_of(&pitches));
        for (start, length, root) in chords {
            lay(&mut take, start..start + length, Key::of(root), Chord::Minor);
        }
        let mut builder = Builder::default();
        builder.build(&earlier, &patch, LiveSong::default());
        let plan = builder.build(&take, &patch, LiveSong::default()).plan;
        prop_assert_eq!(&plan, &Builder::default().build(&take, &patch, LiveSong::default()).plan);
        let song = SongReader { take: &take, plan: &plan, settings: &patch.settings, tuning: None, live: LiveSong::default() };
        for note in &take.notes {
            let context = song.context_of(note);
            for frame in note.span() {
                prop_assert_eq!(song.context(Some(frame)).key, context.key);
                prop_assert!(context.planned_parts(frame, context.target(note)).is_some());
            }
        }
    }
}
