//! Jobs on whole recordings.

pub mod aligned;
pub mod score;
pub mod singer;
