//! Pictures of a run. They have no ids and no style sheet, so any number can share a page.

mod canvas;
mod chip;
mod diagram;
mod tree;

pub(crate) use canvas::escape;
pub(crate) use diagram::SIDES;
pub use diagram::diagram;
pub use tree::block_tree;
