//! The state of the sixteen MIDI channels: pedals, bends, tunings and MPE zones.

use super::message::LONGEST_MESSAGE;

/// General MIDI's.
const DEFAULT_BEND_RANGE_SEMITONES: f32 = 2.0;
/// Of the members of an MPE zone.
const MPE_BEND_RANGE_SEMITONES: f32 = 48.0;
/// The channels that lead MPE's lower and upper zones.
const MANAGERS: [u8; 2] = [0, 15];

pub const DATA_ENTRY: u8 = 6;
pub const DATA_ENTRY_FINE: u8 = 38;
pub const SUSTAIN: u8 = 64;
pub const SOSTENUTO: u8 = 66;
/// The controllers that choose an unregistered parameter: the fine half, and then the coarse.
pub const NRPN: [u8; 2] = [98, 99];
/// The controllers that choose a registered parameter, in the same order.
pub const RPN: [u8; 2] = [100, 101];
/// As both halves of a parameter's number, it chooses none.
pub const NULL: u8 = 127;
pub const RESET_CONTROLLERS: u8 = 121;

/// The middle of a seven-bit value. From here up, a pedal is down.
const MIDDLE_VALUE: u8 = 64;

// Registered parameters.
const BEND_RANGE: u8 = 0;
const FINE_TUNING: u8 = 1;
const COARSE_TUNING: u8 = 2;
const MPE_ZONE: u8 = 6;

/// What a song sets once, at its start. Pitches are in semitones.
#[derive(Clone, Copy, Default)]
struct Setup {
    bend_range: Option<f32>,
    fine_tuning: f32,
    coarse_tuning: f32,
    /// For each of the twelve notes, from the MIDI Tuning Standard.
    detune: [f32; 12],
    /// The channel that leads its MPE zone, if it is a member of one.
    manager: Option<u8>,
}

#[derive(Clone, Copy, Default)]
struct Controllers {
    sustain: bool,
    sostenuto: bool,
    /// -1 to 1.
    bend: f32,
    /// The halves of the registered parameter's number, as in [`RPN`].
    chosen: [Option<u8>; 2],
    /// The last coarse data entry.
    entered: u8,
}

#[derive(Clone, Copy, Default)]
pub struct Channels {
    setups: [Setup; 16],
    controllers: [Controllers; 16],
}

impl Channels {
    /// With the pedals up and the wheels centred, but still set up.
    pub fn at_rest(self) -> Self {
        Self { controllers: Default::default(), ..self }
    }

    /// Whether what is sent on `sender` acts on the notes of `channel`.
    pub fn reaches(&self, sender: u8, channel: u8) -> bool {
        sender == channel || self.manager(channel) == Some(sender)
    }

    pub fn manager(&self, channel: u8) -> Option<u8> {
        self.setups[usize::from(channel)].manager
    }

    /// The channel's own, and its zone's.
    fn acting_on(&self, channel: u8) -> impl Iterator<Item = (&Setup, &Controllers)> {
        let senders = [channel].into_iter().chain(self.manager(channel)).map(usize::from);
        senders.map(|n| (&self.setups[n], &self.controllers[n]))
    }

    pub fn has_sustain(&self, channel: u8) -> bool {
        self.acting_on(channel).any(|(_, controllers)| controllers.sustain)
    }

    pub fn has_sostenuto(&self, channel: u8) -> bool {
        self.acting_on(channel).any(|(_, controllers)| controllers.sostenuto)
    }

    /// Semitones by which a key is bent and retuned.
    pub fn offset(&self, channel: u8, key: u8) -> f32 {
        let offsets = self.acting_on(channel).map(|(setup, controllers)| {
            controllers.bend * setup.bend_range.unwrap_or(DEFAULT_BEND_RANGE_SEMITONES)
                + setup.fine_tuning
                + setup.coarse_tuning
        });
        offsets.sum::<f32>() + self.setups[usize::from(channel)].detune[usize::from(key % 12)]
    }

    pub fn bend(&mut self, channel: u8, coarse: u8, fine: u8) {
        self.controllers[usize::from(channel)].bend = centred(coarse, fine);
    }

