//! The linear program that mixes known paths, so that each order is made once or paid for.
//!
//! It has a row for each order and each class, and is dense. So this is the primal simplex on a full
//! tableau, with the steepest edge. Its floats only propose duals and splits: no bound rests on them.

use std::sync::Arc;

use multiversion::multiversion;

use super::network::Visit;
use crate::LeanSort;

/// Gains and pivots below this count as 0.
const TINY: f64 = 1e-7;
const LANES: usize = 8;

pub struct Column {
    pub class: usize,
    /// The rows that it fills, its class's included. They may outlast its visits, at no price.
    pub rows: Vec<u16>,
    pub visits: Vec<Visit>,
    pub cost: f64,
}

#[derive(Clone)]
pub enum Variable {
    /// What a row lacks, and what it has too much of.
    Short(usize),
    Over(usize),
    Column(Arc<Column>),
}

#[derive(Clone, Copy)]
pub struct Row {
    pub demand: f64,
    pub short: f64,
    pub over: f64,
}

pub struct Simplex {
    rows: Vec<Row>,
    /// The entries in a column, which fill whole vectors.
    height: usize,
    /// A column for each `Short`, which together are the basis's inverse, and then those of `waiting`.
    tableau: Vec<f64>,
    /// By column.
    reduced: Vec<f64>,
    waiting: Vec<Arc<Column>>,
    pub basis: Vec<Variable>,
    levels: Vec<f64>,
    /// The steps that it has taken.
    pub work: u64,
}

impl Simplex {
    /// It starts from the `basis` of a program with the same demands, if that is still sound.
    pub fn new(rows: Vec<Row>, basis: &[Variable]) -> Self {
        let (len, height) = (rows.len(), rows.len().next_multiple_of(LANES));
        // Demands that differ a little keep the pivots from going round in circles.
        let level =
            |(at, row): (usize, &Row)| row.demand + TINY * (0.1 + (at as f64 * 0.618).fract());
        let mut simplex = Self {
            tableau: (0..len).flat_map(|row| unit(height, row)).collect(),
            reduced: vec![0.0; len],
            waiting: Vec::new(),
            basis: (0..len).map(Variable::Short).collect(),
            levels: rows.iter().enumerate().map(level).collect(),
            work: 0,
            rows,
            height,
        };
        let mut is_free = vec![true; len];
        for variable in basis {
            if let Variable::Short(row) = variable {
                is_free[*row] = false;
            }
        }
        for variable in basis {
            let (column, is_over) = match variable {
                Variable::Short(_) => continue,
                Variable::Over(row) => (*row, true),
                Variable::Column(path) => {
                    simplex.add(path.clone());
                    (simplex.reduced.len() - 1, false)
                }
            };
            let entering = simplex.column(column, is_over);
            let size = |row: &usize| entering[*row].abs();
            let row =
                (0..len).filter(|&row| is_free[row]).max_by(|a, b| size(a).total_cmp(&size(b)));
            if let Some(row) = row.filter(|row| size(row) > TINY) {
                is_free[row] = false;
                simplex.pivot((column, is_over), &entering, row);
            }
        }
        if simplex.levels.iter().all(|&level| level > -1e-5) {
            return simplex;
        }
        let mut fresh = Self::new(simplex.rows.clone(), &[]);
        simplex.mix().for_each(|(path, _)| _ = fresh.add(path.clone()));
        fresh
    }

    pub fn price(&self, row: usize) -> f64 {
        self.rows[row].short - self.reduced[row]
    }

    pub fn objective(&self) -> f64 {
        let cost = |variable: &Variable| match variable {
            Variable::Short(row) => self.rows[*row].short,
            Variable::Over(row) => self.rows[*row].over,
            Variable::Column(path) => path.cost,
        };
        self.basis.iter().zip(&self.levels).map(|(column, level)| cost(column) * level).sum()
    }

    /// The paths in use, each with its share.
    pub fn mix(&self) -> impl Iterator<Item = (&Arc<Column>, f64)> {
        self.basis.iter().zip(&self.levels).filter_map(|(variable, &level)| match variable {
            Variable::Column(path) if level > 1e-4 => Some((path, level)),
            _ => None,
        })
    }

    /// Returns whether it could lower the objective.
    pub fn add(&mut self, path: Arc<Column>) -> bool {
        let (mut column, mut reduced) = (vec![0.0; self.height], path.cost);
        for row in path.rows.iter().map(|&row| row as usize) {
            let inverse = &self.tableau[row * self.height..][..self.height];
            column.iter_mut().zip(inverse).for_each(|(sum, entry)| *sum += *entry);
            reduced -= self.price(row);
        }
        self.work += (path.rows.len() * self.height) as u64 / 8 + 100;
        self.tableau.extend(column);
        self.reduced.push(reduced);
        self.waiting.push(path);
        reduced < -10.0 * TINY
    }

    /// Takes at most that many pivots. Returns whether it has reached the optimum.
    pub fn improve(&mut self, pivots: usize) -> bool {
        for _ in 0..pivots {
            let Some((column, is_over)) = self.steepest() else { return true };
            let entering = self.column(column, is_over);
            let falling = || {
                let entries = entering.iter().copied();
                entries.zip(&self.levels).enumerate().filter(|(_, (entry, _))| *entry > TINY)
            };
            // Harris's test: among the rows that nearly tie, the largest pivot.
            let step = falling().map(|(_, (entry, level))| (level.max(0.0) + 1e-10) / entry);
            let step = step.fold(f64::MAX, f64::min);
            let tied = falling().filter(|(_, (entry, level))| **level <= step * entry);
            let Some((row, _)) = tied.max_by(|a, b| a.1.0.total_cmp(&b.1.0)) else { return true };
            self.levels[row] = self.levels[row].max(0.0);
            self.pivot((column, is_over), &entering, row);
        }
        false
    }

