//! Names for the variants of a plain enum.

/// Gives an enum `ALL`, `name`, `Display` and a `FromStr` that ignores case.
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
                $crate::internal::find_named($setting, text, Self::ALL, Self::name)
            }
        }
    };
}

/// The one of `all` whose name is `text`, in any case.
pub fn find_named<T: Copy>(
    setting: &'static str,
    text: &str,
    all: &[T],
    name: fn(T) -> &'static str,
) -> crate::Result<T> {
    all.iter().copied().find(|&value| name(value).eq_ignore_ascii_case(text.trim())).ok_or_else(
        || {
            let names: Vec<_> = all.iter().map(|&value| name(value)).collect();
            crate::error::invalid(setting, format_args!("one of {}", names.join(", ")))
        },
    )
}
