//! Which extra shifts pay.
//!
//! Buying and planning take turns. A plan is searched for the shifts at hand, and then each shift
//! or group of shifts is bought or given back if that pays with the plan's sequences as they are.
//! A tiny book then tries every set of shifts that could still be better.

use std::ops::Range;
use std::time::Duration;

use super::what_if::Asker;
use crate::columns::Amount;
use crate::model::{Case, Settings, Turn};
use crate::plan::Schedule;
use crate::solve::replayed_loss;
use crate::time::Micros;
use crate::{Cutoff, Result, threads};

/// The rounds of buying and planning from each start.
const ROUNDS: usize = 2;
/// What all rounds take at the effort of one question. With more time, each gets more.
const SECONDS: f64 = 3.0;
/// Up to so many steps, every set of shifts is tried.
const TINY: usize = 16;

pub struct Offer {
    pub machine: u32,
    pub span: Range<Micros>,
    pub cost: f64,
}

pub struct Purchase {
    pub bought: Vec<bool>,
    pub plan: Schedule,
    /// What the plan loses, and that with the cost of the shifts.
    pub loss: Amount,
    total: f64,
}

struct Buyer<'a, 'b> {
    asker: &'a Asker<'b>,
    offers: &'a [Offer],
    settings: Settings,
    cutoff: Cutoff<'a>,
}

impl Asker<'_> {
    /// `groups` are sets of `offers` that are worth trying together. It is `None` if nothing pays.
    pub fn overtime(
        &mut self,
        offers: &[Offer],
        groups: &[Vec<usize>],
        limit: Option<Duration>,
    ) -> Result<Option<Purchase>> {
        let (cutoff, is_tiny) =
            (Cutoff::new(limit, self.monitor), self.before.case.planned() <= TINY);
        let (usual, patience) =
            (self.shared(1), limit.map_or(1.0, |limit| limit.as_secs_f64() / SECONDS));
        let settings = Settings {
            effort: usual.effort.map(|effort| effort * patience.clamp(1.0, 100.0)),
            ..usual
        };
        let buyer = Buyer { asker: self, offers, settings, cutoff: cutoff.part(0.8) };
        let (mut best, mut spent) = (None::<Purchase>, Duration::ZERO);
        for (is_bought, share) in [(true, 0.5), (false, 1.0)] {
            let (mut bought, mut turns, cutoff) =
                (vec![is_bought; offers.len()], self.turns.clone(), buyer.cutoff.part(share));
            for round in 0..=ROUNDS {
                let (time, began) =
                    (cutoff.part(1.0 / (ROUNDS + 1 - round) as f64), std::time::Instant::now());
                if round > 0 || !is_bought {
                    buyer.haggle(&mut bought, groups, &turns, &time.part(0.3))?;
                }
                // Many more hours call for another plan, which a search from the old one misses.
                let start = (round == ROUNDS || is_tiny).then_some(&turns[..]);
                let kept =
                    Buyer { settings: Settings { effort: Some(0.0), ..settings }, cutoff, ..buyer };
                let kept =
                    start.map_or_else(|| kept.plan(&bought, Some(&turns), &time), |_| Ok(None))?;
                let both = kept.into_iter().chain(buyer.plan(&bought, start, &time)?);
                let Some(found) = both.min_by(|a, b| a.total.total_cmp(&b.total)) else { break };
                (turns, spent) = (found.plan.turns()?, spent + began.elapsed());
                best = best.into_iter().chain([found]).min_by(|a, b| a.total.total_cmp(&b.total));
            }
        }
        if is_tiny {
            let buyer = Buyer { cutoff, ..buyer };
            buyer.branch(&mut vec![true; offers.len()], 0, None, &mut best)?;
        }
        // The shop as it is gets the same kinds of search, in the time that is left.
        let settings = Settings {
            time_limit: cutoff.left().map(|left| left.mul_f64(0.8).min(spent)),
            ..settings
        };
        if let Some(best) = &best {
            self.improve(Some(&best.plan.turns()?), &Settings { effort: Some(0.0), ..settings })?;
        }
        let half = Settings { time_limit: settings.time_limit.map(|time| time / 2), ..settings };
        self.improve(None, &half)?;
        self.improve(Some(&self.turns.clone()), &half)?;
        Ok(best.filter(|best| best.total < self.loss.to_f64() && best.bought.contains(&true)))
    }
}

