//! The pass over a whole take: each note is judged by those before it and those after it.

use super::belief::{Belief, CANDIDATES, OFFSETS, Reading, add_scaled, candidate, product, total};
use super::echoes::weigh_echoes;
use super::meant_note::MeantNote;
use super::model::{HeardNote, Model};

/// Beliefs are kept for this many notes at once, and worked out again for the rest, which bounds the memory.
const NOTES_AT_ONCE: usize = 256;

/// The forward-backward algorithm.
pub fn choose_notes(model: &Model, notes: &[HeardNote]) -> Vec<MeantNote> {
    let Some(first) = notes.first() else { return Vec::new() };
    let step_back = |later: &mut Belief, n: usize| {
        if let Some(next) = notes.get(n + 1) {
            model.backward(later, &notes[n], next);
        }
    };
    // The likelihood of all that follows each stretch but the first, from the last stretch back.
    let mut later = Belief::filled(1.0);
    let mut checkpoints = vec![later.clone()];
    for n in (NOTES_AT_ONCE..notes.len()).rev() {
        step_back(&mut later, n);
        if n % NOTES_AT_ONCE == 0 {
            checkpoints.push(later.clone());
        }
    }
    let mut belief = Belief::filled(0.0);
    model.set_to_prior(&mut belief, first.allowed);
    let mut chosen: Vec<MeantNote> = Vec::with_capacity(notes.len());
    let mut laters = Vec::with_capacity(notes.len().min(NOTES_AT_ONCE));
    for mut later in checkpoints.into_iter().rev() {
        for n in (chosen.len()..notes.len().min(chosen.len() + NOTES_AT_ONCE)).rev() {
            step_back(&mut later, n);
            laters.push(later.clone());
        }
        for later in laters.iter().rev() {
            let n = chosen.len();
            model.forward(&mut belief, notes[..n].last(), &notes[n]);
            let beside = chosen.last().map(|last| last.offset);
            chosen.push(choose(model, &notes[n], &belief, later, beside));
        }
        laters.clear();
    }
    weigh_echoes(notes, &chosen, model.params.echo_weight)
}

fn choose(
    model: &Model,
    heard: &HeardNote,
    belief: &Belief,
    later: &Belief,
    beside: Option<f32>,
) -> MeantNote {
    let (mut by_note, mut by_offset) = ([[0.0; OFFSETS]; CANDIDATES], [0.0; OFFSETS]);
    for (n, (before, after)) in belief.rows().iter().zip(later.rows()).enumerate() {
        add_scaled(&mut by_note[n % CANDIDATES], &product(before, after), 1.0);
    }
    by_note.iter().for_each(|row| add_scaled(&mut by_offset, row, 1.0));
    let Reading { window, offset } = Reading::of(&by_offset, beside, model.params.reading_width);
    let chances = by_note.map(|row| total(&product(&row, &window)));

    let sum: f32 = chances.iter().sum();

    // A candidate that is not allowed votes for the nearest that is. The sung pitch breaks a tie.
    let (allowed, aim) = (heard.allowed, heard.pitch - offset);
    let votes: [Option<i32>; CANDIDATES] = std::array::from_fn(|place| {
        let note = candidate(heard.pitch, place) as f32;
        allowed.near(note + 0.1 * (aim - note).clamp(-1.0, 1.0)).next()
    });
    let probability_of = |note: i32| {
        let voters = votes.iter().zip(chances).filter(|(vote, _)| **vote == Some(note));
        voters.map(|(_, chance)| chance).sum::<f32>() / sum
    };
    let likeliest_but = |taken: Option<i32>| {
        let others = allowed.near(aim).filter(|&note| Some(note) != taken).take(CANDIDATES);
        others.reduce(
            |best, note| if probability_of(note) > probability_of(best) { note } else { best },
        )
    };
    let note = allowed.chord_tone_at(heard.pitch).or(likeliest_but(None));
    let note = note.unwrap_or(aim.round() as i32);
    let second = likeliest_but(Some(note)).unwrap_or(note);
    MeantNote {
        note,
        probability: probability_of(note),
        second,
        second_probability: probability_of(second),
        offset,
    }
}
