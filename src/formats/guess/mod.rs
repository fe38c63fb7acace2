//! Every guess about a file: its format, and a table's delimiter, header, columns, numbers and missing values.
//!
//! One rule holds for all of them. Where two readings would give different instances, one is taken only on evidence,
//! and a warning says so. Without evidence the file is refused, and the message names the flag that decides. What
//! ordinary titles say is no guess, and draws no warning.

mod choices;
mod column;
mod delimiter;
mod edges;
mod ends;
mod foreign;
mod format;
mod groups;
mod header;
mod matrices;
mod mentions;
mod missing;
mod numbers;
mod sides;
mod titles;

pub(super) use choices::Side;
pub(super) use edges::{EdgeTable, Weights};
pub(super) use foreign::other_xml;
pub(super) use format::Format;
pub(super) use groups::GroupTable;
pub(super) use matrices::linkage_table;
pub(super) use missing::MissingGroups;
pub(super) use numbers::Numbers;
pub(super) use sides::{KnownNames, SideTable};
pub(super) use titles::{is_row_id, is_total};
