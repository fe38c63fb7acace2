//! Linkage matrices of hierarchical clustering. Each row merges two clusters at some distance.
//!
//! Of `n` points, scipy numbers the points from 0 and the merges from `n`. MATLAB adds 1 to both. R's `hclust` numbers
//! the points from -1 downwards and the merges from 1.

use super::ReadError;
use super::error::quote;
use super::graph::{Attributes, EdgeId, Graph};
use super::guess::{Numbers, linkage_table};
use super::number::{difference, parse_weight, whole};
use crate::{Decimal, Weight};

/// About what a [`Merge`] takes.
const MERGE_BYTES: u64 = 128;

struct Merge {
    at: usize,
    clusters: [i64; 2],
    distance: Decimal,
}

pub(super) fn read(graph: &mut Graph<'_>) -> Result<(), ReadError> {
    let (text, context) = (graph.text, graph.context);
    let is_by_distance = context.weighs_by("distance") || context.weighs_by("height");
    if !is_by_distance && context.options.weight.is_some() && !context.weighs_by("length") && !context.weighs_by("unit")
    {
        return Err(context.refuse("a linkage matrix is weighed by --weight length, distance or unit"));
    }
    let merges = merges(graph)?;
    // Below, a cluster goes by scipy's number.
    let points = merges.len() + 1;
    let lowest = merges.iter().flat_map(|merge| merge.clusters).min().unwrap_or(0);
    let cluster = |written: i64| match lowest {
        0.. => written - lowest.min(1),
        _ if written <= 0 => {
            if -written <= points as i64 {
                -written - 1
            } else {
                -1
            }
        }
        _ => points as i64 + written - 1,
    };
    let name = |cluster: usize| match lowest {
        0.. => (cluster + usize::from(lowest > 0)).to_string(),
        _ if cluster < points => (cluster + 1).to_string(),
        _ => format!("merge {}", cluster + 1 - points),
    };
    // The root is vertex 0, and any other cluster's vertex is its number plus 1.
    let root = 2 * points - 2;
    for cluster in [root].into_iter().chain(0..root) {
        graph.mention(&name(cluster), 0)?;
    }
    graph.is_rooted = true;
    let (mut is_merged, mut first_inversion) = (vec![false; root], None);
    for (parent, merge) in (points..).zip(&merges) {
        for written in merge.clusters {
            let Some(child) = usize::try_from(cluster(written)).ok().filter(|&child| child < parent) else {
                return Err(text.fail(merge.at, format!("there is no cluster {written} yet, among {points} points")));
            };
            if std::mem::replace(&mut is_merged[child], true) {
                return Err(text.fail(merge.at, format!("the cluster {written} is merged a second time")));
            }
            let height = child.checked_sub(points).map_or(0.into(), |row| merges[row].distance);
            let length = difference(merge.distance, height).parse().unwrap_or(f64::NAN);
            graph.lengths.get_or_insert_default().push(length);
            let below = if is_by_distance { 0.into() } else { height };
            if below > merge.distance {
                first_inversion.get_or_insert(merge.at);
            }
            let attributes = Attributes::weighing(Some(difference(merge.distance, below).into()));
            let ends = [(parent + 1) % (root + 1), child + 1].map(|vertex| vertex as u32);
            graph.add_edge(ends, merge.at, attributes, EdgeId::NONE)?;
        }
    }
    if let Some(at) = first_inversion.filter(|_| !context.weighs_by("unit")) {
        text.warn(at, "this merge is lower than one below it; the negative length counts as 0");
    }
    Ok(())
}

fn merges(graph: &Graph<'_>) -> Result<Vec<Merge>, ReadError> {
    let (table, [left, right, distances]) = linkage_table(graph.text)?;
    let numbers = Numbers::of_column(&table, distances)?;
    let mut merges = Vec::new();
    for row in table.rows() {
        let row = row?;
        let fail = |cause: String| table.text.fail(row.at, cause);
        let cluster = |column: usize| {
            let cell = table.required(&row, column, "cluster")?;
            whole(&numbers.plain(cell))
                .ok_or_else(|| fail(format!("the cluster {} is not a whole number", quote(cell))))
        };
        let cell = table.required(&row, distances, "distance")?;
        let distance = match parse_weight(&numbers.plain(cell)) {
            Ok(Weight::Finite(distance)) => distance,
            Ok(Weight::Infinite) => return Err(fail("the distance is infinite".into())),
            Err(error) => return Err(fail(format!("the distance {} {error}", quote(cell)))),
        };
        graph.context.spend(MERGE_BYTES)?;
        merges.push(Merge { at: row.at, clusters: [cluster(left)?, cluster(right)?], distance });
    }
    if merges.is_empty() { Err(table.fail("the matrix has a header and no merges")) } else { Ok(merges) }
}
