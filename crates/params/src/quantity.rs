//! Quantities other than time, each in one base unit.

use std::fmt;

use serde_json::Value;

use crate::units::{Units, write_whole};
use crate::{Leaf, leaf};

/// A size, in bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bits(pub u64);

impl Bits {
    /// The largest size: one petabyte.
    pub const MAX: Self = Self(8_000_000_000_000_000);

    /// A size of `bytes` bytes.
    pub const fn from_bytes(bytes: u64) -> Self {
        Self(bytes.saturating_mul(8))
    }
}

const SIZE: Units = Units {
    what: "a size",
    example: "4 kB",
    prefixed: &[("B", 8.0), ("b", 1.0), ("bit", 1.0), ("bits", 1.0), ("byte", 8.0), ("bytes", 8.0)],
    zero: true,
    limit: (Bits::MAX.0 as f64, "1,000 TB"),
    ..Units::NONE
};

impl fmt::Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = [("GB", 8_000_000_000), ("MB", 8_000_000), ("kB", 8000), ("B", 8), ("bit", 1)];
        f.write_str(&if self.0 == 0 { "0 B".to_owned() } else { write_whole(self.0, &units) })
    }
}

impl Leaf for Bits {
    fn read(value: &Value) -> Result<Self, String> {
        SIZE.read(value).map(|bits| Self(bits.round() as u64))
    }

    fn write(&self) -> Value {
        self.to_string().into()
    }

    fn schema() -> Value {
        SIZE.schema("size")
    }
}

leaf!(Bits);

/// Defines a real quantity: its title in the manual, the units it is written in (largest first,
/// the base unit last) and the units it is read in.
macro_rules! quantity {
    ($(#[$doc:meta])* $name:ident, $title:literal, $written:expr, $units:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
        pub struct $name(pub f64);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write_real(f, self.0, &$written)
            }
        }

        impl Leaf for $name {
            fn read(value: &Value) -> Result<Self, String> {
                $units.read(value).map(Self)
            }

            fn write(&self) -> Value {
                self.to_string().into()
            }

            fn schema() -> Value {
                $units.schema($title)
            }
        }

        leaf!($name);
    };
}

fn write_real(f: &mut fmt::Formatter<'_>, amount: f64, units: &[(&str, f64)]) -> fmt::Result {
    let whole = units.iter().find(|(_, size)| amount >= *size && amount % size == 0.0);
    let (unit, size) = whole.unwrap_or(&units[units.len() - 1]);
    let number = amount / size;
    if number != 0.0 && number < 1e-6 { write!(f, "{number:e}{unit}") } else { write!(f, "{number}{unit}") }
}

quantity!(
    /// A data rate, in bits a second.
    BitRate,
    "bit rate",
    [(" Gbps", 1e9), (" Mbps", 1e6), (" kbps", 1e3), (" bps", 1.0)],
    Units {
        what: "a bit rate",
        example: "10 Mbps",
        prefixed: &[("bps", 1.0), ("bit/s", 1.0), ("b/s", 1.0), ("B/s", 8.0), ("Bps", 8.0)],
        limit: (1e18, "1,000,000 Tbps"),
        ..Units::NONE
    }
);

quantity!(
    /// How often something happens, in times a second.
    Rate,
    "rate",
    [("/s", 1.0)],
    Units {
        what: "a rate",
        example: "20/s",
        plain: &[
            ("/us", 1e6),
            ("/ms", 1e3),
            ("/s", 1.0),
            ("Hz", 1.0),
            ("/min", 1.0 / 60.0),
            ("/h", 1.0 / 3600.0),
            ("/d", 1.0 / 86_400.0),
        ],
        zero: true,
        limit: (1e9, "one a nanosecond"),
        ..Units::NONE
    }
);

quantity!(
    /// A frequency or a bandwidth, in hertz.
    Frequency,
    "frequency",
    [(" GHz", 1e9), (" MHz", 1e6), (" kHz", 1e3), (" Hz", 1.0)],
    Units {
        what: "a frequency",
        example: "700 MHz",
        prefixed: &[("Hz", 1.0)],
        limit: (1e15, "1,000 THz"),
        ..Units::NONE
    }
);

