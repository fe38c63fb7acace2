//! A graph under search, and the rules that shrink it while keeping the weight of its heaviest independent set.

use super::set::Set;

/// How to carry an independent set back over one step.
#[derive(Clone, Copy, Debug)]
pub enum Step<const W: usize> {
    /// `vertex` joins the set unless one of `rivals` is in it.
    JoinUnless { vertex: usize, rivals: Set<W> },
    /// `vertex` joins the set if `leader` is in it.
    JoinWith { vertex: usize, leader: usize },
}

pub fn undo<const W: usize>(steps: &[Step<W>], mut set: Set<W>) -> Set<W> {
    for step in steps.iter().rev() {
        match *step {
            Step::JoinUnless { vertex, rivals } if (set & rivals).is_empty() => set.insert(vertex),
            Step::JoinWith { vertex, leader } if set.contains(leader) => set.insert(vertex),
            _ => {}
        }
    }
    set
}

#[derive(Clone, Copy)]
pub struct Vertex<const W: usize> {
    /// Those that are left.
    pub neighbours: Set<W>,
    pub weight: u64,
    pub degree: u32,
}

#[derive(Clone)]
pub struct Graph<const W: usize> {
    pub vertices: Vec<Vertex<W>>,
    pub left: Set<W>,
    /// Vertices around which something has changed since the rules last looked.
    pub changed: Set<W>,
    /// The weight that the steps so far have secured.
    pub gained: u64,
}

impl<const W: usize> Graph<W> {
    pub fn copy_from(&mut self, other: &Self) {
        self.vertices.clone_from(&other.vertices);
        (self.left, self.changed, self.gained) = (other.left, other.changed, other.gained);
    }

    #[inline]
    pub fn remove(&mut self, vertex: usize) {
        let neighbours = self.vertices[vertex].neighbours;
        for other in neighbours.iter() {
            let other = &mut self.vertices[other];
            other.neighbours.remove(vertex);
            other.degree -= 1;
        }
        self.left.remove(vertex);
        self.changed = self.changed | neighbours;
    }

    /// Puts a vertex in the set.
    pub fn choose(&mut self, vertex: usize, steps: &mut Vec<Step<W>>) {
        for other in self.vertices[vertex].neighbours.iter() {
            self.remove(other);
        }
        self.left.remove(vertex);
        self.gained += self.vertices[vertex].weight;
        steps.push(Step::JoinUnless { vertex, rivals: Set::EMPTY });
    }

    pub fn connect(&mut self, vertex: usize, others: Set<W>) {
        let new = others - self.vertices[vertex].neighbours;
        for other in new.iter() {
            self.vertices[other].neighbours.insert(vertex);
            self.vertices[other].degree += 1;
            self.vertices[vertex].degree += 1;
        }
        self.vertices[vertex].neighbours = self.vertices[vertex].neighbours | new;
    }

    fn lighten(&mut self, vertex: usize, amount: u64) {
        if self.vertices[vertex].weight <= amount {
            return self.remove(vertex);
        }
        self.vertices[vertex].weight -= amount;
        self.changed = self.changed | self.vertices[vertex].neighbours | Set::of(vertex);
    }

    /// Applies the rules, at vertices of at most `max_degree` neighbours, until none applies.
    pub fn reduce(&mut self, max_degree: u32, steps: &mut Vec<Step<W>>) {
        while let Some(vertex) = (self.changed & self.left).first() {
            self.changed.remove(vertex);
            if self.vertices[vertex].degree <= max_degree {
                self.examine(vertex, steps);
            }
        }
    }

    #[inline]
    fn examine(&mut self, vertex: usize, steps: &mut Vec<Step<W>>) {
        let Vertex { neighbours, weight, degree } = self.vertices[vertex];
        let (mut around, mut is_clique, mut dominated) = (0, true, None);
        for other in neighbours.iter() {
            // A neighbour that is next to all the others can give way to the vertex, if it is no heavier.
            let is_central = neighbours - self.vertices[other].neighbours == Set::of(other);
            around += self.vertices[other].weight;
            is_clique &= is_central;
            dominated = if is_central && self.vertices[other].weight <= weight { Some(other) } else { dominated };
        }
        if around <= weight {
            self.choose(vertex, steps);
        } else if is_clique {
            // The vertex is in the set unless a neighbour is, so a neighbour gains only what it weighs more.
            self.remove(vertex);
            self.gained += weight;
            let heavier = neighbours
                .iter()
                .filter(|&other| self.vertices[other].weight > weight)
                .fold(Set::EMPTY, |set, other| set | Set::of(other));
            for other in neighbours.iter() {
                self.lighten(other, weight);
            }
            steps.push(Step::JoinUnless { vertex, rivals: heavier });
        } else if let Some(other) = dominated {
            self.remove(other);
        } else if degree == 2 {
            self.fold(vertex, steps);
        }
    }

    /// Removes a vertex between two neighbours that are not adjacent, unless it is lighter than both.
    fn fold(&mut self, vertex: usize, steps: &mut Vec<Step<W>>) {
        let Vertex { mut neighbours, weight, .. } = self.vertices[vertex];
        let (Some(a), Some(b)) = (neighbours.pop(), neighbours.pop()) else { return };
        let (light, heavy) = if self.vertices[a].weight <= self.vertices[b].weight { (a, b) } else { (b, a) };
        if self.vertices[light].weight > weight {
            return;
        }
        // The lighter neighbour is only worth choosing together with the heavier.
        self.remove(vertex);
        self.gained += weight;
        self.connect(light, self.vertices[heavy].neighbours);
        if self.vertices[heavy].weight <= weight {
            self.vertices[light].weight -= weight - self.vertices[heavy].weight;
            self.remove(heavy);
            steps.push(Step::JoinUnless { vertex, rivals: Set::of(light) });
        } else {
            self.lighten(heavy, weight);
            steps.push(Step::JoinUnless { vertex, rivals: Set::of(heavy) });
        }
        self.changed = self.changed | self.vertices[light].neighbours;
        steps.push(Step::JoinWith { vertex: heavy, leader: light });
    }

    /// The vertices that `start` is connected to.
    pub fn component(&self, start: usize) -> Set<W> {
        let (mut reached, mut fresh) = (Set::of(start), Set::of(start));
        while !fresh.is_empty() && reached != self.left {
            fresh = fresh.iter().fold(Set::EMPTY, |set, vertex| set | self.vertices[vertex].neighbours) - reached;
            reached = reached | fresh;
        }
        reached
    }
}
