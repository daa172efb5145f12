(** [num/bound.rs]: a formula of one side stays on that side of its real value. *)

From Clp Require Export Dyadic.
Local Open Scope R_scope.

(** [d] is a bound on the real [r], and has an exponent from [low] to [high]. *)
Definition approx side low high d r := sized low high d /\ 0 <= r /\ on_side side (val d) r.

Lemma exact_approx side low high d : sized low high d -> approx side low high d (val d).
Proof. intros S. pose proof (val_nonneg _ _ _ S). destruct side; repeat split; cbn; easy || lra. Qed.

Lemma nearly_side side d x r : nearly (Side_ROUNDING side) d x -> on_side side x r -> on_side side d r.
Proof. destruct side; cbn; lra. Qed.

Lemma whole_side side n x r : whole (Side_ROUNDING side) n x -> on_side side x r -> on_side side (IZR n) r.
Proof. destruct side; cbn; lra. Qed.

Lemma approx_widen side low high low' high' d r r' :
  approx side low high d r -> (low' <= low /\ high <= high')%Z -> r = r' -> approx side low' high' d r'.
Proof. intros [S R] [] <-. split; [now apply (sized_widen low high) | easy]. Qed.

Lemma approx_sized side low high d r : approx side low high d r -> sized low high d.
Proof. now intros []. Qed.

Section Proofs.
Context {overflow : Overflow}.

Lemma new_approx side n : (0 <= n < 2 ^ 128)%Z -> approx side (-127) 0 (Dyadic_new n) (IZR n).
Proof. intros [S <-]%new_spec. now apply exact_approx. Qed.

Lemma wad_approx side : approx side (-127) 0 curve_wad wad.
Proof. now apply (new_approx side 1000000000000000000). Qed.

Section Rules.
Variables (side : Side) (la ha lb hb : Z) (a b : Dyadic) (ra rb : R).
Hypothesis Ha : approx side la ha a ra.

Lemma add_approx : approx side lb hb b rb -> modest la ha -> modest lb hb ->
  approx side (Z.min la lb) (Z.max ha hb + 2) (Bound_add_Bound side a b) (ra + rb).
Proof.
  destruct Ha as (Sa & Pa & Va). intros (Sb & Pb & Vb) Ma Mb.
  destruct (add_spec _ _ _ _ _ _ (Side_ROUNDING side) Sa Sb Ma Mb) as [S N].
  split; [exact S |]. split; [lra |]. apply (nearly_side _ _ _ _ N). destruct side; cbn in *; lra.
Qed.

Lemma mul_approx : approx side lb hb b rb -> modest la ha -> modest lb hb ->
  approx side (la + lb + 127) (ha + hb + 129) (Bound_mul_Bound side a b) (ra * rb).
Proof.
  destruct Ha as (Sa & Pa & Va). intros (Sb & Pb & Vb) Ma Mb.
  destruct (mul_spec _ _ _ _ _ _ (Side_ROUNDING side) Sa Sb Ma Mb) as [S N]. apply val_nonneg in Sa, Sb.
  split; [exact S |]. split; [nra |]. apply (nearly_side _ _ _ _ N). clear S N. destruct side; cbn in *; nra.
Qed.

Lemma sqrt_approx : modest la ha -> approx side (la / 2 - 64) (ha / 2 - 62) (Bound_sqrt side a) (sqrt ra).
Proof.
  destruct Ha as (Sa & Pa & Va). intros Ma. destruct (sqrt_spec _ _ _ (Side_ROUNDING side) Sa Ma) as [S N].
  split; [exact S |]. split; [apply sqrt_pos |]. apply (nearly_side _ _ _ _ N). destruct side; now apply sqrt_le_1_alt.
Qed.

Lemma shift_approx bits : modest la ha -> modest bits bits ->
  approx side (la + bits) (ha + bits) (Dyadic_shift a bits) (ra * two bits).
Proof.
  destruct Ha as (Sa & Pa & Va). intros Ma Mb. destruct (shift_spec _ _ _ bits Sa Ma Mb) as [S V]. pose proof (two_pos bits).
  split; [exact S |]. rewrite V. split; [nra |]. clear S V. destruct side; cbn in *; nra.
Qed.

Lemma minus_rule d : approx (opposite side) lb hb b rb -> modest la ha -> modest lb hb -> Bound_minus side a b = Some d ->
  sized (la - 127) ha d /\ val b <= val a /\ on_side side (val d) (ra - rb).
Proof.
  destruct Ha as (Sa & Pa & Va). intros (Sb & Pb & Vb) Ma Mb. unfold Bound_minus, Dyadic_bound.
  pose proof (sub_spec _ _ _ _ _ _ (Side_ROUNDING side) Sa Sb Ma Mb) as N. destruct (Dyadic_sub a b _); intros [= <-].
  destruct N as (S & L & N). repeat (split; [easy |]). destruct side; cbn in *; lra.
Qed.

(** A lower bound can be had although the real divisor is zero, so the quotient is multiplied out. *)
Lemma over_rule d : approx (opposite side) lb hb b rb -> modest la ha -> modest lb hb -> Bound_over side a b = Some d ->
  sized (la - hb - 128) (ha - lb - 126) d /\ (side = Up -> 0 < rb) /\ on_side side (val d * rb) ra.
