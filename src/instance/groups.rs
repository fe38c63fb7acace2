//! Groups of vertices, which ask for more than a list of pairs could hold.

/// What a cut must do to a [`Group`]. A member that is cut counts as separated from all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Separate {
    /// The group is a *class*: no piece may hold members of two classes. A vertex is in at most one.
    Different,
    /// No piece may hold two members of the group.
    Same,
    /// The group is a *Steiner set*: no piece may hold all of its members.
    Split,
}

impl Separate {
    /// The kind that has this [`name`](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        [Self::Different, Self::Same, Self::Split].into_iter().find(|kind| kind.name() == name)
    }

    /// The name that `--separate` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Different => "different",
            Self::Same => "same",
            Self::Split => "split",
        }
    }
}

/// Some vertices of an [`Instance`](super::Instance), and what a cut must do to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group<'a> {
    /// What a cut must do.
    pub separate: Separate,
    /// At least one, each once, in the order in which they were added.
    pub members: &'a [u32],
}

/// Many groups in one allocation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Groups {
    kinds: Vec<Separate>,
    /// By group: where its members end.
    ends: Vec<usize>,
    members: Vec<u32>,
}

impl Groups {
    pub fn push(&mut self, separate: Separate, members: impl IntoIterator<Item = u32>) {
        self.members.extend(members);
        self.kinds.push(separate);
        self.ends.push(self.members.len());
    }

    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    /// The sum of the groups' sizes.
    pub fn member_count(&self) -> usize {
        self.members.len()
    }

    pub fn get(&self, index: usize) -> Group<'_> {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        Group { separate: self.kinds[index], members: &self.members[start..self.ends[index]] }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Group<'_>> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// How many pairs the groups stand for. Steiner sets stand for none.
    pub fn pair_count(&self) -> u64 {
        let (mut count, mut classed) = (0, 0);
        for group in self.iter() {
            let size = group.members.len() as u64;
            match group.separate {
                Separate::Different => {
                    count += size * classed;
                    classed += size;
                }
                Separate::Same => count += size * (size - 1) / 2,
                Separate::Split => {}
            }
        }
        count
    }

    /// Appends those pairs: for each member in turn, its pairs with later members.
    pub fn write_pairs(&self, pairs: &mut Vec<[u32; 2]>) {
        let classes = self.iter().filter(|group| group.separate == Separate::Different);
        let classed: Vec<u32> = classes.flat_map(|class| class.members).copied().collect();
        let mut later_classes = &classed[..];
        for group in self.iter() {
            if group.separate == Separate::Different {
                later_classes = &later_classes[group.members.len()..];
            }
            for (place, &member) in group.members.iter().enumerate() {
                let partners = match group.separate {
                    Separate::Different => later_classes,
                    Separate::Same => &group.members[place + 1..],
                    Separate::Split => break,
                };
                pairs.extend(partners.iter().map(|&partner| [member, partner]));
            }
        }
    }
}
