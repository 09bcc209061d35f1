//! The search for the priorities that lose the least on the floor.

use super::floor::{Climb, Draws, Floor, Policy, Priorities, blended};
use super::instance::{Builder, Instance, Reading, Solution};
use super::paper;
use super::replan::follow;
use super::score::{checked, scored};
use crate::model::{Aims, Case, Routes, Settings, Turn};
use crate::plan::Score;
use crate::solve::driver::{Budget, Found, Stop, tuning};
use crate::solve::parallel;
use crate::timing::NONE;
use crate::{Cutoff, Error, Result};

tuning! {
    /// The shares of the time left and of the effort for the plan on paper, which gives the bound.
    for_the_bound: f64 = 0.05,
    /// The paddings, in standard deviations, of further plans to start from, for long routes and for
    /// short ones. Each gets that share.
    paddings: (&'static [f64], &'static [f64]) = (&[0.25], &[0.2, 0.4, 0.8]),
    for_padding: (f64, f64) = (0.08, 0.25),
    /// The largest share that padding adds to a step.
    most_padding: f64 = 0.5,
    /// With fewer steps than this in a usual job, the floor keeps close to a plan. The climb's
    /// shifts are then that share of the usual.
    short_route: f64 = 2.0,
    caution: f64 = 0.1,
    /// The steps that are played at an `effort` of 1: for each pair of steps, and at most.
    work: (f64, f64) = (400.0, 1.5e9),
    /// The least trials at that effort.
    least_trials: f64 = 3000.0,
    /// The steps that are played to tell two sets of priorities apart.
    judging: f64 = 3e5,
}

/// A plan at the book's times, what it fixes on the floor, and its priorities.
struct Start {
    plan: Solution,
    policy: Policy,
    priorities: Priorities,
    /// Whether the climb may begin with these priorities, and not only with a blend of them.
    may_lead: bool,
}

impl Start {
    /// From the `best` plan of another reading of the book.
    fn on_paper(climb: &Climb, (own, best): (&Instance, &Solution), may_lead: bool) -> Self {
        let (fine, plan) = (climb.instance, best.retimed(own, climb.instance));
        let runs = best.runs.iter().map(|run| own.in_ticks_of(fine, run)).collect();
        let priorities = climb.of_plan(&Solution { runs, ..plan.clone() }, &best.lost(own));
        Self { policy: Policy::new(fine, &plan), priorities, plan, may_lead }
    }

    /// From an earlier plan's priorities, if it has some and can still be kept.
    fn earlier(climb: &Climb, turns: &[Turn], on_paper: &Solution) -> Option<Self> {
        turns.iter().find(|turn| turn.priority.is_some())?;
        let fine = climb.instance;
        let plan = Some(follow(fine, turns).0).filter(|plan| plan.figures.breaches == 0)?;
        let priorities = climb.of_numbers(&plan, &numbers(fine, on_paper, turns));
        Some(Self { policy: Policy::new(fine, &plan), priorities, plan, may_lead: true })
    }
}

/// Priorities, the start whose policy they follow, and their mean loss.
#[derive(Clone)]
struct Judged {
    loss: f64,
    start: usize,
    priorities: Priorities,
    may_lead: bool,
}

/// The budget of a search on paper that has a share of the effort and of the time left.
fn brief<'a>(Budget { settings, cutoff }: &Budget<'a>, share: f64) -> Budget<'a> {
    let effort = settings.finite_effort().map(|effort| share * effort);
    let settings = Settings { effort, then: Aims::default(), enough: None, ..*settings };
    Budget { settings, cutoff: cutoff.part(share) }
}

/// The instance and the best plan of a book whose steps are longer by so many standard deviations.
fn padded(
    (case, routes): (&Case, &Routes),
    (spreads, padding): (&[f64], f64),
    budget: &Budget,
) -> Result<(Instance, Solution)> {
    let case = case.padded(|row| (padding * spreads[row]).min(TUNING.most_padding))?;
    let instance = Instance::new(&case, routes, Reading::default(), budget.cutoff.monitor)?;
    let Some(plain) = case.on_paper() else {
        let best = paper::search(&case, &instance, None, budget)?.best;
        return Ok((instance, best));
    };
    let (sequence, machines, _) = parallel::solve(&plain, None, budget)?;
    let turn =
        |row: i64| Turn { row: row as u32, machine: machines[row as usize], ..Turn::default() };
    let best = follow(&instance, &sequence.into_iter().map(turn).collect::<Vec<_>>()).0;
    Ok((instance, best))
}

