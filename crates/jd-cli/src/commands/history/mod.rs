//! What the commands that estimate a model from history share.

mod report;
mod search;
mod series;

pub(super) use report::{Estimated, regime_remark};
pub(super) use search::{Form, SearchFlags};
pub(super) use series::SeriesFlags;
