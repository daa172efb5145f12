//! The measured scenarios, and what the Solidity pools cost in them.

use alloy::primitives::{U256, uint};
use clp_client::venue::VenueKind;
use clp_math::{
    CurveKind, EclpParams, Params,
    SwapKind::{self, ExactIn, ExactOut},
};

use self::Action::*;

/// 0.01%.
pub const SWAP_FEE: U256 = uint!(100_000_000_000_000_U256);

/// The first deposit of each token, in whole tokens.
pub const DEPOSIT: u32 = 1_000_000;

/// From this step on, the protocol takes half of the swap fees.
pub const FIRST_STEP_WITH_PROTOCOL_FEE: &str = "churn1";

/// What a step does. Joins and exits move 0.5% of the first supply, or 10,000 of token 0.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// A swap from one token to another, of so many whole tokens.
    Swap(SwapKind, usize, usize, u32),
    /// A proportional join.
    Join,
    /// A proportional exit.
    Exit,
    /// A join with token 0 alone, of a given amount.
    AddUnbalanced,
    /// A join with token 0 alone, for given shares.
    AddSingleExactOut,
    /// An exit into token 0 alone, of given shares.
    RemoveSingleExactIn,
    /// An exit into token 0 alone, for a given amount.
    RemoveSingleExactOut,
    /// A transfer of one wei of shares to a new holder.
    Transfer,
}

/// The parameters of deployed stablecoin pools.
pub fn params(kind: CurveKind) -> Params {
    uint! {
        match kind {
            CurveKind::Eclp => Params::Eclp(EclpParams {
                alpha: 998502246630054918_U256,
                beta: 1001502253380070105_U256,
                c: 707106781186547524_U256,
                s: 707106781186547524_U256,
                lambda: 3500000000000000000000_U256,
            }),
            CurveKind::Clp2 => Params::Clp2 { sqrt_alpha: 999499874937460910_U256, sqrt_beta: 1000499875062460964_U256 },
            CurveKind::Clp3 => Params::Clp3 { root3_alpha: 999500000000000000_U256 },
        }
    }
}

/// The steps after `create` and `init`.
pub fn steps(vault: VenueKind) -> Vec<(&'static str, Action)> {
    [COMMON_STEPS, vault.pick(V2_STEPS, V3_STEPS, V2_STEPS), &[("bptTransfer", Transfer)]].concat()
}

const COMMON_STEPS: &[(&str, Action)] = &[
    ("swapGivenIn", Swap(ExactIn, 0, 1, 1_000)),
    ("swapGivenOut", Swap(ExactOut, 0, 1, 1_000)),
    ("swapGivenInReverse", Swap(ExactIn, 1, 0, 1_000)),
    ("swapGivenOutReverse", Swap(ExactOut, 1, 0, 1_000)),
    ("swapLarge", Swap(ExactIn, 0, 1, 200_000)),
    ("swapGivenInOffCentre", Swap(ExactIn, 0, 1, 1_000)),
    ("join", Join),
    ("exit", Exit),
];

const V2_STEPS: &[(&str, Action)] = &[
    ("churn1", Swap(ExactIn, 1, 0, 100_000)),
    ("churn2", Swap(ExactIn, 0, 1, 100_000)),
    ("joinFee50First", Join),
    ("churn3", Swap(ExactIn, 1, 0, 100_000)),
    ("churn4", Swap(ExactIn, 0, 1, 100_000)),
    ("joinFee50", Join),
    ("churn5", Swap(ExactIn, 1, 0, 100_000)),
    ("churn6", Swap(ExactIn, 0, 1, 100_000)),
    ("exitFee50", Exit),
    ("churn7", Swap(ExactIn, 1, 0, 100_000)),
    ("churn8", Swap(ExactIn, 0, 1, 100_000)),
];

const V3_STEPS: &[(&str, Action)] = &[
    ("addUnbalanced", AddUnbalanced),
    ("removeSingleExactIn", RemoveSingleExactIn),
    ("addSingleExactOut", AddSingleExactOut),
    ("removeSingleExactOut", RemoveSingleExactOut),
];

