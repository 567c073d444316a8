//! A database's URL, and how to speak of it without its password.

use reqwest::Url;
use sqlx::ConnectOptions;
use sqlx::postgres::PgConnectOptions;

use crate::format::Problem;

/// Also takes `postgresql://`, and SQLAlchemy's `postgresql+psycopg://`.
pub(in crate::cli) fn is_url(text: &str) -> bool {
    text.split_once("://").is_some_and(|(scheme, _)| {
        let scheme = scheme.split('+').next().unwrap_or(scheme).to_lowercase();
        scheme == "postgres" || scheme == "postgresql"
    })
}

/// An argument as a message may quote it: cut short if it looks like the address of any database.
/// It need not be well formed, since a mistyped one is the likeliest to be quoted.
pub(in crate::cli) fn without_password(text: &str) -> String {
    let in_url = (text.find(":/")).filter(|&scheme_end| {
        let user = text[scheme_end + 1..].rsplit_once('@');
        user.is_some_and(|(user, _)| user.contains(':'))
    });
    let in_setting = text.to_ascii_lowercase().find("password=");
    match (in_url, in_setting) {
        (Some(end), _) => format!("{}://…", &text[..end]),
        (None, Some(start)) => format!("{}…", &text[..start]),
        (None, None) => text.to_owned(),
    }
}

/// It has no `Debug`, which would show the password.
pub(in crate::cli) struct Address {
    pub(super) options: PgConnectOptions,
    /// Prisma's parameter, and so that of LiteLLM's `DATABASE_URL`.
    pub(super) schema: Option<String>,
}

impl Address {
    pub(in crate::cli) fn new(text: &str) -> Result<Self, Problem> {
        let url = Url::parse(text).map_err(malformed)?;
        // An unescaped / ? or # in a password would make part of it the port or the database.
        let spills = url.path().contains(['@', '='])
            || url.query().is_some_and(|query| query.contains('@'))
            || url.fragment().is_some();
        if spills {
            return Err(malformed("a character is out of place"));
        }
        let options = PgConnectOptions::from_url(&url)
            .map_err(|_| malformed("a parameter has a wrong value"))?;
        let schema = url.query_pairs().find(|(name, _)| name == "schema");
        Ok(Self {
            // Connection poolers refuse this setting, and the default loses no digit.
            options: options.extra_float_digits(None).disable_statement_logging(),
            schema: schema.map(|(_, schema)| schema.into_owned()),
        })
    }

    pub(super) fn name(&self) -> String {
        let options = &self.options;
        let database = options.get_database().unwrap_or(options.get_username());
        let (host, port) = (options.get_host(), options.get_port());
        format!("postgres://{host}:{port}/{database}")
    }
}

fn malformed(why: impl std::fmt::Display) -> Problem {
    Problem::failure(format!(
        "the PostgreSQL URL is malformed ({why}); write postgres://USER:PASSWORD@HOST/DATABASE \
         with @ / ? # in a password as %40 %2F %3F %23, or put the password in PGPASSWORD"
    ))
}
