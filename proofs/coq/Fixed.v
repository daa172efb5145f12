(** [num/fixed.rs] computes each quotient exactly, and rounds it once. *)

From Clp Require Export CodeNumbers Limbs.

(** [q] is [n / d], rounded to the nearest integer in this direction. *)
Definition quotient rounding n d q :=
  match rounding with Rounding_Down => q * d <= n < (q + 1) * d | Rounding_Up => (q - 1) * d < n <= q * d end.

Section Proofs.
Context {overflow : Overflow}.

Lemma raised_quotient rounding n d q r : n = d * q + r -> 0 <= r < d ->
  quotient rounding n d (q + Z.b2z (Rounding_raises rounding (negb (r =? 0)))).
Proof. destruct rounding, (Z.eqb_spec r 0); cbn [quotient Rounding_raises negb andb Z.b2z]; lia. Qed.

Lemma product_spec a b : 0 <= a < 2 ^ 128 -> 0 <= b < 2 ^ 128 -> fixed_product a b = a * b.
Proof.
  intros. change (returns (fixed_product a b) (fun r => r = a * b)). unfold fixed_product.
  step. use mul_wide_spec in Ehigh. finish. cbn [from_limbs fold_right]. ints.
Qed.

(** It refuses only if the divisor is zero or the result does not fit. *)
Lemma mul_div_128_spec a b d rounding : 0 <= a < 2 ^ 128 -> 0 <= b < 2 ^ 128 -> 0 <= d < 2 ^ 128 ->
  returns (fixed_mul_div_128 a b d rounding) (fun result => match result with
  | Some q => 0 <= q < 2 ^ 128 /\ quotient rounding (a * b) d q
  | None => (2 ^ 128 - 1) * d <= a * b
  end).
Proof.
  intros A B D. unfold fixed_mul_div_128. step. use mul_wide_spec in Ehigh. destruct Ehigh as (<- & H & L).
  branch; [finish; lia |]. step. cbn [width_of] in *. destruct (leading_zeros_spec d) as [Z N]; [lia |].
  rewrite <- Ezeros in *. clear Ezeros. inline. no_wrap. rewrite Z.mod_small, unbounded_shr_spec by lia.
  assert (PQ : 2 ^ (128 - zeros) * 2 ^ zeros = 2 ^ 128) by (rewrite <- Z.pow_add_r by lia; f_equal; lia).
  assert (P : 0 < 2 ^ zeros) by lia. destruct (euclid low (2 ^ (128 - zeros))) as [E M]; [lia |].
  assert (Top : 0 <= low / 2 ^ (128 - zeros) < 2 ^ zeros) by (split; [apply Z.div_pos | apply Z.div_lt_upper_bound]; lia).
  assert (Less : 0 <= high * 2 ^ zeros /\ (high + 1) * 2 ^ zeros <= d * 2 ^ zeros) by (clear - H H0 P; nia).
  rewrite (wrap_exact _ (high * _)), (wrap_exact _ (d * _)) by (clear E M Top; ints).
  rewrite (lor_disjoint zeros) by (try apply Z.mod_mul; lia).
  assert (Low : wrap u128 (low * 2 ^ zeros) = low * 2 ^ zeros - low / 2 ^ (128 - zeros) * 2 ^ 128).
  { cbn [wrap]. rewrite <- PQ, Z.mul_mod_distr_r, Z.mod_eq; lia. }
  revert Low Top. generalize (low / 2 ^ (128 - zeros)). intros top Low Top. clear E M PQ.
  set (p := 2 ^ zeros) in *. clearbody p. step. use div_wide_spec in Equotient0; [| ints ..].
  rewrite Low in *. clear Low. destruct Equotient0 as (E & R & Q).
  pose (r := high * 2 ^ 128 + low - d * quotient0). assert (Er : remainder = r * p) by (subst r; lia).
  assert (Rb : 0 <= r < d) by (clearbody r; clear - Er R P; nia).
  replace (remainder =? 0) with (r =? 0) by (clearbody r; clear - Er P; destruct (Z.eqb_spec r 0), (Z.eqb_spec remainder 0); nia).
  pose proof (raised_quotient rounding (high * 2 ^ 128 + low) d quotient0 r ltac:(lia) Rb).
  unfold if_fits. destruct (Rounding_raises _ _), (fitsP u128 (quotient0 + Z.b2z true)), (fitsP u128 (quotient0 + Z.b2z false));
    finish; try (split; [ints | easy]); try (exfalso; ints).
  replace quotient0 with (2 ^ 128 - 1) in r by ints. assert (quotient0 = 2 ^ 128 - 1) as -> by ints. lia.
Qed.