/// The Solidity pool's gas for a step: its frames, and the whole transaction.
pub fn solidity_gas(vault: VenueKind, kind: CurveKind, step: &str) -> Option<(u64, u64)> {
    let table = vault.pick(SOLIDITY_V2, SOLIDITY_V3, &[]);
    table.iter().find(|row| row.0 == step)?.1.get(kind as usize - 1).copied()
}

/// For each step: the E-CLP, the 2-CLP and, on V2 alone, the 3-CLP.
type Figures = &'static [(&'static str, &'static [(u64, u64)])];

const SOLIDITY_V2: Figures = &[
    ("create", &[(4_197_216, 4_301_717), (4_003_366, 4_101_434), (4_128_654, 4_223_796)]),
    ("init", &[(135_008, 298_036), (109_429, 272_457), (114_640, 365_856)]),
    ("swapGivenIn", &[(51_222, 137_832), (16_520, 103_130), (30_414, 118_912)]),
    ("swapGivenOut", &[(51_511, 138_507), (16_524, 103_520), (30_453, 119_337)]),
    ("swapGivenInReverse", &[(51_443, 138_064), (16_560, 103_181), (30_423, 118_921)]),
    ("swapGivenOutReverse", &[(51_385, 138_392), (16_564, 103_571), (30_462, 119_346)]),
    ("swapLarge", &[(51_222, 137_832), (16_520, 103_130), (30_414, 118_912)]),
    ("swapGivenInOffCentre", &[(51_222, 137_832), (16_520, 103_130), (30_414, 118_912)]),
    ("join", &[(83_098, 194_179), (66_202, 177_283), (58_936, 206_595)]),
    ("exit", &[(80_780, 184_407), (63_808, 167_435), (58_745, 196_387)]),
    ("churn1", &[(51_443, 138_076), (16_560, 103_193), (30_423, 118_933)]),
    ("churn2", &[(51_222, 137_844), (16_520, 103_142), (30_414, 118_924)]),
    ("joinFee50First", &[(133_754, 244_835), (116_858, 227_939), (109_588, 257_247)]),
    ("churn3", &[(51_443, 138_076), (16_560, 103_193), (30_433, 118_943)]),
    ("churn4", &[(51_222, 137_844), (16_520, 103_142), (30_424, 118_934)]),
    ("joinFee50", &[(99_554, 210_635), (82_658, 193_739), (75_398, 223_057)]),
    ("churn5", &[(51_443, 138_076), (16_560, 103_193), (30_433, 118_943)]),
    ("churn6", &[(51_222, 137_844), (16_520, 103_142), (30_414, 118_924)]),
    ("exitFee50", &[(97_236, 200_863), (80_264, 183_891), (75_187, 212_829)]),
    ("churn7", &[(51_443, 138_076), (16_560, 103_193), (30_423, 118_933)]),
    ("churn8", &[(51_222, 137_844), (16_520, 103_142), (30_414, 118_924)]),
    ("bptTransfer", &[(30_313, 51_885), (30_313, 51_885), (30_247, 51_819)]),
];

const SOLIDITY_V3: Figures = &[
    ("create", &[(4_149_471, 4_484_504), (2_842_658, 3_167_249)]),
    ("init", &[(41_147, 374_429), (12_462, 345_744)]),
    ("swapGivenIn", &[(65_980, 214_366), (7_079, 155_465)]),
    ("swapGivenOut", &[(67_213, 216_219), (7_183, 156_189)]),
    ("swapGivenInReverse", &[(66_722, 215_108), (7_141, 155_527)]),
    ("swapGivenOutReverse", &[(66_431, 215_437), (7_245, 156_251)]),
    ("swapLarge", &[(65_980, 214_366), (7_079, 155_465)]),
    ("swapGivenInOffCentre", &[(65_980, 214_366), (7_079, 155_465)]),
    ("join", &[(2_245, 182_298), (2_254, 182_343)]),
    ("exit", &[(2_245, 169_775), (2_254, 169_820)]),
    ("addUnbalanced", &[(112_533, 267_239), (26_937, 181_643)]),
    ("removeSingleExactIn", &[(66_326, 214_161), (9_933, 157_804)]),
    ("addSingleExactOut", &[(65_820, 220_069), (9_430, 163_715)]),
    ("removeSingleExactOut", &[(113_049, 263_649), (27_937, 178_537)]),
    ("bptTransfer", &[(37_090, 58_662), (37_120, 58_692)]),
];
