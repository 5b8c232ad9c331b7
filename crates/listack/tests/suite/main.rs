mod hot_loops;
mod limits;
mod random;
mod reference;
mod runner;
mod scopes;
mod scripts;
mod system;
