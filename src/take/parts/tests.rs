use proptest::prelude::*;

use super::costs::PartCosts;
use super::live::LiveParts;
use super::moment::Moment;
use super::phrase::{self, TimedMoment};
use crate::music::chord::Chord;
use crate::music::interval::Interval;
use crate::music::pitch::SongPitch;
use crate::music::scale::{Key, NoteSet, Scale};
use crate::settings::{HARMONY_VOICES, Settings, VoiceSource};
use crate::take::edit::VoiceEdit;
use crate::take::part_rule::PartInput;
use crate::testing::seeded;

const NOTE_S: f32 = 0.4;

/// Voices in C major.
#[derive(Clone, Copy)]
struct Singers {
    settings: Settings,
    edits: [VoiceEdit; HARMONY_VOICES],
}

impl Singers {
    fn new(source: VoiceSource, intervals: &[i8]) -> Self {
        let mut settings = Settings { scale: Scale::Major, ..Settings::default() };
        for (voice, &count) in settings.voices.iter_mut().zip(intervals) {
            (voice.on, voice.source, voice.interval) =
                (true, source, Interval::new(count).unwrap());
        }
        Self { settings, edits: Default::default() }
    }

    fn at(&self, lead: i32, chord: NoteSet) -> Moment {
        Moment::new(&PartInput {
            lead: SongPitch(lead as f32),
            chord,
            steers_intervals: true,
            targets: &self.settings.targets(None, None),
            settings: &self.settings,
            edits: &self.edits,
        })
    }

    fn over(&self, tune: &[i32], chord: NoteSet) -> Vec<Moment> {
        tune.iter().map(|&lead| self.at(lead, chord)).collect()
    }
}

fn major(root: Key) -> NoteSet {
    Chord::Major.notes(root)
}

fn planned(moments: &[Moment]) -> Vec<Vec<i32>> {
    let timed = |&moment| TimedMoment { moment, rest_s: 0.0, length_s: NOTE_S };
    let voicings = phrase::plan(&moments.iter().map(timed).collect::<Vec<_>>(), &PartCosts::FITTED);
    let sung =
        |notes: &[i16; 8]| notes.iter().map(|&note| note.into()).filter(|&note| note > 0).collect();
    voicings.iter().map(sung).collect()
}

fn sing(parts: &mut LiveParts, moment: &Moment, length_s: f32) -> Vec<i32> {
    let targets = Settings::default().targets(None, None);
    let pitches = parts.follow(moment, &targets, &PartCosts::FITTED, length_s);
    pitches.iter().flatten().map(|pitch| pitch.0 as i32).collect()
}

fn live(moments: &[Moment]) -> Vec<Vec<i32>> {
    let mut parts = LiveParts::default();
    moments.iter().map(|moment| sing(&mut parts, moment, NOTE_S)).collect()
}

#[track_caller]
fn both_sing(moments: &[Moment], wanted: &[i32]) {
    assert_eq!([live(moments).concat(), planned(moments).concat()], [wanted; 2]);
}

#[test]
fn a_third_passes_with_the_lead_and_leaves_its_interval_for_the_chord() {
    let third = Singers::new(VoiceSource::Interval, &[3]);
    both_sing(&third.over(&[60, 62, 64], major(Key::C)), &[64, 65, 67]);
    both_sing(&third.over(&[67], major(Key::C)), &[72]);
    both_sing(&third.over(&[64], major(Key::E)), &[68]);
}

#[test]
fn with_no_chord_every_voice_keeps_its_interval_even_through_a_tritone() {
    let singers = Singers::new(VoiceSource::Interval, &[3, 5]);
    both_sing(&singers.over(&[71, 60], NoteSet::default()), &[74, 77, 64, 67]);
}

#[test]
fn a_power_chord_stays_open_under_one_voice_and_takes_its_third_from_the_key_under_two() {
    let power = Chord::Power.notes(Key::C);
    both_sing(&Singers::new(VoiceSource::Chord, &[3]).over(&[60], power), &[67]);
    let mut singers = Singers::new(VoiceSource::Chord, &[3, 5]);
    for (scale, wanted) in
        [(Scale::Major, [64, 67]), (Scale::Minor, [63, 67]), (Scale::Chromatic, [67, 72])]
    {
        singers.settings.scale = scale;
        both_sing(&singers.over(&[60], power), &wanted);
    }
}

