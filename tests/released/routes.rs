//! The OpenAPI document still takes every released request, and gives every released field.

use serde_json::{Map, Value, json};

use super::recorded;
use crate::harness::cli;

/// Released fields of answers that may be null, though they never were.
const MAY_BECOME_NULL: &[&str] = &[
    // The paper has no calibration for an elasticity of 1 or less, or for a seller of
    // subscriptions. The release took neither.
    "Advice.market",
    "Assumptions.returns_to_scale",
    // Only at a margin of 0 or less, which the release did not take.
    "Assumptions.elasticity",
];

/// Released fields of answers that may be left out, though they never were.
const MAY_BE_LEFT_OUT: &[&str] = &[
    // Only for a request with `"customers": false`, which the release did not take.
    "Advice.customers",
    "Appraisal.customers",
];

const LOWER_BOUNDS: [&str; 4] = ["minimum", "exclusiveMinimum", "minItems", "minLength"];
const UPPER_BOUNDS: [&str; 4] = ["maximum", "exclusiveMaximum", "maxItems", "maxLength"];

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    /// The schema may grow wider, but no narrower.
    Request,
    /// The schema may gain fields and enum values, but may lose none.
    Response,
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn entries(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

fn resolve<'a>(document: &'a Value, value: &'a Value) -> &'a Value {
    match value["$ref"].as_str() {
        Some(reference) => document.pointer(&reference[1..]).unwrap_or(&Value::Null),
        None => value,
    }
}

/// The forms that a schema allows: each has at most one `type`, and no `$ref` or `…Of` at its top.
fn forms(document: &Value, schema: &Value) -> Vec<Value> {
    let schema = resolve(document, schema);
    if let Some(choices) = schema.get("oneOf").or(schema.get("anyOf")) {
        let choices = list(choices).iter();
        return choices.flat_map(|one| forms(document, one)).collect();
    }
    if let Some(parts) = schema.get("allOf") {
        let (mut properties, mut required) = (Map::new(), Vec::new());
        for part in list(parts).iter().flat_map(|part| forms(document, part)) {
            properties.extend(part["properties"].as_object().cloned().unwrap_or_default());
            required.extend_from_slice(list(&part["required"]));
        }
        return vec![json!({"type": "object", "properties": properties, "required": required})];
    }
    let Some(types) = schema["type"].as_array() else {
        return vec![schema.clone()];
    };
    let mut forms = vec![schema.clone(); types.len()];
    for (form, kind) in forms.iter_mut().zip(types) {
        form["type"] = kind.clone();
    }
    forms
}

/// Whether every value of the type `narrow` has the type `wide`. No type means any.
fn includes(wide: &Value, narrow: &Value) -> bool {
    wide.is_null() || wide == narrow || (wide == "number" && narrow == "integer")
}

/// The ways in which `new` refuses a value that `old` took, apart from its fields and items.
fn narrowings(old: &Value, new: &Value) -> Vec<String> {
    let mut found = Vec::new();
    for (bounds, sign) in [(LOWER_BOUNDS, 1.0), (UPPER_BOUNDS, -1.0)] {
        for bound in bounds {
            let Some(now) = new[bound].as_f64() else {
                continue;
            };
            if old[bound]
                .as_f64()
                .is_none_or(|was| sign * now > sign * was)
            {
                found.push(format!("`{bound}` is narrowed to {now}"));
            }
        }
    }
    if new.get("pattern").is_some() && new["pattern"] != old["pattern"] {
        found.push("its pattern has changed".into());
    }
    if new.get("enum").is_some() && old.get("enum").is_none() {
        found.push("it is narrowed to a few values".into());
    }
    if new["additionalProperties"] == false && old["additionalProperties"] != false {
        found.push("it no longer takes other fields".into());
    }
    for field in list(&new["required"]) {
        if !list(&old["required"]).contains(field) {
            found.push(format!("{field} is newly required"));
        }
    }
    found
}

/// Compares the released document with the current one. Each method gives the breaks that it finds.
struct Comparison<'a> {
    released: &'a Value,
    current: &'a Value,
    /// The named schemas that are being compared, outermost first. Some contain themselves.
    open: Vec<String>,
}

