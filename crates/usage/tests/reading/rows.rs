//! Columns, totals, credits, and rows that are left out.

use tokenmenu_usage::{Reason, Role, Valuation};

use crate::support::*;

#[test]
fn a_total_row_is_never_a_customer() {
    let rows = "a,1\nb,2\nc,4\n";
    for csv in [
        format!("{rows}Total,7"),
        format!("{rows}GRAND TOTAL:,7.004\nExported by finance"),
        format!("{rows}Summe,7"),
        format!("{rows}Total (3 customers),7"),
        format!("{rows},7"),
        format!("{rows}Total,9"),
        format!("Total,7\n{rows}"),
        format!("All customers,7\n{rows}"),
        "a,1\na Total,1\nb,2\nc,4\nSubtotal,6\nGrand Total,7".into(),
    ] {
        let usage = read(format!("customer,amount\n{csv}\n"), "");
        assert_values(&usage, &[("a", 1.0), ("b", 2.0), ("c", 4.0)]);
        assert!(usage.rows.left_out_for(Reason::Total) > 0, "{csv}");
    }
    let header =
        "date,customer,model,input_tokens,output_tokens\n2026-01-01,a,m,1,1\n2026-01-02,b,m,2,1\n";
    for total in [
        "Total,,,3,2",
        ",Total,,3,2",
        ",,,3,2",
        "Total,all,all,3,2",
        ",Total,m,99,2",
        ",Yhteensä,,3,2",
    ] {
        let usage = read(format!("{header}{total}\n"), PRICES);
        assert_values(&usage, &[("a", 11.0), ("b", 12.0)]);
        assert_eq!(tokens(&usage), [3, 0, 0, 2], "{total}");
    }
    let many: String = (0..10).map(|id| format!("c{id},5\n")).collect();
    assert_eq!(
        read(format!("customer,amount\n{many}Yhteensä,50\n"), "")
            .customers
            .len(),
        10
    );
}

#[test]
fn a_customer_that_only_looks_like_a_total_stays() {
    let usage = read("customer,amount\nTotal Wine,3\na,50\nTotal,5\nb,20\n", "");
    assert_values(
        &usage,
        &[
            ("Total", 5.0),
            ("Total Wine", 3.0),
            ("a", 50.0),
            ("b", 20.0),
        ],
    );
    assert_warns(&usage, "counts as a customer");
    let leading = read("customer,amount\nTotal Wine,3\na,50\nTotal (all),53\n", "");
    assert_values(&leading, &[("Total Wine", 3.0), ("a", 50.0)]);
    let by_chance = read("customer,amount\na,1\nb,2\nc,3\n", "");
    assert_values(&by_chance, &[("a", 1.0), ("b", 2.0), ("c", 3.0)]);
    assert_warns(&by_chance, "If it is a total");
}

#[test]
fn every_row_is_accounted_for() {
    let csv = "customer,amount\n,USD\na,10\n\n,5\nNULL,1\nb,\na,-3\ncustomer,amount\n# a remark\n\
        c,-2\nd,oops\n";
    let usage = read_with(csv, "", |o| o.skip_bad_rows = true).unwrap();
    assert_values(&usage, &[("a", 7.0), ("c", 0.0)]);
    let left_out: Vec<_> = usage
        .rows
        .left_out
        .iter()
        .map(|left| (left.reason.name(), left.rows, left.list_value))
        .collect();
    assert_eq!(
        left_out,
        [
            ("no_customer", 2, 6.0),
            ("no_usage", 1, 0.0),
            ("note", 3, 0.0),
            ("unreadable", 1, 0.0)
        ]
    );
    let credits = usage.rows.credits;
    assert_eq!(
        (
            usage.rows.read,
            credits.rows,
            credits.amount,
            credits.unused
        ),
        (10, 2, 5.0, 2.0)
    );
    assert_warns(&usage, "row 12, column \"amount\": \"oops\"");
}

