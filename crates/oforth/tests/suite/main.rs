mod reference;
mod runner;
mod scripts;
