//! Quadrature rules.

mod gauss;
mod tanh_sinh;

pub use gauss::{
    GAUSS_NODES, GAUSS_WEIGHTS, GaussNode, Integral, Integrand, adaptive, adaptive_to,
    gauss_legendre,
};
pub use tanh_sinh::{Node, tanh_sinh};
