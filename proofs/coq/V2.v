(** [v2.rs]. *)

From Clp Require Export Exchange Fees.
Local Open Scope R_scope.

Section Proofs.
Context {overflow : Overflow}.
Variables (curve : AnyCurve) (pool : Pool) (level : (Z -> R) -> R).
Hypothesis Sound : sound curve pool level.

Lemma exchange_good tokens unit raw swap (i := Swap'token_in swap) (j := Swap'token_out swap) :
  priced tokens unit -> (0 <= i)%Z -> (0 <= j)%Z ->
  returns (swap_exchange curve tokens raw None swap) (if_some (fun result => unsigned 256 result /\ 0 < unit i /\
    good pool level (scaled raw unit) i j (IZR (amount_in swap result) * unit i) (IZR (amount_out swap result) * unit j))).
Proof using All.
  intros Priced I J. apply tail_rule. intros result E. use (exchange_spec _ _ _ Sound) in E. cbv zeta in E. fold i j in E.
  destruct E as (Ti & Tj & _ & Small & (A%IZR_le & _ & B%IZR_le) & Sizes & Fair).
  assert (Units : forall m, has_token pool m -> 0 < unit m) by (intros m [[T ->]%Priced _]%Sizes; now apply unit_positive).
  assert (Held : held pool (scaled raw unit)).
  { intros m M. destruct (Sizes m M) as (_ & _ & Raw%IZR_le & _). specialize (Units m M). unfold scaled. positive. }
  pose proof (Units i Ti). pose proof (Units j Tj). split; [unfold unsigned in *; lia |]. do 2 (split; [easy |]).
  split; [positive |]. split; [unfold scaled; nra |]. destruct Fair as [-> | Fair]; [| exact Fair].
  apply (gift _ _ _ Sound); [easy | positive | lra].
Qed.

Lemma v2_quote_spec tokens unit raw fee swap kept (i := Swap'token_in swap) (j := Swap'token_out swap) : priced tokens unit -> valid swap ->
  returns (v2_quote curve tokens raw fee swap) (if_some (fun result => (1 - IZR fee / wad) * IZR (amount_in swap result) <= kept ->
    keeps pool (scaled raw unit) (traded (scaled raw unit) i j (kept * unit i) (IZR (amount_out swap result) * unit j)))).
Proof using All.
  intros Priced ([I _] & [J _] & Amount). subst i j. destruct swap as [[] i j amount]; unfold v2_quote;
    cbn [Swap'kind Swap'token_in Swap'token_out Swap'amount amount_in amount_out] in *.
  - step. use subtract_fee_spec in Evalue. destruct Evalue as (_ & _ & Net). inline. apply tail_rule. intros result E Kept.
    use exchange_good in E. cbn [Swap'kind Swap'token_in Swap'token_out Swap'amount amount_in amount_out] in E.
    destruct E as (_ & P & Good). apply (good_keeps _ _ _ Sound _ _ _ _ _ _ _ Good); [apply Rmult_le_compat_r |]; lra.
  - step. use exchange_good in Evalue_1. cbn [Swap'kind Swap'token_in Swap'token_out Swap'amount amount_in amount_out] in Evalue_1.
    destruct Evalue_1 as (Small & P & Good). apply tail_rule. intros result E Kept. use add_fee_spec in E. destruct E as (_ & _ & Net).
    apply (good_keeps _ _ _ Sound _ _ _ _ _ _ _ Good); [apply Rmult_le_compat_r |]; lra.
Qed.

End Proofs.
