//! Each model's prices and running totals.

use std::collections::BTreeMap;

use super::buckets::Figures;
use super::premiums::Premiums;
use super::register::Register;
use super::tariff::{Charge, Tariff};
use crate::class::{Class, PerClass, whole};
use crate::error::{listed, option, quoted};
use crate::prices::{Miss, Service};
use crate::row::Row;
use crate::{ByClass, Error, ModelUse, PriceList, Result};

/// More names than this are a sign of the wrong column.
const MODELS: usize = 20_000;
/// With more unpriced models than the first of these, only the second many are explained.
const MANY_FAULTS: usize = 8;
const EXPLAINED_FAULTS: usize = 5;

struct Model {
    name: String,
    tariff: std::result::Result<Tariff, Miss>,
    tokens: PerClass<f64>,
    sums: Figures,
    rows: u64,
    /// The first row that could not be priced.
    unpriced: Option<String>,
}

pub(super) struct Models {
    prices: Option<PriceList>,
    aliases: BTreeMap<String, String>,
    register: Register,
    models: Vec<Model>,
    premiums: Premiums,
    /// Of all models together.
    pub(super) tokens: PerClass<f64>,
    pub(super) value: PerClass<f64>,
    pub(super) cost: PerClass<f64>,
    /// Some file has a column for batch or other service.
    pub(super) tiers_known: bool,
}

impl Models {
    pub(super) fn new(prices: Option<PriceList>, aliases: BTreeMap<String, String>) -> Self {
        Self {
            prices,
            aliases,
            register: Register::new("model", MODELS),
            models: Vec::new(),
            premiums: Premiums::default(),
            tokens: PerClass::default(),
            value: PerClass::default(),
            cost: PerClass::default(),
            tiers_known: false,
        }
    }

    pub(super) fn prices(&self) -> Option<&PriceList> {
        self.prices.as_ref()
    }

    /// The model's number. A new one is looked up in the price list.
    #[inline]
    pub(super) fn find(&mut self, name: &[u8]) -> Result<usize> {
        let number = self.register.number(name)?;
        if number == self.models.len() {
            self.open(self.register.names[number].clone());
        }
        Ok(number)
    }

    fn open(&mut self, name: String) {
        let entry = match &self.prices {
            Some(prices) => prices.find(&name, &self.aliases),
            None => Err(Miss::Absent),
        };
        self.models.push(Model {
            tariff: entry.map(|entry| Tariff::new(entry.clone())),
            name,
            tokens: PerClass::default(),
            sums: Figures::default(),
            rows: 0,
            unpriced: None,
        });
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
        match &mut self.models[model].tariff {
            Ok(tariff) => tariff.charge(row, requests, charge),
            Err(_) => row.tokens.is_zero().then_some(0.0),
        }
    }

