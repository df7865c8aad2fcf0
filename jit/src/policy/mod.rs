//! When to compile, and when to enter native code.
//!
//! `tier` is what the interpreter calls. `review` holds the profile of a `site` against the cost
//! model, by way of an `estimate`. `queue` gets jobs compiled, on the `worker` thread or at once.
//! `exits` learns from the ways in which native code is left, and `report` tells the user.

mod estimate;
mod exits;
mod promotion;
mod queue;
mod report;
mod review;
mod site;
pub mod tier;
mod worker;