Lemma to_limbs_spec x : 0 <= x < 2 ^ 256 -> limbs (to_limbs x) /\ up_to (to_limbs x) 4 = x.
Proof.
  intros X. split.
  - intros i I. unfold to_limbs in *. rewrite item_map by lens. now apply Z.mod_pos_bound.
  - cbv [up_to to_limbs map prefix item nth Z.to_nat Pos.to_nat Pos.iter_op Init.Nat.add Z.of_nat Pos.of_succ_nat Pos.succ].
    change (64 * 0) with 0. change (64 * 1) with 64. change (64 * 2) with (64 + 64). change (64 * 3) with (64 + 64 + 64).
    rewrite !Z.pow_add_r, <- !Z.div_div, Z.div_1_r by easy. ints.
Qed.

Lemma shift_limb limb bit : 0 <= limb < 2 ^ 64 ->
  let new := Z.lor (wrap u64 (limb * 2 ^ (1 mod width_of u64))) (Z.b2z bit) in
  0 <= new < 2 ^ 64 /\ Z.b2z (negb (limb / 2 ^ 63 =? 0)) * 2 ^ 64 + new = 2 * limb + Z.b2z bit.
Proof.
  intros L. change (1 mod width_of u64) with 1. cbv zeta. rewrite (lor_disjoint 1) by (destruct bit; ints).
  destruct bit, (Z.eqb_spec (limb / 2 ^ 63) 0); ints.
Qed.

Lemma from_limbs_four l : len l = 4 -> limbs l -> from_limbs l = up_to l 4 /\ 0 <= from_limbs l < 2 ^ 256.
Proof.
  intros N L. pose proof (L 0). pose proof (L 1). pose proof (L 2). pose proof (L 3). rewrite N in *.
  replace (from_limbs l) with (item l 0 + 2 ^ 64 * (item l 1 + 2 ^ 64 * (item l 2 + 2 ^ 64 * (item l 3 + 2 ^ 64 * 0)))).
  - change (up_to l 4) with (0 + item l 0 * 2 ^ 0 + item l 1 * 2 ^ 64 + item l 2 * 2 ^ 128 + item l 3 * 2 ^ 192). lia.
  - unfold len in N. do 5 (destruct l as [| ? l]; cbn [length] in N; try lia). reflexivity.
Qed.

Lemma shift_in_spec x bit : 0 <= x < 2 ^ 256 ->
  returns (fixed_shift_in x bit) (both (fun out y => 0 <= y < 2 ^ 256 /\ Z.b2z out * 2 ^ 256 + y = 2 * x + Z.b2z bit)).
