(** What is proved. [Proved.v] holds each proof under the same name.

    Names such as [Dyadic_add] and [v2_quote] are the Rust functions, translated at each run, and [Swap'kind] is a
    field. [None] is a refusal. [overflow] is arbitrary, so no result depends on what a wrapped operation gives. *)

From Coq Require Export Reals.
From Clp Require Export CodePool.
Local Open Scope R_scope.
Local Coercion IZR : Z >-> R.

(** * The papers' curves *)

(** E-CLP paper, section 2.2, definitions 1 to 3, and propositions 7 and 8. *)
Section Ellipse.
  Variables α β c s λ : R.
  Definition A '(x, y) := ((c * x - s * y) / λ, s * x + c * y).
  Definition A_inverse '(x, y) := (c * λ * x + s * y, - s * λ * x + c * y).
  Definition ζ p := λ * (c * p - s) / (c + s * p).
  Definition η p := (p / sqrt (1 + p * p), 1 / sqrt (1 + p * p)).
  Definition τ p := η (ζ p).
  Definition χ := (fst (A_inverse (τ β)), snd (A_inverse (τ α))).
  (** [Q u v] is the dot product of [A u] and [A v]. *)
  Definition Q u v := fst (A u) * fst (A v) + snd (A u) * snd (A v).
  Definition on_ellipse x y r := let t := (x - r * fst χ, y - r * snd χ) in Q t t = r * r.

  (** The five constants of [curve/eclp.rs]. *)
  Definition D := Q χ χ - 1.
  Definition h u := Q u χ / D.
  Definition M u v := (Q u χ * Q v χ - D * Q u v) / (D * D).
  Definition constants := [h (1, 0); h (0, 1); M (1, 0) (1, 0); M (0, 1) (0, 1); M (1, 0) (0, 1)].
End Ellipse.

Inductive Pool := ECLP (α β c s λ : R) | CLP2 (sqrt_α sqrt_β : R) | CLP3 (root3_α : R).

Definition has_token pool i := (0 <= i < match pool with CLP3 _ => 3 | _ => 2 end)%Z.

(** The balances [t] lie on the curve of level [L]. The last two lines are the CLP paper's lemma 1 and corollary 2. *)
Definition on_curve pool (t : Z -> R) L :=
  let x := t 0%Z in let y := t 1%Z in let z := t 2%Z in
  match pool with
  | ECLP α β c s λ => on_ellipse α β c s λ x y L
  | CLP2 sqrt_α sqrt_β => (x + L / sqrt_β) * (y + L * sqrt_α) = L * L
  | CLP3 root3_α => (x + L * root3_α) * (y + L * root3_α) * (z + L * root3_α) = L * L * L
  end.

(** No balance is negative, and [L] is their invariant: the largest such level (E-CLP paper, proposition 13). *)
Definition invariant pool t L :=
  (forall i, has_token pool i -> 0 <= t i) /\ on_curve pool t L /\ forall L', on_curve pool t L' -> L' <= L.

(** Trading [a] of token [i] for [b] of token [j]. *)
Definition traded (t : Z -> R) i j a b m := if (m =? i)%Z then t m + a else if (m =? j)%Z then t m - b else t m.
Definition replaced (t : Z -> R) i x m := if (m =? i)%Z then x else t m.
Definition keeps pool before after := exists L L', invariant pool before L /\ invariant pool after L' /\ L <= L'.

(** * What the code's values mean *)

Definition two e := powerRZ 2 e.
Definition val d := Dyadic'mantissa d * two (Dyadic'exponent d).
Definition wad : R := 1000000000000000000.
Definition unsigned bits n := (0 <= n < 2 ^ bits)%Z.

(** Zero, or a full mantissa with an exponent from [low] to [high]. *)
Definition sized low high d :=
  d = Dyadic_ZERO \/ (2 ^ 127 <= Dyadic'mantissa d < 2 ^ 128 /\ low <= Dyadic'exponent d <= high)%Z.

Definition on_side side bound exact := match side with Up => exact <= bound | Down => bound <= exact end.
Definition rounds rounding error result exact :=
  match rounding with
  | Rounding_Up => exact <= result <= exact + error
  | Rounding_Down => exact - error <= result <= exact
  end.
Definition nearly rounding result exact := rounds rounding (exact * two (-127)) result exact.

(** [n] is the ceiling or the floor of [x]. *)
Definition whole rounding (n : Z) x :=
  match rounding with Rounding_Up => n - 1 < x <= n | Rounding_Down => n <= x < n + 1 end.

Section Statements.
Context {overflow : Overflow}.

(** The code's curve stands for the paper's pool. The first case is the one ASSUMPTION about the mathematics:
    [Eclp::new] finds [D] positive, and stores each constant at most 2^-126 of itself below the true one. *)
Inductive stands_for : AnyCurve -> Pool -> Prop :=
| eclp stored α β c s λ : 0 < D α β c s λ ->
  Forall2 (fun d exact => sized (-512) 511 d /\ 0 < val d <= exact /\ exact <= val d * (1 + two (-126))) stored (constants α β c s λ) ->
  stands_for (AnyCurve_Eclp (Build_Eclp stored)) (ECLP α β c s λ)
| clp2 (a b : Z) curve : Clp2_new a b = Some curve -> stands_for (AnyCurve_Clp2 curve) (CLP2 (a / wad) (b / wad))
| clp3 (a : Z) curve : Clp3_new a = Some curve -> stands_for (AnyCurve_Clp3 curve) (CLP3 (a / wad)).

(** A raw unit of token [i] is worth [unit i] on the curve. *)
Definition worth tokens (unit : Z -> R) := forall i, (0 <= i < len tokens)%Z -> exists decimals rate,
  unsigned 8 decimals /\ Token_new decimals rate = Some (item tokens i) /\
  unit i = (10 ^ (18 - decimals))%Z * match rate with Some rate => IZR rate / wad | None => 1 end.
Definition scaled (raw : list Z) (unit : Z -> R) i := item raw i * unit i.

Definition valid swap := unsigned 32 (Swap'token_in swap) /\ unsigned 32 (Swap'token_out swap) /\ unsigned 256 (Swap'amount swap).
Definition amount_in swap result := match Swap'kind swap with SwapKind_ExactIn => Swap'amount swap | _ => result end.
Definition amount_out swap result := match Swap'kind swap with SwapKind_ExactIn => result | _ => Swap'amount swap end.

(** * 1. Numbers *)

Definition limbs_are_exact := forall a b high low, unsigned 128 a -> unsigned 128 b -> unsigned 128 high -> unsigned 128 low ->
  let n := (high * 2 ^ 128 + low)%Z in
  (limbs_mul_wide a b = (a * b / 2 ^ 128, (a * b) mod 2 ^ 128) /\
  (2 ^ 127 <= a -> high < a -> limbs_div_wide high low a = (n / a, n mod a)) /\
  (2 ^ 126 <= high -> limbs_sqrt_wide high low = (Z.sqrt n, negb (Z.sqrt n * Z.sqrt n =? n))))%Z.

Definition mul_div_rounds_once := forall a b d rounding q, unsigned 256 a -> unsigned 256 b -> unsigned 256 d ->
  fixed_mul_div a b d rounding = Some q -> 0 < d /\ whole rounding q (a * b / d).

Definition dyadics_round_to_their_side := forall a b r, sized (- 2 ^ 28) (2 ^ 28) a -> sized (- 2 ^ 28) (2 ^ 28) b ->
  nearly r (val (Dyadic_add a b r)) (val a + val b) /\
  nearly r (val (Dyadic_mul a b r)) (val a * val b) /\
  nearly r (val (Dyadic_sqrt a r)) (sqrt (val a)) /\
  match Dyadic_div a b r with Some d => nearly r (val d) (val a / val b) | None => val b = 0 end /\
  match Dyadic_sub a b r with Some d => rounds r (val a * two (-127)) (val d) (val a - val b) | None => val a < val b end.

Definition conversions_round_to_their_side := forall a n bits r, sized (- 2 ^ 28) (2 ^ 28) a -> (128 <= bits <= 2 ^ 20)%Z ->
  (unsigned 128 n -> val (Dyadic_new n) = n) /\
  (unsigned bits n -> nearly r (val (Dyadic_from_uint (Unsigned bits) n r)) n) /\
  (Dyadic_to_u128 a r = Some n -> whole r n (val a)) /\
  (Dyadic_to_uint (Unsigned bits) a r = Some n -> whole r n (val a)).

(** * 2. Curves *)

(** Any raw balance, at any rate, scales to such a value. *)
Definition in_range reserves := forall i, (0 <= i < 3)%Z -> sized (-300) 300 (item reserves i).
Definition values reserves i := val (item reserves i).

Definition invariant_bound_is_on_its_side := forall curve pool side reserves bound,
  stands_for curve pool -> in_range reserves -> AnyCurve_invariant_bound side curve reserves = Some bound ->
  exists L, invariant pool (values reserves) L /\ on_side side (val bound) L.

Definition balance_bound_keeps_the_invariant := forall curve pool target reserves i bound,
  stands_for curve pool -> in_range reserves -> sized (- 2 ^ 22) (2 ^ 22) target -> has_token pool i ->
  AnyCurve_balance_bound curve target reserves i = Some bound ->
  exists L, invariant pool (replaced (values reserves) i (val bound)) L /\ val target <= L.

(** * 3. Pools *)

(** The exact invariant of the raw balances does not fall, whatever part of the fee the pool keeps. *)
Definition never_lowers_the_invariant quote := forall curve pool tokens unit raw (fee : Z) swap result kept,
  stands_for curve pool -> worth tokens unit -> Forall (unsigned 256) raw -> valid swap ->
  quote curve tokens raw fee swap = Some result -> (1 - fee / wad) * amount_in swap result <= kept ->
  let i := Swap'token_in swap in let j := Swap'token_out swap in
  keeps pool (scaled raw unit) (traded (scaled raw unit) i j (kept * unit i) (amount_out swap result * unit j)).

(** The Balancer V2 pools, the Uniswap hook and the kernel. *)
Definition v2_swaps_are_safe := never_lowers_the_invariant v2_quote.

(** The Balancer V3 pools, with the Vault's scaling and fee as [v3::quote] has them. *)
Definition v3_swaps_are_safe := never_lowers_the_invariant v3_quote.

(** What a V3 pool itself answers is safe for all balances [t] that the Vault rounds down to the given ones. *)
Definition on_swap_is_safe := forall curve pool (balances : list Z) rated swap result t,
  stands_for curve pool -> Forall (unsigned 256) balances -> len rated = 3%Z -> valid swap ->
  (forall i, has_token pool i -> item balances i <= t i <= item balances i + Z.b2z (item rated i)) ->
  v3_on_swap curve balances rated swap = Some result ->
  keeps pool t (traded t (Swap'token_in swap) (Swap'token_out swap) (amount_in swap result) (amount_out swap result)).

(** What V3's unbalanced operations and the protocol's fee rest on. *)
Definition invariants_are_on_their_side := forall curve pool tokens unit raw side n,
  stands_for curve pool ->
  (worth tokens unit -> v2_invariant curve tokens raw (Side_ROUNDING side) = Some n ->
    exists L, invariant pool (scaled raw unit) L /\ on_side side n L) /\
  (Curve_invariant curve raw (Side_ROUNDING side) = Some n ->
    exists L, invariant pool (scaled raw (fun _ => 1)) L /\ on_side side n L).

Definition balance_for_ratio_reaches_it := forall curve pool balances i (ratio n : Z),
  stands_for curve pool -> unsigned 32 i -> Curve_balance_for_ratio curve balances i ratio = Some n ->
  let t := scaled balances (fun _ => 1) in
  exists L L', invariant pool t L /\ invariant pool (replaced t i n) L' /\ L * ratio / wad <= L'.

(** No balance per share falls. The fractions are multiplied out. *)
Definition joins_and_exits_are_safe := forall balances shares supply amounts i,
  Forall (unsigned 256) balances -> unsigned 256 shares -> unsigned 256 supply -> (0 <= i < len balances)%Z ->
  let balance := item balances i in let amount := item amounts i in
  ((shares_amounts_in balances shares supply = Some amounts -> balance * (supply + shares) <= (balance + amount) * supply) /\
  (shares_amounts_out balances shares supply = Some amounts -> balance * (supply - shares) <= (balance - amount) * supply))%Z.

Definition everything :=
  limbs_are_exact /\ mul_div_rounds_once /\ dyadics_round_to_their_side /\ conversions_round_to_their_side /\
  invariant_bound_is_on_its_side /\ balance_bound_keeps_the_invariant /\
  v2_swaps_are_safe /\ v3_swaps_are_safe /\ on_swap_is_safe /\
  invariants_are_on_their_side /\ balance_for_ratio_reaches_it /\ joins_and_exits_are_safe.

End Statements.
