//! The tests of the library and the command, in one binary so that they link once.

mod basic;
mod bench;
mod boot;
mod cache;
mod cli;
mod comun;
mod debug;
mod embedding;
mod executables;
mod forth;
mod messages;
mod optimiser;
mod programs;
mod readme;
mod scripts;
mod support;
mod targets;
mod tiers;
mod tour;
mod zerostrap;
