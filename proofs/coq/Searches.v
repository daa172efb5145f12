(** The two searches of the EVM kernel: for the highest bit, and for the square root. *)

From Clp Require Export CodeYul Words.

(** One step halves the number of places at which the highest bit can be. *)
Lemma top_step v top log (k := 2 ^ log) mask : 0 < v < 2 ^ 128 -> 0 <= log < 7 -> mask = 2 ^ k - 1 -> 0 <= top <= Z.log2 v -> Z.log2 v < top + 2 * k ->
  returns (Evm_add top (Evm_shl log (Evm_gt (Evm_shr top v) mask))) (fun top => 0 <= top <= Z.log2 v /\ Z.log2 v < top + k).
Proof.
  intros V Log -> T Far. assert (Z.log2 v < 128) by (apply Z.log2_lt_pow2; lia). assert (K : 0 < k < 2 ^ 7) by (split; [| apply Z.pow_lt_mono_r]; lia).
  unfold returns, Evm_add, Evm_shl, Evm_gt, Evm_shr. fold k. clearbody k.
  assert (Shifted : Z.log2 (v / 2 ^ top) = Z.log2 v - top) by (rewrite <- Z.shiftr_div_pow2, Z.log2_shiftr; lia).
  assert (P : 0 < v / 2 ^ top) by (apply Z.div_str_pos; split; [| apply Z.log2_le_pow2]; lia).
  pose proof (Z.log2_le_pow2 _ k P) as Large. rewrite Shifted in Large. clear Shifted P. revert Large. generalize (v / 2 ^ top) (2 ^ k). intros u p Large.
  destruct (Z.ltb_spec (p - 1) u); cbn [Z.b2z]; rewrite (word_small (_ * k)), word_small by lia; lia.
Qed.

Lemma normalised_words v scale (zeros := 127 - Z.log2 v) : 0 <= v < 2 ^ 128 ->
  Yul_normalised (word v) (word scale) = (word (v * 2 ^ zeros), word (scale - zeros - Z.b2z (v =? 0) * 2 ^ 76)).
