//! Climbs a smooth concave function of numbers that must stay 0 or more: projected L-BFGS.

use std::collections::VecDeque;

/// How many steps inform the estimate of curvature.
const MEMORY: usize = 8;

/// Takes up to `readings` of `read`, which gives the height and the slopes, or `None` to stop.
/// The first step moves no number by more than `reach`.
pub fn climb(
    point: &mut Vec<f64>,
    reach: f64,
    readings: usize,
    mut read: impl FnMut(&[f64]) -> Option<(f64, Vec<f64>)>,
) -> Option<()> {
    let (mut height, mut slopes) = read(point)?;
    let (mut steps, mut left) = (VecDeque::<(Vec<f64>, Vec<f64>, f64)>::new(), readings);
    while left > 0 {
        let is_free = |at: usize| point[at] > 0.0 || slopes[at] > 0.0;
        let mut way: Vec<_> =
            (0..point.len()).map(|at| if is_free(at) { slopes[at] } else { 0.0 }).collect();
        let mut shares = Vec::new();
        for (step, change, curve) in steps.iter().rev() {
            shares.push(dot(step, &way) / curve);
            add(&mut way, -shares[shares.len() - 1], change);
        }
        let scale = match steps.back() {
            Some((_, change, curve)) => curve / dot(change, change),
            None => reach / way.iter().fold(f64::MIN_POSITIVE, |most, slope| slope.abs().max(most)),
        };
        way.iter_mut().for_each(|part| *part *= scale);
        for ((step, change, curve), share) in steps.iter().zip(shares.into_iter().rev()) {
            let back = dot(change, &way) / curve;
            add(&mut way, share - back, step);
        }
        (0..point.len()).filter(|&at| !is_free(at)).for_each(|at| way[at] = 0.0);

        let mut length = 1.0;
        loop {
            let next: Vec<_> =
                point.iter().zip(&way).map(|(x, way)| (x + length * way).max(0.0)).collect();
            let step: Vec<_> = next.iter().zip(&*point).map(|(next, x)| next - x).collect();
            let (next_height, next_slopes) = read(&next)?;
            left = left.saturating_sub(1);
            if next_height > height && next_height - height >= 1e-4 * dot(&slopes, &step) {
                let change =
                    |at: usize| if step[at] == 0.0 { 0.0 } else { slopes[at] - next_slopes[at] };
                let change: Vec<_> = (0..step.len()).map(change).collect();
                let curve = dot(&step, &change);
                if curve > 0.0 {
                    steps.push_back((step, change, curve));
                    steps.drain(..steps.len().saturating_sub(MEMORY));
                }
                (*point, height, slopes) = (next, next_height, next_slopes);
                break;
            }
            length *= 0.25;
            if length < 1e-4 || left == 0 {
                if steps.is_empty() {
                    return Some(());
                }
                steps.clear();
                break;
            }
        }
    }
    Some(())
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums, which vector instructions can keep apart.
    let ((a4, a1), (b4, b1)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let add = |sums: [f64; 4], (a, b): (&[f64; 4], &[f64; 4])| {
        std::array::from_fn(|at| sums[at] + a[at] * b[at])
    };
    let sums = a4.iter().zip(b4).fold([0.0; 4], add);
    sums.iter().sum::<f64>() + a1.iter().zip(b1).map(|(a, b)| a * b).sum::<f64>()
}

fn add(sum: &mut [f64], times: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += times * term);
}
