mod generated;
mod limits;
mod manual;
mod packages;
mod reference;
mod runner;
mod scripts;
