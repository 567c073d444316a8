//! What a string of an answer is, from the fields that it stands in.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// The name of a field.
    Key,
    /// A customer's name.
    Customer,
    /// A plan's or a model's name.
    PlanOrModel,
    /// A code, a date or one of a few choices.
    Fixed,
    /// A sentence, a file's name, or the value of a field that this release does not know.
    Text,
}

impl Place {
    /// Of the value of `field`, or an entry of it, in an object that is in the field `outer`.
    pub(super) fn of(outer: &str, field: &str) -> Self {
        match (outer, field) {
            (_, field) if is_of_customers(field) => Self::Customer,
            (_, "customer_id" | "customer_name") => Self::Customer,
            (outer, "name" | "id") if is_of_customers(outer) => Self::Customer,

            (_, "plan" | "other_plan" | "plan_before" | "plan_after" | "cheapest_plan")
            | (_, "model")
            | ("plans" | "current_plans" | "models" | "classes" | "on_list_prices", "name") => {
                Self::PlanOrModel
            }

            (_, "recommendation" | "confidence" | "verdict" | "behaviour" | "choice" | "kind")
            | (_, "list_prices" | "overage" | "currency" | "month" | "months_from")
            | ("period", _)
            | ("left_out", "reason")
            | ("files", "role" | "sha256") => Self::Fixed,

            _ => Self::Text,
        }
    }
}

fn is_of_customers(field: &str) -> bool {
    matches!(field.rsplit('_').next(), Some("customer" | "customers"))
}
