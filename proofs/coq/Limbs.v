(** [num/limbs.rs] is exact. *)

From Clp Require Export CodeLimbs Steps.

Section Proofs.
Context {overflow : Overflow}.

Lemma low_digit x : Z.land x limbs_DIGIT = x mod 2 ^ 32.
Proof. now apply (Z.land_ones x 32). Qed.

Lemma mul_64_spec a b : 0 <= a < 2 ^ 64 -> 0 <= b < 2 ^ 64 -> limbs_mul_64 a b = a * b.
Proof.
  intros A B. change (returns (limbs_mul_64 a b) (fun r => r = a * b)). unfold limbs_mul_64.
  do 4 step. rewrite low_digit in *.
  assert (0 <= a0 <= 2 ^ 32 - 1 /\ 0 <= a1 <= 2 ^ 32 - 1 /\ a = a1 * 2 ^ 32 + a0) as (A0 & A1 & ->) by ints.
  assert (0 <= b0 <= 2 ^ 32 - 1 /\ 0 <= b1 <= 2 ^ 32 - 1 /\ b = b1 * 2 ^ 32 + b0) as (B0 & B1 & ->) by ints.
  pose proof (product_bound _ _ _ _ A0 B0). pose proof (product_bound _ _ _ _ A0 B1).
  pose proof (product_bound _ _ _ _ A1 B0). pose proof (product_bound _ _ _ _ A1 B1).
  clear A B Ea0 Ea1 Eb0 Eb1 A0 A1 B0 B1.
  step. exact_in Elow. step. exact_in Ecross. step. rewrite low_digit in *. exact_in Emiddle. step. exact_in Ehigh.
  finish. rewrite (wrap_exact u128), (lor_disjoint 32 (wrap _ _)), (lor_disjoint 64); ints.
Qed.

Lemma mul_wide_spec a b : 0 <= a < 2 ^ 128 -> 0 <= b < 2 ^ 128 ->
  returns (limbs_mul_wide a b) (both (fun high low => high * 2 ^ 128 + low = a * b /\ 0 <= high < 2 ^ 128 /\ 0 <= low < 2 ^ 128)).
Proof.
  intros A B. unfold limbs_mul_wide. do 4 step.
  assert (0 <= a0 <= 2 ^ 64 - 1 /\ 0 <= a1 <= 2 ^ 64 - 1 /\ a = a1 * 2 ^ 64 + a0) as (A0 & A1 & ->) by ints.
  assert (0 <= b0 <= 2 ^ 64 - 1 /\ 0 <= b1 <= 2 ^ 64 - 1 /\ b = b1 * 2 ^ 64 + b0) as (B0 & B1 & ->) by ints.
  pose proof (product_bound _ _ _ _ A0 B0). pose proof (product_bound _ _ _ _ A0 B1).
  pose proof (product_bound _ _ _ _ A1 B0). pose proof (product_bound _ _ _ _ A1 B1).
  clear A B Ea0 Ea1 Eb0 Eb1. rewrite !mul_64_spec by lia. clear A0 A1 B0 B1.
  step. step. exact_in Ecross. step. exact_in Emiddle. step. exact_in Ehigh.
  unfold returns, both. rewrite (lor_disjoint 64); ints.
Qed.

(** Knuth, The Art of Computer Programming, 4.3.1, theorems A and B. *)
Lemma digit_estimate u d (digit := Z.min (u / 2 ^ 96 / (d / 2 ^ 96)) (2 ^ 32 - 1)) :
  2 ^ 127 <= d < 2 ^ 128 -> 0 <= u < d * 2 ^ 32 -> 0 <= digit < 2 ^ 32 /\ - 2 * d <= u - d * digit < d.
Proof.
  intros D U. subst digit. name_quotient u (2 ^ 96). name_quotient d (2 ^ 96).
  destruct (euclid q q0) as [E M]; [lia |]. assert (0 <= q / q0) by (apply Z.div_pos; lia).
  set (e := q / q0) in *. set (m := q mod q0) in *. clearbody e m.
  destruct (Z.min_spec e (2 ^ 32 - 1)) as [[L ->] | [L ->]].
  - pose proof (product_bound r0 e (2 ^ 96) (2 ^ 32)). replace d with (2 ^ 96 * q0 + r0) by lia. lia.
  - assert (q0 * (2 ^ 32 - 1) <= q0 * e) by nia. lia.
Qed.