quantity!(
    /// A power, in watts.
    Power,
    "power",
    [(" W", 1.0)],
    Units {
        what: "a power",
        example: "100 mW",
        plain: &[("kW", 1e3), ("W", 1.0), ("mW", 1e-3), ("uW", 1e-6), ("µW", 1e-6), ("nW", 1e-9)],
        decibels: &[("dBm", 1e-3), ("dBW", 1.0)],
        limit: (1e9, "1 GW"),
        ..Units::NONE
    }
);

quantity!(
    /// The power that a device draws, in watts. It may be zero.
    PowerDraw,
    "power",
    [(" W", 1.0)],
    Units {
        what: "a power",
        example: "1.4 W",
        plain: &[("kW", 1e3), ("W", 1.0), ("mW", 1e-3), ("uW", 1e-6), ("µW", 1e-6), ("nW", 1e-9)],
        zero: true,
        limit: (1e9, "1 GW"),
        ..Units::NONE
    }
);

quantity!(
    /// A noise density, in watts a hertz.
    NoiseDensity,
    "noise density",
    [(" W/Hz", 1.0)],
    Units {
        what: "a noise density",
        example: "-174 dBm/Hz",
        plain: &[("W/Hz", 1.0), ("mW/Hz", 1e-3)],
        decibels: &[("dBm/Hz", 1e-3), ("dBW/Hz", 1.0)],
        limit: (1.0, "1 W/Hz"),
        ..Units::NONE
    }
);

quantity!(
    /// A distance, in metres.
    Distance,
    "distance",
    [(" km", 1e3), (" m", 1.0)],
    Units {
        what: "a distance",
        example: "100 m",
        plain: &[("km", 1e3), ("m", 1.0), ("cm", 1e-2)],
        zero: true,
        limit: (1e9, "1,000,000 km"),
        ..Units::NONE
    }
);

quantity!(
    /// A speed, in metres a second.
    Speed,
    "speed",
    [(" m/s", 1.0)],
    Units {
        what: "a speed",
        example: "1.5 m/s",
        plain: &[("m/s", 1.0), ("km/h", 1.0 / 3.6), ("km/s", 1e3)],
        zero: true,
        limit: (1e6, "1,000 km/s"),
        ..Units::NONE
    }
);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Duration;
    use serde_json::json;

    fn read<T: Leaf>(text: &str) -> Result<T, String> {
        T::read(&json!(text))
    }

    #[test]
    fn units_have_their_stated_sizes() {
        assert_eq!(read("0.33 us"), Ok(Duration::from_nanos(330)));
        assert_eq!(read("20d"), Ok(Duration::from_secs(1_728_000.0)));
        assert_eq!(read("30 MB"), Ok(Bits(240_000_000)));
        assert_eq!(read("1 Gbit"), Ok(Bits(1_000_000_000)));
        assert_eq!(read("4\u{a0}KiB"), Ok(Bits(32_768)));
        assert_eq!(read("2 Mbps"), Ok(BitRate(2e6)));
        assert_eq!(read("1.5 / s"), Ok(Rate(1.5)));
        assert_eq!(read("1.6e-19 W/Hz"), Ok(NoiseDensity(1.6e-19)));
        assert!((read::<Power>("20 dBm").unwrap().0 - 0.1).abs() < 1e-15);
        assert!((read::<Power>("-30 dBm").unwrap().0 - 1e-6).abs() < 1e-20);
    }

    #[test]
    fn bad_quantities_are_refused_with_the_cause() {
        for (text, cause) in [
            ("10 ms", "wrong unit `ms`"),
            ("10 mbps", "did you mean `Mbps`"),
            ("10", "no unit"),
            ("-1 Mbps", "negative"),
            ("0 bps", "more than zero"),
            ("NaN bps", "finite number"),
            ("inf bps", "finite number"),
            ("1e999 bps", "finite number"),
            ("1,5 Mbps", "comma"),
            ("1e30 bps", "limit"),
        ] {
            let message = read::<BitRate>(text).unwrap_err();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }

    #[test]
    fn what_is_written_reads_back_the_same() {
        fn check<T: Leaf + PartialEq + fmt::Debug>(text: &str) {
            let value: T = read(text).unwrap();
            assert_eq!(T::read(&value.write()), Ok(value));
        }
        check::<Duration>("90 s");
        check::<Duration>("0.33 us");
        check::<Bits>("4 KiB");
        check::<Rate>("0.1/h");
        check::<Power>("0.2893 mW");
        check::<NoiseDensity>("-174 dBm/Hz");
        check::<BitRate>("2.5 Gbps");
    }
}
