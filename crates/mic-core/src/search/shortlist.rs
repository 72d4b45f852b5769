//! Among very many terms, the few whose entry is worth a careful prediction.

/// With more outside columns than this, no more entries are kept.
const LENGTH: usize = 64;

/// A term's entering a model, after some removal.
#[derive(Debug, Clone, Copy)]
pub struct Offer {
    pub removal: usize,
    pub place: usize,
    /// What it takes off the deviance at its ML size.
    pub gain: f64,
    /// That size.
    pub size: f64,
}

/// The offers with the lowest Q at their full price.
#[derive(Debug)]
pub struct Shortlist {
    is_limited: bool,
    offers: Vec<(f64, Offer)>,
    /// No offer whose Q is this or more can be among the best.
    pub cut: f64,
}

impl Shortlist {
    pub fn among(columns: usize) -> Self {
        Self { is_limited: columns > LENGTH, offers: Vec::new(), cut: f64::INFINITY }
    }

    /// Returns whether the cut has fallen.
    pub fn push(&mut self, offer: Offer, value: impl FnOnce() -> f64) -> bool {
        self.offers.push((if self.is_limited { value() } else { 0.0 }, offer));
        self.offers.len() >= 2 * LENGTH && self.trim()
    }

    pub fn finish(mut self) -> impl Iterator<Item = Offer> {
        self.trim();
        self.offers.into_iter().map(|(_, offer)| offer)
    }

    fn trim(&mut self) -> bool {
        let is_long = self.is_limited && self.offers.len() > LENGTH;
        if is_long {
            let (_, first_out, _) = self.offers.select_nth_unstable_by(LENGTH, |(a, x), (b, y)| {
                a.total_cmp(b).then((x.removal, x.place).cmp(&(y.removal, y.place)))
            });
            self.cut = first_out.0;
            self.offers.truncate(LENGTH);
        }
        is_long
    }
}
