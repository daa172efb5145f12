//! Each contract's ABI, as JSON and as Solidity.

use alloy_json_abi::{InternalType, JsonAbi, Param, ToSolConfig};
use alloy_sol_types::SolStruct;

use crate::*;

/// The struct with these fields. `sol!` leaves struct names out of its JSON, and Solidity needs them.
fn struct_type(ty: &str, fields: &[Param]) -> Option<InternalType> {
    macro_rules! definitions {
        ($($name:ty),*) => { [$(<$name>::eip712_root_type()),*] };
    }
    let definitions = definitions![
        PoolConfig,
        CapParams,
        V2Controls,
        V3Controls,
        EclpParams,
        Vector2,
        DerivedEclpParams,
        SwapRequest,
        PoolSwapParams,
        TokenInfo,
        DynamicData,
        EclpImmutableData,
        Clp2ImmutableData,
        Clp3ImmutableData,
        KernelSwap,
        KernelToken,
        Curve,
        Marginal,
        Arbitrage,
        Market
    ];
    let suffix = ty.strip_prefix("tuple")?;
    definitions.iter().find_map(|definition| {
        let (name, members) = definition.strip_suffix(')')?.split_once('(')?;
        let names = members.split(',').filter_map(|member| member.rsplit(' ').next());
        let same = names.eq(fields.iter().map(|field| field.name.as_str()));
        same.then(|| InternalType::Struct { contract: None, ty: format!("{name}{suffix}") })
    })
}

fn name_structs(param: &mut Param) {
    param.internal_type = struct_type(&param.ty, &param.components);
    param.components.iter_mut().for_each(name_structs);
}

/// A contract's whole interface.
pub struct Interface {
    /// Its name in Solidity and in `abi/`.
    pub name: &'static str,
    /// Its functions, events and errors.
    pub abi: JsonAbi,
}

impl Interface {
    fn new<const N: usize>(name: &'static str, parts: [JsonAbi; N]) -> Self {
        let mut abi: JsonAbi = parts.into_iter().flat_map(JsonAbi::into_items).collect();
        for function in abi.functions_mut() {
            function.inputs.iter_mut().chain(&mut function.outputs).for_each(name_structs);
        }
        for input in abi.events_mut().flat_map(|event| &mut event.inputs) {
            input.internal_type = struct_type(&input.ty, &input.components);
        }
        Self { name, abi }
    }

    /// The Balancer V2 pool.
    pub fn v2_pool() -> Self {
        Self::new("IClpV2Pool", [IPool::abi::contract(), IV2Pool::abi::contract()])
    }

    /// The Balancer V3 pool.
    pub fn v3_pool() -> Self {
        Self::new("IClpV3Pool", [IPool::abi::contract(), IV3Pool::abi::contract(), IErrors::abi::contract()])
    }

    /// The factory.
    pub fn factory() -> Self {
        Self::new("IClpFactory", [IFactory::abi::contract(), IErrors::abi::contract()])
    }

    /// The stateless math contract.
    pub fn math() -> Self {
        Self::new("IClpMath", [IMath::abi::contract(), IErrors::abi::contract()])
    }

    /// The kernel.
    pub fn kernel() -> Self {
        Self::new("IClpKernel", [IKernel::abi::contract(), IErrors::abi::contract()])
    }

    /// What a guarded pool adds to either pool's interface.
    pub fn guarded_pool() -> Self {
        Self::new("IClpGuardedPool", [IGuardedPool::abi::contract()])
    }

    /// Every contract.
    pub fn all() -> Vec<Self> {
        vec![
            Self::v2_pool(),
            Self::v3_pool(),
            Self::factory(),
            Self::math(),
            Self::kernel(),
            Self::guarded_pool(),
        ]
    }

    /// The interface as a Solidity file.
    pub fn to_solidity(&self) -> String {
        let body = self.abi.to_sol(self.name, Some(ToSolConfig::new().one_contract(true)));
        format!(
            "// SPDX-License-Identifier: MIT OR Apache-2.0\n// Generated from crates/abi.\npragma solidity ^0.8.4;\n\n{body}\n"
        )
    }

    /// Answers `cargo stylus`, which asks for the interface and for the constructor. No contract has one.
    pub fn print_for_cargo_stylus(&self) {
        if std::env::args().nth(1).as_deref() != Some("constructor") {
            print!("{}", self.to_solidity());
        }
    }
}
