//! Usage by customer, month and model.

use std::collections::BTreeMap;
use std::fmt::Write;

use jiff::ToSpan;
use jiff::civil::{Date, date};
use tokenmenu_usage::{ErrorKind, Role, Usage};

use crate::support::*;

fn coverage(usage: &Usage) -> Vec<f64> {
    usage.calendar.iter().map(|month| month.coverage).collect()
}

fn months_of(usage: &Usage, customer: usize) -> Vec<(usize, f64)> {
    let months = usage.customers[customer].by_month.iter();
    months.map(|used| (used.month, used.list_value)).collect()
}

/// A file in which one customer spends `amount` on each of `dates`.
fn spending(amount: f64, dates: impl IntoIterator<Item = Date>) -> String {
    let mut text = String::from("customer,date,amount\n");
    for date in dates {
        writeln!(text, "a,{date},{amount}").unwrap();
    }
    text
}

#[test]
fn joiners_leavers_idle_months_and_part_months_are_what_they_are() {
    let usage = read(
        "customer,date,amount\na,2026-01-22,1\na,2026-01-30,2\nb,2026-02-03,0\na,2026-04-06,4\n",
        "",
    );
    assert_eq!(coverage(&usage), [10.0 / 31.0, 1.0, 1.0, 0.2]);
    assert_eq!(usage.calendar[2].start, Some(date(2026, 3, 1)));
    assert_eq!(months_of(&usage, 0), [(0, 3.0), (3, 4.0)]);
    assert_eq!(months_of(&usage, 1), [(1, 0.0)]);
    assert_warns(&usage, "1 month without any row (first: 2026-03)");
}

#[test]
fn rows_that_stand_for_months_cover_them() {
    for dates in [
        ["2026-01", "2026-02", "2026-03"],
        ["2026-01-01", "2026-02-01", "2026-03-01"],
        ["2026-01-15", "2026-02-15", "2026-03-15"],
        ["2026-01-30", "2026-02-27", "2026-03-31"],
    ] {
        let rows = dates.map(|date| format!("a,{date},1\n")).concat();
        let usage = read(format!("customer,date,amount\n{rows}"), "");
        assert_eq!(coverage(&usage), [1.0; 3], "{dates:?}");
    }
    let invoices = "customer,date,amount\na,2026-01-09,1\nb,2026-01-20,1\n\
                    a,2026-02-09,1\nb,2026-02-20,1\n";
    assert_eq!(coverage(&read(invoices, "")), [1.0; 2]);
    assert_eq!(
        coverage(&read("customer,date,amount\na,2026-01,1\n", "")),
        [1.0]
    );
}

#[test]
fn steady_weeks_make_steady_days() {
    let usage = read(
        spending(7.0, date(2026, 1, 5).series(1.week()).take(13)),
        "",
    );
    assert_eq!(coverage(&usage), [27.0 / 31.0, 1.0, 1.0, 5.0 / 30.0]);
    for (found, days) in months_of(&usage, 0).iter().zip([27.0, 28.0, 31.0, 5.0]) {
        assert_close(found.1, days);
    }
    assert_warns(&usage, "the 7 days from its date");
}

#[test]
fn dates_that_show_no_months_give_one_entry_with_the_totals() {
    let quarters = spending(1.0, date(2026, 1, 1).series(3.months()).take(4));
    assert_warns(&read(&quarters, ""), "(--months) to 12");
    let daily = spending(1.0, date(2026, 1, 1).series(1.day()).take(90));
    for (text, months) in [
        (quarters.as_str(), None),
        (&daily, Some(1.0)),
        ("customer,amount\na,1\na,3\n", None),
        ("customer,date,amount\na,2026-01-05,4\n", Some(1.0)),
        (
            "customer,date,amount\na,01/02/2026,1\na,01/03/2026,3\n",
            Some(2.0),
        ),
        (
            "customer,date,amount\na,2026-01,1\na,2026-02,1\na,,2\n",
            None,
        ),
    ] {
        let usage = read_with(text, "", |o| o.months = months).unwrap();
        assert!(usage.calendar.is_empty(), "{text}");
        assert_eq!(months_of(&usage, 0), [(0, usage.list_value())]);
    }
}

#[test]
fn stray_and_missing_dates_are_spread_with_a_warning() {
    let steady = spending(1.0, date(2026, 1, 1).series(1.day()).take(59));
    let usage = read(format!("{steady}a,2016-01-09,2\nb,,4\n"), "");
    assert_eq!(coverage(&usage), [1.0; 2]);
    assert_eq!(months_of(&usage, 0), [(0, 32.0), (1, 29.0)]);
    assert_eq!(months_of(&usage, 1), [(0, 2.0), (1, 2.0)]);
    assert_warns(&usage, "far from all others (first: 2016-01-09)");
    assert_warns(&usage, "Usage of 6.00 has no usable date");
}

#[test]
fn spreading_undated_rows_keeps_to_the_limit_on_cells() {
    let year = spending(100.0, date(2026, 1, 1).series(1.month()).take(12));
    let undated: String = (0..10)
        .map(|customer| format!("u{customer},,1\n"))
        .collect();
    let file = year + &undated;
    for (limit, months) in [(120, 12), (119, 0)] {
        let limited = options(|options| options.limits.cells = limit);
        let usage = read_all(&[file.as_bytes()], b"", limited).unwrap();
        assert_eq!((usage.calendar.len(), usage.list_value()), (months, 1210.0));
        assert_warns(&usage, "no usable date");
    }
}

