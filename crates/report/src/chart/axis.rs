//! Scales: from values to fractions of an axis, with ticks.

/// A tick at a fraction of its axis. Minor ticks have no label.
pub struct Tick {
    pub at: f64,
    pub markup: Option<String>,
}

/// A logarithmic scale between two powers of ten.
#[derive(Clone, Copy)]
pub struct Log {
    low: i32,
    high: i32,
}

impl Log {
    /// The fewest decades that hold the positive values, if there are any.
    pub fn around(values: impl Iterator<Item = f64>) -> Option<Self> {
        let (low, high) = extent(values.map(f64::log10))?;
        // A lone power of ten would otherwise lie on the frame.
        let margin = if low == high { 1e-6 } else { 0.0 };
        let (low, high) = (low - margin, high + margin);
        let low = (low + 1e-9).floor() as i32;
        Some(Self {
            low,
            high: ((high - 1e-9).ceil() as i32).max(low + 1),
        })
    }

    /// Values beyond the scale, 0 and below among them, fall on its ends.
    pub fn fraction(self, value: f64) -> f64 {
        ((value.max(0.0).log10() - f64::from(self.low)) / f64::from(self.high - self.low))
            .clamp(0.0, 1.0)
    }

    /// Ticks with no more than `labels` steps between labels.
    pub fn ticks(self, labels: f64) -> Vec<Tick> {
        let decades = f64::from(self.high - self.low);
        let step = (decades / labels).ceil() as i32;
        let mut ticks = Vec::new();
        for power in self.low..=self.high {
            let at = f64::from(power - self.low) / decades;
            if power % step == 0 {
                let markup = Some(power_of_ten(power));
                ticks.push(Tick { at, markup });
            } else if step <= 10 {
                ticks.push(Tick { at, markup: None });
            }
            if step == 1 && power < self.high {
                let minor = |digit| Tick {
                    at: at + f64::log10(f64::from(digit)) / decades,
                    markup: None,
                };
                ticks.extend((2..10).map(minor));
            }
        }
        ticks
    }
}

fn power_of_ten(power: i32) -> String {
    format!(
        "10<tspan dy=\"-5\" font-size=\"9\">{}</tspan>",
        power.to_string().replace('-', "−")
    )
}

/// A linear scale, in units of a power of ten that keeps its labels short.
pub struct Linear {
    power: i32,
    low: f64,
    high: f64,
}

impl Linear {
    pub fn around(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values).unwrap_or_default();
        let size = low.abs().max(high.abs());
        let power = if size < 1e-300 || (0.1..1e4).contains(&size) {
            0
        } else {
            size.log10().floor() as i32
        };
        let unit = 10f64.powi(power);
        let (low, high) = (low / unit, high / unit);
        let least = if size < 1e-300 {
            1.0
        } else {
            size / unit / 20.0
        };
        let margin = ((high - low) * 0.07).max(least - (high - low) / 2.0);
        Self {
            power,
            low: low - margin,
            high: high + margin,
        }
    }

    pub fn fraction(&self, value: f64) -> f64 {
        (value / 10f64.powi(self.power) - self.low) / (self.high - self.low)
    }

    /// What to add to the axis's label.
    pub fn unit(&self) -> String {
        if self.power == 0 {
            String::new()
        } else {
            format!(", in units of 1e{}", self.power)
        }
    }

    pub fn ticks(&self) -> Vec<Tick> {
        let span = self.high - self.low;
        let decade = 10f64.powf((span / 8.0).log10().floor());
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * decade);
        let step = steps
            .find(|step| span / step <= 8.0)
            .unwrap_or(10.0 * decade);
        let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let tick = |multiple: i64| {
            let value = multiple as f64 * step;
            Tick {
                at: (value - self.low) / span,
                markup: Some(format!("{value:.decimals$}").replace('-', "−")),
            }
        };
        ((self.low / step).ceil() as i64..=(self.high / step).floor() as i64)
            .map(tick)
            .collect()
    }
}

fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    let finite = values.filter(|value| value.is_finite());
    finite
        .map(|value| (value, value))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}
