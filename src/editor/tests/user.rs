//! Clicks, drags and typing, on an editor with no window.

use egui::{Event, Modifiers, PointerButton, Pos2, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use crate::editor::harness::TestHarness;
use crate::editor::window::SMALLEST;
use crate::settings::Settings;

pub struct User(pub Harness<'static, TestHarness>);

impl User {
    pub fn new() -> Self {
        Self::with(Settings::default())
    }

    pub fn with(settings: Settings) -> Self {
        let builder = Harness::builder()
            .with_size(SMALLEST)
            .with_step_dt(0.02)
            .with_max_steps(400)
            .with_context_setup(crate::editor::theme::install);
        Self(builder.build_ui_state(
            |ui, harness: &mut TestHarness| harness.show(ui),
            TestHarness::new(settings),
        ))
    }

    pub fn harness(&mut self) -> &mut TestHarness {
        self.0.state_mut()
    }

    /// As the host has them.
    pub fn settings(&self) -> Settings {
        self.0.state().parameters.settings()
    }

    pub fn gestures(&mut self) -> String {
        std::mem::take(&mut self.harness().host.log.lock().unwrap())
    }

    pub fn sees(&self, words: &str) -> bool {
        self.0.query_all_by_label_contains(words).next().is_some()
    }

    pub fn place(&self, label: &str) -> Pos2 {
        self.0.get_by_label(label).rect().center()
    }

    /// Of the one whose label holds `words`.
    pub fn place_of_part(&self, words: &str) -> Pos2 {
        self.0.get_by_label_contains(words).rect().center()
    }

    pub fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.0.event(Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
    }

    pub fn tap(&mut self, pos: Pos2, button: PointerButton, times: usize) {
        self.0.hover_at(pos);
        for _ in 0..times {
            self.button(pos, button, true);
            self.button(pos, button, false);
        }
        // Long enough that the next click is not a double one.
        self.0.run_steps(35);
    }

    pub fn click(&mut self, label: &str) {
        self.tap(self.place(label), PointerButton::Primary, 1);
    }

    pub fn choose(&mut self, menu: &str, entry: &str) {
        self.click(menu);
        self.click(entry);
    }

    pub fn drag(&mut self, label: &str, by: Vec2) {
        self.drag_between(self.place(label), self.place(label) + by);
    }

    pub fn drag_between(&mut self, from: Pos2, to: Pos2) {
        let by = to - from;
        self.0.hover_at(from);
        self.button(from, PointerButton::Primary, true);
        for step in 1..=4u8 {
            self.0.hover_at(from + by * f32::from(step) / 4.0);
        }
        self.button(from + by, PointerButton::Primary, false);
        self.0.run_steps(3);
    }

    pub fn wheel(&mut self, label: &str, lines: f32) {
        self.wheel_at(self.place(label), lines);
    }

    pub fn wheel_at(&mut self, at: Pos2, lines: f32) {
        self.0.hover_at(at);
        self.0.event(Event::MouseWheel {
            unit: egui::MouseWheelUnit::Line,
            delta: Vec2::Y * lines,
            modifiers: Modifiers::NONE,
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
        });
        self.0.run_steps(2);
    }

    /// Replaces the text in the field that has the focus, and presses Enter.
    pub fn enter(&mut self, text: &str) {
        self.0.key_press_modifiers(Modifiers::COMMAND, egui::Key::A);
        self.0.event(Event::Text(text.into()));
        self.0.key_press(egui::Key::Enter);
        self.0.run_steps(4);
    }

    pub fn type_into(&mut self, label: &str, text: &str) {
        self.tap(self.place(label), PointerButton::Secondary, 1);
        self.enter(text);
    }
}
