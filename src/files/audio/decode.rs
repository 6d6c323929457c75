//! What every format's reader gives.

use super::spec::AudioSpec;

/// A file that is ready to be decoded.
pub type Opened = (AudioSpec, Box<dyn Decode>);

/// A source of interleaved samples.
pub trait Decode {
    /// Replaces `samples` with the next whole frames, or with nothing at the end.
    fn next(&mut self, samples: &mut Vec<f32>) -> anyhow::Result<()>;

    /// What was wrong with a file that could be read all the same.
    fn warning(&self) -> Option<String>;
}
