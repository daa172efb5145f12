(** The premises of each theorem can be met: here each is applied to real inputs, with the machine's overflow. *)

From Clp Require Import Derived Proved.

#[local] Instance machine : Overflow := wrap.

(** Runs the left side, and so finds the right. *)
Ltac run := match goal with |- ?call = ?result => let value := eval vm_compute in call in unify result value; vm_cast_no_check (eq_refl value) end.
Ltac in_limits := vm_compute; repeat split; discriminate.

Lemma two_fraction e : e < 0 -> two e = (/ IZR (2 ^ - e))%R.
Proof. intros. rewrite two_int by lia. unfold two. now rewrite powerRZ_neg', Rinv_inv. Qed.

(** An ellipse whose [τ] is rational. [derived] is what [Eclp::new] made of these parameters. *)
Definition ellipse := ECLP 0.75 1.5 0.8 0.6 2.125.

Example the_derived_constants_are_close_enough : stands_for derived ellipse.
Proof.
  assert (Centre : (χ 0.75 1.5 0.8 0.6 2.125 = (1.5, 0.8))%R).
  { unfold χ, τ. replace (ζ _ _ _ 1.5) with 0.75%R by (unfold ζ; lra). replace (ζ _ _ _ 0.75) with 0%R by (unfold ζ; lra). unfold η.
    replace (1 + 0.75 * 0.75)%R with (1.25 * 1.25)%R by lra. replace (1 + 0 * 0)%R with (1 * 1)%R by lra.
    rewrite !sqrt_square by lra. cbn [A_inverse fst snd]. f_equal; lra. }
  constructor; unfold constants, h, M, D; rewrite Centre; unfold Q; cbn [A fst snd]; [lra |].
  repeat apply Forall2_cons; try apply Forall2_nil; (split; [right; in_limits |]); unfold val; cbn [Dyadic'mantissa Dyadic'exponent];
    rewrite !two_fraction by easy; repeat match goal with |- context [2 ^ ?n] => let v := eval vm_compute in (2 ^ n) in change (2 ^ n) with v end; lra.
Qed.

Definition pools := [
  (derived, ellipse, [10 ^ 12; 10 ^ 24]);
  (AnyCurve_Clp2 (Build_Clp2 (9 * 10 ^ 17) (11 * 10 ^ 17)), CLP2 (IZR (9 * 10 ^ 17) / wad) (IZR (11 * 10 ^ 17) / wad), [10 ^ 12; 10 ^ 24]);
  (AnyCurve_Clp3 (Build_Clp3 (99 * 10 ^ 16)), CLP3 (IZR (99 * 10 ^ 16) / wad), [10 ^ 12; 10 ^ 24; 10 ^ 24])].
Definition for_each_curve (P : AnyCurve -> Pool -> list Z -> Prop) := Forall (fun '(curve, pool, raw) => P curve pool raw) pools.

(** The first token has 6 decimals, and the second a rate of 1.1. *)
Definition tokens := [Build_Token (10 ^ 12) None; Build_Token 1 (Some (11 * 10 ^ 17)); Token_PLAIN].
Definition unit i : R := if i =? 0 then IZR (10 ^ 12) else if i =? 1 then (IZR (11 * 10 ^ 17) / wad)%R else 1%R.
Definition swap := Build_Swap SwapKind_ExactIn 0 1 (10 ^ 9).
Definition reserves := map Dyadic_new [10 ^ 24; 10 ^ 24; 10 ^ 24].

Example tokens_have_a_worth : worth tokens unit.
Proof.
  intros i I. change (len tokens) with 3 in I. assert (i = 0 \/ i = 1 \/ i = 2) as [-> | [-> | ->]] by lia;
    [exists 6, None | exists 18, (Some (11 * 10 ^ 17)) | exists 18, None]; (split; [in_limits |]); (split; [run |]);
    unfold unit; cbn [Z.eqb Pos.eqb]; change (18 - 6) with 12; change (10 ^ (18 - 18)) with 1; lra.
Qed.

Example reserves_are_in_range : in_range reserves.
Proof. intros i I. right. assert (i = 0 \/ i = 1 \/ i = 2) as [-> | [-> | ->]] by lia; in_limits. Qed.

Ltac premise :=
  lazymatch goal with
  | |- stands_for derived _ => exact the_derived_constants_are_close_enough
  | |- stands_for _ _ => constructor; run
  | |- worth _ _ => exact tokens_have_a_worth
  | |- in_range _ => exact reserves_are_in_range
  | |- sized _ _ _ => right; in_limits
  | |- Forall _ _ => repeat (apply Forall_cons; [in_limits |]); apply Forall_nil
  | |- _ = _ => run
  | |- (_ <= _)%R => apply Rle_refl
  | _ => in_limits
  end.
Ltac each_curve := repeat apply Forall_cons; try apply Forall_nil.

Definition pays_safely quote (curve : AnyCurve) pool raw := exists out,
  quote curve tokens raw (10 ^ 15) swap = Some out /\ 0 < out /\
  keeps pool (scaled raw unit) (traded (scaled raw unit) 0 1 ((1 - IZR (10 ^ 15) / wad) * IZR (10 ^ 9) * unit 0) (IZR out * unit 1)).

Lemma a_swap quote : never_lowers_the_invariant quote -> forall curve pool raw out, stands_for curve pool -> Forall (unsigned 256) raw ->
  quote curve tokens raw (10 ^ 15) swap = Some out -> 0 < out -> pays_safely quote curve pool raw.
Proof.
  intros Safe curve pool raw out S All E P. exists out. do 2 (split; [assumption |]).
  apply (Safe curve pool tokens unit raw (10 ^ 15) swap out); assumption || premise.
Qed.

Example on_v2 : for_each_curve (pays_safely v2_quote).
Proof. each_curve; eapply (a_swap _ v2_swaps_are_safe); premise. Qed.

Example on_v3 : for_each_curve (pays_safely v3_quote).
Proof. each_curve; eapply (a_swap _ v3_swaps_are_safe); premise. Qed.

(** The rated balances are truly half a wei more. *)
Definition rated := [true; false; true].
Definition truly raw i := (IZR (item raw i) + IZR (Z.b2z (item rated i)) / 2)%R.

Example in_on_swap : for_each_curve (fun curve pool raw => exists out,
  v3_on_swap curve raw rated swap = Some out /\ keeps pool (truly raw) (traded (truly raw) 0 1 (IZR (10 ^ 9)) (IZR out))).
Proof.
  each_curve; eexists; lazymatch goal with |- v3_on_swap ?curve ?raw _ _ = Some ?out /\ _ =>
    split; [run | apply (on_swap_is_safe curve _ raw rated swap out)] end; try premise.
  all: intros i _; unfold truly; destruct (item rated i); cbn [Z.b2z]; lra.
Qed.

(** Each of these has the form [exists result, call = Some result /\ conclusion]. *)
Ltac call_then tactic :=
  each_curve; eexists; match goal with |- ?call /\ _ => let E := fresh in assert (E : call) by run; split; [exact E | tactic E] end.

Example a_bound_on_the_invariant : for_each_curve (fun curve pool _ => exists bound,
  AnyCurve_invariant_bound Up curve reserves = Some bound /\ exists L, invariant pool (values reserves) L /\ on_side Up (val bound) L).
Proof. call_then ltac:(fun E => refine (invariant_bound_is_on_its_side _ _ _ _ _ _ _ E); premise). Qed.

Example a_bound_on_a_balance : for_each_curve (fun curve pool _ => exists bound,
  AnyCurve_balance_bound curve (Dyadic_new (10 ^ 27)) reserves 1 = Some bound /\
  exists L, invariant pool (replaced (values reserves) 1 (val bound)) L /\ (val (Dyadic_new (10 ^ 27)) <= L)%R).
Proof. call_then ltac:(fun E => refine (balance_bound_keeps_the_invariant _ _ _ _ _ _ _ _ _ _ E); premise). Qed.

Example an_invariant_of_raw_balances : for_each_curve (fun curve pool raw => exists n,
  v2_invariant curve tokens raw (Side_ROUNDING Down) = Some n /\ exists L, invariant pool (scaled raw unit) L /\ on_side Down (IZR n) L).
Proof. call_then ltac:(fun E => refine (proj1 (invariants_are_on_their_side _ _ _ _ _ _ _ _) _ E); premise). Qed.

Example an_invariant_of_scaled_balances : for_each_curve (fun curve pool raw => exists n,
  Curve_invariant curve raw (Side_ROUNDING Up) = Some n /\ exists L, invariant pool (scaled raw (fun _ => 1%R)) L /\ on_side Up (IZR n) L).
Proof. call_then ltac:(fun E => refine (proj2 (invariants_are_on_their_side _ _ tokens unit _ _ _ _) E); premise). Qed.

Example a_balance_for_a_ratio : for_each_curve (fun curve pool raw => exists n,
  Curve_balance_for_ratio curve raw 0 (2 * 10 ^ 18) = Some n /\ let t := scaled raw (fun _ => 1%R) in
  exists L L', invariant pool t L /\ invariant pool (replaced t 0 (IZR n)) L' /\ (L * IZR (2 * 10 ^ 18) / wad <= L')%R).
Proof. call_then ltac:(fun E => refine (balance_for_ratio_reaches_it _ _ _ _ _ _ _ _ E); premise). Qed.

Example a_join_and_an_exit : 100 * (7 + 3) <= (100 + 43) * 7 /\ 100 * (7 - 3) <= (100 - 42) * 7.
Proof.
  split; [refine (proj1 (joins_and_exits_are_safe [100] 3 7 [43] 0 _ _ _ _) _) | refine (proj2 (joins_and_exits_are_safe [100] 3 7 [42] 0 _ _ _ _) _)];
    premise.
Qed.

Example a_quotient : whole Rounding_Up 43 (100 * 3 / 7).
Proof. apply (mul_div_rounds_once 100 3 7); premise. Qed.

Example a_wide_quotient_and_root (n := 2 ^ 126 * 2 ^ 128 + 5) :
  limbs_div_wide (2 ^ 126) 5 (2 ^ 127) = (n / 2 ^ 127, n mod 2 ^ 127) /\ limbs_sqrt_wide (2 ^ 126) 5 = (Z.sqrt n, negb (Z.sqrt n * Z.sqrt n =? n)).
Proof. destruct (limbs_are_exact (2 ^ 127) 3 (2 ^ 126) 5) as (_ & Div & Root); [premise .. |]. split; [apply Div | apply Root]; premise. Qed.

Definition a := Build_Dyadic (-100) (2 ^ 127 + 1).

Example a_product : nearly Rounding_Up (val (Dyadic_mul a a Rounding_Up)) (val a * val a).
Proof. refine (proj1 (proj2 (dyadics_round_to_their_side a a _ _ _))); premise. Qed.

Example a_conversion : whole Rounding_Up (2 ^ 27 + 1) (val a).
Proof. refine (proj1 (proj2 (proj2 (conversions_round_to_their_side a _ 256 _ _ _))) _); premise. Qed.
