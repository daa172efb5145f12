(** Running the generated code one statement at a time, and facts about the terms of [Rust.v]. *)

From Coq Require Export Lia.
From Clp Require Export Rust.

Definition returns {A} (a : A) (P : A -> Prop) := P a.
Definition if_some {A} (P : A -> Prop) (a : option A) := match a with Some a => P a | None => True end.
Definition both {A B} (P : A -> B -> Prop) (pair : A * B) := P (fst pair) (snd pair).
Definition ends {S R} (next break : S -> Prop) (P : R -> Prop) (r : round) :=
  match r with Next s => next s | Break s => break s | Return r => P r end.

Lemma bind_rule {A B} (e : A) (k : A -> B) P : (forall x, x = e -> returns (k x) P) -> returns (bind e k) P.
Proof. intros H. now apply H. Qed.

Lemma pair_rule {A B C} e (k : A -> B -> C) P :
  (forall x y, e = (x, y) -> returns (k x y) P) -> returns (bind_pair e k) P.
Proof. destruct e. intros H. now apply H. Qed.

Lemma literal_rule {A B C} x y (k : A -> B -> C) P : returns (k x y) P -> returns (bind_pair (x, y) k) P.
Proof. easy. Qed.

Lemma some_rule {A B} e f (k : A -> B) P :
  returns f P -> (forall x, e = Some x -> returns (k x) P) -> returns (bind_some e f k) P.
Proof. destruct e; intros F H; [now apply H | easy]. Qed.

Lemma tail_rule {A} e (P : A -> Prop) : (forall x, e = Some x -> P x) -> returns e (if_some P).
Proof. destruct e; intros H; [now apply H | easy]. Qed.

Lemma on_some {A} (P : A -> Prop) e x : returns e (if_some P) -> e = Some x -> P x.
Proof. now intros H ->. Qed.

Lemma on_pair {A B} (P : A -> B -> Prop) e x y : returns e (both P) -> e = (x, y) -> P x y.
Proof. now intros H ->. Qed.

(** Runs one statement. A variable [x] gets the equation [Ex]. *)
Ltac step :=
  lazymatch goal with
  | |- returns (bind _ (fun x => _)) _ => let x := fresh x in let E := fresh "E" x in apply bind_rule; intros x E
  | |- returns (bind_pair (_, _) _) _ => apply literal_rule
  | |- returns (bind_pair _ (fun x y => _)) _ =>
    let x := fresh x in let y := fresh y in let E := fresh "E" x in apply pair_rule; intros x y E
  | |- returns (bind_some _ _ (fun x => _)) _ =>
    let x := fresh x in let E := fresh "E" x in apply some_rule; [exact I | intros x E]
  end.

(** The same, but the variable is replaced by its term. *)
Ltac inline := apply bind_rule; intros ? ->.

Ltac finish := unfold returns; cbn [if_some both ends fst snd].

(** Turns the equation [E] of a call into what [spec] says of its result. *)
Tactic Notation "use" uconstr(spec) "in" ident(E) :=
  lazymatch type of E with
  | _ = Some _ => eapply on_some in E
  | _ = (_, _) => eapply on_pair in E
  end; [| eapply spec; try eassumption ..]; try cbv beta in E.

(** * Integers *)

Lemma euclid x c : 0 < c -> x = c * (x / c) + x mod c /\ 0 <= x mod c < c.
Proof. split; [apply Z.div_mod; lia | now apply Z.mod_pos_bound]. Qed.

Ltac name_quotient x c :=
  pose proof (euclid x c eq_refl);
  let q := fresh "q" in let r := fresh "r" in set (q := x / c) in *; set (r := x mod c) in *; clearbody q r.

(** Linear arithmetic, with division by constants. *)
Ltac ints :=
  unfold saturating, greatest in *; cbn [wrap width_of least Z.b2z negb fst snd] in *;
  repeat match goal with
  | |- context [?x / ?c] => name_quotient x c
  | |- context [?x mod ?c] => name_quotient x c
  | _ : context [?x / ?c] |- _ => name_quotient x c
  | _ : context [?x mod ?c] |- _ => name_quotient x c
  end; lia.