#[test]
fn two_voices_complete_the_chord_and_two_with_one_interval_double() {
    let on_its_fifth =
        |intervals| Singers::new(VoiceSource::Interval, intervals).over(&[67], major(Key::C));
    both_sing(&on_its_fifth(&[3, 5]), &[72, 76]);
    both_sing(&on_its_fifth(&[3, 3, -8]), &[72, 72, 55]);
}

#[test]
fn the_others_make_way_for_a_pinned_note_unless_it_is_muted() {
    let mut singers = Singers::new(VoiceSource::Interval, &[3, 5]);
    singers.edits[0].pitch = Some(SongPitch(67.0));
    for chord in [major(Key::C), NoteSet::default()] {
        let sung = &planned(&singers.over(&[60], chord))[0];
        assert!(sung[0] == 67 && sung[1] > 67, "{sung:?}");
    }
    singers.edits[0].is_muted = true;
    both_sing(&singers.over(&[60], NoteSet::default()), &[67, 67]);
}

#[test]
fn a_planned_part_leads_up_to_a_pinned_note() {
    let free = Singers::new(VoiceSource::Chord, &[3]);
    let before_a_pin = |pin: f32| {
        let mut pinned = free;
        pinned.edits[0].pitch = Some(SongPitch(pin));
        let [free, pinned] = [free.at(62, major(Key::G)), pinned.at(60, major(Key::C))];
        planned(&[pinned, free, pinned])[1][0]
    };
    assert_eq!([64.0, 72.0].map(before_a_pin), [67, 71]);
}

#[test]
fn within_a_syllable_a_voice_moves_only_for_the_chord_or_its_own_controls() {
    let mut singers = Singers::new(VoiceSource::Interval, &[5]);
    let mut parts = LiveParts::default();
    let mut hold = |singers: &Singers, lead, root, length_s| {
        sing(&mut parts, &singers.at(lead, major(root)), length_s)
    };
    assert_eq!(hold(&singers, 60, Key::C, NOTE_S), [67]);
    hold(&singers, 65, Key::C, 0.02);
    assert_eq!(hold(&singers, 60, Key::C, NOTE_S), [67], "the lead wavered");
    singers = Singers::new(VoiceSource::Interval, &[5, 6]);
    assert_eq!(hold(&singers, 60, Key::C, NOTE_S)[0], 67, "another voice came in");
    singers = Singers::new(VoiceSource::Interval, &[3]);
    assert_eq!(hold(&singers, 60, Key::C, NOTE_S), [64]);
    assert_eq!(hold(&singers, 60, Key::F, NOTE_S), [65]);
}

#[test]
fn auto_key_waits_for_the_next_syllable() {
    let moment = Singers::new(VoiceSource::Interval, &[3]).at(60, NoteSet::default());
    let mut minor = Singers::new(VoiceSource::Interval, &[3]);
    minor.settings.scale = Scale::Minor;
    let [before, after] = [moment, minor.at(60, NoteSet::default())]
        .map(|moment| Moment { is_key_heard: true, ..moment });
    let mut parts = LiveParts::default();
    assert_eq!([before, after].map(|moment| sing(&mut parts, &moment, NOTE_S)[0]), [64, 64]);
    parts.rest(0.1);
    assert_eq!(sing(&mut parts, &after, NOTE_S), [63]);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn eight_voices_keep_their_order_and_their_range_and_never_meet(
        song in prop::collection::vec((55..72, 0..12, any::<bool>()), 1..12),
        source in prop::sample::select(vec![VoiceSource::Interval, VoiceSource::Chord]),
    ) {
        const INTERVALS: [i8; 8] = [-12, -10, -6, -3, 3, 5, 10, 12];
        let singers = Singers::new(source, &INTERVALS);
        let chord = |root, is_minor| if is_minor { Chord::Minor7.notes(Key::of(root)) } else { major(Key::of(root)) };
        let moments: Vec<_> = song.iter().map(|&(lead, root, is_minor)| singers.at(lead, chord(root, is_minor))).collect();
        for lines in [live(&moments), planned(&moments)] {
            for (mut sung, moment) in lines.into_iter().zip(&moments) {
                for (note, voice) in sung.iter().zip(moment.voices.iter().flatten()) {
                    prop_assert!((note - voice.wanted_note()).abs() <= 7);
                    prop_assert!(source == VoiceSource::Interval || moment.chord.contains(*note));
                }
                sung.insert(4, moment.lead);
                prop_assert!(sung.is_sorted_by(|low, high| low < high), "{sung:?}");
            }
        }
    }
}
