(** The Rust's [Dyadic] operations as formulas on integers, for comparing the EVM kernel with. *)

From Clp Require Export Dyadic Agreement Words.

Definition divided rounding x d := either rounding (x / d) (ceiling x d).

(** A mantissa that rounding may have taken to 2^128. *)
Definition carried m e := if m <? 2 ^ 128 then Build_Dyadic e m else Build_Dyadic (e + 1) (2 ^ 127).

(** The fields of a number. *)
Definition fields e m := m = 0 /\ e = - 2 ^ 30 \/ 2 ^ 127 <= m < 2 ^ 128 /\ - 2 ^ 27 <= e <= 2 ^ 27.

Lemma divided_spec rounding x d q r : x = d * q + r -> 0 <= r < d ->
  q + Z.b2z (Rounding_raises rounding (negb (r =? 0))) = divided rounding x d.
Proof.
  intros -> R. symmetry. destruct rounding, (Z.eqb_spec r 0); cbn [divided either Rounding_raises negb andb Z.b2z];
    (apply floor_unique || apply ceiling_unique); lia.
Qed.

Lemma divided_between rounding x d low high : 0 < d -> low * d <= x <= high * d -> low <= divided rounding x d <= high.
Proof. intros D X. pose proof (euclid x d D). pose proof (ceiling_spec x d D). destruct rounding; cbn [divided either]; nia. Qed.

Lemma shifted_spec rounding x n : 0 <= x -> 0 <= n ->
  0 <= divided rounding x (2 ^ n) <= x /\ (n = 0 -> divided rounding x (2 ^ n) = x).
Proof.
  intros X N. split; [assert (0 < 2 ^ n) by lia; apply divided_between; nia |].
  intros ->. apply Z.le_antisymm; apply (divided_between _ _ _ x x); lia.
Qed.

(** Zero may be shifted by any distance. *)
Lemma shifted_same rounding x n k : x = 0 \/ n = k -> divided rounding x (2 ^ n) = divided rounding x (2 ^ k).
Proof. intros [-> | ->]; [| easy]. unfold divided, ceiling. cbn [Z.opp]. now rewrite !Zdiv_0_l. Qed.

Lemma is_zero_closed e m : fields e m -> Dyadic_is_zero (Build_Dyadic e m) = (m =? 0).
Proof. unfold fields, Dyadic_is_zero. intros F. cbn [Dyadic'mantissa]. change dyadic_TOP_BIT with (2 ^ 127). rewrite land_top; lia. Qed.

Lemma less_closed ea am eb bm : is_lt (Dyadic_compare (Build_Dyadic ea am) (Build_Dyadic eb bm)) = (ea <? eb) || (ea =? eb) && (am <? bm).
Proof.
  unfold Dyadic_compare. cbn [Dyadic'exponent Dyadic'mantissa].
  destruct (Z.compare_spec ea eb), (Z.compare_spec am bm); cbn [then_by is_lt]; lia.
Qed.

Section Proofs.
Context {overflow : Overflow}.

Lemma rounded_closed m e raise : 0 <= m -> - 2 ^ 30 <= e <= 2 ^ 30 -> Dyadic_rounded m e raise = carried (m + Z.b2z raise) e.
Proof.
  intros M E. unfold Dyadic_rounded, carried, if_fits. no_wrap.
  destruct (fitsP u128 (m + Z.b2z raise)), (Z.ltb_spec (m + Z.b2z raise) (2 ^ 128)); try reflexivity; exfalso; ints.
Qed.

Lemma normalised_closed v e : 0 <= v < 2 ^ 128 -> - 2 ^ 30 <= e <= 2 ^ 30 ->
  Dyadic_normalised v e = if v =? 0 then Dyadic_ZERO else Build_Dyadic (e - (127 - Z.log2 v)) (v * 2 ^ (127 - Z.log2 v)).
Proof.
  intros V E. unfold Dyadic_normalised, bind. pose proof (leading_zeros_spec v) as N. cbv zeta in N. cbn [width_of]. unfold bit_len in *.
  destruct (Z.eqb_spec v 0); [easy |]. replace (128 - _) with (127 - Z.log2 v) in * by lia.
  revert N. generalize (127 - Z.log2 v). intros zeros [Z N]; [lia |]. rewrite Z.mod_small, !wrap_exact by ints. now no_wrap.
Qed.

Lemma units_closed e m target : fields e m -> e <= target <= 2 ^ 28 ->
  Dyadic_units (Build_Dyadic e m) target = (m / 2 ^ (target - e), negb (m mod 2 ^ (target - e) =? 0)).
Proof.
  intros F T. unfold Dyadic_units, bind. rewrite is_zero_closed by easy. cbn [Dyadic'exponent Dyadic'mantissa]. unfold fields in F.
  no_wrap. rewrite wrap_exact, unbounded_shr_spec by ints. f_equal.
  destruct (Z.eqb_spec m 0) as [-> |]; [now rewrite Zmod_0_l | now rewrite trailing_zeros_spec by lia].
Qed.

(** What [Dyadic_units] gives, by its two roundings. *)
Lemma units_rounded e m target : fields e m -> e <= target <= 2 ^ 28 -> exists units inexact,
  Dyadic_units (Build_Dyadic e m) target = (units, inexact) /\
  units = divided Rounding_Down m (2 ^ (target - e)) /\ units + Z.b2z inexact = divided Rounding_Up m (2 ^ (target - e)).
Proof.
  intros F T. do 2 eexists. split; [now apply units_closed |]. split; [easy |]. destruct (euclid m (2 ^ (target - e))) as [Q R]; [lia |].
  now rewrite <- (divided_spec _ _ _ _ _ Q R); unfold Rounding_raises; rewrite andb_true_r.
Qed.

Definition summed rounding sum e := if sum <? 2 ^ 128 then Build_Dyadic e sum else Build_Dyadic (e + 1) (divided rounding sum 2).

Lemma add_closed rounding ea am eb bm (e := Z.max ea eb) : fields ea am -> fields eb bm ->
  Dyadic_add (Build_Dyadic ea am) (Build_Dyadic eb bm) rounding =
  summed rounding (divided rounding am (2 ^ (e - ea)) + divided rounding bm (2 ^ (e - eb))) e.
Proof.
  assert (Ordered : forall ea am eb bm, fields ea am -> fields eb bm -> eb <= ea ->
    Dyadic_add (Build_Dyadic ea am) (Build_Dyadic eb bm) rounding = summed rounding (am + divided rounding bm (2 ^ (ea - eb))) ea).
  { clear. intros ea am eb bm A B E. unfold Dyadic_add. cbn [Dyadic'exponent]. rewrite (proj2 (Z.ltb_ge _ _) E).
    cbn [bind_pair Dyadic'exponent Dyadic'mantissa]. destruct (units_rounded eb bm ea B) as (units & inexact & -> & Down & Up); [unfold fields in *; lia |].
    unfold fields in *. destruct (shifted_spec Rounding_Down bm (ea - eb)) as [Low _], (shifted_spec Rounding_Up bm (ea - eb)) as [High _]; try lia.
    replace (divided rounding bm _) with (units + Z.b2z (Rounding_raises rounding inexact))
      by (destruct rounding, inexact; cbn [Rounding_raises andb Z.b2z] in *; lia).
    rewrite <- Down in Low. rewrite <- Up in High. clear Down Up. cbn [bind_pair].
    destruct (overflowing _ _) as [sum carry] eqn:O. apply overflowing_spec in O as [Sum [[-> O] | [-> O]]]; unfold bind; no_wrap;
      [| change dyadic_TOP_BIT with (2 ^ 127); rewrite Z.lor_comm, (lor_disjoint 127), land_one by ints]; rewrite rounded_closed by ints;
      unfold carried, summed, divided, ceiling; destruct rounding, inexact; try destruct (Z.eqb_spec (sum mod 2) 1);
      cbn [Rounding_raises andb orb either]; do 2 lazymatch goal with |- context [?x <? ?y] => destruct (Z.ltb_spec x y) end;
      f_equal; ints. }
  intros A B. assert (Same : forall x, 0 <= x -> divided rounding x (2 ^ (e - e)) = x) by (intros; apply shifted_spec; lia).
  destruct (Z.lt_ge_cases ea eb) as [L | L].
  - replace e with eb in * by lia. rewrite Same, Z.add_comm, <- Ordered by (unfold fields in *; lia).
    unfold Dyadic_add. cbn [Dyadic'exponent]. now rewrite (proj2 (Z.ltb_lt _ _) L), (proj2 (Z.ltb_ge eb ea)) by lia.
  - replace e with ea in * by lia. now rewrite Same, Ordered by (unfold fields in *; lia).
Qed.

Lemma sub_closed rounding ea am eb bm (taken := divided (either rounding Rounding_Up Rounding_Down) bm (2 ^ (ea - eb))) :
  fields ea am -> fields eb bm -> is_lt (Dyadic_compare (Build_Dyadic ea am) (Build_Dyadic eb bm)) = false ->
  0 <= taken <= am /\ Dyadic_sub (Build_Dyadic ea am) (Build_Dyadic eb bm) rounding = Some (Dyadic_normalised (am - taken) ea).
Proof.
  intros A B L. unfold Dyadic_sub. rewrite L. rewrite less_closed in L. cbn [Dyadic'exponent Dyadic'mantissa]. subst taken.
  destruct (units_rounded eb bm ea B) as (units & inexact & -> & Down & Up); [unfold fields in *; lia |]. unfold fields in *.
  assert (Room : divided Rounding_Up bm (2 ^ (ea - eb)) <= am).
  { apply (divided_between _ _ _ 0); [lia |]. destruct (Z.eq_dec ea eb) as [-> |]; [rewrite Z.sub_diag; lia |].
    assert (2 ^ 1 <= 2 ^ (ea - eb)) by (apply Z.pow_le_mono_r; lia). assert (am * 2 ^ 1 <= am * 2 ^ (ea - eb)) by (apply Z.mul_le_mono_nonneg_l; lia). lia. }
  destruct (shifted_spec Rounding_Down bm (ea - eb)) as [Low _]; try lia. rewrite <- Down in Low. rewrite <- Up in Room.
  destruct rounding; cbn [either]; rewrite <- ?Up, <- ?Down; clear Up Down; unfold bind_pair, bind;
    destruct inexact; cbn [Rounding_raises andb]; no_wrap; (split; [| do 2 f_equal]; ints).
Qed.

Lemma mul_closed rounding ea am eb bm (p := am * bm) (n := if p <? 2 ^ 255 then 127 else 128) : fields ea am -> fields eb bm ->
  Dyadic_mul (Build_Dyadic ea am) (Build_Dyadic eb bm) rounding =
  if p =? 0 then Dyadic_ZERO else carried (divided rounding p (2 ^ n)) (ea + eb + n).
Proof.
  unfold fields, Dyadic_mul. intros A B. cbn [Dyadic'exponent Dyadic'mantissa]. destruct (limbs_mul_wide am bm) as [high low] eqn:W.
  use mul_wide_spec in W; [| lia ..]. destruct W as (P & Hi & Lo). fold p in P. unfold bind_pair, bind.
  change dyadic_TOP_BIT with (2 ^ 127). rewrite land_top by lia.
  destruct (Z.eqb_spec p 0); [now replace high with 0 by lia |]. assert (am <> 0 /\ bm <> 0) by (split; intros ->; lia).
  assert (2 ^ 127 * 2 ^ 127 <= p) by (apply Z.mul_le_mono_nonneg; lia). subst n. clearbody p. no_wrap.
  destruct (Z.ltb_spec high (2 ^ 127)), (Z.ltb_spec p (2 ^ 255)), (Z.eqb_spec high 0); try lia; cbn [negb].
  - rewrite (wrap_exact _ (high * _)), (lor_disjoint 1) by ints.
    replace (wrap u128 (low * 2 ^ 1) =? 0) with (low mod 2 ^ 127 =? 0) by (apply eq_true_iff_eq; rewrite !Z.eqb_eq; ints).
    rewrite rounded_closed by ints. f_equal; [apply divided_spec |]; ints.
  - rewrite rounded_closed by ints. f_equal. apply divided_spec; lia.
Qed.

Lemma div_closed rounding ea am eb bm (n := if am <? bm then 128 else 127) : fields ea am -> fields eb bm ->
  Dyadic_div (Build_Dyadic ea am) (Build_Dyadic eb bm) rounding =
  if bm =? 0 then None else Some (if am =? 0 then Dyadic_ZERO else carried (divided rounding (am * 2 ^ n) bm) (ea - n - eb)).
Proof.
  intros A B. unfold Dyadic_div. rewrite !is_zero_closed by easy. destruct (Z.eqb_spec bm 0), (Z.eqb_spec am 0); try easy. unfold fields in *.
  destruct (Dyadic_widened _ _) as [[high low] bits] eqn:W. use widened_spec in W; cbn [Dyadic'exponent Dyadic'mantissa] in *; [| lia ..].
  replace (if bm <=? am then 127 else 128) with n in W by (subst n; destruct (Z.leb_spec bm am), (Z.ltb_spec am bm); lia).
  assert (N : 127 <= n <= 128 /\ 0 <= am * 2 ^ n < bm * 2 ^ 128) by (subst n; destruct (Z.ltb_spec am bm); lia).
  clearbody n. destruct W as (W & L & ->). cbn [bind_pair]. destruct (limbs_div_wide _ _ _) as [q r] eqn:Q. use div_wide_spec in Q; [| lia ..].
  cbn [bind_pair]. no_wrap. rewrite rounded_closed by lia. do 2 f_equal. apply divided_spec; lia.
Qed.

Lemma sqrt_closed rounding e m (n := m * 2 ^ (128 - e mod 2)) : fields e m ->
  Dyadic_sqrt (Build_Dyadic e m) rounding =
  if m =? 0 then Dyadic_ZERO else carried (Z.sqrt n + either rounding 0 (Z.b2z (Z.sqrt n * Z.sqrt n <? n))) ((e + 1) / 2 - 64).
Proof.
  intros F. unfold Dyadic_sqrt. rewrite is_zero_closed by easy. destruct (Z.eqb_spec m 0); [easy |]. unfold fields in F.
  destruct (Dyadic_widened _ _) as [[high low] bits] eqn:W. use widened_spec in W; cbn [Dyadic'exponent Dyadic'mantissa] in *; [| lia ..].
  rewrite land_one in W. assert (N : high * 2 ^ 128 + low = n /\ 0 <= low < 2 ^ 128 /\ bits / 2 ^ 1 = (e + 1) / 2 - 64 /\ 2 ^ 254 <= n < 2 ^ 256).
  { subst n. assert (e mod 2 = 0 \/ e mod 2 = 1) as [P | P] by ints; rewrite P in *; cbn [Z.eqb Pos.eqb] in W; ints. }
  clear W. clearbody n. destruct N as (W & L & Half & N). cbn [bind_pair]. destruct (limbs_sqrt_wide _ _) as [root inexact] eqn:R.
  use sqrt_wide_spec in R; [| lia ..]. rewrite W in R. destruct R as [-> ->]. cbn [bind_pair].
  rewrite Half, rounded_closed by (apply Z.sqrt_nonneg || ints). f_equal. destruct (Z.sqrt_spec n) as [S _]; [lia |].
  revert S. generalize (Z.sqrt n * Z.sqrt n). intros. destruct rounding; cbn [Rounding_raises either]; unfold Rounding_raises; lia.
Qed.

Lemma to_u128_closed rounding e m : fields e m ->
  Dyadic_to_u128 (Build_Dyadic e m) rounding = if 0 <? e then None else Some (divided rounding m (2 ^ (0 - e))).
Proof.
  intros F. unfold Dyadic_to_u128. cbn [Dyadic'exponent]. destruct (Z.ltb_spec 0 e); [easy |].
  rewrite units_closed by (easy || lia). cbn [bind_pair]. destruct (euclid m (2 ^ (0 - e))) as [Q R]; [lia |].
  rewrite (divided_spec _ _ _ _ _ Q R). unfold fields in F. destruct (shifted_spec rounding m (0 - e)) as [D _]; [lia .. |].
  clear Q R. revert D. generalize (divided rounding m (2 ^ (0 - e))). intros n D. unfold if_fits. destruct (fitsP u128 n); [easy | exfalso; ints].
Qed.

End Proofs.
