(** The 3-CLP's offset [k = L·∛α], the root of [α·(x + k)(y + k)(z + k) = k³]. No code is involved here. *)

From Clp Require Export Sound.
Local Open Scope R_scope.

Definition falling b c d k := b + (c * k + d) / (k * k).

(** [K] is the fixed point of a falling function, so it lies between any [k] and its image. *)
Definition fixed_point b c d K := b <= K /\ (b = 0 -> K = 0) /\ K * K * K = b * K * K + c * K + d /\
  forall k, 0 < k -> (k <= K -> K <= falling b c d k) /\ (K <= k -> falling b c d k <= K).

Lemma fixed_point_exists b c d : {K | 0 <= b -> 0 <= c -> 0 <= d -> (b = 0 -> c = 0 /\ d = 0) -> fixed_point b c d K}.
Proof.
  destruct (Rlt_le_dec 0 b) as [B | B].
  2: { exists 0. intros ? _ _ Zero. assert (b = 0) as -> by lra. destruct Zero as [-> ->]; [easy |]. unfold fixed_point, falling. repeat split; lra. }
  destruct (Rlt_le_dec c 0) as [| C]; [exists 0; lra |]. destruct (Rlt_le_dec d 0) as [| D]; [exists 0; lra |].
  pose (f k := k * k * k - (b * k * k + c * k + d)). pose (top := 1 + b + c + d).
  destruct (IVT_cor f b top) as (K & [Low _] & Root); [unfold f; reg | unfold top; lra | |].
  { assert (f b <= 0) by (unfold f; nra). assert (0 <= f top); [| nra].
    replace (f top) with (top * top + c * top * (b + c + d) + d * (top + 1) * (b + c + d)) by (unfold f, top; ring). unfold top. positive. }
  exists K. intros _ _ _ _. unfold f in Root. split; [easy |]. split; [lra |]. split; [lra |]. intros k P.
  assert (0 <= (c * k * K + d * (k + K)) / (k * k * K * K)) by positive.
  assert (E : falling b c d k - K = (K - k) * ((c * k * K + d * (k + K)) / (k * k * K * K))).
  { replace b with ((K * K * K - c * K - d) / (K * K)) by (apply (Rmult_eq_reg_r (K * K)); [field_simplify; lra | nra]).
    unfold falling. field. lra. }
  revert H E. generalize ((c * k * K + d * (k + K)) / (k * k * K * K)). clear. split; nra.
Qed.

Section Offset.
Variable α : R.
Hypothesis Range : 0 < α < 1.

Definition first (t : Z -> R) := α / (1 - α) * (t 0%Z + t 1%Z + t 2%Z).
Definition second (t : Z -> R) := α / (1 - α) * (t 0%Z * t 1%Z + (t 0%Z + t 1%Z) * t 2%Z).
Definition third (t : Z -> R) := α / (1 - α) * (t 0%Z * t 1%Z) * t 2%Z.
Definition offset t := proj1_sig (fixed_point_exists (first t) (second t) (third t)).
Definition volume (t : Z -> R) k := α * ((t 0%Z + k) * (t 1%Z + k) * (t 2%Z + k)).
Definition nonneg (t : Z -> R) := 0 <= t 0%Z /\ 0 <= t 1%Z /\ 0 <= t 2%Z.

Lemma offset_fixed t : nonneg t -> 0 <= first t /\ fixed_point (first t) (second t) (third t) (offset t).
Proof using All.
  intros (X & Y & Z). assert (W : 0 < α / (1 - α)) by positive. split; [unfold first; positive |].
  apply (proj2_sig (fixed_point_exists _ _ _)); unfold first, second, third; try positive. intros Zero.
  assert (t 0%Z + t 1%Z + t 2%Z = 0) by nra. assert (t 0%Z = 0 /\ t 1%Z = 0) as [-> ->] by lra. lra.
Qed.

Lemma volume_cubic t k : volume t k - k * k * k = (1 - α) * (first t * k * k + second t * k + third t - k * k * k).
Proof using All. unfold volume, first, second, third. field. lra. Qed.

Lemma offset_root t : nonneg t -> 0 <= offset t /\ volume t (offset t) = offset t * offset t * offset t.
Proof using All. intros (? & ? & _ & E & _)%offset_fixed. pose proof (volume_cubic t (offset t)) as V. rewrite <- E in V. lra. Qed.

Lemma below_offset t k : nonneg t -> 0 < k -> k <= offset t <-> k * k * k <= volume t k.
Proof using All.
  intros (_ & _ & _ & _ & Between)%offset_fixed P. destruct (Between k P) as [Left Right]. pose proof (volume_cubic t k) as V.
  replace (_ * (_ - _)) with ((1 - α) * k * k * (falling (first t) (second t) (third t) k - k)) in V by (unfold falling; field; lra).
  assert (W : 0 < (1 - α) * k * k) by positive. revert V W. generalize ((1 - α) * k * k). intros w V W. split; intros.
  - specialize (Left H). nra.
  - apply Rnot_lt_le. intros Less. specialize (Right (Rlt_le _ _ Less)). nra.
Qed.

Lemma reaches_offset t k : nonneg t -> k * k * k <= volume t k -> k <= offset t.
Proof using All. intros T. destruct (Rlt_le_dec 0 k); [now apply below_offset | apply offset_root in T; lra]. Qed.

(** In units of the offset, the two sets of balances have the same product. *)
Lemma trade_shifts x y z k X Y K a b : 0 <= x <= X -> 0 <= a -> 0 < b <= Y -> Y <= y -> 0 <= z -> 0 < k -> 0 < K ->
  α * ((x + k) * (y + k) * (z + k)) = k * k * k -> α * ((X + K) * (Y + K) * (z + K)) = K * K * K ->
  K * K * K <= α * ((X + a + K) * (Y - b + K) * (z + K)) -> k * k * k <= α * ((x + a + k) * (y - b + k) * (z + k)).
Proof using All.
  intros Hx A B Hy Z Pk PK Ek EK Fair.
  assert (F : b * (X + K) <= a * (Y - b + K)) by (apply (Rmult_le_reg_l (α * (z + K))); [positive | lra]).
  cut (b * (x + k) <= a * (y - b + k)); [intros G; apply (Rmult_le_compat_l (α * (z + k))) in G; [lra | positive] |].
  assert (Same : (x + k) * K * ((y + k) * K * ((z + k) * K)) = (X + K) * k * ((Y + K) * k * ((z + K) * k))).
  { apply (Rmult_eq_reg_l α); [| lra]. apply (f_equal (Rmult (K * K * K))) in Ek. apply (f_equal (Rmult (k * k * k))) in EK. lra. }
  clear Ek EK Fair. apply (Rmult_le_compat_r k) in F; [| lra]. apply (Rmult_le_reg_r K); [easy |].
  assert (Trade : forall p q P Q, p * q = P * Q -> 0 <= p -> 0 < Q <= q -> p <= P) by (clear; intros; nra).
  destruct (Rle_lt_dec k K).
  - assert (0 <= (Y - b) * (K - k) /\ 0 <= (y - Y) * K /\ 0 <= z * (K - k) /\ 0 <= b * (K - k)) as (? & ? & ? & ?) by (repeat split; positive).
    assert (U : (x + k) * K <= (X + K) * k) by (apply (Trade _ _ _ _ Same); [| split; [| apply Rmult_le_compat]]; positive).
    assert (V : (Y - b + K) * k <= (y - b + k) * K) by lra.
    apply (Rmult_le_compat_l b) in U; [| lra]. apply (Rmult_le_compat_l a) in V; lra.
  - assert (0 <= x * (k - K) /\ 0 <= (X - x) * k /\ 0 <= z * (k - K) /\ 0 <= a * (k - K)) as (? & ? & ? & ?) by (repeat split; positive).
    assert (V : (Y + K) * k <= (y + k) * K).
    { apply (Trade _ ((X + K) * k * ((z + K) * k)) _ ((x + k) * K * ((z + k) * K))); [lra | positive | split; [| apply Rmult_le_compat]; positive]. }
    assert (U : (x + a + k) * K <= (X + a + K) * k) by lra.
    apply (Rmult_le_compat_l b) in U; [| lra]. apply (Rmult_le_compat_l a) in V; lra.
Qed.

Lemma offset_positive t j : nonneg t -> (0 <= j < 3)%Z -> 0 < t j -> 0 < offset t.
Proof using All.
  intros T J P. destruct (offset_fixed t T) as (_ & B & _). apply (Rlt_le_trans _ (first t)); [| easy]. destruct T as (? & ? & ?).
  unfold first. assert (j = 0 \/ j = 1 \/ j = 2)%Z as [-> | [-> | ->]] by lia; positive.
Qed.

End Offset.

Lemma held_three a t : held (CLP3 a) t <-> nonneg t.
Proof.
  split; [intros H; repeat split; now apply H |]. intros (? & ? & ?) i I.
  now assert (i = 0 \/ i = 1 \/ i = 2)%Z as [-> | [-> | ->]] by (unfold has_token in I; lia).
Qed.

Lemma cube_range a : 0 < a < 1 -> 0 < a * a * a < 1.
Proof. intros. assert (0 < a * a < 1) by nra. nra. Qed.

Lemma cubic_level a : 0 < a < 1 -> level_of (CLP3 a) (fun t => offset (a * a * a) t / a).
Proof.
  intros A. pose proof (cube_range a A) as Range. assert (P : 0 <= / a) by positive.
  assert (Curve : forall t L, on_curve (CLP3 a) t L <-> volume (a * a * a) t (L * a) = L * a * (L * a) * (L * a)).
  { intros t L. unfold volume. cbn [on_curve]. split; [intros ->; ring | intros; apply (Rmult_eq_reg_l (a * a * a)); lra]. }
  set (α := a * a * a) in *. clearbody α. split.
  - intros t H. split; [easy |]. apply held_three in H. split.
    + apply Curve. replace (_ / a * a) with (offset α t) by (field; lra). now apply offset_root.
    + intros L E%Curve. replace L with (L * a / a) by (field; lra). apply Rmult_le_compat_r, reaches_offset; easy || lra.
  - intros t T%held_three. apply (offset_root α Range) in T. positive.
  - intros t u T%held_three Le. destruct (offset_root α Range t T) as [K E], T as (? & ? & ?).
    pose proof (Le 0%Z ltac:(easy)). pose proof (Le 1%Z ltac:(easy)). pose proof (Le 2%Z ltac:(easy)).
    apply Rmult_le_compat_r, reaches_offset; [easy | easy | unfold nonneg; lra |]. rewrite <- E. unfold volume. monotone.
  - intros t u i j x y I J Differ T Ti X Y Tj Same Fair. apply Rmult_le_compat_r; [easy |].
    apply Rmult_le_reg_r in Fair; [| positive]. pose proof (T i I).
    assert (U : held (CLP3 a) u).
    { intros m M. destruct (Z.eq_dec m i), (Z.eq_dec m j); try (subst; lra). rewrite <- Same; auto. }
    assert (Traded : forall v, held (CLP3 a) v -> y <= v j -> nonneg (traded v i j x y)).
    { intros v V Vj. apply (held_three a). intros m M. specialize (V m M). unfold traded.
      destruct (m =? i)%Z, (Z.eqb_spec m j); subst; lra. }
    pose proof (Traded t T ltac:(lra)) as T'. pose proof (Traded u U ltac:(lra)) as U'.
    assert (exists m, has_token (CLP3 a) m /\ m <> i /\ m <> j /\ forall v k, volume α v k = α * ((v i + k) * (v j + k) * (v m + k)))
      as (m & M & Mi & Mj & Volume).
    { exists (3 - i - j)%Z. unfold has_token in *. repeat (split; [lia |]). intros v k. unfold volume.
      assert ((i = 0 \/ i = 1 \/ i = 2) /\ (j = 0 \/ j = 1 \/ j = 2))%Z as [[-> | [-> | ->]] [-> | [-> | ->]]] by lia; try easy; simpl; ring. }
    pose proof (T m M). apply held_three in T, U.
    pose proof (offset_positive α Range t j T J ltac:(lra)). pose proof (offset_positive α Range u j U J ltac:(lra)).
    apply below_offset in Fair; [| easy ..]. apply reaches_offset; [easy .. |].
    apply (offset_root α Range) in T as [_ T], U as [_ U]. rewrite Volume in *. unfold traded in *.
    apply not_eq_sym in Differ. specialize (Same m Mi Mj). apply Z.eqb_neq in Mi, Mj, Differ. rewrite !Z.eqb_refl, Mi, Mj, Differ in *.
    rewrite <- Same in *. eapply (trade_shifts α Range); try eassumption. lra.
Qed.
