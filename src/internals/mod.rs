//! Private parts, for the benchmarks and the fuzz targets. Nothing here is promised to stay.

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
pub use crate::editor::harness::TestHarness;
pub use crate::notes::decider::Decider;
pub use crate::offline::singer::{demo_phrase, sing};
pub use crate::synthesis::harmonic_map::{HarmonicMap, VoicePhase};
pub use crate::synthesis::shifter::Shifter;
