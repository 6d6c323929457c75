//! Changes the latency as each format asks, with one restart, and never during a bounce.

use nice_plug::prelude::*;

use super::Descant;
use crate::engine::processor::latency_samples;
use crate::settings::Latency;

pub struct ModeChange {
    /// The one whose latency the host was told.
    mode: Latency,
    is_bouncing: bool,
    has_asked: bool,
}

impl ModeChange {
    pub fn new(mode: Latency, config: &BufferConfig) -> Self {
        Self { mode, is_bouncing: config.process_mode == ProcessMode::Offline, has_asked: false }
    }

    pub fn mode_to_use(
        &mut self,
        wanted: Latency,
        context: &impl ProcessContext<Descant>,
    ) -> Latency {
        if wanted == self.mode || self.is_bouncing {
            self.has_asked = false;
            return self.mode;
        }
        match context.plugin_api() {
            // A CLAP keeps its latency until it is activated again.
            PluginApi::Clap if self.has_asked => {}
            PluginApi::Clap => {
                self.has_asked = true;
                context.request_restart();
            }
            // Ardour reads the new latency but does not restart the plugin, so the engine changes at once.
            PluginApi::Vst3 => {
                self.mode = wanted;
                context.set_latency_samples(
                    latency_samples(wanted, context.transport().sample_rate) as u32,
                );
            }
            PluginApi::Standalone => self.mode = wanted,
        }
        self.mode
    }
}
