//! What a plan fixes on the floor, apart from its priorities: each step's kind of team, the loads,
//! who gets a scarce item, and the time that is kept free for pins and `must` orders.

use std::ops::Range;

use foldhash::HashMap;

use crate::solve::routed::instance::{Instance, Solution};
use crate::timing::{Mode, NONE, Tick, Work};

/// The steps that wait for one class with one crew have a queue.
pub struct Queue {
    pub mode: Mode,
    /// Whether all of them need the setters, and the hours in which they can begin.
    pub has_setup: bool,
    pub hours: u32,
}

/// A step that keeps its team and its turn among the others that have a guard.
pub struct Guard {
    pub team: Vec<u32>,
    /// Others go first only if they are finished by then, and leave no longer a changeover.
    pub begin: Tick,
    pub changeover: Tick,
}

pub struct Policy {
    pub queues: Vec<Queue>,
    /// For each class, the queues that use it.
    pub users: Vec<Vec<u32>>,
    /// For each node, some places in `options`, each of which has a queue and a mode.
    choices: Vec<Range<u32>>,
    options: Vec<(u32, u32)>,
    /// For each node, the leader of its load, or `NONE` if the plan does not have it.
    pub leaders: Vec<u32>,
    pub followers: HashMap<u32, Vec<u32>>,
    /// For each node, when its materials are there and its pin is near.
    pub not_before: Vec<Tick>,
    pub guards: HashMap<u32, Guard>,
    /// For each slot, the nodes with a guard, in turn.
    pub turns: Vec<Vec<u32>>,
}

impl Policy {
    /// The nodes that the `plan` does not list may use any team.
    pub fn new(instance: &Instance, plan: &Solution) -> Self {
        let (plant, len) = (&instance.plant, instance.nodes.len());
        let mut policy = Self {
            queues: Vec::new(),
            users: vec![Vec::new(); plant.classes.len()],
            choices: Vec::new(),
            options: Vec::new(),
            leaders: vec![NONE; len],
            followers: HashMap::default(),
            not_before: vec![0; len],
            guards: HashMap::default(),
            turns: vec![Vec::new(); plant.machines.len()],
        };
        let (leaders, mut stock) = (plan.leaders(instance), instance.start.clone());
        for at in plan.by_time(instance) {
            let (node, leader) = (instance.node(at), leaders[at as usize]);
            policy.leaders[at as usize] = leader;
            policy.not_before[at as usize] = stock.stocked(plant, [node].into_iter());
            stock.take_stock(node);
            if leader != at {
                policy.followers.entry(leader).or_default().push(at);
            }
        }
        policy.guard(instance, plan);
        policy.queue_up(instance, plan);
        policy
    }

    #[inline(always)]
    pub fn options(&self, node: u32) -> &[(u32, u32)] {
        let Range { start, end } = self.choices[node as usize];
        &self.options[start as usize..end as usize]
    }

    /// A leader and those that follow it.
    pub fn load(&self, leader: u32) -> impl Iterator<Item = u32> + Clone {
        [leader].into_iter().chain(self.followers.get(&leader).into_iter().flatten().copied())
    }

    /// What a load takes at the book's times.
    pub fn work(&self, instance: &Instance, leader: u32, mode: u32, changeover: Tick) -> Work {
        let own = Work::of(instance.node(leader), &instance.plant.modes[mode as usize], changeover);
        self.load(leader).skip(1).fold(own, |work, node| {
            let duration = instance
                .same_mode(node, mode)
                .map_or(0, |own| instance.plant.modes[own as usize].duration);
            Work {
                setup: work.setup.max(instance.node(node).setup),
                ..work.lasting(duration.max(work.duration))
            }
        })
    }

