//! An image of at most 256 colours, painted in place.
//!
//! A pixel is an index into a palette that grows as colours are blended. That is a third of the
//! bytes of RGB to compress, with no pass over the whole image to choose the palette.

use std::ops::Range;

use super::theme::{Colour, PAPER, mix};

/// The steps of cover at a shape's edge. At 300 dpi, more make no visible difference.
const LEVELS: u8 = 8;
const MAX_COLOURS: usize = 256;

pub struct Canvas {
    width: usize,
    height: usize,
    pixels: Vec<u8>,
    palette: Vec<Colour>,
    /// The cover of each pixel by the shape being drawn, and the pixels that have any.
    cover: Vec<u8>,
    covered: Vec<usize>,
    /// For each ink, what it makes of each colour of the palette at each level of cover.
    blends: Vec<(Colour, Vec<Option<u8>>)>,
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> Self {
        let blank = || vec![0; width * height];
        let (palette, covered, blends) = (vec![PAPER], Vec::new(), Vec::new());
        Self { width, height, pixels: blank(), palette, cover: blank(), covered, blends }
    }

    /// Paints whole pixels.
    pub fn fill(&mut self, xs: Range<i32>, ys: Range<i32>, ink: Colour) {
        let clip = |value: i32, size: usize| (value.max(0) as usize).min(size);
        let (left, right) = (clip(xs.start, self.width), clip(xs.end.max(xs.start), self.width));
        let index = entry(&mut self.palette, ink, 0);
        for y in clip(ys.start, self.height)..clip(ys.end, self.height) {
            self.pixels[y * self.width + left..y * self.width + right].fill(index);
        }
    }

    /// Notes that the shape being drawn covers `share` of a pixel.
    pub fn cover(&mut self, x: i32, y: i32, share: f64) {
        let level = (share.min(1.0) * f64::from(LEVELS) + 0.5) as u8;
        if level == 0 || x < 0 || y < 0 || x as usize >= self.width || y as usize >= self.height {
            return;
        }
        let pixel = y as usize * self.width + x as usize;
        if self.cover[pixel] == 0 {
            self.covered.push(pixel);
        }
        self.cover[pixel] = self.cover[pixel].max(level);
    }

    /// Paints what has been covered, and so ends the shape.
    pub fn ink(&mut self, ink: Colour) {
        let known =
            self.blends.iter().position(|(colour, _)| *colour == ink).unwrap_or_else(|| {
                self.blends.push((ink, vec![None; MAX_COLOURS * usize::from(LEVELS)]));
                self.blends.len() - 1
            });
        let (blends, palette) = (&mut self.blends[known].1, &mut self.palette);
        for pixel in self.covered.drain(..) {
            let level = std::mem::take(&mut self.cover[pixel]);
            let below = usize::from(self.pixels[pixel]);
            let blend = &mut blends[below * usize::from(LEVELS) + usize::from(level - 1)];
            self.pixels[pixel] = *blend.get_or_insert_with(|| {
                let colour = mix(palette[below], ink, f64::from(level) / f64::from(LEVELS));
                // Edges make do with ever rougher matches, to leave room for the inks to come.
                let slack = if level == LEVELS { 0 } else { palette.len() * palette.len() / 24 };
                entry(palette, colour, slack as i32)
            });
        }
    }

    pub fn encode(&self, dots_per_inch: f64) -> Result<Vec<u8>, png::EncodingError> {
        let mut bytes = Vec::new();
        let per_metre = (dots_per_inch / 0.0254).round() as u32;
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(self.palette.as_flattened());
        encoder.set_deflate_compression(png::DeflateCompression::Level(4));
        encoder.set_filter(png::Filter::NoFilter);
        let unit = png::Unit::Meter;
        encoder.set_pixel_dims(Some(png::PixelDimensions {
            xppu: per_metre,
            yppu: per_metre,
            unit,
        }));
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.pixels)?;
        writer.finish()?;
        Ok(bytes)
    }
}

/// The nearest entry to `colour`, which is added if none is within the squared distance `slack`.
fn entry(palette: &mut Vec<Colour>, colour: Colour, slack: i32) -> u8 {
    let distance = |other: &Colour| -> i32 {
        other.iter().zip(colour).map(|(&a, b)| (i32::from(a) - i32::from(b)).pow(2)).sum()
    };
    match palette.iter().map(distance).zip(0..=u8::MAX).min() {
        Some((distance, index)) if distance <= slack || palette.len() == MAX_COLOURS => index,
        _ => {
            palette.push(colour);
            (palette.len() - 1) as u8
        }
    }
}
