//! Pictures of a pitch track over a spectrogram.

use anyhow::{Result, anyhow};
use plotters::prelude::*;

use crate::dsp::fft::{Fft, fast_size};
use crate::dsp::history::SampleHistory;
use crate::dsp::interpolate::linear;
use crate::dsp::math::power_to_db;
use crate::dsp::window::leaning_hann;
use crate::files::output::Output;

const WIDTH_PIXELS: u32 = 1400;
const PANEL_HEIGHT_PIXELS: u32 = 520;
/// The frequencies in a column of the spectrogram.
const ROWS: usize = 440;
/// A longer recording has its columns thinned out, so that memory does not grow with it.
const MOST_COLUMNS: usize = 2800;
const BOTTOM_HZ: f32 = 50.0;
const TOP_HZ: f32 = 8000.0;
const WINDOW_S: f32 = 0.05;
/// The columns in a window's length, before any thinning.
const COLUMNS_PER_WINDOW: usize = 32;
/// What is this far under the loudest level is black.
const DEPTH_DB: f32 = 75.0;
/// The level that is drawn brightest is no lower, so that silence stays dark.
const LEAST_TOP_DB: f32 = -60.0;
/// The exponents of red, green and blue, which make quiet sound blue and loud sound white.
const COLOUR_GAMMAS: [f32; 3] = [2.6, 1.7, 1.1];
/// Two readings are joined by a stroke if the ratio of their pitches is in this range.
const JOINED_RATIO: std::ops::Range<f32> = 0.75..1.33;
const PAPER: RGBColor = RGBColor(0x17, 0x1b, 0x24);
const INK: RGBColor = RGBColor(0xdc, 0xe2, 0xee);
const TRACK: RGBColor = RGBColor(0xff, 0xb5, 0x47);

/// One picture, gathered as the sound goes by.
pub struct Panel {
    title: String,
    rate_hz: f32,
    fft: Fft,
    window: Vec<f32>,
    recent: SampleHistory,
    samples: usize,
    /// Samples from one column to the next.
    step: usize,
    columns: Vec<[f32; ROWS]>,
    /// Seconds and Hz, at most a few to a column.
    track: Vec<(f32, Option<f32>)>,
}

impl Panel {
    pub fn new(title: String, rate_hz: f32) -> Self {
        let size = fast_size((WINDOW_S * rate_hz) as usize);
        let window = leaning_hann(size, 0.5).collect();
        let recent = SampleHistory::new(size);
        Self {
            title,
            rate_hz,
            fft: Fft::new(2 * size),
            window,
            recent,
            samples: 0,
            step: size / COLUMNS_PER_WINDOW,
            columns: Vec::new(),
            track: Vec::new(),
        }
    }

    pub fn mark(&mut self, time_s: f64, hz: Option<f32>) {
        let least_gap_s = 0.5 * self.step as f32 / self.rate_hz;
        let is_due = match self.track.last() {
            Some((last_s, _)) => time_s as f32 - last_s >= least_gap_s,
            None => time_s >= 0.0,
        };
        if is_due {
            self.track.push((time_s as f32, hz));
        }
    }

    pub fn hear(&mut self, mut samples: &[f32]) {
        while !samples.is_empty() {
            let due = self.columns.len() * self.step + self.window.len() / 2;
            let (now, later) =
                samples.split_at((due - self.samples).min(self.window.len()).min(samples.len()));
            self.recent.push(now);
            self.samples += now.len();
            samples = later;
            if self.samples == due {
                self.add_column();
            }
        }
    }

    fn row_hz(&self, share: f32) -> f32 {
        BOTTOM_HZ * (TOP_HZ.min(self.rate_hz / 2.0) / BOTTOM_HZ).powf(share)
    }

    fn add_column(&mut self) {
        let (frame, padding) = self.fft.samples().split_at_mut(self.window.len());
        frame
            .iter_mut()
            .zip(self.recent.all().iter().zip(&self.window))
            .for_each(|(out, (sample, weight))| *out = sample * weight);
        padding.fill(0.0);
        let bin_hz = self.rate_hz / self.fft.size() as f32;
        let power: Vec<f32> = self.fft.forward().iter().map(|bin| bin.norm_sqr()).collect();
        self.columns.push(std::array::from_fn(|row| {
            power_to_db(linear(&power, self.row_hz(row as f32 / (ROWS - 1) as f32) / bin_hz))
        }));
        if self.columns.len() == MOST_COLUMNS {
            self.columns = self.columns.iter().step_by(2).copied().collect();
            self.step *= 2;
        }
    }