#[test]
fn a_slipped_or_unclosed_row_is_refused() {
    refused(
        "customer,amount\na,1,234\n",
        "",
        "/usage",
        &["row 2", "3 cells", "quotes"],
    );
    refused(
        "customer,amount,note\na,1,x\nb,2\n",
        "",
        "/usage",
        &["row 3", "2 cells"],
    );
    for csv in [
        "customer,amount,note\na,1,\"x\nb,2,y\n",
        "customer,amount,note\na,1,\"x\nb,2,\"y\"\n",
    ] {
        assert_refused(
            read_with(csv, "", |o| o.skip_bad_rows = true),
            "/usage",
            &["row 2", "quote"],
        );
    }
    assert_values(
        &read("customer,amount\n\"Acme\" Ltd,1\n5\" disks,3\n", ""),
        &[("\"Acme\" Ltd", 1.0), ("5\" disks", 3.0)],
    );
}

#[test]
fn any_column_can_be_chosen_or_switched_off() {
    let csv = "customer,team,model,in,out,cost,date\na,t,m,1,1,99,x\nb,t,m,2,1,1,x\n";
    let with = |columns: &[(Role, &str)]| {
        let base = [(Role::Input, "in"), (Role::Output, "5"), (Role::Date, "")];
        read_with(csv, PRICES, |o| {
            o.columns = base
                .iter()
                .chain(columns)
                .map(|&(role, name)| (role, name.into()))
                .collect()
        })
    };
    let usage = with(&[(Role::Customer, " Team ")]).unwrap();
    assert_values(&usage, &[("t", 23.0)]);
    assert_warns(&usage, "money column has 100.00");
    assert_values(
        &with(&[(Role::Amount, "cost")]).unwrap(),
        &[("a", 99.0), ("b", 1.0)],
    );
    assert_refused(
        with(&[(Role::Customer, "org")]),
        "/options/customer_column",
        &["\"org\"", "\"team\""],
    );
    assert_refused(
        with(&[(Role::Output, "in")]),
        "/options/output_column",
        &["both name"],
    );
}

#[test]
fn doubtful_columns_are_refused_or_pointed_out() {
    refused(
        "customer,amount,Amount\na,1,2\n",
        "",
        "/options/amount_column",
        &["columns 2 and 3"],
    );
    refused(
        "customer,input_tokens,answer_tokens\na,1,2\n",
        PRICES,
        "/usage",
        &["--output-column"],
    );
    refused(
        "customer,total_tokens\na,1\n",
        PRICES,
        "/usage",
        &["--input-column"],
    );
    refused(
        "user_count,amount\n4,1\n",
        "",
        "/usage",
        &["--customer-column"],
    );
    assert_warns(
        &read("customer,cost,revenue\na,1,2\n", ""),
        "\"revenue\" was read as the amount column",
    );
    assert_warns(
        &read("account,user,amount\na,u,2\n", ""),
        "not from \"user\"",
    );
    assert_warns(
        &read(
            "customer,input_tokens,output_tokens,thinking_tokens\na,1,2,3\n",
            PRICES,
        ),
        "\"thinking_tokens\"",
    );
    assert_warns(
        &read("customer,input_tokens,output_tokens\na,,2\n", PRICES),
        "counts as zero",
    );
    assert_warns(
        &read(
            "customer,input_tokens,output_tokens,cost\na,1,2,21\na,0,0,-5\n",
            PRICES,
        ),
        "money but no tokens",
    );
}

#[test]
fn money_or_requests_need_no_price_list() {
    for name in ["Monthly spend", "Total Cost (EUR)", "bill", "Gebühr"] {
        assert_values(
            &read(format!("Customer ID,{name}\n007,€5\n"), ""),
            &[("007", 5.0)],
        );
    }
    let counted = "customer,requests\na,150\n";
    refused(
        counted,
        "",
        "/options/price_per_request",
        &["--price-per-request"],
    );
    let usage = read_with(counted, "", |o| o.price_per_request = Some(0.02)).unwrap();
    assert_values(&usage, &[("a", 3.0)]);
    assert_eq!(usage.files[0].valuation, Some(Valuation::Requests));
    refused("customer,input_tokens\na,1\n", "", "/prices", &["--prices"]);
    refused("customer,amount\na,0\n", "", "/usage", &["worth nothing"]);
}
