//! From `[[peripheral]]` tables to plans, and the checks of all that names a peripheral.

use anyhow::Result;

use super::super::file::{At, Blame, Mistake, Scalar, Table};
use super::super::sweep::{self, Value};
use super::Trial;
use crate::plugin::description::Kind;
use crate::plugin::{self, Description, Instance, Loaded, Module, Plan, Settings, Spec, Startup};
use crate::session::Config;
use crate::suggest;

const USE: &str = "use";
const CLOCK: &str = "mhz";
const CLOCK_KIND: Kind = Kind::Integer { min: Some(1), max: Some(40) };

type Wiring = At<Table<At<Scalar>>>;

/// What one `[[peripheral]]` asks for.
pub fn spec(trial: &Trial, table: &Wiring) -> Result<Spec, Mistake> {
    let target = match table.iter().find(|(key, _)| ***key == USE).map(|(_, target)| &**target) {
        Some(Scalar::Text(target)) if !target.is_empty() => target.clone(),
        _ => return Err(mistake_at(table, None, "a peripheral needs use = \"NAME_OR_PATH\"")),
    };
    let mut options: Vec<_> = table.iter().filter(|(key, _)| ***key != USE).collect();
    options.sort_by_key(|(key, _)| key.offset());
    let options = options.into_iter().map(|(key, value)| (key.to_string(), value.to_string())).collect();
    Ok(Spec { target, options, folder: trial.source.folder().to_owned() })
}

/// A mistake at one of a peripheral's keys, or else at its `use`.
pub fn mistake_at(table: &Wiring, key: Option<&str>, message: impl std::fmt::Display) -> Mistake {
    let fold = |key: &str| key.to_lowercase().replace('_', "-");
    let find = |wanted: &str| table.keys().find(|key| fold(key) == fold(wanted));
    Mistake::new(key.and_then(find).or(find(USE)).map_or(table.offset(), At::offset), message)
}

/// Loads each peripheral, and checks its options. There is a plan for each table, in order.
pub fn plan(trial: &Trial, config: &Config) -> Result<Vec<Plan>, Mistake> {
    let tables = &trial.bench.peripheral;
    let specs = tables.iter().map(|table| spec(trial, table)).collect::<Result<Vec<_>, _>>()?;
    let loader = config.loader().map_err(|cause| Mistake::new(0, cause))?;
    plugin::plan_all(&specs, &loader)
        .map_err(|error| mistake_at(&tables[error.index], error.key.as_deref(), &error))
}

/// The index of the peripheral with this id.
pub fn find(plans: &[Plan], id: &str) -> Result<usize, String> {
    let ids = || plans.iter().map(|plan| plan.id.as_str());
    // One that did not load has no name yet, and fails the bench whatever is said about it.
    let index = ids().position(|other| other == id).or(plans.iter().position(|plan| plan.loaded.is_err()));
    index.ok_or_else(|| match plans {
        [] => format!("no peripheral has the id {id:.80}, as there is no [[peripheral]]"),
        _ => format!("no peripheral has the id {id:.80}; {}", suggest::choices(id, ids())),
    })
}

/// Whether it has a byte stream, or might if it had loaded.
pub fn has_stream(plan: &Plan) -> bool {
    plan.loaded.as_ref().map_or(true, |loaded| loaded.settings.stream.is_some())
}

pub fn check_expectations(trial: &Trial, plans: &[Plan]) -> Result<(), Mistake> {
    for (id, expect) in &trial.bench.expect.peripheral {
        let plan = &plans[find(plans, id).blame(id)?];
        let expects_output = expect.output.is_some()
            || expect.output_hex.is_some()
            || expect.output_contains.is_some()
            || expect.output_file.is_some();
        if expects_output && !has_stream(plan) {
            return Err(
                id.mistake(format!("{} has no byte stream, and so no output; expect its state", plan.id))
            );
        }
        let Ok(Loaded { module, settings }) = &plan.loaded else { continue };
        let options = module.description().options.iter();
        let files = options.filter(|option| option.kind == Kind::Path && !option.is_hosts);
        let given: Vec<_> =
            files.map(|option| &*option.name).filter(|name| settings.value(name).is_some()).collect();
        if let Some(key) = expect.files.keys().find(|key| !given.contains(&key.as_str())) {
            let choices =
                if given.is_empty() { "it has none".to_owned() } else { suggest::choices(key, given) };
            return Err(key.mistake(format!("{} is given no file called {:.80}; {choices}", plan.id, **key)));
        }
    }
    Ok(())
}

