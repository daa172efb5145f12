(** Both two-token invariants have the form [h·t + √(tᵀMt)]. No code is involved here. *)

From Clp Require Export Sound.
Local Open Scope R_scope.

Definition form mxx myy mxy x y := (mxx * x + mxy * 2 * y) * x + myy * y * y.
Definition conic hx hy mxx myy mxy x y := hx * x + hy * y + sqrt (form mxx myy mxy x y).

Lemma below_sqrt a q : a * a <= q -> a <= sqrt q.
Proof. intros H. pose proof (sqrt_pos q). assert (sqrt q * sqrt q = q) by (apply sqrt_sqrt; nra). nra. Qed.

Section Conic.
Variables hx hy mxx myy mxy : R.
Hypotheses (Hx : 0 <= hx) (Hy : 0 <= hy) (Mxx : 0 <= mxx) (Myy : 0 <= myy) (Mxy : 0 <= mxy).
Notation q := (form mxx myy mxy).
Notation f := (conic hx hy mxx myy mxy).

Lemma form_nonneg x y : 0 <= x -> 0 <= y -> 0 <= q x y.
Proof using Mxx Myy Mxy. intros. unfold form. positive. Qed.

Lemma conic_nonneg x y : 0 <= x -> 0 <= y -> 0 <= f x y.
Proof using Hx Hy. intros. unfold conic. positive. Qed.

Lemma conic_grows x y x' y' : 0 <= x <= x' -> 0 <= y <= y' -> f x y <= f x' y'.
Proof using All. intros. unfold conic, form. monotone. Qed.

(** E-CLP paper, proposition 14, as [Eclp::balance_bound] has it. *)
Lemma conic_balance r x y w c (b := hy * w + mxy * x) (k := mxy * x * (b + hy * w) + mxx * x * x * hy * hy) :
  0 <= x -> 0 <= y -> 0 <= w -> 0 <= c -> r - hx * x <= w -> w * w - mxx * x * x <= c ->
  c <= y * (b + sqrt (k + myy * c)) -> r <= f x y.
Proof using All.
  intros X Y W C Rw Wc Yc. unfold conic. cut (w - hy * y <= sqrt (q x y)); [lra |]. clear Rw.
  destruct (Rle_lt_dec w (hy * y)); [pose proof (sqrt_pos (q x y)); lra |]. apply below_sqrt, Rnot_lt_le. intros Short.
  assert (S : sqrt (k + myy * c) * sqrt (k + myy * c) = k + myy * c) by (apply sqrt_sqrt; subst k b; positive).
  set (s := sqrt _) in *. clearbody s. set (c0 := w * w - mxx * x * x) in *.
  assert (0 <= hy * y * (w - hy * y) /\ 0 <= mxy * x * y /\ 0 <= myy * y * y /\ 0 <= b * y) as (? & ? & ? & ?)
    by (subst b; repeat split; positive).
  assert (Rest : myy * y * y < c0 - b * y) by (subst c0 b; unfold form in Short; lra).
  assert (Square : (c - b * y) * (c - b * y) <= y * s * (y * s)) by monotone.
  assert (0 < c0 * ((w - hy * y) * (w - hy * y) - q x y)) by positive.
  assert (0 <= (c - c0) * (c + c0 - 2 * b * y - myy * y * y)) by positive.
  replace (y * s * (y * s)) with (y * y * (s * s)) in Square by ring. rewrite S in Square.
  clear S Rest Short. subst k b c0. unfold form in *. lra.
Qed.

Hypothesis Indefinite : mxx * myy <= mxy * mxy.

(** It is concave and proportional. *)
Lemma conic_cone s u x y x' y' : 0 <= s -> 0 <= u -> 0 <= x -> 0 <= y -> 0 <= x' -> 0 <= y' ->
  s * f x y + u * f x' y' <= f (s * x + u * x') (s * y + u * y').
Proof using All.
  intros. unfold conic. cut (s * sqrt (q x y) + u * sqrt (q x' y') <= sqrt (q (s * x + u * x') (s * y + u * y'))); [lra |].
  pose (cross := mxx * x * x' + mxy * (x * y' + y * x') + myy * y * y').
  assert (Cross : sqrt (q x y) * sqrt (q x' y') <= cross).
  { rewrite <- sqrt_mult_alt, <- (sqrt_square cross) by (now apply form_nonneg) || (subst cross; positive). apply sqrt_le_1_alt.
    assert (0 <= (mxy * mxy - mxx * myy) * (x * y' - y * x')²) by (pose proof (Rle_0_sqr (x * y' - y * x')); positive).
    subst cross. unfold form, Rsqr in *. lra. }
  apply below_sqrt. apply (Rmult_le_compat_l (s * u)) in Cross; [| positive].
  replace (q (_ + _) _) with (s * s * q x y + u * u * q x' y' + 2 * s * u * cross) by (subst cross; unfold form; ring).
  rewrite <- (sqrt_sqrt (q x y)) at 3 by now apply form_nonneg. rewrite <- (sqrt_sqrt (q x' y')) at 3 by now apply form_nonneg. lra.