Lemma fitsP t x : reflect (least t <= x <= greatest t) (fits t x).
Proof. apply iff_reflect. unfold fits. now rewrite andb_true_iff, !Z.leb_le. Qed.

Lemma fit_exact {overflow : Overflow} t x : least t <= x <= greatest t -> fit t x = x.
Proof. unfold fit. now destruct (fitsP t x). Qed.

Lemma wrap_exact t x : least t <= x <= greatest t -> wrap t x = x.
Proof. destruct t; unfold greatest; cbn [wrap least width_of]; intros; rewrite Z.mod_small; lia. Qed.

Lemma if_fits_some t x y : if_fits t x = Some y -> y = x /\ least t <= x <= greatest t.
Proof. unfold if_fits. destruct (fitsP t x); [now intros [= ->] | easy]. Qed.

Lemma narrowed n x y : if_fits (Unsigned n) x = Some y -> y = x /\ 0 <= x < 2 ^ n.
Proof. intros H%if_fits_some. ints. Qed.

Lemma overflowing_spec n x y carry : overflowing (Unsigned n) x = (y, carry) ->
  y = x mod 2 ^ n /\ (carry = false /\ 0 <= x < 2 ^ n \/ carry = true /\ ~ 0 <= x < 2 ^ n).
Proof.
  unfold overflowing. destruct (fitsP (Unsigned n) x); intros [= <- <-]; split; auto; [left | right]; split; auto; ints.
Qed.

(** Removes each [fit] and [wrap] whose argument is in range. *)
Ltac exact_in H :=
  repeat match type of H with
  | context [fit ?t ?x] => lazymatch x with context [fit] => fail | _ => rewrite (fit_exact t x) in H by (clear H; ints) end
  end.
Ltac no_wrap :=
  repeat match goal with
  | |- context [fit ?t ?x] => lazymatch x with context [fit] => fail | _ => rewrite (fit_exact t x) by ints end
  end.

Lemma lor_disjoint n a b : 0 <= n -> a mod 2 ^ n = 0 -> 0 <= b < 2 ^ n -> Z.lor a b = a + b.
Proof.
  intros N A B. assert (Z.land a b = 0).
  { rewrite <- (Z.mod_small b (2 ^ n)), <- Z.land_ones, (Z.land_comm b), Z.land_assoc, Z.land_ones, A; easy. }
  now rewrite <- Z.lxor_lor, <- Z.add_nocarry_lxor.
Qed.

Lemma lor_top n x : 0 <= n -> 2 ^ n <= x < 2 * 2 ^ n -> Z.lor x (2 ^ n) = x.
Proof.
  intros N X. replace x with (2 ^ n + (x - 2 ^ n)) by lia.
  rewrite <- (lor_disjoint n) by (try apply Z.mod_same; lia).
  now rewrite Z.lor_comm, Z.lor_assoc, Z.lor_diag.
Qed.

Lemma land_top n x : 0 <= n -> 0 <= x < 2 * 2 ^ n -> (Z.land x (2 ^ n) =? 0) = (x <? 2 ^ n).
Proof.
  intros N X. destruct (Z.ltb_spec x (2 ^ n)).
  - rewrite <- (Z.mod_small x (2 ^ n)), <- Z.land_ones, <- Z.land_assoc, (Z.land_comm (Z.ones n)) by lia.
    now rewrite Z.land_ones, Z.mod_same, Z.land_0_r by lia.
  - rewrite <- (lor_top n x) by lia. apply Z.eqb_neq. rewrite Z.land_lor_distr_l, Z.land_diag, Z.lor_eq_0_iff. lia.
Qed.

Lemma land_one x : Z.land x 1 = x mod 2.
Proof. now apply (Z.land_ones x 1). Qed.