impl Comparison<'_> {
    fn documents(&mut self) -> Vec<String> {
        let mut found = Vec::new();
        for (name, _) in entries(&self.released["components"]["schemas"]) {
            if self.current["components"]["schemas"].get(name).is_none() {
                found.push(format!("the schema {name} is gone"));
            }
        }
        for (path, methods) in entries(&self.released["paths"]) {
            for (method, old) in entries(methods) {
                let breaks = self.operations(old, &self.current["paths"][path][method]);
                found.extend(breaks.iter().map(|one| format!("{method} {path}: {one}")));
            }
        }
        found
    }

    fn operations(&mut self, old: &Value, new: &Value) -> Vec<String> {
        if new.is_null() {
            return vec!["the route is gone".into()];
        }
        let mut found = self.parameters(list(&old["parameters"]), list(&new["parameters"]));
        if new["operationId"] != old["operationId"] {
            found.push("its operationId has changed".into());
        }
        let (old_body, new_body) = (&old["requestBody"], &new["requestBody"]);
        if new_body["required"] == true && old_body["required"] != true {
            found.push("a body is newly required".into());
        }
        found.extend(self.bodies(old_body, new_body, Direction::Request));
        for (status, old) in entries(&old["responses"]) {
            let old = resolve(self.released, old);
            let new = resolve(self.current, &new["responses"][status]);
            if new.is_null() {
                found.push(format!("the status {status} is gone"));
            }
            for (header, _) in entries(&old["headers"]) {
                if new["headers"].get(header).is_none() {
                    found.push(format!("the header {header} is gone"));
                }
            }
            found.extend(self.bodies(old, new, Direction::Response));
        }
        found
    }

    fn parameters(&mut self, released: &[Value], current: &[Value]) -> Vec<String> {
        let mut found = Vec::new();
        for old in released {
            let name = old["name"].as_str().unwrap();
            match same_parameter(old, current) {
                Some(new) => found.extend(self.schemas(
                    &old["schema"],
                    &new["schema"],
                    name,
                    Direction::Request,
                )),
                None => found.push(format!("the parameter {name} is gone")),
            }
        }
        for new in current.iter().filter(|new| new["required"] == true) {
            if same_parameter(new, released).is_none_or(|old| old["required"] != true) {
                found.push(format!("the parameter {} is newly required", new["name"]));
            }
        }
        found
    }

    fn bodies(&mut self, old: &Value, new: &Value, direction: Direction) -> Vec<String> {
        let mut found = Vec::new();
        for (media_type, old) in entries(&old["content"]) {
            match new["content"].get(media_type) {
                Some(new) => {
                    found.extend(self.schemas(&old["schema"], &new["schema"], "body", direction));
                }
                None => found.push(format!("{media_type} is gone")),
            }
        }
        found
    }

    /// `place` names the value, such as `Advice.market`.
    fn schemas(
        &mut self,
        old: &Value,
        new: &Value,
        place: &str,
        direction: Direction,
    ) -> Vec<String> {
        let name = schema_name(old);
        if name.is_some_and(|name| self.open.iter().any(|open| open == name)) {
            return Vec::new();
        }
        let depth = self.open.len();
        self.open.extend(name.map(str::to_owned));

        let (old_forms, new_forms) = (forms(self.released, old), forms(self.current, new));
        let mut found = Vec::new();
        for old in &old_forms {
            let owner = name.unwrap_or(place);
            found.extend(self.nearest_form(old, &new_forms, owner, direction));
        }
        if direction == Direction::Response {
            for kind in new_forms.iter().map(|form| &form["type"]) {
                let known = old_forms.iter().any(|old| includes(&old["type"], kind));
                let allowed = kind == "null" && MAY_BECOME_NULL.contains(&place);
                if !known && !allowed {
                    found.push(format!("{place} may now be {kind}"));
                }
            }
        }
        let (was, now) = (default_of(old), default_of(new));
        let same_default = was == now || was.is_number() && was.as_f64() == now.as_f64();
        if !was.is_null() && !now.is_null() && !same_default {
            found.push(format!("the default of {place} has changed"));
        }
        self.open.truncate(depth);
        found
    }

    /// The breaks between a released form and whichever current one has the fewest.
    fn nearest_form(
        &mut self,
        old: &Value,
        current: &[Value],
        place: &str,
        direction: Direction,
    ) -> Vec<String> {
        if direction == Direction::Response && old["type"] == "null" {
            return Vec::new();
        }
        current
            .iter()
            .filter(|new| includes(&new["type"], &old["type"]))
            .map(|new| self.single_forms(old, new, place, direction))
            .min_by_key(Vec::len)
            .unwrap_or_else(|| vec![format!("{place} can no longer be {}", old["type"])])
    }

    fn single_forms(
        &mut self,
        old: &Value,
        new: &Value,
        place: &str,
        direction: Direction,
    ) -> Vec<String> {
        let mut found = Vec::new();
        if direction == Direction::Request && old["type"] != "null" {
            let narrowings = narrowings(old, new);
            found.extend(narrowings.iter().map(|one| format!("{place}: {one}")));
        }
        for value in list(&old["enum"]) {
            if new
                .get("enum")
                .is_some_and(|now| !list(now).contains(value))
            {
                found.push(format!("{place}: the value {value} is gone"));
            }
        }
        for (name, old_field) in entries(&old["properties"]) {
            let field = format!("{place}.{name}");
            let Some(new_field) = new["properties"].get(name) else {
                found.push(format!("{field} is gone"));
                continue;
            };
            found.extend(self.schemas(old_field, new_field, &field, direction));
            if direction == Direction::Response
                && is_required(old, name)
                && !is_required(new, name)
                && !MAY_BE_LEFT_OUT.contains(&field.as_str())
            {
                found.push(format!("{field} may now be left out"));
            }
        }
        for inner in ["items", "additionalProperties"] {
            if old[inner].is_object() {
                let place = format!("{place}[]");
                found.extend(self.schemas(&old[inner], &new[inner], &place, direction));
            }
        }
        found
    }
}

