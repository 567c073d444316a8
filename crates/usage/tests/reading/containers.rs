//! Formats, encodings and the ways in which people save a file.

use serde_json::{Map, Value, json};
use tokenmenu_usage::{ErrorKind, Options, Role};

use crate::support::*;

fn objects(csv: &str) -> Vec<Value> {
    let header: Vec<_> = csv.lines().next().unwrap().split(',').collect();
    let field = |(name, text): (&&str, &str)| {
        (
            name.to_string(),
            serde_json::from_str(text).unwrap_or(json!(text)),
        )
    };
    csv.lines()
        .skip(1)
        .map(|line| {
            header
                .iter()
                .zip(line.split(','))
                .map(field)
                .collect::<Map<_, _>>()
                .into()
        })
        .collect()
}

/// The same table as many programs would save it.
fn resaved(csv: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (header, rows) = csv.split_once('\n').unwrap();
    let each_line = |change: &dyn Fn(Vec<&str>) -> String| -> String {
        csv.lines()
            .map(|line| change(line.split(',').collect()) + "\n")
            .collect()
    };
    let tabbed = csv.replace(',', "\t");
    let lines: String = objects(csv).iter().map(|row| format!("{row}\n")).collect();
    let texts = [
        ("byte-order mark", format!("\u{feff}{csv}")),
        ("CRLF", csv.replace('\n', "\r\n")),
        ("CR", csv.replace('\n', "\r")),
        ("no last line end", csv.trim_end().into()),
        ("empty rows", csv.replace('\n', "\n\n , ,\n")),
        ("tabs", tabbed.clone()),
        ("bars", csv.replace(',', "|")),
        (
            "decimal commas",
            format!("sep=;\n{}", csv.replace(',', ";").replace('.', ",")),
        ),
        (
            "title",
            format!("Model usage; by customer\nExported,2026-04-01\n\n{csv}"),
        ),
        (
            "header words",
            format!("{}\n{rows}", header.to_uppercase().replace('_', " ")),
        ),
        (
            "all quoted",
            each_line(&|cells| format!("\"{}\"", cells.join("\", \""))),
        ),
        (
            "columns reversed",
            each_line(&|cells| cells.into_iter().rev().collect::<Vec<_>>().join(",")),
        ),
        (
            "a column of remarks",
            each_line(&|cells| format!("\"a, \"\"b\"\"\nc\",{},", cells.join(","))),
        ),
        ("JSON", format!("{:#}", json!(objects(csv)))),
        (
            "wrapped JSON",
            json!({"title": "x", "tags": [1], "rows": objects(csv)}).to_string(),
        ),
        ("fenced JSON Lines", format!("```json\n{lines}```\n")),
    ];
    let binary = [
        (
            "UTF-16",
            format!("\u{feff}{tabbed}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect(),
        ),
        (
            "unmarked UTF-16",
            csv.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ),
        (
            "gzip in two members",
            [
                gzip(header.as_bytes()),
                gzip(&csv.as_bytes()[header.len()..]),
            ]
            .concat(),
        ),
        (
            "workbook",
            workbook(&[("Notes", "Read me"), ("Data", &format!("Title\n\n{csv}"))]),
        ),
    ];
    texts
        .into_iter()
        .map(|(name, text)| (name, text.into_bytes()))
        .chain(binary)
        .collect()
}

#[test]
fn the_released_example_matches_a_plain_sum() {
    let usage = read(EXAMPLE_USAGE, EXAMPLE_PRICES);
    let prices = objects(EXAMPLE_PRICES);
    let mut expected = std::collections::BTreeMap::<String, f64>::new();
    for row in objects(EXAMPLE_USAGE) {
        let price = prices
            .iter()
            .find(|price| price["model"] == row["model"])
            .unwrap();
        let charge = |class| {
            row[format!("{class}_tokens")].as_f64().unwrap() * price[class].as_f64().unwrap() / 1e6
        };
        let sum: f64 = ["input", "output", "cache_read", "cache_write"]
            .map(charge)
            .iter()
            .sum();
        *expected
            .entry(row["customer"].as_str().unwrap().into())
            .or_default() += sum;
    }
    assert_values(
        &usage,
        &expected
            .iter()
            .map(|(id, sum)| (id.as_str(), *sum))
            .collect::<Vec<_>>(),
    );
    assert_close(
        usage
            .classes
            .unwrap()
            .named()
            .iter()
            .map(|(_, class)| class.list_value)
            .sum(),
        usage.list_value(),
    );
    assert_eq!((usage.months, usage.warnings.len()), (3.0, 0));
}

#[test]
fn resaved_examples_give_exactly_the_same_totals() {
    let clean = read(EXAMPLE_USAGE, EXAMPLE_PRICES);
    let usages = resaved(EXAMPLE_USAGE)
        .into_iter()
        .map(|(name, usage)| (name, usage, EXAMPLE_PRICES.into()));
    let prices = resaved(EXAMPLE_PRICES)
        .into_iter()
        .map(|(name, prices)| (name, EXAMPLE_USAGE.into(), prices));
    for (name, usage, prices) in usages.chain(prices) {
        let mut found = read_all(&[&usage], &prices, Options::default())
            .unwrap_or_else(|error| panic!("{name}: {error}"));
        found.files = clean.files.clone();
        assert!(found == clean, "{name}: {:?}", found.warnings);
    }
}

#[test]
fn several_files_add_up_and_a_repeat_is_pointed_out() {
    let (first, second) = (
        b"customer,amount\na,1\nb,2\n",
        br#"[{"customer": "a", "amount": 4}]"#,
    );
    let usage = read_all(&[first, second, first], b"", Options::default()).unwrap();
    assert_values(&usage, &[("a", 6.0), ("b", 4.0)]);
    assert_warns(&usage, "the same totals");
    assert_warns(&usage, "count as one month together");
}

#[test]
fn code_pages_are_guessed_reported_and_can_be_named() {
    for (encoding, name) in [
        (encoding_rs::WINDOWS_1252, "Café Müller"),
        (encoding_rs::WINDOWS_1251, "Северная торговая компания"),
        (encoding_rs::SHIFT_JIS, "株式会社さくらソフト"),
    ] {
        let usage = read(
            encoding.encode(&format!("customer;amount\n{name};1,5\n")).0,
            "",
        );
        assert_values(&usage, &[(name, 1.5)]);
        assert_warns(&usage, encoding.name());
    }
    assert_values(
        &read(b"customer;amount\na;1\xa0234,5 \x80\n", ""),
        &[("a", 1234.5)],
    );
    let named = read_with(b"customer,amount\n\xa3,1\n", "", |o| {
        o.encoding = Some("cp1250".into())
    });
    assert_values(&named.unwrap(), &[("Ł", 1.0)]);
    assert_refused(
        read_with("x", "", |o| o.encoding = Some("ebcdic".into())),
        "/options/encoding",
        &["ebcdic"],
    );
}

#[test]
fn spellings_that_look_alike_are_one_customer() {
    let text = "customer,amount\nCafé d'Or,1\nCafe\u{301}\u{a0}d’Or ,2\n";
    assert_values(
        &read([text.as_bytes(), b"Caf\xe9 d'Or,4\n"].concat(), ""),
        &[("Café d'Or", 7.0)],
    );
    assert_warns(
        &read("customer,amount\nacme,1\nAcme,2\n", ""),
        "letter case",
    );
    assert_warns(
        &read("customer,amount\n1.23457E+11,1\n", ""),
        "rounded by a spreadsheet",
    );
}

#[test]
fn a_few_east_asian_names_tell_their_language() {
    use encoding_rs::{BIG5, EUC_JP, EUC_KR, GBK, SHIFT_JIS};
    for (encoding, names) in [
        (GBK, ["北京科技", "上海贸易"]),
        (GBK, ["王伟", "李娜"]),
        (GBK, ["客户甲", "深圳市未来网络有限公司"]),
        (EUC_KR, ["김민준", "이서연"]),
        (EUC_KR, ["서울상사", "한빛전자"]),
        (BIG5, ["台北科技", "高雄貿易有限公司"]),
        (SHIFT_JIS, ["山田商事", "東京電機"]),
        (SHIFT_JIS, ["さくら商店", "株式会社テスト"]),
        (EUC_JP, ["さくら商店", "株式会社テスト"]),
    ] {
        let text = format!("customer,amount\n{},1\n{},5\n", names[0], names[1]);
        let usage = read(encoding.encode(&text).0, "");
        assert_eq!(usage.files[0].encoding, Some(encoding.name()), "{names:?}");
    }
}

#[test]
fn a_workbook_with_several_usable_sheets_asks_which() {
    let book = workbook(&[
        ("Jan", "customer,amount\na,1.234"),
        ("Feb", "customer,amount\na,2"),
        ("Bad", "customer,amount\na,x"),
    ]);
    refused(
        &book,
        "",
        "/options/sheets",
        &["\"Jan\", \"Feb\"", "--sheets"],
    );
    let sheets = |names: &[&str]| {
        read_with(&book, "", |o| {
            o.sheets = names.iter().map(|&name| name.into()).collect()
        })
    };
    assert_values(&sheets(&["jan", "Feb", "Jan"]).unwrap(), &[("a", 3.234)]);
    assert_refused(sheets(&["Mar"]), "/options/sheets", &["no sheet \"Mar\""]);
    assert_refused(
        sheets(&["Bad"]),
        "/usage",
        &["row 2 of sheet \"Bad\"", "column \"amount\""],
    );
}

#[test]
fn a_cells_format_gives_its_date_and_its_currency() {
    let styled = |second_format: &str| {
        let mut parts =
            workbook_parts(&[("Data", "customer,date,amount\na,46023,1.5\nb,46053.5,2")]);
        for (cell, style) in [("B2", 1), ("B3", 1), ("C2", 2), ("C3", 3)] {
            parts[0].1 = parts[0].1.replace(
                &format!(r#"r="{cell}""#),
                &format!(r#"r="{cell}" s="{style}""#),
            );
        }
        let formats = format!(
            r#"<numFmt numFmtId="164" formatCode="[$€-407]0.00"/>
               <numFmt numFmtId="165" formatCode="{second_format}"/>"#
        );
        let styles = [0, 14, 164, 165]
            .map(|id| format!(r#"<xf numFmtId="{id}"/>"#))
            .concat();
        let sheet = format!(
            "<styleSheet><numFmts>{formats}</numFmts><cellXfs>{styles}</cellXfs></styleSheet>"
        );
        parts.push(("xl/styles.xml".into(), sheet));
        archive(&parts)
    };
    for format in ["#,##0.00\\ &quot;€&quot;", "[$-409]0.00"] {
        let usage = read(styled(format), "");
        assert_eq!(
            (usage.list_value(), usage.months, usage.currency.as_deref()),
            (3.5, 1.0, Some("EUR"))
        );
    }
    refused(
        styled("&quot;$&quot;#,##0.00"),
        "",
        "/usage",
        &["row 3", "mixed currencies"],
    );
    // This overflows a counter in the workbook library, which panics only where overflow is
    // checked.
    match read_with(styled(&"[".repeat(300)), "", |_| {}) {
        Ok(usage) => assert_eq!(usage.list_value(), 3.5),
        Err(error) => assert!(error.to_string().contains("damaged"), "{error}"),
    }
}

#[test]
fn one_workbook_can_hold_usage_and_prices() {
    let book = workbook(&[
        ("Prices", PRICES),
        (
            "Usage",
            "customer,model,input_tokens,output_tokens\na,m,5,1",
        ),
    ]);
    assert_values(
        &read_all(&[&book], &book, Options::default()).unwrap(),
        &[("a", 15.0)],
    );
}

#[test]
fn json_rows_take_names_from_above_but_no_figures() {
    let nested = json!([{"customer": "a", "usage": [{"model": "m",
        "input_tokens": 1, "output_tokens": 1}, {"model": "m", "input_tokens": 2}]}]);
    assert_values(&read(nested.to_string(), PRICES), &[("a", 13.0)]);
    let summed = json!([{"customer": "a", "amount": 3,
        "results": [{"amount": 1}, {"amount": 2}, {"amount": null}]}]);
    assert_values(&read(summed.to_string(), ""), &[("a", 3.0)]);
    let broken_down = json!([{"customer": "a", "amount": 3, "taxes": [{"amount": 1}],
        "data": [{"x": 1}, {"x": 2}]}]);
    assert_values(&read(broken_down.to_string(), ""), &[("a", 3.0)]);
    let twice = json!({"daily": [{"customer": "a", "amount": 3}],
        "totals": [{"customer": "a", "amount": 3}]});
    refused(
        twice.to_string(),
        "",
        "/usage",
        &["\"daily\"", "\"totals\""],
    );
}

#[test]
fn what_cannot_be_read_says_what_it_is() {
    let packed = gzip(EXAMPLE_USAGE.as_bytes());
    let book = workbook(&[("Data", "customer,amount\na,1")]);
    for (bytes, words) in [
        (&b" \n"[..], "empty"),
        (b"customer,amount\n", "no rows"),
        (br#"{"data": [], "has_more": false}"#, "no rows"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xls"),
        (b"<!DOCTYPE html><title>Sign in</title>", "web page"),
        (&[0, 0, 0, 1, 2, 3, 4, 5], "not text"),
        (&packed[..packed.len() / 2], "cut short"),
        (&book[..book.len() / 2], "cut short"),
        (
            b"[{\"customer\": \"a\", \"amount\": 1},\n{\"customer\": \"b\", \"amount\": 1}",
            "cut short",
        ),
        (
            b"{\"customer\": \"a\", \"amount\": 1}\n{\"customer\": \"b\" \"amount\": 1}",
            "line 2",
        ),
        (b"[[\"a\", 1]]", "named fields"),
    ] {
        assert_eq!(
            assert_refused(read_with(bytes, "", |_| {}), "/usage", &[words]).kind(),
            ErrorKind::Invalid
        );
    }
    let by_number = |o: &mut Options| {
        o.columns = [(Role::Customer, "1".into()), (Role::Amount, "2".into())].into()
    };
    assert_refused(
        read_with("a,1\nb,2\n", "", by_number),
        "/usage",
        &["add a header row"],
    );
}
