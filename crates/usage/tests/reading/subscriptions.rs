//! Tables of plans and of subscribers.

use jiff::civil::date;
use tokenmenu_usage::{Options, PlanRow, Result, Subscriber};

use crate::support::*;

fn plans(rows: &str) -> Result<Vec<PlanRow>> {
    let text = format!("name,fee,included,overage\n{rows}\n");
    PlanRow::read_all("plans.csv", text.as_bytes(), &Options::default())
}

fn subscribers(file: impl AsRef<[u8]>) -> Result<Vec<Subscriber>> {
    Subscriber::read_all("subscribers.csv", file.as_ref(), &Options::default())
}

#[test]
fn plans_are_read_as_people_type_them() {
    for (row, fee, included, overage) in [
        ("A,free,$2,Hard cap", 0.0, 2.0, None),
        ("A,$20/seat/month,25 USD,blocked", 20.0, 25.0, None),
        ("A,20,unlimited,", 20.0, 0.0, Some(0.0)),
        ("A,20,,unlimited", 20.0, 0.0, Some(0.0)),
        ("A,\"€1,200.50\",€2k,0.8", 1200.5, 2000.0, Some(0.8)),
        ("A,20,25,80%", 20.0, 25.0, Some(0.8)),
        ("A,20,25,20% off list", 20.0, 25.0, Some(0.8)),
        ("A,20,25,+20%", 20.0, 25.0, Some(1.2)),
        ("A,20,25,1.5x", 20.0, 25.0, Some(1.5)),
        ("A,20,25,list price", 20.0, 25.0, Some(1.0)),
    ] {
        let plan = plans(row).unwrap().remove(0);
        assert_eq!(
            (plan.fee, plan.included, plan.overage),
            (fee, included, overage),
            "{row}"
        );
        assert_eq!(plan.place, "plans.csv, row 2");
    }
}

#[test]
fn a_downloaded_table_of_plans_is_read_without_its_other_rows() {
    let read = |rows: &str| {
        let text = format!("kind,name,fee,included,overage,share\n{rows}");
        PlanRow::read_all("plans.csv", text.as_bytes(), &Options::default())
    };
    let others = "list_prices,List prices,,,,0.8\nnone,Customers who leave,,,,0\n";
    let plans = read(&format!("plan,Team,200,0,0.8,0.2\n{others}")).unwrap();
    assert_eq!((plans.len(), plans[0].fee), (1, 200.0));
    assert!(
        read(others)
            .unwrap_err()
            .to_string()
            .contains("no row is a plan")
    );
    assert!(read("plan,Team,,0,0.8,0.2\n").is_err());
}

#[test]
fn ambiguous_plans_are_refused_with_a_remedy() {
    for (rows, remedy) in [
        ("A,20,25,80", "write 80% or 80x"),
        ("A,20,25,", "blocked or that it is free"),
        ("A,20,25,none", "blocked or that it is free"),
        ("A,20,25,$0.04", "share of list prices"),
        ("A,20,25,120% off", "share of list prices"),
        ("A,20,500 requests,cap", "worth at list prices"),
        ("A,20,5M,cap", "worth at list prices"),
        ("A,20,,cap", "worth at list prices"),
        ("A,200/year,25,cap", "money for one month"),
        ("A,-1,25,cap", "money for one month"),
        ("A,20,unlimited,0.8", "leave it empty"),
        ("A,$20,€25,cap", "one currency"),
        ("A,1,1,cap\na,2,2,cap", "row 3: \"a\" is the name of row 2"),
    ] {
        let error = plans(rows).unwrap_err();
        assert!(error.to_string().contains(remedy), "{error}");
        assert_eq!(error.pointer(), "/plans");
    }
}

#[test]
fn subscribers_are_read_from_any_container() {
    let csv = "Customer ID,Plan,Start date (UTC),End,Seats\na,Pro,02/01/2026,2026-03,3\n\
               b,,13/01/2026,,\n";
    let json = r#"{"subscribers": [
        {"customer": "a", "plan": "Pro", "start": "2026-01-02", "end": "2026-03-31", "seats": 3},
        {"customer": "b", "plan": null, "start": 1768262400, "end": "9999-12-31"}]}"#;
    let book = workbook(&[("Notes", "hello"), ("People", csv)]);
    for file in [
        csv.as_bytes(),
        json.as_bytes(),
        &book,
        &gzip(csv.as_bytes()),
    ] {
        let found: Vec<_> = (subscribers(file).unwrap().into_iter())
            .map(|one| (one.customer, one.plan, one.start, one.end, one.seats))
            .collect();
        let (start, end) = (Some(date(2026, 1, 2)), Some(date(2026, 3, 31)));
        let first = ("a".into(), Some("Pro".into()), start, end, 3.0);
        assert_eq!(
            found,
            [
                first,
                ("b".into(), None, Some(date(2026, 1, 13)), None, 1.0)
            ]
        );
    }
}

#[test]
fn doubtful_subscribers_are_refused() {
    for (file, words) in [
        ("customer,seats\na,1", "no column `plan`"),
        ("customer,plan\n,Pro", "row 2: it names no customer"),
        ("customer,plan,start\na,Pro,01/02/2026", "--date-order"),
        ("customer,plan,start\na,Pro,soon", "is not a date"),
        (
            "customer,plan,start,end\na,Pro,2026-02,2026-01",
            "before it starts",
        ),
        ("customer,plan,seats\na,Pro,0", "above zero"),
        ("customer,plan,status\na,Pro,canceled", "column `end`"),
    ] {
        let error = subscribers(file).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
