//! Dynamic programs. Each gives the optimum, or the front under a multiplier, unless its tables grow too large.

mod bit_rows;
mod bits;
mod bucket_elimination;
pub mod classes;
pub mod demands;
mod elimination_order;
mod fronts;
pub mod groups;
pub mod groups_alone;

pub use bucket_elimination::eliminate;
pub use elimination_order::EliminationOrder;
pub use fronts::front_of_tables;
