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
