//! Reduces an image to 256 colours, which makes its PNG much smaller.
//!
//! A figure has a few flat colours, which are kept exactly. Every other colour is a blend at some
//! shape's edge, where a near match cannot be told apart.

use super::colour::Colour;

type Rgb = [u8; 3];

/// Most of a figure repeats the row above, which is checked for this many pixels at a time.
const BLOCK: usize = 64;
const MAX_COLOURS: usize = 256;
/// The squared distance in RGB within which a blend takes a colour that the palette already has.
const TOLERANCE: i32 = 400;

/// An image whose pixels are indices into a palette.
pub struct IndexedImage {
    pub palette: Vec<Rgb>,
    pub indices: Vec<u8>,
}

impl IndexedImage {
    /// Indexes rows of `width` opaque pixels, each of four bytes. The colours `exact` are kept.
    pub fn new(rgba: &[u8], width: usize, exact: impl Iterator<Item = Colour>) -> Self {
        let mut palette = vec![[255; 3]];
        for colour in exact {
            index_of(&mut palette, [colour.0, colour.1, colour.2], 0);
        }
        // For each 24-bit colour, its index plus one, or zero until it is first seen.
        let mut seen = vec![0_u16; 1 << 24];
        let (pixels, seen) = (rgba.as_chunks::<4>().0, &mut seen[..]);
        let mut indices = vec![0; pixels.len()];
        for start in (0..pixels.len()).step_by(BLOCK) {
            let end = (start + BLOCK).min(pixels.len());
            let has_row_above = start >= width && width >= BLOCK;
            if has_row_above && pixels[start - width..end - width] == pixels[start..end] {
                indices.copy_within(start - width..end - width, start);
            } else {
                index_block(&pixels[start..end], &mut indices[start..end], &mut palette, seen);
            }
        }
        Self { palette, indices }
    }
}

fn index_block(
    mut pixels: &[[u8; 4]],
    mut indices: &mut [u8],
    palette: &mut Vec<Rgb>,
    seen: &mut [u16],
) {
    // Patterns, unlike iterators, are fast even when this crate is not optimised.
    while let (&[[red, green, blue, _], ref more @ ..], [index, rest @ ..]) = (pixels, indices) {
        let known = &mut seen[(red as usize) << 16 | (green as usize) << 8 | blue as usize];
        if *known == 0 {
            *known = 1 + u16::from(index_of(palette, [red, green, blue], TOLERANCE));
        }
        *index = (*known - 1) as u8;
        (pixels, indices) = (more, rest);
    }
}

/// The nearest entry to `rgb`, which is added if none is within the squared distance `tolerance`.
fn index_of(palette: &mut Vec<Rgb>, rgb: Rgb, tolerance: i32) -> u8 {
    let distance = |other: &Rgb| -> i32 {
        let difference = |channel: usize| i32::from(other[channel]) - i32::from(rgb[channel]);
        difference(0).pow(2) + difference(1).pow(2) + difference(2).pow(2)
    };
    match palette.iter().map(distance).zip(0..=u8::MAX).min() {
        Some((distance, index)) if distance <= tolerance || palette.len() == MAX_COLOURS => index,
        _ => {
            palette.push(rgb);
            (palette.len() - 1) as u8
        }
    }
}
