//! Numbers, decimal marks and currencies.

use proptest::prelude::*;
use tokenmenu_usage::{DecimalMark, Options, Role};

use crate::arbitrary::seeded;
use crate::support::*;

fn column(name: &str, delimiter: char, cells: &[&str]) -> String {
    let rows = ('a'..)
        .zip(cells)
        .map(|(id, cell)| format!("{id}{delimiter}\"{cell}\"\n"));
    format!("customer{delimiter}{name}\n{}", rows.collect::<String>())
}

#[test]
fn each_spelling_has_its_value() {
    for (cell, value) in [
        ("1,234.50", 1234.5),
        ("1.234,50", 1234.5),
        ("1 234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("12,34,567.5", 1_234_567.5),
        ("1.234.567", 1_234_567.0),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("$1,234.50", 1234.5),
        ("US$ .5", 0.5),
        ("12,5\u{a0}€", 12.5),
        ("CHF 7.25", 7.25),
        ("1.5E+03", 1500.0),
        ("1,5e-2", 0.015),
        ("１２", 12.0),
        ("1.5k", 1500.0),
        ("-$2.50", -2.5),
        ("($2.50)", -2.5),
        ("2,50-", -2.5),
        ("−2.5", -2.5),
        ("$ -", 0.0),
    ] {
        let usage = read(format!("customer;amount\na;\"{cell}\"\na;100\n"), "");
        assert_close(usage.list_value(), 100.0 + value);
    }
}

#[test]
fn what_is_no_number_names_its_row_and_column() {
    for cell in [
        "NaN", "inf", "1e999", "1e16", "n/a", "#DIV/0!", "about 5", "5%", "1,2,3", "1.2.3", "--5",
        "0x10", "1-2", "12 34",
    ] {
        refused(
            column("amount", ',', &["1", cell]),
            "",
            "/usage",
            &["row 3", "column \"amount\"", cell, "--skip-bad-rows"],
        );
    }
    refused(
        "customer,input_tokens,output_tokens\na,-5,1\n",
        PRICES,
        "/usage",
        &["negative"],
    );
    refused(
        "customer,input_tokens,output_tokens\na,$5,1\n",
        PRICES,
        "/usage",
        &["is money"],
    );
}

#[test]
fn the_mark_is_decided_for_the_whole_column() {
    for (name, delimiter, cells, first) in [
        ("amount", ';', ["1.234", "2,5"], 1234.0),
        ("amount", ';', ["1.234", "2.5"], 1.234),
        ("amount", ',', ["1,234", "2,5"], 1.234),
        ("amount", ',', ["1,234", "2.5"], 1234.0),
        ("amount", ',', ["1,234", "950"], 1234.0),
        ("amount", ',', ["1.234", "950"], 1.234),
        ("input_tokens", ';', ["1.234", "950"], 1234.0),
        ("input_tokens", '\t', ["1,234", "5,000"], 1234.0),
        ("input_tokens", ',', ["3608.0", "120.000"], 3608.0),
    ] {
        assert_close(
            read(column(name, delimiter, &cells), PRICES).customers[0].list_value,
            first,
        );
    }
    refused(
        column("amount", ';', &["2.5", "3,5"]),
        "",
        "/usage",
        &["row 3", "decimal point"],
    );
}

#[test]
fn an_ambiguous_column_asks_for_the_option() {
    for (delimiter, cells) in [
        (';', ["1.234", "5"]),
        ('\t', ["1.234", "5"]),
        (',', ["1,234", "5,678"]),
    ] {
        refused(
            column("amount", delimiter, &cells),
            "",
            "/options/decimal",
            &["row 2", "1234", "1.234"],
        );
    }
    for (mark, value) in [(DecimalMark::Point, 1.234), (DecimalMark::Comma, 1234.0)] {
        assert_values(
            &read_with("customer;amount\na;1.234\n", "", |o| o.decimal = Some(mark)).unwrap(),
            &[("a", value)],
        );
    }
    let skipping = read_with("customer;amount\na;1.234\nb;5\n", "", |o| {
        o.skip_bad_rows = true
    });
    assert_refused(skipping, "/options/decimal", &[]);
}

#[test]
fn units_in_a_header_scale_the_column() {
    for (name, value) in [
        ("amount_cents", 2.5),
        ("Cents billed", 2.5),
        ("cost_micros", 0.00025),
        ("Revenue ($k)", 250e3),
        ("Input tokens (millions)", 250e6),
    ] {
        assert_values(&read(column(name, ',', &["250"]), PRICES), &[("a", value)]);
    }
    refused(
        "customer,input_usd,output_usd\na,1,2\n",
        PRICES,
        "/usage",
        &["--amount-column"],
    );
    assert_warns(
        &read(column("input_tokens", ',', &["2.5"]), PRICES),
        "fractions",
    );
}

#[test]
fn mixed_currencies_are_refused() {
    refused(
        column("amount", ',', &["$5", "€5"]),
        "",
        "/usage",
        &["row 3", "mixed currencies", "EUR", "USD"],
    );
    refused(
        "customer,amount,currency\na,5,USD\nb,5,CAD\n",
        "",
        "/usage",
        &["row 3", "mixed currencies"],
    );
    let files: [&[u8]; 2] = [
        b"customer,amount_eur\na,5\n",
        b"customer,input_tokens\na,5\n",
    ];
    assert_refused(
        read_all(&files, b"model,input\nm,$2\n", Options::default()),
        "/usage",
        &["mixed currencies"],
    );
    refused(
        files[1],
        "model,input,output\nm,$2,£8\n",
        "/prices",
        &["mixed currencies"],
    );
    assert_eq!(
        read("customer,amount,currency\na,$5,\nb,$5,cad\n", "")
            .currency
            .as_deref(),
        Some("CAD")
    );
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn money_survives_every_national_style(
        cents in prop::collection::vec(1u64..1_000_000_000, 1..4),
        style in 0..4usize,
    ) {
        let (group, mark) = [(",", "."), (".", ","), ("\u{202f}", ","), ("", ",")][style];
        let written: Vec<_> = cents.iter().map(|cents| {
            let whole = (cents / 100).to_string();
            let groups = whole.as_bytes().rchunks(3).rev();
            let groups: Vec<_> = groups.map(|group| str::from_utf8(group).unwrap()).collect();
            format!("{}{mark}{:02}", groups.join(group), cents % 100)
        }).collect();
        let cells: Vec<_> = written.iter().map(String::as_str).collect();
        let columns = [(Role::Amount, "SUM".into())].into();
        let usage = read_with(column("sum", ';', &cells), "", |o| o.columns = columns).unwrap();
        let values: Vec<_> = usage.customers.iter().map(|customer| customer.list_value).collect();
        let expected: Vec<_> = cents.iter().map(|&cents| cents as f64 / 100.0).collect();
        prop_assert_eq!(values, expected);
    }
}