#[test]
fn numbered_days_are_cut_into_mean_months() {
    let rows: String = (1..=76).map(|day| format!("a,{day},1\n")).collect();
    let usage = read(format!("customer,day,amount\n{rows}"), "");
    assert_eq!(months_of(&usage, 0), [(0, 31.0), (1, 30.0), (2, 15.0)]);
    assert_eq!(coverage(&usage), [1.0, 1.0, 15.0 / 31.0]);
    assert!(usage.calendar.iter().all(|month| month.start.is_none()));
}

#[test]
fn a_late_date_settles_the_order_of_earlier_ones() {
    let text = "customer,date,amount\na,01/02/2026,1\na,02/01/2026,2\na,02/13/2026,4\n";
    assert_eq!(months_of(&read(text, ""), 0), [(0, 1.0), (1, 6.0)]);
}

#[test]
fn a_credit_lowers_its_month_and_then_the_nearest_earlier_ones() {
    let usage = read(
        "customer,date,model,amount\na,2026-01,x,6\na,2026-01,y,2\na,2026-02,x,3\n\
         a,2026-03,x,1\na,2026-03,,-8\na,2026-04,x,5\nb,2026-01,x,-3\nb,2026-02,x,1\n",
        "",
    );
    assert_eq!(
        months_of(&usage, 0),
        [(0, 4.0), (1, 0.0), (2, 0.0), (3, 5.0)]
    );
    assert_eq!(months_of(&usage, 1), [(0, 0.0), (1, 0.0)]);
    let by_model = usage.customers[0].by_model.iter();
    let values: Vec<_> = by_model.map(|used| used.list_value).collect();
    assert_eq!(values, [3.0, 1.0, 0.0, 0.0, 0.0, 5.0]);
}

#[test]
fn a_month_has_the_plan_of_its_latest_row() {
    let usage = read(
        "customer,date,amount,Plan name\na,2026-01-20,1,Team\na,2026-01-03,1,Pro\n\
         a,2026-02-11,1,\nb,2026-02-27,,Pro\n",
        "",
    );
    assert_eq!(usage.plans, ["Pro", "Team"]);
    let plans = usage.customers.iter().flat_map(|one| &one.by_month);
    let plans: Vec<_> = plans.map(|used| used.plan).collect();
    assert_eq!(plans, [Some(1), None, Some(0)]);
    assert_values(&usage, &[("a", 3.0), ("b", 0.0)]);
}

#[test]
fn tiers_and_ids_are_plans_only_if_the_user_says_so() {
    let text = "customer,amount,tier,subscription\na,1,gold,sub_1\nb,1,gold,sub_2\n";
    assert!(read(text, "").plans.is_empty());
    let chosen = read_with(text, "", |o| {
        drop(o.columns.insert(Role::Plan, "tier".into()))
    });
    assert_eq!(chosen.unwrap().plans, ["gold"]);
}

#[test]
fn cells_match_a_plain_sum_for_any_number_of_threads() {
    let mut text = String::from("customer,date,model,input_tokens,output_tokens,plan\n");
    let mut expected = BTreeMap::<_, u64>::new();
    for n in 0..90_000_u64 {
        let (customer, month, model) = (n * 7 % 53, n * n % 11 % 6, n % 13 % 2);
        let (day, name, plan) = (n % 28 + 1, ["y", "x"][model as usize], n % 3);
        let date = format!("2026-{:02}-{day:02}", month + 1);
        writeln!(text, "c{customer:02},{date},{name},{},0,p{plan}", n % 97).unwrap();
        *expected.entry((customer, month, 1 - model)).or_default() += n % 97;
    }
    let prices = "model,input,output,input_cost,output_cost\nx,1e6,1e6,5e5,1\ny,1e6,1e6,5e5,1\n";
    let usage = read_with(&text, prices, |o| o.threads = Some(1)).unwrap();
    let mut found = BTreeMap::new();
    for (customer, one) in (0..).zip(&usage.customers) {
        for used in &one.by_model {
            assert_eq!(used.list_value, used.tokens as f64);
            assert_eq!(used.cost, Some(used.list_value / 2.0));
            found.insert(
                (customer, used.month as u64, used.model as u64),
                used.tokens,
            );
        }
        let months = one.by_month.iter().map(|used| used.list_value);
        assert_eq!(months.sum::<f64>(), one.list_value);
    }
    assert_eq!(found, expected);
    assert_eq!(usage.models[0].cost, Some(usage.models[0].list_value / 2.0));
    assert!(read_with(&text, prices, |o| o.threads = Some(3)).unwrap() == usage);
}

#[test]
fn cells_are_limited_and_rows_are_not() {
    let text = spending(1.0, date(2026, 1, 1).series(1.day()).take(365));
    assert!(read_with(&text, "", |o| o.limits.cells = 12).is_ok());
    let outcome = read_with(&text, "", |o| o.limits.cells = 11);
    let error = assert_refused(outcome, "/usage", &["11 combinations", "shorter period"]);
    assert_eq!(error.kind(), ErrorKind::TooLarge);
}
