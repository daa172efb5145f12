(** [swap.rs] and [curve/mod.rs], on any curve. *)

From Clp Require Export Tokens.
Local Open Scope R_scope.

Lemma held_values pool reserves : in_range reserves -> held pool (values reserves).
Proof. intros Range i I. eapply val_nonneg, Range. unfold has_token in I. destruct pool; lia. Qed.

Lemma held_replaced pool t i x : held pool t -> 0 <= x -> held pool (replaced t i x).
Proof. intros T X m M. unfold replaced. destruct (m =? i)%Z; auto. Qed.

Lemma held_traded pool t i j a b : held pool t -> 0 <= a -> b <= t j -> held pool (traded t i j a b).
Proof. intros T A B m M. specialize (T m M). unfold traded. destruct (m =? i)%Z, (Z.eqb_spec m j); subst; lra. Qed.

Section Proofs.
Context {overflow : Overflow}.
Variables (curve : AnyCurve) (pool : Pool) (level : (Z -> R) -> R).
Hypothesis Sound : sound curve pool level.

Lemma scaled_reserves side tokens unit raw : priced tokens unit ->
  returns (token_reserves side curve tokens raw) (if_some (fun reserves =>
    len reserves = 3%Z /\ in_range reserves /\ held pool (scaled raw unit) /\ forall i, has_token pool i ->
      (0 <= i < len tokens)%Z /\ (0 <= i < len raw)%Z /\ unsigned 128 (item raw i) /\ on_side side (values reserves i) (scaled raw unit i))).
Proof using All.
  intros Priced. apply tail_rule. intros reserves E. use reserves_spec in E. destruct E as (N & Tokens & Three & Range & Each).
  do 2 (split; [easy |]). split; intros i I%(sound_count _ _ _ Sound); destruct (Each i I) as [Raw V]; [| repeat split; easy || lia || apply Raw].
  unfold scaled. destruct (Priced i) as [T%unit_positive ->], Raw as [Raw%IZR_le _]; [lia | positive].
Qed.

Lemma invariant_spec side tokens unit raw : priced tokens unit ->
  returns (curve_invariant side curve tokens raw) (if_some (fun d =>
    held pool (scaled raw unit) /\ approx side (- 2 ^ 20) (2 ^ 20) d (level (scaled raw unit)))).
Proof using All.
  intros Priced. unfold curve_invariant. step. use scaled_reserves in Evalue. destruct Evalue as (_ & Range & Held & Each).
  apply tail_rule. intros d E. use (sound_invariant _ _ _ Sound) in E. destruct E as [S V]. do 2 (split; [easy |]).
  split; [now apply (level_nonneg _ _ Sound) |]. destruct side; cbn [on_side] in *.
  - eapply Rle_trans; [apply (level_grows _ _ Sound); [easy | apply Each] | easy].
  - eapply Rle_trans; [exact V | apply (level_grows _ _ Sound); [now apply held_values | apply Each]].
Qed.

Lemma whole_invariant side tokens unit raw n : priced tokens unit ->
  (let? d := curve_invariant side curve tokens raw else None in Bound_to_u256 side d) = Some n ->
  exists L, invariant pool (scaled raw unit) L /\ on_side side (IZR n) L.
Proof using All.
  intros Priced. destruct (curve_invariant _ _ _ _) as [d |] eqn:D; [| easy]. use invariant_spec in D. destruct D as [Held D].
  intros E. exists (level (scaled raw unit)). split; [now apply (level_is _ _ Sound) |]. apply (to_u256_rule _ _ _ _ _ D); [exponents | exact E].
Qed.

(** The balance from [balance_bound] reaches the target with any balances that are at least the given ones. *)
Lemma balance_reaches target reserves i d t : in_range reserves -> sized (- 2 ^ 22) (2 ^ 22) target -> has_token pool i ->
  AnyCurve_balance_bound curve target reserves i = Some d ->
  sized (- 2 ^ 26) (2 ^ 26) d /\ (val d <= t i -> (forall m, has_token pool m -> m <> i -> values reserves m <= t m) -> val target <= level t).
Proof using All.
  intros Range T I E. use (sound_balance _ _ _ Sound) in E. destruct E as [S V]. split; [easy |]. intros Ti Others.
  apply (Rle_trans _ _ _ V), (level_grows _ _ Sound); [apply held_replaced; [now apply held_values | now signs] |].
  intros m M. unfold replaced. destruct (Z.eqb_spec m i) as [-> |]; auto.
Qed.

