(** What a swap needs of a curve and of its code. *)

From Clp Require Export Bound.
Local Open Scope R_scope.

Definition held pool (t : Z -> R) := forall i, has_token pool i -> 0 <= t i.

(** [level] is the pool's invariant, as a function. *)
Record level_of pool (level : (Z -> R) -> R) := {
  level_is : forall t, held pool t -> invariant pool t (level t);
  level_nonneg : forall t, held pool t -> 0 <= level t;
  level_grows : forall t u, held pool t -> (forall i, has_token pool i -> t i <= u i) -> level t <= level u;
  (** A fair trade stays fair where the pool has less of what it takes, and more of what it pays. *)
  level_shifts : forall t u i j a b, has_token pool i -> has_token pool j -> i <> j -> held pool t ->
    t i <= u i -> 0 <= a -> 0 < b <= u j -> u j <= t j -> (forall m, m <> i -> m <> j -> t m = u m) ->
    level u <= level (traded u i j a b) -> level t <= level (traded t i j a b);
}.

Record sound {overflow : Overflow} curve pool level := {
  sound_level :> level_of pool level;
  sound_count : forall i, has_token pool i <-> (0 <= i < AnyCurve_token_count curve)%Z;
  sound_invariant : forall side reserves, in_range reserves ->
    returns (AnyCurve_invariant_bound side curve reserves)
      (if_some (fun d => sized (- 2 ^ 20) (2 ^ 20) d /\ on_side side (val d) (level (values reserves))));
  sound_balance : forall target reserves i, in_range reserves -> sized (- 2 ^ 22) (2 ^ 22) target -> has_token pool i ->
    returns (AnyCurve_balance_bound curve target reserves i)
      (if_some (fun d => sized (- 2 ^ 26) (2 ^ 26) d /\ val target <= level (replaced (values reserves) i (val d))));
}.

Lemma three_reserves reserves : in_range reserves ->
  sized (-300) 300 (item reserves 0) /\ sized (-300) 300 (item reserves 1) /\ sized (-300) 300 (item reserves 2).
Proof. intros H. repeat split; now apply H. Qed.

(** Adds that each value is at least zero. *)
Ltac signs :=
  repeat match goal with
  | H : sized _ _ ?d |- _ => lazymatch goal with _ : 0 <= val d |- _ => fail | _ => pose proof (val_nonneg _ _ _ H) end
  end.

(** Proves that a sum of products of positive terms is positive. *)
Ltac positive :=
  first
    [ assumption | lra | apply sqrt_pos
    | apply Rplus_le_le_0_compat; positive | apply Rmult_le_pos; positive | apply Rmult_lt_0_compat; positive
    | apply Rinv_0_lt_compat; positive | apply Rlt_le, Rinv_0_lt_compat; positive
    | apply Rplus_lt_le_0_compat; positive | apply Rplus_le_lt_0_compat; positive ].

(** The same for an inequality between two such terms of one shape. *)
Ltac monotone :=
  first
    [ apply Rle_refl | lra | apply sqrt_le_1_alt; monotone | apply Rplus_le_compat; monotone
    | apply Rmult_le_compat; [positive | positive | monotone | monotone] ].

Ltac sizes := eapply sized_widen; [eassumption | apply Z.leb_le; reflexivity ..].
