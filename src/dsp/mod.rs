//! Signal-processing parts that know nothing of voices.

pub mod cepstrum;
pub mod correlation;
pub mod decimator;
pub mod delay;
pub mod fft;
pub mod history;
pub mod interpolate;
pub mod lpc;
pub mod lulu;
pub mod math;
pub mod network;
pub mod random;
pub mod simd;
pub mod smooth;
mod split_fft;
pub mod window;
