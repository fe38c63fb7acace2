//! What is cut, and what can be decided of an element beforehand.

/// What a cut is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// Vertices are cut, the ends of pairs included.
    Vertex,
    /// Edges are cut.
    Edge,
}

/// What is decided of an element before the solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fixing {
    /// It is cut already. It costs nothing, counts towards no size bound, and is not listed in a cut.
    Existing,
    /// Every cut holds it, at its weight.
    Forced,
    /// No cut may hold it.
    Forbidden,
}

impl Fixing {
    pub(crate) const ALL: [Self; 3] = [Self::Existing, Self::Forced, Self::Forbidden];

    /// `existing`, `forced` or `forbidden`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Existing => "existing",
            Self::Forced => "forced",
            Self::Forbidden => "forbidden",
        }
    }
}
