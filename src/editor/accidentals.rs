//! A TrueType font of two glyphs, ♭ and ♯, which none of egui's fonts has.

/// A corner or a control point, in thousandths of an em. The last is whether the outline passes through it.
type Point = (i16, i16, bool);

struct Glyph {
    character: char,
    advance: i16,
    /// Clockwise. They may overlap.
    outlines: &'static [&'static [Point]],
}

const UNITS_PER_EM: i16 = 1000;
/// That of egui's text font, so that a sign stands on the same line.
const ASCENT: i16 = 932;
/// Also that of egui's text font.
const DESCENT: i16 = -189;

#[rustfmt::skip]
const GLYPHS: [Glyph; 2] = [
    Glyph { character: '♭', advance: 470, outlines: &[
        &[(70, -20, true), (70, 800, true), (135, 800, true), (135, 20, true)],
        &[
            (135, 380, true), (215, 460, false), (300, 450, true), (420, 435, false), (415, 315, true),
            (400, 150, false), (70, -20, true), (135, 90, true), (335, 205, false), (338, 310, true),
            (340, 385, false), (275, 388, true), (205, 390, false), (135, 305, true),
        ],
    ] },
    Glyph { character: '♯', advance: 540, outlines: &[
        &[(150, -70, true), (150, 740, true), (208, 740, true), (208, -70, true)],
        &[(340, -20, true), (340, 790, true), (398, 790, true), (398, -20, true)],
        &[(50, 120, true), (50, 205, true), (498, 315, true), (498, 230, true)],
        &[(50, 405, true), (50, 490, true), (498, 600, true), (498, 515, true)],
    ] },
];

fn bytes(words: impl IntoIterator<Item = i16>) -> Vec<u8> {
    words.into_iter().flat_map(i16::to_be_bytes).collect()
}

impl Glyph {
    fn points(&self) -> impl Iterator<Item = Point> {
        self.outlines.concat().into_iter()
    }

    fn left(&self) -> i16 {
        self.points().map(|(x, ..)| x).min().unwrap_or(0)
    }

    /// Its entry in the `glyf` table.
    fn encoded(&self) -> Vec<u8> {
        let mut data =
            bytes([self.outlines.len() as i16, self.left(), DESCENT, self.advance, ASCENT]);
        data.extend(bytes(self.outlines.iter().scan(-1, |last_point, outline| {
            *last_point += outline.len() as i16;
            Some(*last_point)
        })));
        // No hinting instructions.
        data.extend([0, 0]);
        data.extend(self.points().map(|(.., is_on_curve)| u8::from(is_on_curve)));
        for axis in 0..2 {
            let places = self.points().map(|(x, y, _)| [x, y][axis]);
            data.extend(bytes(
                places.scan(0, |last, now| Some(now - std::mem::replace(last, now))),
            ));
        }
        data.resize(data.len().next_multiple_of(2), 0);
        data
    }
}

/// The tables that the OpenType specification asks for to draw outlines, in the order of their tags.
fn tables() -> [(&'static [u8; 4], Vec<u8>); 7] {
    // Glyph 0 is the empty one for a missing character.
    let count = GLYPHS.len() as i16 + 1;
    // One subtable of format 12, with a group for each character.
    let mut cmap = vec![0, 1, 3, 10, 0, 12, 12, 0, 0, 16 + 12 * (count - 1), 0, 0, 0, count - 1];
    let mut glyf = Vec::new();
    let mut hmtx = vec![0, 0];
    let mut loca = vec![0, 0];
    for (number, glyph) in (1..).zip(&GLYPHS) {
        let code = glyph.character as i16;
        cmap.extend([0, code, 0, code, 0, number]);
        glyf.extend(glyph.encoded());
        hmtx.extend([glyph.advance, glyph.left()]);
        loca.push(glyf.len() as i16 / 2);
    }
    let head: [&[i16]; 3] = [
        &[1, 0, 1, 0, 0, 0, 0x5f0f, 0x3cf5, 0, UNITS_PER_EM],
        // Two dates.
        &[0; 8],
        &[0, DESCENT, UNITS_PER_EM, ASCENT, 0, 8, 2, 0, 0],
    ];
    let hhea = [1, 0, ASCENT, DESCENT, 0, UNITS_PER_EM, 0, 0, UNITS_PER_EM, 1, 0, 0, 0, 0, 0, 0, 0];
    // Room for 32 points in 4 outlines.
    let maxp = [1, 0, count, 32, 4, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0];
    [
        (b"cmap", bytes(cmap)),
        (b"glyf", glyf),
        (b"head", bytes(head.concat())),
        (b"hhea", bytes(hhea.into_iter().chain([count]))),
        (b"hmtx", bytes(hmtx)),
        (b"loca", bytes(loca)),
        (b"maxp", bytes(maxp)),
    ]
}

/// The font's file.
pub fn font() -> Vec<u8> {
    let tables = tables();
    // The version, the number of tables, and three figures for a binary search of seven.
    let mut directory = bytes([1, 0, tables.len() as i16, 64, 2, 48]);
    let start = directory.len() + 16 * tables.len();
    let mut body = Vec::new();
    for (tag, table) in tables {
        directory.extend(tag);
        // The checksum is left at zero, since egui does not read it.
        directory.extend(bytes([0, 0, 0, (start + body.len()) as i16, 0, table.len() as i16]));
        body.extend(table);
        body.resize(body.len().next_multiple_of(4), 0);
    }
    [directory, body].concat()
}
