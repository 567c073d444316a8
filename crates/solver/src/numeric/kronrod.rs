//! The 15-point Gauss–Kronrod rule on one interval, against any measure.

pub(crate) const NODES_PER_CELL: usize = 15;
const CENTRE: usize = NODES_PER_CELL / 2;

/// The range of a node's density, relative to the interval's mass. The floor keeps a mean defined
/// where the density underflows, and the cap where it is infinite.
const FAINTEST_NODE: f64 = 1e-200;
const STRONGEST_NODE: f64 = 1e3;
/// Where the rule fails to see less than this share of the mass, it has only missed a thin tail.
const THIN_TAIL: f64 = 1e-3;

/// The nodes on [−1, 1], from the centre outwards.
const OFFSETS: [f64; CENTRE + 1] = [
    0.0,
    0.207_784_955_007_898_48,
    0.405_845_151_377_397_2,
    0.586_087_235_467_691_1,
    0.741_531_185_599_394_5,
    0.864_864_423_359_769_1,
    0.949_107_912_342_758_5,
    0.991_455_371_120_812_6,
];
const KRONROD_WEIGHTS: [f64; CENTRE + 1] = [
    0.209_482_141_084_727_82,
    0.204_432_940_075_298_89,
    0.190_350_578_064_785_42,
    0.169_004_726_639_267_9,
    0.140_653_259_715_525_92,
    0.104_790_010_322_250_19,
    0.063_092_092_629_978_56,
    0.022_935_322_010_529_224,
];
/// The 7-point Gauss rule uses every other node. Its gap to the Kronrod rule estimates the error.
const GAUSS_WEIGHTS: [f64; CENTRE + 1] = [
    0.417_959_183_673_469_4,
    0.0,
    0.381_830_050_505_118_9,
    0.0,
    0.279_705_391_489_276_64,
    0.0,
    0.129_484_966_168_869_7,
    0.0,
];

/// A measure on the line, known both by its density and by the exact mass of an interval.
pub(crate) trait Measure {
    fn density(&self, x: f64) -> f64;
    fn mass(&self, from: f64, to: f64) -> Mass;
}

/// The measure of an interval.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mass {
    pub(crate) amount: f64,
    /// How much of the amount may be rounding.
    pub(crate) noise: f64,
}

/// A point that stands for some of an interval's mass.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WeightedNode {
    pub(crate) at: f64,
    pub(crate) weight: f64,
}

/// The Kronrod nodes between `from` and `to`, with weights that add up to the exact mass there.
pub(crate) fn weighted_nodes(
    measure: &impl Measure,
    from: f64,
    to: f64,
) -> [WeightedNode; NODES_PER_CELL] {
    let half = 0.5 * (to - from);
    let mass = measure.mass(from, to).amount.max(0.0);
    let mut nodes: [WeightedNode; NODES_PER_CELL] = std::array::from_fn(|i| {
        let at = node_position(i, from, half);
        let density = relative_density(measure, at, half, mass.max(f64::MIN_POSITIVE));
        let weight = KRONROD_WEIGHTS[i.abs_diff(CENTRE)] * density;
        WeightedNode { at, weight }
    });
    let total: f64 = nodes.iter().map(|node| node.weight).sum();
    for node in &mut nodes {
        node.weight = node.weight / total * mass;
    }
    nodes
}

/// Node `i` from the left, in the interval that starts at `from` and is twice `half` wide.
fn node_position(i: usize, from: f64, half: f64) -> f64 {
    let offset = OFFSETS[i.abs_diff(CENTRE)];
    from + half * (1.0 + if i < CENTRE { -offset } else { offset })
}

fn relative_density(measure: &impl Measure, at: f64, half: f64, mass: f64) -> f64 {
    (measure.density(at) * half / mass).clamp(FAINTEST_NODE, STRONGEST_NODE)
}

/// The integrals of `N` functions over one interval.
pub(super) struct Cell<const N: usize> {
    pub(super) from: f64,
    pub(super) to: f64,
    pub(super) value: [f64; N],
    pub(super) error: [f64; N],
}

impl<const N: usize> Cell<N> {
    /// The cell's exact mass times the rule's mean of `f`.
    ///
    /// Only the mean depends on the density, so a spike or an infinite density loses no mass, and
    /// the share of the mass that the rule failed to see counts towards the error.
    pub(super) fn new(
        measure: &impl Measure,
        f: &impl Fn(f64) -> [f64; N],
        from: f64,
        to: f64,
    ) -> Self {
        let mut cell = Self {
            from,
            to,
            value: [0.0; N],
            error: [0.0; N],
        };
        let Mass {
            amount: mass,
            noise,
        } = measure.mass(from, to);
        if mass <= 0.0 {
            return cell;
        }

        let half = 0.5 * (to - from);
        let (mut kronrod, mut gauss) = ([0.0; N], [0.0; N]);
        let (mut least, mut most) = ([f64::INFINITY; N], [f64::NEG_INFINITY; N]);
        let (mut kronrod_mass, mut gauss_mass) = (0.0_f64, 0.0);
        for i in 0..NODES_PER_CELL {
            let at = node_position(i, from, half);
            let density = relative_density(measure, at, half, mass);
            let kronrod_weight = KRONROD_WEIGHTS[i.abs_diff(CENTRE)] * density;
            let gauss_weight = GAUSS_WEIGHTS[i.abs_diff(CENTRE)] * density;
            kronrod_mass += kronrod_weight;
            gauss_mass += gauss_weight;
            for (k, value) in f(at).into_iter().enumerate() {
                kronrod[k] += kronrod_weight * value;
                gauss[k] += gauss_weight * value;
                least[k] = least[k].min(value);
                most[k] = most[k].max(value);
            }
        }

        let unseen = ((kronrod_mass - 1.0).abs() - noise / mass).clamp(0.0, 1.0);
        for k in 0..N {
            let mean = kronrod[k] / kronrod_mass;
            let mut spread = most[k] - least[k];
            // In a thin tail the range of `f` says nothing of its mean, so the mean's size bounds a
            // small miss.
            if unseen < THIN_TAIL {
                spread = spread.min(mean.abs());
            }
            cell.value[k] = mass * mean;
            cell.error[k] = mass * ((mean - gauss[k] / gauss_mass).abs() + unseen * spread);
        }
        cell
    }
}
