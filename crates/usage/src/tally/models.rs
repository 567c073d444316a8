//! Each model's prices and running totals.

use std::collections::BTreeMap;

use super::accounts::Register;
use super::buckets::Figures;
use crate::error::{counted, listed, option, quoted};
use crate::prices::{Entry, Miss, Rates, Service};
use crate::row::Row;
use crate::{Error, ModelUse, PriceList, Reason, Result};

/// More names than this are a sign of the wrong column.
const MODELS: usize = 20_000;

/// One row's list value and cost, class by class.
#[derive(Default)]
pub(super) struct Charge {
    value: [f64; 5],
    pub(super) cost: [f64; 5],
    /// The row's service, or its long context, has no price of its own.
    standard_instead: bool,
    /// Some of the row's requests may have had a long context, but it does not say which.
    maybe_long: bool,
    long: bool,
}

struct Model {
    /// Its entry in the price list. The list is small, and a copy spares each row a lookup.
    entry: std::result::Result<Entry, Miss>,
    costs: Rates,
    /// Rates worked out so far, by service and long-context threshold.
    rates: Vec<(Service, f64, Rates, bool)>,
    tokens: [f64; 5],
    sums: Figures,
    /// Rows used, then those of them with each flag of [`Charge`].
    rows: [u64; 4],
    /// The first row that could not be priced.
    unpriced: Option<String>,
}

pub(super) struct Models {
    prices: Option<PriceList>,
    aliases: BTreeMap<String, String>,
    register: Register,
    models: Vec<Model>,
    pub(super) tokens: [f64; 5],
    pub(super) value: [f64; 5],
    pub(super) cost: [f64; 5],
    /// Some file has a column for batch or other service.
    pub(super) tiers_known: bool,
}

impl Models {
    pub(super) fn new(prices: Option<PriceList>, aliases: BTreeMap<String, String>) -> Self {
        let (register, models, tokens, value, cost, tiers_known) = Default::default();
        Self {
            prices,
            aliases,
            register,
            models,
            tokens,
            value,
            cost,
            tiers_known,
        }
    }

    pub(super) fn prices(&self) -> Option<&PriceList> {
        self.prices.as_ref()
    }

    #[inline]
    pub(super) fn find(&mut self, name: &[u8]) -> Result<usize> {
        if let Some(model) = self.register.get(name) {
            return Ok(model);
        }
        let model = self.register.enter(name, "model", MODELS)?;
        if model == self.models.len() {
            let name = &self.register.names[model];
            let entry = self.prices.as_ref().map_or(Err(Miss::Absent), |prices| {
                prices.find(name, &self.aliases).cloned()
            });
            let costs = entry.as_ref().map_or([None; 5], Entry::costs);
            let (rates, tokens, sums, rows, unpriced) = Default::default();
            self.models.push(Model {
                entry,
                costs,
                rates,
                tokens,
                sums,
                rows,
                unpriced,
            });
        }
        Ok(model)
    }

    /// The row's list value, or `None` if it has tokens without a price.
    #[inline]
    pub(super) fn charge(
        &mut self,
        model: usize,
        row: &Row,
        requests: f64,
        charge: &mut Charge,
    ) -> Option<f64> {
        let Model {
            entry,
            costs,
            rates,
            ..
        } = &mut self.models[model];
        let Ok(entry) = entry else {
            return (row.tokens == [0.0; 5]).then_some(0.0);
        };
        let prompt: f64 = row.tokens[..4].iter().sum();
        let reached = entry
            .thresholds()
            .filter(|&threshold| prompt > threshold)
            .fold(0.0, f64::max);
        let above = match row.long_context {
            Some(true) => entry.thresholds().reduce(f64::min).unwrap_or(0.0),
            Some(false) => 0.0,
            None if requests == 1.0 => reached,
            None => {
                charge.maybe_long = reached > 0.0;
                0.0
            }
        };
        let known = rates
            .iter()
            .position(|known| (known.0, known.1) == (row.service, above))
            .unwrap_or_else(|| {
                rates.push((
                    row.service,
                    above,
                    entry.rates(row.service, above),
                    !entry.offers(row.service),
                ));
                rates.len() - 1
            });
        let (_, _, prices, standard_instead) = &rates[known];
        charge.long = above > 0.0;
        charge.standard_instead =
            *standard_instead || (row.long_context == Some(true) && !charge.long);
        for (class, &tokens) in row
            .tokens
            .iter()
            .enumerate()
            .filter(|(_, tokens)| **tokens > 0.0)
        {
            charge.value[class] = tokens * prices[class]? / 1e6;
            charge.cost[class] = tokens * costs[class].unwrap_or(0.0) / 1e6;
        }
        Some(charge.value.iter().sum::<f64>() + requests * entry.per_request)
    }

