//! Balancer's real contracts and test tokens on a development chain.

pub mod uniswap;

use alloy::{
    primitives::{
        Address, B256, Bytes, U256,
        aliases::{U48, U160},
    },
    sol,
    sol_types::{SolCall, SolValue},
};
use anyhow::{Context, Result};
use clp_abi::{
    PoolConfig,
    external::{IAuthorizer, IERC20, IFeesCollector, IPermit2, IVaultV2},
};
use clp_client::{
    Client, Tx,
    deploy::{NewPool, Toolkit},
    input::controls::Controls,
    live::LivePool,
    locate::Location,
    network,
    node::query,
    stylus::Liveness,
    upkeep,
    venue::VenueKind,
};
use clp_devnode::{Config, Server};
use clp_math::Params;
use serde_json::{Value, json};

use self::uniswap::Uniswap;
use crate::artifacts::{self, Artifact, V2Contracts};

sol! {
    /// The test token's faucet.
    function mint(address to, uint256 amount);
}

const DAY: u32 = 86_400;

/// Where Balancer's contracts are.
#[derive(Clone, Copy, Debug, Default)]
pub struct Addresses {
    /// The authorizer of both vaults. The sandbox's account is its admin.
    pub authorizer: Address,
    /// The V2 Vault.
    pub v2_vault: Address,
    /// BalancerQueries.
    pub queries: Address,
    /// The V3 Vault, or zero.
    pub v3_vault: Address,
    /// The V3 Router, or zero.
    pub router: Address,
    /// Permit2, or zero.
    pub permit2: Address,
    /// Uniswap v4, if it is there.
    pub uniswap: Option<Uniswap>,
}

/// A chain with Balancer on it.
pub struct Sandbox {
    /// The admin's client.
    pub client: Client,
    /// Balancer's contracts.
    pub addresses: Addresses,
    /// The embedded node, if it is ours. There, contracts stand at their addresses of Arbitrum One.
    pub server: Option<Server>,
    /// Whether its pools are guarded. They are plain at first.
    pub guarded: bool,
}

impl Sandbox {
    /// Starts an embedded node, without Balancer.
    pub fn bare(config: Config) -> Result<Self> {
        let server = Server::start(0, config)?;
        let client = Client::connect(&server.url())?.with_dev_account()?;
        Ok(Self { client, addresses: Addresses::default(), server: Some(server), guarded: false })
    }

    /// Somebody else's node, without Balancer.
    pub fn on(client: Client) -> Self {
        Self { client, addresses: Addresses::default(), server: None, guarded: false }
    }

    /// Starts an embedded node, with the V2 Vault and, if asked, the V3 Vault.
    pub fn embedded(config: Config, with_v3: bool) -> Result<Self> {
        Self::bare(config)?.with_balancer(with_v3)
    }

    /// Deploys Balancer through `client`.
    pub fn new(client: Client, server: Option<Server>, with_v3: bool) -> Result<Self> {
        Self { client, addresses: Addresses::default(), server, guarded: false }.with_balancer(with_v3)
    }

    /// Adds Uniswap v4.
    pub fn with_uniswap(mut self) -> Result<Self> {
        self.addresses.uniswap = Some(Uniswap::deploy(&self)?);
        Ok(self)
    }

    fn with_balancer(mut self, with_v3: bool) -> Result<Self> {
        self.addresses = self.deploy_v2()?;
        if with_v3 {
            self.addresses = self.deploy_v3()?;
        }
        Ok(self)
    }

    /// Deploys a contract: on the embedded node at `place`, if one is given.
    pub fn deploy(&self, artifact: &Artifact, arguments: &[u8], place: Option<Address>) -> Result<Address> {
        let init_code = Bytes::from([&artifact.bytecode[..], arguments].concat());
        let Some(place) = place.filter(|_| self.server.is_some()) else {
            let receipt = self.client.send(&Tx { data: init_code, ..Tx::default() })?;
            return receipt.contract_address.context("no contract was created");
        };
        self.place(init_code, place).map(|()| place)
    }

    /// Deploys a contract at an address of our choice, on a node that has `anvil_setCode`.
    fn place(&self, init_code: Bytes, place: Address) -> Result<()> {
        // Run the constructor at that address, then leave there the code that it returns.
        let set_code = |code: Bytes| self.client.request::<Value>("anvil_setCode", json!([place, code]));
        let construct = Tx { to: Some(place), ..Tx::default() };
        set_code(init_code)?;
        let code = self.client.get(query::call(self.client.account, &construct, Value::Null))?;
        self.client.send(&construct)?;
        set_code(code)?;
        Ok(())
    }

