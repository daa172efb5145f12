(** [curve/eclp.rs] against the E-CLP paper. *)

From Clp Require Export Conic.
Local Open Scope R_scope.

Section Paper.
Variables α β c s λ : R.
Notation h := (h α β c s λ).
Notation M := (M α β c s λ).
Notation D := (D α β c s λ).
Hypothesis Positive : 0 < D.

(** The five-constant form is the paper's equation. *)
Lemma five_constants x y r :
  on_ellipse α β c s λ x y r <-> (r - h (1, 0) * x - h (0, 1) * y)² = form (M (1, 0) (1, 0)) (M (0, 1) (0, 1)) (M (1, 0) (0, 1)) x y.
Proof using All.
  revert Positive. unfold on_ellipse, Statements.h, Statements.M, Statements.D, form, Rsqr, Q. destruct (χ α β c s λ) as [u v].
  cbn [A fst snd]. unfold Rdiv. generalize (/ λ). intros l. set (d := _ - 1). intros P.
  match goal with |- ?a = ?b <-> ?p = ?q => assert (E : a - b = d * (p - q)) by (subst d; field; lra);
    revert E; generalize a p q end.
  clearbody d. intros a p q E. split; intros Same; [apply (Rmult_eq_reg_l d) | rewrite Same in E]; lra.
Qed.

Lemma indefinite : M (1, 0) (1, 0) * M (0, 1) (0, 1) <= M (1, 0) (0, 1) * M (1, 0) (0, 1).
Proof using All.
  assert (P : 0 <= ((c * c + s * s) / λ)² / (D * D * D)) by (pose proof (Rle_0_sqr ((c * c + s * s) / λ)); positive).
  apply Rminus_le, Ropp_le_cancel. rewrite Ropp_0. apply (Rle_trans _ _ _ P), Req_le. clear P. revert Positive.
  unfold Statements.M, Statements.D, Rsqr, Q. destruct (χ α β c s λ) as [u v]. cbn [A fst snd]. unfold Rdiv. generalize (/ λ).
  intros l P. field. lra.
Qed.

End Paper.

Lemma conic_slack hx hy mxx myy mxy x y e : 0 <= mxx -> 0 <= myy -> 0 <= mxy -> 0 <= x -> 0 <= y -> 1 <= e ->
  conic (hx * e) (hy * e) (mxx * e) (myy * e) (mxy * e) x y <= conic hx hy mxx myy mxy x y * e.
Proof.
  intros. assert (0 <= form mxx myy mxy x y) by now apply form_nonneg. unfold conic.
  replace (form (_ * e) _ _ x y) with (form mxx myy mxy x y * e) by (unfold form; ring).
  cut (sqrt (form mxx myy mxy x y * e) <= sqrt (form mxx myy mxy x y) * e); [lra |].
  rewrite sqrt_mult_alt by easy. apply Rmult_le_compat_l; [positive |]. rewrite <- (sqrt_square e) at 2 by lra. apply sqrt_le_1_alt. nra.
Qed.

Section Proofs.
Context {overflow : Overflow}.

Lemma slack_approx side : approx side (-127) (-127) eclp_CONSTANT_SLACK (1 + two (-126)).
Proof.
  change eclp_CONSTANT_SLACK with (Build_Dyadic (-127) (2 ^ 127 + 2)).
  eapply approx_widen; [apply (exact_approx _ (-127) (-127)); now right | easy |]. unfold val. cbn [Dyadic'mantissa Dyadic'exponent].
  rewrite plus_IZR, Rmult_plus_distr_r, (two_int 127), <- two_add, (two_split (-126) 1) by easy. reflexivity.
Qed.

Section Stored.
Variables hx hy mxx myy mxy : Dyadic.
Hypotheses (Hx : sized (-512) 511 hx) (Hy : sized (-512) 511 hy).
Hypotheses (Mxx : sized (-512) 511 mxx) (Myy : sized (-512) 511 myy) (Mxy : sized (-512) 511 mxy).
Notation curve := (Build_Eclp [hx; hy; mxx; myy; mxy]).
Notation stored := (conic (val hx) (val hy) (val mxx) (val myy) (val mxy)).

Ltac constants :=
  repeat match goal with |- context [item (?a :: ?l) ?i] =>
    let v := eval cbv [item nth Z.to_nat Pos.to_nat Pos.iter_op Nat.add] in (item (a :: l) i) in change (item (a :: l) i) with v
  end.

Lemma eclp_invariant side reserves : in_range reserves ->
  returns (Eclp_invariant_bound side curve reserves) (if_some (fun d => approx side (- 2 ^ 20) (2 ^ 20) d
    (stored (values reserves 0) (values reserves 1) * match side with Up => 1 + two (-126) | Down => 1 end))).
Proof using All.
  intros (X & Y & _)%three_reserves. pose proof slack_approx as Slack.
  unfold Eclp_invariant_bound, Eclp_radical, Reserves_deref, bind. cbn [Eclp'constants]. constants. finish.
  assert (Two : two 1 = 2) by (symmetry; now apply (two_int 1)).
  destruct side; unfold Side_select_Bound; cbn [Rounding_raises Side_ROUNDING Up_ROUNDING Down_ROUNDING andb].
  all: follows; rewrite Two, ?Rmult_1_r; reflexivity.
Qed.

End Stored.

Lemma eclp_balance hx hy mxx myy mxy x other curve target reserves i :
  sized (-512) 511 hx -> sized (-512) 511 hy -> sized (-512) 511 mxx -> sized (-512) 511 myy -> sized (-512) 511 mxy ->
  sized (-300) 300 x -> sized (- 2 ^ 22) (2 ^ 22) target -> Eclp_oriented curve reserves i = ([hx; hy; mxx; myy; mxy], x, other) ->
  returns (Eclp_balance_bound curve target reserves i) (if_some (fun y => sized (- 2 ^ 26) (2 ^ 26) y /\
    val target <= conic (val hx) (val hy) (val mxx) (val myy) (val mxy) (val x) (val y))).
Proof.
  intros Hx Hy Mxx Myy Mxy X T Oriented. unfold Eclp_balance_bound. rewrite Oriented. clear Oriented. do 2 step. do 5 inline.
  cbv [item nth Z.to_nat Pos.to_nat Pos.iter_op Nat.add].
  step. by_rule minus_rule in Evalue. destruct Evalue as (Sw & _ & W). inline. bound Down.
  step. by_rule minus_rule in Evalue_1. destruct Evalue_1 as (Sc & _ & C). inline. do 4 bound Down.
  apply tail_rule. intros y E. by_rule over_rule in E. destruct E as (Sy & _ & Y). split; [sizes |]. signs.
  now apply conic_balance with (w := val value) (c := val value_1).
Qed.

Theorem eclp_sound stored α β c s λ : stands_for (AnyCurve_Eclp (Build_Eclp stored)) (ECLP α β c s λ) ->
  exists level, sound (AnyCurve_Eclp (Build_Eclp stored)) (ECLP α β c s λ) level.
Proof.
  intros S. inversion_clear S as [? ? ? ? ? ? P Near | |]. unfold constants in Near.
  pose proof (five_constants _ _ _ _ _ P) as Five. pose proof (indefinite _ _ _ _ _ P) as Indefinite. revert Near Five Indefinite.
  generalize (h α β c s λ (1, 0)) (h α β c s λ (0, 1)) (M α β c s λ (1, 0) (1, 0)) (M α β c s λ (0, 1) (0, 1)) (M α β c s λ (1, 0) (0, 1)).
  intros Hx Hy Mxx Myy Mxy Near Five Indefinite.
  destruct stored as [| hx [| hy [| mxx [| myy [| mxy [| ]]]]]];
    repeat match goal with H : Forall2 _ _ _ |- _ => inversion_clear H as [| ? ? ? ? (? & ? & ?)] end.
  pose proof (two_pos (-126)).
  assert (Below : forall x y, 0 <= x -> 0 <= y -> conic (val hx) (val hy) (val mxx) (val myy) (val mxy) x y <= conic Hx Hy Mxx Myy Mxy x y)
    by (intros; unfold conic, form; monotone).
  exists (fun t => conic Hx Hy Mxx Myy Mxy (t 0%Z) (t 1%Z)). split.
  - apply conic_level; try lra; [unfold has_token; lia | intros; apply Five].
  - easy.
  - intros side reserves Range. apply tail_rule. intros d E. cbn [AnyCurve_invariant_bound] in E. use eclp_invariant in E.
    destruct E as (S & _ & V). split; [easy |]. apply three_reserves in Range as (X%val_nonneg & Y%val_nonneg & _).
    unfold values in *. destruct side; cbn [on_side] in *; [| specialize (Below _ _ X Y); lra].
    eapply Rle_trans; [| exact V]. eapply Rle_trans; [| apply conic_slack; lra]. unfold conic, form. monotone.
  - intros target reserves i (X & Y & _)%three_reserves T I. apply tail_rule. intros d E. cbn [AnyCurve_balance_bound] in E.
    assert (i = 0 \/ i = 1)%Z as [-> | ->] by (unfold has_token in I; lia); unfold replaced, values; cbn [Z.eqb Pos.eqb].
    + eapply on_some in E; [| now apply (eclp_balance hy hx myy mxx mxy (item reserves 1) (item reserves 0))].
      destruct E as [S V]. split; [easy |]. rewrite conic_swap in V. signs. apply (Rle_trans _ _ _ V). now apply Below.
    + eapply on_some in E; [| now apply (eclp_balance hx hy mxx myy mxy (item reserves 0) (item reserves 1))].
      destruct E as [S V]. split; [easy |]. signs. apply (Rle_trans _ _ _ V). now apply Below.
Qed.

End Proofs.
