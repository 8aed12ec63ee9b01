//! Families of parts that users can add to.

use std::sync::Arc;

use schemars::{JsonSchema, Schema, generate::SchemaSettings};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

use crate::{NamedPart, Problem, allow_bare_names, from_value, suggestion};

/// Makes a part, with its parameters already checked, for a setting `In`. An error is the reason
/// why the part cannot work there.
pub type Factory<In, Out> = Arc<dyn Fn(&In) -> Result<Out, String> + Send + Sync>;

type Resolver<In, Out> = Arc<dyn Fn(&Value) -> Result<(Factory<In, Out>, Value), Problem> + Send + Sync>;

/// Marks the schema of a [described](Registry::add_described) part that takes parameters of any name.
const TAKES_ANY_KEY: &str = "takesAnyKey";

/// Where a part comes from.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    BuiltIn,
    Own,
    /// The program's own, in the place of a built-in part.
    Replacement,
}

struct Entry<In, Out> {
    name: String,
    origin: Origin,
    schema: Arc<dyn Fn() -> Schema + Send + Sync>,
    resolve: Resolver<In, Out>,
}

impl<In, Out> Clone for Entry<In, Out> {
    fn clone(&self) -> Self {
        let (schema, resolve) = (Arc::clone(&self.schema), Arc::clone(&self.resolve));
        Self { name: self.name.clone(), origin: self.origin, schema, resolve }
    }
}

/// The named parts of one family, such as the eviction policies.
pub struct Registry<In, Out> {
    family: &'static str,
    entries: Vec<Entry<In, Out>>,
}

impl<In, Out> Clone for Registry<In, Out> {
    fn clone(&self) -> Self {
        Self { family: self.family, entries: self.entries.clone() }
    }
}

impl<In: 'static, Out: 'static> Registry<In, Out> {
    /// An empty registry. `family` names its parts in messages: "eviction policy".
    pub fn new(family: &'static str) -> Self {
        Self { family, entries: Vec::new() }
    }

    /// Adds a built-in part with parameters `P`, whose doc comments describe it to users.
    ///
    /// # Panics
    /// If the name is taken: a result must never come from another part than its name says.
    pub fn add<P>(
        &mut self,
        name: &str,
        build: impl Fn(&P, &In) -> Result<Out, String> + Send + Sync + 'static,
    ) where
        P: DeserializeOwned + Serialize + JsonSchema + Send + Sync + 'static,
    {
        self.insert(Entry::typed(name, Origin::BuiltIn, build));
    }

    /// Adds a part of a program's own. It takes the place of a built-in part of that name, unless the name
    /// is among the `released` ones, so that no new built-in part breaks a program that worked.
    ///
    /// # Panics
    /// If the name is that of a `released` part, or of another of the program's own.
    pub fn add_own<P>(
        &mut self,
        name: &str,
        released: &[&str],
        build: impl Fn(&P, &In) -> Result<Out, String> + Send + Sync + 'static,
    ) where
        P: DeserializeOwned + Serialize + JsonSchema + Send + Sync + 'static,
    {
        let origin = self.make_way(name, released);
        self.insert(Entry::typed(name, origin, build));
    }

    /// The same for a part whose parameters are no Rust type. `schema` has their names, which are required, and their
    /// defaults, and `resolve` is handed those that a scenario gives.
    pub fn add_described(
        &mut self,
        (name, schema): (&str, Schema),
        released: &[&str],
        resolve: impl Fn(&Value) -> Factory<In, Out> + Send + Sync + 'static,
    ) {
        let (origin, described) = (self.make_way(name, released), schema.clone());
        let resolve: Resolver<In, Out> =
            Arc::new(move |given| with_defaults(given, &described).map(|filled| (resolve(given), filled)));
        self.insert(Entry {
            name: name.to_owned(),
            origin,
            schema: Arc::new(move || schema.clone()),
            resolve,
        });
    }

