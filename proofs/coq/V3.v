(** [v3.rs]. *)

From Clp Require Export Exchange Fees.
Local Open Scope R_scope.

Section Proofs.
Context {overflow : Overflow}.

Lemma factor_spec token : proper token -> unsigned 256 (Token_scaling_factor token) /\
  Token_scaling_factor token = (Token'multiplier token * rate_of token)%Z.
Proof.
  intros [M Rate]. unfold Token_scaling_factor, unsigned. change (map_or _ _ _) with (rate_of token). rewrite product_spec by lia. nia.
Qed.

Lemma factor_up_spec token : proper token -> unsigned 256 (Token_scaling_factor_up token) /\
  Token_scaling_factor_up token = (Token'multiplier token * (rate_of token + if rate_of token mod 10 ^ 18 =? 0 then 0 else 1))%Z.
Proof.
  intros T. unfold Token_scaling_factor_up, bind. rewrite (proj2 (factor_spec _ T)). change (map_or _ _ _) with (rate_of token).
  destruct T as [M Rate]. pose proof (fun r => mul_div_128_spec (rate_of token) 1 fixed_WAD r ltac:(lia) ltac:(easy) ltac:(easy)) as Q.
  pose proof (Q Rounding_Down) as Floor. specialize (Q Rounding_Up). unfold returns, fixed_WAD, quotient, unsigned in *.
  destruct (fixed_mul_div_128 _ _ _ Rounding_Down) as [floor |]; [| lia]. destruct (fixed_mul_div_128 _ _ _ Rounding_Up) as [ceiling |]; [| lia].
  pose proof (product_bound (Token'multiplier token) (rate_of token) (10 ^ 18) (2 ^ 128) ltac:(lia) ltac:(lia)).
  cbn [compare_option]. destruct (Z.compare_spec floor ceiling), (Z.eqb_spec (rate_of token mod 10 ^ 18) 0); cbn [is_eq]; no_wrap; ints.
Qed.

Lemma scale_down_spec token raw : proper token -> unsigned 256 raw ->
  returns (v3_scale_down token raw) (if_some (fun n => unsigned 256 n /\
    IZR n <= IZR raw * unit_of token <= IZR n + IZR (Z.b2z (Token_has_rate token)))).
Proof.
  intros [Small Factor]%factor_spec Raw. destruct one_spec as [One ?]. apply tail_rule. unfold v3_scale_down. intros n E.
  use mul_div_spec in E. destruct E as [N E]. split; [easy |]. rewrite One, Factor in E. cbn [quotient] in E.
  assert (raw * (Token'multiplier token * rate_of token) <= (n + Z.b2z (Token_has_rate token)) * 1000000000000000000)%Z as Most%IZR_le.
  { unfold Token_has_rate, rate_of in *. destruct (Token'rate token); cbn [map_or bind_some Z.b2z] in *; [lia |].
    rewrite Z.mul_assoc in *. generalize dependent (raw * Token'multiplier token)%Z. lia. }
  destruct E as [Least%IZR_le _]. rewrite !mult_IZR, ?plus_IZR in *. unfold unit_of, wad. lra.
Qed.

Lemma live_balances_spec tokens unit raw : priced tokens unit -> Forall (unsigned 256) raw ->
  returns (v3_live_balances tokens raw) (if_some (fun live => (len live <= len tokens)%Z /\ forall i, (0 <= i < len live)%Z ->
    unsigned 256 (item live i) /\ IZR (item live i) <= scaled raw unit i <= IZR (item live i) + IZR (Z.b2z (Token_has_rate (item tokens i))))).
Proof.
  intros Priced All. unfold v3_live_balances. branch; [exact I |]. inline. pose proof (len_nonneg raw).
  apply (loop_rule (fun k live => len live = len raw /\ forall i, (0 <= i < len raw)%Z -> if (i <? k)%Z then
    unsigned 256 (item live i) /\ IZR (item live i) <= scaled raw unit i <= IZR (item live i) + IZR (Z.b2z (Token_has_rate (item tokens i)))
    else item live i = item raw i)).
  - split; [easy |]. intros i I. now rewrite (proj2 (Z.ltb_ge _ _)).
  - intros k live K [Len Done]. rewrite item_combine, item_range, Z.add_0_l by lens. step. pose proof (Done k ltac:(lens)) as Here.
    rewrite Z.ltb_irrefl in Here. rewrite Here. destruct (Priced k) as [T Unit]; [lens |].
    step. use scale_down_spec in Evalue; [| apply (Forall_item _ _ _ All); lens]. rewrite <- Unit in Evalue. inline. finish.
    split; [lens |]. intros i I. specialize (Done i I). rewrite item_update by lia.
    destruct (Z.eqb_spec i k), (Z.ltb_spec i k), (Z.ltb_spec i (k + 1)); subst; assumption || lia.
  - intros live [Len Done]. split; [lia |]. intros i I. specialize (Done i ltac:(lia)). now rewrite (proj2 (Z.ltb_lt _ _)) in Done by lens.
Qed.

Variables (curve : AnyCurve) (pool : Pool) (level : (Z -> R) -> R).
Hypothesis Sound : sound curve pool level.

(** A trade that is priced at the worst end of each balance's wei is good for all of that wei. *)
Lemma worst_case floors ceilings swap (i := Swap'token_in swap) (j := Swap'token_out swap) t (tops := map_or ceilings floors (fun x => x)) :
  (0 <= i)%Z -> (0 <= j)%Z ->
  (forall m, has_token pool m -> (0 <= m < len floors)%Z -> unsigned 128 (item floors m) -> i <> j -> 0 <= t m /\
    (m <> i -> IZR (item floors m) <= t m) /\ (m <> j -> t m <= IZR (item tops m)) /\ (m = i \/ m = j -> item tops m = item floors m)) ->
  returns (swap_exchange curve token_PLAIN floors ceilings swap) (if_some (fun result => unsigned 256 result /\
    good pool level t i j (IZR (amount_in swap result)) (IZR (amount_out swap result)))).
Proof using All.
  intros I J Within. pose proof plain_priced. apply tail_rule. intros result E. use (exchange_spec _ _ _ Sound) in E. cbv zeta in E. fold i j tops in E.
  destruct E as (Ti & Tj & Differ & Small & (A%IZR_le & B0%IZR_le & B%IZR_le) & Sizes & Fair). split; [unfold unsigned in *; lia |].
  pose proof (fun m M => Within m M (proj1 (proj2 (Sizes m M))) (proj2 (proj2 (Sizes m M))) Differ) as Each. clear Within.
  assert (Floors : forall m, has_token pool m -> 0 <= IZR (item floors m)) by (intros m M%Sizes; apply IZR_le, M).
  assert (Held : held pool t) by (intros m M; now apply Each). pose proof (not_eq_sym Differ) as Differ'.
  destruct (Each i Ti) as (_ & _ & In & SameIn), (Each j Tj) as (_ & Out & _ & SameOut).
  specialize (In Differ). specialize (Out Differ'). rewrite SameIn in In by auto. do 2 (split; [easy |]). split; [lra |].
  destruct (Req_dec (IZR (amount_out swap result)) 0); [now apply (gift _ _ _ Sound) |]. destruct Fair as [Zero | Fair]; [now rewrite Zero in * |].
  pose (u m := if (m =? i)%Z || (m =? j)%Z then IZR (item floors m) else t m).
  apply (level_shifts _ _ Sound t u); try easy; unfold u; rewrite ?Z.eqb_refl, ?orb_true_r; cbn [orb]; try lra.
  { now intros m ->%Z.eqb_neq ->%Z.eqb_neq. }
  eapply Rle_trans; [| eapply Rle_trans; [exact Fair |]]; apply (level_grows _ _ Sound).
  - intros m M. destruct (_ || _); auto.
  - intros m M. destruct (Each m M) as (_ & _ & Top & Same). unfold scaled.
    destruct (Z.eqb_spec m i), (Z.eqb_spec m j); cbn [orb]; [rewrite Same by auto; lra .. | specialize (Top n0); lra].
  - apply held_traded; [intros m M%Floors | ..]; unfold scaled; lra.
  - intros m M. destruct (Each m M) as (_ & Floor & _). unfold traded, scaled.
    destruct (Z.eqb_spec m i), (Z.eqb_spec m j); cbn [orb]; [lra .. | specialize (Floor n); lra].
Qed.

Lemma on_swap_spec balances rated swap t (i := Swap'token_in swap) (j := Swap'token_out swap) : len rated = 3%Z -> (0 <= i)%Z -> (0 <= j)%Z ->
  (forall m, has_token pool m -> (0 <= m < len balances)%Z ->
    unsigned 256 (item balances m) /\ IZR (item balances m) <= t m <= IZR (item balances m) + IZR (Z.b2z (item rated m))) ->
  returns (v3_on_swap curve balances rated swap) (if_some (fun result => unsigned 256 result /\
    good pool level t i j (IZR (amount_in swap result)) (IZR (amount_out swap result)))).
Proof using All.
  intros Three I J Within. unfold v3_on_swap. change (Token_new 18 None) with (Some Token_PLAIN). cbn [bind_some]. inline.
  fold token_PLAIN. assert (Most : forall m, has_token pool m -> (m < 3)%Z) by (unfold has_token; destruct pool; lia).
  destruct (existsb _ rated) eqn:Rated; cbn [negb].
  2: { apply worst_case; [easy .. |]. intros m M Len _ _. destruct (Within m M Len) as [[B%IZR_le _] T].
    destruct (item rated m) eqn:Is; [| cbn [map_or bind_some Z.b2z] in *; repeat split; intros; lra]. apply Most in M.
    apply (existsb_nth _ _ (n := Z.to_nat m) any) in Rated; [| unfold len in Three; lia]. fold (item rated m) in Rated. now rewrite Is in Rated. }
  do 2 inline. unfold curve_MAX_TOKENS. fold i j. pose proof (len_nonneg balances).
  pose (top m := saturating U256 (item balances m + Z.b2z (item rated m && negb (m =? j)%Z))).
  apply (loop_rule (fun k '(floors, ceilings) => len floors = len balances /\ len ceilings = len balances /\ forall m, (0 <= m < len balances)%Z ->
    item ceilings m = (if (m <? k)%Z then top m else item balances m) /\ item floors m = if (m =? i)%Z then item ceilings m else item balances m)).
  - do 2 (split; [easy |]). intros m M. rewrite (proj2 (Z.ltb_ge _ _)) by easy. now destruct (m =? i)%Z.
  - intros k [floors ceilings] K (F & C & Done). rewrite !item_combine, !item_range, !Z.add_0_l by lens. do 4 step. inline.
    rewrite (proj1 (Done k ltac:(lens))), Z.ltb_irrefl. fold (top k). assert (K' : (0 <= k < len balances)%Z) by lens. clear K.
    branch; repeat inline; finish; do 2 (split; [lens |]); intros m M; specialize (Done m M); rewrite !item_update, ?Z.eqb_refl by lia;
      destruct (Z.eqb_spec m k) as [-> |], (Z.eqb_spec k i); try destruct (Z.eqb_spec m i);
      try destruct (Z.ltb_spec k (k + 1)); try destruct (Z.ltb_spec m k), (Z.ltb_spec m (k + 1)); lia.
  - intros [floors ceilings] (F & _ & Done). step. apply worst_case; [easy .. |]. fold i j. cbn [map_or bind_some]. rewrite F.
    intros m M Len Small Differ. destruct (Within m M Len) as [B T], (Done m Len) as [Ceiling Floor]. apply Most in M.
    rewrite (proj2 (Z.ltb_lt _ _)) in Ceiling by lens. rewrite Ceiling in *. clear Ceiling Done Within. rewrite Floor in *.
    assert (Top : top m = (item balances m + Z.b2z (item rated m && negb (m =? j)))%Z).
    { unfold top, unsigned in *. clear - B Small. destruct (m =? i)%Z, (_ && _); ints. }
    rewrite Top, plus_IZR. destruct B as [B%IZR_le _]. split; [lra |]. split; [intros ->%Z.eqb_neq; lra |].
    split; [intros ->%Z.eqb_neq; rewrite andb_true_r; lra |]. intros [-> | ->]; rewrite !Z.eqb_refl; [easy |].
    rewrite andb_false_r. destruct (j =? i)%Z; cbn; lia.
Qed.

Lemma v3_quote_spec tokens unit raw fee swap kept (i := Swap'token_in swap) (j := Swap'token_out swap) :
  priced tokens unit -> Forall (unsigned 256) raw -> valid swap ->
  returns (v3_quote curve tokens raw fee swap) (if_some (fun result => (1 - IZR fee / wad) * IZR (amount_in swap result) <= kept ->
    keeps pool (scaled raw unit) (traded (scaled raw unit) i j (kept * unit i) (IZR (amount_out swap result) * unit j)))).
Proof using All.
  intros Priced All ([I _] & [J _] & Amount). destruct one_spec as [One ?]. unfold v3_quote. step. use live_balances_spec in Evalue.
  destruct Evalue as [Len Live]. inline. step. fold i j in I, J |- *.
  destruct (get tokens i) eqn:In; [| exact Logic.I]. destruct (get tokens j) eqn:Out; [| exact Logic.I].
  apply get_some in In as [-> [Pi Ui]%Priced], Out as [-> [Pj Uj]%Priced]. destruct (factor_spec _ Pi) as [? Fi], (factor_up_spec _ Pj) as [? Fj].
  assert (Fin : IZR (Token_scaling_factor (item tokens i)) = unit i * wad) by (rewrite Fi, Ui, mult_IZR; unfold unit_of, wad; lra).
  assert (Fout : unit j * wad <= IZR (Token_scaling_factor_up (item tokens j))).
  { apply (Rle_trans _ (IZR (Token'multiplier (item tokens j) * rate_of (item tokens j)))); [rewrite Uj, mult_IZR; unfold unit_of, wad; lra |].
    apply IZR_le. rewrite Fj. destruct Pj, (_ =? _)%Z; lia. }
  pose proof (unit_positive _ Pi) as Ppi. pose proof (unit_positive _ Pj) as Ppj. rewrite <- Ui in Ppi. rewrite <- Uj in Ppj. clear Fi Fj.
  inline. step. inline. step. use (on_swap_spec _ _ _ (scaled raw unit)) in Evalue_5; [| now subst rated |].
  2: { intros m M L. assert (m < 3)%Z by (unfold has_token in M; destruct pool; lia). subst rated. unfold curve_MAX_TOKENS.
    rewrite item_map, item_range, Z.add_0_l by lens. unfold get, position.
    rewrite (proj2 (Z.leb_le _ _)), (proj2 (Z.ltb_lt _ _)) by lia. now apply Live. }
  destruct Evalue_5 as [Small Good]. do 2 inline. lazymatch goal with |- returns (if ?c then _ else _) _ => destruct c; [exact Logic.I |] end.
  unfold amount_in, amount_out in *. cbn [Swap'kind Swap'token_in Swap'token_out Swap'amount] in Good. clear Live Erated.
  destruct (Swap'kind swap).
  - apply tail_rule. intros result E Kept. use mul_div_whole in E. destruct E as ([R%IZR_le _] & P & E & _).
    apply (good_keeps _ _ _ Sound _ _ _ _ _ _ _ Good).
    + pattern value_4. eapply on_some; [| exact Evalue_4]. step. use scale_down_spec in Evalue_1. destruct Evalue_1 as (? & Scaled & _).
      step. use subtract_fee_spec in Evalue_2. destruct Evalue_2 as (_ & Left & Net). rewrite <- Ui in Scaled. finish.
      apply (Rmult_le_compat_l _ _ _ (Rlt_le _ _ Left)) in Scaled. apply (Rmult_le_compat_r _ _ _ (Rlt_le _ _ Ppi)) in Kept. lra.
    + apply (Rmult_le_compat_r _ _ _ (Rlt_le _ _ P)) in E. replace (_ / _ * _) with (IZR value_5 * wad) in E by (rewrite One; unfold wad; field; lra).
      apply (Rmult_le_compat_l _ _ _ R) in Fout. unfold wad in *. lra.
  - step. use add_fee_spec in Evalue_6. destruct Evalue_6 as (? & Left & Net).
    apply tail_rule. intros result E Kept. use mul_div_whole in E. destruct E as (_ & _ & _ & E).
    apply (good_keeps _ _ _ Sound _ _ _ _ _ _ _ Good).
    + apply (Rmult_le_compat_r _ _ _ (Rlt_le _ _ Ppi)) in E, Kept.
      replace (_ / _ * _) with (IZR value_6) in E by (rewrite One, Fin; unfold wad; field; lra).
      apply (Rmult_le_compat_l _ _ _ (Rlt_le _ _ Left)) in E. lra.
    + pattern value_4. eapply on_some; [| exact Evalue_4]. step. use mul_div_whole in Evalue_3. destruct Evalue_3 as (_ & _ & _ & Up). finish.
      apply (Rmult_le_compat_l _ _ _ (IZR_le _ _ (proj1 Amount))) in Fout. rewrite One in Up. unfold wad in *. lra.
Qed.

End Proofs.