/// The plan that the floor makes at the book's times, each row's priority, and the search on paper.
pub fn search(
    case: &Case,
    (routes, spreads): (&Routes, &[f64]),
    (exact, start): (&Instance, Option<&[Turn]>),
    budget: &Budget,
) -> Result<(Score, Vec<f64>, Found<Solution>)> {
    let Budget { settings, cutoff } = budget;
    let is_small = exact.nodes.len() <= 64;
    let is_short = (exact.nodes.len() as f64) < TUNING.short_route * exact.jobs.len() as f64;
    let may_move = case.terms().move_cost().is_none_or(|money| money == 0.0);
    let share = if is_small { 0.4 } else { TUNING.for_the_bound };
    let mut found = match paper::search(case, exact, start, &brief(budget, share)) {
        Err(Error::Infeasible(conflict)) if !conflict.proven => {
            paper::search(case, exact, start, budget)?
        }
        found => found?,
    };
    let fine = Instance::new(
        case,
        routes,
        Reading { grain: Some(0), ..Reading::default() },
        cutoff.monitor,
    )?;
    let (draws, seed) = (Draws::new(&fine, spreads), settings.seed ^ 0x5EED);
    let reach = if is_short && !is_small { TUNING.caution } else { 1.0 };
    let climb = Climb { instance: &fine, draws: &draws, seed, reach };

    // With long routes the climb goes further from a blend, even from one that begins behind.
    let may_lead = is_small || is_short || !may_move;
    let mut starts = vec![Start::on_paper(&climb, (exact, &found.best), may_lead)];
    let on_paper = starts[0].plan.clone();
    let earlier = start.or(case.terms().previous.as_ref().map(|previous| &previous.turns[..]));
    if let Some(own) = earlier.and_then(|turns| Start::earlier(&climb, turns, &on_paper)) {
        starts.retain(|_| settings.effort != Some(0.0));
        starts.push(own);
    } else if may_move && !is_small && settings.effort != Some(0.0) {
        let (paddings, share) = match is_short {
            true => (TUNING.paddings.1, TUNING.for_padding.1),
            false => (TUNING.paddings.0, TUNING.for_padding.0),
        };
        for &padding in paddings.iter().take_while(|_| cutoff.check().is_ok()) {
            // Longer steps may break a promise, or fit between no two downtimes.
            let Ok((own, best)) = padded((case, routes), (spreads, padding), &brief(budget, share))
            else {
                break;
            };
            starts.push(Start::on_paper(&climb, (&own, &best), may_lead));
        }
        starts.retain(|start| start.plan.figures.breaches <= on_paper.figures.breaches);
    }
    let (best, was_hurried) = improved(&climb, (&starts, may_move), settings, cutoff);
    cutoff.monitor.check()?;
    found.stop = if was_hurried { Stop::Time } else { Stop::Effort };

    let (Start { plan, policy, .. }, mut keys) =
        (starts.swap_remove(best.start), climb.keys(&best.priorities));
    let mut table = played(&fine, &policy, &keys);
    if table.figures.breaches > 0 {
        // The guards fall short only where a third step shortens a changeover.
        table = if plan.figures.breaches == 0 { plan } else { on_paper };
        keys =
            super::floor::ranks(&table.runs.iter().map(|run| run.begin as f64).collect::<Vec<_>>());
    }
    let mut priority = vec![f64::NAN; case.len()];
    case.terms()
        .turns()
        .iter()
        .filter(|turn| turn.running.is_some())
        .for_each(|turn| priority[turn.row as usize] = 0.0);
    for (node, key) in fine.nodes.iter().zip(keys).filter(|(node, _)| node.row != NONE) {
        priority[node.row as usize] = if node.is_running() { 0.0 } else { f64::from(key) + 1.0 };
    }
    Ok((checked(case, scored(case, routes, &fine, &table)?)?, priority, found))
}

