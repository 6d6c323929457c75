//! The codes by which a WAV's format chunk names its encoding.

pub const PCM: u16 = 1;
pub const FLOAT: u16 = 3;
pub const A_LAW: u16 = 6;
pub const MU_LAW: u16 = 7;
/// The real code comes later in the chunk.
pub const EXTENSIBLE: u16 = 0xfffe;
