(** [curve/clp3.rs] against the CLP paper. *)

From Clp Require Export Cubic.
Local Open Scope R_scope.

Lemma sized_exactly low high d : sized low high d -> (low <= high)%Z -> exists e, (low <= e <= high)%Z /\ sized e e d.
Proof. intros [-> | S] L; [exists low; split; [lia | now left] | exists (Dyadic'exponent d); split; [| right]; lia]. Qed.

Lemma sized_below la ha a lb hb b : sized la ha a -> sized lb hb b -> modest la ha -> modest lb hb -> val a <= val b -> sized la hb a.
Proof.
  intros A B Ma Mb V. pose proof (compare_spec _ _ _ _ _ _ A B Ma Mb) as C.
  assert (E : (Dyadic'exponent a <= Dyadic'exponent b)%Z) by (destruct (Dyadic_compare a b); [subst; lia | easy | lra]).
  destruct A as [-> | A]; [now left | right]. destruct B as [-> | B], Ma; [change (Dyadic'exponent Dyadic_ZERO) with (- 2 ^ 30)%Z in E |]; lia.
Qed.

Section Proofs.
Context {overflow : Overflow}.

(** Only the size of the estimate matters, which shows that no exponent wraps. *)
Lemma newton_sized b c d : sized (-2000) 2000 b -> sized (-2000) 2000 c -> sized (-2000) 2000 d ->
  returns (clp3_newton b c d) (if_some (sized (-100000) 100000)).
Proof.
  intros B C D. unfold clp3_newton. inline. step. by_rule over_rule in Evalue_1. destruct Evalue_1 as [S _]. bound Down.
  apply approx_sized in Ek. change clp3_MAX_STEPS with 16%Z.
  apply (loop_rule (fun i k => sized (-20000 - 1000 * i) 5000 k)); change (len (range 0 16)) with 16%Z; [sizes | | easy].
  clear Ek S k value_1. intros i k I K. apply sized_exactly in K as (e & E & K); [| lia].
  set (less := map_or _ (Dyadic_bound Dyadic_ZERO) _). assert (Less : sized (e - 127) e less).
  { subst less. destruct (Bound_minus _ _ _) eqn:M; [| now left]. by_rule minus_rule in M. easy. }
  clearbody less. bound Down. apply approx_sized, (sized_widen _ _ (e - 127) (e + 2)) in Eexcess; [| lia ..]. inline.
  step. destruct (Bound_minus Down (Bound_shift _ _ _) _) as [factor |] eqn:F; [| easy]. cbn [map_or bind_some] in Evalue_2.
  by_rule minus_rule in F. destruct F as [F _]. by_rule minus_rule in Evalue_2. destruct Evalue_2 as [Slope _].
  step. by_rule over_rule in Evalue_3. destruct Evalue_3 as [Next _].
  apply (sized_widen _ _ (-20000 - 1000 * (i + 1)) 100000) in Next; [| lia ..]. inline.
  assert (Done : sized (-100000) 100000 value_3) by (apply (sized_widen _ _ _ _ _ Next); lia).
  destruct (Bound_minus Down k (Dyadic_bound (Bound_pin Down value_3))) eqn:Step; [| exact Done].
  branch; [exact Done |]. inline. by_rule minus_rule in Step. destruct Step as (_ & Falls & _).
  apply (sized_below _ _ _ _ _ _ Next K) in Falls; [| exponents ..]. apply (sized_widen _ _ _ _ _ Falls); lia.
Qed.

Lemma clp3_new a curve : Clp3_new a = Some curve -> curve = Build_Clp3 a /\ (0 < a < 10 ^ 18)%Z.
Proof.
  apply (on_some (fun curve => curve = Build_Clp3 a /\ (0 < a < 10 ^ 18)%Z)). unfold Clp3_new. inline. step.
  apply keep_if_some in Evalue as [[-> _]%narrowed [L%Z.leb_le H%Z.leb_le]%andb_prop]. cbn in L, H. finish. split; [easy | lia].
Qed.

Section Curve.
Variable a : Z.
Hypothesis Limits : (0 < a < 10 ^ 18)%Z.
Notation curve := (Build_Clp3 a).
Notation root := (IZR a / wad).
Notation α := (root * root * root).

Lemma root_range : 0 < wad /\ 0 < IZR a /\ 0 < root < 1.
Proof using Limits. assert (0 < IZR a < 1000000000000000000) by (split; apply IZR_lt; lia). unfold wad. lra. Qed.

Lemma root_approx side : approx side (-127) 0 (Clp3_root curve) (IZR a).
Proof using All. apply new_approx. cbn [Clp3'root3_alpha]. lia. Qed.

Lemma alpha_approx side : approx side (-127) 258 (Clp3_alpha side curve) (α * (wad * wad * wad)).
Proof using All. pose proof root_approx. unfold Clp3_alpha, bind. follows. unfold wad. field. Qed.

Lemma complement_approx side : approx side (-127) 129 (Clp3_complement side curve) ((1 - α) * (wad * wad * wad)).
Proof using All.
  unfold Clp3_complement, bind, fixed_WAD. cbn [Clp3'root3_alpha].
  assert (0 <= (a + 1000000000000000000) * a <= 2 * 10 ^ 18 * 10 ^ 18)%Z by (apply product_bound; lia).
  rewrite Z.abs_eq by lia. no_wrap. follows. rewrite minus_IZR, plus_IZR, !mult_IZR, plus_IZR. unfold wad. field.
Qed.

Lemma offset_spec side reserves : in_range reserves ->
  returns (Clp3_offset side curve reserves) (if_some (fun k => approx side (- 2 ^ 19) (2 ^ 19) k (offset α (values reserves)))).
Proof using All.
  intros (X & Y & Z)%three_reserves. destruct root_range as (W & _ & Range%cube_range).
  destruct (offset_fixed α Range (values reserves)) as (Pb & Low & Zero & _ & Between); [signs; now repeat split |].
  unfold Clp3_offset, Reserves_deref. do 4 inline. do 2 bound side.
  pose proof (alpha_approx side). pose proof (complement_approx (opposite side)).
  step. by_rule over_approx in Evalue; [| positive]. revert Range Pb Low Zero Between Evalue. generalize α. intros α Range Pb Low Zero Between Evalue.
  replace (_ / _) with (α / (1 - α)) in Evalue by (field; lra). inline. do 3 bound side.
  eapply (approx_widen _ _ _ (-2000) 2000 _ _ (first α (values reserves))) in Eb; [| exponents | reflexivity].
  eapply (approx_widen _ _ _ (-2000) 2000 _ _ (second α (values reserves))) in Ec; [| exponents | reflexivity].
  eapply (approx_widen _ _ _ (-2000) 2000 _ _ (third α (values reserves))) in Ed; [| exponents | reflexivity].
  revert Pb Low Zero Between Eb Ec Ed.
  generalize (first α (values reserves)) (second α (values reserves)) (third α (values reserves)) (offset α (values reserves)).
  clear. intros rb rc rd K Pb Low Zero Between Eb Ec Ed.
  destruct (is_zero_spec _ _ _ (proj1 Eb)) as [[Is ->] | [Is _]]; unfold Bound_pin at 1; rewrite Is; clear Is.
  { destruct Eb as (_ & _ & V). split; [now left |]. rewrite val_zero in *. destruct side; cbn in *; lra. }
  step. eapply on_some in Evalue_1; [| apply newton_sized; [apply Eb | apply Ec | apply Ed]]. rename value_1 into k. inline. step. inline.
  pose proof Evalue_2 as Over. by_rule over_rule in Over. destruct Over as (S & Divides & _).
  set (image := Bound_pin side _). assert (Image : sized (- 2 ^ 19) (2 ^ 19) image /\ (0 < val k -> on_side side (val image) (falling rb rc rd (val k)))).
  { subst image. split.
    - eapply approx_sized with (side := side). follows. reflexivity.
    - intros P. by_rule over_approx in Evalue_2; [| positive]. clear S.
      cut (approx side (- 2 ^ 19) (2 ^ 19) (Bound_pin side (Bound_add_Bound side b value_2)) (falling rb rc rd (val k))); [now intros (_ & _ & V) |].
      follows. reflexivity. }
  clearbody image. destruct Image as [Si Image]. assert (Sk : sized (- 2 ^ 19) (2 ^ 19) k) by sizes.
  pose proof (compare_spec _ _ _ _ _ _ Si Sk ltac:(exponents) ltac:(exponents)) as Order. pose proof (val_nonneg _ _ _ Sk).
  specialize (Between (val k)). finish. unfold approx, Dyadic_bound, Side_select_Dyadic.
  destruct side; cbn [Rounding_raises Side_ROUNDING Up_ROUNDING Down_ROUNDING andb on_side] in *.
  - assert (0 < val k) by (specialize (Divides eq_refl); nra).
    destruct (Dyadic_compare image k); try subst image; cbn [is_gt]; (split; [assumption | lra]).
  - destruct (Dyadic_compare image k); try subst image; cbn [is_gt]; (split; [assumption | lra]).
Qed.

Lemma balance_spec target reserves i x y : sized (- 2 ^ 22) (2 ^ 22) target -> sized (-300) 300 x -> sized (-300) 300 y ->
  (if i =? 0 then [item reserves 1; item reserves 2] else if i =? 1 then [item reserves 0; item reserves 2]
    else [item reserves 0; item reserves 1])%Z = [x; y] ->
  returns (Clp3_balance_bound curve target reserves i) (if_some (fun z => sized (- 2 ^ 26) (2 ^ 26) z /\
    exists k, val target * root <= k /\ k * k * k <= α * ((val x + k) * (val y + k) * (val z + k)))).
Proof using All.
  intros T X Y Others. destruct root_range as (W & _). unfold Clp3_balance_bound, Reserves_deref. rewrite Others. do 3 inline.
  change (item [x; y] 0) with x. change (item [x; y] 1) with y.
  pose proof root_approx. pose proof (alpha_approx Down) as Alpha. pose proof (complement_approx Up) as Complement.
  step. by_rule over_approx in Evalue; [| easy]. destruct Evalue as (Sk & _ & K). rename value into k. do 2 inline. bound Down.
  step. by_rule minus_rule in Evalue_1. destruct Evalue_1 as (Sr & _ & Room). inline. apply tail_rule. intros z E.
  by_rule over_rule in E. destruct E as (S & _ & V). split; [sizes |]. exists (val k). cbn [on_side] in *. split; [lra |].
  apply (Rmult_le_compat_r _ _ _ (val_nonneg _ _ _ Sk)) in Room. revert Room V. generalize α. intros α Room V.
  apply (Rmult_le_reg_r (wad * wad * wad)); [positive | lra].
Qed.

Theorem clp3_sound : exists level, sound (AnyCurve_Clp3 curve) (CLP3 root) level.
Proof using All.
  destruct root_range as (W & A & Root). pose proof (cube_range _ Root) as Range.
  exists (fun t => offset α t / root). split; [now apply cubic_level | easy | |].
  - intros side reserves Reserves. cbn [AnyCurve_invariant_bound]. unfold Clp3_invariant_bound. step. use offset_spec in Evalue.
    pose proof root_approx. apply tail_rule. intros d E. by_rule over_approx in E; [| easy]. destruct E as (S & _ & V).
    split; [sizes |]. refine (eq_ind _ _ V _ _). field. lra.
  - intros target reserves i (X & Y & Z)%three_reserves T I. apply tail_rule. intros d E. cbn [AnyCurve_balance_bound] in E.
    assert (i = 0 \/ i = 1 \/ i = 2)%Z as [-> | [-> | ->]] by (unfold has_token in I; lia).
    all: eapply on_some in E; [| eapply balance_spec; [easy | | | reflexivity]; assumption].
    all: destruct E as (S & k & K & V); split; [easy |]; signs.
    all: replace (val target) with (val target * root / root) by (field; lra); apply Rmult_le_compat_r; [positive |].
    all: apply (Rle_trans _ _ _ K), reaches_offset; [easy | now repeat split |]; apply (Rle_trans _ _ _ V), Req_le.
    all: unfold volume, replaced, values; cbn [Z.eqb Pos.eqb]; ring.
Qed.

End Curve.
End Proofs.
