//! How a job reports its progress and hands over its sound.

/// Told which stage a job is in, and how much of it is done, from 0 to 1.
pub type Progress<'a> = &'a dyn Fn(&'static str, f32);

/// Takes a job's sound a block at a time, with a vector for each channel.
pub type BlockSink<'a> = &'a mut dyn FnMut(&[Vec<f32>]) -> anyhow::Result<()>;
