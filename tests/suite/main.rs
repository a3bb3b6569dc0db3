//! Tests across the crates. They share one binary, which links once.

mod american;
mod calibration;
mod chains;
mod credit;
mod entropy;
mod global_fits;
mod history;
mod induction;
mod models;
mod monte_carlo;
mod own_model;
mod pitfalls;
mod properties;
mod rates;
mod reference;
mod scenarios;
mod sensitivities;
mod support;
mod workspace;
