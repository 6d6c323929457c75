//! The model's hidden state: the kind of singer, the key, the note that was meant, and the singer's offset.

pub const SINGERS: usize = 4;
/// The twelve major scales from C up, each with its relative minor, and then no key.
pub const KEYS: usize = 13;
pub const KEYLESS: usize = 12;
/// The note that was meant is the nearest of the twelve, or one of two on either side.
pub const CANDIDATES: usize = 5;
/// They reach 1.35 semitones either way. With more reach, whole passages are taken for another key.
pub const OFFSETS: usize = 28;
/// Semitones from one offset to the next.
pub const SPACING: f32 = 0.1;

/// A number for each offset.
pub type Offsets = [f32; OFFSETS];

pub fn offset_at(place: usize) -> f32 {
    (place as f32 - 0.5 * (OFFSETS - 1) as f32) * SPACING
}

/// The MIDI number of a candidate for a note that was sung at `pitch`.
pub fn candidate(pitch: f32, place: usize) -> i32 {
    pitch.round() as i32 + place as i32 - (CANDIDATES / 2) as i32
}

/// A weight for each state: by singer, key, candidate and offset.
#[derive(Clone)]
pub struct Belief(pub Box<[[[Offsets; CANDIDATES]; KEYS]]>);

impl Belief {
    /// It has a place for each singer, on the heap, since some hosts give a plugin little stack.
    pub fn filled(weight: f32) -> Self {
        Self(vec![[[[weight; OFFSETS]; CANDIDATES]; KEYS]; SINGERS].into())
    }

    pub fn rows(&self) -> &[Offsets] {
        self.0.as_flattened().as_flattened()
    }

    pub fn rows_mut(&mut self) -> &mut [Offsets] {
        self.0.as_flattened_mut().as_flattened_mut()
    }

    pub fn by_offset(&self) -> Offsets {
        let mut sums = [0.0; OFFSETS];
        self.rows().iter().for_each(|row| add_scaled(&mut sums, row, 1.0));
        sums
    }

    pub fn normalise(&mut self) {
        /// Keeps clear of denormal numbers, which are slow.
        const FLOOR: f32 = 1e-16;
        let scale = 1.0 / self.by_offset().iter().sum::<f32>();
        for weight in self.rows_mut().as_flattened_mut() {
            *weight = *weight * scale + FLOOR;
        }
    }
}

#[inline(always)]
pub fn add_scaled(sums: &mut Offsets, row: &Offsets, scale: f32) {
    sums.iter_mut().zip(row).for_each(|(sum, weight)| *sum += scale * weight);
}

#[inline(always)]
pub fn product(a: &Offsets, b: &Offsets) -> Offsets {
    let mut product = *a;
    product.iter_mut().zip(b).for_each(|(a, b)| *a *= b);
    product
}

/// In four running sums, which the compiler can put in one vector.
#[inline(always)]
pub fn total(row: &Offsets) -> f32 {
    let mut sums = [0.0; 4];
    for four in row.as_chunks::<4>().0 {
        sums.iter_mut().zip(four).for_each(|(sum, weight)| *sum += weight);
    }
    sums.iter().sum()
}

/// One reading of a passage: the offsets near the likeliest.
///
/// A tune that is 40 cents sharp is also 60 cents flat a semitone higher. Either reading will do, but a mixture will not.
pub struct Reading {
    /// From 0 to 1: how far each offset belongs to it.
    pub window: Offsets,
    /// The mean within the window, in semitones.
    pub offset: f32,
}

impl Reading {
    /// The odds by which a reading must be better than that of the note beside it, to take its place.
    const LOYALTY: f32 = 4.0;

    /// `beside` is the offset at the neighbouring note. `width` is in semitones, either way.
    pub fn of(by_offset: &Offsets, beside: Option<f32>, width: f32) -> Self {
        let nearness = |place: usize, centre: f32| {
            ((width - (offset_at(place) - centre).abs()) / SPACING + 0.5).clamp(0.0, 1.0)
        };
        let favoured: Offsets = std::array::from_fn(|place| {
            let near = &by_offset[place.saturating_sub(2)..OFFSETS.min(place + 3)];
            let loyalty = beside.map_or(0.0, |beside| Self::LOYALTY * nearness(place, beside));
            (by_offset[place] + near.iter().sum::<f32>()) * loyalty.max(1.0)
        });
        let peak = (0..OFFSETS).max_by(|&a, &b| favoured[a].total_cmp(&favoured[b])).unwrap_or(0);
        let window = std::array::from_fn(|place| nearness(place, offset_at(peak)));
        let within = product(by_offset, &window);
        let moment: f32 = (0..OFFSETS).map(|place| within[place] * offset_at(place)).sum();
        Self { window, offset: moment / total(&within) }
    }
}
