//! Reads a declared setting from its key, and the options that nothing declares.

use mic_model::{Setting, Settings, Syntax, Takes, Value};

use super::definition::Definition;
use super::keys::Keys;
use crate::error::BadInput;

impl Keys {
    /// The `options` of a role, which are added to its `definition`.
    pub fn defined_options(
        &mut self,
        definition: &mut Definition,
    ) -> Result<serde_json::Map<String, serde_json::Value>, BadInput> {
        let options = self.options("options")?.unwrap_or_default();
        for (key, value) in &options {
            definition.set(&format!("options.{key}"), value);
        }
        Ok(options)
    }

    /// `settings` with the values that this table gives them. One that would have no effect beside
    /// the values before it is left for [`Keys::finish`] to refuse.
    pub fn settings(&mut self, mut settings: Settings) -> Result<Settings, BadInput> {
        for setting in settings.declared().to_vec() {
            if let Some(why) = settings.why_idle(setting, Syntax::KEYS) {
                self.pass_over(setting.name, why);
            } else if let Some(value) = self.setting(setting.name, setting)? {
                settings.set(setting.name, value);
            }
        }
        Ok(settings)
    }

    /// The value at `key`, as the type of `setting`.
    pub fn setting(
        &mut self,
        key: &'static str,
        setting: &Setting,
    ) -> Result<Option<Value>, BadInput> {
        Ok(match setting.takes {
            Takes::Flag => self.flag(key)?.map(Value::Flag),
            Takes::Count => self.count(key)?.map(Value::Count),
            Takes::Number => self.number(key)?.map(Value::Number),
            Takes::Numbers => self.numbers(key)?.map(Value::Numbers),
            Takes::Word(words) => {
                self.choice(key, words().into_iter().map(|word| (word, Value::Text(word.into()))))?
            }
            Takes::NumberOr(_) => self.parsed(key, |text| setting.takes.parse(text))?,
            Takes::Label => self.label(key)?.map(Value::Text),
            Takes::Text | Takes::Method => self.text(key)?.map(Value::Text),
            Takes::Names if setting.placeholder == "LABELS" => self.labels(key)?.map(Value::Names),
            Takes::Names => self.texts(key)?.map(Value::Names),
            Takes::Columns => self.columns(key)?.map(Value::columns),
        })
    }
}