Lemma bit_len_spec n x : 0 <= n -> 0 < x < 2 ^ n -> 1 <= bit_len x <= n /\ 2 ^ (bit_len x - 1) <= x < 2 ^ bit_len x.
Proof.
  intros N X. unfold bit_len. destruct (Z.eqb_spec x 0); [lia |].
  pose proof (Z.log2_nonneg x). pose proof (proj1 (Z.log2_lt_pow2 x n (proj1 X)) (proj2 X)).
  rewrite Z.add_simpl_r. split; [lia | now apply Z.log2_spec].
Qed.

(** A shift by the leading zeros sets the top bit, and loses none. *)
Lemma leading_zeros_spec x (zeros := 128 - bit_len x) : 0 < x < 2 ^ 128 ->
  0 <= zeros < 128 /\ 2 ^ 127 <= x * 2 ^ zeros < 2 ^ 128.
Proof.
  intros X. destruct (bit_len_spec 128 x) as [L B]; [easy .. |]. split; [lia |].
  replace (2 ^ 127) with (2 ^ (bit_len x - 1) * 2 ^ zeros) by (rewrite <- Z.pow_add_r by lia; f_equal; lia).
  replace (2 ^ 128) with (2 ^ bit_len x * 2 ^ zeros) by (rewrite <- Z.pow_add_r by lia; f_equal; lia).
  assert (0 < 2 ^ zeros) by lia. nia.
Qed.

Lemma trailing_zeros_spec t x n : 0 < x -> 0 <= n -> (trailing_zeros t x <? n) = negb (x mod 2 ^ n =? 0).
Proof.
  destruct x as [| p |]; try easy. intros _. cbn [trailing_zeros]. revert n.
  assert (Z0 : forall p, 0 <= even_bits p) by (induction p0; cbn [even_bits]; lia).
  assert (Odd : forall x n, 0 < n -> x mod 2 = 1 -> x mod 2 ^ n <> 0).
  { intros x n N X [q Q]%Z.mod_divide; [| lia]. replace n with (Z.succ (n - 1)) in Q by lia.
    rewrite Z.pow_succ_r in Q by lia. ints. }
  induction p; intros n N; (destruct (Z.eq_dec n 0) as [-> | N0]; [rewrite Z.mod_1_r; apply Z.ltb_ge, Z0 |]);
    cbn [even_bits].
  1, 3: rewrite (proj2 (Z.eqb_neq _ _)) by (apply Odd; ints); apply Z.ltb_lt; lia.
  replace n with (Z.succ (n - 1)) at 2 by lia. rewrite Z.pow_succ_r, Pos2Z.inj_xO, Z.mul_mod_distr_l by lia.
  specialize (IHp (n - 1) ltac:(lia)). revert IHp. generalize (Z.pos p mod 2 ^ (n - 1)). intros r.
  destruct (Z.eqb_spec r 0), (Z.eqb_spec (2 * r) 0); cbn [negb]; rewrite ?Z.ltb_lt, ?Z.ltb_ge; lia.
Qed.

Lemma unbounded_shr_spec bits x n : 0 <= bits -> 0 <= x < 2 ^ bits -> unbounded_shr (Unsigned bits) x n = x / 2 ^ n.
Proof.
  intros B X. unfold unbounded_shr. cbn [width_of]. destruct (Z.ltb_spec n bits); [easy |].
  pose proof (Z.pow_le_mono_r 2 bits n). rewrite Z.div_small; lia.
Qed.

Lemma product_bound a b m n : 0 <= a <= m -> 0 <= b <= n -> 0 <= a * b <= m * n.
Proof. nia. Qed.

(** * Lists *)

Lemma len_nonneg {A} (l : list A) : 0 <= len l.
Proof. unfold len. lia. Qed.

Lemma len_range a b : len (range a b) = Z.max 0 (b - a).
Proof. unfold len, range. rewrite map_length, seq_length. lia. Qed.

Lemma len_map {A B} (f : A -> B) l : len (map f l) = len l.
Proof. unfold len. now rewrite map_length. Qed.

Lemma len_combine {A B} (a : list A) (b : list B) : len (combine a b) = Z.min (len a) (len b).
Proof. unfold len. rewrite combine_length. lia. Qed.

