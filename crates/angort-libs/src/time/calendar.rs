//! An instant, with the zone that it is shown in.

use super::codes;
use angort::{Context, Error, Hash, HostType, Operator, Result, Value};
use angort_frontend::zones;
use jiff::civil::{Date, DateTime};
use jiff::fmt::strtime::{BrokenDownTime, Config, PosixCustom};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Span, Timestamp, Zoned};
use std::borrow::Cow;
use std::fmt::Display;

#[derive(Clone)]
pub struct Time(pub Zoned);

pub fn greenwich() -> TimeZone {
    TimeZone::posix("GMT0").unwrap_or(TimeZone::UTC)
}

/// Follows `setenv`. A sandbox cannot look the zone up, and so has GMT.
pub fn local_zone(cx: &Context) -> Result<TimeZone> {
    if cx.require_access("read the time zone").is_err() {
        return Ok(greenwich());
    }
    match cx.environment_changes().find(|(name, _)| *name == "TZ").and_then(|(_, zone)| zone) {
        None => Ok(zones::local()),
        Some("") => Ok(greenwich()),
        Some(name) => zones::named(name).ok_or_else(|| {
            Error::new("ex$failed", format!("TZ is \"{name}\", which is no time zone"))
        }),
    }
}

pub fn out_of_range(_: impl Display) -> Error {
    Error::new("ex$outofrange", "a time must be within the years -9999 to 9999")
}

impl Time {
    pub fn at(seconds: i64, zone: TimeZone) -> Result<Time> {
        Ok(Time(Timestamp::from_second(seconds).map_err(out_of_range)?.to_zoned(zone)))
    }

    /// Keeps a fraction to the microsecond, which is as much as a double has of today's times.
    pub fn after_1970(cx: &mut Context, seconds: &Value, zone: TimeZone) -> Result<Time> {
        let Some(real) = seconds.as_f64().filter(|real| real.fract() != 0.0) else {
            return Time::at(cx.get(seconds)?, zone);
        };
        let whole = SignedDuration::try_from_secs_f64(real.trunc()).map_err(out_of_range)?;
        let fraction = SignedDuration::from_micros((real.fract() * 1e6).round() as i64);
        Ok(Time(Timestamp::from_duration(whole + fraction).map_err(out_of_range)?.to_zoned(zone)))
    }

    pub fn seconds(&self) -> i64 {
        let instant = self.0.timestamp();
        instant.as_second() - i64::from(instant.subsec_nanosecond() < 0)
    }

    pub fn format(&self, cx: &Context, format: &str) -> Result<String> {
        // One code can ask for a width of up to 255.
        cx.check_memory(format.len().saturating_mul(64))?;
        let plain = codes::without_modifiers(format);
        let config = Config::new().custom(PosixCustom::new());
        BrokenDownTime::from(&self.0).to_string_with_config(&config, plain).map_err(|error| {
            Error::new("ex$badparam", format!("cannot use the time format \"{format}\": {error}"))
        })
    }

    fn is_summer_time(&self) -> bool {
        self.0.time_zone().to_offset_info(self.0.timestamp()).dst().is_dst()
    }

    pub fn to_hash(&self, cx: &mut Context) -> Result<Hash> {
        let (time, hash) = (&self.0, cx.hash());
        for (key, number) in [
            ("sec", time.second().into()),
            ("min", time.minute().into()),
            ("hour", time.hour().into()),
            ("mday", time.day().into()),
            ("mon", i16::from(time.month() - 1)),
            ("year", time.year()),
            ("wday", time.weekday().to_sunday_zero_offset().into()),
            ("yday", time.day_of_year() - 1),
            ("isdst", self.is_summer_time().into()),
        ] {
            hash.set(&cx.symbol(key), cx.value(number)?)?;
        }
        Ok(hash)
    }

    pub fn from_hash(cx: &mut Context, hash: &Hash) -> Result<Time> {
        let mut field = |name: &str, default: i32| -> Result<i64> {
            let value = hash.get(&cx.symbol(name)).unwrap_or_default();
            Ok(cx.get::<Option<i32>>(&value)?.unwrap_or(default).into())
        };
        let months = field("year", 1970)? * 12 + field("mon", 0)?;
        let hours = (field("mday", 1)? - 1) * 24 + field("hour", 0)?;
        let seconds = (hours * 60 + field("min", 0)?) * 60 + field("sec", 0)?;
        let (is_winter, is_gmt) = (field("isdst", 1)? == 0, field("gmt", 0)? != 0);
        let zone = if is_gmt { greenwich() } else { local_zone(cx)? };
        let time = || {
            let month = Date::ZERO.checked_add(Span::new().try_months(months)?)?;
            let clock = DateTime::from(month).checked_add(SignedDuration::from_secs(seconds))?;
            // `isdst` settles only the hour that comes twice when the clocks go back.
            let choices = zone.into_ambiguous_zoned(clock);
            if is_winter { choices.later() } else { choices.compatible() }
        };
        time().map(Time).map_err(out_of_range)
    }

    fn later_by(&self, seconds: f64) -> Result<Time> {
        let step = SignedDuration::try_from_secs_f64(seconds).map_err(out_of_range)?;
        self.0.checked_add(step).map(Time).map_err(out_of_range)
    }
}

impl HostType for Time {
    const NAME: &str = "time";

    fn type_name(&self) -> Cow<'static, str> {
        "TMTS".into()
    }

    fn display(&self) -> Option<String> {
        Some(self.0.timestamp().display_with_offset(self.0.offset()).to_string())
    }

    fn operate(op: Operator, operands: &[Value], cx: &mut Context) -> Result<Option<Value>> {
        let [left, right] = operands else { return Ok(None) };
        let seconds = left.as_f64().or(right.as_f64());
        let result = match (op, left.borrow::<Time>(), right.borrow::<Time>(), seconds) {
            (Operator::Subtract, Some(a), Some(b), _) => {
                a.0.duration_since(&b.0).as_secs_f64().into()
            }
            (Operator::Equal, Some(a), Some(b), _) => (a.0 == b.0).into(),
            (Operator::Compare, Some(a), Some(b), _) => (a.0.cmp(&b.0) as i32).into(),
            (Operator::Subtract, Some(time), _, Some(seconds)) => {
                cx.value(time.later_by(-seconds)?)?
            }
            (Operator::Add, Some(time), _, Some(seconds))
            | (Operator::Add, _, Some(time), Some(seconds)) => cx.value(time.later_by(seconds)?)?,
            _ => return Ok(None),
        };
        Ok(Some(result))
    }
}