impl Buyer<'_, '_> {
    fn cost(&self, bought: &[bool]) -> f64 {
        self.offers.iter().zip(bought).filter(|offer| *offer.1).map(|offer| offer.0.cost).sum()
    }

    fn case(&self, bought: &[bool]) -> Result<Case> {
        let shifts = self.offers.iter().zip(bought).filter(|offer| *offer.1);
        self.asker.before.case.with_extra(
            &shifts.map(|(offer, _)| (offer.machine, offer.span.clone())).collect::<Vec<_>>(),
        )
    }

    fn plan(
        &self,
        bought: &[bool],
        start: Option<&[Turn]>,
        cutoff: &Cutoff,
    ) -> Result<Option<Purchase>> {
        let settings = Settings { time_limit: cutoff.left(), ..self.settings };
        let Some(plan) = self.asker.search(self.case(bought)?, start, &settings)?.found else {
            return Ok(None);
        };
        let loss = self.asker.measure(&plan)?;
        Ok(Some(Purchase {
            bought: bought.to_vec(),
            plan,
            loss,
            total: loss.to_f64() + self.cost(bought),
        }))
    }

    /// Buys or gives back each group in turn, if that pays with the `turns` as they are.
    fn haggle(
        &self,
        bought: &mut Vec<bool>,
        groups: &[Vec<usize>],
        turns: &[Turn],
        cutoff: &Cutoff,
    ) -> Result<()> {
        let total = |bought: &[bool]| {
            Ok(replayed_loss(&self.case(bought)?, turns, self.asker.monitor)? + self.cost(bought))
        };
        let mut least: f64 = total(bought)?;
        for pair in groups.chunks(threads::workers()).take_while(|_| cutoff.check().is_ok()) {
            let changed = |bought: &[bool], group: &[usize]| {
                let (mut all, is_bought) =
                    (bought.to_vec(), !group.iter().any(|&offer| bought[offer]));
                group.iter().for_each(|&offer| all[offer] = is_bought);
                all
            };
            let totals = threads::map(pair.iter(), |group| total(&changed(bought, group)));
            let before = least;
            for (group, own) in pair.iter().zip(totals).collect::<Vec<(_, Result<f64>)>>() {
                let (trial, own) = (changed(bought, group), own?);
                let own = if least < before && own < before { total(&trial)? } else { own };
                if own < least || own == least && !trial[group[0]] {
                    (*bought, least) = (trial, own);
                }
            }
        }
        Ok(())
    }

    /// The offers from `first` on are open, and `bought` has them all. More hours never lose more,
    /// so what that loses bounds every set among them.
    fn branch(
        &self,
        bought: &mut Vec<bool>,
        first: usize,
        known: Option<f64>,
        best: &mut Option<Purchase>,
    ) -> Result<()> {
        let least = |best: &Option<Purchase>| {
            best.as_ref().map_or(f64::INFINITY, |best| best.total).min(self.asker.loss.to_f64())
        };
        if self.cutoff.check().is_err()
            || self.cost(&bought[..first]) + known.unwrap_or(0.0) >= least(best)
        {
            return Ok(());
        }
        let mut loss = known;
        if known.is_none() {
            let Some(found) = self.plan(bought, Some(&self.asker.turns), &self.cutoff)? else {
                return Ok(());
            };
            loss = Some(found.loss.to_f64());
            if found.total < least(best) {
                *best = Some(found);
            }
        }
        if first < bought.len() {
            for (is_bought, known) in [(false, None), (true, loss)] {
                bought[first] = is_bought;
                if self.cost(&bought[..=first]) + loss.unwrap_or(0.0) < least(best) {
                    self.branch(bought, first + 1, known, best)?;
                }
            }
        }
        Ok(())
    }
}
