(** Each operation of [num/dyadic.rs] is on its side of the exact result, and close to it. *)

From Coq Require Export Lra Psatz.
From Clp Require Export Fixed Statements.

(** Exponents that no single operation can make overflow. *)
Definition modest low high := - 2 ^ 28 <= low /\ high <= 2 ^ 28.

(** [n] is the floor of [x], and [inexact] says whether they differ. *)
Definition truncates n (inexact : bool) (x : R) := if inexact then (IZR n < x < IZR n + 1)%R else x = IZR n.

Lemma two_pos e : (0 < two e)%R.
Proof. apply powerRZ_lt. lra. Qed.

Lemma two_add a b : two (a + b) = (two a * two b)%R.
Proof. apply powerRZ_add. lra. Qed.

Lemma two_int n : 0 <= n -> IZR (2 ^ n) = two n.
Proof. destruct n; [easy | intros _; apply Zpower_pos_powerRZ | easy]. Qed.

(** Moves a power of two from the exponent to the integer. *)
Lemma two_split e n : 0 <= n -> two e = (IZR (2 ^ n) * two (e - n))%R.
Proof. intros. rewrite two_int, <- two_add by easy. f_equal. lia. Qed.

Lemma val_zero : val Dyadic_ZERO = 0%R.
Proof. apply Rmult_0_l. Qed.

Lemma sized_widen low high low' high' d : sized low high d -> low' <= low -> high <= high' -> sized low' high' d.
Proof. intros [| ] ? ?; [now left | right; lia]. Qed.

Lemma sized_mantissa low high d : sized low high d -> 0 <= Dyadic'mantissa d < 2 ^ 128.
Proof. intros [-> |]; [easy | lia]. Qed.

Lemma val_nonneg low high d : sized low high d -> (0 <= val d)%R.
Proof. intros S%sized_mantissa. apply Rmult_le_pos; [apply IZR_le; lia | apply Rlt_le, two_pos]. Qed.

Lemma val_pos d : 2 ^ 127 <= Dyadic'mantissa d -> (0 < val d)%R.
Proof. intros. apply Rmult_lt_0_compat; [apply IZR_lt; lia | apply two_pos]. Qed.

Lemma is_zero_spec low high d : sized low high d ->
  Dyadic_is_zero d = true /\ d = Dyadic_ZERO \/
  Dyadic_is_zero d = false /\ 2 ^ 127 <= Dyadic'mantissa d < 2 ^ 128 /\ low <= Dyadic'exponent d <= high.
Proof.
  intros [-> | S]; [now left | right]. split; [| easy]. unfold Dyadic_is_zero. change dyadic_TOP_BIT with (2 ^ 127).
  rewrite land_top by lia. apply Z.ltb_ge. lia.
Qed.

Lemma nearly_zero rounding x : x = 0%R -> nearly rounding (val Dyadic_ZERO) x.
Proof. intros ->. rewrite val_zero. destruct rounding; cbn [nearly rounds]; lra. Qed.

Lemma truncates_quotient n d q r : n = d * q + r -> 0 <= r < d -> truncates q (negb (r =? 0)) (IZR n / IZR d).
Proof.
  intros -> [R D]. assert (P : (0 < IZR d)%R) by (apply IZR_lt; lia). rewrite plus_IZR, mult_IZR.
  replace (_ / _)%R with (IZR q + IZR r / IZR d)%R by (field; lra). destruct (Z.eqb_spec r 0) as [-> |]; cbn; [lra |].
  assert (0 < IZR r < IZR d)%R by (split; apply IZR_lt; lia).
  assert (IZR r / IZR d * IZR d = IZR r)%R by (field; lra). nra.
Qed.

Lemma truncates_whole rounding n inexact x : truncates n inexact x -> whole rounding (n + Z.b2z (Rounding_raises rounding inexact)) x.
Proof. destruct rounding, inexact; cbn; rewrite plus_IZR; lra. Qed.

(** One unit of a full mantissa is at most 2^-127 of it. *)
Lemma unit_small m x e : 2 ^ 127 <= m -> (IZR m <= x)%R -> (two e <= x * two e * two (-127))%R.
Proof.
  intros M%IZR_le X. rewrite two_int in M by easy. assert (E : (two 127 * two (-127) = 1)%R) by now rewrite <- two_add.
  pose proof (two_pos e). pose proof (two_pos (-127)). assert (1 <= x * two (-127))%R by nra. nra.
