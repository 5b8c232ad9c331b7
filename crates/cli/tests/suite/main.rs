//! Everything that runs whole programs, in one binary so that it is linked once.

mod reference;
mod runner;
mod scripts;
