(** The proofs of [Agreement.v]. Each runs a primitive on words, and compares it with a formula of [Closed.v]. *)

From Clp Require Export Closed Searches.

(** The exponent [z] of the EVM kernel goes with the Rust's fields [e] and [m]. *)
Definition paired near far z e m :=
  m = 0 /\ e = - 2 ^ 30 /\ - far <= z <= - near \/ 2 ^ 127 <= m < 2 ^ 128 /\ - 2 ^ 27 <= e <= 2 ^ 27 /\ z = e + 127.

Lemma operand_paired near far m w d : operand near far m w d -> exists z e, w = word z /\ d = Build_Dyadic e m /\
  paired near far z e m /\ 2 ^ 30 <= near <= 2 ^ 76 /\ 2 ^ 77 <= far <= 2 ^ 120.
Proof.
  destruct d as [e m']. intros ((-> & z & -> & Z) & E & Limits). exists z, e. repeat (split; [easy |]). split; [| easy].
  unfold paired. cbn [Dyadic'exponent Dyadic'mantissa] in *. destruct Z as [[[= -> ->] Z] | Z]; [now left | lia].
Qed.

Lemma are_words near far x z e m : x = m ->
  m = 0 /\ e = - 2 ^ 30 /\ - far <= z <= - near \/ 2 ^ 127 <= m < 2 ^ 128 /\ z = e + 127 ->
  are near far (word x, word z) (Build_Dyadic e m).
Proof.
  intros -> Z. rewrite word_small by lia. split; [easy |]. exists z. split; [easy |]. destruct Z as [(-> & -> & Z) | Z]; [now left | now right].
Qed.

(** Turns the goal into the form that [run] takes. *)
Ltac start := lazymatch goal with |- are ?near ?far ?code ?d => change (returns code (fun r => are near far r d)) end.
Ltac compare := unfold returns; change Dyadic_ZERO with (Build_Dyadic (- 2 ^ 30) 0); apply are_words.
Ltac split_on flag := destruct flag eqn:?; cbn [Z.b2z] in *.
Ltac negations := repeat lazymatch goal with |- context [0 - ?x] => change (0 - x) with (- x) end.

Section Proofs.
Context {overflow : Overflow}.

Lemma normalised_agrees near far v z e : 0 <= v < 2 ^ 128 -> - 2 ^ 30 <= e <= 2 ^ 30 -> v = 0 \/ z = e + 127 -> - far <= z - 127 - 2 ^ 76 <= - near ->
  are near far (Yul_normalised (word v) (word z)) (Dyadic_normalised v e).
Proof.
  intros V E Z Zero. rewrite normalised_words, normalised_closed by easy. destruct (Z.eqb_spec v 0) as [-> |]; compare; try easy.
  - left. change (Z.log2 0) with 0. cbn [Z.b2z]. lia.
  - right. split; [| cbn [Z.b2z]; lia]. pose proof (leading_zeros_spec v) as N. cbv zeta in N. unfold bit_len in N.
    rewrite (proj2 (Z.eqb_neq v 0)) in N by easy. replace (128 - _) with (127 - Z.log2 v) in N by lia. apply N. lia.
Qed.

Theorem whole_numbers_agree : whole_numbers_agree.
Proof.
  intros v V. unfold Yul_whole. replace (bind_pair _ _) with (Yul_normalised (word v) (word 127)); [apply normalised_agrees; lia |].
  rewrite !word_small by lia. now destruct (Yul_normalised v 127).
Qed.

Section Operands.
Variables near far za ea am zb eb bm : Z.
Hypotheses (A : paired near far za ea am) (B : paired near far zb eb bm).
Hypotheses (Near : 2 ^ 30 <= near <= 2 ^ 76) (Far : 2 ^ 77 <= far <= 2 ^ 120).
Let a := Build_Dyadic ea am.
Let b := Build_Dyadic eb bm.
Let gives := are (near - 2 ^ 28) (2 * far).

Ltac unpack := unfold gives, a, b; clear gives a b; unfold paired in A, B.
Ltac side := unfold fields; lia.

Lemma less_agrees : Yul_is_less am (word za) bm (word zb) = Z.b2z (is_lt (Dyadic_compare a b)).
Proof.
  unpack. rewrite less_closed. lazymatch goal with |- ?code = ?flag => change (returns code (fun r => r = flag)) end.
  unfold Yul_is_less. run. unfold returns. rewrite Eflag, word_flag. f_equal. lia.
Qed.

Lemma add_agrees rounding : gives (either rounding Yul_add_down Yul_add_up am (word za) bm (word zb)) (Dyadic_add a b rounding).
Proof.
  unpack. rewrite add_closed by side.
  rewrite (shifted_same _ am _ (Z.max za zb - za)), (shifted_same _ bm _ (Z.max za zb - zb)) by lia.
  destruct (shifted_spec rounding am (Z.max za zb - za)) as [Ra Sa], (shifted_spec rounding bm (Z.max za zb - zb)) as [Rb Sb]; try lia.
  remember (divided rounding am _ + divided rounding bm _) as total.
  assert (Total : total = 0 /\ am = 0 /\ bm = 0 \/ 2 ^ 127 <= total <= 2 ^ 129 - 2 /\ (am <> 0 \/ bm <> 0)) by lia. clear Ra Sa Rb Sb.
  start. destruct rounding; cbn [either]; unfold Yul_add_up, Yul_add_down; do 2 run;
    assert (Gap : gap = Z.max za zb - za) by (split_on (0 <? d); lia); clear Egap; run;
    (assert (sum = total) as ->
      by (rewrite Esum, Heqtotal; replace (gap - d) with (Z.max za zb - zb) by lia; rewrite <- Gap; unfold divided, either, ceiling; negations; lia));
    clear Esum Heqtotal; run; unfold summed; destruct (Z.ltb_spec total (2 ^ 128));
    (assert (carry = 0) as -> by ints) || (assert (carry = 1) as -> by ints); clear Ecarry; do 2 run; compare; unfold divided, either, ceiling; ints.
Qed.

Lemma mul_agrees rounding : gives (either rounding Yul_mul_down Yul_mul_up am (word za) bm (word zb)) (Dyadic_mul a b rounding).
Proof.
  unpack. rewrite mul_closed by side.
  assert (P : am * bm = 0 /\ (am = 0 \/ bm = 0) \/ 2 ^ 127 * 2 ^ 127 <= am * bm <= (2 ^ 128 - 1) * (2 ^ 128 - 1) /\ am <> 0 /\ bm <> 0).
  { destruct A as [[-> _] | [? _]], B as [[-> _] | [? _]]; try lia. right. split; [split; apply Z.mul_le_mono_nonneg |]; lia. }
  assert (Top : forall x, unsigned_word x -> Evm_slt (word x) 0 = word (Z.b2z (2 ^ 255 <=? x))).
  { clear. intros x X. rewrite word_flag, word_small by easy. unfold Evm_slt. change (signed 0) with 0. unfold signed. destruct (x <? 2 ^ 255) eqn:E; f_equal; lia. }
  start. destruct rounding; cbn [either]; unfold Yul_mul_up, Yul_mul_down; run; revert P Eproduct; generalize (am * bm); intros p P Eproduct;
    inline; rewrite Top by lia; clear Top; split_on (2 ^ 255 <=? product); do 2 run;
    change (127 + 1) with 128 in Em; change (127 + 0) with 127 in Em; unfold carried, divided, either, ceiling;
    repeat lazymatch goal with |- context [if ?p <? 2 ^ 255 then _ else _] => destruct (p <? 2 ^ 255) eqn:? | |- context [if ?flag then _ else _] => destruct flag eqn:? end;
    compare; ints.
Qed.

Lemma sub_agrees rounding : is_lt (Dyadic_compare a b) = false -> exists d,
  Dyadic_sub a b rounding = Some d /\ gives (either rounding Yul_sub_down Yul_sub_up am (word za) bm (word zb)) d.
Proof.
  unpack. intros L. destruct (sub_closed rounding ea am eb bm) as [Taken ->]; [side | side | easy |]. rewrite less_closed in L.
  eexists. split; [reflexivity |]. remember (divided _ bm _) as taken.
  replace (either _ _ _ _ _ _ _) with (Yul_normalised (word (am - taken)) (word za)); [apply normalised_agrees; lia |].
  assert (Same : forall pair : Z * Z, (let* m, e := pair in (m, e)) = pair) by now intros [].
  (* The distance between two zeros may be negative, so it is taken as a word. *)
  assert (Distance : Evm_sub (word za) (word zb) = word (word (za - zb))) by (rewrite (word_small (word _)) by (apply Z.mod_pos_bound; lia); now apply is_sub).
  assert (unsigned_word (word (za - zb))) by (apply Z.mod_pos_bound; lia).
  rewrite (shifted_same _ bm _ (word (za - zb))) in Heqtaken by (destruct (Z.eq_dec bm 0); [now left | right; rewrite word_small; lia]).
  subst taken. clear Taken. destruct rounding; cbn [either]; unfold Yul_sub_up, Yul_sub_down; rewrite Same, Distance; f_equal;
    generalize dependent (word (za - zb)); intros bits _ Bits; lazymatch goal with |- _ = ?code => evaluate code end;
    f_equal; unfold divided, either, ceiling; negations; lia.
Qed.

Lemma div_agrees rounding : bm <> 0 -> exists d,
  Dyadic_div a b rounding = Some d /\ gives (either rounding Yul_div_down Yul_div_up am (word za) bm (word zb)) d.
Proof.
  unpack. intros NotZero. rewrite div_closed, (proj2 (Z.eqb_neq bm 0)) by side. eexists. split; [reflexivity |].
  set (n := if am <? bm then 128 else 127). assert (N : n = 127 + Z.b2z (am <? bm)) by (subst n; now destruct (am <? bm)).
  assert (Q : am <> 0 -> 2 ^ 127 <= divided rounding (am * 2 ^ n) bm <= 2 ^ 128 - 1).
  { intros. apply divided_between; subst n; destruct (Z.ltb_spec am bm); lia. }
  assert (Zero : am = 0 -> divided rounding (am * 2 ^ n) bm = 0) by (intros ->; apply Z.le_antisymm; apply (divided_between _ _ _ 0 0); lia).
  assert (0 <= am * 2 ^ n <= (2 ^ 128 - 1) * 2 ^ 128) by (subst n; destruct (am <? bm); lia). clearbody n.
  start. destruct rounding; cbn [either]; unfold Yul_div_up, Yul_div_down; run; rewrite <- Eborrow in N;
    assert (0 <= borrow <= 1) by lia; clear Eborrow; subst n; do 2 run; rewrite ?ceiling_by_adding in Em by lia;
    unfold carried, divided, either in *; rewrite <- Em in *; clear Em;
    destruct (Z.eqb_spec am 0), (Z.ltb_spec m (2 ^ 128)); try lia; compare; lia.
Qed.

End Operands.

Theorem arithmetic_agrees : arithmetic_agrees.
Proof.
  intros near far am ae a bm be b rounding (za & ea & -> & -> & A & Near & Far)%operand_paired (zb & eb & -> & -> & B & _)%operand_paired.
  cbv zeta. rewrite (less_agrees near far za ea am zb eb bm) by easy. repeat split; [now apply add_agrees | now apply mul_agrees | |].
  - destruct (is_lt _) eqn:L; [unfold Dyadic_sub; now rewrite L |]. now destruct (sub_agrees near far za ea am zb eb bm A B Near Far rounding L) as (d & -> & D).
  - destruct (Z.eq_dec bm 0) as [Zero | NotZero]; [rewrite div_closed by (unfold paired, fields in *; lia); now rewrite Zero |].
    now destruct (div_agrees near far za ea am zb eb bm A B Near Far rounding NotZero) as (d & -> & D).
Qed.

Theorem roots_agree : roots_agree.
Proof.
  intros near far m w d rounding (z & e & -> & -> & A & Near & Far)%operand_paired. unfold paired in A. rewrite sqrt_closed by (unfold fields; lia).
  remember (m * 2 ^ (128 - e mod 2)) as n. assert (N : n = m * 2 ^ (127 + z mod 2)).
  { subst n. destruct (Z.eq_dec m 0) as [-> |]; [easy | do 2 f_equal; ints]. }
  assert (Size : m = 0 /\ n = 0 \/ m <> 0 /\ 2 ^ 254 <= n < 2 ^ 256) by (clear Heqn; assert (z mod 2 = 0 \/ z mod 2 = 1) as [P | P] by ints; rewrite P in N; lia).
  assert (Root : m = 0 /\ Z.sqrt n = 0 \/ m <> 0 /\ 2 ^ 127 <= Z.sqrt n < 2 ^ 128).
  { destruct Size as [[? ->] | [? ?]]; [now left | right]. repeat split; [easy | apply Z.sqrt_le_square | apply Z.sqrt_lt_square]; lia. }
  destruct (Z.sqrt_spec n) as [Square _]; [lia |]. pose proof (Z.square_nonneg (Z.sqrt n)).
  assert (Shifted : Evm_shl (Evm_add 127 (Evm_and (word z) 1)) m = word n) by (rewrite N; clear N Heqn; evm). clear N Heqn.
  start. destruct rounding; cbn [either]; unfold Yul_sqrt_up, Yul_sqrt_down; rewrite Shifted; clear Shifted; inline;
    [inline |]; rewrite floor_root_words by lia; revert Root Square H; generalize (Z.sqrt n); intros s Root Square H; unfold carried.
  - run. rewrite <- Eroot. assert (m = 0 /\ root = 0 \/ m <> 0 /\ 2 ^ 127 <= root <= 2 ^ 128) by lia. clear Eroot Square H. run.
    destruct (Z.ltb_spec root (2 ^ 128)); (assert (carry = 0) as -> by ints) || (assert (carry = 1) as -> by ints); do 2 run;
      destruct (Z.eqb_spec m 0); compare; ints.
  - run. destruct (Z.eqb_spec m 0), (Z.ltb_spec (s + 0) (2 ^ 128)); try lia; compare; ints.
Qed.

Theorem conversions_agree : conversions_agree.
Proof.
  intros near far m w d rounding (z & e & -> & -> & A & Near & Far)%operand_paired. unfold paired in A. cbv zeta.
  unfold Dyadic_to_uint. rewrite to_u128_closed by (unfold fields; lia). cbn [Dyadic'exponent Dyadic'mantissa].
  assert (Small : e <= 0 -> either rounding Yul_to_u128_down Yul_to_u128_up m (word z) = word (divided rounding m (2 ^ (0 - e)))).
  { intros E. rewrite (shifted_same _ m _ (127 - z)) by lia. destruct rounding; cbn [either]; unfold Yul_to_u128_up, Yul_to_u128_down, bind;
      lazymatch goal with |- ?code = _ => evaluate code end; f_equal; unfold divided, either, ceiling; negations; lia. }
  assert (Wide : either rounding Yul_to_u256_down Yul_to_u256_up m (word z) =
    Evm_add (Evm_mul (Evm_slt 127 (word z)) (Evm_shl (Evm_sub (word z) 127) m))
      (Evm_mul (Evm_iszero (Evm_slt 127 (word z))) (either rounding Yul_to_u128_down Yul_to_u128_up m (word z)))) by now destruct rounding.
  rewrite Wide. clear Wide. unfold Yul_fits_u128, Yul_fits_u256, bind.
  evaluate (Evm_slt (word z) 128). evaluate (Evm_slt (word z) 256). evaluate (Evm_slt 127 (word z)). rewrite !word_flag.
  destruct (Z.ltb_spec 0 e), (Z.ltb_spec z 128), (Z.ltb_spec 127 z); try lia; cbn [Z.b2z Z.eqb Pos.eqb].
  - split; [easy |]. change (Evm_iszero 1) with 0. change (Evm_mul 0 _) with 0. rewrite !wrap_exact by ints.
    evaluate (Evm_add (Evm_mul 1 (Evm_shl (Evm_sub (word z) 127) m)) 0). replace (z - 127) with e by lia. unfold if_fits.
    assert (Power : 0 < 2 ^ e /\ (e <= 128 -> 2 ^ e <= 2 ^ 128) /\ (129 <= e -> 2 ^ 129 <= 2 ^ e)) by (repeat split; intros; try apply Z.pow_le_mono_r; lia).
    revert Power. generalize (2 ^ e). intros p Power. assert (2 ^ 127 * p <= m * p <= (2 ^ 128 - 1) * p) by (split; apply Z.mul_le_mono_nonneg_r; lia).
    destruct (fitsP U256 (m * p)), (Z.ltb_spec z 256); cbn [Z.b2z Z.eqb Pos.eqb]; try (exfalso; ints); [| easy]. f_equal. rewrite word_small; ints.
  - rewrite (proj2 (Z.ltb_lt z 256)), Small by lia. destruct (shifted_spec rounding m (0 - e)) as [D _]; [lia .. |]. clear Small.
    revert D. generalize (divided rounding m (2 ^ (0 - e))). intros n D. change (Evm_iszero 0) with 1. change (Evm_mul 0 _) with 0.
    evaluate (Evm_add 0 (Evm_mul 1 (word n))). cbn [Z.b2z Z.eqb Pos.eqb]. rewrite wrap_exact, !word_small by ints. split; f_equal; lia.
Qed.

Theorem mul_div_agrees : mul_div_agrees.
Proof.
  intros a b d rounding q A B D E. use mul_div_spec in E; [| lia ..]. destruct E as [Q Quotient].
  destruct (euclid a d) as [Whole Rest]; [lia |]. pose proof (product_bound (a mod d) b (2 ^ 128 - 2) (2 ^ 128 - 1)).
  rewrite <- (word_small q Q). destruct rounding; cbn [either quotient] in *; unfold Yul_mul_div_up, Yul_mul_div_down, bind;
    lazymatch goal with |- ?code = _ => evaluate code end; f_equal; rewrite ?ceiling_by_adding by lia;
    revert Whole; generalize (a / d) (a mod d); intros k r ->.
  - rewrite (ceiling_unique _ _ (q - k * b)); lia.
  - rewrite (floor_unique _ _ (q - k * b)); lia.
Qed.

Theorem primitives_agree : primitives_agree.
Proof. exact (conj whole_numbers_agree (conj arithmetic_agrees (conj roots_agree (conj conversions_agree mul_div_agrees)))). Qed.

End Proofs.
