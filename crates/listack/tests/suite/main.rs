mod limits;
mod random;
mod reference;
mod runner;
mod scripts;
