//! Bounds on the tails of a law and of its transform, from which the methods take their grids.

pub(crate) mod tails;
pub(crate) mod terms;
