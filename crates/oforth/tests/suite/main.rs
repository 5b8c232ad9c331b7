mod limits;
mod manual;
mod reference;
mod runner;
mod scripts;
