(** [fee.rs] and [shares.rs]. *)

From Clp Require Export Sound.
Local Open Scope R_scope.

Lemma Forall_item (P : Z -> Prop) l i : Forall P l -> (0 <= i < len l)%Z -> P (item l i).
Proof. intros All I. apply (proj1 (Forall_nth _ _) All). unfold len in I. lia. Qed.

Section Proofs.
Context {overflow : Overflow}.

Lemma mul_div_whole a b d rounding : unsigned 256 a -> unsigned 256 b -> unsigned 256 d ->
  returns (fixed_mul_div a b d rounding) (if_some (fun q => unsigned 256 q /\ 0 < IZR d /\ whole rounding q (IZR a * IZR b / IZR d))).
Proof.
  intros A B D. apply tail_rule. intros q E. use mul_div_spec in E. destruct E as [Q E]. split; [easy |].
  assert (P : 0 < IZR d) by (apply IZR_lt; destruct rounding; cbn [quotient] in E; lia). split; [easy |].
  assert (X : IZR a * IZR b / IZR d * IZR d = IZR (a * b)) by (rewrite mult_IZR; field; lra). revert X. generalize (IZR a * IZR b / IZR d). intros x X.
  destruct rounding; [destruct E as [L%IZR_lt U%IZR_le] | destruct E as [L%IZR_le U%IZR_lt]];
    rewrite <- X, mult_IZR, ?minus_IZR, ?plus_IZR in *; cbn [whole]; nra.
Qed.

Lemma one_spec : fixed_one = 1000000000000000000%Z /\ unsigned 256 fixed_one.
Proof. easy. Qed.

Lemma complement_spec fee : returns (fee_complement fee) (if_some (fun c => unsigned 256 c /\ 0 < IZR c /\ IZR c = (1 - IZR fee / wad) * wad)).
Proof.
  unfold fee_complement, fixed_WAD. step. apply keep_if_some in Evalue as [[-> F]%narrowed L%Z.ltb_lt]. inline. finish.
  rewrite wrap_exact, Z.abs_eq by ints. split; [unfold unsigned; lia |]. split; [apply IZR_lt; lia |]. rewrite minus_IZR. unfold wad. lra.
Qed.

(** [net] is at most what the fee leaves of [gross]. *)
Definition leaves fee gross net := 0 < 1 - IZR fee / wad /\ IZR net <= (1 - IZR fee / wad) * IZR gross.

Lemma subtract_fee_spec gross fee : unsigned 256 gross ->
  returns (fee_subtract_fee gross fee) (if_some (fun net => unsigned 256 net /\ leaves fee gross net)).
Proof.
  intros G. destruct one_spec as [One ?]. unfold fee_subtract_fee. step. use complement_spec in Evalue. destruct Evalue as (C & P & V).
  apply tail_rule. intros net E. use mul_div_whole in E. destruct E as (N & _ & E). rewrite One, V in *. unfold leaves, whole, wad in *. split; [easy | lra].
Qed.

Lemma add_fee_spec net fee : unsigned 256 net ->
  returns (fee_add_fee net fee) (if_some (fun gross => unsigned 256 gross /\ leaves fee gross net)).
Proof.
  intros N. destruct one_spec as [One ?]. unfold fee_add_fee. step. use complement_spec in Evalue. destruct Evalue as (C & P & V).
  apply tail_rule. intros gross E. use mul_div_whole in E. destruct E as (G & _ & _ & E). split; [easy |].
  apply (Rmult_le_compat_r (IZR value)) in E; [| lra]. replace (_ / _ * _) with (IZR net * IZR fixed_one) in E by (field; lra).
  rewrite One, V in *. unfold leaves, wad in *. lra.
Qed.

Lemma proportion_spec balances shares supply rounding : Forall (unsigned 256) balances -> unsigned 256 shares -> unsigned 256 supply ->
  returns (shares_proportion balances shares supply rounding) (if_some (fun amounts =>
    forall i, (0 <= i < len balances)%Z -> quotient rounding (item balances i * shares) supply (item amounts i))).
Proof.
  intros All Shares Supply. unfold shares_proportion. inline. pose proof (len_nonneg balances).
  apply (loop_rule (fun k amounts => len amounts = len balances /\ forall i, (0 <= i < len balances)%Z ->
    if (i <? k)%Z then quotient rounding (item balances i * shares) supply (item amounts i) else item amounts i = item balances i)).
  - split; [easy |]. intros i I. now rewrite (proj2 (Z.ltb_ge _ _)).
  - intros k amounts K [Len Done]. rewrite item_range, Z.add_0_l by lens. pose proof (Done k ltac:(lens)) as Here.
    rewrite Z.ltb_irrefl in Here. rewrite Here. step. use mul_div_spec in Evalue; [| apply (Forall_item _ _ _ All); lens]. inline. finish.
    split; [lens |]. intros i I. specialize (Done i I). rewrite item_update by lia.
    destruct (Z.eqb_spec i k), (Z.ltb_spec i k), (Z.ltb_spec i (k + 1)); subst; easy || lia.
  - intros amounts [_ Done] i I. specialize (Done i I). now rewrite (proj2 (Z.ltb_lt _ _)) in Done by lens.
Qed.

End Proofs.