Proof.
  intros V. rewrite (word_small v) by lia. match goal with |- ?code = ?result => change (returns code (fun r => r = result)) end.
  assert (Z.log2 v < 128) by (destruct (Z.eq_dec v 0) as [-> |]; [easy | apply Z.log2_lt_pow2; lia]). pose proof (Z.log2_nonneg v).
  unfold Yul_normalised. do 6 step. assert (Top : top4 = Z.log2 v).
  { destruct (Z.eq_dec v 0) as [-> |]; [now subst |]. assert (V' : 0 < v < 2 ^ 128) by lia.
    assert (T : 0 <= top <= Z.log2 v /\ Z.log2 v < top + 2 ^ 6).
    { replace top with (Evm_add 0 (Evm_shl 6 (Evm_gt (Evm_shr 0 v) 0xffffffffffffffff))); [apply top_step; lia || easy |].
      rewrite Etop. unfold Evm_shr. rewrite Z.div_1_r. unfold Evm_gt. now destruct (_ <? _). }
    assert (T0 : 0 <= top0 <= Z.log2 v /\ Z.log2 v < top0 + 2 ^ 5) by (rewrite Etop0; apply top_step; easy).
    assert (T1 : 0 <= top1 <= Z.log2 v /\ Z.log2 v < top1 + 2 ^ 4) by (rewrite Etop1; apply top_step; easy).
    assert (T2 : 0 <= top2 <= Z.log2 v /\ Z.log2 v < top2 + 2 ^ 3) by (rewrite Etop2; apply top_step; easy).
    assert (T3 : 0 <= top3 <= Z.log2 v /\ Z.log2 v < top3 + 2 ^ 2) by (rewrite Etop3; apply top_step; easy).
    assert (Shifted : Z.log2 (v / 2 ^ top3) = Z.log2 v - top3) by (rewrite <- Z.shiftr_div_pow2, Z.log2_shiftr; lia).
    assert (P : 0 < v / 2 ^ top3) by (apply Z.div_str_pos; split; [| apply Z.log2_le_pow2]; lia).
    rewrite Etop4. unfold Evm_shr. revert Shifted P. generalize (v / 2 ^ top3). intros u Shifted P.
    assert (U : u < 2 ^ 4) by (apply Z.log2_lt_pow2; lia). replace (Evm_byte u _) with (Z.log2 u); [unfold Evm_add; rewrite word_small; lia |].
    clear - P U. assert (In u (range 1 16)) as Listed by (cbv - [Z.lt]; lia). repeat (destruct Listed as [<- | Listed]; [reflexivity |]). easy. }
  clear Etop Etop0 Etop1 Etop2 Etop3 Etop4. subst top4 zeros. do 3 run. now subst.
Qed.

(** Newton's step never falls below the root, and squares its error. *)
Lemma newton_step n x least error next (s := Z.sqrt n) : unsigned_word n -> 2 ^ 127 <= least <= x -> x < 2 ^ 129 ->
  - error <= x - (s + 1) <= error -> error * error <= 2 * least * next ->
  returns (Evm_shr 1 (Evm_add x (Evm_div n x))) (fun y => s <= y < s + 1 + next).
Proof.
  intros N L X E Next. destruct (Z.sqrt_spec n) as [Low High]; [lia |]. fold s in Low, High. unfold Z.succ in High.
  pose proof (Z.sqrt_nonneg n : 0 <= s). clearbody s. destruct (euclid n x) as [Q R]; [lia |].
  unfold returns, Evm_shr, Evm_add, Evm_div. rewrite (proj2 (Z.eqb_neq _ _)) by lia. revert Q R. generalize (n / x) (n mod x). intros q r Q R.
  assert (0 <= q < 2 ^ 129) by nia. rewrite word_small by lia.
  assert (2 * s <= x + q). { pose proof (Z.square_nonneg (x - s)). assert (x * (2 * s) < x * (x + q + 1)) by lia. nia. }
  assert (x + q < 2 * (s + 1 + next)); [| ints]. apply (Z.mul_lt_mono_pos_l x); [lia |].
  assert (0 <= (error - (x - (s + 1))) * (error + (x - (s + 1)))) by (apply Z.mul_nonneg_nonneg; lia).
  assert (0 <= next) by (pose proof (Z.square_nonneg error) as Square; clear - Square Next L; nia).
  assert (least * next <= x * next) by (apply Z.mul_le_mono_nonneg_r; lia). lia.
Qed.

Lemma floor_root_words n : n = 0 \/ 2 ^ 254 <= n < 2 ^ 256 -> Yul_floor_root (word n) = word (Z.sqrt n).
Proof.
  intros [-> | N]; [reflexivity |]. assert (S : 2 ^ 127 <= Z.sqrt n < 2 ^ 128) by (split; [apply Z.sqrt_le_square | apply Z.sqrt_lt_square]; lia).
  destruct (Z.sqrt_spec n) as [Low High]; [lia |]. unfold Z.succ in High. rewrite !word_small by lia.
  change (returns (Yul_floor_root n) (fun root => root = Z.sqrt n)). unfold Yul_floor_root. do 6 step.
  assert (R : 9 * 2 ^ 124 <= root < 2 ^ 128 /\ - (2 ^ 124 + 2) <= root - (Z.sqrt n + 1) <= 2 ^ 124 + 2).
  { replace root with (n / 2 ^ 129 + 7 * 2 ^ 124).
    - pose proof (product_bound (2 ^ 128 - Z.sqrt n) (2 ^ 128 - Z.sqrt n) (2 ^ 127) (2 ^ 127)). clear - N S Low High H. ints.
    - rewrite Eroot. unfold Evm_mul, Evm_gt, Evm_add, Evm_shr. rewrite (proj2 (Z.ltb_lt 0 n)) by lia. clear - N. unfold word. ints. }
  assert (R0 : Z.sqrt n <= root0 < Z.sqrt n + 1 + 2 ^ 120) by (rewrite Eroot0; apply (newton_step _ _ (9 * 2 ^ 124) (2 ^ 124 + 2)); lia).
  assert (R1 : Z.sqrt n <= root1 < Z.sqrt n + 1 + 2 ^ 112) by (rewrite Eroot1; apply (newton_step _ _ (2 ^ 127) (2 ^ 120)); lia).
  assert (R2 : Z.sqrt n <= root2 < Z.sqrt n + 1 + 2 ^ 96) by (rewrite Eroot2; apply (newton_step _ _ (2 ^ 127) (2 ^ 112)); lia).
  assert (R3 : Z.sqrt n <= root3 < Z.sqrt n + 1 + 2 ^ 64) by (rewrite Eroot3; apply (newton_step _ _ (2 ^ 127) (2 ^ 96)); lia).
  assert (R4 : Z.sqrt n <= root4 < Z.sqrt n + 1 + 1) by (rewrite Eroot4; apply (newton_step _ _ (2 ^ 127) (2 ^ 64)); lia).
  clear - N S Low High R4. inline. unfold returns, Evm_sub, Evm_lt, Evm_div. rewrite (proj2 (Z.eqb_neq _ _)) by lia.
  assert (root4 = Z.sqrt n \/ root4 = Z.sqrt n + 1) as [-> | ->] by lia.
  - rewrite (proj2 (Z.ltb_ge _ _)) by (apply Z.div_le_lower_bound; lia). rewrite word_small; cbn [Z.b2z]; lia.
  - rewrite (proj2 (Z.ltb_lt _ _)) by (apply Z.div_lt_upper_bound; lia). rewrite word_small; cbn [Z.b2z]; lia.
Qed.
