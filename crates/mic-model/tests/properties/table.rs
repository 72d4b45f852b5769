//! Random tables, and their fits.

use mic_engine::Family;
use mic_engine::random::{Noise, Random};
use mic_model::{Columns, Control, Data, Fit, Kind, Method, Request, Settings, Syntax};

/// Named columns, with the settings that give them their parts.
#[derive(Clone)]
pub struct Table {
    pub columns: Vec<(String, Vec<f64>)>,
    /// Such as `family=poisson weights=w`.
    pub roles: String,
}

pub fn random(seed: u64) -> Random {
    Random::new(std::array::from_fn(|k| seed.to_le_bytes()[k % 8]))
}

pub fn draw(family: Family, eta: f64, random: &mut Random) -> f64 {
    family.draw(family.mean(eta), Noise::new(1.0, None), random)
}

fn set(mut settings: Settings, pairs: &str) -> Settings {
    for (name, value) in pairs.split_whitespace().filter_map(|pair| pair.split_once('=')) {
        settings.set(name, settings.find(name).unwrap().takes.parse(value).unwrap());
    }
    settings
}

/// From a kind and its settings, such as `mic solver=local`.
pub fn method(words: &str) -> Method {
    let kind = Kind::named(words.split(' ').next().unwrap()).unwrap();
    Method::new(kind, set(kind.settings(), words), Syntax::KEYS).unwrap()
}

impl Table {
    /// `n` rows of the normal columns x0, x1, …, any two of which have the correlation `rho`.
    pub fn normal((n, p): (usize, usize), rho: f64, family: Family, random: &mut Random) -> Self {
        let shared: Vec<_> = (0..n).map(|_| rho.sqrt() * random.normal()).collect();
        let mut column =
            || shared.iter().map(|z| z + (1.0 - rho).sqrt() * random.normal()).collect();
        let columns = (0..p).map(|j| (format!("x{j}"), column())).collect();
        Self { columns, roles: format!("response=y family={family}") }
    }

    pub fn rows(&self) -> usize {
        self.columns[0].1.len()
    }

    pub fn at(&self, name: &str, row: usize) -> f64 {
        self.columns.iter().find(|column| column.0 == name).unwrap().1[row]
    }

    /// Adds or replaces a column.
    pub fn with(mut self, name: &str, mut value: impl FnMut(&Self, usize) -> f64) -> Self {
        let values = (0..self.rows()).map(|row| value(&self, row)).collect();
        match self.columns.iter_mut().find(|column| column.0 == name) {
            Some(column) => column.1 = values,
            None => self.columns.push((name.to_owned(), values)),
        }
        self
    }

    /// A later role replaces an earlier one.
    pub fn role(self, roles: &str) -> Self {
        Self { roles: format!("{} {roles}", self.roles), ..self }
    }

    /// Without a column, or the roles that have these words.
    pub fn without(mut self, name: &str, roles: &str) -> Self {
        self.columns.retain(|column| column.0 != name);
        Self { roles: self.roles.replace(roles, ""), ..self }
    }

    pub fn select(&self, rows: &[usize]) -> Self {
        let pick = |(name, values): &(String, Vec<f64>)| {
            (name.clone(), rows.iter().map(|&i| values[i]).collect())
        };
        Self { columns: self.columns.iter().map(pick).collect(), roles: self.roles.clone() }
    }

    pub fn data(&self) -> Data {
        let add = |table: Columns, (name, values): &(String, Vec<f64>)| {
            table.with_numbers(name, values.clone()).unwrap()
        };
        let request =
            Request::new(&set(Settings::new(Request::SETTINGS), &self.roles), Syntax::KEYS);
        Data::new(self.columns.iter().fold(Columns::new("table"), add), &request).unwrap()
    }
}

/// Without selective intervals.
pub fn fit(data: &Data, words: &str) -> Fit {
    let mut control = Control::default();
    control.selective = None;
    data.fit(&method(words), &control).unwrap()
}
