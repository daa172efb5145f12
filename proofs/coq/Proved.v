(** Each statement of [Statements.v], for any behaviour on overflow. *)

From Clp Require Export Clp2 Clp3 Eclp V2 V3.
Local Open Scope R_scope.

Section Proofs.
Context {overflow : Overflow}.

Lemma every_curve_is_sound curve pool : stands_for curve pool -> exists level, sound curve pool level.
Proof.
  intros S. destruct S as [| a b curve [-> Limits]%clp2_new | a curve [-> Limits]%clp3_new].
  - apply eclp_sound. now constructor.
  - now apply clp2_sound.
  - now apply clp3_sound.
Qed.

Theorem limbs_are_exact : limbs_are_exact.
Proof.
  intros a b high low A B H L n. unfold unsigned in *. split; [| split; intros].
  - destruct (limbs_mul_wide a b) eqn:E. use mul_wide_spec in E. f_equal; ints.
  - destruct (limbs_div_wide high low a) as [q r] eqn:E. use div_wide_spec in E; [| lia ..].
    f_equal; [apply (Z.div_unique_pos _ _ _ r) | apply (Z.mod_unique_pos _ _ q)]; easy.
  - destruct (limbs_sqrt_wide high low) eqn:E. use sqrt_wide_spec in E; [| lia]. now destruct E as [-> ->].
Qed.

Theorem mul_div_rounds_once : mul_div_rounds_once.
Proof. intros a b d rounding q A B D E. use mul_div_whole in E. apply E. Qed.

Theorem dyadics_round_to_their_side : dyadics_round_to_their_side.
Proof.
  intros a b r A B. assert (M : modest (- 2 ^ 28) (2 ^ 28)) by easy.
  split; [apply (add_spec _ _ _ _ _ _ r A B M M) |]. split; [apply (mul_spec _ _ _ _ _ _ r A B M M) |].
  split; [apply (sqrt_spec _ _ _ r A M) |]. split.
  - generalize (div_spec _ _ _ _ _ _ r A B M M). unfold returns. destruct (Dyadic_div a b r); tauto.
  - generalize (sub_spec _ _ _ _ _ _ r A B M M). unfold returns. destruct (Dyadic_sub a b r); tauto.
Qed.

Theorem conversions_round_to_their_side : conversions_round_to_their_side.
Proof.
  intros a n bits r A Bits. assert (M : modest (- 2 ^ 28) (2 ^ 28)) by easy.
  split; [apply new_spec |]. split; [apply from_uint_spec; lia |]. split; intros E.
  - generalize (to_u128_spec _ _ _ r A M). rewrite E. now intros [].
  - generalize (to_uint_spec bits _ _ _ r A M (proj1 Bits)). rewrite E. now intros [].
Qed.

Theorem invariant_bound_is_on_its_side : invariant_bound_is_on_its_side.
Proof.
  intros curve pool side reserves d [level Sound]%every_curve_is_sound Range E. use (sound_invariant _ _ _ Sound) in E.
  exists (level (values reserves)). split; [now apply (level_is _ _ Sound), held_values | apply E].
Qed.

Theorem balance_bound_keeps_the_invariant : balance_bound_keeps_the_invariant.
Proof.
  intros curve pool target reserves i d [level Sound]%every_curve_is_sound Range T I E. use (sound_balance _ _ _ Sound) in E.
  destruct E as [S%val_nonneg V]. eexists. split; [| exact V]. apply (level_is _ _ Sound), held_replaced; [now apply held_values | easy].
Qed.

Theorem v2_swaps_are_safe : v2_swaps_are_safe.
Proof.
  intros curve pool tokens unit raw fee swap result kept [level Sound]%every_curve_is_sound Priced%worth_priced _ Valid E.
  exact (on_some _ _ _ (v2_quote_spec _ _ _ Sound _ _ raw fee _ kept Priced Valid) E).
Qed.

Theorem v3_swaps_are_safe : v3_swaps_are_safe.
Proof.
  intros curve pool tokens unit raw fee swap result kept [level Sound]%every_curve_is_sound Priced%worth_priced All Valid E.
  exact (on_some _ _ _ (v3_quote_spec _ _ _ Sound _ _ raw fee _ kept Priced All Valid) E).
Qed.

Theorem on_swap_is_safe : on_swap_is_safe.
Proof.
  intros curve pool balances rated swap result t [level Sound]%every_curve_is_sound All Three ([I _] & [J _] & _) Within E.
  use (on_swap_spec _ _ _ Sound _ _ _ t) in E; [| intros m M L; split; [now apply Forall_item | now apply Within]].
  apply (good_keeps _ _ _ Sound _ _ _ _ _ _ _ (proj2 E)); lra.
Qed.

Theorem invariants_are_on_their_side : invariants_are_on_their_side.
Proof.
  intros curve pool tokens unit raw side n [level Sound]%every_curve_is_sound. split; [intros Priced%worth_priced E | intros E].
  - apply (whole_invariant _ _ _ Sound _ _ _ _ _ Priced). destruct side; exact E.
  - apply (whole_invariant _ _ _ Sound _ _ _ _ _ plain_priced). destruct side; exact E.
Qed.

Theorem balance_for_ratio_reaches_it : balance_for_ratio_reaches_it.
Proof.
  intros curve pool balances i ratio n [level Sound]%every_curve_is_sound [I _] E.
  exact (on_some _ _ _ (balance_for_ratio_spec _ _ _ Sound balances i ratio I) E).
Qed.

Theorem joins_and_exits_are_safe : joins_and_exits_are_safe.
Proof.
  intros balances shares supply amounts i All Shares Supply I. unfold shares_amounts_in, shares_amounts_out. cbv zeta.
  split; intros E; use proportion_spec in E; specialize (E i I); cbn [quotient] in E; lia.
Qed.

Theorem everything : everything.
Proof.
  exact (conj limbs_are_exact (conj mul_div_rounds_once (conj dyadics_round_to_their_side (conj conversions_round_to_their_side
    (conj invariant_bound_is_on_its_side (conj balance_bound_keeps_the_invariant
    (conj v2_swaps_are_safe (conj v3_swaps_are_safe (conj on_swap_is_safe
    (conj invariants_are_on_their_side (conj balance_for_ratio_reaches_it joins_and_exits_are_safe))))))))))).
Qed.

End Proofs.
