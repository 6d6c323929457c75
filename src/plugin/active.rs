//! The plugin while a host has it active: one block of the host's, through the engine.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use nice_plug::prelude::*;

use super::audition::Audition;
use super::beats::BeatReader;
use super::buses::StemOutputs;
use super::events::{self, NoteOutput, SysEx};
use super::host;
use super::loop_wrap::LoopWrap;
use super::mode_change::ModeChange;
use super::rpn_order::RpnOrder;
use crate::engine::processor::{BuildError, Engine, Layout};
use crate::parameters::Parameters;
use crate::project::AudioLinks;
use crate::render::section::LATENESS_S;
use crate::settings::{Choir, Settings};
use crate::telemetry::{Playhead, Solo, Telemetry};

/// Ardour has set every parameter again by the time that it has run the plugin for this long.
const PARAMETERS_SETTLED_S: f32 = 1.0;

/// What the audio thread has for as long as the plugin lives.
pub struct Surroundings {
    pub parameters: Arc<Parameters>,
    pub links: Box<AudioLinks>,
    pub telemetry: Box<Telemetry>,
    pub note_output: NoteOutput,
    /// A VST3 host may bounce without activating the plugin for it.
    pub is_block_offline: bool,
}

pub struct Active {
    pub engine: Engine,
    layout: Layout,
    rate_hz: f32,
    audition: Audition,
    mode_change: ModeChange,
    loop_wrap: LoopWrap,
    stems: StemOutputs,
    rpn_order: RpnOrder,
    is_ardour: bool,
    beats: BeatReader,
    /// For how long Capture has been off since a project that had it on was loaded.
    disarmed_s: f32,
    was_playing: bool,
    tail: ProcessStatus,
}

/// One call's audio.
struct Block<'a, 'main, 'aux> {
    main: &'a mut Buffer<'main>,
    aux: &'a mut AuxiliaryBuffers<'aux>,
}

impl Active {
    /// `before` itself, if it was built for the same. Either way, MIDI's channels stay as they were set up.
    pub fn fitting(
        before: Option<Box<Self>>,
        layout: Layout,
        rate_hz: f32,
    ) -> Result<Box<Self>, BuildError> {
        let channels = before.as_ref().map(|before| before.engine.midi_channels());
        if let Some(before) =
            before.filter(|before| before.layout == layout && before.rate_hz == rate_hz)
        {
            return Ok(before);
        }
        let mut engine = Engine::new(rate_hz, layout, &Settings::default())?;
        if let Some(channels) = channels {
            engine.set_midi_channels(channels);
        }
        let is_ardour = host::is_ardour();
        Ok(Box::new(Self {
            engine,
            layout,
            rate_hz,
            audition: Audition::default(),
            mode_change: ModeChange::default(),
            loop_wrap: LoopWrap::default(),
            stems: StemOutputs::new(rate_hz, layout == Layout::Mono),
            rpn_order: RpnOrder::default(),
            is_ardour,
            beats: BeatReader::new(is_ardour),
            disarmed_s: 0.0,
            was_playing: false,
            tail: ProcessStatus::Normal,
        }))
    }

    /// Takes up the project as it now stands. It neither allocates nor locks.
    pub fn start(&mut self, config: &BufferConfig, around: &mut Surroundings) {
        let settings = around.parameters.settings();
        let links = &mut *around.links;
        self.engine.set(&settings);
        self.reset();
        links.take.give(|planned| self.engine.set_take(planned));
        links.tuning.give(|tuning| drop(self.engine.set_tuning(tuning)));
        links.vowel.take_loaded();
        self.engine.set_vowel(links.vowel.value());
        links.estimate.take_loaded();
        self.engine.recall(links.estimate.value().unwrap_or_default());
        self.audition = Audition::default();
        self.mode_change = ModeChange::new(settings.latency(), config);
        self.loop_wrap = LoopWrap::new(config);
        self.rpn_order = RpnOrder::default();
        self.was_playing = false;
        self.tail = tail(&settings, self.engine.latency_samples(), self.rate_hz);
        around.telemetry.show_latency(self.engine.latency_samples(), self.rate_hz);
    }

    pub fn tail(&self) -> ProcessStatus {
        self.tail
    }

    pub fn reset(&mut self) {
        self.engine.restart();
        self.stems.reset();
    }

    pub fn process<P: Plugin<SysExMessage = SysEx>>(
        &mut self,
        main: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        around: &mut Surroundings,
        context: &mut impl ProcessContext<P>,
    ) {
        let is_playing = context.transport().playing;
        around.links.capture.set_playing(is_playing);
        let mut settings = around.parameters.settings();
        settings.set_latency(self.mode_change.latency_to_use(settings.latency(), context));
        settings.capture = self.is_armed(
            settings.capture,
            main.samples(),
            &around.links.capture.flags.was_saved_armed,
        );
        if !self.mode_change.is_bouncing() && !around.is_block_offline {
            Solo(around.telemetry.monitor.solo.load(Relaxed)).apply(&mut settings);
        }
        self.engine.set(&settings);
        self.take_what_was_loaded(&mut around.links);
        self.locate(context.transport(), context.plugin_api(), around);
        around.note_output.orphaned |=
            std::mem::replace(&mut self.was_playing, is_playing) && !is_playing;
        around.note_output.update(None, 0, |event| context.try_send_event(event).is_ok());

        // The block is cut at each event, so that notes act at the same sample whatever its size.
        let length = main.samples();
        let is_vst3 = context.plugin_api() == PluginApi::Vst3;
        if is_vst3 {
            self.loop_wrap.look_ahead(context.transport(), self.input_lead_s());
        }
        let mut block = Block { main, aux };
        let mut done = 0;
        while let Some(event) = context.next_event() {
            let end = (event.timing() as usize).clamp(done, length);
            self.run(&mut block, done..end, around, context);
            done = end;
            let waits = matches!(event, NoteEvent::MidiCC { channel, cc, value, .. }
                if is_vst3 && self.rpn_order.keep(channel, cc, events::seven_bits(value)));
            if let Some(message) = events::to_message(&event).filter(|_| !waits) {
                self.engine.play(message);
            }
        }
        self.run(&mut block, done..length, around, context);
        if let hz @ 1.0.. = around.telemetry.monitor.audition_hz.swap(0.0, Relaxed)
            && !is_playing
        {
            self.audition.start(hz);
        }
        self.audition.add_to(block.main.as_slice(), self.rate_hz);

        let estimate = self.engine.song_estimate();
        if around.links.estimate.value().unwrap_or_default() != estimate {
            around.links.estimate.publish(estimate);
        }
        self.tail = tail(&settings, self.engine.latency_samples(), self.rate_hz);
    }