    fn queue_up(&mut self, instance: &Instance, plan: &Solution) {
        let (plant, mut numbers) = (&instance.plant, HashMap::default());
        let kinds = |mode: u32| {
            plant.team(&plant.modes[mode as usize]).map(|class| plant.classes[class].kind)
        };
        for (at, node) in (0..).zip(&instance.nodes) {
            let (first, planned) = (self.options.len() as u32, plan.runs[at as usize].mode);
            let is_like = |mode: u32| match self.leaders[at as usize] {
                NONE => true,
                _ if self.guards.contains_key(&at) => mode == planned,
                _ => {
                    kinds(mode).eq(kinds(planned))
                        && self.load(at).all(|member| instance.same_mode(member, mode).is_some())
                }
            };
            for mode in node.modes.clone().filter(|&mode| is_like(mode)).collect::<Vec<_>>() {
                let (way, work) = (plant.modes[mode as usize], self.work(instance, at, mode, 0));
                let has_setup = work.setup > 0 && !way.is_simple;
                let is_instant = work.setup + work.duration == 0 || node.is_running();
                let hours = if is_instant {
                    NONE
                } else if has_setup {
                    way.setup_hours
                } else {
                    way.hours
                };
                let number =
                    *numbers.entry((way.class, way.crew, has_setup, hours)).or_insert_with(|| {
                        plant
                            .team(&way)
                            .for_each(|class| self.users[class].push(self.queues.len() as u32));
                        self.queues.push(Queue { mode: way, has_setup, hours });
                        self.queues.len() as u32 - 1
                    });
                self.options.push((number, mode));
            }
            self.choices.push(first..self.options.len() as u32);
        }
    }

    /// Guards the steps that are fixed or belong to a `must` order, and all that they wait for.
    fn guard(&mut self, instance: &Instance, plan: &Solution) {
        let (plant, mut is_guarded) = (&instance.plant, vec![false; instance.nodes.len()]);
        let is_bound = |&node: &u32| {
            instance.node(node).is_fixed() || instance.due(node).is_some_and(|due| due.is_must)
        };
        let mut open: Vec<_> = plan.list.iter().copied().filter(is_bound).collect();
        while let Some(node) = open.pop() {
            if self.leaders[node as usize] != NONE
                && !std::mem::replace(&mut is_guarded[node as usize], true)
            {
                open.extend(
                    instance
                        .before
                        .of(node)
                        .iter()
                        .copied()
                        .chain(self.load(self.leaders[node as usize])),
                );
            }
        }
        let mut begins = vec![plant.horizon; instance.nodes.len()];
        for at in plan.by_time(instance).into_iter().rev().filter(|&node| is_guarded[node as usize])
        {
            let (node, run) = (instance.node(at), plan.runs[at as usize]);
            let own = |at: u32| {
                let promise = instance.due(at).filter(|due| due.is_must).map(|due| due.by);
                let next =
                    instance.after.of(at).iter().map(|&next| begins[next as usize]).chain(promise);
                let is_tight = instance.node(at).is_fixed()
                    || instance.modes(at).iter().any(|mode| mode.ahead < mode.duration);
                if is_tight {
                    run.finish
                } else {
                    next.fold(plant.horizon, Tick::min) - instance.node(at).wait
                }
            };
            let finish = self.load(at).map(own).fold(plant.horizon, Tick::min);
            if node.is_join() || run.joins {
                begins[at as usize] = finish;
                continue;
            }
            let mode = &plant.modes[run.mode as usize];
            let team = plan.teams[node.team()][..plant.team(mode).count()].to_vec();
            let held: Vec<_> = plant
                .team(mode)
                .zip(&team)
                .filter(|held| !plant.classes[held.0].is_unlimited)
                .map(|held| *held.1 as usize)
                .collect();
            let next = held
                .iter()
                .filter_map(|&slot| self.turns[slot].last())
                .map(|&next| begins[next as usize]);
            let finish = next.fold(finish, Tick::min).max(run.finish);
            let begin_with = |changeover| {
                plant.latest_begin(
                    node,
                    mode,
                    finish,
                    self.work(instance, at, run.mode, changeover),
                )
            };
            let longest = plant.class(mode).changeovers.as_ref().map_or(0, |table| table.longest);
            let changeover =
                if begin_with(longest) >= run.begin { longest } else { run.changeover };
            let begin = begin_with(changeover).max(run.begin);
            self.load(at).for_each(|node| begins[node as usize] = begin);
            held.into_iter().for_each(|slot| self.turns[slot].push(at));
            if node.pin().is_some() {
                self.not_before[at as usize] = self.not_before[at as usize].max(begin);
            }
            self.guards.insert(at, Guard { team, begin, changeover });
        }
        self.turns.iter_mut().for_each(|turns| turns.reverse());
    }
}
