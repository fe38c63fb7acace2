//! What must hold of every layout, on random forests.

use std::collections::HashSet;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::{Control, InstanceBuilder, Mode, Options};

/// A parent is among the last `reach` vertices, so a short reach gives a deep tree.
fn random_instance(seed: u64) -> Instance {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (count, reach) = (random.random_range(1..120u32), [2, 6, 1000][seed as usize % 3]);
    let mut builder = InstanceBuilder::new([Mode::Edge, Mode::Vertex][seed as usize % 2], count as usize).unwrap();
    for vertex in 1..count {
        if random.random_range(0..30) > 0 {
            builder.add_edge(random.random_range(vertex.saturating_sub(reach)..vertex), vertex).unwrap();
        }
        builder.add_pair(random.random_range(vertex.saturating_sub(4)..vertex), vertex).unwrap();
    }
    builder
        .set_names((0..count).map(|vertex| format!("{vertex}{}", "x".repeat(vertex as usize % 9))).collect())
        .unwrap();
    builder.build().unwrap()
}

fn for_each_scene(layout: Layout, check: impl Fn(&Scene<'_>)) {
    for seed in 0..60 {
        let (instance, options) = (random_instance(seed), Options::default());
        let outcome = crate::solve(&instance, &options, &Control::new()).unwrap();
        let mut picture = Picture::new(&instance, "random").unwrap();
        picture.show(&Report::new(&instance, &options, &outcome)).unwrap();
        picture.set_layout(layout).unwrap();
        check(&Scene::new(&picture));
    }
}

#[test]
fn in_the_tidy_layout_no_edge_or_name_meets_another() {
    for_each_scene(Layout::Tidy, |scene| {
        let step = scene.places.iter().map(|place| place.point.x - place.branch_start.x).fold(0.0, f64::max);
        let row = |vertex: usize| (scene.places[vertex].point.y / scene.spacing).round() as i64;
        let mut taken = HashSet::new();
        for vertex in (0..scene.tree.len()).filter(|_| step > 0.0) {
            // The edge above it and its name, then the gaps in its fork.
            let column = (scene.places[vertex].point.x / step).round() as i64;
            let name_columns = (scene.text_ahead(vertex) / step - 1e-9).ceil() as i64;
            let mut cells: Vec<[i64; 2]> =
                (column..=column + name_columns).map(|column| [column, row(vertex)]).collect();
            for siblings in scene.tree.children[vertex].windows(2) {
                let [upper, lower] = [siblings[0], siblings[1]].map(|child| row(child as usize));
                assert!(upper < lower);
                cells.extend((upper + 1..lower).map(|row| [column + 1, row]));
            }
            assert!(cells.into_iter().all(|cell| taken.insert(cell)), "at vertex {vertex}");
        }
    });
}

#[test]
fn pieces_that_touch_or_stand_side_by_side_differ_in_colour() {
    for layout in [Layout::Radial, Layout::Tidy] {
        for_each_scene(layout, |scene| {
            let (tree, pieces) = (&scene.tree, &scene.picture.pieces);
            let leaves: Vec<usize> = tree.preorder().into_iter().filter(|&vertex| tree.is_leaf(vertex)).collect();
            let side_by_side = (1..=3).flat_map(|apart| leaves.iter().copied().zip(leaves.iter().copied().skip(apart)));
            let touching = (0..tree.len()).filter_map(|vertex| Some((vertex, tree.parent(vertex)?)));
            for (u, v) in side_by_side.chain(touching) {
                assert!(pieces[u] == pieces[v] || scene.colours.of(u) != scene.colours.of(v), "{u} and {v}");
            }
        });
    }
}

#[test]
fn a_picture_refuses_what_it_cannot_show() {
    let large = InstanceBuilder::new(Mode::Edge, MAX_VERTICES + 1).unwrap().build().unwrap();
    assert_eq!(Picture::new(&large, "").err(), Some(DrawError::TooLarge(MAX_VERTICES + 1)));
    let instance = random_instance(0);
    assert_eq!(Picture::new(&instance, "").unwrap().set_layout(Layout::Coordinates), Err(DrawError::NoCoordinates));
}
