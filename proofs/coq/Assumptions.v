(** Prints all that the statements rest on. [scripts/prove.sh] compares it with its list. *)

From Clp Require Statements Proved Agreement Primitives.

Definition proved : forall overflow, @Statements.everything overflow /\ @Agreement.primitives_agree overflow :=
  fun overflow => conj (@Proved.everything overflow) (@Primitives.primitives_agree overflow).
Print Assumptions proved.