/// Sets what the sweep varies to this trial's value. Returns that in words.
pub fn apply_sweep(
    trial: &Trial,
    config: &mut Config,
    plans: &mut [Plan],
) -> Result<Option<String>, Mistake> {
    let (Some(sweep), Some(index)) = (&trial.bench.sweep, trial.point) else { return Ok(None) };
    let points = sweep::points(sweep)?;
    let value = &points.get(index).ok_or_else(|| sweep.mistake("the sweep changed while it ran"))?.value;
    let vary = &sweep.vary;
    if **vary == CLOCK {
        let (text, words) = resolve(value, &CLOCK_KIND, Some(&config.mhz.to_string())).blame(vary)?;
        let mhz = CLOCK_KIND
            .canonical(&text)
            .map_err(|cause| vary.mistake(format!("{CLOCK} = {text}: {cause}")))?;
        config.mhz = mhz.parse().blame(vary)?;
        return Ok(Some(words));
    }

    let Some((id, name)) = vary.rsplit_once('.') else {
        return Err(
            vary.mistake(format!("expected \"{CLOCK}\", or an id and an option such as \"uart.baud\""))
        );
    };
    let Plan { spec, loaded, .. } = &mut plans[find(plans, id).blame(vary)?];
    let Ok(Loaded { module, settings }) = loaded else { return Ok(None) };
    let own_options = || module.description().options.iter().filter(|option| !option.is_hosts);
    let option = own_options().find(|option| option.name == name).ok_or_else(|| {
        let choices = suggest::choices(name, own_options().map(|option| option.name.as_str()));
        vary.mistake(format!("{id} has no option {name:.80} to vary; {choices}"))
    })?;
    let (text, words) = resolve(value, &option.kind, settings.value(name)).blame(vary)?;
    spec.options.retain(|(key, _)| !key.replace('_', "-").eq_ignore_ascii_case(&name.replace('_', "-")));
    spec.options.push((name.to_owned(), text));
    *settings = Settings::check(module.description(), spec).map_err(|bad| vary.mistake(bad.message))?;
    Ok(Some(words))
}

/// A sweep's value as an option's text, and in words.
fn resolve(value: &Value, kind: &Kind, own: Option<&str>) -> Result<(String, String), &'static str> {
    match value {
        Value::Exactly(value) => Ok((value.to_string(), value.to_string())),
        Value::Percent(percent) => {
            let own: f64 =
                own.and_then(|own| own.parse().ok()).ok_or("a percentage needs a number to start from")?;
            let exact = own * (1.0 + percent / 100.0);
            let number =
                if matches!(kind, Kind::Integer { .. }) { exact.round() } else { sweep::rounded(exact) };
            Ok((number.to_string(), format!("{number} ({percent:+}%)")))
        }
    }
}

/// Has the peripheral's stream captured from its very first byte, and held open if the bench sends to it.
pub fn tap_stream(plan: Plan, expects_injection: bool) -> Plan {
    let tap = |Loaded { module, settings }| Loaded {
        module: Box::new(Tapped { module, expects_injection }),
        settings,
    };
    Plan { loaded: plan.loaded.map(tap), ..plan }
}

struct Tapped {
    module: Box<dyn Module>,
    expects_injection: bool,
}

impl Module for Tapped {
    fn description(&self) -> &Description {
        self.module.description()
    }

    fn start(&self, startup: &Startup) -> Result<Instance> {
        startup.services.with_stream(|stream| {
            stream.start_capture();
            stream.expect_injection(self.expects_injection);
        });
        self.module.start(startup)
    }
}
