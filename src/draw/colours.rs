//! Colours the pieces so that neighbours differ.
//!
//! Two pieces are neighbours if only the cut parts them, or if leaves of theirs are drawn close together. Pieces take
//! their colours from the top down. By then a piece has few neighbours with a colour: the piece above, the one before
//! it under the same vertex, and those of the nearest leaves on either side of its subtree. These are fewer than the
//! colours, so one is always left. Of those that are left, a piece takes one that is rare around it in the picture.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::layout::{Place, Point};
use super::tree::Tree;

/// For pieces. None is red, which is the cut's, and all can be read as text on white.
pub(super) const PALETTE: [&str; 10] =
    ["#2563b0", "#12866f", "#a86a10", "#7c4dbd", "#b83a8b", "#5f8a1e", "#0b8cab", "#8a5a44", "#1e2f6b", "#5b6573"];
pub(super) const CUT_COLOUR: &str = "#dc2626";
/// For what has gone with a cut vertex.
pub(super) const GONE_COLOUR: &str = "#c3c9d2";
/// Leaves that are at most so many places apart are close together.
const REACH: usize = 3;
/// Pieces are around each other if they have vertices in one square of this side, or in two that touch.
const SQUARE: f64 = 100.0;
/// Bounds the work where many vertices coincide.
const MAX_PIECES_IN_SQUARE: usize = 6;
const _: () = assert!(2 + 2 * REACH < PALETTE.len());

#[derive(Default)]
pub(super) struct Colours<'a> {
    /// By vertex.
    pieces: &'a [Option<u32>],
    /// By piece: an index into the palette.
    pub by_piece: Vec<usize>,
}

impl<'a> Colours<'a> {
    /// `places` is empty if they are not known.
    pub fn new(tree: &Tree, pieces: &'a [Option<u32>], places: &[Place]) -> Self {
        let (order, ranks) = (tree.preorder(), ranks_by_size(pieces));
        let neighbours = neighbours(tree, &order, pieces, ranks.len());
        let around = around(places, pieces, ranks.len());
        let mut chosen: Vec<Option<usize>> = vec![None; ranks.len()];
        for piece in order.iter().filter_map(|&vertex| pieces[vertex]).map(|piece| piece as usize) {
            if chosen[piece].is_some() {
                continue;
            }
            let count_colours = |others: &[u32]| {
                let mut counts = [0u32; PALETTE.len()];
                for colour in others.iter().filter_map(|&other| chosen[other as usize]) {
                    counts[colour] += 1;
                }
                counts
            };
            let (among_neighbours, nearby) = (count_colours(&neighbours[piece]), count_colours(&around[piece]));
            // Starting at the rank gives the largest pieces a colour each.
            let colours = (0..PALETTE.len()).map(|offset| (ranks[piece] + offset) % PALETTE.len());
            chosen[piece] =
                colours.filter(|&colour| among_neighbours[colour] == 0).min_by_key(|&colour| nearby[colour]);
            debug_assert!(chosen[piece].is_some());
        }
        Self { pieces, by_piece: chosen.into_iter().map(Option::unwrap_or_default).collect() }
    }

    pub fn of(&self, vertex: usize) -> &'static str {
        self.pieces[vertex].map_or(CUT_COLOUR, |piece| PALETTE[self.by_piece[piece as usize]])
    }

    /// The colour of the edge between two vertices.
    pub fn between(&self, u: usize, v: usize) -> &'static str {
        match (self.pieces[u], self.pieces[v]) {
            (Some(a), Some(b)) if a == b => self.of(u),
            (Some(_), Some(_)) => CUT_COLOUR,
            _ => GONE_COLOUR,
        }
    }
}

pub(super) fn piece_count(pieces: &[Option<u32>]) -> usize {
    pieces.iter().flatten().max().map_or(0, |&last| last as usize + 1)
}

/// By piece: 0 for the one with the most vertices.
fn ranks_by_size(pieces: &[Option<u32>]) -> Vec<usize> {
    let mut sizes = vec![0; piece_count(pieces)];
    for &piece in pieces.iter().flatten() {
        sizes[piece as usize] += 1;
    }
    let mut by_size: Vec<usize> = (0..sizes.len()).collect();
    by_size.sort_by_key(|&piece| Reverse(sizes[piece]));
    let mut ranks = vec![0; sizes.len()];
    for (rank, piece) in by_size.into_iter().enumerate() {
        ranks[piece] = rank;
    }
    ranks
}

/// By piece, with repeats.
fn neighbours(tree: &Tree, order: &[usize], pieces: &[Option<u32>], count: usize) -> Vec<Vec<u32>> {
    let mut neighbours = vec![Vec::new(); count];
    let mut join = |a: Option<u32>, b: Option<u32>| {
        if let Some((a, b)) = a.zip(b).filter(|(a, b)| a != b) {
            neighbours[a as usize].push(b);
            neighbours[b as usize].push(a);
        }
    };
    // By vertex: its piece or, if it is cut, the nearest one above.
    let mut nearest = vec![None; tree.len()];
    for &vertex in order {
        let above = tree.parent(vertex).and_then(|parent| nearest[parent]);
        nearest[vertex] = pieces[vertex].or(above);
        join(pieces[vertex], above);
        for siblings in tree.children[vertex].windows(2) {
            join(pieces[siblings[0] as usize], pieces[siblings[1] as usize]);
        }
    }
    let leaves: Vec<usize> = order.iter().copied().filter(|&vertex| tree.is_leaf(vertex)).collect();
    for (place, &leaf) in leaves.iter().enumerate() {
        for &earlier in &leaves[place.saturating_sub(REACH)..place] {
            join(pieces[leaf], pieces[earlier]);
        }
    }
    neighbours
}

/// By piece, with repeats: the pieces that are drawn near it.
fn around(places: &[Place], pieces: &[Option<u32>], count: usize) -> Vec<Vec<u32>> {
    let mut squares: HashMap<[i64; 2], Vec<u32>> = HashMap::new();
    for (&Place { point: Point { x, y }, .. }, piece) in places.iter().zip(pieces) {
        let square = squares.entry([x, y].map(|at| (at / SQUARE).floor() as i64)).or_default();
        square.extend(piece.filter(|piece| square.len() < MAX_PIECES_IN_SQUARE && !square.contains(piece)));
    }
    let mut around = vec![Vec::new(); count];
    for (&[column, row], here) in &squares {
        let touching = (-1..=1).flat_map(|across| (-1..=1).map(move |down| [column + across, row + down]));
        for there in touching.filter_map(|square| squares.get(&square)) {
            for &piece in here {
                around[piece as usize].extend(there);
            }
        }
    }
    around
}
