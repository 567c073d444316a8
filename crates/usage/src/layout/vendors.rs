//! The exports that pricing teams hold, and what sets each apart.

use super::names::Name;
use crate::CachedTokens::{self, Inside, Separate};

/// One vendor's export.
#[derive(Debug)]
pub(crate) struct Vendor {
    pub(crate) name: &'static str,
    /// It is recognised if it has all the columns of any one of these.
    signs: &'static [&'static str],
    /// Its customer columns, the most specific first.
    pub(super) customers: &'static str,
    /// Whether its input column counts cached tokens, where the vendor says so.
    pub(super) cached: Option<CachedTokens>,
    /// The currency of its money, unless the file names one.
    pub(super) dollars: bool,
}

pub(super) static PLAIN: Vendor = Vendor {
    name: "plain",
    signs: &[],
    customers: "",
    cached: None,
    dollars: false,
};

static VENDORS: &[Vendor] = &[
    Vendor {
        name: "openai",
        signs: &[
            "inputcachedtokens",
            "nummodelrequests",
            "starttime amountvalue",
        ],
        customers: "userid useremail apikeyid projectid projectname",
        cached: Some(Inside),
        dollars: true,
    },
    Vendor {
        name: "anthropic",
        signs: &[
            "usageinputtokensnocache",
            "uncachedinputtokens",
            "usagedateutc workspace",
        ],
        customers: "accountid apikey apikeyid workspace workspaceid",
        cached: Some(Separate),
        dollars: true,
    },
    Vendor {
        name: "anthropic_cost",
        signs: &[
            "startingat amount currency",
            "amount currency costtype workspaceid",
        ],
        customers: "workspaceid",
        cached: Some(Separate),
        dollars: true,
    },
    Vendor {
        name: "openrouter",
        signs: &["tokensprompt tokenscompletion", "modelpermaslug"],
        customers: "user apikeyname appname",
        cached: Some(Inside),
        dollars: true,
    },
    Vendor {
        name: "helicone",
        signs: &["requestuserid", "requestcreatedat"],
        customers: "requestuserid userid",
        cached: None,
        dollars: true,
    },
    Vendor {
        name: "litellm",
        signs: &[
            "spend prompttokens",
            "spend enduser",
            "enduser starttime",
            "prompttokens cachereadinputtokens",
        ],
        customers: "enduser enduserid user userid teamid team teamalias apikey keyalias",
        cached: Some(Inside),
        dollars: true,
    },
    Vendor {
        name: "copilot",
        signs: &[
            "username quantity grossamount",
            "username quantity netamount",
            "user requestsused",
        ],
        customers: "username user",
        cached: None,
        dollars: true,
    },
    Vendor {
        name: "cursor",
        signs: &["inputwocachewrite"],
        customers: "user email",
        cached: Some(Separate),
        dollars: true,
    },
    Vendor {
        name: "focus",
        signs: &[
            "chargeperiodstart billedcost",
            "chargeperiodstart listcost",
            "subaccountid billingcurrency",
        ],
        customers: "subaccountid subaccountname",
        cached: None,
        dollars: false,
    },
];

pub(super) fn recognise(names: &[Name]) -> &'static Vendor {
    let has_all = |keys: &&str| {
        keys.split(' ')
            .all(|key| names.iter().any(|name| name.is(key)))
    };
    VENDORS
        .iter()
        .find(|vendor| vendor.signs.iter().any(has_all))
        .unwrap_or(&PLAIN)
}
