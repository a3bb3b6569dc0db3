//! Compiles and runs the Rust examples of the manual.

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
mod readme {}

#[cfg(doctest)]
#[doc = concat!("```\n", include_str!("../../crates/jd-calib/examples/own_model.rs"), "```")]
mod own_model_example {}
