//! Customers' bills and costs, shared out among the models that they used.

use tokenmenu_solver::behaviour::Takings;
use tokenmenu_usage::{Customer, Usage};

use super::{Business, Costs, Period, customer_named};

/// A month's means for each model of one usage. A bill is shared out by usage at list prices, and
/// a cost by each model's cost.
pub(crate) struct ByModel<'a> {
    usage: &'a Usage,
    models: Vec<ModelRow<'a>>,
    /// What belongs to no model, such as the fees of those who used nothing.
    rest: ModelRow<'a>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct ModelRow<'a> {
    pub(crate) model: Option<&'a str>,
    pub(crate) list_value: f64,
    pub(crate) takings: Takings,
}

/// One customer's use of one model in one month, as a part of its mean month.
struct Part {
    model: usize,
    list_value: f64,
    cost: f64,
}

impl<'a> ByModel<'a> {
    /// `takings` are each customer's, in the business's order.
    pub(crate) fn today(business: &Business<'a>, takings: impl Iterator<Item = Takings>) -> Self {
        let mut table = Self::empty(business.usage);
        for (position, takings) in takings.enumerate() {
            let customer = business.usage.customers.get(position);
            table.add(takings, &parts(customer, &business.period, &business.costs));
        }
        table
    }

    /// The same, where a new price list has valued the usage.
    pub(crate) fn repriced(
        business: &Business,
        repriced: &'a Usage,
        takings: impl Iterator<Item = Takings>,
    ) -> Self {
        let period = &business.period;
        let new_costs = business.costs.after_repricing(repriced);
        let mut table = Self::empty(repriced);
        for (position, (takings, name)) in takings.zip(&business.names).enumerate() {
            let costs = new_costs.as_ref().unwrap_or(&business.costs);
            let mut new = parts(customer_named(repriced, name), period, costs);
            if new_costs.is_none() {
                let old = parts(business.usage.customers.get(position), period, costs);
                for (new, old) in new.iter_mut().zip(old) {
                    new.cost = old.cost;
                }
            }
            table.add(takings, &new);
        }
        table
    }

    /// Each named model, and the rest if there is any. Empty if the files name no models.
    pub(crate) fn rows(&self) -> Vec<ModelRow<'a>> {
        let named = self.models.iter().filter(|row| row.model.is_some());
        let mut rows: Vec<ModelRow> = named.copied().collect();
        if !rows.is_empty() && self.rest.takings != Takings::default() {
            rows.push(self.rest);
        }
        rows
    }

    pub(crate) fn takings_of(&self, model: Option<&str>) -> Takings {
        let named = (self.models.iter()).find(|row| model.is_some() && row.model == model);
        named.unwrap_or(&self.rest).takings
    }

    fn empty(usage: &'a Usage) -> Self {
        let models = usage.models.iter().map(|model| ModelRow {
            model: Some(model.name.as_str()).filter(|name| !name.is_empty()),
            ..ModelRow::default()
        });
        Self {
            usage,
            models: models.collect(),
            rest: ModelRow::default(),
        }
    }

    fn add(&mut self, takings: Takings, parts: &[Part]) {
        let list_value: f64 = parts.iter().map(|part| part.list_value).sum();
        let cost: f64 = parts.iter().map(|part| part.cost).sum();
        if list_value <= 0.0 {
            self.rest.takings.revenue += takings.revenue;
        }
        if cost <= 0.0 {
            self.rest.takings.cost += takings.cost;
        }
        for part in parts {
            let row = if self.usage.models[part.model].name.is_empty() {
                &mut self.rest
            } else {
                &mut self.models[part.model]
            };
            row.list_value += part.list_value;
            if list_value > 0.0 {
                row.takings.revenue += takings.revenue * part.list_value / list_value;
            }
            if cost > 0.0 {
                row.takings.cost += takings.cost * part.cost / cost;
            }
        }
    }
}

fn parts(customer: Option<&Customer>, period: &Period, costs: &Costs) -> Vec<Part> {
    let used = customer.iter().flat_map(|customer| &customer.by_model);
    used.map(|used| {
        let weight = period.weight_of(used.month);
        Part {
            model: used.model,
            list_value: weight * used.list_value,
            cost: weight * costs.of(used.list_value, used.cost),
        }
    })
    .collect()
}
