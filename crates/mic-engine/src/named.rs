//! Names for the variants of a plain enum.

use std::str::FromStr;

use crate::error::{Error, Result, invalid};
use crate::family::Family;
use crate::link::Link;
use crate::ties::Ties;

/// Gives an enum `ALL`, `name`, `Display` and a `FromStr` that ignores case.
///
/// ```
/// #[derive(Debug, Clone, Copy, PartialEq)]
/// enum Tail {
///     Lower,
///     Upper,
/// }
/// mic_engine::named!(Tail, "tail", { Lower => "lower", Upper => "upper" });
///
/// assert_eq!("Lower".parse(), Ok(Tail::Lower));
/// let error = "both".parse::<Tail>().unwrap_err();
/// assert_eq!(error.to_string(), "`tail` must be one of lower, upper");
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! named {
    ($type:ident, $setting:literal, { $($variant:ident => $name:literal),* $(,)? }) => {
        impl $type {
            /// Every variant.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name in lower case, as [`FromStr`](std::str::FromStr) reads it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),*
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                $crate::find_named($setting, text, Self::ALL, Self::name)
            }
        }
    };
}

/// The one of `all` whose name is `text`, in any case.
///
/// # Errors
/// [`Error::InvalidParameter`] lists the names that `setting` may have.
pub fn find_named<T: Copy>(
    setting: &'static str,
    text: &str,
    all: &[T],
    name: fn(T) -> &'static str,
) -> Result<T> {
    all.iter().copied().find(|&value| name(value).eq_ignore_ascii_case(text.trim())).ok_or_else(
        || {
            let names: Vec<_> = all.iter().map(|&value| name(value)).collect();
            invalid(setting, format_args!("one of {}", names.join(", ")))
        },
    )
}

// These are here and not with their types, since an `Error` can hold a `Family`.
named!(Ties, "ties", { Efron => "efron", Breslow => "breslow", Exact => "exact" });
named!(Link, "link", {
    Logit => "logit",
    Probit => "probit",
    Cloglog => "cloglog",
    Log => "log",
    Identity => "identity",
    Inverse => "inverse",
});

impl FromStr for Family {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        find_named("family", text, Self::ALL, Self::name)
    }
}