    /// Removes the built-in part `name` if there is one that may be replaced, and gives the origin of what comes instead.
    fn make_way(&mut self, name: &str, released: &[&str]) -> Origin {
        let gives_way = |entry: &Entry<In, Out>| {
            entry.name == name && entry.origin == Origin::BuiltIn && !released.contains(&name)
        };
        let replaced = self.entries.iter().position(gives_way).map(|place| self.entries.remove(place));
        if replaced.is_some() { Origin::Replacement } else { Origin::Own }
    }

    fn insert(&mut self, entry: Entry<In, Out>) {
        let name = &entry.name;
        assert!(self.names().all(|taken| taken != name), "the {} `{name}` is registered twice", self.family);
        self.entries.push(entry);
    }

    /// A note for each built-in part that one of the program's own has taken the place of.
    pub fn notes(&self) -> Vec<String> {
        let replacements = self.entries.iter().filter(|entry| entry.origin == Origin::Replacement);
        let note = |entry: &Entry<In, Out>| {
            format!(
                "the {} `{}` is this program's own, not the built-in one of that name",
                self.family, entry.name
            )
        };
        replacements.map(note).collect()
    }

    /// The names, in the order they were added.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.name.as_str())
    }

    /// Checks `part` and fills in its defaults.
    pub fn resolve(&self, part: &mut NamedPart) -> Result<Factory<In, Out>, Problem> {
        let Some(entry) = self.entries.iter().find(|entry| entry.name == part.kind) else {
            let names = self.names().collect::<Vec<_>>().join(", ");
            let near = suggestion(&part.kind, self.names());
            let message = format!("unknown {} `{}`, expected one of {names}{near}", self.family, part.kind);
            return Err(Problem::new("", message));
        };
        // Checked here, so that no part can swallow a misspelt parameter.
        if !part.parameters.is_empty() {
            let schema = (entry.schema)();
            let known = schema.get("properties").and_then(Value::as_object).cloned().unwrap_or_default();
            let takes_any = schema.get(TAKES_ANY_KEY).is_some();
            if let Some(key) = part.parameters.keys().find(|key| !takes_any && !known.contains_key(*key)) {
                let near = suggestion(key, known.keys().map(String::as_str));
                return Err(Problem::new(key, format!("unknown key `{key}` for `{}`{near}", part.kind)));
            }
        }
        let (factory, filled) = (entry.resolve)(&Value::Object(part.parameters.clone()))?;
        if let Value::Object(filled) = filled {
            part.parameters = filled;
        }
        Ok(factory)
    }

    /// The JSON Schema of a part of this family.
    pub fn schema(&self) -> Schema {
        let tables = self.entries.iter().map(|entry| {
            let mut table = (entry.schema)().to_value();
            table["properties"]["kind"] = json!({ "type": "string", "const": entry.name });
            let mut required = table["required"].as_array().cloned().unwrap_or_default();
            required.push("kind".into());
            table["required"] = required.into();
            let takes_any =
                table.as_object_mut().and_then(|table| table.shift_remove(TAKES_ANY_KEY)).is_some();
            table["additionalProperties"] = takes_any.into();
            table
        });
        let mut schema = schemars::json_schema!({ "oneOf": tables.collect::<Vec<_>>() });
        allow_bare_names(&mut schema);
        schema
    }
}

impl<In: 'static, Out: 'static> Entry<In, Out> {
    fn typed<P>(
        name: &str,
        origin: Origin,
        build: impl Fn(&P, &In) -> Result<Out, String> + Send + Sync + 'static,
    ) -> Self
    where
        P: DeserializeOwned + Serialize + JsonSchema + Send + Sync + 'static,
    {
        let build = Arc::new(build);
        let resolve: Resolver<In, Out> = Arc::new(move |given| {
            let parameters: P = from_value(given)?;
            let filled =
                serde_json::to_value(&parameters).map_err(|error| Problem::new("", error.to_string()))?;
            let build = Arc::clone(&build);
            Ok((Arc::new(move |setting: &In| build(&parameters, setting)), filled))
        });
        Self { name: name.to_owned(), origin, schema: Arc::new(schema_of::<P>), resolve }
    }
}

