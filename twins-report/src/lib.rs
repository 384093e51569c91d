//! A run as text, SVG and HTML. Everything comes from its trace, so it works for any protocol.

mod analysis;
mod comparison;
mod explain;
mod html;
mod svg;
mod words;

pub use explain::{Detail, Explanation};
pub use html::Page;
pub use svg::{block_tree, diagram};
