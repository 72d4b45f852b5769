//! Renders an SVG figure as PNG, with resvg.

use std::error::Error;

use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{self, FontData, FontKey, FontResolver};

use super::colour::Colour;
use super::font;
use super::palette::IndexedImage;
use super::svg::DOTS_PER_INCH;

/// The picture in `svg`, in which the colours `exact` are kept as they are.
pub fn render(svg: &str, exact: impl Iterator<Item = Colour>) -> Result<Vec<u8>, Box<dyn Error>> {
    let pixmap = rasterise(svg)?;
    let image = IndexedImage::new(pixmap.data(), pixmap.width() as usize, exact);

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, pixmap.width(), pixmap.height());
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(image.palette.as_flattened());
    encoder.set_deflate_compression(png::DeflateCompression::Level(4));
    encoder.set_filter(png::Filter::NoFilter);
    let per_metre = (DOTS_PER_INCH / 0.0254).round() as u32;
    let unit = png::Unit::Meter;
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&image.indices)?;
    writer.finish()?;
    Ok(bytes)
}

pub fn rasterise(svg: &str) -> Result<Pixmap, Box<dyn Error>> {
    let options = usvg::Options { dpi: DOTS_PER_INCH as f32, ..usvg::Options::default() };
    let resolvers = usvg::Resolvers { font: &BundledFonts, ..usvg::Resolvers::default() };
    let tree = usvg::Tree::from_str(svg, &options, &resolvers)?;
    let size = tree.size().to_int_size();
    let mut pixmap =
        Pixmap::new(size.width(), size.height()).ok_or("the figure is too large for a PNG")?;
    // The page may end part of the way through the last pixel, which must be opaque too.
    pixmap.fill(Color::WHITE);
    resvg::render(&tree, Transform::identity(), &mut pixmap.as_mut());
    Ok(pixmap)
}

/// Offers only the bundled font, so that the picture does not depend on what is installed. A
/// character that it lacks is drawn as a box.
struct BundledFonts;

const REGULAR: FontKey = FontKey(0);
const BOLD: FontKey = FontKey(1);

impl FontResolver for BundledFonts {
    fn select_font(&self, font: &usvg::Font) -> Option<FontKey> {
        Some(if font.weight() > 400 { BOLD } else { REGULAR })
    }

    fn select_fallback(&self, _: char, _: &usvg::Font, _: &[FontKey]) -> Option<FontKey> {
        None
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        Some(FontData::new(font::file(key == BOLD), 0))
    }
}
