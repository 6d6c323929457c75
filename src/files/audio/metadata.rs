//! The chunks of a WAV that are not sound: its time, markers, loops, tempo and tags.

use super::chunks::MAX_CHUNK_BYTES;

/// The chunks that are copied. Others, such as peak files and checksums, would describe the old sound.
const KEPT: [&[u8; 4]; 13] = [
    b"bext", b"iXML", b"cue ", b"plst", b"LIST", b"smpl", b"inst", b"acid", b"id3 ", b"ID3 ",
    b"cart", b"_PMX", b"DISP",
];
/// Tags of a `LIST` chunk, and their names in FLAC.
const TAGS: [(&[u8; 4], &str); 7] = [
    (b"INAM", "TITLE"),
    (b"IART", "ARTIST"),
    (b"IPRD", "ALBUM"),
    (b"ICMT", "COMMENT"),
    (b"ICRD", "DATE"),
    (b"IGNR", "GENRE"),
    (b"ICOP", "COPYRIGHT"),
];
/// Where a `bext` chunk keeps the samples since midnight.
const TIME_REFERENCE_AT: usize = 338;
/// Where an `acid` chunk keeps its tempo.
const TEMPO_AT: usize = 20;
/// The size of a marker or a loop. Each holds two counts of samples.
const RECORD_BYTES: usize = 24;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metadata(pub Vec<([u8; 4], Vec<u8>)>);

impl Metadata {
    pub fn has_room_for(&self, name: [u8; 4], bytes: u64) -> bool {
        let held: usize = self.0.iter().map(|(_, body)| body.len()).sum();
        KEPT.contains(&&name) && held as u64 + bytes <= MAX_CHUNK_BYTES
    }

    pub fn push(&mut self, name: [u8; 4], body: Vec<u8>) {
        self.0.push((name, body));
    }

    fn bodies(&self, name: &[u8; 4]) -> impl Iterator<Item = &[u8]> {
        self.0.iter().filter(move |(found, _)| found == name).map(|(_, body)| &body[..])
    }

    /// The time and the tags, as Vorbis comments.
    pub fn tags(&self) -> Vec<(&'static str, String)> {
        let time =
            self.bodies(b"bext").find_map(|bext| bext.get(TIME_REFERENCE_AT..)?.first_chunk());
        let mut tags = Vec::new();
        if let Some(&time) = time {
            tags.push(("TIME_REFERENCE", u64::from_le_bytes(time).to_string()));
        }
        for list in self.bodies(b"LIST").filter(|list| list.starts_with(b"INFO")) {
            for (name, body) in entries(list) {
                if let Some((_, tag)) = TAGS.iter().find(|(known, _)| **known == name)
                    && let Ok(text) = crate::files::text::decode(&list[body])
                {
                    tags.push((*tag, text));
                }
            }
        }
        tags
    }

    /// For a sound that becomes `factor` times as long.
    pub fn stretch(&mut self, factor: f64) {
        self.scale_positions(factor);
        let tempos = self.0.iter_mut().filter(|(name, _)| name == b"acid");
        for tempo in tempos.filter_map(|(_, body)| body.get_mut(TEMPO_AT..)?.first_chunk_mut()) {
            *tempo = (f32::from_le_bytes(*tempo) / factor as f32).to_le_bytes();
        }
    }

    /// For a sound whose rate becomes `factor` times as high. The chunks that state the old rate go.
    pub fn resample(&mut self, factor: f64) {
        self.scale_positions(factor);
        self.0.retain(|(name, _)| !matches!(name, b"bext" | b"iXML" | b"smpl"));
    }

    fn scale_positions(&mut self, factor: f64) {
        for (name, body) in &mut self.0 {
            // Where the counts of samples lie, in a list of records that starts at `first`.
            let records = |first: usize, count_at: usize, fields: [usize; 2]| -> Vec<usize> {
                let count = word(body, count_at).unwrap_or(0).min(body.len() / RECORD_BYTES);
                (0..count)
                    .flat_map(|n| fields.map(|field| first + RECORD_BYTES * n + field))
                    .collect()
            };
            let places = match &*name {
                b"cue " => records(4, 0, [4, 20]),
                b"smpl" => records(36, 28, [8, 12]),
                b"LIST" => entries(body)
                    .filter(|(name, _)| name == b"ltxt")
                    .map(|(_, region)| region.start + 4)
                    .collect(),
                _ => Vec::new(),
            };
            for at in places {
                if let Some(field) = body.get_mut(at..).and_then(<[u8]>::first_chunk_mut) {
                    *field = ((f64::from(u32::from_le_bytes(*field)) * factor).round() as u32)
                        .to_le_bytes();
                }
            }
        }
    }
}

fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

/// The name of each entry of a `LIST` chunk, and where its body lies.
fn entries(list: &[u8]) -> impl Iterator<Item = ([u8; 4], std::ops::Range<usize>)> {
    let mut at = 4;
    std::iter::from_fn(move || {
        let name = *list.get(at..)?.first_chunk()?;
        let body = at + 8..at + 8 + word(list, at + 4)?;
        at = body.end.next_multiple_of(2);
        (body.end <= list.len()).then_some((name, body))
    })
}
