//! The names that columns go by in any file. A vendor's own names are in its layout.

use std::sync::LazyLock;

use foldhash::HashMap;

use super::field::Field;
use crate::Role;
use crate::class::Part;

/// Each field's names as keys, the preferred first. A name after `?` is so general that the cells
/// must confirm it.
const NAMES: &[(Field, &str)] = &[
    (
        Field::Role(Role::Customer),
        "customer customerid customername customeremail client clientid clientname tenant tenantid \
         tenantname enduser enduserid requestuserid subaccountid subaccountname account accountid \
         accountname company companyname user userid username useremail email emailaddress login \
         org orgid organization organizationid organisation team teamid teamname teamalias apikey \
         apikeyid apikeyname keyalias appname app project projectid projectname workspace \
         workspaceid kunde kundennummer cliente klant ?name",
    ),
    (
        Field::Role(Role::Model),
        "model modelpermaslug modelversion modelname modelid responsemodel requestmodel modelgroup \
         snapshotid modell modelo modèle",
    ),
    (
        Field::Role(Role::Date),
        "date usagedate chargeperiodstart starttimeiso starttime startingat requestcreatedat \
         createdat timestamp datetime periodstart startdate ?day ?month billingmonth ?period \
         billingperiod billingperiodstart ?week ?created ?time ?ts datum fecha",
    ),
    (
        Field::Role(Role::Input),
        "inputtokens prompttokens tokensprompt usageinputtokensnocache uncachedinputtokens \
         inputuncachedtokens inputwocachewrite inputtokensuncached prompttokencount \
         inputtokencount tokensin tokensinput intokens inputtoken promptcachemisstokens \
         inputcachemisstokens ?input ?prompt",
    ),
    (
        Field::Role(Role::CacheRead),
        "cachereadtokens inputcachedtokens cachereadinputtokens usageinputtokenscacheread \
         promptcachereadtokens prompttokensdetailscachedtokens inputtokensdetailscachedtokens \
         tokenscached cachedtokens cachedinputtokens cachedprompttokens inputtokenscached \
         inputcachereadtokens cachereadinputtokencount cachedcontenttokencount \
         promptcachehittokens inputcachehittokens cachehittokens inputcacheread cacheread \
         cachereads cachedinput ?cached",
    ),
    (
        Field::Role(Role::CacheWrite),
        "cachewritetokens inputcachewritetokens cachecreationinputtokens promptcachewritetokens \
         inputwcachewrite cachecreationtokens cachewriteinputtokens cachewriteinputtokencount \
         inputcachecreation cachewrite cachewrites cachecreation",
    ),
    (
        Field::ShortWrites,
        "usageinputtokenscachewrite5m ephemeral5minputtokens cachewrite5mtokens cachewrite5m \
         cachecreation5mtokens cachecreation5minputtokens cachecreationtokens5m \
         inputcachewrite5mtokens inputcachewrite30mtokens cachewrite30mtokens",
    ),
    (
        Field::Role(Role::CacheWrite1h),
        "cachewrite1htokens usageinputtokenscachewrite1h ephemeral1hinputtokens cachewrite1h \
         cachecreation1htokens cachecreation1hinputtokens cachecreationtokens1h \
         inputcachewrite1htokens",
    ),
    (
        Field::Part(Part::CacheWrite12h),
        "inputcachewrite12htokens cachewrite12htokens cachewrite12h cachecreationtokens12h \
         ephemeral12hinputtokens",
    ),
    (
        Field::Role(Role::Output),
        "outputtokens completiontokens tokenscompletion usageoutputtokens candidatestokencount \
         outputtokencount tokensout tokensoutput outtokens outputtoken ?output ?completion",
    ),
    (
        Field::Role(Role::Reasoning),
        "reasoningtokens tokensreasoning thoughtstokencount thinkingtokens thoughtstokens \
         thoughttokens outputreasoningtokens reasoningoutputtokens outputtokendetailsreasoning \
         outputreasoning",
    ),
    (
        Field::Role(Role::TotalTokens),
        "totaltokens tokenstotal totaltokencount ?tokens ?tokencount ?tokensused ?tokenusage",
    ),
    (Field::ToolInput, "tooluseprompttokencount"),
    (
        Field::Part(Part::AudioInput),
        "inputaudiotokens audioinputtokens promptaudiotokens prompttokensdetailsaudiotokens \
         inputtokensdetailsaudiotokens inputtokendetailsaudiotokens inputtokendetailsaudio",
    ),
    (
        Field::Part(Part::AudioCacheRead),
        "inputcachedaudiotokens cachedaudiotokens cachedtokensdetailsaudiotokens \
         cachetokensdetailsaudiotokens",
    ),
    (
        Field::Part(Part::AudioOutput),
        "outputaudiotokens audiooutputtokens completionaudiotokens \
         completiontokensdetailsaudiotokens outputtokensdetailsaudiotokens \
         outputtokendetailsaudiotokens outputtokendetailsaudio \
         candidatestokensdetailsaudiotokens",
    ),
    (
        Field::Part(Part::ImageInput),
        "inputimagetokens imageinputtokens prompttokensdetailsimagetokens \
         inputtokensdetailsimagetokens inputtokendetailsimagetokens",
    ),
    (
        Field::Part(Part::ImageCacheRead),
        "inputcachedimagetokens cachedimagetokens cachedtokensdetailsimagetokens \
         cachetokensdetailsimagetokens",
    ),
    (
        Field::Part(Part::ImageOutput),
        "outputimagetokens imageoutputtokens completiontokensdetailsimagetokens \
         outputtokensdetailsimagetokens candidatestokensdetailsimagetokens",
    ),
    (
        Field::Searches,
        "websearchrequests websearchcount websearches websearchcalls websearchcallcount ?searches",
    ),
    (
        Field::Role(Role::Amount),
        "listvalue listcost listamount grossamount revenue amount amountvalue spend spent billed \
         bill charges charge costtotal cost billedcost netamount effectivecost money betrag umsatz \
         kosten montant importe ?usd ?eur ?gbp ?dollars ?cents",
    ),
    (
        Field::Refunded,
        "amountrefunded refundedamount refundamount",
    ),
    (Field::OwnKeyCost, "byokusageinference"),
    (Field::UpstreamCost, "upstreaminferencecost"),
    (Field::IsOwnKey, "isbyok"),
    (
        Field::Role(Role::Requests),
        "requests nummodelrequests requestsused apirequests requestcount requestscount calls \
         apicalls",
    ),
    (
        Field::Role(Role::Quantity),
        "?quantity ?qty ?usagequantity ?consumedquantity ?count ?units ?value ?usage",
    ),
    (
        Field::UnitPrice,
        "?unitprice ?priceperunit ?pricepertoken ?priceper ?listunitprice ?unitcost ?costperunit \
         ?price ?rate",
    ),
    (
        Field::Unit,
        "?unit ?amountunit ?costunit ?unittype ?usageunit ?pricingunit ?consumedunit",
    ),
    (Field::Role(Role::TokenType), "?tokentype ?tokenclass"),
    (
        Field::Role(Role::Currency),
        "currency billingcurrency amountcurrency currencycode währung",
    ),
    (
        Field::Role(Role::ServiceTier),
        "batch isbatch servicetier usagetype traffictype ?speed",
    ),
    (Field::Region, "inferencegeo dataresidency"),
    (Field::Role(Role::ContextWindow), "contextwindow"),
    (
        Field::Role(Role::Plan),
        "plan planname subscriptionplan pricingplan billingplan customerplan currentplan userplan \
         plantype plantier subscriptiontier planid ?subscriptiontype ?subscription",
    ),
    (
        Field::Role(Role::RequestId),
        "requestid generationid responseid completionid messageid spanid callid eventid \
         idempotencykey ?reqid ?id ?uuid",
    ),
    (
        Field::Role(Role::Status),
        "invoicestatus paymentstatus chargestatus ?status ?statuscode ?responsestatus ?state \
         ?invoicestate ?paymentstate ?chargestate ?billingstatus ?orderstatus ?transactionstatus",
    ),
    (Field::Billable, "billable isbillable"),
    (
        Field::Voided,
        "?refunded ?isrefunded ?voided ?isvoided ?void ?isvoid ?reversed ?isreversed ?chargeback \
         ?chargedback ?draft ?isdraft",
    ),
];

static KNOWN: LazyLock<HashMap<&str, Meaning>> = LazyLock::new(|| {
    let mut known = HashMap::default();
    for &(field, names) in NAMES {
        for (rank, name) in names.split_whitespace().enumerate() {
            let key = name.trim_start_matches('?');
            let weak = name.starts_with('?');
            known.insert(
                key,
                Meaning {
                    field,
                    key,
                    rank,
                    weak,
                },
            );
        }
    }
    known
});

/// The field that a name suggests.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meaning {
    pub(crate) field: Field,
    /// The known name that it was matched to; empty if one word in it gave the field away.
    pub(crate) key: &'static str,
    /// Lower is better.
    pub(crate) rank: usize,
    /// The cells must confirm it.
    pub(crate) weak: bool,
}

pub(super) fn look_up(key: &str) -> Option<Meaning> {
    KNOWN.get(key).copied()
}

/// Every field that has a name.
pub(super) fn fields() -> impl Iterator<Item = Field> {
    NAMES.iter().map(|&(field, _)| field)
}
