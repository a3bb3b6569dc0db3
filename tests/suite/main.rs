//! Tests across the crates. They share one binary, which links once.

mod calibration;
mod layering;
mod own_model;
mod pitfalls;
mod properties;
mod reference;
mod support;