/// Judges each start as it is and blended, and climbs from the best. It also says whether the time
/// ran out.
fn improved(
    climb: &Climb,
    (starts, may_move): (&[Start], bool),
    settings: &Settings,
    cutoff: &Cutoff,
) -> (Judged, bool) {
    let nodes = climb.instance.nodes.len().max(1) as f64;
    let runs = (TUNING.judging / nodes).clamp(2.0, 2000.0) as u64;
    let usual = (TUNING.work.0 * nodes * nodes).min(TUNING.work.1) / (2.0 * nodes);
    let effort = settings.finite_effort();
    let trials = effort.map_or(f64::INFINITY, |effort| effort * usual.max(TUNING.least_trials));
    let (few, mut judged) = ((runs / 6).max(2), Vec::new());
    for (start, Start { policy, priorities, may_lead, .. }) in starts.iter().enumerate() {
        let time = cutoff.part(0.125 / (starts.len() - start) as f64);
        let tries = trials / 4.0 / few as f64;
        let blend = may_move.then(|| blended(climb, (policy, priorities), (tries, few), &time));
        let both = [(priorities.clone(), *may_lead)].into_iter().chain(blend.zip(Some(true)));
        for (priorities, may_lead) in both {
            let loss = climb.mean(policy, &climb.keys(&priorities), runs);
            judged.push(Judged { loss, start, priorities, may_lead });
        }
    }
    judged.sort_by(|a, b| a.loss.total_cmp(&b.loss));
    let mut best = judged.iter().find(|one| one.may_lead).expect("there is a start").clone();
    let policy = &starts[best.start].policy;
    let was_hurried = may_move
        && judged[0].loss > 0.0
        && climb.run(policy, &mut best.priorities, trials, &cutoff.part(0.97));
    let is_worse = climb.mean(policy, &climb.keys(&best.priorities), runs) > judged[0].loss;
    (if is_worse { judged.swap_remove(0) } else { best }, was_hurried)
}

/// Each node's earlier priority. A new one takes that of the step that begins before it in a `plan`.
pub fn numbers(instance: &Instance, plan: &Solution, turns: &[Turn]) -> Vec<f64> {
    let known: foldhash::HashMap<_, _> =
        turns.iter().filter_map(|turn| Some((turn.row, turn.priority?))).collect();
    let mut sorted: Vec<_> =
        instance.nodes.iter().filter_map(|node| known.get(&node.row).copied()).collect();
    sorted.sort_by(f64::total_cmp);
    let (mut numbers, mut passed) = (vec![0.0; instance.nodes.len()], 0);
    for node in plan.by_time(instance) {
        let own = known.get(&instance.node(node).row).copied();
        numbers[node as usize] =
            own.unwrap_or_else(|| sorted[..passed].last().map_or(0.0, |last| last + 0.5));
        passed += usize::from(own.is_some());
    }
    numbers
}

/// The floor's rule at the book's times.
pub fn played(instance: &Instance, policy: &Policy, keys: &[u32]) -> Solution {
    let (mut floor, mut builder) = (Floor::new(instance), Builder::new(instance));
    floor.play(policy, keys, &vec![1.0; instance.nodes.len()]);
    for &node in floor.list.iter().filter(|&&node| !floor.runs[node as usize].joins) {
        let (team, load) =
            (&floor.teams[instance.node(node).team()], policy.load(node).collect::<Vec<_>>());
        if load.len() > 1 {
            builder.push_load(&load, team[0]);
        } else {
            builder.solution.teams[instance.node(node).team()].copy_from_slice(team);
            let alone = crate::timing::Loading::Lead { duration: 0, setup: 0, ready: 0 };
            builder.push_into(
                node,
                crate::timing::Pick::Team(floor.runs[node as usize].mode),
                alone,
            );
        }
    }
    builder.finish()
}