    fn draw<Backend: DrawingBackend>(
        &self,
        area: &DrawingArea<Backend, plotters::coord::Shift>,
        top_db: f32,
    ) -> Result<(), DrawingAreaErrorKind<Backend::ErrorType>> {
        let font = |size| ("sans-serif", size).into_font().color(&INK);
        let length_s = (self.samples as f32 / self.rate_hz).max(0.01);
        let marks = [50.0, 100.0, 200.0, 400.0, 800.0, 1600.0, 3200.0, 6400.0]
            .into_iter()
            .filter(|&hz| hz <= self.row_hz(1.0));
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, font(20))
            .margin(12)
            .margin_right(24)
            .x_label_area_size(44)
            .y_label_area_size(70)
            .build_cartesian_2d(
                0.0..length_s,
                (self.row_hz(0.0)..self.row_hz(1.0)).log_scale().with_key_points(marks.collect()),
            )?;
        chart
            .configure_mesh()
            .disable_mesh()
            .axis_style(INK)
            .label_style(font(17))
            .x_desc("Time (s)")
            .y_desc("Frequency (Hz)")
            .y_label_formatter(&|hz| format!("{hz:.0}"))
            .draw()?;

        self.draw_spectrogram(&chart.plotting_area().strip_coord_spec(), top_db)?;
        for run in self
            .track
            .chunk_by(|a, b| a.1.zip(b.1).is_some_and(|(a, b)| JOINED_RATIO.contains(&(a / b))))
        {
            chart.draw_series(LineSeries::new(
                run.iter().filter_map(|&(time_s, hz)| Some((time_s, hz?))),
                TRACK.stroke_width(2),
            ))?;
        }
        Ok(())
    }

    fn draw_spectrogram<Backend: DrawingBackend>(
        &self,
        pixels: &DrawingArea<Backend, plotters::coord::Shift>,
        top_db: f32,
    ) -> Result<(), DrawingAreaErrorKind<Backend::ErrorType>> {
        let (width, height) = pixels.dim_in_pixel();
        for x in 0..width {
            let place = x as f32 / width as f32 * self.samples as f32 / self.step as f32;
            let column = self.columns.get(place.round() as usize);
            for y in 0..height {
                let row = (1.0 - y as f32 / height as f32) * (ROWS - 1) as f32;
                let db = column.map_or(f32::MIN, |column| linear(column, row));
                let light = (1.0 + (db - top_db) / DEPTH_DB).max(0.0);
                let [red, green, blue] =
                    COLOUR_GAMMAS.map(|gamma| (10.0 + 215.0 * light.powf(gamma)) as u8);
                pixels.draw_pixel((x as i32, y as i32), &RGBColor(red, green, blue))?;
            }
        }
        Ok(())
    }
}

/// Writes a PNG with `panels` one above another, on one scale of level.
pub fn save(mut output: Output, panels: &[Panel]) -> Result<()> {
    plotters::style::register_font(
        "sans-serif",
        FontStyle::Normal,
        epaint_default_fonts::UBUNTU_LIGHT,
    )
    .map_err(|_| anyhow!("the built-in font is damaged"))?;
    let width = WIDTH_PIXELS;
    let height = PANEL_HEIGHT_PIXELS * panels.len() as u32;
    let mut pixels = vec![0; 3 * (width * height) as usize];
    let top_db = panels
        .iter()
        .flat_map(|panel| panel.columns.as_flattened())
        .copied()
        .fold(LEAST_TOP_DB, f32::max);
    {
        let page = BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area();
        page.fill(&PAPER)?;
        page.split_evenly((panels.len(), 1))
            .iter()
            .zip(panels)
            .try_for_each(|(area, panel)| panel.draw(area, top_db))?;
    }
    output.write_with(|file| {
        let mut encoder = png::Encoder::new(file, width, height);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&pixels)?;
        Ok(writer.finish()?)
    })?;
    output.commit()
}
