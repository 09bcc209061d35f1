//! Which plan to prefer among those that lose the same.

use crate::Result;
use crate::error::reject;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// The least total lateness.
    Soonest,
    /// The least total changeover time.
    Changeovers,
    /// The earliest last finish.
    Finish,
}

const NAMES: [(&str, Aim); 3] =
    [("soonest", Aim::Soonest), ("changeovers", Aim::Changeovers), ("finish", Aim::Finish)];

/// Aims in falling rank.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Aims([Option<Aim>; 3]);

impl Aims {
    /// A name that comes again adds nothing.
    pub fn named(names: &[impl AsRef<str>]) -> Result<Self> {
        let aim = |name: &str| match NAMES.iter().find(|known| known.0 == name) {
            Some(&(_, aim)) => Ok(aim),
            None => reject!(
                "`then` has no aim {name:?}; give \"soonest\", \"changeovers\" or \"finish\", \
                 or several in falling rank"
            ),
        };
        names.iter().map(|name| aim(name.as_ref())).collect()
    }

    pub fn iter(self) -> impl Iterator<Item = Aim> {
        self.0.into_iter().flatten()
    }

    pub fn is_empty(self) -> bool {
        self.0[0].is_none()
    }

    pub fn has(self, aim: Aim) -> bool {
        self.0.contains(&Some(aim))
    }

    /// A key that sorts plans of the same loss, the best first.
    pub fn rank<T: Default>(self, figure: impl Fn(Aim) -> T) -> [T; 3] {
        self.0.map(|aim| aim.map(&figure).unwrap_or_default())
    }
}

impl FromIterator<Aim> for Aims {
    fn from_iter<I: IntoIterator<Item = Aim>>(aims: I) -> Self {
        let mut all = Self::default();
        for aim in aims {
            let place = all.0.iter_mut().find(|place| place.is_none_or(|known| known == aim));
            *place.expect("there is a place for each aim") = Some(aim);
        }
        all
    }
}
