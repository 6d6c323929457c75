//! The part of an MP4's sound that is meant to be heard. An AAC encoder pads both ends, and Symphonia leaves that in.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

/// The index of several hours of sound is smaller than this.
const MAX_INDEX_BYTES: u64 = 16 << 20;
const MAX_BOXES: usize = 1_000_000;
/// As a box's size, it says that a 64-bit size follows the name.
const SIZE_FOLLOWS: u64 = 1;

fn number(bytes: &[u8], at: usize, width: usize) -> Option<u64> {
    Some(bytes.get(at..at + width)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
}

/// The bodies of the boxes called `name` in `bytes`.
fn boxes<'a>(mut bytes: &'a [u8], name: &'a [u8; 4]) -> impl Iterator<Item = &'a [u8]> {
    let all = std::iter::from_fn(move || {
        let whole;
        (whole, bytes) = bytes.split_at_checked(number(bytes, 0, 4)? as usize)?;
        whole.split_at_checked(8)
    });
    all.filter(move |(header, _)| header.ends_with(name)).map(|(_, body)| body)
}

fn find<'a>(bytes: &'a [u8], path: &[&'a [u8; 4]]) -> Option<&'a [u8]> {
    path.iter().try_fold(bytes, |bytes, name| boxes(bytes, name).next())
}

/// The bytes in a time field, which a box's version sets.
fn time_width(body: &[u8]) -> usize {
    if body.first() == Some(&1) { 8 } else { 4 }
}

/// The ticks in a second, and in all, from a movie's or a medium's header.
fn clock(header: &[u8]) -> Option<(f64, f64)> {
    let width = time_width(header);
    let rate = number(header, 4 + 2 * width, 4).filter(|&rate| rate > 0)?;
    Some((rate as f64, number(header, 8 + 2 * width, width)? as f64))
}

/// The name of each box at the top of an MP4, and where it lies. Any other file has none.
fn top_boxes(source: &mut (impl Read + Seek)) -> impl Iterator<Item = ([u8; 4], Range<u64>)> {
    let mut at = 0u64;
    let boxes = std::iter::from_fn(move || {
        let mut header = [0; 16];
        source.seek(SeekFrom::Start(at)).and_then(|_| source.read_exact(&mut header)).ok()?;
        let size = match number(&header, 0, 4)? {
            SIZE_FOLLOWS => number(&header, 8, 8)?,
            size => size,
        };
        let name = *header[4..].first_chunk()?;
        let place = at..at.checked_add(size)?;
        at = place.end;
        (size >= 8 && (place.start > 0 || &name == b"ftyp")).then_some((name, place))
    });
    boxes.take(MAX_BOXES)
}

/// Symphonia takes the end of a cut fragment for the end of the sound.
pub fn is_cut_short(source: &mut (impl Read + Seek)) -> bool {
    let length = source.seek(SeekFrom::End(0)).unwrap_or(u64::MAX);
    top_boxes(source).any(|(name, place)| matches!(&name, b"moof" | b"mdat") && place.end > length)
}

fn read_index(source: &mut (impl Read + Seek)) -> Option<Vec<u8>> {
    let (_, place) = top_boxes(source).find(|(name, _)| name == b"moov")?;
    let size = place.end - place.start - 8;
    if size > MAX_INDEX_BYTES {
        return None;
    }
    let mut index = Vec::new();
    source
        .seek(SeekFrom::Start(place.start + 8))
        .and_then(|_| source.take(size).read_to_end(&mut index))
        .ok()?;
    Some(index)
}

/// In seconds of decoded sound. `None` if the file is not an MP4, or does not say.
pub fn audible_s(source: &mut (impl Read + Seek)) -> Option<Range<f64>> {
    let index = read_index(source)?;
    let is_sound = |track: &&[u8]| {
        find(track, &[b"mdia", b"hdlr"]).and_then(|body| body.get(8..12)) == Some(b"soun")
    };
    let track = boxes(&index, b"trak").find(is_sound)?;
    let (rate, ticks) = clock(find(track, &[b"mdia", b"mdhd"])?)?;
    let (start_s, length_s) =
        from_itunes(&index, rate).or_else(|| from_edit_list(&index, track, rate))?;
    // A file written in fragments gives its lengths as zero.
    let known = |time_s: f64| if time_s > 0.0 { time_s } else { f64::INFINITY };
    Some(start_s..known(ticks / rate).min(start_s + known(length_s)))
}

fn from_edit_list(index: &[u8], track: &[u8], rate: f64) -> Option<(f64, f64)> {
    let list = find(track, &[b"edts", b"elst"]).filter(|list| number(list, 4, 4) == Some(1))?;
    let width = time_width(list);
    let (movie_rate, _) = clock(find(index, &[b"mvhd"])?)?;
    let start = number(list, 8 + width, width).filter(|start| start >> (8 * width - 1) == 0)?;
    Some((start as f64 / rate, number(list, 8, width)? as f64 / movie_rate))
}

/// Apple's tag holds hexadecimal counts: nothing, the samples before, those after, and those between.
fn from_itunes(index: &[u8], rate: f64) -> Option<(f64, f64)> {
    let tags = find(index, &[b"udta"])?;
    let after = tags.windows(8).position(|name| name == b"iTunSMPB")? + 8;
    let text = str::from_utf8(find(&tags[after..], &[b"data"])?.get(8..)?).ok()?;
    let count = |n| u64::from_str_radix(text.split_whitespace().nth(n)?, 16).ok();
    Some((count(1)? as f64 / rate, count(3)? as f64 / rate))
}
