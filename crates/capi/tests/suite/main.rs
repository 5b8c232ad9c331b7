//! Plugins and hosts, really compiled and loaded.

mod c_plugins;
mod header;
mod hosts;
mod loading;
mod rust_plugins;
mod workshop;
