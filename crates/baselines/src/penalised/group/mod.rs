//! The group LASSO, SCAD and MCP, on orthonormalised groups (Simon and Tibshirani 2012; Breheny and Huang 2015).
//!
//! On the orthonormal directions of each group, `blocks` minimises a quadratic model, and `solver`
//! follows the path. Every step treats all the orthonormal bases of a group alike, so no fit depends on how a
//! factor is coded, even where SCAD and MCP have several minima.

mod blocks;
mod solver;

pub use solver::GroupSolver;
