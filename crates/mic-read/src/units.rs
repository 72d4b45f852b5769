//! Knows units, in a row under the names or after a number.

use super::number::Parsed;

/// Units that are seldom the names of columns.
const UNITS: &str = "% ‰ ° °c °f µg μg ug ng pg mg kg lb lbs oz nm µm μm um mm cm km ft inches ml dl \
    µl μl mol mmol µmol μmol umol nmol pmol meq iu ms sec secs mins hr hrs yr yrs seconds minutes \
    hours days weeks months years mmhg kpa hpa mpa psi bpm rpm hz khz kj kcal kw kwh mv ppm ppb ha \
    mph m2 m² m3 m³ cm2 cm² cm3 cm³ km2 km² usd eur gbp chf jpy $ € £ ¥ percent pct dollars euros \
    grams metres meters litres liters degrees degc jahre tage kilograms milligrams kilometres kilometers \
    centimetres centimeters miles feet pounds tons tonnes acres celsius fahrenheit kelvin mcg kn mw \
    mj db lux ntu bq gy";
/// Units, and marks for having none, that prove nothing by themselves.
const AMBIGUOUS_UNITS: &str = "- – — g m l s h d c f k n v w j t u in mi pa min day week month year bar \
    count counts score points unit units none number index ratio text code cells beats";

/// Whether at least a third of the filled `cells` are units and one is nothing else, or several and all
/// may be units.
pub(crate) fn are_units<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let (mut filled, mut sure, mut ambiguous) = (0, 0, 0);
    for cell in cells.filter(|cell| !cell.is_empty()).map(str::to_lowercase) {
        filled += 1;
        let is_rate =
            cell.contains('/') && cell.split('/').any(|part| is_among(UNITS, part.trim()));
        if is_rate || is_unit(&cell) {
            sure += 1;
        } else if is_among(AMBIGUOUS_UNITS, &cell) {
            ambiguous += 1;
        }
    }
    sure > 0 && 3 * (sure + ambiguous) >= filled || ambiguous == filled && filled > 2
}

/// The unit and the number of a cell such as `12.5 kg` or `3mg/dl`.
pub(crate) fn split(cell: &str) -> Option<(&str, Parsed)> {
    let (number, unit) = cell.split_at(cell.find(|c: char| c.is_alphabetic() || c == '°')?);
    let number = Some(Parsed::of(number.trim())).filter(|number| number.is_number())?;
    let name = unit.to_lowercase();
    // A capital after a number, as in `12C`, is more often part of a code.
    (is_unit(&name) || is_among(AMBIGUOUS_UNITS, unit)).then_some((unit, number))
}

/// Whether `word` is in a `list` with spaces between its words.
pub(crate) fn is_among(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

/// A known unit, a ratio such as `g/l`, or anything in brackets.
fn is_unit(cell: &str) -> bool {
    let is_between = |open, close| cell.starts_with(open) && cell.ends_with(close);
    let is_part =
        |part: &str| is_among(UNITS, part.trim()) || is_among(AMBIGUOUS_UNITS, part.trim());
    is_between('(', ')')
        || is_between('[', ']')
        || is_among(UNITS, cell.strip_prefix("in ").unwrap_or(cell))
        || cell.contains('/') && cell.split('/').all(is_part)
}
