(** Running Yul on the integers that its words stand for. *)

From Coq Require Export ZifyBool.
From Clp Require Export Evm Steps.

Notation unsigned_word x := (0 <= x < 2 ^ 256).
Notation signed_word x := (- 2 ^ 255 <= x < 2 ^ 255).

Lemma word_small x : unsigned_word x -> word x = x.
Proof. apply Z.mod_small. Qed.

Lemma signed_small x : signed_word x -> signed (word x) = x.
Proof. unfold signed, word. intros. destruct (Z.ltb_spec (x mod 2 ^ 256) (2 ^ 255)); ints. Qed.

Lemma word_flag flag : word (Z.b2z flag) = Z.b2z flag.
Proof. now destruct flag. Qed.

Section Instructions.
Variables a b x y : Z.
Hypotheses (A : a = word x) (B : b = word y).

Lemma is_add : Evm_add a b = word (x + y).
Proof. subst. symmetry. apply Zplus_mod. Qed.

Lemma is_sub : Evm_sub a b = word (x - y).
Proof. subst. symmetry. apply Zminus_mod. Qed.

Lemma is_mul : Evm_mul a b = word (x * y).
Proof. subst. symmetry. apply Zmult_mod. Qed.

Lemma is_div : unsigned_word x -> 0 < y < 2 ^ 256 -> Evm_div a b = word (x / y).
Proof.
  intros X Y. subst. unfold Evm_div. rewrite (word_small x), (word_small y), (proj2 (Z.eqb_neq _ _)) by lia.
  symmetry. apply word_small. split; [apply Z.div_pos | apply Z.div_lt_upper_bound]; nia.
Qed.

Lemma is_mod : unsigned_word x -> 0 < y < 2 ^ 256 -> Evm_mod a b = word (x mod y).
Proof.
  intros X Y. subst. unfold Evm_mod. rewrite (word_small x), (word_small y), (proj2 (Z.eqb_neq _ _)) by lia.
  symmetry. apply word_small. pose proof (Z.mod_pos_bound x y). lia.
Qed.

Lemma is_shl : unsigned_word x -> Evm_shl a b = word (y * 2 ^ x).
Proof. intros X. subst. unfold Evm_shl. rewrite (word_small x) by easy. apply Zmult_mod_idemp_l. Qed.

Lemma is_shr : unsigned_word x -> unsigned_word y -> Evm_shr a b = word (y / 2 ^ x).
Proof.
  intros X Y. subst. unfold Evm_shr. rewrite (word_small x), (word_small y) by easy. assert (P : 0 < 2 ^ x) by lia.
  revert P. generalize (2 ^ x). intros. symmetry. apply word_small. split; [apply Z.div_pos | apply Z.div_lt_upper_bound]; nia.
Qed.

Lemma is_sar : unsigned_word x -> signed_word y -> Evm_sar a b = word (y / 2 ^ x).
Proof. intros X Y. subst. unfold Evm_sar. now rewrite (word_small x), signed_small. Qed.

Lemma is_less_than : unsigned_word x -> unsigned_word y -> Evm_lt a b = word (Z.b2z (x <? y)).
Proof. intros X Y. subst. now rewrite word_flag, !word_small. Qed.

Lemma is_greater_than : unsigned_word x -> unsigned_word y -> Evm_gt a b = word (Z.b2z (y <? x)).
Proof. intros X Y. subst. now rewrite word_flag, !word_small. Qed.

Lemma is_slt : signed_word x -> signed_word y -> Evm_slt a b = word (Z.b2z (x <? y)).
Proof. intros X Y. subst. unfold Evm_slt. now rewrite word_flag, !signed_small. Qed.

Lemma is_iszero : unsigned_word x -> Evm_iszero a = word (Z.b2z (x =? 0)).
Proof. intros X. subst a. now rewrite word_flag, word_small. Qed.

Lemma is_odd : Evm_and a 1 = word (x mod 2).
Proof. subst a. unfold Evm_and, word. rewrite land_one. ints. Qed.

End Instructions.

Lemma is_both a b p q : a = word (Z.b2z p) -> b = word (Z.b2z q) -> Evm_and a b = word (Z.b2z (p && q)).
Proof. intros -> ->. now destruct p, q. Qed.

(** Proves [code = word ?z]. Each bound that an instruction needs must follow from the context by [ints]. *)
Ltac evm :=
  lazymatch goal with
  | |- word _ = _ => reflexivity
  | |- Evm_add _ _ = _ => eapply is_add; evm
  | |- Evm_sub _ _ = _ => eapply is_sub; evm
  | |- Evm_mul _ _ = _ => eapply is_mul; evm
  | |- Evm_div _ _ = _ => eapply is_div; [evm | evm | ints | ints]
  | |- Evm_mod _ _ = _ => eapply is_mod; [evm | evm | ints | ints]
  | |- Evm_shl _ _ = _ => eapply is_shl; [evm | evm | ints]
  | |- Evm_shr _ _ = _ => eapply is_shr; [evm | evm | ints | ints]
  | |- Evm_sar _ _ = _ => eapply is_sar; [evm | evm | ints | ints]
  | |- Evm_lt _ _ = _ => eapply is_less_than; [evm | evm | ints | ints]
  | |- Evm_gt _ _ = _ => eapply is_greater_than; [evm | evm | ints | ints]
  | |- Evm_slt _ _ = _ => eapply is_slt; [evm | evm | ints | ints]
  | |- Evm_iszero _ = _ => eapply is_iszero; [evm | ints]
  | |- Evm_and _ 1 = _ => eapply is_odd; evm
  | |- Evm_and _ _ = _ => eapply is_both; evm
  | |- _ => symmetry; apply word_small; ints
  end.

Lemma word_rule {B} e z (k : Z -> B) P : e = word z -> (forall x, x = z -> returns (k (word x)) P) -> returns (bind e k) P.
Proof. intros -> H. now apply H. Qed.

(** Runs one statement. A variable [x] becomes an integer, with the equation [Ex]. *)
Ltac run :=
  lazymatch goal with
  | |- returns (bind _ (fun x => _)) _ => let x := fresh x in let E := fresh "E" x in eapply word_rule; [evm | intros x E]
  end.

(** Replaces some code of the goal by the word of its integer. *)
Ltac evaluate code := let E := fresh in eassert (E : code = word _) by evm; rewrite E; clear E.

(** * Rounded quotients *)

Definition ceiling x d := - (- x / d).

Lemma ceiling_spec x d : 0 < d -> (ceiling x d - 1) * d < x <= ceiling x d * d.
Proof. intros D. unfold ceiling. pose proof (euclid (- x) d D). lia. Qed.

Lemma ceiling_unique x d q : (q - 1) * d < x <= q * d -> ceiling x d = q.
Proof. intros Q. pose proof (ceiling_spec x d). nia. Qed.

Lemma floor_unique x d q : q * d <= x < (q + 1) * d -> x / d = q.
Proof. intros Q. symmetry. apply (Z.div_unique_pos _ _ _ (x - q * d)); lia. Qed.

Lemma ceiling_by_adding x d : 0 < d -> (x + (d - 1)) / d = ceiling x d.
Proof. intros D. apply floor_unique. pose proof (ceiling_spec x d D). lia. Qed.
