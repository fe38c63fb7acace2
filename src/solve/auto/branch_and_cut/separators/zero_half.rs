//! {0, 1/2}-planes: add some rows up, halve the sum and round it up.
//!
//! Five rows in a ring, `a + b >= 1` to `e + a >= 1`, add up to twice each column and at least 5. So the columns sum
//! to at least 3. Such a plane is violated if the right-hand side is odd, and the *loss* is below 1: the slacks of the
//! rows, and what rounding the odd entries costs.
//!
//! Caprara and Fischetti, "{0, 1/2}-Chvátal-Gomory cuts", Mathematical Programming 74 (1996).

use super::pool::{Kind, Pool};
use crate::solve::auto::branch_and_cut::bound::MAX_ENTRY;
use crate::solve::auto::branch_and_cut::node::Inequality;
use crate::solve::auto::branch_and_cut::node_lp::INTEGRAL;
use crate::solve::budget::Stopped;
use crate::solve::collections::Lists;

/// Sums of fewer rows cannot overflow an entry.
const MAX_ROWS: usize = 1 << 20;

/// A row modulo 2, with each column measured from its nearer bound.
pub struct Parity {
    pub row: u32,
    pub is_odd: bool,
    pub slack: f64,
}

/// The rows of the program that are nearly tight.
pub struct Parities {
    pub rows: Vec<Parity>,
    /// By entry of `rows`: its fractional columns with odd entries.
    pub odd_columns: Lists<u32>,
    /// By column. All zero between calls.
    sum: Vec<i32>,
}

impl Parities {
    pub fn new(pool: &Pool<'_>) -> Self {
        let node = pool.node;
        let (mut rows, mut odd_columns) = (Vec::new(), Lists::default());
        for (row, entries) in node.rows.iter().enumerate() {
            let slack = pool.values[node.len() + row].max(0.0);
            if slack >= pool.context.params.max_loss {
                continue;
            }
            let odd = || entries.iter().filter(|&&(_, a)| a % 2 != 0).map(|&(column, _)| column);
            let ones = odd().filter(|&column| pool.values[column as usize] > 0.5 + INTEGRAL).count();
            let fractional = odd_columns.push(odd().filter(|&column| pool.loss(column as usize) > INTEGRAL));
            if fractional.is_empty() && slack < INTEGRAL {
                // It is even in every way, so it changes no sum.
                odd_columns.truncate(rows.len());
                continue;
            }
            rows.push(Parity { row: row as u32, is_odd: (node.rhs[row] + ones as i64) % 2 != 0, slack });
        }
        Self { rows, odd_columns, sum: vec![0; node.len()] }
    }

    /// Offers the plane from these rows of the program.
    pub fn halve(&mut self, pool: &mut Pool<'_>, kind: Kind, rows: &[u32]) -> Result<(), Stopped> {
        if !pool.is_new(kind, rows) {
            return Ok(());
        }
        let node = pool.node;
        let summands =
            || rows.iter().flat_map(|&row| &node.rows[row as usize]).filter(|&&(column, _)| node.is_open(column));
        let mut rhs: i64 = rows.iter().map(|&row| node.rhs[row as usize]).sum();
        let mut work = 20;
        for &(column, a) in summands() {
            self.sum[column as usize] = self.sum[column as usize].saturating_add(a);
            work += 3;
        }
        let mut entries = Vec::new();
        for &(column, _) in summands() {
            let mut a = i64::from(std::mem::take(&mut self.sum[column as usize]));
            // An odd entry is evened out by adding `x >= 0` or `-x >= -1`, whichever is nearer to tight.
            if a % 2 != 0 && pool.values[column as usize] > 0.5 + INTEGRAL {
                a -= 1;
                rhs -= 1;
            }
            let halved = (a + 1).div_euclid(2);
            if halved != 0 {
                entries.push((column, halved as i32));
            }
        }
        let rhs = (rhs + 1).div_euclid(2);
        if entries.iter().all(|&(_, a)| a.abs() <= MAX_ENTRY) && rows.len() < MAX_ROWS {
            if entries.iter().all(|&(_, a)| a > 0) && rhs > 0 {
                // A column that meets the plane alone needs no larger entry.
                for (_, a) in &mut entries {
                    *a = i64::from(*a).min(rhs) as i32;
                }
            }
            pool.offer(kind, Inequality { entries, rhs }, rows);
        }
        pool.spend(work)
    }
}