    fn deploy_v2(&self) -> Result<Addresses> {
        let contracts = V2Contracts::load()?;
        let authorizer = self.deploy(&contracts.authorizer, &self.client.account.abi_encode(), None)?;
        let arguments = V2Contracts::vault_arguments(authorizer, weth());
        let v2_vault = self.deploy(&contracts.vault, &arguments, Some(network::V2_VAULT))?;
        let queries = self.deploy(&contracts.queries, &v2_vault.abi_encode(), Some(network::V2_QUERIES))?;
        Ok(Addresses { authorizer, v2_vault, queries, ..Addresses::default() })
    }

    fn deploy_v3(&self) -> Result<Addresses> {
        let deploy = |name: &str, arguments: Vec<u8>, place: Option<Address>| {
            self.deploy(&artifacts::v3_contract(name)?, &arguments, place)
        };
        // The three contracts before the Vault must know its address.
        let vault = if self.server.is_some() {
            network::V3_VAULT
        } else {
            self.client.account.create(self.client.settle()? + 3)
        };
        let arguments = (vault, 4 * 365 * DAY, 180 * DAY, 1_000_000_u32, 10_000_u32).abi_encode();
        let admin = deploy("VaultAdmin", arguments, None)?;
        let extension = deploy("VaultExtension", (vault, admin).abi_encode(), None)?;
        let controller = deploy("ProtocolFeeController", (vault, 0_u32, 0_u32).abi_encode(), None)?;
        let v3_vault =
            deploy("Vault", (extension, self.addresses.authorizer, controller).abi_encode(), Some(vault))?;
        let permit2 = deploy("Permit2", Vec::new(), Some(network::PERMIT2))?;
        let arguments = (vault, weth(), permit2, "Router".to_owned()).abi_encode_params();
        let router = deploy("Router", arguments, Some(network::V3_ROUTER))?;
        Ok(Addresses { v3_vault, permit2, router, ..self.addresses })
    }

    /// A vault's address.
    pub fn vault_address(&self, vault: VenueKind) -> Address {
        let Addresses { v2_vault, v3_vault, uniswap, .. } = self.addresses;
        vault.pick(v2_vault, v3_vault, uniswap.map_or(Address::ZERO, |uniswap| uniswap.manager))
    }

    /// Deploys a test token.
    pub fn token(&self, symbol: &str, decimals: u8, place: Option<Address>) -> Result<Address> {
        let arguments = (symbol.to_owned(), u32::from(decimals)).abi_encode_params();
        self.deploy(&artifacts::test_token()?, &arguments, place)
    }

    /// Deploys V3's BatchRouter.
    pub fn batch_router(&self) -> Result<Address> {
        let Addresses { v3_vault, permit2, .. } = self.addresses;
        let arguments = (v3_vault, weth(), permit2, "BatchRouter".to_owned()).abi_encode_params();
        self.deploy(&artifacts::v3_batch_router()?, &arguments, Some(network::V3_BATCH_ROUTER))
    }

    fn send(&self, tx: &Tx) -> Result<()> {
        Ok(self.client.send(tx).map(drop)?)
    }

    /// Mints test tokens.
    pub fn mint(&self, token: Address, to: Address, amount: U256) -> Result<()> {
        self.send(&Tx::call(token, &mintCall { to, amount }))
    }

    /// What an account sends to let each vault and router take a token without limit.
    pub fn approvals(&self, token: Address) -> Vec<Tx> {
        let Addresses { v2_vault, permit2, router, uniswap, .. } = self.addresses;
        let approve = |spender: Address| Tx::call(token, &IERC20::approveCall { spender, amount: U256::MAX });
        let permit = |permit2: Address, spender: Address| {
            let call = IPermit2::approveCall { token, spender, amount: U160::MAX, expiry: U48::MAX };
            [approve(permit2), Tx::call(permit2, &call)]
        };
        let mut txs = Vec::from_iter((!v2_vault.is_zero()).then(|| approve(v2_vault)));
        if !router.is_zero() {
            txs.extend(permit(permit2, router));
        }
        if let Some(uniswap) = uniswap {
            txs.extend(permit(network::PERMIT2, uniswap.router));
            txs.extend([uniswap.bare_router, uniswap.liquidity_router].map(approve));
        }
        txs
    }

