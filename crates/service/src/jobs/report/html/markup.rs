//! Pieces of HTML in which users' text stays text. Each function escapes what it calls `text`.

/// Safe between tags, and in an attribute in double quotes.
pub(super) fn escaped(text: &str) -> String {
    let mut html = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => html.push_str("&amp;"),
            '<' => html.push_str("&lt;"),
            '>' => html.push_str("&gt;"),
            '"' => html.push_str("&quot;"),
            other => html.push(other),
        }
    }
    html
}

pub(super) fn paragraph(class: &'static str, text: &str) -> String {
    format!("<p class=\"{class}\">{}</p>\n", escaped(text))
}

/// A card with a heading. There is none without a body.
pub(super) fn card(title: &'static str, body_html: &str) -> String {
    if body_html.is_empty() {
        return String::new();
    }
    format!("<section class=\"card stack\">\n<h2>{title}</h2>\n{body_html}</section>\n")
}

/// Empty without any texts.
pub(super) fn bullets(texts: &[&str]) -> String {
    if texts.is_empty() {
        return String::new();
    }
    let items = each_in("li", texts);
    format!("<ul class=\"bullets\">{items}</ul>\n")
}

/// Empty without any rows of text.
pub(super) fn table(head: &[&str], rows: &[Vec<String>]) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let head = each_in("th", head);
    let mut html = format!("<div class=\"scroller\"><table>\n<thead><tr>{head}</tr></thead>\n");
    for row in rows {
        html += &format!("<tr>{}</tr>\n", each_in("td", row));
    }
    html + "</table></div>\n"
}

fn each_in(tag: &str, texts: &[impl AsRef<str>]) -> String {
    let mut html = String::new();
    for text in texts {
        html += &format!("<{tag}>{}</{tag}>", escaped(text.as_ref()));
    }
    html
}