    /// Keeps the `count` most promising of the paths that are not in use.
    pub fn trim(&mut self, count: usize) {
        if self.waiting.len() > count + 8 {
            let columns = self.rows.len()..self.reduced.len();
            let slope = |at: usize| (self.reduced[at] / self.length(at).sqrt(), at);
            let mut slopes: Vec<_> = columns.map(slope).collect();
            slopes.lean_sort_by(|a, b| a.0.total_cmp(&b.0));
            slopes[count..].lean_sort_by_key(|slope| slope.1);
            slopes[count..].iter().rev().for_each(|slope| _ = self.remove(slope.1));
        }
    }

    fn steepest(&self) -> Option<(usize, bool)> {
        let (mut best, mut steepest) = (None, 0.0);
        for at in 0..self.reduced.len() {
            let is_over = at < self.rows.len() && self.reduced[at] > 0.0;
            let gain = self.gain((at, is_over));
            if gain > TINY && gain * gain > steepest {
                let slope = gain * gain / self.length(at);
                if slope > steepest {
                    (best, steepest) = (Some((at, is_over)), slope);
                }
            }
        }
        best
    }

    fn gain(&self, (column, is_over): (usize, bool)) -> f64 {
        if is_over { -self.price(column) - self.rows[column].over } else { -self.reduced[column] }
    }

    /// The squared length of a column's edge.
    fn length(&self, column: usize) -> f64 {
        let entries = &self.tableau[column * self.height..][..self.height];
        let add = |sums: [f64; LANES], row: &[f64; LANES]| {
            std::array::from_fn(|lane| sums[lane] + row[lane] * row[lane])
        };
        1.0 + entries.as_chunks().0.iter().fold([0.0; LANES], add).iter().sum::<f64>()
    }

    fn column(&self, column: usize, is_over: bool) -> Vec<f64> {
        let entries = self.tableau[column * self.height..][..self.height].iter();
        entries.map(|&entry| if is_over { -entry } else { entry }).collect()
    }

    fn remove(&mut self, column: usize) -> Arc<Column> {
        let last = self.tableau.len() - self.height;
        self.tableau.copy_within(last.., column * self.height);
        self.tableau.truncate(last);
        self.reduced.swap_remove(column);
        self.waiting.swap_remove(column - self.rows.len())
    }

    fn pivot(&mut self, (column, is_over): (usize, bool), entering: &[f64], row: usize) {
        let gain = self.gain((column, is_over));
        let step = self.levels[row] / entering[row];
        self.levels.iter_mut().zip(entering).for_each(|(level, by)| *level -= step * by);
        self.levels[row] = step;
        let variable = match column < self.rows.len() {
            _ if is_over => Variable::Over(column),
            true => Variable::Short(column),
            false => Variable::Column(self.remove(column)),
        };
        if let Variable::Column(path) = std::mem::replace(&mut self.basis[row], variable) {
            self.tableau.extend(unit(self.height, row));
            self.reduced.push(0.0);
            self.waiting.push(path);
        }
        eliminate(&mut self.tableau, &mut self.reduced, (entering, gain), row);
        self.work += self.tableau.len() as u64 / 10 + 300;
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn eliminate(tableau: &mut [f64], reduced: &mut [f64], entering: (&[f64], f64), row: usize) {
    let (entering, gain) = entering;
    let inverse = 1.0 / entering[row];
    for (column, reduced) in tableau.chunks_exact_mut(entering.len()).zip(reduced) {
        let factor = column[row] * inverse;
        if factor.abs() > 1e-13 {
            let pairs = column.as_chunks_mut::<LANES>().0.iter_mut().zip(entering.as_chunks().0);
            for (own, by) in pairs {
                let by: &[f64; LANES] = by;
                *own = std::array::from_fn(|lane| own[lane] - factor * by[lane]);
            }
            *reduced += gain * factor;
        }
        column[row] = factor;
    }
}

fn unit(height: usize, row: usize) -> impl Iterator<Item = f64> {
    (0..height).map(move |at| f64::from(at == row))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Three rows, and a column for each pair of them: the optimum takes half of each.
    fn triangle() -> Simplex {
        let mut simplex = Simplex::new(vec![Row { demand: 1.0, short: 10.0, over: 0.0 }; 3], &[]);
        for (rows, cost) in [([0, 1], 3.0), ([1, 2], 5.0), ([0, 2], 4.0)] {
            assert!(
                simplex
                    .add(Column { class: 0, rows: rows.into(), visits: Vec::new(), cost }.into())
            );
        }
        assert!(simplex.improve(20));
        simplex
    }

    fn is_near(a: f64, b: f64) -> bool {
        (a - b).abs() < 1e-5
    }

    #[test]
    fn it_finds_the_optimum_and_its_duals() {
        let simplex = triangle();
        assert!(is_near(simplex.objective(), 6.0));
        assert_eq!(simplex.mix().filter(|share| is_near(share.1, 0.5)).count(), 3);
        assert!(
            [1.0, 2.0, 3.0]
                .into_iter()
                .enumerate()
                .all(|(row, expected)| is_near(simplex.price(row), expected))
        );
    }

    #[test]
    fn it_starts_again_from_a_basis_and_takes_only_columns_that_gain() {
        let old = triangle();
        let mut simplex = Simplex::new(old.rows.clone(), &old.basis);
        assert!(is_near(simplex.objective(), 6.0));
        let all =
            |cost| Arc::new(Column { class: 0, rows: vec![0, 1, 2], visits: Vec::new(), cost });
        assert!(!simplex.add(all(6.5)) && simplex.add(all(5.5)));
        assert!(simplex.improve(20) && is_near(simplex.objective(), 5.5));
    }
}
