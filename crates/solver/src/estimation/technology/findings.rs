//! What a fitted technology says about the model, in plain words.

use super::MixFit;
use super::logs::Part;
use crate::estimation::{Estimate, Goodness, Verdict};

/// An effect this small is the rounding in data with no noise.
const ROUNDING: f64 = 1e-6;
/// A substitution whose interval is wider than this says nothing useful, and only blurs the rest.
const WIDEST_SUBSTITUTION: f64 = 4.0;
/// A fit that explains less than this share of the variation is inconclusive.
const LEAST_EXPLAINED: f64 = 0.5;

/// The findings so far, and the worst verdict among them.
pub(super) struct Findings {
    pub(super) verdict: Verdict,
    pub(super) sentences: Vec<String>,
}

impl Findings {
    pub(super) fn new() -> Self {
        Self {
            verdict: Verdict::Identified,
            sentences: Vec::new(),
        }
    }

    /// `effect` is that of the class called `name` in the plain regression.
    pub(super) fn check_class(&mut self, name: &str, effect: Estimate) {
        if effect.interval.is_some_and(|(_, high)| high < -ROUNDING) {
            let finding =
                format!("More `{name}` tokens go with a lower score, which the model rules out.");
            self.note(Verdict::ContradictsModel, finding);
        } else if effect.value < -ROUNDING {
            let finding = format!(
                "More `{name}` tokens show no gain in score, so their weight goes to 0. Try \
                 leaving the class out."
            );
            self.note(Verdict::Inconclusive, finding);
        }
    }

    /// Whether an estimated `substitution` can be used. If it cannot, a finding says why.
    pub(super) fn accepts_substitution(
        &mut self,
        part: Part,
        substitution: Option<Estimate>,
    ) -> bool {
        let name = part.name();
        if let Some(rho) = substitution
            && let Some((low, high)) = rho.interval
        {
            if low >= 1.0 {
                let finding = format!(
                    "The substitution among {name} classes is {rho}, and the model needs it below \
                     1. It is held at 0."
                );
                self.note(Verdict::ContradictsModel, finding);
                return false;
            }
            if rho.value < 1.0 && high - low <= WIDEST_SUBSTITUTION {
                return true;
            }
        }
        self.sentences.push(format!(
            "The data do not pin down the substitution among {name} classes, so it is held at 0 \
             (Cobb–Douglas). It needs runs with very different mixes."
        ));
        false
    }

    pub(super) fn check_convergence(&mut self, converged: bool) {
        if !converged {
            let finding = "The fit did not converge, so treat every figure as rough.";
            self.note(Verdict::Inconclusive, finding.into());
        }
    }

    pub(super) fn check_weights(&mut self, inference: &MixFit, fine_tuning: Option<&MixFit>) {
        let mut mixes = [inference].into_iter().chain(fine_tuning);
        if mixes.any(|mix| mix.weights.contains(&None)) {
            let finding = "Some weights are not identified: their classes always move together, \
                           or one has no effect on the score.";
            self.sentences.push(finding.into());
        }
    }

    /// The `total` of both returns is mentioned only if it may reach 1.
    pub(super) fn check_fine_tuning(&mut self, returns: Option<Estimate>, total: Option<Estimate>) {
        self.judge_returns("returns to fine-tuning", returns);
        if total.is_some() && Verdict::of(total, f64::NEG_INFINITY, 1.0) != Verdict::Identified {
            self.judge_returns("two returns together", total);
        }
    }

    /// A `bend` whose interval leaves out 0 rejects the power law.
    pub(super) fn check_bend(&mut self, bend: Option<Estimate>) {
        let shape = match bend.and_then(|bend| bend.interval) {
            Some((low, _)) if low > ROUNDING => "steepen",
            Some((_, high)) if high < -ROUNDING => "level off, as a score with a ceiling does,",
            _ => return,
        };
        let finding = format!(
            "Scores {shape} as tokens grow, while the model is a power law. The returns are only \
             an average over this range."
        );
        self.note(Verdict::ContradictsModel, finding);
    }

    pub(super) fn check_goodness(&mut self, goodness: &Goodness) {
        if let Some(explained) = goodness.r_squared
            && explained < LEAST_EXPLAINED
        {
            let finding = format!(
                "Tokens explain only {:.0}% of the differences in score. If the runs are of \
                 different models, name each run's `model`.",
                100.0 * explained
            );
            self.note(Verdict::Inconclusive, finding);
        }
    }

    /// Puts the finding on the returns to scale before all the others.
    pub(super) fn lead_with(&mut self, returns_to_scale: Option<Estimate>) {
        self.judge_returns("returns to scale", returns_to_scale);
        self.sentences.rotate_right(1);
    }

    fn note(&mut self, verdict: Verdict, sentence: String) {
        self.verdict = self.verdict.max(verdict);
        self.sentences.push(sentence);
    }

    /// Says how `returns` stand against the model's range, from 0 to 1.
    fn judge_returns(&mut self, name: &str, returns: Option<Estimate>) {
        let verdict = Verdict::of(returns, 0.0, 1.0);
        let Some(returns) = returns else {
            let finding = format!(
                "The {name} are not identified: measure one model at several sizes of these \
                 tokens, varied on their own."
            );
            return self.note(verdict, finding);
        };
        let meaning = match (verdict, returns.interval) {
            (Verdict::Identified, _) => "That is between 0 and 1, as the model needs.",
            (Verdict::ContradictsModel, _) if returns.value >= 1.0 => {
                "Tokens show no diminishing returns, which contradicts the model."
            }
            (Verdict::ContradictsModel, _) => {
                "More tokens do not raise the score, which contradicts the model."
            }
            (_, None) => "There are too few runs to give an interval.",
            _ => {
                "The model needs a value between 0 and 1, and the data cannot confirm it. Add \
                 runs, or widen their range."
            }
        };
        self.note(verdict, format!("The {name} are {returns}. {meaning}"));
    }
}