/// The `given` parameters and the defaults of the rest, unless one that `schema` requires is missing.
fn with_defaults(given: &Value, schema: &Schema) -> Result<Value, Problem> {
    let required = schema.get("required").and_then(Value::as_array).into_iter().flatten();
    if let Some(key) = required.filter_map(Value::as_str).find(|key| given.get(key).is_none()) {
        return Err(Problem::new("", format!("missing key `{key}`")));
    }
    let mut filled = given.clone();
    for (key, property) in schema.get("properties").and_then(Value::as_object).into_iter().flatten() {
        if let (None, Some(default)) = (given.get(key), property.get("default")) {
            filled[key] = default.clone();
        }
    }
    Ok(filled)
}

fn schema_of<P: JsonSchema>() -> Schema {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let mut schema = settings.into_generator().into_root_schema_for::<P>();
    schema.remove("$schema");
    schema.remove("title");
    schema
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(serde::Deserialize, Serialize, JsonSchema)]
    struct NoParameters {}

    /// Two built-in parts, of which only `old` was released, and the program's `own`.
    fn registry(own: &[&str]) -> Registry<(), &'static str> {
        let mut registry = Registry::new("policy");
        for name in ["old", "newer"] {
            registry.add(name, |_: &NoParameters, ()| Ok("built in"));
        }
        for name in own {
            registry.add_own(name, &["old"], |_: &NoParameters, ()| Ok("own"));
        }
        registry
    }

    fn make(registry: &Registry<(), &'static str>, name: &str) -> &'static str {
        registry.resolve(&mut from_value(&name.into()).unwrap()).unwrap()(&()).unwrap()
    }

    #[test]
    fn a_programs_part_wins_over_a_newer_built_in_one_with_a_note() {
        let (apart, clashing) = (registry(&["mine"]), registry(&["newer"]));
        assert_eq!(["old", "newer", "mine"].map(|name| make(&apart, name)), ["built in", "built in", "own"]);
        assert!(apart.notes().is_empty());
        assert_eq!(["old", "newer"].map(|name| make(&clashing, name)), ["built in", "own"]);
        assert_eq!(clashing.names().collect::<Vec<_>>(), ["old", "newer"]);
        assert_eq!(
            clashing.notes(),
            ["the policy `newer` is this program's own, not the built-in one of that name"]
        );
    }

    #[test]
    fn a_described_part_gets_what_is_given_and_the_scenario_its_defaults_too() {
        let mut registry = Registry::<(), String>::new("policy");
        let schema =
            schemars::json_schema!({ "properties": { "a": {}, "b": { "default": 2 } }, "required": ["a"] });
        registry.add_described(("mine", schema), &[], |given| {
            let given = given.to_string();
            Arc::new(move |()| Ok(given.clone()))
        });
        let resolve = |given: Value| {
            let mut part: NamedPart = from_value(&given).unwrap();
            let made = registry.resolve(&mut part).map_err(|problem| problem.message)?(&())?;
            Ok::<_, String>((made, Value::Object(part.parameters)))
        };
        assert_eq!(
            resolve(json!({ "kind": "mine", "a": 1 })),
            Ok((r#"{"a":1}"#.into(), json!({ "a": 1, "b": 2 })))
        );
        assert_eq!(resolve(json!("mine")), Err("missing key `a`".into()));
        assert!(resolve(json!({ "kind": "mine", "a": 1, "c": 3 })).unwrap_err().contains("unknown key `c`"));
    }

    #[test]
    fn a_released_name_and_a_name_registered_twice_are_refused() {
        for own in [&["old"][..], &["mine", "mine"], &["newer", "newer"]] {
            assert!(std::panic::catch_unwind(|| registry(own)).is_err(), "{own:?}");
        }
    }
}
