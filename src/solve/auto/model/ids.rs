//! What a cut is made of, in each form of the problem.
//!
//! Inside a method's loops these are plain numbers. Every cut that leaves a method is typed, so that it cannot reach
//! a problem of another form without passing a [`Postsolve`](super::Postsolve).

use std::fmt::Debug;

pub trait Id: Copy + Ord + Debug + Send + Sync + 'static {
    fn new(index: usize) -> Self;

    fn index(self) -> usize;
}

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl Id for $name {
            #[inline]
            fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A vertex or an edge of the user's instance.
    ElementId
}

id! {
    /// A node of a [`Tree`](super::Tree). Node 0 is the added root, which no cut holds.
    NodeId
}

id! {
    /// A column of a [`Cover`](super::Cover).
    ColumnId
}

impl NodeId {
    /// Its column when the tree is written out. The added root has none.
    #[inline]
    pub fn column(self) -> ColumnId {
        ColumnId(self.0 - 1)
    }
}

impl ColumnId {
    /// The inverse of [`NodeId::column`].
    #[inline]
    pub fn node(self) -> NodeId {
        NodeId(self.0 + 1)
    }
}
