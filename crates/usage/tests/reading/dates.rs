//! Dates, the months that they cover, and the two halves of the period.

use jiff::ToSpan;
use jiff::civil::date;
use proptest::prelude::*;
use tokenmenu_usage::{DateOrder, MonthsFrom};

use crate::arbitrary::seeded;
use crate::support::*;

fn dated(cells: &[&str]) -> String {
    cells
        .iter()
        .fold("customer,date,amount\n".into(), |csv: String, cell| {
            csv + &format!("a,\"{cell}\",1\n")
        })
}

#[test]
fn each_spelling_is_the_same_day() {
    for cell in [
        "2026-03-25",
        "2026-3-25",
        "2026/03/25",
        "20260325",
        "25.03.2026",
        "25/03/26",
        "3/25/2026",
        "25-Mar-26",
        "March 25th, 2026",
        "25. März 2026",
        "Wed, 25 Mar 2026 10:00:00 GMT",
        "2026年3月25日",
        "3/25/2026 11:59 PM",
        "2026-03-25T23:59:59.999Z",
        "2026-03-25 10:00:00+00",
        "2026-03-26T01:00:00+05:30",
        "2026-03-24T22:00:00-0400",
        "2026-03-25T00:00:00+01:00",
        "20260325T101500Z",
        "1774400000",
        "1774400000.5",
        "1774400000000",
        "1774400000000000",
        "46106",
        "46106,75",
    ] {
        let period = read(dated(&[cell, "2026-03-31"]), "").period.unwrap();
        assert_eq!(period.first, date(2026, 3, 25), "{cell}");
    }
    for cell in ["2026-02-30", "yesterday", "13/13/2026", "0", "1970-01-01"] {
        refused(
            dated(&["2026-01-01", cell]),
            "",
            "/usage",
            &["row 3", "column \"date\"", "--months"],
        );
        assert_eq!(
            read_with(dated(&["2026-01-01", cell]), "", |o| o.months = Some(2.0))
                .unwrap()
                .list_value(),
            2.0
        );
    }
}

#[test]
fn the_dates_decide_the_months() {
    for (cells, months) in [
        (&["2026-01-01", "2026-01-31"][..], 1.0),
        (&["2026-02-01", "2026-02-14"], 0.5),
        (&["2024-02-01", "2024-02-14"], 14.0 / 29.0),
        (
            &["2026-03-10", "2025-12-22"],
            10.0 / 31.0 + 2.0 + 10.0 / 31.0,
        ),
        (&["2026-01-01", "2026-02-01", "2026-03-01"], 3.0),
        (
            &["2026-01-01", "2026-02-01", "2026-02-02"],
            1.0 + 2.0 / 28.0,
        ),
        (&["2026-01-31", "2026-02-28"], 2.0),
        (&["2026-01"], 1.0),
        (&["Nov 2025", "Jan-26", "12/2025"], 3.0),
    ] {
        let usage = read(dated(cells), "");
        assert_close(usage.months, months);
        assert_eq!(usage.months_from, MonthsFrom::Dates);
    }
    let undated = read("customer,amount\na,1\n", "");
    assert_eq!(
        (undated.months, undated.months_from, undated.half_months),
        (1.0, MonthsFrom::Default, None)
    );
}

#[test]
fn a_single_date_asks_for_the_months() {
    for cell in ["2026-01-01", "2026-01-17T10:00:00Z"] {
        refused(
            dated(&[cell, cell]),
            "",
            "/options/months",
            &["single date", "--months"],
        );
        assert_eq!(
            read_with(dated(&[cell]), "", |o| o.months = Some(3.0))
                .unwrap()
                .months,
            3.0
        );
    }
    for months in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_refused(
            read_with(dated(&[]), "", |o| o.months = Some(months)),
            "/options/months",
            &["positive"],
        );
    }
}

