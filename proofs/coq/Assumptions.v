(** Prints all that the statements rest on. [scripts/prove.sh] compares it with its list. *)

From Clp Require Statements Proved.

Definition proved : forall overflow, @Statements.everything overflow := @Proved.everything.
Print Assumptions proved.