Proof.
  intros X. unfold fixed_shift_in. inline. destruct (to_limbs_spec x X) as [L V]. change (len (to_limbs x)) with 4.
  apply (loop_rule (fun i '(carry, l) => len l = 4 /\ limbs l /\ (forall k, i <= k < 4 -> item l k = item (to_limbs x) k) /\
    Z.b2z carry * 2 ^ (64 * i) + up_to l i = 2 * up_to (to_limbs x) i + Z.b2z bit)); change (len (range 0 4)) with 4.
  - repeat (split; [easy |]). change (up_to _ 0) with 0. change (2 ^ (64 * 0)) with 1. lia.
  - intros i [carry l] I (N & Lb & Same & Sum). rewrite item_range, Z.add_0_l by lia. step. do 2 inline. finish.
    destruct (shift_limb (item l i) carry) as [New Eq]; [apply Lb; lia |].
    set (new := Z.lor _ _) in *. clearbody new. split; [lens |]. split; [| split].
    + rewrite <- (wrap_exact u64 new) by ints. now apply limbs_update.
    + intros k K. rewrite item_update by lia. destruct (Z.eqb_spec k i); [lia | apply Same; lia].
    + rewrite !up_to_next, up_to_update, item_update, Z.ltb_irrefl, Z.eqb_refl, <- Same, Z.mul_add_distr_l, Z.pow_add_r by lia.
      apply (f_equal (Z.mul (2 ^ (64 * i)))) in Eq. change (64 * 1) with 64. revert Sum Eq. generalize (2 ^ (64 * i)). clear. lia.
  - intros [carry l] (N & Lb & _ & Sum). step. inline. finish. destruct (from_limbs_four l N Lb). change (64 * 4) with 256 in *.
    unfold both. cbn [fst snd]. lia.
Qed.

Lemma mul_div_wide_spec a b d rounding : 0 <= a < 2 ^ 256 -> 0 <= b < 2 ^ 256 -> 0 <= d < 2 ^ 256 ->
  returns (fixed_mul_div_wide a b d rounding) (if_some (fun q => 0 <= q < 2 ^ 256 /\ quotient rounding (a * b) d q)).
Proof.
  intros A B D. unfold fixed_mul_div_wide. inline. step.
  destruct (to_limbs_spec a A) as [La Va], (to_limbs_spec b B) as [Lb Vb].
  eapply on_pair in Eresult; [| refine (mul_limbs_spec _ _ _ La Lb _ _); [reflexivity |]].
  2: { intros i _. unfold item. destruct (Z.to_nat i) as [|[|[|[|[|[|[|[|[]]]]]]]]]; reflexivity. }
  cbv beta in Eresult.
  change (len (to_limbs _)) with 4 in Eresult. rewrite Va, Vb in Eresult. destruct Eresult as (N & L & <-). clear La Lb Va Vb A B.
  do 2 inline. do 2 step.
  assert (0 <= low < 2 ^ 256 /\ 0 <= rest < 2 ^ 256 /\ up_to changed (4 + 4) = rest * 2 ^ 256 + low) as (Low & Rest & ->).
  { unfold len in N. do 9 (destruct changed as [| ? changed]; cbn [length] in N; try lia).
    change (low = from_limbs [z; z0; z1; z2]) in Elow. change (rest = from_limbs [z3; z4; z5; z6]) in Erest.
    change (up_to _ _) with (0 + z * 2 ^ 0 + z0 * 2 ^ 64 + z1 * 2 ^ 128 + z2 * 2 ^ 192 + z3 * 2 ^ 256 + z4 * 2 ^ 320 + z5 * 2 ^ 384 + z6 * 2 ^ 448).
    pose proof (L 0 ltac:(easy) : 0 <= z < _). pose proof (L 1 ltac:(easy) : 0 <= z0 < _).
    pose proof (L 2 ltac:(easy) : 0 <= z1 < _). pose proof (L 3 ltac:(easy) : 0 <= z2 < _).
    pose proof (L 4 ltac:(easy) : 0 <= z3 < _). pose proof (L 5 ltac:(easy) : 0 <= z4 < _).
    pose proof (L 6 ltac:(easy) : 0 <= z5 < _). pose proof (L 7 ltac:(easy) : 0 <= z6 < _).
    cbn [from_limbs fold_right] in *. lia. }
  clear Elow Erest N L. branch; [easy |].
  (* After [i] rounds, [l] holds [i] bits of the quotient [q] below what is left of the product. *)
  apply (loop_rule (fun i '(l, r) => 0 <= l < 2 ^ 256 /\ 0 <= r < d /\ exists q, 0 <= q < 2 ^ i /\
    (d * q + r) * 2 ^ 256 + l - q = (rest * 2 ^ 256 + low) * 2 ^ i)); change (len (range 0 256)) with 256.
  - split; [easy |]. split; [lia |]. exists 0. lia.
  - intros i [l r] I (L & R & q & Q & Inv). rewrite Z.pow_add_r by lia. clear I. set (p := 2 ^ i) in *. clearbody p.
    do 2 step. use shift_in_spec in Eresult_1. do 2 inline. step. use shift_in_spec in Eresult_2; [| lia]. do 2 inline.
    step. apply overflowing_spec in Eless. clear Low Rest.
    destruct result_1, result_2, Eless as [-> [[-> ?] | [-> ?]]]; cbn [orb negb Z.b2z] in *; try (exfalso; lia); repeat inline; finish;
      rewrite ?(lor_disjoint 1 changed_1) by ints; (split; [ints |]); (split; [ints |]);
      first [exists (2 * q + 1); ints | exists (2 * q); ints].
  - intros [l r] (L & R & q & Q & Inv). step. apply tail_rule. intros result' [-> Fits]%narrowed. split; [easy |].
    remember (rest * 2 ^ 256 + low - d * q - r) as z. assert (l - q = z * 2 ^ 256) by lia. assert (z = 0) by (clear Heqz Inv; lia).
    replace (is_eq _) with (r =? 0); [apply raised_quotient; [replace l with q |]; lia |].
    unfold fixed_narrow, if_fits. destruct (fitsP u128 r); [apply Z.eqb_compare | apply Z.eqb_neq; ints].
Qed.

Lemma mul_div_spec a b d rounding : 0 <= a < 2 ^ 256 -> 0 <= b < 2 ^ 256 -> 0 <= d < 2 ^ 256 ->
  returns (fixed_mul_div a b d rounding) (if_some (fun q => 0 <= q < 2 ^ 256 /\ quotient rounding (a * b) d q)).
Proof.
  intros A B D. pose proof (mul_div_wide_spec a b d rounding A B D) as Wide. unfold fixed_mul_div.
  revert Wide. generalize (fixed_mul_div_wide a b d rounding). intros wide Wide. branch; [easy |].
  destruct (fixed_narrow a) eqn:Ea; [| easy]. destruct (fixed_narrow b) eqn:Eb; [| easy]. destruct (fixed_narrow d) eqn:Ed; [| easy].
  apply narrowed in Ea as [-> Ea], Eb as [-> Eb], Ed as [-> Ed]. pose proof (mul_div_128_spec a b d rounding Ea Eb Ed) as Q.
  destruct (fixed_mul_div_128 a b d rounding); [| easy]. destruct Q. split; [lia | easy].
Qed.

End Proofs.
