(** [token.rs]: raw units are scaled, and scaled back, to the side that is asked for. *)

From Clp Require Export Sound.
Local Open Scope R_scope.

Definition rate_of token := map_or (Token'rate token) 1000000000000000000%Z (fun rate => rate).
Definition unit_of token := IZR (Token'multiplier token) * IZR (rate_of token) / wad.
Definition proper token := (0 < Token'multiplier token <= 10 ^ 18 /\ 0 < rate_of token < 2 ^ 128)%Z.
Definition priced tokens unit := forall i, (0 <= i < len tokens)%Z -> proper (item tokens i) /\ unit i = unit_of (item tokens i).

Lemma unit_positive token : proper token -> 0 < unit_of token.
Proof. intros [[M%IZR_lt _] [R%IZR_lt _]]. unfold unit_of, wad. positive. Qed.

Lemma plain_priced : priced token_PLAIN (fun _ => 1).
Proof.
  intros i I. change (len _) with 3%Z in I. replace (item _ i) with Token_PLAIN.
  - split; [easy |]. unfold unit_of, wad. cbn. lra.
  - now assert (i = 0 \/ i = 1 \/ i = 2)%Z as [-> | [-> | ->]] by lia.
Qed.

Lemma plain_unit token : Token_is_plain token = true -> unit_of token = 1.
Proof.
  destruct token as [m [rate |]]; intros [M%Z.eqb_eq Rate]%andb_prop; [easy |]. cbn in M. subst. unfold unit_of, wad. cbn. lra.
Qed.

Lemma token_count curve : (2 <= AnyCurve_token_count curve <= 3)%Z.
Proof. now destruct curve. Qed.

Section Proofs.
Context {overflow : Overflow}.

Lemma worth_priced tokens unit : worth tokens unit -> priced tokens unit.
Proof.
  intros W i I. destruct (W i I) as (decimals & rate & [D _] & New & ->). revert New. generalize (item tokens i). intros token New.
  pattern token. eapply on_some; [| exact New]. unfold Token_new. step. apply narrowed in Evalue as [-> V].
  assert (0 < 10 ^ (18 - decimals) <= 10 ^ 18)%Z by (split; [lia | apply Z.pow_le_mono_r; lia]).
  inline. no_wrap. step. inline. finish. unfold proper, unit_of, rate_of, wad. cbn [Token'multiplier Token'rate].
  destruct rate as [rate |]; cbn [option_map transpose map_or bind_some] in Evalue_1.
  - destruct (keep_if _ _) eqn:K; [injection Evalue_1 as <- | easy].
    apply keep_if_some in K as [[-> R]%narrowed N%negb_true_iff%Z.eqb_neq]. cbn [map_or bind_some]. split; [lia | lra].
  - injection Evalue_1 as <-. cbn [map_or bind_some]. split; [lia | lra].
Qed.

Lemma unit_spec side token : proper token ->
  returns (Token_unit side token) (if_some (fun d => approx side (-255) 130 d (unit_of token))).
Proof.
  unfold proper, Token_unit, unit_of, rate_of. intros [M Rate]. inline. destruct (Token'rate token); cbn [map_or bind_some] in *.
  - apply tail_rule. intros d E. by_rule over_approx in E; [exact E | unfold wad; lra].
  - finish. follows. unfold wad. lra.
Qed.

Lemma scale_spec side token raw : proper token -> unsigned 128 raw ->
  returns (Token_scale side token raw) (if_some (fun d => approx side (-300) 300 d (IZR raw * unit_of token))).
Proof.
  unfold unsigned, Token_scale. intros T Raw. inline. branch.
  - rewrite plain_unit by easy. finish. follows. lra.
  - step. use unit_spec in Evalue. finish. follows. reflexivity.
Qed.

Lemma unscale_spec token d : proper token -> sized (- 2 ^ 26) (2 ^ 26) d ->
  returns (Token_unscale Up token d) (if_some (fun n => unsigned 128 n /\ val d <= IZR n * unit_of token)).
Proof.
  intros T S. pose proof (unit_positive _ T) as P. unfold Token_unscale. step.
  assert (V : approx Up (- 2 ^ 27) (2 ^ 27) value_2 (val d / unit_of token)).
  { pattern value_2. eapply on_some; [| exact Evalue_2]. clear Evalue_2. branch.
    - rewrite plain_unit by easy. finish. follows. lra.
    - step. use unit_spec in Evalue. step. by_rule over_approx in Evalue_1; [| exact P]. finish. follows. reflexivity. }
  apply tail_rule. intros n E. apply (to_u128_rule _ _ _ _ _ V) in E as [N Le]; [| exponents]. split; [exact N |].
  replace (val d) with (val d / unit_of token * unit_of token) by (field; lra). apply Rmult_le_compat_r; [lra | exact Le].
Qed.

Lemma set_spec side reserves i d result changed : Reserves_set side reserves i d = (result, changed) -> result = Some tt ->
  changed = update reserves i d /\ (0 <= i < len reserves)%Z.
Proof. unfold Reserves_set. destruct (position reserves i) eqn:E; intros [= <- <-]; [| easy]. now apply position_some in E as [-> ?]. Qed.

Lemma reserves_spec side curve tokens unit raw (n := AnyCurve_token_count curve) : priced tokens unit ->
  returns (token_reserves side curve tokens raw) (if_some (fun reserves =>
    len raw = n /\ (n <= len tokens)%Z /\ len reserves = 3%Z /\ in_range reserves /\
    forall i, (0 <= i < n)%Z -> unsigned 128 (item raw i) /\ on_side side (values reserves i) (scaled raw unit i))).
Proof.
  intros Priced. pose proof (token_count curve) as N. unfold token_reserves. fold n in N |- *. clearbody n.
  branch; [| exact I]. branch; [exact I |]. inline. unfold curve_MAX_TOKENS.
  assert (Len : len (combine (combine (range 0 3) tokens) raw) = n) by lens.
  apply (loop_rule (fun k reserves => len reserves = 3%Z /\ in_range reserves /\
    forall i, (0 <= i < k)%Z -> unsigned 128 (item raw i) /\ on_side side (values reserves i) (scaled raw unit i))); rewrite ?Len.
  - split; [easy |]. split; [| lia]. intros i I. left. now assert (i = 0 \/ i = 1 \/ i = 2)%Z as [-> | [-> | ->]] by lia.
  - intros k reserves K (Three & Range & Done). rewrite !item_combine, item_range, Z.add_0_l by lens. do 3 step.
    apply narrowed in Evalue as [-> Raw]. destruct (Priced k) as [T Unit]; [lia |]. step. use scale_spec in Evalue_1.
    step. inline. step. destruct value_2, (set_spec _ _ _ _ _ _ Eresult Evalue_2) as [-> _], Evalue_1 as (S & _ & V). finish.
    split; [lens |]. unfold values, scaled in *. split; intros i I; rewrite item_update by lia; destruct (Z.eqb_spec i k) as [-> |]; auto.
    + now rewrite Unit.
    + apply Done. lia.
  - intros reserves (? & ? & ?). finish. repeat (split; [easy || lia |]). easy.
Qed.

End Proofs.