    pub fn control(&mut self, channel: u8, controller: u8, value: u8) {
        let state = &mut self.controllers[usize::from(channel)];
        match controller {
            DATA_ENTRY => {
                state.entered = value;
                self.enter(channel, value, 0);
            }
            DATA_ENTRY_FINE => {
                let coarse = state.entered;
                self.enter(channel, coarse, value);
            }
            _ if NRPN.contains(&controller) => state.chosen = [None; 2],
            _ if RPN.contains(&controller) => {
                state.chosen[usize::from(controller - RPN[0])] = Some(value)
            }
            SUSTAIN => state.sustain = value >= MIDDLE_VALUE,
            SOSTENUTO => state.sostenuto = value >= MIDDLE_VALUE,
            RESET_CONTROLLERS => *state = Controllers::default(),
            _ => {}
        }
    }

    fn enter(&mut self, channel: u8, coarse: u8, fine: u8) {
        let [Some(parameter), Some(0)] = self.controllers[usize::from(channel)].chosen else {
            return;
        };
        let setup = &mut self.setups[usize::from(channel)];
        match parameter {
            BEND_RANGE => {
                let range = Some(f32::from(coarse) + f32::from(fine) / 100.0);
                let manager = setup.manager;
                setup.bend_range = range;
                // The members of a zone share one range.
                let members = self
                    .setups
                    .iter_mut()
                    .filter(|other| manager.is_some() && other.manager == manager);
                members.for_each(|member| member.bend_range = range);
            }
            FINE_TUNING => setup.fine_tuning = centred(coarse, fine),
            COARSE_TUNING => setup.coarse_tuning = f32::from(coarse) - f32::from(MIDDLE_VALUE),
            MPE_ZONE if MANAGERS.contains(&channel) => self.set_zone(channel, coarse),
            _ => {}
        }
    }

    fn set_zone(&mut self, manager: u8, members: u8) {
        for (channel, setup) in (0u8..).zip(&mut self.setups) {
            if (1..=members).contains(&channel.abs_diff(manager)) {
                setup.manager = Some(manager);
                setup.bend_range = Some(MPE_BEND_RANGE_SEMITONES);
            } else if channel == manager || setup.manager == Some(manager) {
                setup.manager = None;
                setup.bend_range = None;
            }
        }
    }

    /// Follows an octave tuning, once all of it has come. Each value takes one byte for ±64 cents, or two for ±100.
    pub fn system_exclusive(&mut self, message: &[u8]) {
        // A universal message to any device, of the Tuning Standard (8), in the one-byte form (8) or the two-byte one (9).
        let [0xf0, 0x7e | 0x7f, _, 8, form @ (8 | 9), high, middle, low, ref values @ ..] =
            *message
        else {
            return;
        };
        let channels = u32::from(high) << 14 | u32::from(middle) << 7 | u32::from(low);
        let width = if form == 8 { 1 } else { 2 };
        let Some(values) = values.get(..12 * width) else { return };
        let detune = std::array::from_fn(|note| match values[note * width..][..width] {
            [coarse, fine] => centred(coarse, fine),
            _ => (f32::from(values[note]) - f32::from(MIDDLE_VALUE)) / 100.0,
        });
        for (_, setup) in self.setups.iter_mut().enumerate().filter(|(n, _)| channels >> n & 1 == 1)
        {
            setup.detune = detune;
        }
    }
}

/// Fourteen bits as -1 to 1.
fn centred(coarse: u8, fine: u8) -> f32 {
    (f32::from(coarse) * 128.0 + f32::from(fine)) / 8192.0 - 1.0
}

/// Joins a system-exclusive message that comes in packets.
pub struct SysExJoiner {
    bytes: [u8; LONGEST_MESSAGE],
    /// 0 while none is under way.
    length: usize,
}

impl Default for SysExJoiner {
    fn default() -> Self {
        Self { bytes: [0; LONGEST_MESSAGE], length: 0 }
    }
}

impl SysExJoiner {
    /// The message so far, if `packet` starts or continues one.
    pub fn join(&mut self, packet: &[u8]) -> Option<&[u8]> {
        let (start, part) = match packet {
            [0xf0, ..] => (0, packet),
            [0xf7, rest @ ..] if self.length > 0 => (self.length, rest),
            [0..0x80, ..] if self.length > 0 => (self.length, packet),
            _ => return None,
        };
        let end = (start + part.len()).min(LONGEST_MESSAGE);
        self.bytes[start..end].copy_from_slice(&part[..end - start]);
        self.length = if packet.ends_with(&[0xf7]) { 0 } else { end };
        Some(&self.bytes[..end])
    }
}
