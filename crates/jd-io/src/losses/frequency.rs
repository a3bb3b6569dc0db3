//! A claim count on the command line.

use jd_actuarial::{ClaimCount, Urn};

use super::{Spelling, Values, build};
use crate::Error;
use crate::json::Fields;
use crate::model::inline;

const URN: &[&str] = &["draws", "black", "red", "added"];

const COUNTS: &[Spelling<ClaimCount>] = &[
    Spelling {
        name: "poisson",
        keys: &["mean"],
        build: |values| Ok(ClaimCount::poisson(values.number(0)?)?),
    },
    Spelling {
        name: "negative-binomial",
        keys: &["mean", "variance"],
        build: |values| Ok(ClaimCount::negative_binomial(values.number(0)?, values.number(1)?)?),
    },
    Spelling {
        name: "binomial",
        keys: &["trials", "probability"],
        build: |values| Ok(ClaimCount::binomial(values.whole(0)?, values.number(1)?)?),
    },
    Spelling {
        name: "polya",
        keys: URN,
        build: |values| Ok(ClaimCount::polya(urn(values)?, values.whole(0)?)?),
    },
    Spelling {
        name: "polya-limit",
        keys: URN,
        build: |values| Ok(ClaimCount::polya_limit(urn(values)?, values.whole(0)?)?),
    },
];

fn urn(values: &Values) -> Result<Urn, Error> {
    Ok(Urn::new(values.number(1)?, values.number(2)?)?.with_added(values.number(3)?)?)
}

/// Reads a claim count from `name:key=value,key=value`.
///
/// | Name | Keys |
/// |---|---|
/// | `poisson` | `mean` |
/// | `negative-binomial` | `mean`, `variance` |
/// | `binomial` | `trials`, `probability` |
/// | `polya`, `polya-limit` | `draws`, `black`, `red`, `added` |
///
/// ```
/// assert_eq!(jd_io::read_claim_count("binomial:trials=8,probability=0.25")?.variance(), 1.5);
/// # Ok::<(), jd_io::Error>(())
/// ```
///
/// # Errors
/// If the name is unknown, the keys are not its own, or a value is out of range.
pub fn read_claim_count(text: &str) -> Result<ClaimCount, Error> {
    build(COUNTS, "frequency", Fields::new(inline::parse(text)?, "a frequency")?)
}
