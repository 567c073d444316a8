//! The exports that pricing teams hold. To add one, declare it here and list it in [`LAYOUTS`].

use super::declaration::{Layout, Mark, MoneyUnit, PLAIN, Rule, Standing};
use super::field::Field;
use super::names::Name;
use crate::CachedTokens::{Inside, Separate};
use crate::table::KeyedRows;
use crate::{Reason, Role};

/// The first that matches is taken, so one that wraps another vendor's fields comes before it.
const LAYOUTS: &[Layout] = &[
    LANGFUSE,
    LANGCHAIN,
    OPEN_TELEMETRY,
    BEDROCK,
    CLAUDE_CODE,
    CLAUDE_SPEND,
    NEW_API,
    DEEPSEEK,
    OPENAI,
    ANTHROPIC,
    ANTHROPIC_COST,
    OPENROUTER,
    HELICONE,
    LITELLM,
    GITHUB,
    CURSOR,
    FOCUS,
    AWS,
    STRIPE,
    STRIPE_PAYMENTS,
    METRONOME,
];

pub(super) fn recognise(names: &[Name]) -> &'static Layout {
    (LAYOUTS.iter().find(|layout| layout.matches(names))).unwrap_or(&PLAIN)
}

pub(crate) fn keyed_rows() -> Vec<KeyedRows> {
    LAYOUTS
        .iter()
        .filter_map(|layout| layout.keyed_rows)
        .collect()
}

const CUSTOMER: Field = Field::Role(Role::Customer);
const MODEL: Field = Field::Role(Role::Model);
const DATE: Field = Field::Role(Role::Date);
const INPUT: Field = Field::Role(Role::Input);
const CACHE_READ: Field = Field::Role(Role::CacheRead);
const CACHE_WRITE: Field = Field::Role(Role::CacheWrite);
const OUTPUT: Field = Field::Role(Role::Output);
const REASONING: Field = Field::Role(Role::Reasoning);
const TOTAL: Field = Field::Role(Role::TotalTokens);
const AMOUNT: Field = Field::Role(Role::Amount);
const CURRENCY: Field = Field::Role(Role::Currency);
const ID: Field = Field::Role(Role::RequestId);
const NOT_CHARGED: Standing = Standing::LeftOut(Reason::NotCharged);
const NOT_USAGE: Standing = Standing::LeftOut(Reason::NotUsage);

