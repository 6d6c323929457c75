//! Restores a solo voice: by a filter that follows its harmonics, or by Miller's full resynthesis.

pub mod filter;
pub mod resynthesis;
pub mod room;
pub mod segment;