    #[inline]
    pub(super) fn add(&mut self, model: usize, row: &Row, figures: Figures, charge: &Charge) {
        let model = &mut self.models[model];
        super::add(&mut model.tokens, row.tokens);
        model.sums.add(figures);
        let flags = [
            true,
            charge.standard_instead,
            charge.maybe_long,
            charge.long,
        ];
        model
            .rows
            .iter_mut()
            .zip(flags)
            .for_each(|(rows, flag)| *rows += u64::from(flag));
        super::add(&mut self.tokens, row.tokens);
        super::add(&mut self.value, charge.value);
        super::add(&mut self.cost, charge.cost);
    }

    pub(super) fn miss(&mut self, model: usize, reason: Reason, place: impl FnOnce() -> String) {
        if reason == Reason::NoPrice {
            self.models[model].unpriced.get_or_insert_with(place);
        }
    }

    fn sorted(&self) -> Vec<(&str, &Model)> {
        let mut models: Vec<_> = self
            .register
            .names
            .iter()
            .map(AsRef::as_ref)
            .zip(&self.models)
            .collect();
        models.sort_unstable_by_key(|(name, _)| *name);
        models
    }

    fn priced(&self) -> impl Iterator<Item = (&str, &Model, &Entry)> {
        let used = self
            .sorted()
            .into_iter()
            .filter(|(_, model)| model.rows[0] > 0 && !model.rates.is_empty());
        used.filter_map(|(name, model)| Some((name, model, model.entry.as_ref().ok()?)))
    }

    /// Each model's place in the report, by its number.
    pub(super) fn places(&self) -> Vec<usize> {
        self.register.places(|model| self.models[model].rows[0] > 0)
    }

    pub(super) fn report(&self, has_costs: bool) -> Vec<ModelUse> {
        let describe = |(name, model): (&str, &Model)| {
            let entry = model
                .entry
                .as_ref()
                .ok()
                .filter(|_| !model.rates.is_empty());
            let prices = entry.map(|entry| {
                entry
                    .rates(Service::Standard, 0.0)
                    .map(|price| price.unwrap_or(0.0))
            });
            ModelUse {
                name: name.into(),
                priced_as: entry.map(|entry| entry.name.clone()),
                prices: prices.map(|[input, hits, writes, _, output]| {
                    super::by_class([input, hits, writes, 0.0, output])
                }),
                tokens: super::by_class(model.tokens).map(super::whole),
                list_value: model.sums.list_value,
                cost: has_costs.then_some(model.sums.cost),
                requests: model.sums.requests,
            }
        };
        self.sorted()
            .into_iter()
            .filter(|(_, model)| model.rows[0] > 0)
            .map(describe)
            .collect()
    }

    /// The names of the models that lack a price.
    pub(super) fn unpriced(&self) -> Vec<&str> {
        self.sorted()
            .into_iter()
            .filter(|(_, model)| model.unpriced.is_some())
            .map(|(name, _)| name)
            .collect()
    }

