//! The studies inside the binary.

use cachewave_params::suggestion;
use cachewave_runner::Error;

use super::mistake;
use super::plan::Plan;

/// Each file's name, without its extension, and its text.
type Files = &'static [(&'static str, &'static str)];

macro_rules! studies {
    ($($name:literal: $($file:literal)*;)*) => {
        &[$(($name, studies!($name / "study"), &[$(($file, studies!($name / $file))),*])),*]
    };
    ($name:literal / $file:literal) => {
        include_str!(concat!("../../scenarios/studies/", $name, "/", $file, ".toml"))
    };
}

const ALL: &[(&str, &str, Files)] = studies! {
    "local-caching": "line" "one-request" "trace";
    "interest-based-caching": "line";
    "cognitive-d2d": "disc";
    "dtn-popularity": "encounters";
    "proactive-urban": "taxis" "tourists";
};

/// A study with its scenarios.
pub struct Bundled {
    pub name: &'static str,
    pub plan: Plan,
    scenarios: Files,
}

impl Bundled {
    pub(super) fn scenario(&self, name: &str) -> Result<&'static str, Error> {
        let found = self.scenarios.iter().find(|(known, _)| *known == name);
        found.map(|(_, text)| *text).ok_or_else(|| mistake(format!("there is no scenario `{name}`")))
    }
}

pub fn all() -> Result<Vec<Bundled>, Error> {
    ALL.iter().map(|(name, ..)| find(name)).collect()
}

pub fn find(wanted: &str) -> Result<Bundled, Error> {
    let Some(&(name, text, scenarios)) = ALL.iter().find(|(name, ..)| *name == wanted) else {
        let names: Vec<&str> = ALL.iter().map(|(name, ..)| *name).collect();
        let near = suggestion(wanted, names.iter().copied());
        return Err(Error::BadInput(format!(
            "`{wanted}` is not one of the studies, {}{near}",
            names.join(", ")
        )));
    };
    let mut plan: Plan = toml::from_str(text).map_err(mistake)?;
    for change in &plan.changes {
        change
            .add_experiments(&mut plan.experiments)
            .map_err(|name| mistake(format!("there is no experiment `{name}`")))?;
    }
    Ok(Bundled { name, plan, scenarios })
}
