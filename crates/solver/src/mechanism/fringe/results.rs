//! What is reported of a leader's menu.

/// How much is known about a menu's profit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimality {
    /// No menu earns more. Against a fringe that fine-tunes, the profit is within a millionth of
    /// its bound. Against any other, the buyers are points, or each type's best item already rises
    /// with the type.
    Proved,
    /// The best, provided that a grid of types found every range that needs pooling.
    Numerical,
    /// Buyers would follow it, but the fringe fine-tunes and another menu may earn more, up to
    /// [`Competition::profit_bound`](super::Competition::profit_bound).
    Feasible,
}

/// How a type's quantity from the leader comes about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    /// It buys nothing from the leader.
    FringeOnly,
    /// It gets just enough not to top up.
    Deterrence,
    /// It gets what a monopolist with no fringe would give it.
    Monopoly,
    /// Neither of those, which irregular buyers, points and a fringe that fine-tunes allow.
    Pooled,
}

/// The types at which the allocations change; `None` where no type reaches one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cutoffs {
    /// The lowest type that the leader serves.
    pub entry: Option<f64>,
    /// The lowest served type from which the fringe's price no longer binds.
    pub unconstrained: Option<f64>,
    /// θ̂: the lowest θ for which the leader's model is the efficient one. It depends on the models
    /// alone.
    pub efficient_switch: Option<f64>,
    /// The lowest type whose ironed virtual type reaches θ̂.
    pub monopoly_switch: Option<f64>,
}

/// What one type buys from the leader and from the fringe.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FringeItem {
    /// The type, θ.
    pub theta: f64,
    /// How its leader quantity comes about.
    pub region: Region,
    /// q = Q^(1/(σ+σ̂)) of the leader's model.
    pub leader_quantity: f64,
    /// q of the fringe's model.
    pub fringe_quantity: f64,
    /// Q of the leader's model.
    pub leader_quality: f64,
    /// What it pays the leader.
    pub price: f64,
    /// What its tokens cost the leader.
    pub cost: f64,
    /// Its value less its payments to both, so the outside option is included.
    pub buyer_surplus: f64,
}