fn schema_name(schema: &Value) -> Option<&str> {
    schema["$ref"].as_str()?.rsplit('/').next()
}

fn is_required(object: &Value, field: &str) -> bool {
    list(&object["required"]).iter().any(|name| name == field)
}

fn same_parameter<'a>(wanted: &Value, among: &'a [Value]) -> Option<&'a Value> {
    among
        .iter()
        .find(|one| one["name"] == wanted["name"] && one["in"] == wanted["in"])
}

fn breaks(released: &Value, current: &Value) -> Vec<String> {
    let mut comparison = Comparison {
        released,
        current,
        open: Vec::new(),
    };
    comparison.documents()
}

fn default_of(schema: &Value) -> &Value {
    schema.get("x-default").unwrap_or(&schema["default"])
}

#[test]
fn every_released_route_and_field_is_kept() {
    let current = serde_json::from_str(&cli(&["openapi"]).stdout).unwrap();
    let found = breaks(&recorded("openapi.json"), &current);
    assert!(found.is_empty(), "{found:#?}");
}

/// The breaks after one edit to the released document. `change` is the pointer and, after a space,
/// the JSON to put there; with no JSON the value is removed. `#` stands for the schemas.
fn breaks_after(change: &str) -> String {
    let released: Value = recorded("openapi.json");
    let change = change.replacen('#', "/components/schemas", 1);
    let (pointer, replacement) = change.split_once(' ').unwrap_or((&change, ""));
    let (parent, key) = pointer.rsplit_once('/').unwrap();

    let mut edited = released.clone();
    let parent = edited.pointer_mut(parent).unwrap().as_object_mut().unwrap();
    if replacement.is_empty() {
        parent.remove(key).unwrap();
    } else {
        parent.insert(key.into(), serde_json::from_str(replacement).unwrap());
    }
    breaks(&released, &edited).join("\n")
}

#[test]
fn each_kind_of_break_is_found() {
    for case in [
        "/paths/~1v1~1menu/post => route is gone",
        "/paths/~1v1~1scenarios/get/parameters => parameter limit is gone",
        "/paths/~1v1~1advice/post/responses/200/content => text/csv is gone",
        "#/Pooling => schema Pooling is gone",
        "#/Uniform/properties/max => Uniform.max is gone",
        "#/Uniform/properties/min/minimum 1 => narrowed",
        "#/Lognormal/properties/mu/maximum 9 => narrowed",
        r#"#/Lognormal/properties/mu/type "integer" => no longer be "number""#,
        r#"#/Lognormal/properties/max/type "number" => no longer be "null""#,
        r#"#/Points/required ["values","weights"] => newly required"#,
        "#/AdviceFormOptions/properties/plans/default 4 => default",
        r#"#/PlanFormat/enum ["two_part","max_spend"] => "min_spend" is gone"#,
        r#"#/Confidence/enum ["firm"] => "tentative" is gone"#,
        "#/Effect/properties/current => Advice.current is gone",
        "#/Outcome/required [] => Outcome.profit may now be left out",
        r#"#/Outcome/properties/cost/type ["number","null"] => Outcome.cost may now be "null""#,
    ] {
        let (change, expected) = case.split_once(" => ").unwrap();
        let found = breaks_after(change);
        assert!(found.contains(expected), "{change}: {found}");
    }
}

#[test]
fn additions_and_the_listed_exceptions_are_no_break() {
    for change in [
        r#"#/Uniform/properties/step {"type":"number"}"#,
        "#/AdviceFormOptions/properties/elasticity/minimum 0.1",
        "#/TiersRequest/required []",
        r#"#/Confidence/enum ["firm","tentative","other"]"#,
        r##"#/Advice/allOf/1/properties/market
            {"oneOf":[{"type":"null"},{"$ref":"#/components/schemas/Market"}]}"##,
    ] {
        assert_eq!(breaks_after(&change.replace('\n', "")), "", "{change}");
    }
}
