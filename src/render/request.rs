//! What the renderer asks of the voices.

use crate::analysis::Timing;
use crate::analysis::analysed_frame::{AnalysedFrame, AnalysisOptions};
use crate::analysis::input::Input;
use crate::dsp::smooth::HopTime;
use crate::records::Decision;
use crate::settings::HARMONY_VOICES;

/// What one hop is made from.
pub struct RenderRequest<'a> {
    pub input: &'a Input,
    pub timing: Timing,
    pub hop_time: HopTime,
    pub decision: &'a Decision,
    pub options: AnalysisOptions,
    /// What the harmony sings in place of the voice.
    pub held: Option<&'a AnalysedFrame>,
    /// Whether the mixer hears the lead. If not, it is not rendered.
    pub lead_heard: bool,
    /// Whether the mixer hears each harmony voice.
    pub harmony_heard: [bool; HARMONY_VOICES],
    /// Of each harmony voice's consonants, against its vowels.
    pub consonant_gain: f32,
    /// How many sing each harmony voice.
    pub singers: usize,
}
