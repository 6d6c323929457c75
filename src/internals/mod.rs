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
pub use crate::records::{Pitch, Shift};

pub use crate::dsp::lulu::Lulu;
pub use crate::dsp::network;
pub use crate::dsp::random::Random;
#[cfg(feature = "plugin")]
pub use crate::editor::harness::TestHarness;
pub use crate::files::audio::AudioReader;
pub use crate::files::output::Output;
pub use crate::notes::decider::Decider;
pub use crate::offline::singer::{demo_phrase, sing};
pub use crate::synthesis::harmonic_map::{HarmonicMap, VoicePhase};
pub use crate::synthesis::shifter::Shifter;

/// What training needs of the note follower.
pub mod notes {
    pub use crate::music::{hz_to_pitch, pitch_to_hz};
    pub use crate::notes::{centre_model, contour};
}
