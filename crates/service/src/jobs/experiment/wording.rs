//! Price tests in plain words.

use tokenmenu_solver::estimation::price_test::{
    Evidence, Interval, Needed, TELLING_ERROR, TestDesign, TestPlan, TestReading, TestVerdict,
    WIDEST,
};
use tokenmenu_usage::Valuation;

use super::answer::TestCustomers;
use super::assignment::Assignment;
use crate::format::words::{counted, grouped, percent, price_in_words};
use crate::jobs::business::{Business, Period, sign_of_fees};

const LOOK_ONCE: &str = "Read a test once, at the end that you fixed beforehand. Looking early and \
                         often, and stopping when the result looks good, voids the interval.";

pub(super) fn design_summary(business: &Business, plan: &TestPlan, design: &TestDesign) -> String {
    let currency = business.currency();
    let test = format!(
        "A test of {} for {}",
        price_in_words(plan.price_multiple()),
        counted(plan.months, "month")
    );
    let error = format!("{:.2}", design.standard_error);
    let cost = match design.expected_cost {
        cost @ 0.0.. => format!("cost about {} in all", currency.about(cost)),
        gain => format!("gain about {} by itself", currency.about(-gain)),
    };
    let terms = format!(
        "It would {cost}, and its answer should add about {} a month.",
        currency.about(design.worth)
    );
    let summary = match design.verdict {
        TestVerdict::WorthRunning => format!(
            "Run it. {test} would measure the elasticity with an error of {error}, against the \
             {TELLING_ERROR} of today's guess. {terms}"
        ),
        TestVerdict::TooCostly => format!(
            "It is probably not worth its cost. {test} would measure the elasticity with an error \
             of {error}, but would take over two years to repay. {terms} A smaller share, a \
             smaller change or leaving out the largest customers would cost less."
        ),
        TestVerdict::TooWeak => format!(
            "Do not run it: you would learn almost nothing. {test} would have an error of {error}, \
             and today's guess has only {TELLING_ERROR}. {terms}{}",
            design.needed.map(needed).unwrap_or_default()
        ),
    };
    match Period::warning(business.usage) {
        Some(warning) => format!("{summary} {warning}"),
        None => summary,
    }
}

fn needed(needed: Needed) -> String {
    let ways = [
        needed.discount.map(|share| price_in_words(1.0 - share)),
        needed.months.map(|months| counted(months, "month")),
        (needed.customers).map(|count| format!("about {} customers", grouped(count as f64, 0))),
    ];
    let ways: Vec<String> = ways.into_iter().flatten().collect();
    if ways.is_empty() {
        return String::new();
    }
    let hopeless = match (needed.discount, needed.months) {
        (None, None) => " No change of up to 60% and no length of up to a year would do alone.",
        _ => "",
    };
    format!(
        " An error of 0.3 would take {}.{hopeless}",
        ways.join(", or ")
    )
}

pub(super) fn design_findings(
    business: &Business,
    plan: &TestPlan,
    left_out: usize,
) -> Vec<String> {
    let mut findings = Vec::from_iter(looks_like_fees(business));
    if left_out > 0 {
        findings.push(format!(
            "The test leaves out {}: those that you named or that are the largest, and any with no \
             usage in the last year.",
            counted(left_out, "customer")
        ));
    }
    if plan.largest_left_out > 0 {
        findings.push(
            "Plans are mostly for the largest customers. With those left out, the test measures \
             others, who may respond differently."
                .into(),
        );
    }
    if business.seller.months_are_assumed() {
        findings.push(
            "The file has fewer than three whole months, so the error rests on assumed variation \
             and not on your own. It may be several times too small."
                .into(),
        );
    }
    findings.push(
        "Start on the first day of a month, tell the tested customers their price, and keep the \
         assignment: it is needed to read the test."
            .into(),
    );
    findings.push(LOOK_ONCE.into());
    findings
}

pub(super) fn design_statements(business: &Business) -> Vec<String> {
    vec![
        "The error comes from placebo tests on your own months. The cost and the worth are \
         simulated, in the worlds of the advice; the worth is what the default plans would gain \
         from the answer."
            .into(),
        business.costs.statement(),
        business.period.statement(business.usage),
    ]
}

