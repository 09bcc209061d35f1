//! Figures that steer a method, and that no proof rests on.

/// Defines a module's `Tuning`, and `TUNING` with its defaults, so each figure stands by its reason.
macro_rules! tuning {
    ($($(#[$doc:meta])* $name:ident: $kind:ty = $default:expr,)*) => {
        pub struct Tuning {
            $($(#[$doc])* pub $name: $kind,)*
        }

        pub const TUNING: Tuning = Tuning { $($name: $default,)* };
    };
}
pub(crate) use tuning;

macro_rules! knob { ($n:literal, $d:expr) => {{ static K: std::sync::OnceLock<f64> = std::sync::OnceLock::new(); *K.get_or_init(|| std::env::var($n).ok().and_then(|x| x.parse().ok()).unwrap_or($d)) }} }
pub(crate) use knob;
