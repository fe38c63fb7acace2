//! What a file says of its tree that no solve needs, kept so that the pieces can be written as trees again.

/// The default is that of an instance from a builder.
#[derive(Clone, Debug, Default)]
pub(crate) struct Branches {
    /// Whether vertex 0 is a root, and so no leaf.
    pub is_rooted: bool,
    /// By edge; NaN where the file has none. `None` if the weights of the edges are the only lengths that there are.
    pub lengths: Option<Vec<f64>>,
    /// By rising vertex: the labels that are not their vertices' names, because they are repeated.
    pub repeated_labels: Vec<(u32, String)>,
}

impl Branches {
    pub fn repeated_label(&self, vertex: u32) -> Option<&str> {
        let place = self.repeated_labels.binary_search_by_key(&vertex, |(own, _)| *own).ok()?;
        Some(&self.repeated_labels[place].1)
    }

    pub fn bytes(&self) -> usize {
        let labels: usize = self.repeated_labels.iter().map(|(_, label)| label.len() + 48).sum();
        self.lengths.as_deref().map_or(0, size_of_val) + labels
    }
}
