(** [curve/clp2.rs] against the CLP paper. *)

From Clp Require Export Conic.
Local Open Scope R_scope.

Section Proofs.
Context {overflow : Overflow}.

Lemma clp2_new a b curve : Clp2_new a b = Some curve -> curve = Build_Clp2 a b /\ (0 < a < b /\ b < 2 ^ 128)%Z.
Proof.
  apply (on_some (fun curve => curve = Build_Clp2 a b /\ (0 < a < b /\ b < 2 ^ 128)%Z)). unfold Clp2_new. inline. branch; [easy |].
  do 2 step. apply keep_if_some in Evalue as [[-> _]%narrowed [A%Z.leb_le _]%andb_prop], Evalue_1 as [[-> B]%narrowed _].
  change (fst clp2_LIMITS) with (10 ^ 12)%Z in A. finish. split; [easy | lia].
Qed.

Section Curve.
Variables a b : Z.
Hypothesis Limits : (0 < a < b /\ b < 2 ^ 128)%Z.
Notation roots := (Clp2_roots (Build_Clp2 a b)).

(** The coefficients of the code's equation, [width·L² = (across·x + wad²·y)·L + unit·x·y]. *)
Let width := wad * (IZR b - IZR a).
Let unit := wad * IZR b.
Let across := IZR a * IZR b.
Let hx := across / (2 * width).
Let hy := wad * wad / (2 * width).
Let mxy := hx * hy + unit / (2 * width).
Let level (t : Z -> R) := conic hx hy (hx * hx) (hy * hy) mxy (t 0%Z) (t 1%Z).

Lemma coefficients : 0 < IZR a < IZR b /\ 0 < wad /\ 0 < width /\ 0 < unit /\ 0 < across.
Proof using All.
  assert (0 < IZR a < IZR b) by (split; apply IZR_lt; lia). assert (0 < wad) by (unfold wad; lra).
  repeat split; unfold width, unit, across; positive.
Qed.

Lemma equation x y L : width * ((L - hx * x - hy * y)² - form (hx * hx) (hy * hy) mxy x y) =
  width * L * L - (across * x + wad * wad * y) * L - unit * x * y.
Proof using All. pose proof coefficients. unfold form, Rsqr, mxy, hx, hy. field. lra. Qed.

Lemma clp2_level : level_of (CLP2 (IZR a / wad) (IZR b / wad)) level.
Proof using All.
  destruct coefficients as (? & ? & ? & ? & ?).
  assert (0 < hx /\ 0 < hy /\ 0 < unit / (2 * width)) as (? & ? & ?) by (unfold hx, hy; repeat split; positive).
  assert (0 < hx * hy) by positive. apply conic_level; try (unfold mxy; positive); [| unfold has_token; lia |].
  - replace (hx * hx * _) with (hx * hy * (hx * hy)) by ring. unfold mxy. monotone.
  - intros t L. pose proof (equation (t 0%Z) (t 1%Z) L) as E. cbn [on_curve].
    replace (width * L * L - _ - _) with (unit * (L * L - (t 0%Z + L / (IZR b / wad)) * (t 1%Z + L * (IZR a / wad)))) in E
      by (unfold width, unit, across; field; lra).
    split; intros Same; rewrite Same in E; [apply (Rmult_eq_reg_l width) | apply (Rmult_eq_reg_l unit)]; lra.
Qed.

Lemma roots_approx :
  (forall side, approx side (-127) 129 (Roots_width side roots) width) /\
  (forall side, approx side (-127) 129 (Roots_unit side roots) unit) /\
  (forall side, approx side (-127) 129 (Roots_offset side roots 0) (wad * wad)) /\
  (forall side, approx side (-127) 129 (Roots_offset side roots 1) across).
Proof using All.
  unfold Roots_width, Roots_unit, Roots_offset, Clp2_roots. cbn [Roots'low Roots'high Roots'gap Clp2'sqrt_alpha Clp2'sqrt_beta Z.eqb].
  rewrite Z.abs_eq by lia. no_wrap. split; [| split; [| split]]; intros side; follows; rewrite ?minus_IZR; try reflexivity.
  unfold wad. now rewrite <- mult_IZR.
Qed.

Ltac roots side := destruct roots_approx as (Width & Unit & Offset0 & Offset1);
  pose proof (Width side); pose proof (Unit side); pose proof (Offset0 side); pose proof (Offset1 side).

Theorem clp2_sound : exists level, sound (AnyCurve_Clp2 (Build_Clp2 a b)) (CLP2 (IZR a / wad) (IZR b / wad)) level.
Proof using All.
  destruct coefficients as (_ & _ & P & _). exists level. split; [apply clp2_level | easy | |].
  - intros side reserves (X & Y & _)%three_reserves. cbn [AnyCurve_invariant_bound]. unfold Clp2_invariant_bound, Reserves_deref.
    do 4 inline. roots side. pose proof (Width (opposite side)). bound side. apply tail_rule. intros d E.
    by_rule over_approx in E; [| easy]. destruct E as (S & _ & V). split; [sizes |].
    replace (two (-1)) with (/ 2) in V by (unfold two; simpl; lra). unfold level, conic, values.
    set (q := form _ _ _ _ _). replace (_ + width * unit * _ * _) with (width * width * q) in V by (unfold q, form, mxy, hx, hy; field; lra).
    rewrite sqrt_mult_alt, sqrt_square in V by positive. refine (eq_ind _ _ V _ _). unfold hx, hy. field. lra.
  - intros target reserves i (X & Y & _)%three_reserves T I. cbn [AnyCurve_balance_bound]. unfold Clp2_balance_bound, Reserves_deref.
    do 5 inline. roots Down. pose proof (Width Up).
    assert (Enough : forall x y L, width * L * L <= (across * x + wad * wad * y) * L + unit * x * y -> L <= conic hx hy (hx * hx) (hy * hy) mxy x y).
    { intros x y L Le. pose proof (equation x y L). unfold conic. cut (L - hx * x - hy * y <= sqrt (form (hx * hx) (hy * hy) mxy x y)); [lra |].
      apply below_sqrt, (Rmult_le_reg_l width); unfold Rsqr in *; lra. }
    assert (i = 0 \/ i = 1)%Z as [-> | ->] by (unfold has_token in I; lia); unfold level, replaced, values; cbn [Z.eqb Pos.eqb].
    all: do 2 step; by_rule minus_rule in Evalue; destruct Evalue as (Sr & _ & Room); inline; apply tail_rule; intros d E.
    all: by_rule over_rule in E; destruct E as (S & _ & V); split; [sizes |]; apply Enough; cbn [on_side] in *.
    all: apply (Rmult_le_compat_r _ _ _ (val_nonneg _ _ _ T)) in Room; lra.
Qed.

End Curve.
End Proofs.
