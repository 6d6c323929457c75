//! The built plugin's editor in a real window, with a mouse and a keyboard.

#[cfg_attr(windows, path = "win32.rs")]
#[cfg_attr(not(windows), path = "x11.rs")]
mod system;

use std::time::{Duration, Instant};

#[cfg(windows)]
pub use self::system::serve_message;
pub use self::system::{CONTROL, I, RIGHT, SPACE, UP, Z};
use self::system::{DIGITS, ENTER, Window};
use super::host::Host;

#[derive(Clone, Copy)]
pub enum Button {
    Left,
    Right,
}

pub struct Picture {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    pub fn at(&self, x: usize, y: usize) -> [u8; 3] {
        self.pixels[y * self.width + x]
    }

    pub fn save(&self, path: &std::path::Path) {
        let mut encoder = png::Encoder::new(
            std::fs::File::create(path).unwrap(),
            self.width as u32,
            self.height as u32,
        );
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header().unwrap().write_image_data(self.pixels.as_flattened()).unwrap();
    }
}

/// The host's window round the editor.
pub struct Screen {
    window: Window,
    scale: f32,
}

impl Screen {
    pub fn open(host: &mut Host, scale: f32) -> Self {
        let screen = Self { window: Window::new(), scale };
        host.instance.open_editor(screen.window.handle(), scale);
        screen.fit(host);
        screen
    }

    pub fn close(self, host: &mut Host) {
        host.instance.close_editor();
    }

    /// In pixels, as the plugin reports it.
    pub fn size(&self, host: &mut Host) -> [u32; 2] {
        host.instance.editor_size()
    }

    pub fn resize(&self, host: &mut Host, points: [f32; 2]) {
        let [width, height] = points.map(|side| (side * self.scale) as u32);
        host.instance.resize_editor([width, height]);
        self.until(host, "the new size", |screen, host| screen.size(host) == [width, height]);
    }

    fn fit(&self, host: &mut Host) {
        host.instance.idle();
        self.window.resize(self.size(host));
    }

    /// Does a host's chores, without audio, for a while.
    pub fn idle(&self, host: &mut Host, milliseconds: u64) {
        self.window.wait(Duration::from_millis(milliseconds));
        self.fit(host);
    }

    #[track_caller]
    pub fn until(&self, host: &mut Host, what: &str, done: impl Fn(&Self, &mut Host) -> bool) {
        let start = Instant::now();
        while !done(self, host) {
            assert!(start.elapsed() < Duration::from_secs(30), "gave up waiting for {what}");
            self.idle(host, 10);
        }
    }

    pub fn picture(&self) -> Picture {
        let ([width, height], bytes) = self.window.pixels();
        let pixels = bytes
            .as_chunks::<4>()
            .0
            .iter()
            .map(|&[blue, green, red, _]| [red, green, blue])
            .collect();
        Picture { width, height, pixels }
    }

    /// Waits until the editor's backdrop reaches the far corners of the window.
    #[track_caller]
    pub fn until_filled(&self, host: &mut Host) {
        self.until(host, "the editor to fill its window", |screen, host| {
            screen.fit(host);
            let picture = screen.picture();
            let is_backdrop = |(x, y)| {
                picture
                    .at(x, y)
                    .iter()
                    .zip([0x0b, 0x0d, 0x12])
                    .all(|(&found, wanted)| found.abs_diff(wanted) <= 1)
            };
            [(1, 1), (picture.width - 2, 1), (1, picture.height - 2)].into_iter().all(is_backdrop)
        });
    }

    /// `at` is in points.
    pub fn point(&self, at: [f32; 2]) {
        self.window.point(at.map(|side| (side * self.scale) as i16));
    }

    pub fn click(&self, host: &mut Host, button: Button, at: [f32; 2]) {
        self.point(at);
        self.idle(host, 100);
        self.window.button(button, true);
        self.window.button(button, false);
        self.idle(host, 400);
    }

    /// Presses the left button, and leaves it down.
    pub fn start_drag(&self, host: &mut Host, from: [f32; 2], to: [f32; 2]) {
        self.point(from);
        self.idle(host, 100);
        self.window.button(Button::Left, true);
        self.idle(host, 100);
        self.point(to);
        self.idle(host, 100);
    }

    pub fn end_drag(&self) {
        self.window.button(Button::Left, false);
    }

    /// Holds the keys down in turn, and lets them go.
    pub fn press(&self, codes: &[u8]) {
        codes.iter().for_each(|&code| self.window.key(code, true));
        codes.iter().rev().for_each(|&code| self.window.key(code, false));
    }

    /// The keys that have reached the host's window since the last call.
    pub fn keys_received(&self) -> Vec<u8> {
        self.window.keys_received()
    }

    /// As a host does when it finds that its window has been clicked.
    pub fn take_focus(&self) {
        self.window.take_focus();
    }

    /// Types digits and `\n`.
    pub fn type_keys(&self, text: &str) {
        for key in text.chars() {
            self.press(&[key.to_digit(10).map_or(ENTER, |digit| DIGITS[digit as usize])]);
        }
    }
}