#[test]
fn day_and_month_are_told_apart_by_any_row_or_by_the_option() {
    let open = dated(&["01/01/2026", "01/02/2026", "01/03/2026"]);
    refused(
        &open,
        "",
        "/options/date_order",
        &["01/02/2026", "2026-02-01", "2026-01-02"],
    );
    for (order, months) in [
        (DateOrder::DayFirst, 3.0),
        (DateOrder::MonthFirst, 3.0 / 31.0),
    ] {
        assert_close(
            read_with(&open, "", |o| o.date_order = Some(order))
                .unwrap()
                .months,
            months,
        );
    }
    assert_eq!(read(format!("{open}a,31/03/2026,1\n"), "").months, 3.0);
    let american = read(format!("{open}a,01/31/2026,1\n"), "");
    assert_eq!(
        (american.months, american.customers[0].halves),
        (1.0, Some([3.0, 1.0]))
    );
    refused(
        dated(&["31/01/2026", "01/31/2026"]),
        "",
        "/options/date_order",
        &["row 3"],
    );
    assert_eq!(
        read_with(&open, "", |o| o.months = Some(3.0))
            .unwrap()
            .half_months,
        None
    );
}

#[test]
fn numbered_days_and_months_are_understood() {
    assert_close(
        read("day,customer,amount\n0,a,1\n13,a,1\n", "").months,
        14.0 / (365.25 / 12.0),
    );
    assert_eq!(
        read("month,customer,amount\nJan,a,1\nFeb,a,1\n", "").months,
        2.0
    );
    assert_eq!(
        read("year,month,customer,amount\n2025,12,a,1\n2026,2,a,1\n", "").months,
        3.0
    );
    assert_eq!(
        read(
            "year,month,day,customer,amount\n2026,2,1,a,1\n2026,2,7,a,1\n",
            ""
        )
        .months,
        0.25
    );
    refused(
        "month,customer,amount\n12,a,1\n1,a,1\n",
        "",
        "/options/months",
        &["no year"],
    );
}

#[test]
fn dates_that_may_mislead_are_pointed_out() {
    assert_warns(
        &read(dated(&["2026-01-05", "2026-01-12", "2026-01-19"]), ""),
        "7 days apart",
    );
    assert_warns(
        &read(dated(&["2016-01-05", "2026-01-12", "2026-01-13"]), ""),
        "gap",
    );
    assert_warns(
        &read(dated(&["2026-01-05", "", "2026-01-06"]), ""),
        "without a date",
    );
    assert_warns(
        &read("customer,when,amount\na,2026-01-05,1\n", ""),
        "--date-column",
    );
    assert_warns(
        &read_with(dated(&["2026-01-01", "2026-01-31"]), "", |o| {
            o.months = Some(3.0)
        })
        .unwrap(),
        "span 1.00",
    );
    let sign_ups: String = (1..=6)
        .map(|month| format!("c{month},2026-0{month}-1{month},{}\n", 9 - month))
        .collect();
    assert_warns(
        &read(format!("customer,created_at,amount\n{sign_ups}"), ""),
        "Each customer has one row",
    );
}

proptest! {
    #![proptest_config(seeded(60))]

    /// A customer who spends one a month has halves as large as they are long, in whatever order
    /// the rows come.
    #[test]
    fn halves_match_their_lengths(
        start in 0..900i64,
        count in 2..200i64,
        step in 0..3usize,
        turn in 0..200usize,
    ) {
        let day = date(2024, 1, 1) + start.days();
        let mut rows: Vec<_> = (0..count).map(|n| match step {
            0 => (day + n.days(), 1.0 / f64::from((day + n.days()).days_in_month())),
            1 => (day.first_of_month() + n.months(), 1.0),
            _ => ((day.first_of_month() + n.months()).last_of_month(), 1.0),
        }).collect();
        rows.rotate_left(turn % count as usize);
        let csv: String = rows.iter().map(|(day, amount)| format!("a,{day},{amount}\n")).collect();
        let usage = read(format!("customer,date,amount\n{csv}"), "");
        let (halves, months) = (usage.customers[0].halves.unwrap(), usage.half_months.unwrap());
        assert_close(usage.list_value(), usage.months);
        assert_close(halves[0], months[0]);
        assert_close(halves[1], months[1]);
        prop_assert!((0.3..0.7).contains(&(months[0] / usage.months)), "{months:?}");
    }
}
