//! The built plugin's editor in a real X11 window, with a mouse and a keyboard.

use std::time::{Duration, Instant};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{self, ConnectionExt as _, ImageFormat, WindowClass};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::host::Host;

/// Key codes.
pub const SPACE: u8 = 65;
pub const CONTROL: u8 = 37;
pub const Z: u8 = 52;
pub const I: u8 = 31;
pub const UP: u8 = 111;
pub const RIGHT: u8 = 114;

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
    x11: RustConnection,
    window: u32,
    scale: f32,
}

impl Screen {
    pub fn open(host: &mut Host, scale: f32) -> Self {
        let (x11, screen) = x11rb::connect(None).unwrap();
        let (window, root) = (x11.generate_id().unwrap(), x11.setup().roots[screen].root);
        // A background that the editor never uses shows any part that it leaves bare.
        let look = xproto::CreateWindowAux::new()
            .background_pixel(0xff00ff)
            .event_mask(xproto::EventMask::KEY_PRESS);
        x11.create_window(0, window, root, 0, 0, 1120, 700, 0, WindowClass::INPUT_OUTPUT, 0, &look)
            .unwrap();
        x11.map_window(window).unwrap();
        x11.sync().unwrap();

        host.instance.open_editor(window as usize, scale);
        let screen = Self { x11, window, scale };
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
        let [width, height] = self.size(host);
        self.x11
            .configure_window(
                self.window,
                &xproto::ConfigureWindowAux::new().width(width).height(height),
            )
            .unwrap();
        self.x11.sync().unwrap();
    }

    /// Does a host's chores, without audio, for a while.
    pub fn idle(&self, host: &mut Host, milliseconds: u64) {
        std::thread::sleep(Duration::from_millis(milliseconds));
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
        let size = self.x11.get_geometry(self.window).unwrap().reply().unwrap();
        let image = self
            .x11
            .get_image(ImageFormat::Z_PIXMAP, self.window, 0, 0, size.width, size.height, !0)
            .unwrap()
            .reply()
            .unwrap();
        let pixels = image
            .data
            .as_chunks::<4>()
            .0
            .iter()
            .map(|&[blue, green, red, _]| [red, green, blue])
            .collect();
        Picture { width: size.width.into(), height: size.height.into(), pixels }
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

    fn fake(&self, kind: u8, detail: u8, [x, y]: [i16; 2]) {
        self.x11.xtest_fake_input(kind, detail, 0, 0, x, y, 0).unwrap();
        self.x11.sync().unwrap();
    }

    /// `at` is in points.
    pub fn point(&self, at: [f32; 2]) {
        self.fake(xproto::MOTION_NOTIFY_EVENT, 0, at.map(|side| (side * self.scale) as i16));
    }

    /// Button 1 is the left, and 3 the right.
    pub fn click(&self, host: &mut Host, button: u8, at: [f32; 2]) {
        self.point(at);
        self.idle(host, 100);
        self.fake(xproto::BUTTON_PRESS_EVENT, button, [0; 2]);
        self.fake(xproto::BUTTON_RELEASE_EVENT, button, [0; 2]);
        self.idle(host, 400);
    }

    /// Presses the left button, and leaves it down.
    pub fn start_drag(&self, host: &mut Host, from: [f32; 2], to: [f32; 2]) {
        self.point(from);
        self.idle(host, 100);
        self.fake(xproto::BUTTON_PRESS_EVENT, 1, [0; 2]);
        self.idle(host, 100);
        self.point(to);
        self.idle(host, 100);
    }

    pub fn end_drag(&self) {
        self.fake(xproto::BUTTON_RELEASE_EVENT, 1, [0; 2]);
    }

    /// Holds the keys down in turn, and lets them go.
    pub fn press(&self, codes: &[u8]) {
        codes.iter().for_each(|&code| self.fake(xproto::KEY_PRESS_EVENT, code, [0; 2]));
        codes.iter().rev().for_each(|&code| self.fake(xproto::KEY_RELEASE_EVENT, code, [0; 2]));
    }

    /// The keys that have reached the host's window since the last call.
    pub fn keys_received(&self) -> Vec<u8> {
        let events = std::iter::from_fn(|| self.x11.poll_for_event().unwrap());
        events
            .filter_map(
                |event| if let Event::KeyPress(key) = event { Some(key.detail) } else { None },
            )
            .collect()
    }

    /// As a host does when it finds that its window has been clicked.
    pub fn take_focus(&self) {
        self.x11
            .set_input_focus(xproto::InputFocus::NONE, x11rb::NONE, x11rb::CURRENT_TIME)
            .unwrap();
        self.x11.sync().unwrap();
    }

    /// Types digits and `\n`.
    pub fn type_keys(&self, text: &str) {
        for key in text.chars() {
            self.press(&["1234567890".find(key).map_or(36, |place| 10 + place as u8)]);
        }
    }
}
