//! The macro that turns the table in [`params`](super::params) into a struct that can be set by name.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

macro_rules! params {
    ($($(#[$doc:meta])* $name:ident: $type:ty = $default:expr, $range:expr;)*) => {
        /// The tuning numbers of one solve.
        #[derive(Clone, Debug, PartialEq)]
        pub(crate) struct Params { $($(#[$doc])* pub $name: $type,)* }

        impl Default for Params {
            fn default() -> Self {
                Self { $($name: $default,)* }
            }
        }

        impl Params {
            /// Each name with the two ends of its range.
            #[cfg(test)]
            pub fn ranges() -> Vec<(&'static str, [String; 2])> {
                vec![$((stringify!($name), super::param_table::ends::<$type>($range)),)*]
            }

            /// The error says what is wrong with the name or the value.
            pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
                match name {
                    $(stringify!($name) => self.$name = super::param_table::parse(name, value, $range)?,)*
                    _ => return Err(super::param_table::unknown(name, &[$(stringify!($name),)*])),
                }
                Ok(())
            }
        }
    };
}

pub(super) use params;

pub(super) fn parse<T>(name: &str, value: &str, range: RangeInclusive<T>) -> Result<T, String>
where
    T: FromStr + PartialOrd + Display,
{
    match value.parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => Err(format!("{name} takes a number from {} to {}, not {value:?}", range.start(), range.end())),
    }
}

pub(super) fn unknown(name: &str, names: &[&str]) -> String {
    let nearest = names.iter().min_by_key(|known| strsim::levenshtein(known, name)).copied().unwrap_or_default();
    format!("{name:?} is not known; the nearest is {nearest}")
}

#[cfg(test)]
pub(super) fn ends<T: Display>(range: RangeInclusive<T>) -> [String; 2] {
    [range.start().to_string(), range.end().to_string()]
}