Lemma div_wide_spec high low divisor : 2 ^ 127 <= divisor < 2 ^ 128 -> 0 <= high < divisor -> 0 <= low < 2 ^ 128 ->
  returns (limbs_div_wide high low divisor)
    (both (fun q r => high * 2 ^ 128 + low = divisor * q + r /\ 0 <= r < divisor /\ 0 <= q < 2 ^ 128)).
Proof.
  intros D H L. unfold limbs_div_wide. step. do 2 inline.
  change (wrap u64 (1 * 2 ^ 31)) with (2 ^ 31) in *. rewrite wrap_exact, lor_top in Etop_digit by (clear Etop_digit; ints).
  apply (loop_rule (fun i '(l, q, r) => 0 <= l < 2 ^ 128 /\ 0 <= q < 2 ^ (32 * i) /\ 0 <= r < divisor /\
    (divisor * q + r) * 2 ^ 128 + l = (high * 2 ^ 128 + low) * 2 ^ (32 * i))); change (len (range 0 4)) with 4.
  - change (2 ^ (32 * 0)) with 1. lia.
  - intros i [[l q] r] I (Lb & Q & R & Inv). do 2 step.
    replace (2 ^ (32 * (i + 1))) with (2 ^ (32 * i) * 2 ^ 32) by (rewrite <- Z.pow_add_r by lia; f_equal; lia).
    assert (P : 2 ^ (32 * i) <= 2 ^ 96) by (apply Z.pow_le_mono_r; lia).
    set (p := 2 ^ (32 * i)) in *. clearbody p. clear H L I.
    pose (u := r * 2 ^ 32 + l / 2 ^ 96). destruct (digit_estimate u divisor) as [G T]; [easy | subst u; ints |].
    step. replace (wrap u64 (r / 2 ^ 64)) with (u / 2 ^ 96) in Edigit by (subst u; clear - Lb R D; ints).
    change limbs_DIGIT with (2 ^ 32 - 1) in Edigit. rewrite <- Etop_digit, <- Edigit in G, T. clear Edigit Etop_digit.
    step. use mul_wide_spec in Eproduct_high; [| lia ..]. step. step.
    rewrite (lor_disjoint 32) in Erest by (clear - Lb; ints). apply overflowing_spec in Erest.
    (* [over] and [rest] hold [u - divisor * digit] in two's complement. *)
    apply (loop_rule (fun j '(digit, rest, over) => 0 <= digit < 2 ^ 32 /\ 0 <= rest < 2 ^ 128 /\
      (j - 2) * divisor <= u - divisor * digit < divisor /\
      (over = 0 /\ u - divisor * digit = rest \/ 0 < over < 2 ^ 64 /\ u - divisor * digit = (over - 2 ^ 64) * 2 ^ 128 + rest)));
      change (len (range 0 2)) with 2.
    + subst u. clear Inv Q P. rewrite !(wrap_exact u64 (_ / _)), (wrap_exact u64 product_high) in Eover by (clear Eover Erest; ints).
      destruct Erest as [Erest [[-> ?] | [-> ?]]]; ints.
    + assert (U : 0 <= u) by (subst u; clear - Lb R; ints). clearbody u. clear - D U.
      intros j [[digit rest] over] J (G & R & T & Inv). do 2 step. branch; [finish; lia |].
      step. apply overflowing_spec in Esum. do 3 inline. finish.
      assert (digit <> 0) by (intros ->; lia). rewrite (wrap_exact u64 (digit - 1)) by ints.
      assert (j = 0 \/ j = 1) as [-> | ->] by lia; destruct Esum as [Esum [[-> ?] | [-> ?]]]; ints.
    + clear - D Lb Q P Inv. intros [[digit rest] over] (G & R & T & Sum). do 2 step. do 3 inline. finish.
      assert (E : u = divisor * digit + rest) by lia. assert (rest < divisor) by lia. clear Sum T. subst u.
      rewrite (wrap_exact u128 (q * _)), (lor_disjoint 32); ints.
  - intros [[l q] r] Inv. do 2 step. unfold returns, both. change (32 * 4) with 128 in Inv. cbn [fst snd].
    assert (l = (high * 2 ^ 128 + low - divisor * q - r) * 2 ^ 128) by lia.
    remember (high * 2 ^ 128 + low - divisor * q - r) as z. assert (z = 0) by (clear Heqz; lia). lia.
Qed.

(** A step of Newton's method stays at or above the root [s], and squares its excess. *)
Lemma newton_step n s x q excess floor : s * s <= n < (s + 1) * (s + 1) -> x * q <= n < x * (q + 1) ->
  0 < floor <= s -> s <= x <= s + 1 + excess -> 1 <= excess ->
  s <= (x + q) / 2 /\ 2 * floor * ((x + q) / 2 - s - 1) < excess * excess.
Proof.
  intros S Q F X E. name_quotient (x + q) 2. split.
  - assert (2 * s < x + q + 1); [| lia]. apply (Z.mul_lt_mono_pos_l x); [lia |]. pose proof (Z.square_nonneg (x - s)). lia.
  - destruct (Z_le_gt_dec (q0 - s - 1) 0); [nia |].
    assert (x * (2 * q0) <= x * (x + q)) by (apply Z.mul_le_mono_nonneg_l; lia).
    assert (floor * (q0 - s - 1) <= x * (q0 - s - 1)) by (apply Z.mul_le_mono_nonneg_r; lia).
    assert (0 <= (excess - (x - s - 1)) * (excess + (x - s - 1))) by (apply Z.mul_nonneg_nonneg; lia). lia.
Qed.

Lemma compare_wide a b high low : 0 <= a < 2 ^ 128 -> 0 <= b < 2 ^ 128 -> 0 <= low < 2 ^ 128 ->
  compare_pair Z.compare Z.compare (limbs_mul_wide a b) (high, low) = (a * b ?= high * 2 ^ 128 + low).
Proof.
  intros A B L. destruct (limbs_mul_wide a b) as [h l] eqn:E. use mul_wide_spec in E. destruct E as (<- & H & Lo).
  unfold compare_pair. cbn [fst snd]. symmetry.
  destruct (Z.compare_spec h high), (Z.compare_spec l low); cbn [then_by];
    first [apply Z.compare_eq_iff | apply Z.compare_lt_iff | apply Z.compare_gt_iff]; lia.
Qed.

Lemma sqrt_wide_spec high low (n := high * 2 ^ 128 + low) : 2 ^ 126 <= high < 2 ^ 128 -> 0 <= low < 2 ^ 128 ->
  returns (limbs_sqrt_wide high low) (both (fun root inexact => root = Z.sqrt n /\ inexact = negb (root * root =? n))).
Proof.
  intros H L. unfold limbs_sqrt_wide. step. inline. rewrite wrap_exact in Etop by (clear Etop; ints).
  assert (T : 2 ^ 62 <= top < 2 ^ 64 /\ top * 2 ^ 192 <= n < (top + 1) * 2 ^ 192) by (subst n; ints). clear Etop.
  pose proof (Z.sqrt_spec top ltac:(lia)) as S. pose proof (Z.sqrt_nonneg top). cbv zeta in S. unfold Z.succ in S.
  set (s := Z.sqrt top) in *. clearbody s. assert (Sb : 2 ^ 31 <= s < 2 ^ 32) by (destruct T as [T _]; clear - T S H0; nia).
  apply (loop_rule (fun i x => s <= x <= s + 1 + item [2 ^ 31; 2 ^ 30; 2 ^ 28; 2 ^ 24; 2 ^ 16; 0] i));
    change (len (range 0 5)) with 5.
  { change (item _ 0) with (2 ^ 31). change (wrap _ _) with (2 ^ 32). lia. }
  { intros i x I X. inline. finish. rewrite Z.max_l by lia. destruct (euclid top x) as [Q R]; [lia |].
    set (q := top / x) in *. set (r := top mod x) in *. clearbody q r. destruct T as [T _]. clear - I X Q R T S Sb.
    assert (0 <= q < 2 ^ 33) by (destruct X as [X _]; clear - X Q R T Sb; nia).
    pose proof (fun e => newton_step top s x q e (2 ^ 31) S ltac:(lia) ltac:(lia)) as N.
    assert (i = 0 \/ i = 1 \/ i = 2 \/ i = 3 \/ i = 4) as [-> | [-> | [-> | [-> | ->]]]] by lia;
      specialize (N _ X ltac:(easy)); clear S Q R;
      repeat match goal with
      | |- context [item ?l ?i] => let v := eval vm_compute in (item l i) in change (item l i) with v
      | _ : context [item ?l ?i] |- _ => let v := eval vm_compute in (item l i) in change (item l i) with v in *
      end; no_wrap; lia. }
  intros x X. change (item _ 5) with 0 in X. do 2 step. change limbs_DIGIT with (2 ^ 32 - 1) in *.
  assert (digit_5 = s) as ->.
  { assert (C : digit_4 = s \/ digit_4 = s + 1) by lia.
    pose proof (product_bound digit_4 digit_4 (2 ^ 32 - 1) (2 ^ 32 - 1) ltac:(lia) ltac:(lia)).
    rewrite Edigit_5, (fit_exact _ (_ * _)) by ints. clear Edigit_4 Edigit_5.
    destruct (Z.ltb_spec top (digit_4 * digit_4)), C as [-> | ->]; no_wrap; ints. }
  clear Edigit_5 Edigit_4 X x digit_4. inline. change (greatest u128 / 2 ^ 32) with (2 ^ 96 - 1).
  rewrite wrap_exact, (lor_disjoint 96) by ints.
  pose proof (Z.sqrt_spec n ltac:(lia)) as W. cbv zeta in W. unfold Z.succ in W.
  assert (Wb : s * 2 ^ 96 <= Z.sqrt n < (s + 1) * 2 ^ 96) by (split; [apply Z.sqrt_le_square | apply Z.sqrt_lt_square]; lia).
  set (w := Z.sqrt n) in *. clearbody w. clear S T.
  apply (loop_rule (fun i x => w <= x <= w + 1 + item [2 ^ 96; 2 ^ 64; 0] i /\ x < 2 ^ 128)); change (len (range 0 2)) with 2.
  { change (item _ 0) with (2 ^ 96). lia. }
  { intros i x I [X Top]. branch.
    - inline. destruct (limbs_div_wide high low x) as [q r] eqn:Q. use div_wide_spec in Q; [| lia ..]. fold n in Q. finish.
      pose proof (fun e => newton_step n w x q e (2 ^ 127) W ltac:(lia) ltac:(lia)) as N.
      assert (i = 0 \/ i = 1) as [-> | ->] by lia; specialize (N _ X ltac:(easy)); clear W X.
      + change (item _ 0) with (2 ^ 96) in *. change (item _ (0 + 1)) with (2 ^ 64). ints.
      + change (item _ 1) with (2 ^ 64) in *. change (item _ (1 + 1)) with 0. ints.
    - finish. assert (x * x <= x * 2 ^ 128) by (apply Z.mul_le_mono_nonneg_l; lia).
      assert (x < w + 1) by (apply Z.square_lt_simpl_nonneg; subst n; lia).
      assert (0 <= item [2 ^ 96; 2 ^ 64; 0] (i + 1)) by (assert (i = 0 \/ i = 1) as [-> | ->] by lia; easy). lia. }
  intros x [X Top]. change (item _ 2) with 0 in X. rewrite compare_wide by lia. fold n.
  assert (x = w \/ x = w + 1) as [-> | ->] by lia.
  - destruct (Z.compare_spec (w * w) n); [| | lia]; split; try easy; cbn [fst snd is_lt]; destruct (Z.eqb_spec (w * w) n); easy || lia.
  - rewrite (proj2 (Z.compare_gt_iff _ _)) by lia. inline. no_wrap. rewrite Z.add_simpl_r, compare_wide by lia. fold n.
    split; [easy |]. cbn [fst snd]. now rewrite Z.eqb_compare.
Qed.

(** * Lists of limbs *)

Definition limbs l := forall i, 0 <= i < len l -> 0 <= item l i < 2 ^ 64.

(** The value of the first [n] limbs. *)
Fixpoint prefix l (n : nat) := match n with O => 0 | S m => prefix l m + item l (Z.of_nat m) * 2 ^ (64 * Z.of_nat m) end.
Definition up_to l n := prefix l (Z.to_nat n).

Lemma up_to_next l i : 0 <= i -> up_to l (i + 1) = up_to l i + item l i * 2 ^ (64 * i).
Proof. intros. unfold up_to. replace (Z.to_nat (i + 1)) with (S (Z.to_nat i)) by lia. cbn [prefix]. now rewrite Z2Nat.id. Qed.

Lemma up_to_update l i x n : 0 <= i -> 0 <= n -> n <= len l ->
  up_to (update l i x) n = up_to l n + if i <? n then (x - item l i) * 2 ^ (64 * i) else 0.
Proof.
  intros I N. pattern n. apply natlike_ind; [| clear n N; intros n N IH | easy]; intros L.
  - destruct (Z.ltb_spec i 0); [lia | easy].
  - unfold Z.succ in *. rewrite !up_to_next, IH, item_update by lia.
    destruct (Z.eqb_spec n i) as [-> |], (Z.ltb_spec i (i + 1)); try destruct (Z.ltb_spec i i);
      try destruct (Z.ltb_spec i n), (Z.ltb_spec i (n + 1)); lia.
Qed.

Lemma limbs_update l i x : limbs l -> limbs (update l i (wrap u64 x)).
Proof. intros L j J. rewrite len_update in J. rewrite item_update by easy. destruct (j =? i); [ints | auto]. Qed.

Lemma mul_limbs_spec a b zeros (n := len a + len b) : limbs a -> limbs b -> len zeros = n ->
  (forall i, 0 <= i < n -> item zeros i = 0) ->
  returns (limbs_mul_limbs a b zeros) (both (fun _ p => len p = n /\ limbs p /\ up_to p n = up_to a (len a) * up_to b (len b))).
Proof.
  intros A B N Zero. pose proof (len_nonneg a). pose proof (len_nonneg b). unfold limbs_mul_limbs. inline.
  apply (loop_rule (fun i '(p, start) => start = i /\ len p = n /\ limbs p /\
    (forall k, i + len b <= k < n -> item p k = 0) /\ up_to p n = up_to a i * up_to b (len b))).
  - split; [easy |]. split; [easy |]. split; [intros i I; rewrite Zero; lia |]. split; [intros; apply Zero; lia |].
    change (up_to a 0) with 0. assert (G : forall m, 0 <= m -> m <= n -> up_to zeros m = 0); [| rewrite G; lia].
    intros m M. pattern m. apply natlike_ind; [easy | | easy]. unfold Z.succ. intros k K IH Le. rewrite up_to_next, IH, Zero; lia.
  - clear Zero N. intros i [p start] I (-> & N & P & Zero & V). step. do 2 inline. specialize (A i I).
    assert (Len : len (combine b (range i (len p))) = len b) by lens.
    apply (loop_rule (fun j '(q, carry) => len q = n /\ limbs q /\ 0 <= carry < 2 ^ 64 /\
      (forall k, i + len b <= k < n -> item q k = 0) /\
      up_to q n + carry * (2 ^ (64 * i) * 2 ^ (64 * j)) = up_to p n + item a i * 2 ^ (64 * i) * up_to b j)); rewrite ?Len.
    + change (up_to b 0) with 0. repeat (split; [easy |]). lia.
    + clear V Zero. intros j [q carry] J (M & Q & C & Zero & V). rewrite item_combine, item_range by lia. do 3 step.
      specialize (B j J). pose proof (Q (i + j) ltac:(lia)). rewrite mul_64_spec in Esum by easy.
      assert (0 <= item a i * item b j <= (2 ^ 64 - 1) * (2 ^ 64 - 1)) by (apply product_bound; lia).
      rewrite (fit_exact _ (_ + carry)), fit_exact in Esum by (clear Esum V; ints). do 2 inline. finish.
      split; [lens |]. split; [now apply limbs_update |]. split; [clear V; ints |]. split.
      * intros k K. rewrite item_update by lia. destruct (Z.eqb_spec k (i + j)); [lia | auto].
      * rewrite up_to_update, up_to_next, (proj2 (Z.ltb_lt _ _)), !Z.mul_add_distr_l, !Z.pow_add_r by lia.
        cbn [wrap]. rewrite Z.mod_eq by easy. generalize (sum / 2 ^ 64). intros. rewrite Esum. change (64 * 1) with 64.
        revert V. generalize (2 ^ (64 * i)) (2 ^ (64 * j)). clear. lia.
    + clear Zero. intros [q carry] (M & Q & C & Zero & W). step. inline.
      replace (firstn _ _) with [i + len b].
      2: { unfold range. replace (Z.to_nat (len q - _)) with (S (Z.to_nat (len a - i - 1))) by lia.
        change (Z.to_nat 1) with 1%nat. cbn [seq map firstn]. f_equal. lia. }
      cbn [for_each bind]. unfold bind. finish. split; [easy |]. split; [lens |]. split; [now apply limbs_update |]. split.
      * intros k K. rewrite item_update by lia. destruct (Z.eqb_spec k (i + len b)); [lia | apply Zero; lia].
      * rewrite up_to_update, up_to_next, (proj2 (Z.ltb_lt _ _)), Zero, wrap_exact, Z.mul_add_distr_l, Z.pow_add_r by (clear V W; ints).
        revert V W. generalize (2 ^ (64 * i)) (2 ^ (64 * len b)). clear. lia.
  - intros [p start] (_ & M & P & _ & V). step. easy.
Qed.

End Proofs.