Qed.

Lemma whole_rounds rounding n x e error : whole rounding n x -> (two e <= error)%R -> rounds rounding error (IZR n * two e) (x * two e).
Proof. pose proof (two_pos e). destruct rounding; cbn; nra. Qed.

(** The derived order is the numeric one. *)
Lemma compare_spec la ha a lb hb b : sized la ha a -> sized lb hb b -> modest la ha -> modest lb hb ->
  match Dyadic_compare a b with
  | Lt => (val a < val b)%R /\ Dyadic'exponent a <= Dyadic'exponent b
  | Eq => a = b
  | Gt => (val b < val a)%R /\ Dyadic'exponent b <= Dyadic'exponent a
  end.
Proof.
  assert (Less : forall la ha a lb hb b, sized la ha a -> sized lb hb b -> modest la ha ->
    Dyadic'exponent a < Dyadic'exponent b -> (val a < val b)%R).
  { clear. intros la ha a lb hb b A B [M _] L. pose proof (sized_mantissa _ _ _ A). destruct B as [-> | [B _]].
    - destruct A as [-> | A]; [lia |]. change (Dyadic'exponent Dyadic_ZERO) with (- 2 ^ 30) in L. lia.
    - unfold val. rewrite (two_split (Dyadic'exponent b) (Dyadic'exponent b - Dyadic'exponent a)), <- Rmult_assoc, <- mult_IZR by lia.
      replace (_ - (_ - _)) with (Dyadic'exponent a) by lia. apply Rmult_lt_compat_r; [apply two_pos | apply IZR_lt].
      assert (2 ^ 1 <= 2 ^ (Dyadic'exponent b - Dyadic'exponent a)) by (apply Z.pow_le_mono_r; lia). nia. }
  intros A B Ma Mb. unfold Dyadic_compare. destruct (Z.compare_spec (Dyadic'exponent a) (Dyadic'exponent b)) as [E | |]; cbn [then_by].
  2, 3: split; [eauto | lia].
  destruct a as [e m], b as [e' m']. unfold val. cbn [Dyadic'exponent Dyadic'mantissa] in *. subst e'.
  destruct (Z.compare_spec m m'); cbn [then_by]; [now subst | ..]; (split; [apply Rmult_lt_compat_r; [apply two_pos | now apply IZR_lt] | lia]).
Qed.

Section Proofs.
Context {overflow : Overflow}.

Lemma normalised_spec m e : 0 <= m < 2 ^ 128 -> m = 0 \/ - 2 ^ 29 <= e <= 2 ^ 29 ->
  returns (Dyadic_normalised m e) (fun d => sized (e - 127) e d /\ val d = (IZR m * two e)%R).
Proof.
  intros M E. unfold Dyadic_normalised. branch; [subst; split; [now left | rewrite val_zero; lra] |].
  step. cbn [width_of] in *. destruct (leading_zeros_spec m) as [Z N]; [lia |]. rewrite <- Ezeros in *. clear Ezeros.
  rewrite Z.mod_small, !wrap_exact by ints. no_wrap. split; [right; cbn [Dyadic'exponent Dyadic'mantissa]; lia |].
  unfold val. cbn [Dyadic'exponent Dyadic'mantissa]. rewrite mult_IZR, (two_split e zeros) by lia. ring.
Qed.

Lemma new_spec n : 0 <= n < 2 ^ 128 -> sized (-127) 0 (Dyadic_new n) /\ val (Dyadic_new n) = IZR n.
Proof. intros N. destruct (normalised_spec n 0) as [S V]; [lia .. |]. split; [easy |]. rewrite <- Rmult_1_r. exact V. Qed.

Lemma shift_spec low high d bits : sized low high d -> modest low high -> - 2 ^ 28 <= bits <= 2 ^ 28 ->
  returns (Dyadic_shift d bits) (fun r => sized (low + bits) (high + bits) r /\ val r = (val d * two bits)%R).
Proof.
  intros S [] B. unfold Dyadic_shift. destruct (is_zero_spec _ _ _ S) as [[-> ->] | [-> ?]].
  - split; [now left | rewrite val_zero; lra].
  - no_wrap. split; [right | unfold val]; cbn [Dyadic'exponent Dyadic'mantissa]; [lia | rewrite two_add; ring].
Qed.

Lemma rounded_spec rounding m e inexact x exact low high :
  truncates m inexact x -> exact = (x * two e)%R -> 2 ^ 127 <= m < 2 ^ 128 -> - 2 ^ 30 <= e <= 2 ^ 30 -> low <= e < high ->
  returns (Dyadic_rounded m e (Rounding_raises rounding inexact)) (fun d => sized low high d /\ nearly rounding (val d) exact).
Proof.
  intros T -> M E L. assert (U : (IZR m <= x)%R) by (destruct inexact; cbn in T; lra).
  apply (unit_small _ _ e (proj1 M)) in U. apply (truncates_whole rounding) in T. apply (whole_rounds _ _ _ _ _ T) in U. clear T.
  unfold Dyadic_rounded, if_fits. assert (0 <= Z.b2z (Rounding_raises rounding inexact) <= 1) by now destruct (Rounding_raises _ _).
  set (raise := Z.b2z _) in *. clearbody raise. destruct (fitsP u128 (m + raise)).
  - split; [right; cbn [Dyadic'exponent Dyadic'mantissa]; ints | exact U].
  - no_wrap. change dyadic_TOP_BIT with (2 ^ 127). split; [right; cbn [Dyadic'exponent Dyadic'mantissa]; lia |].
    replace (m + raise) with (2 ^ 127 * 2 ^ 1) in U by ints. unfold val. cbn [Dyadic'exponent Dyadic'mantissa].
    now rewrite (two_split (e + 1) 1), Z.add_simpl_r, <- Rmult_assoc, <- mult_IZR.
Qed.

Lemma units_spec low high d e : sized low high d -> modest low high -> Dyadic'exponent d <= e <= 2 ^ 28 ->
  returns (Dyadic_units d e) (both (fun n inexact => 0 <= n <= Dyadic'mantissa d /\
    (inexact = true -> n < 2 ^ 127) /\ exists x, val d = (x * two e)%R /\ truncates n inexact x)).
Proof.
  intros S [] E. unfold Dyadic_units. inline. pose proof (sized_mantissa _ _ _ S) as M.
  assert (- 2 ^ 30 <= Dyadic'exponent d) by (destruct S as [-> |]; [easy | lia]).
  no_wrap. rewrite wrap_exact, unbounded_shr_spec by ints. unfold returns, both. cbn [fst snd].
  remember (e - Dyadic'exponent d) as bits. assert (P : 0 < 2 ^ bits) by lia.
  replace (_ && _) with (negb (Dyadic'mantissa d mod 2 ^ bits =? 0)).
  2: { destruct (is_zero_spec _ _ _ S) as [[-> ->] | [-> ?]]; [easy | now rewrite trailing_zeros_spec by lia]. }
  destruct (euclid (Dyadic'mantissa d) _ P) as [Q R]. split; [| split].
  - revert Q R. generalize (Dyadic'mantissa d / 2 ^ bits) (Dyadic'mantissa d mod 2 ^ bits). clear - M P. nia.
  - destruct (Z.eq_dec bits 0) as [-> |]; [now rewrite Z.mod_1_r |]. intros _.
    assert (2 ^ 1 <= 2 ^ bits) by (apply Z.pow_le_mono_r; lia). apply Z.div_lt_upper_bound; lia.
  - eexists. split; [| exact (truncates_quotient _ _ _ _ Q R)]. unfold val. rewrite (two_split e bits) by lia.
    replace (e - bits) with (Dyadic'exponent d) by lia. apply IZR_lt in P. field. lra.
Qed.

Lemma add_spec la ha a lb hb b rounding : sized la ha a -> sized lb hb b -> modest la ha -> modest lb hb ->
  returns (Dyadic_add a b rounding) (fun d => sized (Z.min la lb) (Z.max ha hb + 2) d /\ nearly rounding (val d) (val a + val b)).
Proof.
  intros A B Ma Mb. assert (M : modest (Z.min la lb) (Z.max ha hb)) by (unfold modest in *; lia).
  apply (sized_widen _ _ (Z.min la lb) (Z.max ha hb)) in A, B; [| lia ..]. clear Ma Mb. revert A B M.
  generalize (Z.min la lb) (Z.max ha hb). intros low high A B M. unfold Dyadic_add. step.
  assert (sized low high large /\ sized low high small /\ Dyadic'exponent small <= Dyadic'exponent large /\
    (val a + val b = val large + val small)%R) as (L & S & E & ->).
  { destruct (Z.ltb_spec (Dyadic'exponent a) (Dyadic'exponent b)); injection Elarge as <- <-; repeat split; easy || lia || lra. }
  clear Elarge A B. pose proof M as [M1 M2]. destruct L as [-> | L].
  { destruct S as [-> | S]; [| change (Dyadic'exponent Dyadic_ZERO) with (- 2 ^ 30) in E; lia].
    replace (bind_pair _ _) with Dyadic_ZERO by now destruct rounding. split; [now left | apply nearly_zero; rewrite val_zero; lra]. }
  step. use units_spec in Eunits; [| lia]. destruct Eunits as (U & _ & x & -> & T). apply sized_mantissa in S.
  destruct (overflowing _ _) as [sum carry] eqn:O. apply overflowing_spec in O as [Sum [[-> O] | [-> O]]].
  - apply (rounded_spec _ _ _ _ (IZR (Dyadic'mantissa large) + x)); [| unfold val; ring | ints ..].
    replace sum with (Dyadic'mantissa large + units) by ints. destruct inexact; cbn in *; rewrite plus_IZR; lra.
  - inline. no_wrap. change dyadic_TOP_BIT with (2 ^ 127). rewrite Z.lor_comm, (lor_disjoint 127), land_one by ints.
    apply (rounded_spec _ _ _ _ ((IZR (Dyadic'mantissa large) + x) / 2)); [| unfold val; rewrite two_add; cbn [two powerRZ]; simpl; field | ints ..].
    assert (Half : Dyadic'mantissa large + units = 2 * (2 ^ 127 + sum / 2 ^ 1) + sum mod 2) by ints.
    apply (f_equal IZR) in Half. revert Half. generalize (2 ^ 127 + sum / 2 ^ 1). intros half. rewrite !plus_IZR, mult_IZR.
    assert (sum mod 2 = 0 \/ sum mod 2 = 1) as [-> | ->] by ints; destruct inexact; cbn in *; lra.
Qed.

Lemma sub_spec la ha a lb hb b rounding : sized la ha a -> sized lb hb b -> modest la ha -> modest lb hb ->
  returns (Dyadic_sub a b rounding) (fun result => match result with
  | Some d => sized (la - 127) ha d /\ (val b <= val a)%R /\ rounds rounding (val a * two (-127)) (val d) (val a - val b)
  | None => (val a < val b)%R
  end).
Proof.
  intros A B Ma Mb. unfold Dyadic_sub. pose proof (compare_spec _ _ _ _ _ _ A B Ma Mb) as C. branch.
  { now destruct (Dyadic_compare a b). }
  assert ((val b <= val a)%R /\ Dyadic'exponent b <= Dyadic'exponent a) as [V E].
  { destruct (Dyadic_compare a b); [subst | easy |]; split; lia || lra. }
  clear C Heqb0. pose proof Ma as [M1 M2]. destruct A as [-> | A].
  { destruct B as [-> | B]; [| change (Dyadic'exponent Dyadic_ZERO) with (- 2 ^ 30) in E; destruct Mb; lia].
    replace (bind_pair _ _) with (Some Dyadic_ZERO) by now destruct rounding.
    split; [now left |]. rewrite val_zero. destruct rounding; cbn [rounds]; lra. }
  step. use units_spec in Eunits; [| lia]. destruct Eunits as (U & _ & x & X & T). pose proof (two_pos (Dyadic'exponent a)).
  assert (Le : (x <= IZR (Dyadic'mantissa a))%R) by (rewrite X in V; unfold val in V; nra).
  assert (Room : units + Z.b2z inexact <= Dyadic'mantissa a).
  { destruct inexact; cbn in *; [cut (units < Dyadic'mantissa a); [lia | apply lt_IZR] | rewrite Z.add_0_r; apply le_IZR]; lra. }
  assert (Raise : 0 <= Z.b2z (Rounding_raises rounding inexact) <= Z.b2z inexact) by now destruct rounding, inexact.
  do 2 inline. no_wrap. finish.
  destruct (normalised_spec (Dyadic'mantissa a - units - Z.b2z inexact + Z.b2z (Rounding_raises rounding inexact)) (Dyadic'exponent a))
    as [S ->]; [lia .. |].
  split; [apply (sized_widen _ _ _ _ _ S); lia |]. split; [easy |].
  replace (val a - val b)%R with ((IZR (Dyadic'mantissa a) - x) * two (Dyadic'exponent a))%R by (rewrite X; unfold val; ring).
  apply whole_rounds; [| apply (unit_small (Dyadic'mantissa a)); [lia | lra]].
  apply truncates_whole. destruct inexact; cbn in *; rewrite !minus_IZR; lra.
Qed.

Lemma mul_spec la ha a lb hb b rounding : sized la ha a -> sized lb hb b -> modest la ha -> modest lb hb ->
  returns (Dyadic_mul a b rounding) (fun d => sized (la + lb + 127) (ha + hb + 129) d /\ nearly rounding (val d) (val a * val b)).
Proof.
  intros A B [] []. unfold Dyadic_mul. step. use mul_wide_spec in Ehigh; [| eapply sized_mantissa; eassumption ..].
  destruct Ehigh as (P & Hi & Lo). inline. change dyadic_TOP_BIT with (2 ^ 127). rewrite land_top by lia.
  assert (Zero : Dyadic'mantissa a * Dyadic'mantissa b = 0 -> high = 0) by lia.
  destruct A as [-> | A]; [rewrite Zero by easy; split; [now left | apply nearly_zero; rewrite val_zero; lra] |].
  destruct B as [-> | B]; [rewrite Zero by apply Z.mul_0_r; split; [now left | apply nearly_zero; rewrite val_zero; lra] |].
  assert (2 ^ 127 * 2 ^ 127 <= Dyadic'mantissa a * Dyadic'mantissa b) by (apply Z.mul_le_mono_nonneg; lia). clear Zero.
  assert (V : forall n, 0 <= n -> (val a * val b =
    IZR (Dyadic'mantissa a * Dyadic'mantissa b) / IZR (2 ^ n) * two (Dyadic'exponent a + Dyadic'exponent b + n))%R).
  { intros n N. unfold val. rewrite mult_IZR, two_int, !two_add by easy. pose proof (two_pos n). field. lra. }
  no_wrap. branch; [branch; [lia |] |].
  - rewrite (wrap_exact _ (high * _)), (lor_disjoint 1) by ints.
    replace (wrap u128 (low * 2 ^ 1) =? 0) with (low mod 2 ^ 127 =? 0) by (apply eq_true_iff_eq; rewrite !Z.eqb_eq; ints).
    replace (_ + 128 - 1) with (Dyadic'exponent a + Dyadic'exponent b + 127) by lia.
    eapply rounded_spec; [| apply (V 127) | ..]; [apply truncates_quotient | ..]; clear V; ints.
  - eapply rounded_spec; [| apply (V 128) | ..]; [apply truncates_quotient | ..]; lia.
Qed.

Lemma widened_spec d (halve : bool) (n := if halve then 127 else 128) : 0 <= Dyadic'mantissa d < 2 ^ 128 ->
  - 2 ^ 28 <= Dyadic'exponent d <= 2 ^ 28 ->
  returns (Dyadic_widened d halve) (both (fun '(high, low) e =>
    high * 2 ^ 128 + low = Dyadic'mantissa d * 2 ^ n /\ 0 <= low < 2 ^ 128 /\ e = Dyadic'exponent d - n)).
Proof. intros M E. unfold Dyadic_widened, returns, both. subst n. destruct halve; cbn [fst snd]; no_wrap; ints. Qed.

Lemma div_spec la ha a lb hb b rounding : sized la ha a -> sized lb hb b -> modest la ha -> modest lb hb ->
  returns (Dyadic_div a b rounding) (fun result => match result with
  | Some d => sized (la - hb - 128) (ha - lb - 126) d /\ (0 < val b)%R /\ nearly rounding (val d) (val a / val b)
  | None => val b = 0%R
  end).
Proof.
  intros A B [] []. unfold Dyadic_div. destruct (is_zero_spec _ _ _ B) as [[-> ->] | [-> Nb]]; [apply val_zero |].
  assert (Pb : (0 < val b)%R) by now apply val_pos.
  destruct (is_zero_spec _ _ _ A) as [[-> ->] | [-> Na]].
  { split; [now left |]. split; [easy | apply nearly_zero; rewrite val_zero; lra]. }
  step. use widened_spec in Efront; [| lia ..]. destruct front as [high low], Efront as (W & L & ->). step.
  set (n := if _ <=? _ then 127 else 128) in *.
  assert (N : 127 <= n <= 128 /\ Dyadic'mantissa b * 2 ^ 127 <= Dyadic'mantissa a * 2 ^ n < Dyadic'mantissa b * 2 ^ 128).
  { subst n. destruct (Z.leb_spec (Dyadic'mantissa b) (Dyadic'mantissa a)); lia. }
  clearbody n. step. use div_wide_spec in Equotient; [| lia ..]. rewrite W in *. destruct Equotient as (E & R & Q).
  assert (2 ^ 127 < quotient + 1) by (apply (Z.mul_lt_mono_pos_l (Dyadic'mantissa b)); lia). no_wrap. finish.
  cut (forall P Q : Prop, P /\ Q -> P /\ (0 < val b)%R /\ Q); [intros G; apply G; clear G | tauto].
  eapply rounded_spec; [exact (truncates_quotient _ _ _ _ E R) | | lia ..].
  unfold val. rewrite (two_split (Dyadic'exponent a) n), mult_IZR by lia.
  replace (Dyadic'exponent a - n) with (Dyadic'exponent a - n - Dyadic'exponent b + Dyadic'exponent b) at 1 by lia.
  rewrite two_add. pose proof (two_pos (Dyadic'exponent b)). assert (0 < IZR (Dyadic'mantissa b))%R by (apply IZR_lt; lia). field. lra.
Qed.

Lemma truncates_root n : 0 <= n -> truncates (Z.sqrt n) (negb (Z.sqrt n * Z.sqrt n =? n)) (sqrt (IZR n)).
Proof.
  intros N. destruct (Z.sqrt_spec n N) as [L U]. pose proof (IZR_le _ _ (Z.sqrt_nonneg n)). unfold Z.succ in U.
  pose proof (sqrt_pos (IZR n)). pose proof (sqrt_sqrt _ (IZR_le _ _ N)). set (s := Z.sqrt n) in *. clearbody s.
  destruct (Z.eqb_spec (s * s) n) as [<- |]; cbn; [rewrite mult_IZR; now apply sqrt_square |].
  assert (Lt : s * s < n) by lia. apply IZR_lt in Lt, U. rewrite mult_IZR, ?plus_IZR in *. nra.
Qed.

Lemma sqrt_spec low high a rounding : sized low high a -> modest low high ->
  returns (Dyadic_sqrt a rounding) (fun d => sized (low / 2 - 64) (high / 2 - 62) d /\ nearly rounding (val d) (sqrt (val a))).
Proof.
  intros A []. unfold Dyadic_sqrt. destruct (is_zero_spec _ _ _ A) as [[-> ->] | [-> Na]].
  { split; [now left | apply nearly_zero; rewrite val_zero; apply sqrt_0]. }
  step. use widened_spec in Efront; [| lia ..]. destruct front as [hi lo], Efront as (W & L & E). step. rewrite land_one in *.
  set (n := if _ =? _ then 127 else 128) in *.
  assert (N : 127 <= n <= 128 /\ bits = bits / 2 ^ 1 + bits / 2 ^ 1 /\ 2 ^ 254 <= Dyadic'mantissa a * 2 ^ n < 2 ^ 256).
  { subst n. destruct (Z.eqb_spec (Dyadic'exponent a mod 2) 1); ints. }
  clearbody n. step. use sqrt_wide_spec in Eroot; [| lia]. rewrite W in *. destruct Eroot as [-> ->].
  eapply rounded_spec; [apply truncates_root; lia | | split; [apply Z.sqrt_le_square | apply Z.sqrt_lt_square]; lia | ints ..].
  unfold val. rewrite (two_split _ n), <- Rmult_assoc, <- mult_IZR, <- E by lia. rewrite (proj1 (proj2 N)) at 1.
  rewrite two_add, sqrt_mult_alt, sqrt_square; [easy | apply Rlt_le, two_pos | apply IZR_le; lia].
Qed.

Lemma to_u128_spec low high d rounding : sized low high d -> modest low high ->
  returns (Dyadic_to_u128 d rounding) (fun result => match result with
  | Some n => 0 <= n < 2 ^ 128 /\ whole rounding n (val d)
  | None => 0 < Dyadic'exponent d
  end).
Proof.
  intros S M. unfold Dyadic_to_u128. branch; [easy |]. step. use units_spec in Eunits; [| lia].
  destruct Eunits as (U & Small & x & X & T). apply sized_mantissa in S. change (two 0) with 1%R in X. rewrite X, Rmult_1_r.
  assert (0 <= units + Z.b2z (Rounding_raises rounding inexact) < 2 ^ 128) by (destruct rounding, inexact; cbn [Rounding_raises andb Z.b2z]; lia).
  unfold if_fits. destruct (fitsP u128 (units + Z.b2z (Rounding_raises rounding inexact))); [| exfalso; ints].
  split; [easy | now apply truncates_whole].
Qed.

Lemma to_uint_spec bits low high d rounding : sized low high d -> modest low high -> 128 <= bits ->
  returns (Dyadic_to_uint (Unsigned bits) d rounding) (if_some (fun n => 0 <= n < 2 ^ bits /\ whole rounding n (val d))).
Proof.
  intros S M B. pose proof (Z.pow_le_mono_r 2 128 bits eq_refl B). pose proof (to_u128_spec _ _ _ rounding S M) as T.
  unfold Dyadic_to_uint. destruct (Dyadic_to_u128 d rounding); unfold returns in T.
  - finish. rewrite wrap_exact by ints. split; [lia | easy].
  - destruct S as [-> | S], M; try easy. rewrite !wrap_exact by ints. apply tail_rule. intros n [-> N]%narrowed. split; [easy |].
    unfold val. destruct rounding; cbn [whole]; rewrite mult_IZR, two_int by lia; lra.
Qed.

Lemma from_uint_spec bits n rounding : 0 <= bits <= 2 ^ 20 -> 0 <= n < 2 ^ bits ->
  returns (Dyadic_from_uint (Unsigned bits) n rounding) (fun d => sized (-127) (bits + 1) d /\ nearly rounding (val d) (IZR n)).
Proof.
  intros B N. unfold Dyadic_from_uint. destruct (Z.eq_dec n 0) as [-> |].
  { inline. change (saturating _ _) with 0. rewrite unbounded_shr_spec by lia. cbn [trailing_zeros width_of].
    rewrite (proj2 (Z.ltb_ge _ _)) by lia. split; [now left | now apply nearly_zero]. }
  destruct (bit_len_spec bits n) as [L Len]; [lia .. |]. step.
  assert (D : dropped = 0 /\ bit_len n <= 128 \/ 0 < dropped /\ bit_len n = 128 + dropped) by ints. clear Edropped.
  rewrite unbounded_shr_spec, trailing_zeros_spec, (wrap_exact i32) by ints. inline. destruct D as [[-> D] | [D E]].
  - pose proof (Z.pow_le_mono_r 2 _ 128 eq_refl D). rewrite Z.div_1_r, Z.mod_1_r, wrap_exact by ints.
    destruct (new_spec n) as [[Z | S] V]; [lia | |]; unfold Dyadic_new in *.
    + rewrite Z, val_zero in V. apply eq_IZR in V. lia.
    + eapply rounded_spec; [reflexivity | now rewrite <- V | lia ..].
  - assert (P : 0 < 2 ^ dropped) by lia. destruct (euclid n _ P) as [Q R].
    assert (Kept : 2 ^ 127 <= n / 2 ^ dropped < 2 ^ 128).
    { rewrite E in Len. replace (128 + dropped - 1) with (127 + dropped) in Len by lia. rewrite !Z.pow_add_r in Len by lia.
      split; [apply Z.div_le_lower_bound | apply Z.div_lt_upper_bound]; lia. }
    rewrite wrap_exact by ints. replace (Dyadic_normalised _ _) with (Build_Dyadic dropped (n / 2 ^ dropped)).
    + eapply rounded_spec; [exact (truncates_quotient _ _ _ _ Q R) | | cbn [Dyadic'exponent Dyadic'mantissa]; lia ..].
      cbn [Dyadic'exponent]. rewrite two_int by lia. pose proof (two_pos dropped). field. lra.
    + revert Kept. generalize (n / 2 ^ dropped). intros m Kept. unfold Dyadic_normalised, bit_len, bind.
      rewrite (proj2 (Z.eqb_neq _ _)), (Z.log2_unique m 127) by lia. change (width_of u128 - _) with 0.
      change (2 ^ (0 mod _)) with 1. rewrite !wrap_exact by ints. no_wrap. f_equal; lia.
Qed.

End Proofs.
