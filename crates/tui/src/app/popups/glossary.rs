//! What the terms on the screen mean. Help, the palette and the manual show them.

pub struct GlossaryEntry {
    pub term: &'static str,
    pub meaning: &'static str,
}

pub static GLOSSARY: &[GlossaryEntry] = &[
    GlossaryEntry { term: "n", meaning: "a tree's steps; every pane shows the n at the cursor ▲" },
    GlossaryEntry { term: "steps 20:200", meaning: "the chart has a tree for each n from 20 to 200" },
    GlossaryEntry { term: "error", meaning: "the tree's price less the limit, which is the true price" },
    GlossaryEntry { term: "odd, even", meaning: "a scheme's two lines, where it wobbles between odd and even n" },
    GlossaryEntry { term: "own scale", meaning: "this strip is magnified, since the others' scale would flatten it" },
    GlossaryEntry { term: "acts at", meaning: "where the tree really stops paths: the first nodes past a barrier" },
    GlossaryEntry { term: "Δn", meaning: "the strike among the last nodes: 0 midway, ±1 on a node" },
    GlossaryEntry { term: "budget", meaning: "the error's causes, worked out without the tree's price; sum adds them" },
    GlossaryEntry { term: "rest", meaning: "the measured error less that sum: what no formula here explains" },
    GlossaryEntry { term: "at this n", meaning: "what a measured coefficient should be, with the later terms in it" },
    GlossaryEntry { term: "order", meaning: "the error falls like 1/n^order; the theory's is in brackets" },
    GlossaryEntry { term: "pattern", meaning: "scallops bend and a sawtooth jumps as nodes pass the strike" },
    GlossaryEntry { term: "limit", meaning: "the price that trees approach as n grows, found without them" },
    GlossaryEntry { term: "estimate", meaning: "a limit guessed from large trees, where no other method applies" },
    GlossaryEntry { term: "scheme, model", meaning: "a recipe for a step's moves and their probabilities" },
    GlossaryEntry { term: "node, layer", meaning: "one possible price at one time; and all the nodes of one time" },
    GlossaryEntry { term: "u, d", meaning: "the factors by which a step moves the asset up and down" },
    GlossaryEntry {
        term: "p",
        meaning: "the up move's weight, which makes the asset earn the rate; it is no forecast",
    },
    GlossaryEntry {
        term: "p̂, p-hat", meaning: "p weighted by the asset's price, as if values were counted in shares"
    },
    GlossaryEntry { term: "B₁, B₂", meaning: "the chance of ending at or above the strike, under p̂ and under p" },
    GlossaryEntry { term: "N(d₁), N(d₂)", meaning: "their limits, as in the Black-Scholes formula" },
    GlossaryEntry {
        term: "Berry-Esseen",
        meaning: "the theorem that a tree's distribution nears the normal like 1/√n",
    },
    GlossaryEntry {
        term: "replicate",
        meaning: "hold shares and a bond that pay what the option pays after every move",
    },
    GlossaryEntry {
        term: "held, exercised",
        meaning: "at this node waiting is worth more than the payoff; or it is not",
    },
    GlossaryEntry { term: "boundary", meaning: "the price at which early exercise begins" },
    GlossaryEntry { term: "premium", meaning: "what the right to exercise early adds to the European price" },
    GlossaryEntry {
        term: "knocked out, in",
        meaning: "a barrier has been touched, which ends the option or starts it",
    },
    GlossaryEntry { term: "rebate", meaning: "what is paid instead when a barrier leaves the holder with nothing" },
    GlossaryEntry { term: "Boyle-Lau n", meaning: "a step count that puts a row of nodes just beyond the barrier" },
    GlossaryEntry {
        term: "state",
        meaning: "a past that matters to the payoff: the highest, lowest or mean price so far",
    },
    GlossaryEntry {
        term: "kink, jump",
        meaning: "a price at which a typed payoff bends or leaps; each acts as a strike",
    },
    GlossaryEntry { term: "strike, barrier", meaning: "in the budget: the error from their lying between nodes" },
    GlossaryEntry { term: "extreme", meaning: "in the budget: the error from seeing highs and lows only at the steps" },
    GlossaryEntry {
        term: "forward",
        meaning: "in the budget: the error from a step's mean growth not being the rate's",
    },
    GlossaryEntry { term: "variance", meaning: "in the budget: the error from a step's spread not being the model's" },
    GlossaryEntry { term: "skewness", meaning: "in the budget: the error from a step's being lopsided" },
    GlossaryEntry {
        term: "kurtosis",
        meaning: "in the budget: the error from a step's tails being too thin or too fat",
    },
    GlossaryEntry { term: "coefficient", meaning: "the factor of 1/√n, 1/n or 1/n^1.5 in the error" },
    GlossaryEntry { term: "residual", meaning: "the error less the predicted terms" },
    GlossaryEntry { term: "envelope", meaning: "the bounds of the predicted error over every place of the strike" },
    GlossaryEntry {
        term: "extrapolate",
        meaning: "combine the trees of n and n/2 steps so that the leading error cancels",
    },
    GlossaryEntry { term: "smooth", meaning: "replace the last step by the Black-Scholes value" },
    GlossaryEntry { term: "derman-kani", meaning: "interpolate between the rows on either side of a barrier" },
    GlossaryEntry { term: "audit", meaning: "one step's moves and moments beside the model's" },
    GlossaryEntry {
        term: "arbitrage gap",
        meaning: "a step's mean growth less the forward's; none if the tree is free of arbitrage",
    },
    GlossaryEntry {
        term: "settles",
        meaning: "the n from which the mean of two neighbouring prices stays within 0.01",
    },
    GlossaryEntry { term: "work", meaning: "a count of the arithmetic that a price takes, the same on every machine" },
    GlossaryEntry {
        term: "Greeks",
        meaning: "the price's slopes: delta and gamma in the spot, theta in time, vega in the vol, rho in the rate",
    },
    GlossaryEntry {
        term: "factor, G",
        meaning: "an independent source of moves for several assets; G turns factors into assets",
    },
    GlossaryEntry { term: "probe", meaning: "the cursor of a scatter, with the lattice's rows and columns through it" },
    GlossaryEntry { term: "pinned, ghost", meaning: "the curves as they were when P was pressed" },
    GlossaryEntry {
        term: "#k7qm",
        meaning: "in class, your return code: it tells you from a namesake if your connection drops",
    },
];