    /// Loading switches Capture off, but Ardour then switches it on again. That does not count until the user has switched it off.
    fn is_armed(&mut self, is_on: bool, samples: usize, was_saved_armed: &AtomicBool) -> bool {
        if !self.is_ardour || !was_saved_armed.load(Relaxed) {
            self.disarmed_s = 0.0;
            return is_on;
        }
        self.disarmed_s = if is_on { 0.0 } else { self.disarmed_s + samples as f32 / self.rate_hz };
        was_saved_armed.fetch_and(self.disarmed_s < PARAMETERS_SETTLED_S, Relaxed);
        false
    }

    /// How far the input is ahead of the position. Ardour gives that of the output.
    fn input_lead_s(&self) -> f64 {
        let lead_samples = if self.is_ardour { self.engine.latency_samples() } else { 0 };
        lead_samples as f64 / f64::from(self.rate_hz)
    }

    fn locate(&mut self, transport: &Transport, api: PluginApi, around: &mut Surroundings) {
        let latency_s = self.engine.latency_samples() as f64 / f64::from(self.rate_hz);
        let input_s = transport.pos_seconds().map(|time_s| time_s + self.input_lead_s());
        self.engine.locate(input_s.filter(|_| transport.playing));
        let beat = self.beats.read(transport, api);
        around.links.capture.hear_beat(beat.filter(|_| transport.playing));
        if let Some(input_s) = input_s {
            let time_s = if transport.playing { input_s - latency_s } else { input_s };
            around.telemetry.show_playhead(Playhead {
                time_s,
                is_playing: transport.playing,
                beat,
            });
        }
    }

    fn take_what_was_loaded(&mut self, links: &mut AudioLinks) {
        links.take.receive(|planned| self.engine.set_take(planned));
        links.tuning.receive(|tuning| drop(self.engine.set_tuning(tuning)));
        if links.vowel.take_loaded() {
            self.engine.set_vowel(links.vowel.value());
        }
        if links.estimate.take_loaded() {
            self.engine.recall(links.estimate.value().unwrap_or_default());
        }
    }

    fn run<P: Plugin<SysExMessage = SysEx>>(
        &mut self,
        block: &mut Block,
        part: Range<usize>,
        around: &mut Surroundings,
        context: &mut impl ProcessContext<P>,
    ) {
        if part.is_empty() {
            return;
        }
        if let Some(wrap) = self.loop_wrap.next.take_if(|wrap| part.contains(&wrap.sample)) {
            self.run(block, part.start..wrap.sample, around, context);
            self.engine.locate(Some(wrap.time_s));
            return self.run(block, wrap.sample..part.end, around, context);
        }
        self.rpn_order.flush(|message| self.engine.play(message));
        let mut channels: [&mut [f32]; 2] = Default::default();
        for (samples, channel) in channels.iter_mut().zip(block.main.as_slice()) {
            *samples = &mut channel[part.clone()];
        }
        let mut sent = part.start;
        let sides = block.aux.inputs.first().map_or(&[][..], Buffer::as_slice_immutable);
        let sidechain = [0, 1].map(|side| {
            sides.get(side).and_then(|side| side.get(part.clone())).unwrap_or_default()
        });
        self.engine.process_with_sidechain(&mut channels, sidechain, |hop| {
            let now = part.start + hop.offset;
            self.stems.send(std::mem::replace(&mut sent, now)..now, block.aux.outputs);
            self.stems.refill(hop, block.aux.outputs);
            around.telemetry.record(hop);
            around.links.capture.hear(hop.to_capture(), hop.settings.capture);
            if let Some(vowel) = hop.captured_vowel() {
                around.links.vowel.publish(*vowel);
            }
            let send = |event| context.try_send_event(event).is_ok();
            around.note_output.update(hop.decision.note_change, now as u32 - 1, send);
        });
        self.stems.send(sent..part.end, block.aux.outputs);
    }
}

/// A held vowel sounds with no input, for as long as it likes.
fn tail(settings: &Settings, latency_samples: usize, rate_hz: f32) -> ProcessStatus {
    let lateness_s = if settings.choir == Choir::One { 0.0 } else { LATENESS_S.end };
    match settings.hold {
        true => ProcessStatus::KeepAlive,
        false => ProcessStatus::Tail(
            latency_samples as u32
                + ((settings.time_drift_ms / 1000.0 + lateness_s) * rate_hz) as u32,
        ),
    }
}
