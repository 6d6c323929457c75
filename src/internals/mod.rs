//! Private parts, for the benchmarks, the fuzz targets and the fitting program. Nothing here is promised to stay.

#[cfg(feature = "plugin")]
pub mod readers;

pub use crate::analysis::Timing;
pub use crate::analysis::analysed_frame::AnalysedFrame;
pub use crate::analysis::envelope::Envelope;
pub use crate::analysis::envelope::models::EnvelopeModels;
pub use crate::analysis::envelope::true_envelope::{Effort, TrueEnvelope};
pub use crate::analysis::frame::FrameGeometry;
pub use crate::analysis::pitch::tracker::Tracker;
pub use crate::records::{Analysis, Pitch, Shift};

pub use crate::decide::decider::Decider;
pub use crate::dsp::lulu::Lulu;
pub use crate::dsp::network;
pub use crate::dsp::random::Random;
#[cfg(feature = "plugin")]
pub use crate::editor::harness::TestHarness;
pub use crate::files::audio::AudioReader;
pub use crate::files::output::Output;
pub use crate::offline::singer::{demo_phrase, sing};
pub use crate::synthesis::harmonic_map::HarmonicMap;
pub use crate::synthesis::shifter::Shifter;
pub use crate::synthesis::voice_phase::VoicePhase;

/// An engine as the plugin runs it while its editor is open.
#[cfg(feature = "plugin")]
pub struct WatchedEngine {
    engine: crate::Engine,
    telemetry: crate::telemetry::Telemetry,
}

#[cfg(feature = "plugin")]
impl WatchedEngine {
    pub fn new(rate_hz: f32, settings: &crate::Settings) -> Self {
        let telemetry = crate::telemetry::Telemetry::default();
        telemetry.monitor.watchers.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        Self {
            engine: crate::Engine::new(rate_hz, crate::Layout::MonoToStereo, settings).unwrap(),
            telemetry,
        }
    }

    pub fn process(&mut self, channels: &mut [&mut [f32]], sidechain: &[f32]) {
        self.engine
            .process_with_sidechain(channels, [sidechain; 2], |hop| self.telemetry.record(hop));
    }
}

/// What training needs of the note follower.
pub mod notes {
    pub use crate::analysis::contour::centre_model;

    pub mod contour {
        pub use crate::analysis::contour::features::*;
        pub use crate::analysis::contour::frame::{ContourFrame, STEP_S};
        pub use crate::analysis::contour::sampler::Sampler;
    }

    pub use crate::decide::follower_params::{CentreParams, ChoiceParams, FollowerParams};
    pub use crate::decide::note_state::NoteState;
    pub use crate::dsp::math::approach;
    pub use crate::dsp::smooth::Glide;
    pub use crate::music::grid::Grid;
    pub use crate::music::{hz_to_pitch, pitch_to_hz};
    pub use crate::records::Sung;
    pub use crate::take::note_finder::{
        FinderParams, FoundNote, SungPhrase, centre_of, filled, find_notes, rise_of,
    };
}

/// What it takes to fit the model of the note that was meant.
pub mod drift {
    pub use crate::decide::drift_follower::DriftFollower;
    pub use crate::music::drift::{allowed, expectation, filter, model, params, smoother, tunes};
    pub use crate::music::grid::Grid;
}

/// What it takes to fit the costs of voice leading, and to time the planner.
pub mod parts {
    pub use crate::analysis::contour::frame::SungFrame;
    pub use crate::music::chord::ChordName;
    pub use crate::music::pitch::SongPitch;
    pub use crate::music::scale::NoteSet;
    pub use crate::music::targets::{NoteRules, Targets};
    pub use crate::take::build::Builder;
    pub use crate::take::context::LiveSong;
    pub use crate::take::curve::Curve;
    pub use crate::take::lane::Span;
    pub use crate::take::part_rule::{PartInput, PlainRule};
    pub use crate::take::parts::{costs, live, moment, phrase};
    pub use crate::take::{Take, TakeNote};
}

/// What it takes to capture a take, and to follow it.
pub mod take {
    pub use crate::music::pitch::Reference;
    pub use crate::records::Match;
    pub use crate::take::Take;
    pub use crate::take::capture::capturer::{Captured, Capturer, HeardHop};
    pub use crate::take::capture::phrase::Phrase;
    pub use crate::take::capture::recorder::{Finding, Recorder};
    pub use crate::take::place::Placer;
    pub use crate::take::plan::PlannedTake;
}

/// What it takes to fit the chord listener.
pub mod chords {
    pub use crate::analysis::chroma::chooser::ChordChooser;
    pub use crate::analysis::chroma::folder::ChromaFolder;
    pub use crate::analysis::chroma::frames::{FRAME_S, NoteFrames, NoteSpectrum};
    pub use crate::analysis::chroma::params::*;
    pub use crate::analysis::chroma::path::ChordPath;
    pub use crate::analysis::chroma::templates::Templates;
    pub use crate::music::chord::ChordName;
}

/// What it takes to fit the pitch tracker, and to measure it.
pub mod tracking {
    pub use crate::analysis::pitch::fingerprint::fingerprint;
    pub use crate::analysis::pitch::params::TrackerParams;
    pub use crate::analysis::pitch::refiner::UNIT_OCTAVES;
    pub use crate::analysis::pitch::search::SearchRecord;
    pub use crate::analysis::pitch::{HIGHEST_HEARD_HZ, model, range_hz};
    pub use crate::dsp::fft::{Fft, fast_size};
    pub use crate::dsp::interpolate::{cubic_weights, parabola_peak};
    pub use crate::dsp::math::{db_to_gain, dot, lerp, mean_square, peak, smoothstep};
}
