//! Measures text in the bundled font, and makes it fit.

use std::sync::LazyLock;

use skrifa::charmap::Charmap;
use skrifa::instance::{LocationRef, Size};
use skrifa::metrics::GlyphMetrics;
use skrifa::{FontRef, MetadataProvider};

use mic_model::text::printable;

/// A size in points, and a weight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Font {
    pub size: f64,
    pub bold: bool,
}

/// DejaVu Sans, which has Greek, Cyrillic and the mathematical signs.
pub fn file(bold: bool) -> &'static [u8] {
    if bold { dejavu::sans::bold() } else { dejavu::sans::regular() }
}

/// The glyph of each character and the width of each glyph, in regular and then in bold.
static FACES: LazyLock<[(Charmap, GlyphMetrics); 2]> = LazyLock::new(|| {
    [false, true].map(|bold| {
        let face = FontRef::new(file(bold)).expect("the bundled font is valid");
        (face.charmap(), face.glyph_metrics(Size::unscaled(), LocationRef::default()))
    })
});

/// The font's design units in an em.
const EM: f64 = 2048.0;

impl Font {
    pub const FIGURE_TITLE: Self = Self { size: 9.5, bold: true };
    pub const PANEL_TITLE: Self = Self { size: 8.0, bold: true };
    pub const LABEL: Self = Self { size: 8.0, bold: false };
    pub const TICK: Self = Self { size: 7.0, bold: false };
    pub const TILE: Self = Self { size: 6.0, bold: false };

    /// The distance between lines.
    pub fn leading(self) -> f64 {
        1.25 * self.size
    }

    fn advance(self, c: char) -> f64 {
        let (glyphs, metrics) = &FACES[usize::from(self.bold)];
        match glyphs.map(c).and_then(|glyph| metrics.advance_width(glyph)) {
            Some(width) => f64::from(width) * self.size / EM,
            // An SVG viewer takes such a character from another font, where it may be this wide.
            None => 1.1 * self.size,
        }
    }

    pub fn width(self, text: &str) -> f64 {
        text.chars().map(|c| self.advance(c)).sum()
    }

    pub fn widest<'a>(self, texts: impl IntoIterator<Item = &'a String>) -> f64 {
        texts.into_iter().map(|text| self.width(text)).fold(0.0, f64::max)
    }

    /// Shortens `text` to fit `room`. The middle is cut, since names in a grid differ at the end.
    pub fn elide(self, text: &str, room: f64) -> String {
        let text = printable(text);
        if self.width(&text) <= room {
            return text;
        }
        let half = (room - self.advance('…')) / 2.0;
        let head = self.count_within(text.chars(), half);
        let tail = self.count_within(text.chars().rev(), half);
        let end = text.chars().skip(text.chars().count() - tail);
        text.chars().take(head).chain(['…']).chain(end).collect()
    }

    /// Breaks `text` into at most `limit` lines that fit `room`, at spaces where it has them.
    pub fn wrap(self, text: &str, room: f64, limit: usize) -> Vec<String> {
        let text = printable(text);
        let (mut lines, mut rest) = (Vec::new(), text.trim());
        while lines.len() + 1 < limit {
            let fitting = self.count_within(rest.chars(), room);
            let Some((full, _)) = rest.char_indices().nth(fitting) else { break };
            let in_equation = |at: usize| rest[..at].ends_with('=') || rest[at..].starts_with(" =");
            let mut spaces = rest[..full].rmatch_indices(' ').map(|(at, _)| at);
            let (line, after) = rest.split_at(spaces.find(|&at| !in_equation(at)).unwrap_or(full));
            lines.push(line.to_owned());
            rest = after.trim_start();
        }
        if !rest.is_empty() {
            lines.push(self.elide(rest, room));
        }
        lines
    }

    fn count_within(self, characters: impl Iterator<Item = char>, mut room: f64) -> usize {
        let fits = |c: &char| {
            room -= self.advance(*c);
            room >= 0.0
        };
        characters.take_while(fits).count()
    }
}
