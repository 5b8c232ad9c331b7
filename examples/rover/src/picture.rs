//! The path driven, as an SVG map.

use crate::rover::{GEARING, Rover, State, TOP_RPM, WHEEL_PLACES};
use std::fmt::{self, Display, Formatter};

const WIDTH: f64 = 880.0;
const MAP_HEIGHT: f64 = 460.0;
const LEGEND_HEIGHT: f64 = 44.0;
/// Metres of ground kept around the track.
const MARGIN: f64 = 2.0;
const CHARACTER_WIDTH: f64 = 7.5;
const INK: &str = "#3b2a20";
const GROUND: &str = "#f6ead9";
/// From standing still to top speed.
const SPEED_COLOURS: [&str; 6] = ["#eda93b", "#e8832f", "#da5a30", "#b93640", "#8a2352", "#541a55"];

pub struct Picture<'a> {
    rover: &'a Rover,
    track: Vec<State>,
    centre: [f64; 2],
    /// Pixels to the metre.
    scale: f64,
}

impl Picture<'_> {
    pub fn of(rover: &Rover) -> Picture<'_> {
        let track = [&rover.track[..], &[rover.now]].concat();
        let [(west, east), (south, north)] = [0, 1].map(|axis| {
            let places = track.iter().map(|state| state.position[axis]);
            (places.clone().fold(0.0, f64::min) - MARGIN, places.fold(0.0, f64::max) + MARGIN)
        });
        let scale = (WIDTH / (east - west)).min(MAP_HEIGHT / (north - south));
        Picture { rover, track, centre: [(west + east) / 2.0, (south + north) / 2.0], scale }
    }

    fn pixel(&self, [east, north]: [f64; 2]) -> [f64; 2] {
        let [right, up] = [east - self.centre[0], north - self.centre[1]].map(|m| m * self.scale);
        [WIDTH / 2.0 + right, MAP_HEIGHT / 2.0 - up]
    }

    /// The points that a part of the rover passed through.
    fn points(&self, states: &[State], part: [f64; 2]) -> String {
        let pixels = states.iter().map(|state| self.pixel(state.locate(part)));
        pixels.map(|[x, y]| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
    }

    /// A power of ten that keeps the lines apart.
    fn grid_metres(&self) -> f64 {
        10f64.powf((15.0 / self.scale).log10().ceil())
    }

    fn grid(&self, f: &mut Formatter) -> fmt::Result {
        let (step, [x, y]) = (self.grid_metres() * self.scale, self.pixel([0.0, 0.0]));
        let lines = |origin: f64, size: f64| {
            let places = (0..).map(move |n| origin.rem_euclid(step) + f64::from(n) * step);
            places.take_while(move |place| *place < size)
        };
        write!(f, r##"<path stroke="#e9d7be" d=""##)?;
        lines(x, WIDTH).try_for_each(|x| write!(f, "M{x:.1} 0V{MAP_HEIGHT}"))?;
        lines(y, MAP_HEIGHT).try_for_each(|y| write!(f, "M0 {y:.1}H{WIDTH}"))?;
        writeln!(f, r#""/>"#)
    }

    fn path(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, r#"<g fill="none" stroke-linecap="round" stroke-linejoin="round">"#)?;
        for wheel in WHEEL_PLACES {
            let (points, width) = (self.points(&self.track, wheel), 0.13 * self.scale);
            let style = format!(r##"stroke="#a9794a" opacity=".17" stroke-width="{width:.1}""##);
            writeln!(f, r#"<polyline {style} points="{points}"/>"#)?;
        }
        let mut start = 0;
        for run in self.track.chunk_by(|a, b| colour(a) == colour(b)) {
            let joined = &self.track[start.max(1) - 1..start + run.len()];
            let (colour, points) = (colour(&run[0]), self.points(joined, [0.0, 0.0]));
            writeln!(f, r#"<polyline stroke="{colour}" stroke-width="4" points="{points}"/>"#)?;
            start += run.len();
        }
        writeln!(f, "</g>")
    }

    /// Drawn in metres, facing along x.
    fn vehicle(&self, f: &mut Formatter, state: &State) -> fmt::Result {
        let ([x, y], turn, scale) =
            (self.pixel(state.position), -state.heading.to_degrees(), self.scale);
        let place =
            format!("translate({x:.1} {y:.1}) rotate({turn:.1}) scale({scale:.3} -{scale:.3})");
        writeln!(f, r#"<g transform="{place}">"#)?;
        for (wheel, [x, y]) in state.wheels.iter().zip(WHEEL_PLACES) {
            let angle = wheel.degrees.actual;
            writeln!(
                f,
                r##"<use href="#wheel" transform="translate({x} {y}) rotate({angle:.1})"/>"##
            )?;
        }
        writeln!(f, r##"<use href="#body"/></g>"##)
    }

    /// The centre of a label: on whichever side of the rover is on the map and clearest of track.
    fn label_place(&self, state: &State, half_width: f64) -> [f64; 2] {
        let ([x, y], gap) = (self.pixel(state.position), 0.85 * self.scale);
        let room = |&[x, y]: &[f64; 2]| {
            let distances = self.track.iter().map(|state| {
                let [across, down] = self.pixel(state.position);
                ((across - x).abs() - half_width).max(0.0).hypot(down - y)
            });
            let is_on_map = (half_width..WIDTH - half_width).contains(&x);
            if is_on_map { distances.fold(gap, f64::min) } else { -1.0 }
        };
        let (wide, high) = (gap + half_width, gap + 12.0);
        let sides = [[x + wide, y], [x - wide, y], [x, y - high], [x, y + high]];
        sides.into_iter().max_by(|a, b| room(a).total_cmp(&room(b))).unwrap_or([x, y])
    }

    fn label(&self, f: &mut Formatter, name: &str, state: &State) -> fmt::Result {
        let characters = name.chars().count() + " 100 s".len();
        let [x, y] = self.label_place(state, characters as f64 * CHARACTER_WIDTH / 2.0);
        let (name, seconds) = (escaped(name), state.seconds);
        let style = format!(
            r#"text-anchor="middle" stroke="{GROUND}" stroke-width="4" paint-order="stroke""#
        );
        write!(f, r#"<text x="{x:.1}" y="{y:.1}" dy="5" {style}>"#)?;
        writeln!(f, r#"<tspan font-weight="bold">{name}</tspan> {seconds:.0} s</text>"#)
    }

    fn legend(&self, f: &mut Formatter) -> fmt::Result {
        let State { odometer, seconds, .. } = self.rover.now;
        let (square, top_speed) = (self.grid_metres(), TOP_RPM * GEARING);
        writeln!(f, r#"<g transform="translate(0 {MAP_HEIGHT})" fill="{GROUND}">"#)?;
        writeln!(f, r#"<rect width="{WIDTH}" height="{LEGEND_HEIGHT}" fill="{INK}"/>"#)?;
        let summary =
            format!("{odometer:.1} m driven in {seconds:.0} s · {square} m squares · north is up");
        writeln!(f, r#"<text x="18" y="27">{summary}</text>"#)?;
        writeln!(f, r#"<text x="640" y="27" text-anchor="end">speed 0</text>"#)?;
        writeln!(f, r#"<rect x="648" y="14" width="148" height="16" rx="3"/>"#)?;
        for (x, colour) in (650..).step_by(24).zip(SPEED_COLOURS) {
            writeln!(f, r#"<rect x="{x}" y="16" width="24" height="12" fill="{colour}"/>"#)?;
        }
        writeln!(f, r#"<text x="804" y="27">{top_speed:.1} m/s</text></g>"#)
    }
}

impl Display for Picture<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let height = MAP_HEIGHT + LEGEND_HEIGHT;
        writeln!(
            f,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="Helvetica, Arial, DejaVu Sans, sans-serif" font-size="14" fill="{INK}">
<title>The path that the rover drove</title>
<defs>
<rect id="wheel" x="-.17" y="-.08" width=".34" height=".16" rx=".05"/>
<g id="body" stroke="{INK}" stroke-width=".035">
<path d="M-.62-.28H.48L.68-.14V.14L.48.28H-.62Z" fill="#fffdf8"/>
<path d="M-.52-.19H.14V.19H-.52Z" fill="#2f6690" stroke="none"/>
<path d="M-.3-.19V.19M-.08-.19V.19M-.52 0H.14" stroke="#fffdf8" stroke-width=".02"/>
<circle cx=".42" r=".09" fill="#eda93b"/>
</g>
</defs>
<rect width="{WIDTH}" height="{height}" fill="{GROUND}"/>"##
        )?;
        self.grid(f)?;
        self.path(f)?;
        let marks = &self.rover.marks;
        marks.iter().try_for_each(|(_, state)| self.vehicle(f, state))?;
        self.vehicle(f, &self.rover.now)?;
        marks.iter().try_for_each(|(name, state)| self.label(f, name, state))?;
        self.legend(f)?;
        writeln!(f, "</svg>")
    }
}

fn colour(state: &State) -> &'static str {
    let band = state.speed / (TOP_RPM * GEARING) * SPEED_COLOURS.len() as f64;
    SPEED_COLOURS[(band as usize).min(SPEED_COLOURS.len() - 1)]
}

/// XML has no way to write most control characters.
fn escaped(text: &str) -> String {
    let printable =
        text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    printable.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