Qed.

Lemma conic_shifts x y X Y a b : 0 <= x <= X -> 0 <= a -> 0 < b <= Y -> Y <= y ->
  f X Y <= f (X + a) (Y - b) -> f x y <= f (x + a) (y - b).
Proof using All.
  intros Hxx A B Hyy Fair. pose proof (conic_nonneg (x + a) (y - b) ltac:(lra) ltac:(lra)).
  destruct (Req_dec (X + a) 0).
  - assert (x = 0 /\ X = 0 /\ a = 0) as (-> & -> & ->) by lra. assert (P : 0 < b / y) by positive.
    pose proof (conic_cone 1 (b / y) (0 + 0) (Y - b) 0 y) as C.
    replace (1 * (0 + 0) + _) with 0 in C by ring. replace (1 * (Y - b) + _) with Y in C by (field; lra).
    assert (b / y * f 0 y <= 0) by lra. nra.
  - (* [(X, Y)] and the end of the trade from [(x, y)] both lie between [(x, y)] and the end of the trade from [(X, Y)]. *)
    pose (d := y * (X + a) - x * (Y - b)). pose (s := (Y * a + X * b) / d). pose (u := (y * X - x * Y) / d).
    assert (0 <= (y - Y) * (X + a) + (X - x) * (Y - b) /\ 0 <= y * a + x * b /\ 0 <= y * (X - x) + x * (y - Y)) as (? & ? & ?)
      by (repeat split; positive).
    assert (0 < Y * a + X * b) by nra. assert (Pd : 0 < d) by (subst d; lra).
    assert (Es : s * d = Y * a + X * b) by (subst s; field; lra). assert (Eu : u * d = y * X - x * Y) by (subst u; field; lra).
    assert (0 <= s <= 1) by (split; apply (Rmult_le_reg_r d); try easy; rewrite Es; subst d; lra).
    assert (0 <= u <= 1) by (split; apply (Rmult_le_reg_r d); try easy; rewrite Eu; subst d; lra).
    assert (Ex : s * x + u * (X + a) = X) by (subst s u d; field; lra).
    assert (Ey : s * y + u * (Y - b) = Y) by (subst s u d; field; lra). clearbody s u d.
    pose proof (conic_cone s u x y (X + a) (Y - b)) as C1. rewrite Ex, Ey in C1.
    pose proof (conic_cone (1 - s) (1 - u) x y (X + a) (Y - b)) as C2.
    replace ((1 - s) * x + _) with (x + a) in C2 by lra. replace ((1 - s) * y + _) with (y - b) in C2 by lra. lra.
Qed.

End Conic.

Lemma conic_swap hx hy mxx myy mxy x y : conic hx hy mxx myy mxy x y = conic hy hx myy mxx mxy y x.
Proof. unfold conic. f_equal; [ring | f_equal; unfold form; ring]. Qed.

Lemma conic_level pool hx hy mxx myy mxy :
  0 <= hx -> 0 <= hy -> 0 <= mxx -> 0 <= myy -> 0 <= mxy -> mxx * myy <= mxy * mxy ->
  (forall i, has_token pool i <-> i = 0 \/ i = 1)%Z ->
  (forall t L, on_curve pool t L <-> (L - hx * t 0%Z - hy * t 1%Z)² = form mxx myy mxy (t 0%Z) (t 1%Z)) ->
  level_of pool (fun t => conic hx hy mxx myy mxy (t 0%Z) (t 1%Z)).
Proof.
  intros Hx Hy Mxx Myy Mxy Indefinite Two Curve. assert (has_token pool 0 /\ has_token pool 1) as [T0 T1] by (rewrite !Two; auto).
  split.
  - intros t T. split; [easy |]. split.
    + apply Curve. rewrite <- (Rsqr_sqrt (form _ _ _ _ _)) by (apply form_nonneg; auto). unfold conic. f_equal. ring.
    + intros L E%Curve. apply Req_le, below_sqrt in E. unfold conic. lra.
  - intros t T. apply conic_nonneg; auto.
  - intros t u T Le. apply conic_grows; auto.
  - intros t u i j a b [-> | ->]%Two [-> | ->]%Two; try easy; intros _ T Ti A B Tj _; unfold traded; cbn [Z.eqb Pos.eqb].
    + apply conic_shifts; auto.
    + rewrite !(conic_swap hx). apply conic_shifts; auto. lra.
Qed.
