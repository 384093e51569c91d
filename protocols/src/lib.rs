//! The BFT protocols and attacks of the Twins paper.