Lemma balance_for_ratio_spec balances i ratio (t := scaled balances (fun _ => 1)) : (0 <= i)%Z ->
  returns (Curve_balance_for_ratio curve balances i ratio) (if_some (fun n =>
    exists L L', invariant pool t L /\ invariant pool (replaced t i (IZR n)) L' /\ L * IZR ratio / wad <= L')).
Proof using All.
  intros I. pose proof plain_priced. unfold Curve_balance_for_ratio, curve_balance. step. apply narrowed in Evalue as [-> Ratio]. inline.
  step. use invariant_spec in Evalue_1. destruct Evalue_1 as [Held V]. step. by_rule over_approx in Evalue_2; [| unfold wad; lra].
  destruct Evalue_2 as (S & _ & Target). branch; [easy |]. step. use scaled_reserves in Evalue. destruct Evalue as (_ & Range & _ & Each).
  step. apply tail_rule. intros n E.
  destruct (balance_reaches value_2 value i value_0 (replaced t i (IZR n))) as [Sd Reaches];
    [easy | sizes | now apply (sound_count _ _ _ Sound) | exact Evalue_0 |].
  apply (to_u256_rule _ _ _ _ _ (exact_approx Up _ _ _ Sd)) in E; [| exponents]. cbn [on_side] in *. apply val_nonneg in Sd.
  exists (level t), (level (replaced t i (IZR n))). split; [now apply (level_is _ _ Sound) |].
  split; [apply (level_is _ _ Sound), held_replaced; [easy | lra] |]. apply (Rle_trans _ _ _ Target), Reaches; unfold replaced.
  - now rewrite Z.eqb_refl.
  - intros m M ->%Z.eqb_neq. now apply Each.
Qed.

(** Either nothing is paid out, or the floors after the trade have the invariant of the ceilings before it. *)
Lemma exchange_spec tokens unit floors ceilings swap (i := Swap'token_in swap) (j := Swap'token_out swap) :
  priced tokens unit -> (0 <= i)%Z -> (0 <= j)%Z ->
  returns (swap_exchange curve tokens floors ceilings swap) (if_some (fun result =>
    let a := amount_in swap result in let b := amount_out swap result in
    has_token pool i /\ has_token pool j /\ i <> j /\ unsigned 128 result /\ (0 <= a /\ 0 <= b <= item floors j)%Z /\
    (forall m, has_token pool m -> (0 <= m < len tokens)%Z /\ (0 <= m < len floors)%Z /\ unsigned 128 (item floors m)) /\
    (b = 0%Z \/ level (scaled (map_or ceilings floors (fun x => x)) unit) <=
      level (traded (scaled floors unit) i j (IZR a * unit i) (IZR b * unit j))))).
Proof using All.
  intros Priced I J. unfold swap_exchange. step. use scaled_reserves in Evalue. destruct Evalue as (Three & Range & _ & Each). inline.
  step. assert (has_token pool i /\ has_token pool j /\ i <> j) as (Ti & Tj & Differ).
  { rewrite !(sound_count _ _ _ Sound). unfold swap_check_pair in Evalue_1. fold i j in Evalue_1.
    destruct (Z.eqb_spec i j), (Z.leb_spec (AnyCurve_token_count curve) (Z.max i j)); easy || lia. }
  assert (Sizes : forall m, has_token pool m -> (0 <= m < len tokens)%Z /\ (0 <= m < len floors)%Z /\ unsigned 128 (item floors m))
    by (intros m M%Each; tauto).
  destruct (Sizes i Ti) as (Ii & _ & Fi), (Sizes j Tj) as (Ij & _ & Fj), (Priced i Ii) as [Pi Ui], (Priced j Ij) as [Pj Uj].
  clear Evalue_1 I J. step. apply narrowed in Evalue_2 as [-> Amount]. inline. unfold amount_in, amount_out, unsigned in *. branch.
  { finish. do 3 (split; [easy |]). destruct (Swap'kind swap); repeat (split; [easy || lia |]); now left. }
  step. use invariant_spec in Evalue_3. destruct Evalue_3 as (_ & S & _ & Before). inline. step. inline.
  assert (has_token pool given /\ has_token pool calculated /\ proper (item tokens given) /\ proper (item tokens calculated)) as (Tg & Tc & Pg & Pc)
    by (unfold Swap_given_and_calculated in Egiven; destruct (Swap'kind swap); now injection Egiven as <- <-).
  assert (Side : forall m pair, (let? token := get tokens m else None in let? raw := get floors m else None in
    let? narrow := fixed_narrow raw else None in Some (token, narrow)) = Some pair -> pair = (item tokens m, item floors m)).
  { intros m pair. apply (on_some (fun pair => pair = _)). do 3 step.
    now apply get_some in Etoken as [-> _], Eraw as [-> _]; apply narrowed in Enarrow as [-> _]. }
  step. apply Side in Evalue_7 as ->. do 2 step. apply Side in Evalue_8 as ->. clear Side. step. inline. step.
  assert (After : unsigned 128 value_9) by (destruct (Swap'kind swap); now apply narrowed in Evalue_9 as [-> ?]).
  step. use scale_spec in Evalue_10. destruct Evalue_10 as (Sg & _ & Given). step. inline. step.
  destruct value_11, (set_spec _ _ _ _ _ _ Eresult Evalue_11) as [-> _]. clear Eresult Evalue_11. do 2 step. inline. finish.
  assert (Range' : in_range (update value given value_10)) by (intros m M; rewrite item_update by lia; destruct (m =? given)%Z; auto).
  assert (S' : sized (- 2 ^ 22) (2 ^ 22) value_3) by sizes. pose proof (fun t => balance_reaches _ _ _ _ t Range' S' Tc Evalue_12) as Reaches.
  use unscale_spec in Evalue_13; [| apply (Reaches IZR)]. destruct Evalue_13 as [Small Calculated]. cbn [on_side] in *.
  assert (Fair : forall t, IZR value_9 * unit_of (item tokens given) <= t given ->
    IZR value_13 * unit_of (item tokens calculated) <= t calculated ->
    (forall m, m <> given -> m <> calculated -> t m = scaled floors unit m) -> level (scaled (map_or ceilings floors (fun x => x)) unit) <= level t).
  { intros t G C Others. apply (Rle_trans _ _ _ Before), Reaches; [lra |]. intros m M Mc. unfold values.
    rewrite item_update by (unfold has_token in M; destruct pool; lia). destruct (Z.eqb_spec m given) as [-> |]; [lra |].
    rewrite Others by easy. now apply Each. }
  clear - Fair Small After Evalue_9 Egiven Ti Tj Differ Sizes Fi Fj Pi Pj Ui Uj Amount. do 3 (split; [easy |]).
  apply unit_positive in Pi, Pj. pose proof (proj2 (Z.eqb_neq j i) (not_eq_sym Differ)) as Ji.
  unfold Swap_given_and_calculated, unsigned in *. fold i j in Egiven.
  destruct (Swap'kind swap); injection Egiven as <- <-; apply narrowed in Evalue_9 as [-> _]; set (result := saturating _ _).
  - assert (result = 0 \/ result = item floors j - value_13 /\ 0 <= result)%Z as Result by (subst result; clear - Fj Small; ints).
    clearbody result. repeat (split; [easy || lia |]). destruct Result as [| [-> _]]; [now left | right]. apply Fair; unfold traded, scaled.
    + rewrite Z.eqb_refl, plus_IZR, Ui. lra.
    + rewrite Ji, Z.eqb_refl, minus_IZR, Uj. lra.
    + now intros m ->%Z.eqb_neq ->%Z.eqb_neq.
  - assert (0 <= result < 2 ^ 128 /\ value_13 <= item floors i + result)%Z as [Result Enough%IZR_le] by (subst result; clear - Fi Small; ints).
    clearbody result. repeat (split; [easy || lia |]). right. apply Fair; unfold traded, scaled.
    + rewrite Ji, Z.eqb_refl, minus_IZR, Uj. lra.
    + rewrite Z.eqb_refl, Ui. rewrite plus_IZR in Enough. nra.
    + now intros m ->%Z.eqb_neq ->%Z.eqb_neq.
Qed.

(** A trade is as good for the pool if more comes in or less goes out, and is always good if nothing goes out. *)
Definition good t i j a b := held pool t /\ 0 <= a /\ b <= t j /\ level t <= level (traded t i j a b).

Lemma good_keeps t i j a b a' b' : good t i j a b -> a <= a' -> b' <= b -> keeps pool t (traded t i j a' b').
Proof using All.
  intros (T & A & B & Le) A' B'. exists (level t), (level (traded t i j a' b')). split; [now apply (level_is _ _ Sound) |].
  split; [apply (level_is _ _ Sound), held_traded; easy || lra |]. apply (Rle_trans _ _ _ Le), (level_grows _ _ Sound); [now apply held_traded |].
  intros m _. unfold traded. destruct (m =? i)%Z, (m =? j)%Z; lra.
Qed.

Lemma gift t i j a b : held pool t -> 0 <= a -> b = 0 -> level t <= level (traded t i j a b).
Proof using All. intros T A ->. apply (level_grows _ _ Sound); [easy |]. intros m _. unfold traded. destruct (m =? i)%Z, (m =? j)%Z; lra. Qed.

End Proofs.
