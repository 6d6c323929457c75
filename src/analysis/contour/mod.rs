//! The contour: the sung pitch and level every 10 ms, and the model that finds a note's centre in it.

pub mod centre_model;
pub mod features;
pub mod frame;
pub mod sampler;