    /// Creates a pool. A hook also gets the admin's allowances, since it takes deposits itself.
    pub fn create(&self, new: &NewPool) -> Result<clp_client::Receipt> {
        let (receipt, spender) = (self.client.send(&new.step().tx)?, new.address());
        for &token in new
            .config
            .tokens
            .iter()
            .filter(|token| new.toolkit.vault == VenueKind::UNISWAP && !token.is_zero())
        {
            self.send(&Tx::call(token, &IERC20::approveCall { spender, amount: U256::MAX }))?;
        }
        Ok(receipt)
    }

    /// Gives the admin plenty of a test token, and lets both vaults take it.
    pub fn fund(&self, token: Address) -> Result<()> {
        self.mint(token, self.client.account, U256::ONE << 200)?;
        self.approvals(token).iter().try_for_each(|tx| self.send(tx))
    }

    /// The programs and the factory for a vault.
    pub fn toolkit(&self, vault: VenueKind) -> Toolkit {
        let toolkit = Toolkit::new(vault, self.vault_address(vault), self.guarded);
        let lacks_stylus = || {
            self.server.is_none() && Liveness::is_possible(&self.client).is_ok_and(|is_possible| !is_possible)
        };
        if vault == VenueKind::UNISWAP && lacks_stylus() { toolkit.without_stylus() } else { toolkit }
    }

    /// Deploys and activates the programs and the factory for a vault, and caches them if asked.
    pub fn install(&self, vault: VenueKind, cached: bool) -> Result<()> {
        let (client, toolkit) = (&self.client, self.toolkit(vault));
        client.send_all(&toolkit.steps(client)?, |_| {})?;
        if toolkit.sites().is_empty() {
            return Ok(());
        }
        for program in
            upkeep::needed(client, &Location { address: toolkit.factory(), ..Location::default() })?
        {
            if cached && !program.cached && program.liveness.is_active() {
                client.send(&program.cache_step(client, None)?.tx)?;
            }
        }
        Ok(())
    }

    /// A pool of these ascending tokens, without rate providers, in which the admin has every role.
    pub fn new_pool(&self, vault: VenueKind, params: &Params, tokens: &[Address], swap_fee: U256) -> NewPool {
        let admin = self.client.account;
        let controls = Controls { cap_manager: Some(admin), ..Controls::default() };
        let config = PoolConfig {
            name: "Concentrated liquidity pool".to_owned(),
            symbol: "CLP".to_owned(),
            curve: params.kind() as u8,
            params: params.values(),
            tokens: tokens.to_vec(),
            rateProviders: vec![Address::ZERO; tokens.len()],
            swapFee: swap_fee,
        };
        NewPool { toolkit: self.toolkit(vault), creator: admin, config, controls, label: String::new() }
    }

    /// Reads a pool.
    pub fn pool(&self, address: Address) -> Result<LivePool> {
        let router = self.addresses.uniswap.map_or(self.addresses.router, |uniswap| uniswap.router);
        let router = Some(router).filter(|_| self.server.is_none());
        Ok(LivePool::load(&self.client, address, router)?)
    }

    /// Lets the admin do what has this id.
    pub fn grant(&self, action_id: B256) -> Result<()> {
        let call = IAuthorizer::grantRoleCall { role: action_id, account: self.client.account };
        self.send(&Tx::call(self.addresses.authorizer, &call))
    }

    /// Sets the V2 Vault's protocol fee percentage, and returns its fee collector.
    pub fn set_protocol_fee(&self, percentage: U256) -> Result<Address> {
        let collector =
            self.client.view(self.addresses.v2_vault, IVaultV2::getProtocolFeesCollectorCall {})?;
        let selector = IFeesCollector::setSwapFeePercentageCall::SELECTOR.into();
        self.grant(self.client.view(collector, IFeesCollector::getActionIdCall { selector })?)?;
        self.client.send(&Tx::call(collector, &IFeesCollector::setSwapFeePercentageCall { percentage }))?;
        Ok(collector)
    }
}

fn weth() -> Address {
    network::EXAMPLE_TOKENS[3].2
}
