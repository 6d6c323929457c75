//! Jobs on whole recordings.

pub mod aligned;
pub mod singer;
