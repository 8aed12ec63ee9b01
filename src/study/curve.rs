//! Series of values, and the expressions by which claims refer to them.
//!
//! An expression is a term, `A + B`, `A - B` or `A / B`. A term is a number, a series of this figure, or
//! `FIGURE:NAME` for one of an earlier figure. `NAME @ X` takes one point, where X is a value of x, a
//! category, `min` or `max`. Series are matched by x, and a single value is matched with every point.

use std::collections::HashMap;

use super::value::Value;
use super::{Lack, mistake};

/// What a series rests on.
#[derive(Clone, Debug, Default)]
pub struct Basis {
    /// What a verdict must say about it.
    pub caveats: Vec<String>,
    /// Whether the system or the data are not the paper's, so that only shapes can be compared.
    pub departs: bool,
    /// Whether it holds a number from the paper.
    pub has_level: bool,
    /// The experiments that it comes from.
    pub folders: Vec<String>,
}

impl Basis {
    pub fn add(&mut self, other: &Self) {
        for caveat in &other.caveats {
            if !self.caveats.contains(caveat) {
                self.caveats.push(caveat.clone());
            }
        }
        self.folders.extend(other.folders.iter().cloned());
        self.departs |= other.departs;
        self.has_level |= other.has_level;
    }
}

/// A value at an x, or at none if it stands alone.
pub type Point = (Option<f64>, Value);

#[derive(Clone, Debug, Default)]
pub struct Curve {
    pub points: Vec<Point>,
    /// The metric's unit.
    pub unit: &'static str,
    pub basis: Basis,
}

impl Curve {
    pub fn exact(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            points: points.into_iter().map(|(x, y)| (Some(x), Value::exact(y))).collect(),
            ..Self::default()
        }
    }

    pub fn single(value: Value) -> Self {
        Self { points: vec![(None, value)], ..Self::default() }
    }

    /// The points of both that belong together.
    pub fn matched<'a>(&'a self, other: &'a Self) -> Vec<(Option<f64>, &'a Value, &'a Value)> {
        let pairs = self.points.iter().flat_map(|own| other.points.iter().map(move |theirs| (own, theirs)));
        pairs
            .filter(|((x, _), (other_x, _))| x.is_none() || other_x.is_none() || x == other_x)
            .map(|((x, own), (other_x, theirs))| (x.or(*other_x), own, theirs))
            .collect()
    }

    pub fn highest(&self) -> Option<&Point> {
        self.points.iter().max_by(|a, b| a.1.mean.total_cmp(&b.1.mean))
    }

    /// The fault of a full run, or the limit of a shortened one, that leaves `what` without a value.
    pub fn lacks(&self, what: &str) -> Lack {
        if self.basis.departs {
            Lack::Unavailable(format!(
                "These runs, which are not the paper's setting, have no value for `{what}`."
            ))
        } else {
            mistake(format!("`{what}` has no value")).into()
        }
    }
}

/// The series made so far, by figure and name.
#[derive(Default)]
pub struct Curves {
    known: HashMap<String, Result<Curve, Lack>>,
    figure: String,
    categories: Vec<String>,
}

impl Curves {
    pub fn begin_figure(&mut self, id: &str, categories: &[String]) {
        (self.figure, self.categories) = (id.to_owned(), categories.to_vec());
    }

    pub fn insert(&mut self, name: &str, curve: Result<Curve, Lack>) {
        self.known.insert(format!("{}:{name}", self.figure), curve);
    }

    /// A value of x as the figure shows it.
    pub fn label(&self, x: f64) -> String {
        self.categories.get(x as usize).cloned().unwrap_or_else(|| ((x * 1e5).round() / 1e5).to_string())
    }

    pub fn evaluate(&self, expression: &str) -> Result<Curve, Lack> {
        let split = |sign| expression.split_once(sign).map(|(left, right)| (left, right, sign));
        let Some((left, right, sign)) = [" + ", " - ", " / "].into_iter().find_map(split) else {
            return self.term(expression);
        };
        let (mut left, right) = (self.term(left)?, self.term(right)?);
        let apply = |(x, a, b): (_, &Value, &Value)| match sign {
            " + " => Some((x, a.plus(b))),
            " - " => Some((x, a.minus(b))),
            _ => Some((x, a.over(b)?)),
        };
        let points: Option<Vec<Point>> = left.matched(&right).into_iter().map(apply).collect();
        left.points =
            points.ok_or_else(|| Lack::Unavailable(format!("`{expression}` divides by zero here.")))?;
        // Dividing by a number only changes the scale.
        left.unit = if sign == " / " && !right.basis.folders.is_empty() { "" } else { left.unit };
        left.basis.add(&right.basis);
        Ok(left)
    }

    fn term(&self, term: &str) -> Result<Curve, Lack> {
        if let Ok(number) = term.parse() {
            let basis = Basis { has_level: true, ..Basis::default() };
            return Ok(Curve { basis, ..Curve::single(Value::exact(number)) });
        }
        let (name, place) = term.split_once(" @ ").map_or((term, None), |(name, place)| (name, Some(place)));
        let known = self.known.get(&format!("{}:{name}", self.figure)).or_else(|| self.known.get(name));
        let mut curve = known.ok_or_else(|| mistake(format!("there is no series `{name}`")))?.clone()?;
        let Some(place) = place else { return Ok(curve) };
        let point = match place {
            "max" => curve.highest(),
            "min" => curve.points.iter().min_by(|a, b| a.1.mean.total_cmp(&b.1.mean)),
            _ => {
                let category = self.categories.iter().position(|category| category == place);
                let wanted = category.map(|position| position as f64).or(place.parse().ok());
                curve.points.iter().find(|(x, _)| x.is_some() && *x == wanted)
            }
        };
        curve.points = vec![(None, point.ok_or_else(|| curve.lacks(term))?.1.clone())];
        Ok(curve)
    }
}
