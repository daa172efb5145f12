//! The programs and the factory that pools of one kind share.

use alloy::{
    primitives::{Address, B256, Bytes},
    sol_types::SolValue,
};
use clp_abi::{
    IFactory,
    creation::{factory_storage, init_code},
};

use clp_math::CurveKind;

use crate::{
    Client, Result, Step, Tx,
    error::Context,
    fronts,
    input::pool_file::PoolFile,
    node::create2::{create2_address, create2_step},
    pool::{CURVES, curve_title},
    programs::{FACTORY, KERNEL, Program, V2_POOL, V3_POOL},
    stylus::{Liveness, site::Site},
    venue::VenueKind,
};

/// The program of a venue's pools. A hook has none but the kernel.
pub(super) fn program_of(venue: VenueKind) -> &'static Program {
    venue.pick(&V2_POOL, &V3_POOL, &KERNEL)
}

/// What makes and runs the guarded or the plain pools of one Vault.
#[derive(Clone, Debug)]
pub struct Toolkit {
    /// The kind of venue.
    pub vault: VenueKind,
    /// The Vault.
    pub vault_address: Address,
    /// Whether its pools are guarded.
    pub guarded: bool,
    /// The pools' program. On Uniswap that is the kernel again.
    pub program: Site,
    /// The kernel, for guarded pools. For plain pools, the program of which their factory is a copy.
    pub helper: Site,
}

impl Toolkit {
    /// The toolkit with this release's programs, where `clp` puts them.
    pub fn new(vault: VenueKind, vault_address: Address, guarded: bool) -> Self {
        let guarded = guarded || vault == VenueKind::UNISWAP;
        let (program, helper) =
            (Site::usual(program_of(vault)), Site::usual(if guarded { &KERNEL } else { &FACTORY }));
        Self { vault, vault_address, guarded, program, helper }
    }

    /// The toolkit for a pool file: the programs that it names, or else those that [`Site::preferred`] finds.
    pub fn for_file(client: &Client, file: &PoolFile) -> Result<Self> {
        let usual = Self::usual_for(file);
        let lacks_stylus = || Liveness::is_possible(client).map(|is_possible| !is_possible);
        if file.vault == VenueKind::UNISWAP
            && file.helper_address.map_or_else(lacks_stylus, |kernel| Ok(kernel.is_zero()))?
        {
            return Ok(usual.without_stylus());
        }
        let choose = |usual: &Site, key: &str, named: Option<Address>| match named {
            Some(address) => Site::named(client, usual.known.program, address)
                .with_context(|| format!("`{key}` under [addresses]")),
            None => Site::preferred(client, usual.known.program),
        };
        let helper = choose(&usual.helper, usual.helper_key(), file.helper_address)?;
        let program = if file.vault == VenueKind::UNISWAP {
            helper.clone()
        } else {
            choose(&usual.program, "program", file.program_address)?
        };
        Ok(Self { program, helper, ..usual })
    }

    /// The toolkit of hooks that never ask Stylus. Their kernel's address is zero.
    pub fn without_stylus(self) -> Self {
        let none = Site { address: Address::ZERO, code: Bytes::new(), ..self.helper };
        Self { program: none.clone(), helper: none, ..self }
    }

    /// The toolkit for a pool file, with this release's programs.
    pub(crate) fn usual_for(file: &PoolFile) -> Self {
        Self::new(
            file.vault,
            file.vault_address.unwrap_or(file.vault.usual_address()),
            file.guarded.unwrap_or(true),
        )
    }

    fn helper_key(&self) -> &'static str {
        if self.guarded { "kernel" } else { "factory" }
    }

    /// Its programs, each with its key under a pool file's `[addresses]`.
    pub fn sites(&self) -> Vec<(&'static str, &Site)> {
        let program = (self.vault != VenueKind::UNISWAP).then_some(("program", &self.program));
        program
            .into_iter()
            .chain([(self.helper_key(), &self.helper)])
            .filter(|(_, site)| !site.address.is_zero())
            .collect()
    }

    /// What a person should know of programs from earlier releases.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |(key, site): (&str, &Site)| {
            let (program, flaw) =
                (site.known.program, site.known.flaw.map(|flaw| format!(" In it, {flaw}.")));
            format!(
                "the pool uses the {} of {}.{} For this release's, which needs an activation, put `{key} = \"{}\"` under [addresses]",
                program.title,
                site.known.release(),
                flaw.unwrap_or_default(),
                program.address()
            )
        };
        self.sites().into_iter().filter(|(_, site)| !site.known.is_current()).map(warning).collect()
    }

    fn factory_init_code(&self) -> Vec<u8> {
        let (vault, program) = (self.vault_address, self.program.address);
        if self.guarded {
            fronts::Release::current().factory_init_code(self.vault, vault, program, self.helper.address)
        } else {
            init_code(&self.helper.code, &factory_storage(vault, self.vault as u8, program))
        }
    }

    /// The factory, which may not be deployed yet.
    pub fn factory(&self) -> Address {
        let code = self.factory_init_code();
        if self.guarded {
            create2_address(&code)
        } else {
            self.helper.address.create2_from_code(B256::ZERO, code)
        }
    }

    /// The init code of a pool whose program gets this call of `initialize`.
    pub(super) fn pool_init_code(&self, initialization: Bytes) -> Vec<u8> {
        if self.guarded {
            [&fronts::front(self.vault).creation[..], &self.front_arguments(initialization)].concat()
        } else {
            init_code(&self.program.code, &[])
        }
    }

    /// The arguments of the constructor of such a pool's front, or of a hook's.
    pub(super) fn front_arguments(&self, initialization: Bytes) -> Vec<u8> {
        match self.vault {
            VenueKind::UNISWAP => initialization.into(),
            _ => (self.program.address, self.helper.address, initialization).abi_encode_params(),
        }
    }

    /// What is left to do to have a factory, and all that its pools run.
    pub fn steps(&self, client: &Client) -> Result<Vec<Step>> {
        self.steps_for(client, &CURVES.map(|curve| curve.0), &mut Vec::new())
    }

    /// The same, for pools of these curves. Hooks go without a Stylus kernel that cannot start now, with a warning.
    pub fn steps_for(
        &self,
        client: &Client,
        curves: &[CurveKind],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Step>> {
        let (mut steps, is_hook) = (Vec::new(), self.vault == VenueKind::UNISWAP);
        for (_, site) in self.sites() {
            match site.steps(client) {
                Err(error) if is_hook && error.kind().is_fact() => {
                    let cause = error.to_string();
                    let cause = cause.split(". ").next().unwrap_or_default();
                    warnings.push(format!(
                        "{cause}. So the hook starts on its EVM kernel. Once Stylus is open, `clp keepalive` and then `clp cache` bring it in"
                    ));
                }
                own => steps.extend(own?),
            }
        }
        for &curve in curves.iter().filter(|_| is_hook) {
            if !client.has_code(fronts::evm_kernel_address(curve))? {
                let label = format!("deploy the EVM kernel of the {}", curve_title(curve));
                steps.push(create2_step(client, &label, &fronts::evm_kernel(curve).creation)?);
            }
        }
        if client.has_code(self.factory())? {
            return Ok(steps);
        }
        steps.push(if self.guarded {
            create2_step(client, "deploy the factory", &self.factory_init_code())?
        } else {
            let arguments = (self.vault_address, self.vault as u8, self.program.address);
            let tx = Tx::call(self.helper.address, &IFactory::deployFactoryCall::from(arguments));
            Step::new("deploy the factory", tx, 200_000 + 218 * self.helper.code.len() as u64)
        });
        Ok(steps)
    }
}