const fn mark(column: &'static str, values: &'static [&'static str]) -> Mark {
    Mark { column, values }
}

/// Source: OpenAI's usage and costs API reference, and its Python SDK.
const OPENAI: Layout = Layout {
    name: "openai",
    signs: &[
        "input_cached_tokens",
        "num_model_requests",
        "start_time amount.value",
    ],
    customers: "user_id user_email api_key_id project_id project_name",
    cached: Some(Inside),
    reasoning: Some(Inside),
    dollars: true,
    lists_idle_days: true,
    ..PLAIN
};

/// Source: Anthropic's usage report API, and the Console's CSV.
const ANTHROPIC: Layout = Layout {
    name: "anthropic",
    signs: &[
        "usage_input_tokens_no_cache",
        "uncached_input_tokens",
        "usage_date_utc workspace",
    ],
    customers: "user_profile_id account_id api_key api_key_id workspace workspace_id",
    cached: Some(Separate),
    reasoning: Some(Inside),
    dollars: true,
    lists_idle_days: true,
    ..PLAIN
};

/// `list_amount` is before discounts. Source: Anthropic's cost report API, and its Python SDK.
const ANTHROPIC_COST: Layout = Layout {
    name: "anthropic_cost",
    signs: &[
        "starting_at amount currency",
        "starting_at list_amount",
        "amount currency cost_type workspace_id",
    ],
    customers: "user_profile_id actor.email_address actor.email actor.user_id api_key_id \
                workspace_id",
    cached: Some(Separate),
    money_unit: MoneyUnit::Cents,
    dollars: true,
    ..PLAIN
};

/// A record belongs to its actor, a person or a key. Source: Anthropic's Claude Code Analytics API.
const CLAUDE_CODE: Layout = Layout {
    name: "claude_code",
    signs: &[
        "estimated_cost.amount actor.type",
        "estimated_cost.amount actor.email_address",
        "estimated_cost.amount actor.api_key_name",
        "tokens.input actor.type",
    ],
    columns: &[
        (CUSTOMER, "actor.email_address actor.api_key_name"),
        (INPUT, "tokens.input"),
        (OUTPUT, "tokens.output"),
        (CACHE_READ, "tokens.cache_read"),
        (CACHE_WRITE, "tokens.cache_creation"),
        (AMOUNT, "estimated_cost.amount"),
        (CURRENCY, "estimated_cost.currency"),
    ],
    cached: Some(Separate),
    money_unit: MoneyUnit::Cents,
    dollars: true,
    ..PLAIN
};

/// Source: the header of Claude's spend report.
const CLAUDE_SPEND: Layout = Layout {
    name: "claude_spend",
    signs: &[
        "total_prompt_tokens total_gross_spend_usd",
        "total_prompt_tokens total_net_spend_usd",
    ],
    customers: "user_email account_uuid",
    columns: &[(AMOUNT, "total_gross_spend_usd total_net_spend_usd")],
    cached: Some(Inside),
    dollars: true,
    ..PLAIN
};

/// The provider's `native_` counts are billed, and the others are estimates. Source: OpenRouter's
/// API reference, and its guides to usage accounting and the activity export.
const OPENROUTER: Layout = Layout {
    name: "openrouter",
    signs: &[
        "tokens_prompt tokens_completion",
        "native_tokens_prompt",
        "model_permaslug",
        "byok_usage_inference",
        "is_byok",
    ],
    customers: "user external_user api_key_name app_name",
    columns: &[
        (INPUT, "native_tokens_prompt tokens_prompt"),
        (OUTPUT, "native_tokens_completion tokens_completion"),
        (CACHE_READ, "native_tokens_cached tokens_cached"),
        (REASONING, "native_tokens_reasoning tokens_reasoning"),
        (AMOUNT, "cost_total total_cost usage.cost usage"),
        (ID, "generation_id id"),
    ],
    cached: Some(Inside),
    reasoning: Some(Inside),
    dollars: true,
    rows_are_requests: true,
    ..PLAIN
};

/// Helicone takes cached, reasoning and audio tokens out of the counts before it stores them.
/// Source: its `openAIUsageProcessor.ts` and `HandlerContext.ts`.
const HELICONE: Layout = Layout {
    name: "helicone",
    signs: &["request_user_id", "request_created_at"],
    customers: "request_user_id user_id",
    cached: Some(Separate),
    reasoning: Some(Separate),
    media: Separate,
    total_omits_cached: true,
    dollars: true,
    rows_are_requests: true,
    ..PLAIN
};

/// Spend logs, daily tables and daily activity replies. Source: LiteLLM's `schema.prisma`,
/// `spend_management_endpoints.py` and `common_daily_activity.py`.
const LITELLM: Layout = Layout {
    name: "litellm",
    signs: &[
        "spend prompt_tokens",
        "spend end_user",
        "end_user startTime",
        "prompt_tokens cache_read_input_tokens",
    ],
    customers: "breakdown.entities end_user end_user_id user user_id team_id team team_alias \
                api_key key_alias",
    inner_fields: "metadata.usage_object.cache_read_input_tokens \
                   metadata.usage_object.cache_creation_input_tokens \
                   metadata.usage_object.prompt_tokens_details.cached_tokens",
    keyed_rows: Some(KeyedRows {
        within: "breakdown",
        rows: "entities",
        figures: "metrics",
    }),
    cached: Some(Inside),
    reasoning: Some(Inside),
    ..PLAIN
};

/// Logs of type 2 are usage. Source: new-api's log table, and what its billing writes to `other`.
const NEW_API: Layout = Layout {
    name: "new_api",
    signs: &[
        "quota token_name prompt_tokens",
        "quota other prompt_tokens",
        "token_name other prompt_tokens",
    ],
    customers: "username user_id token_name",
    columns: &[(CACHE_READ, "other.cache_tokens")],
    inner_fields: "other.cache_tokens other.cache_creation_tokens other.cache_creation_tokens_5m \
                   other.cache_creation_tokens_1h other.claude other.usage_semantic",
    cached: Some(Inside),
    cached_separate_if: &[
        mark("other.claude", &["true"]),
        mark("other.usage_semantic", &["anthropic"]),
    ],
    rows_are_requests: true,
    rules: &[Rule::If(
        mark("type", &["1", "3", "4", "5", "6"]),
        NOT_USAGE,
    )],
    ..PLAIN
};

/// Source: Langfuse's observations API, in whose `usageDetails` no two counts overlap.
const LANGFUSE: Layout = Layout {
    name: "langfuse",
    signs: &["usageDetails.input", "usageDetails.total"],
    customers: "user_id",
    columns: &[
        (MODEL, "model providedModelName"),
        (INPUT, "usageDetails.input"),
        (OUTPUT, "usageDetails.output"),
        (TOTAL, "usageDetails.total"),
        (AMOUNT, "costDetails.total calculatedTotalCost totalCost"),
        (ID, "id"),
    ],
    cached: Some(Separate),
    reasoning: Some(Separate),
    media: Separate,
    dollars: true,
    rows_are_requests: true,
    ..PLAIN
};

/// The provider's own counts, which may be beside these, follow other rules. Source: LangChain's
/// `UsageMetadata`.
const LANGCHAIN: Layout = Layout {
    name: "langchain",
    signs: &["usage_metadata.input_tokens"],
    columns: &[
        (INPUT, "usage_metadata.input_tokens"),
        (OUTPUT, "usage_metadata.output_tokens"),
        (TOTAL, "usage_metadata.total_tokens"),
    ],
    cached: Some(Inside),
    reasoning: Some(Inside),
    rows_are_requests: true,
    ..PLAIN
};

/// An agent's span may repeat the counts of the calls below it. Source: OpenTelemetry's GenAI
/// attribute registry.
const OPEN_TELEMETRY: Layout = Layout {
    name: "opentelemetry",
    signs: &["gen_ai.usage.input_tokens"],
    customers: "user.id enduser.id user.email user.name",
    columns: &[
        (MODEL, "gen_ai.request.model gen_ai.response.model"),
        (DATE, "start_time startTimeUnixNano"),
        (INPUT, "gen_ai.usage.input_tokens"),
        (OUTPUT, "gen_ai.usage.output_tokens"),
        (CACHE_READ, "gen_ai.usage.cache_read.input_tokens"),
        (CACHE_WRITE, "gen_ai.usage.cache_creation.input_tokens"),
        (REASONING, "gen_ai.usage.reasoning.output_tokens"),
    ],
    cached: Some(Inside),
    reasoning: Some(Inside),
    rows_are_requests: true,
    rules: &[Rule::If(
        mark("gen_ai.operation.name", &["invoke_agent"]),
        Standing::Doubtful,
    )],
    ..PLAIN
};

/// A log belongs to one account. Source: Amazon Bedrock, "Model invocation logging".
const BEDROCK: Layout = Layout {
    name: "bedrock",
    signs: &["identity.arn modelId", "schemaType modelId"],
    customers: "identity.arn accountId",
    columns: &[
        (INPUT, "input.inputTokenCount"),
        (OUTPUT, "output.outputTokenCount"),
    ],
    cached: Some(Separate),
    ..PLAIN
};

/// `user_id` is the account's owner. Source: the `amount` file of DeepSeek's console export.
const DEEPSEEK: Layout = Layout {
    name: "deepseek",
    signs: &["api_key_name type price amount"],
    customers: "api_key_name api_key user_id",
    columns: &[
        (Field::Role(Role::TokenType), "type"),
        (Field::Role(Role::Quantity), "amount"),
    ],
    ..PLAIN
};

/// Source: GitHub Docs, "Billing reports reference".
const GITHUB: Layout = Layout {
    name: "copilot",
    signs: &[
        "username quantity gross_amount",
        "username quantity net_amount",
        "user requests_used",
    ],
    customers: "username user",
    columns: &[(Field::Role(Role::Requests), "quantity")],
    dollars: true,
    weighted_requests: true,
    rules: &[
        Rule::Unless(mark("product", &["copilot"]), NOT_USAGE),
        Rule::If(mark("unit_type", &["user-months"]), Standing::Doubtful),
    ],
    ..PLAIN
};

/// Source: Cursor's usage events, as exported and from its Admin API.
const CURSOR: Layout = Layout {
    name: "cursor",
    signs: &["Input(w/oCacheWrite)", "kind tokenUsage.inputTokens"],
    customers: "user email userEmail",
    columns: &[
        (Field::Role(Role::Status), "kind"),
        (AMOUNT, "tokenUsage.totalCents"),
    ],
    cached: Some(Separate),
    dollars: true,
    ..PLAIN
};

/// Source: the FOCUS specification, "List Cost" and "Charge Category".
const FOCUS: Layout = Layout {
    name: "focus",
    signs: &[
        "ChargePeriodStart BilledCost",
        "ChargePeriodStart ListCost",
        "SubAccountId BillingCurrency",
    ],
    customers: "SubAccountId SubAccountName",
    rules: &[Rule::Unless(mark("ChargeCategory", &["Usage"]), NOT_USAGE)],
    ..PLAIN
};

/// The Cost and Usage Report, in either version's spelling. Source: AWS Data Exports, "Line item
/// details".
const AWS: Layout = Layout {
    name: "aws_cur",
    signs: &["lineItem/UsageAccountId", "lineItem/UnblendedCost"],
    customers: "lineItem/UsageAccountId",
    columns: &[
        (DATE, "lineItem/UsageStartDate"),
        (
            AMOUNT,
            "pricing/publicOnDemandCost lineItem/UnblendedCost lineItem/BlendedCost",
        ),
        (CURRENCY, "lineItem/CurrencyCode"),
        (Field::Role(Role::Quantity), "lineItem/UsageAmount"),
        (Field::UnitPrice, "lineItem/UnblendedRate"),
    ],
    rules: &[
        Rule::Unless(
            mark(
                "lineItem/LineItemType",
                &["Usage", "DiscountedUsage", "SavingsPlanCoveredUsage"],
            ),
            NOT_USAGE,
        ),
        Rule::If(
            mark(
                "lineItem/ProductCode",
                &["AmazonEC2", "AmazonS3", "AmazonRDS", "AWSLambda"],
            ),
            Standing::Doubtful,
        ),
    ],
    ..PLAIN
};

const STRIPE_RULES: &[Rule] = &[
    Rule::If(
        mark(
            "status",
            &[
                "canceled",
                "cancelled",
                "blocked",
                "incomplete",
                "requires_payment_method",
            ],
        ),
        NOT_CHARGED,
    ),
    Rule::If(mark("captured", &["false"]), NOT_CHARGED),
    Rule::If(
        mark("status", &["pending", "processing"]),
        Standing::Doubtful,
    ),
    Rule::If(mark("livemode", &["false"]), Standing::Doubtful),
];

/// Invoices, charges and payment intents. An invoice's subtotal is before discounts and tax.
/// Source: Stripe's API reference, and "Supported currencies".
const STRIPE: Layout = Layout {
    name: "stripe",
    signs: &[
        "object amount_due",
        "object amount_captured",
        "object amount currency created",
        "object subtotal currency",
        "livemode currency",
    ],
    columns: &[
        (AMOUNT, "subtotal total amount amount_due"),
        (DATE, "created"),
        (ID, "id"),
    ],
    money_unit: MoneyUnit::Smallest {
        // ISK and UGX have no decimals either, but the API still writes them with two.
        no_decimals: "BIF CLP DJF GNF JPY KMF KRW MGA PYG RWF VND VUV XAF XOF XPF",
        three_decimals: "BHD JOD KWD OMR TND",
    },
    rules: STRIPE_RULES,
    ..PLAIN
};

/// Unlike the API, it has whole money. Source: the Stripe Dashboard's payments export.
const STRIPE_PAYMENTS: Layout = Layout {
    name: "stripe_payments",
    signs: &["amount amount_refunded captured"],
    columns: &[(ID, "id")],
    rules: STRIPE_RULES,
    ..PLAIN
};

/// The credit type names the unit, as in "USD (cents)". Source: Metronome's "List invoices".
const METRONOME: Layout = Layout {
    name: "metronome",
    signs: &["credit_type.name total"],
    columns: &[
        (AMOUNT, "total"),
        (CURRENCY, "credit_type.name"),
        (DATE, "start_timestamp"),
    ],
    rules: &[Rule::If(
        mark("type", &["SCHEDULED", "CREDIT_PURCHASE"]),
        NOT_USAGE,
    )],
    ..PLAIN
};
