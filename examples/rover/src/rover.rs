//! The simulation. Lengths are in metres, and angles turn anticlockwise from east.

/// Each wheel's place, forward and to the left of the centre.
pub const WHEEL_PLACES: [[f64; 2]; 6] =
    [[0.55, 0.42], [0.55, -0.42], [0.0, 0.42], [0.0, -0.42], [-0.55, 0.42], [-0.55, -0.42]];
pub const TOP_RPM: f64 = 3000.0;
pub const FULL_LOCK_DEGREES: f64 = 90.0;
/// Metres a second for one rpm of a motor.
pub const GEARING: f64 = 0.0002;
pub const TICK_SECONDS: f64 = 0.02;

const MOTOR_LAG_SECONDS: f64 = 0.4;
const STEERING_DEGREES_A_SECOND: f64 = 45.0;
/// How far any wheel rolls between two points of the track.
const TRACK_SPACING: f64 = 0.12;

/// What was asked for, and how far the hardware has got.
#[derive(Clone, Copy, Default)]
pub struct Servo {
    pub required: f64,
    pub actual: f64,
}

#[derive(Clone, Copy, Default)]
pub struct Wheel {
    pub rpm: Servo,
    pub degrees: Servo,
}

#[derive(Clone, Copy, Default)]
pub struct State {
    pub position: [f64; 2],
    /// In radians.
    pub heading: f64,
    pub speed: f64,
    pub odometer: f64,
    pub seconds: f64,
    pub wheels: [Wheel; 6],
}

#[derive(Default)]
pub struct Rover {
    pub now: State,
    pub track: Vec<State>,
    pub marks: Vec<(String, State)>,
    rolled_since_recorded: f64,
}

impl State {
    /// A vector in the rover's own directions, in the map's.
    fn turned(&self, [forward, left]: [f64; 2]) -> [f64; 2] {
        let (sin, cos) = self.heading.sin_cos();
        [forward * cos - left * sin, forward * sin + left * cos]
    }

    /// Where a part of the rover is on the map.
    pub fn locate(&self, part: [f64; 2]) -> [f64; 2] {
        let [east, north] = self.turned(part);
        [self.position[0] + east, self.position[1] + north]
    }

    /// The velocity and rate of turn at which the wheels slip least.
    fn motion(&self) -> ([f64; 2], f64) {
        let (mut sum, mut moment, mut inertia) = ([0.0; 2], 0.0, 0.0);
        for (wheel, [x, y]) in self.wheels.iter().zip(WHEEL_PLACES) {
            let (sin, cos) = wheel.degrees.actual.to_radians().sin_cos();
            let speed = wheel.rpm.actual * GEARING;
            sum = [sum[0] + speed * cos, sum[1] + speed * sin];
            moment += speed * (x * sin - y * cos);
            inertia += x * x + y * y;
        }
        (sum.map(|total| total / self.wheels.len() as f64), moment / inertia)
    }
}

impl Rover {
    /// Moves time on by at most [`TICK_SECONDS`].
    pub fn advance(&mut self, seconds: f64) {
        if self.track.is_empty() || self.rolled_since_recorded >= TRACK_SPACING {
            self.track.push(self.now);
            self.rolled_since_recorded = 0.0;
        }
        let (now, slew) = (&mut self.now, STEERING_DEGREES_A_SECOND * seconds);
        for Wheel { rpm, degrees } in &mut now.wheels {
            rpm.actual += (rpm.required - rpm.actual) * seconds / MOTOR_LAG_SECONDS;
            degrees.actual += (degrees.required - degrees.actual).clamp(-slew, slew);
        }
        let (velocity, turning) = now.motion();
        now.position = now.locate(velocity.map(|speed| speed * seconds));
        now.heading += turning * seconds;
        now.speed = velocity[0].hypot(velocity[1]);
        now.odometer += now.speed * seconds;
        now.seconds += seconds;
        let fastest = now.wheels.iter().map(|wheel| wheel.rpm.actual.abs()).fold(0.0, f64::max);
        self.rolled_since_recorded += fastest * GEARING * seconds;
    }
}