    /// Names every model that lacks a price, and why.
    pub(super) fn refusal(&self) -> Option<Error> {
        let explain = |(name, model): (&str, &Model)| {
            let why = match &model.entry {
                Ok(entry) => format!(
                    "has an entry, {}, without a price for all its tokens",
                    quoted(&entry.name)
                ),
                Err(Miss::Absent) if name.is_empty() => {
                    "need a price list of one row, or with a row for the model *".into()
                }
                Err(Miss::Absent) => "is not in the price list".into(),
                Err(Miss::Unfixed) => {
                    "has a negative price, which means that it has no fixed price".into()
                }
                Err(Miss::Several(names)) => {
                    format!("could be any of {}, whose prices differ", listed(names))
                }
                Err(Miss::Alias(alias)) => format!(
                    "has the alias {}, which is not in the price list",
                    quoted(alias)
                ),
            };
            let who = if name.is_empty() {
                "rows with no model".into()
            } else {
                format!("the model {}", quoted(name))
            };
            Some(format!(
                "{who} (first in {}) {why}",
                model.unpriced.as_ref()?
            ))
        };
        let mut faults: Vec<_> = self.sorted().into_iter().filter_map(explain).collect();
        if faults.len() > 8 {
            faults.truncate(5);
            faults.push(format!(
                "there is no price for {} either",
                listed(&self.unpriced()[5..])
            ));
        }
        let (alias, skip) = (option("model_aliases"), option("skip_unpriced"));
        let remedy = format!(
            "Add the price, name another entry with {alias}, or leave such rows out with {skip}"
        );
        (!faults.is_empty())
            .then(|| Error::invalid(format!("{}. {remedy}", faults.join("; "))).of_prices())
    }

    /// The used models that lack a cost, or `None` if the price list has no costs for any of them.
    pub(super) fn without_cost(&self) -> Option<Vec<&str>> {
        let lacks = |model: &Model| {
            model
                .tokens
                .iter()
                .zip(model.costs)
                .any(|(&tokens, cost)| tokens > 0.0 && cost.is_none())
        };
        let any_cost = self
            .priced()
            .any(|(_, model, _)| model.costs.iter().any(Option::is_some));
        any_cost.then(|| {
            self.priced()
                .filter(|(_, model, _)| lacks(model))
                .map(|(name, ..)| name)
                .collect()
        })
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let currency = self.prices().and_then(PriceList::currency);
        for (name, model, entry) in self.priced() {
            if name != entry.name && !name.is_empty() && !self.aliases.contains_key(name) {
                warnings.push(format!(
                    "The model {} was priced as {}.",
                    quoted(name),
                    quoted(&entry.name)
                ));
            }
            warnings.extend(entry.doubts(&model.tokens, currency));
        }
        let mut group = |test: &dyn Fn(&Model, &Entry) -> u64,
                         say: &dyn Fn(String, String) -> String| {
            let found: Vec<_> = self
                .priced()
                .map(|(name, model, entry)| (name, test(model, entry)))
                .filter(|m| m.1 > 0)
                .collect();
            if !found.is_empty() {
                warnings.push(say(
                    counted(found.iter().map(|m| m.1).sum(), "row"),
                    listed(found.iter().map(|m| m.0)),
                ));
            }
        };
        group(&|model, _| model.rows[1], &|rows, names| {
            format!(
                "The price list has no batch, flex, priority or long-context price for {rows} of {names} that call for \
                 one, so standard prices apply."
            )
        });
        group(&|model, _| model.rows[2], &|rows, names| {
            format!(
                "Long-context prices could not be applied to {rows} of {names}, because they apply to single requests \
                 and a row may add up many. Standard prices apply. If each row is one request, set {}.",
                option("rows_are_requests")
            )
        });
        group(&|model, _| model.rows[3], &|rows, names| {
            format!("Long-context prices were applied to {rows} of {names}.")
        });
        group(
            &|_, entry| u64::from(!self.tiers_known && entry.offers(Service::Batch)),
            &|_, names| {
                format!(
                    "The file does not say which rows were batch requests, so the batch prices of {names} were not used."
                )
            },
        );
        warnings
    }
}