Proof.
  destruct Ha as (Sa & Pa & Va). intros (Sb & Pb & Vb) Ma Mb. unfold Bound_over, Dyadic_bound.
  pose proof (div_spec _ _ _ _ _ _ (Side_ROUNDING side) Sa Sb Ma Mb) as N. destruct (Dyadic_div a b _) as [q |]; intros [= <-].
  destruct N as (S & P & N). split; [easy |]. apply val_nonneg in S. assert (E : val a / val b * val b = val a) by (field; lra).
  apply (nearly_side _ _ _ (val a / val b)) in N; [| destruct side; cbn; lra].
  destruct side; cbn in *; (split; [easy || lra | nra]).
Qed.

Lemma over_approx d : approx (opposite side) lb hb b rb -> modest la ha -> modest lb hb -> Bound_over side a b = Some d ->
  0 < rb -> approx side (la - hb - 128) (ha - lb - 126) d (ra / rb).
Proof.
  intros Hb Ma Mb E P. destruct (over_rule d Hb Ma Mb E) as (S & _ & V), Ha as (_ & Pa & _). clear E Hb.
  assert (ra / rb * rb = ra) by (field; lra). split; [easy |]. destruct side; cbn in *; nra.
Qed.

Lemma to_u128_rule n : modest la ha -> Bound_to_u128 side a = Some n -> (0 <= n < 2 ^ 128)%Z /\ on_side side (IZR n) ra.
Proof.
  destruct Ha as (Sa & _ & Va). intros Ma E. pose proof (to_u128_spec _ _ _ (Side_ROUNDING side) Sa Ma) as N.
  unfold Bound_to_u128 in E. rewrite E in N. destruct N as [N W]. split; [easy | exact (whole_side _ _ _ _ W Va)].
Qed.

Lemma to_u256_rule n : modest la ha -> Bound_to_u256 side a = Some n -> on_side side (IZR n) ra.
Proof.
  destruct Ha as (Sa & _ & Va). intros Ma E. pose proof (to_uint_spec 256 _ _ _ (Side_ROUNDING side) Sa Ma ltac:(easy)) as N.
  unfold Bound_to_u256 in E. rewrite E in N. exact (whole_side _ _ _ _ (proj2 N) Va).
Qed.

End Rules.
End Proofs.

(** Comparing two formulas must open the wrappers, and never the arithmetic. *)
#[global] Strategy expand [Dyadic_bound Bound_pin Bound_from Bound_add_Dyadic Bound_mul_Dyadic Bound_shift returns ends bind].
#[global] Opaque Dyadic_new Dyadic_shift Dyadic_add Dyadic_sub Dyadic_mul Dyadic_div Dyadic_sqrt Dyadic_to_u128 Dyadic_to_uint.
#[global] Opaque fixed_mul_div fixed_mul_div_128 fixed_product.

(** Proves a fact about exponents. *)
Ltac exponents := unfold modest; tryif match goal with |- context [?x] => is_var x end then lia else (split; vm_compute; discriminate).

(** Follows a formula, to find its real value and its exponents. A term that is known by a hypothesis ends the search:
    as a bound, or else as the exact number that it is. *)
Ltac follow :=
  match goal with
  | H : approx _ _ _ ?e _ |- approx _ _ _ ?d _ => constr_eq e d; exact H
  | H : forall side, approx side _ _ ?e _ |- approx _ _ _ ?d _ => constr_eq e d; apply H
  | H : sized _ _ ?e |- approx _ _ _ ?d _ => constr_eq e d; exact (exact_approx _ _ _ _ H)
  | |- approx ?side ?low ?high ?term ?r =>
    let same d := change (approx side low high d r); follow in
    lazymatch term with
    | Dyadic_bound ?d => same d
    | Bound_pin _ ?d => same d
    | Bound_add_Dyadic ?s ?a ?b => same (Bound_add_Bound s a b)
    | Bound_mul_Dyadic ?s ?a ?b => same (Bound_mul_Bound s a b)
    | Bound_shift _ ?a ?bits => same (Dyadic_shift a bits)
    | Bound_add_Bound _ _ _ => eapply add_approx; [follow | follow | exponents ..]
    | Bound_mul_Bound _ _ _ => eapply mul_approx; [follow | follow | exponents ..]
    | Bound_sqrt _ _ => eapply sqrt_approx; [follow | exponents]
    | Dyadic_shift _ _ => eapply shift_approx; [follow | exponents ..]
    | Dyadic_new _ => apply new_approx; lia
    | curve_wad => apply wad_approx
    end
  end.

(** Proves an [approx] but for the equality of the real values. *)
Ltac follows := eapply approx_widen; [follow | exponents |].

(** Runs [let* x := formula], and keeps [Ex : approx side _ _ x _]. *)
Ltac bound side :=
  step; lazymatch goal with E : ?x = ?term |- _ =>
    let H := fresh in eassert (H : approx side _ _ x _) by (rewrite E; follow); clear E; rename H into E
  end.

(** Applies a rule of two operands to the equation [E]. *)
Tactic Notation "by_rule" uconstr(rule) "in" ident(E) := eapply rule in E; [| follow | follow | exponents | exponents | ..].
