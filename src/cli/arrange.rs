//! `--arrange`: what the voices do over stretches of time.

use std::ops::Range;

use anyhow::{Result, ensure};
use clap::Args;

use crate::analysis::contour::frame::seconds;
use crate::files::audio::AudioSpec;
use crate::files::parse_error::quote;
use crate::files::time::parse_time_s;
use crate::music::interval::Interval;
use crate::settings::Settings;
use crate::take::Take;
use crate::take::arranging::Arrangement;
use crate::take::edit::VoiceEdit;

#[derive(Args)]
pub struct ArrangeFlag {
    /// What the voices do over a stretch of time: on, off, only (there and nowhere else) or an interval, for each or for all. As in 0:45-1:10=only or 2:00-=off,+6. Give it once for each stretch
    #[arg(long, value_name = "FROM-TO=LIST", allow_hyphen_values = true, value_parser = Stretch::parse)]
    arrange: Vec<Stretch>,
}

#[derive(Clone)]
struct Stretch {
    /// As it was typed.
    text: String,
    times_s: Range<f64>,
    /// One for each voice that sings, or one for all. `None` leaves a voice as it is.
    values: Vec<Option<Arrangement>>,
}

impl Stretch {
    fn parse(text: &str) -> Result<Self, String> {
        let parts =
            text.split_once('=').and_then(|(times, list)| Some((times.split_once('-')?, list)));
        let ((from, to), list) = parts.ok_or(
            "expected two times and what the voices do, as in 0:45-1:10=only or 2:00-=off,+6",
        )?;
        let times_s = parse_time(from, 0.0)?..parse_time(to, f64::INFINITY)?;
        if times_s.is_empty() {
            return Err("its end is not after its start".into());
        }
        let values: Vec<_> = list.split(',').map(parse_value).collect::<Result<_, _>>()?;
        if values.iter().all(Option::is_none) {
            return Err("expected on, off, only or an interval after the '='".into());
        }
        Ok(Self { text: text.into(), times_s, values })
    }
}

/// No time at all is `open_end_s`.
fn parse_time(text: &str, open_end_s: f64) -> Result<f64, String> {
    let time_s = if text.trim().is_empty() { Some(open_end_s) } else { parse_time_s(text) };
    time_s.ok_or_else(|| {
        format!("{} is not a time: give seconds or minutes, as in 92.5 or 1:32.5", quote(text))
    })
}

fn parse_value(text: &str) -> Result<Option<Arrangement>, String> {
    Ok(Some(match text.trim().to_lowercase().as_str() {
        "" => return Ok(None),
        "on" => Arrangement::On,
        "off" => Arrangement::Off,
        "only" => Arrangement::OnlyHere,
        other => Arrangement::Interval(Some(Interval::parse(other).ok_or_else(|| {
            format!(
                "{} is not on, off, only, or an interval from -15 to +15 such as +3",
                quote(text)
            )
        })?)),
    }))
}

impl ArrangeFlag {
    /// Deals each stretch's values to the voices that sing.
    pub fn read(&self, settings: &Settings) -> Result<Schedule> {
        let voices: Vec<usize> = settings.singing_voices().collect();
        for Stretch { text, values, .. } in &self.arrange {
            ensure!(
                !voices.is_empty(),
                "--arrange needs harmony voices: add --harmony, as in --harmony=+3"
            );
            ensure!(
                [1, voices.len()].contains(&values.len()),
                "--arrange {text} has {} values for {} voices: give one for each, or one for all",
                values.len(),
                voices.len()
            );
        }
        Ok(Schedule { stretches: self.arrange.clone(), voices })
    }
}

/// Where stretches overlap, the one that was given later wins.
pub struct Schedule {
    stretches: Vec<Stretch>,
    /// Those that sing.
    voices: Vec<usize>,
}

impl Schedule {
    pub fn is_empty(&self) -> bool {
        self.stretches.is_empty()
    }

