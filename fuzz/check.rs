//! What must hold for any bytes. The fuzz targets and the usage crate's property tests share it.

use tokenmenu_usage::{Customer, Options, PlanRow, PriceList, Subscriber, Usage, UsageReader};

const PRICES: &str =
    "model,input,output,input_cost,output_cost,batch_input\nm,2,8,1,3,1\n*,1,4,1,1,\n";
const USAGE: &str = "customer,model,batch,requests,input_tokens,cache_read_tokens,\
                     cache_write_1h_tokens,output_tokens,input_audio_tokens,speed,inference_geo\n\
                     a,m,true,1,1e15,1e15,1e15,1e15,1e15,fast,us\n\
                     b,x/m-20260101,false,9,5,0,0,1,2,fast,eu\nc,,,1,1,1,1,1,,,\n";

fn options(choices: u8) -> Options {
    let mut options = Options::default();
    options.months = (choices & 1 != 0).then_some(2.0);
    options.skip_bad_rows = choices & 2 != 0;
    options.skip_unpriced = choices & 4 != 0;
    options.price_per_request = (choices & 24 == 24).then_some(0.5);
    (
        options.limits.usage_bytes,
        options.limits.workbook_bytes,
        options.limits.prices_bytes,
    ) = (1 << 20, 1 << 20, 1 << 20);
    options
}

/// Reads `bytes` as a usage file. The bits of `choices` set the options.
pub(crate) fn usage(bytes: &[u8], choices: u8) {
    let options = options(choices);
    let prices = (choices & 32 == 0)
        .then(|| PriceList::read("prices", PRICES.as_bytes(), &options).unwrap());
    totals_are_sound(bytes, prices, options);
}

/// Reads `bytes` as a price list, and prices some usage by it.
pub(crate) fn prices(bytes: &[u8]) {
    if let Ok(prices) = PriceList::read("prices", bytes, &options(4)) {
        totals_are_sound(USAGE.as_bytes(), Some(prices), options(4));
    }
}

/// Reads `bytes` as a table of plans, and as one of subscribers.
pub(crate) fn subscriptions(bytes: &[u8]) {
    for plan in PlanRow::read_all("plans", bytes, &options(0)).unwrap_or_default() {
        let mut figures = plan.overage.into_iter().chain([plan.fee, plan.included]);
        assert!(
            figures.all(|figure| figure >= 0.0 && figure.is_finite()),
            "{plan:?}"
        );
    }
    for one in Subscriber::read_all("subscribers", bytes, &options(0)).unwrap_or_default() {
        assert!(!one.customer.is_empty() && one.seats > 0.0 && one.seats.is_finite());
        assert!(one.end.is_none() || one.start <= one.end, "{one:?}");
    }
}

fn totals_are_sound(bytes: &[u8], prices: Option<PriceList>, options: Options) {
    let mut reader = UsageReader::new(options, prices).unwrap();
    let Ok(inspection) = reader.add("usage", bytes).and_then(|()| reader.inspect()) else {
        return;
    };
    let usage = inspection.usage;
    assert_eq!(
        usage.rows.read,
        usage.rows.used
            + usage
                .rows
                .left_out
                .iter()
                .map(|left| left.rows)
                .sum::<u64>()
    );
    assert!(
        usage
            .half_months
            .into_iter()
            .flatten()
            .chain([usage.months])
            .all(|months| months > 0.0 && months.is_finite())
    );
    assert!(usage.customers.is_sorted_by(|a, b| a.id < b.id));
    assert!(
        usage
            .calendar
            .iter()
            .all(|month| month.coverage > 0.0 && month.coverage <= 1.0)
    );
    for customer in &usage.customers {
        months_are_sound(customer, &usage);
        let mut figures = customer
            .halves
            .into_iter()
            .flatten()
            .chain(customer.cost)
            .chain([customer.list_value]);
        assert!(
            !customer.id.is_empty() && figures.all(|figure| figure >= 0.0 && figure.is_finite()),
            "{customer:?}"
        );
    }
}

fn months_are_sound(customer: &Customer, usage: &Usage) {
    let months = &customer.by_month;
    assert!(!months.is_empty() && months.is_sorted_by(|a, b| a.month < b.month));
    assert!(
        months
            .iter()
            .all(|used| used.month < usage.calendar.len().max(1) && used.list_value >= 0.0)
    );
    assert!(
        customer
            .by_model
            .iter()
            .all(|used| used.model < usage.models.len() && used.list_value >= 0.0)
    );
    // Credits cancel usage, so the rounding error is relative to them too.
    let tolerance = 1e-9 * (customer.list_value + usage.rows.credits.amount) + f64::MIN_POSITIVE;
    let by_month: f64 = months.iter().map(|used| used.list_value).sum();
    let by_model: f64 = customer.by_model.iter().map(|used| used.list_value).sum();
    for sum in [by_month, by_model] {
        assert!(
            (sum - customer.list_value).abs() <= tolerance,
            "{customer:?}"
        );
    }
}