pub(super) fn reading_summary(business: &Business, reading: &TestReading) -> String {
    let elasticity = reading.elasticity;
    let found = format!(
        "{:.2}, with a 95% interval {}",
        elasticity.estimate,
        interval(elasticity)
    );
    let verdict = match reading.evidence {
        Evidence::Measured => format!("The elasticity is {found}."),
        Evidence::Inconclusive => {
            format!("The test says little: the elasticity came out as {found}.")
        }
        Evidence::Unbalanced => format!(
            "Do not rely on this: the arms differed before the test began. The elasticity came out \
             as {found}."
        ),
        Evidence::Uncontrolled => format!(
            "There was no control, so anything else that changed at the time counts as elasticity. \
             It came out as {found}, which allows for your own earlier swings but not for new ones."
        ),
    };
    if elasticity.high - elasticity.low >= WIDEST {
        return verdict;
    }
    let profit = reading.profit_change;
    let comparison = match (profit.low, profit.high) {
        (low, _) if low > 0.0 => "beat list price",
        (_, high) if high < 0.0 => "earned less than list price",
        _ => "may have earned more or less than list price",
    };
    format!(
        "{verdict} The tested price, {}, {comparison}: for all the customers in the test it would \
         change profit by {} a month.",
        price_in_words(reading.price_multiple),
        business.currency().range(profit.low, profit.high)
    )
}

fn interval(interval: Interval) -> String {
    match (interval.low <= -WIDEST, interval.high >= WIDEST) {
        (true, true) => "that has no end on either side".into(),
        (true, false) => format!("of anything up to {:.2}", interval.high),
        (false, true) => format!("of anything from {:.2} up", interval.low),
        (false, false) => format!("of {:.2} to {:.2}", interval.low, interval.high),
    }
}

pub(super) fn reading_findings(
    business: &Business,
    reading: &TestReading,
    customers: &TestCustomers,
    assignment: &Assignment,
) -> Vec<String> {
    let mut findings = Vec::from_iter(looks_like_fees(business));
    if let (Evidence::Unbalanced, Some(apart)) = (reading.evidence, reading.imbalance) {
        findings.push(format!(
            "Before the start the arms were {apart:.1} standard deviations apart in size or in \
             trend, which breaks their balance. Check that the assignment was random, and the \
             start."
        ));
    }
    if reading.elasticity.high < 0.0 {
        findings.push(
            "Usage fell where the price was lower. Check that the usage is valued at list prices, \
             and that the multiples are the right way round."
                .into(),
        );
    }
    if let [small, .., large] = &reading.by_size[..]
        && reading.sizes_disagree
    {
        findings.push(format!(
            "The sizes disagree: the smaller half of customers has an elasticity of {:.2}, and the \
             largest fifth {:.2}. Profit depends most on the large, so advice goes by theirs.",
            small.elasticity.estimate, large.elasticity.estimate
        ));
    }
    if let Some(stopping) = reading.stopping
        && (stopping.difference.low > 0.0 || stopping.difference.high < 0.0)
    {
        findings.push(format!(
            "The price changed how many stop: {} of the tested customers, against {} of the \
             control.",
            percent(stopping.tested),
            percent(stopping.control)
        ));
    }
    findings.extend(about_customers(customers, assignment));
    findings.push(LOOK_ONCE.into());
    findings
}

fn about_customers(customers: &TestCustomers, assignment: &Assignment) -> Vec<String> {
    let mut findings = Vec::new();
    if let Some(first) = assignment.missing.first() {
        let in_control = assignment
            .missing
            .iter()
            .filter(|row| row.price_multiple == 1.0);
        findings.push(format!(
            "{} of the assignment, such as `{}`, are missing from the usage, {} of them in the \
             control. If the export drops customers who left, the result is biased: add their \
             earlier months.",
            counted(customers.missing, "customer"),
            first.customer,
            in_control.count()
        ));
    }
    if customers.outside_assignment > 0 {
        findings.push(format!(
            "The usage has {} outside the assignment, who are left out.",
            counted(customers.outside_assignment, "customer")
        ));
    }
    if customers.without_history > 0 {
        findings.push(format!(
            "There is no usage before the start for {} in the test, who cannot be compared.",
            counted(customers.without_history, "customer")
        ));
    }
    findings
}

pub(super) fn reading_statements(business: &Business) -> Vec<String> {
    let mut files = business.usage.files.iter();
    let valued = if files.any(|file| file.valuation == Some(Valuation::Amount)) {
        "The file's money is taken to be usage at list prices, before the tested price. If it is \
         what customers were billed, the true elasticity is higher by 1."
    } else {
        "Usage is valued at list prices throughout, before the tested price."
    };
    vec![
        valued.into(),
        "Customers who stop count as zero. A response that takes longer than the test, or that \
         lasts only while an offer is new, is not measured."
            .into(),
        business.costs.statement(),
    ]
}

fn looks_like_fees(business: &Business) -> Option<String> {
    let sign = sign_of_fees(business.usage)?;
    Some(format!(
        "{sign}. A price test is for customers who pay by the token, and means nothing on fees."
    ))
}
