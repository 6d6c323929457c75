//! Puts a VST3 host's registered-parameter controllers back in order.
//!
//! VST3 sends each controller as a lane of its own, so those at one sample arrive sorted by controller.
//! A bend range and the null number that follows it would then choose no parameter before the value came.

use crate::music::channels::{DATA_ENTRY, DATA_ENTRY_FINE, NRPN, NULL, RPN};
use crate::music::message::Message;

/// In the order that they are sent on a cable.
const LANES: [u8; 6] = [NRPN[1], NRPN[0], RPN[1], RPN[0], DATA_ENTRY, DATA_ENTRY_FINE];
const RPN_LANES: [usize; 2] = [2, 3];
const DATA_LANES: [usize; 2] = [4, 5];
const CABLE_ORDER: [usize; 6] = [0, 1, 2, 3, 4, 5];
/// A null number closes a parameter, so it is sent after the data.
const CLOSING_ORDER: [usize; 6] = [0, 1, 4, 5, 2, 3];
/// More parameters than this at one sample, and the rest are lost.
const DEPTH: usize = 8;

#[derive(Clone, Copy, Default)]
struct Channel {
    lanes: [[Option<u8>; DEPTH]; LANES.len()],
    has_chosen: bool,
}

#[derive(Default)]
pub struct RpnOrder {
    channels: [Channel; 16],
    is_waiting: bool,
}

impl RpnOrder {
    /// Whether the controller is one of those that wait for [`Self::flush`].
    pub fn keep(&mut self, channel: u8, controller: u8, value: u8) -> bool {
        let Some(lane) = LANES.iter().position(|&known| known == controller) else { return false };
        let lane = &mut self.channels[usize::from(channel & 15)].lanes[lane];
        if let Some(free) = lane.iter_mut().find(|slot| slot.is_none()) {
            *free = Some(value);
        }
        self.is_waiting = true;
        true
    }

    /// Plays the first value of each lane, then the second of each, and so on.
    pub fn flush(&mut self, mut play: impl FnMut(Message)) {
        if !std::mem::take(&mut self.is_waiting) {
            return;
        }
        for (status, channel) in (0xb0..).zip(&mut self.channels) {
            let lanes = std::mem::take(&mut channel.lanes);
            let mut send = |lane: usize, value| play(Message::midi(&[status, LANES[lane], value]));
            for turn in 0..DEPTH {
                let values = lanes.map(|lane| lane[turn]);
                let is_null = RPN_LANES.iter().all(|&lane| values[lane] == Some(NULL));
                let chooses = values[..DATA_LANES[0]].iter().any(Option::is_some);
                let has_data = DATA_LANES.iter().any(|&lane| values[lane].is_some());
                // A host that keeps one value for each sample has lost the number. The bend range is by far the likeliest.
                if is_null && has_data && !channel.has_chosen && values[..RPN_LANES[0]] == [None; 2]
                {
                    RPN_LANES.into_iter().for_each(|lane| send(lane, 0));
                }
                for lane in if is_null { CLOSING_ORDER } else { CABLE_ORDER } {
                    if let Some(value) = values[lane] {
                        send(lane, value);
                    }
                }
                channel.has_chosen = !is_null && (chooses || channel.has_chosen);
            }
        }
    }
}