Lemma len_update {A} `{Any A} (l : list A) i x : len (update l i x) = len l.
Proof. unfold update. rewrite len_map, len_range. unfold len. lia. Qed.

#[global] Hint Rewrite @len_range @len_map @len_combine @len_update : len.
Ltac lens := autorewrite with len in *; lia.

Lemma item_map {A B} `{Any A} `{Any B} (f : A -> B) l i : 0 <= i < len l -> item (map f l) i = f (item l i).
Proof. unfold item, len. intros. rewrite (nth_indep _ _ (f any)), map_nth; [easy | rewrite map_length; lia]. Qed.

Lemma item_range a b i : 0 <= i < b - a -> item (range a b) i = a + i.
Proof.
  intros. unfold range. rewrite (item_map (H := O)) by (unfold len; rewrite seq_length; lia).
  unfold item. rewrite seq_nth; lia.
Qed.

Lemma item_combine {A B} `{Any A} `{Any B} (a : list A) (b : list B) i :
  0 <= i < len (combine a b) -> item (combine a b) i = (item a i, item b i).
Proof.
  unfold item, len. intros I. assert (N : (Z.to_nat i < length (combine a b))%nat) by lia. clear I.
  revert a b N. induction (Z.to_nat i); intros [| x a] [| y b]; cbn; try lia; auto with arith.
Qed.

Lemma item_update {A} `{Any A} (l : list A) i x j :
  0 <= j < len l -> item (update l i x) j = if j =? i then x else item l j.
Proof. intros. unfold update. now rewrite item_map, item_range by lens. Qed.

Lemma position_some {A} (l : list A) i j : position l i = Some j -> j = i /\ 0 <= i < len l.
Proof. unfold position. destruct (Z.leb_spec 0 i), (Z.ltb_spec i (len l)); now intros [= <-]. Qed.

Lemma get_some {A} `{Any A} (l : list A) i x : get l i = Some x -> x = item l i /\ 0 <= i < len l.
Proof. unfold get. destruct (position l i) eqn:E; intros [= <-]. now apply position_some in E as [-> ?]. Qed.

Lemma keep_if_some {A} (a : option A) f x : keep_if a f = Some x -> a = Some x /\ f x = true.
Proof. destruct a as [a |]; cbn; [destruct (f a) eqn:E |]; now intros [= <-]. Qed.

(** A loop keeps [Inv i], where [i] counts its rounds. A [break] must give the last [Inv]. *)
Lemma loop_rule {A S R} `{Any A} (Inv : Z -> S -> Prop) (items : list A) s body (rest : S -> R) P :
  Inv 0 s ->
  (forall i s, 0 <= i < len items -> Inv i s -> returns (body s (item items i)) (ends (Inv (i + 1)) (Inv (len items)) P)) ->
  (forall s, Inv (len items) s -> returns (rest s) P) ->
  returns (for_each items s body rest) P.
Proof.
  revert Inv s. induction items as [| a items IH]; intros Inv s Start Body Rest; [now apply Rest |].
  assert (L : len (a :: items) = len items + 1) by (unfold len; cbn [length]; lia). rewrite L in *.
  pose proof (len_nonneg items). pose proof (Body 0 s ltac:(lia) Start) as First.
  change (item (a :: items) 0) with a in First. cbn [for_each]. destruct (body s a); [| now apply Rest | easy].
  apply (IH (fun i => Inv (i + 1))); [easy | | easy]. intros i t I T.
  replace (item items i) with (item (a :: items) (i + 1)); [apply Body; [lia | easy] |].
  unfold item. now replace (Z.to_nat (i + 1)) with (Datatypes.S (Z.to_nat i)) by lia.
Qed.

(** Splits on the condition at the head of the code. *)
Ltac branch :=
  lazymatch goal with
  | |- returns (if ?c then _ else _) _ =>
    match c with
    | context [?a =? ?b] => destruct (Z.eqb_spec a b)
    | context [?a <? ?b] => destruct (Z.ltb_spec a b)
    | context [?a <=? ?b] => destruct (Z.leb_spec a b)
    | _ => destruct c eqn:?
    end; cbn [negb andb orb]
  end.