    /// Those that any voice is given.
    pub fn intervals(&self) -> impl Iterator<Item = Interval> {
        let values = self.stretches.iter().flat_map(|stretch| &stretch.values);
        values.filter_map(|value| {
            if let Arrangement::Interval(interval) = (*value)? { interval } else { None }
        })
    }

    /// What each voice is told, in order. Several stretches may each be `only`, and a voice that is given an interval sings.
    fn orders(&self) -> Vec<(Range<f64>, usize, Arrangement)> {
        let mut orders = Vec::new();
        for Stretch { times_s, values, .. } in &self.stretches {
            for (&voice, value) in self.voices.iter().zip(values.iter().cycle()) {
                let here = |arrangement| (times_s.clone(), voice, arrangement);
                match *value {
                    Some(Arrangement::OnlyHere) => {
                        orders.insert(0, (f64::MIN..f64::MAX, voice, Arrangement::Off));
                        orders.push(here(Arrangement::On));
                    }
                    Some(interval @ Arrangement::Interval(_)) => {
                        orders.extend([here(Arrangement::On), here(interval)])
                    }
                    Some(switch) => orders.push(here(switch)),
                    None => {}
                }
            }
        }
        orders
    }

    /// A note goes with the stretch that its middle is in. Returns a warning for each stretch that has none.
    pub fn give_to(&self, take: &mut Take) -> Vec<String> {
        for (times_s, voice, arrangement) in self.orders() {
            take.arrange(&notes_within(take, &times_s), voice, arrangement);
        }
        let silent =
            self.stretches.iter().filter(|stretch| notes_within(take, &stretch.times_s).is_empty());
        silent.map(|stretch| format!("no note is sung during --arrange {}", stretch.text)).collect()
    }

    /// For a stream, which has no notes: the controls from each time on, as a host would automate them.
    pub fn automation(&self, settings: &Settings) -> Vec<(f64, Settings)> {
        let orders = self.orders();
        let edges = orders.iter().flat_map(|(times_s, ..)| [times_s.start.max(0.0), times_s.end]);
        let mut edges: Vec<f64> = edges.filter(|&time_s| time_s < f64::MAX).collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let controls_at = |time_s: f64| {
            let mut controls = *settings;
            for &voice in &self.voices {
                let told =
                    orders.iter().filter(|order| order.1 == voice && order.0.contains(&time_s));
                let edit =
                    told.fold(VoiceEdit::default(), |edit, order| order.2.applied_to(edit, true));
                set_controls(&mut controls, voice, edit);
            }
            (time_s, controls)
        };
        edges.into_iter().map(controls_at).collect()
    }

    /// A warning for each stretch that starts after the recording is over, if its length is known.
    pub fn too_late(&self, spec: &AudioSpec) -> impl Iterator<Item = String> {
        let length_s =
            spec.frames.map_or(f64::MAX, |frames| frames as f64 / f64::from(spec.rate_hz));
        let late = self.stretches.iter().filter(move |stretch| stretch.times_s.start >= length_s);
        late.map(|stretch| format!("the recording ends before --arrange {}", stretch.text))
    }
}

fn notes_within(take: &Take, times_s: &Range<f64>) -> Vec<usize> {
    (0..take.notes.len()).filter(|&n| times_s.contains(&seconds(take.notes[n].middle()))).collect()
}

fn set_controls(settings: &mut Settings, voice: usize, edit: VoiceEdit) {
    if let Some((interval, source)) = edit.interval.zip(edit.source(voice, settings)) {
        settings.voices[voice].interval = interval;
        settings.voices[voice].source = source;
    }
    if edit.is_muted {
        // Switched off, it fades out and leaves its notes to the others. With MIDI To on Harmony, only Mute silences it.
        settings.voices[voice].on = false;
        settings.voices[voice].mute |= settings.source_of(voice).is_some();
    }
}