    /// Refuses to price one count of input and output together, unless they cost the same.
    pub(super) fn check_one_price(&self, model: usize) -> Result<()> {
        let Ok(tariff) = &self.models[model].tariff else {
            return Ok(());
        };
        let (input, output) = (
            tariff.standard[Class::Input],
            tariff.standard[Class::Output],
        );
        if output.is_none() || input == output {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "the file has one count of tokens, but {} has different prices for input and output; \
             set {} and {}, or give one blended price for both",
            quoted(&tariff.entry.name),
            option("input_column"),
            option("output_column")
        )))
    }

    #[inline]
    pub(super) fn add(&mut self, model: usize, row: &Row, figures: Figures, charge: &Charge) {
        let model = &mut self.models[model];
        model.tokens.add(&row.tokens);
        model.sums.add(figures);
        model.rows += 1;
        self.tokens.add(&row.tokens);
        self.value.add(&charge.value);
        self.cost.add(&charge.cost);
        if let Ok(tariff) = &model.tariff
            && tariff.was_applied()
        {
            self.premiums.note(&model.name, &tariff.entry, row, charge);
        }
    }

    pub(super) fn note_unpriced(&mut self, model: usize, place: impl FnOnce() -> String) {
        self.models[model].unpriced.get_or_insert_with(place);
    }

    fn sorted(&self) -> Vec<&Model> {
        let mut models: Vec<_> = self.models.iter().collect();
        models.sort_unstable_by_key(|model| &model.name);
        models
    }

    /// The used models that the price list priced.
    fn priced(&self) -> impl Iterator<Item = (&Model, &Tariff)> {
        let used = self.sorted().into_iter().filter(|model| model.rows > 0);
        used.filter_map(|model| Some((model, model.applied_tariff()?)))
    }

    /// Each model's place in the report, by its number.
    pub(super) fn places(&self) -> Vec<usize> {
        self.register.places(|model| self.models[model].rows > 0)
    }

    pub(super) fn report(&self, has_costs: bool) -> Vec<ModelUse> {
        let used = self.sorted().into_iter().filter(|model| model.rows > 0);
        used.map(|model| model.report(has_costs)).collect()
    }

    /// The names of the models that lack a price.
    pub(super) fn unpriced(&self) -> Vec<&str> {
        let unpriced = self
            .sorted()
            .into_iter()
            .filter(|model| model.unpriced.is_some());
        unpriced.map(|model| model.name.as_str()).collect()
    }

    /// Names every model that lacks a price, and why.
    pub(super) fn refusal(&self) -> Option<Error> {
        let mut faults: Vec<_> = self.sorted().into_iter().filter_map(Model::fault).collect();
        if faults.is_empty() {
            return None;
        }
        if faults.len() > MANY_FAULTS {
            faults.truncate(EXPLAINED_FAULTS);
            let others = listed(&self.unpriced()[EXPLAINED_FAULTS..]);
            faults.push(format!("there is no price for {others} either"));
        }
        let detail = format!(
            "{}. Add the price, name another entry with {}, or leave such rows out with {}",
            faults.join("; "),
            option("model_aliases"),
            option("skip_unpriced")
        );
        Some(Error::invalid(detail).of_prices())
    }

    /// The used models that lack a cost, or `None` if the price list has no costs for any of them.
    pub(super) fn without_cost(&self) -> Option<Vec<&str>> {
        let any_cost = self
            .priced()
            .any(|(_, tariff)| tariff.costs.values().any(Option::is_some));
        let lacking = self.priced().filter(|(model, tariff)| {
            (Class::ALL.into_iter())
                .any(|class| model.tokens[class] > 0.0 && tariff.costs[class].is_none())
        });
        any_cost.then(|| lacking.map(|(model, _)| model.name.as_str()).collect())
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let currency = self.prices().and_then(PriceList::currency);
        for (Model { name, tokens, .. }, Tariff { entry, .. }) in self.priced() {
            if *name != entry.name && !name.is_empty() && !self.aliases.contains_key(name) {
                warnings.push(format!(
                    "The model {} was priced as {}.",
                    quoted(name),
                    quoted(&entry.name)
                ));
            }
            warnings.extend(crate::prices::doubts(entry, tokens, currency));
        }
        warnings.extend(self.premiums.warnings());
        let with_batch = self
            .priced()
            .filter(|(_, tariff)| tariff.entry.offers(Service::Batch));
        let names = listed(with_batch.map(|(model, _)| &model.name));
        if !self.tiers_known && !names.is_empty() {
            warnings.push(format!(
                "The file does not say which rows were batch requests, so the batch prices of \
                 {names} were not used."
            ));
        }
        warnings
    }
}

impl Model {
    fn applied_tariff(&self) -> Option<&Tariff> {
        self.tariff
            .as_ref()
            .ok()
            .filter(|tariff| tariff.was_applied())
    }

    fn report(&self, has_costs: bool) -> ModelUse {
        let tariff = self.applied_tariff();
        ModelUse {
            name: self.name.clone(),
            priced_as: tariff.map(|tariff| tariff.entry.name.clone()),
            prices: tariff.map(|tariff| {
                let classes = ByClass {
                    input: Class::Input,
                    cache_read: Class::CacheRead,
                    cache_write: Class::CacheWrite,
                    output: Class::Output,
                };
                classes.map(|class| tariff.standard[class].unwrap_or(0.0))
            }),
            tokens: self.tokens.reported().map(whole),
            list_value: self.sums.list_value,
            cost: has_costs.then_some(self.sums.cost),
            requests: self.sums.requests,
        }
    }

    /// Why some row of it could not be priced.
    fn fault(&self) -> Option<String> {
        let first = self.unpriced.as_ref()?;
        let why = match &self.tariff {
            Ok(tariff) => format!(
                "has an entry, {}, without a price for all its tokens",
                quoted(&tariff.entry.name)
            ),
            Err(Miss::Absent) if self.name.is_empty() => {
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
        Some(match self.name.as_str() {
            "" => format!("rows with no model (first in {first}) {why}"),
            name => format!("the model {} (first in {first}) {why}", quoted(name)),
        })
    }
}
