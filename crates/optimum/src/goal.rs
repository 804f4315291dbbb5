//! What a search maximizes.

/// A player, and the weight of their utility in a sum.
pub(crate) type Weighted<N> = (usize, N);

/// What a [`Search`](crate::Search) maximizes.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// The sum of the players' utilities.
    #[default]
    Welfare,
    /// A weighted sum of them, with one finite weight a player, not all 0. Weights of -1 give the worst welfare.
    Weights(Vec<f64>),
    /// The least of them.
    Fair,
}

impl Goal {
    /// The weighted sums whose least is the goal, each as players with their weights.
    pub(crate) fn forms(&self, players: usize) -> Vec<Vec<Weighted<f64>>> {
        let alike = (0..players).map(|player| (player, 1.0));
        match self {
            Self::Welfare => vec![alike.collect()],
            Self::Weights(weights) => vec![weights.iter().copied().enumerate().collect()],
            Self::Fair => alike.map(|player| vec![player]).collect(),
        }
    }

    pub(crate) fn value(&self, utilities: &[f64]) -> f64 {
        let sum = |form: Vec<Weighted<f64>>| form.iter().map(|it| it.1 * utilities[it.0]).sum();
        let sums = self.forms(utilities.len()).into_iter().map(sum);
        sums.fold(f64::INFINITY, f64::min) + 0.0
    }
}
