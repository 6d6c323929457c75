//! Private parts, for the benchmarks and the fuzz targets. Nothing here is promised to stay.

pub mod readers;

pub use crate::analysis::Timing;
pub use crate::analysis::envelope::Envelope;
pub use crate::analysis::frame::Shape;
pub use crate::analysis::models::Models;
pub use crate::analysis::source::Source;
pub use crate::analysis::tracker::{Pitch, Tracker};
pub use crate::analysis::true_envelope::{Effort, TrueEnvelope};

pub use crate::dsp::lulu::Lulu;
pub use crate::editor::rig::Rig;
pub use crate::engine::notes::Notes;
pub use crate::offline::singer::{demo_phrase, sing};
pub use crate::synthesis::recipe::{Recipe, Shift, Track};
pub use crate::synthesis::shifter::Shifter;

pub fn timing(mode: crate::Mode, rate_hz: f32) -> Timing {
    mode.timing(rate_hz)
}
