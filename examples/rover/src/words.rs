//! The rover's words: all that joins the simulation to Angort.

use crate::rover::{FULL_LOCK_DEGREES, Rover, State, TICK_SECONDS, TOP_RPM, Wheel};
use angort::{Context, Error, Interpreter, Result};

const LONGEST_DELAY: f64 = 3600.0;

pub fn declare(angort: &mut Interpreter<Rover>) {
    let mut words = angort.library("rover").import();
    words.property(
        "drive",
        "(rpm wheel --) or (wheel -- rpm) the speed asked of a wheel's motor",
        |rover: &mut Rover, n: i32| wheel(rover, n).map(|wheel| wheel.rpm.required),
        |rover: &mut Rover, rpm: f64, n: i32| -> Result<()> {
            wheel(rover, n)?.rpm.required = within("a speed", rpm, -TOP_RPM, TOP_RPM)?;
            Ok(())
        },
    );
    words.property(
        "steer",
        "(degrees wheel --) or (wheel -- degrees) the angle asked of a wheel, to the left",
        |rover: &mut Rover, n: i32| wheel(rover, n).map(|wheel| wheel.degrees.required),
        |rover: &mut Rover, degrees: f64, n: i32| -> Result<()> {
            let degrees = within("an angle", degrees, -FULL_LOCK_DEGREES, FULL_LOCK_DEGREES)?;
            wheel(rover, n).map(|wheel| wheel.degrees.required = degrees)
        },
    );
    words.word("dactual", "(wheel -- rpm) a motor's true speed", |rover: &mut Rover, n: i32| {
        wheel(rover, n).map(|wheel| wheel.rpm.actual)
    });
    words.word("sactual", "(wheel -- degrees) its true angle", |rover: &mut Rover, n: i32| {
        wheel(rover, n).map(|wheel| wheel.degrees.actual)
    });
    words.word("delay", "(seconds --) let simulated time pass", delay);
    words.word("clock", "(-- seconds) the simulated time", |rover: &mut Rover| rover.now.seconds);
    words.word("position", "(-- east north) metres from the start", |rover: &mut Rover| {
        <(f64, f64)>::from(rover.now.position)
    });
    words.word("heading", "(-- degrees) anticlockwise from east", |rover: &mut Rover| {
        rover.now.heading.to_degrees().rem_euclid(360.0)
    });
    words.word("mark", "(name --) label this place", |rover: &mut Rover, name: String| {
        rover.marks.push((name, rover.now))
    });
}

fn delay(rover: &mut Rover, cx: &mut Context, seconds: f64) -> Result<()> {
    let ticks = (within("a delay", seconds, 0.0, LONGEST_DELAY)? / TICK_SECONDS).ceil();
    cx.check_memory((rover.track.len() + ticks as usize) * size_of::<State>())?;
    for _ in 0..ticks as usize {
        cx.check_interrupt()?;
        rover.advance(seconds / ticks);
    }
    Ok(())
}

fn wheel(rover: &mut Rover, number: i32) -> Result<&mut Wheel> {
    within("a wheel's number", number.into(), 1.0, rover.now.wheels.len() as f64)?;
    Ok(&mut rover.now.wheels[number as usize - 1])
}

fn within(what: &str, value: f64, low: f64, high: f64) -> Result<f64> {
    if (low..=high).contains(&value) {
        return Ok(value);
    }
    Err(Error::new("ex$outofrange", format!("{what} must be from {low} to {high}, not {value}")))
}
