(** What is proved of the EVM kernel: each hand-written primitive gives what the Rust's operation gives.
    [Primitives.v] holds the proofs. Names such as [Yul_add_up] are read from the kernels' Yul at each run. *)

From Clp Require Export CodeYul CodePool.

(** The words [(m, e)] are the number [d]. A zero's exponent is not fixed, and lies between [- far] and [- near]. *)
Definition are near far '(m, e) d :=
  m = Dyadic'mantissa d /\ exists z, e = word z /\
  (d = Dyadic_ZERO /\ - far <= z <= - near \/ 2 ^ 127 <= m < 2 ^ 128 /\ z = Dyadic'exponent d + 127).

(** An operand. A new zero starts near -2^76, so it may drift a long way before it leaves these bounds. *)
Definition operand near far m e d :=
  are near far (m, e) d /\ (m = 0 \/ - 2 ^ 27 <= Dyadic'exponent d <= 2 ^ 27) /\ 2 ^ 30 <= near <= 2 ^ 76 /\ 2 ^ 77 <= far <= 2 ^ 120.

Definition either {A} rounding (down up : A) := match rounding with Rounding_Down => down | Rounding_Up => up end.

Section Agreement.
Context {overflow : Overflow}.

Definition whole_numbers_agree := forall v, 0 <= v < 2 ^ 128 -> are (2 ^ 76) (2 ^ 77) (Yul_whole v) (Dyadic_new v).

Definition arithmetic_agrees := forall near far am ae a bm be b rounding,
  operand near far am ae a -> operand near far bm be b ->
  let gives := are (near - 2 ^ 28) (2 * far) in
  Yul_is_less am ae bm be = Z.b2z (is_lt (Dyadic_compare a b)) /\
  gives (either rounding Yul_add_down Yul_add_up am ae bm be) (Dyadic_add a b rounding) /\
  gives (either rounding Yul_mul_down Yul_mul_up am ae bm be) (Dyadic_mul a b rounding) /\
  match Dyadic_sub a b rounding with
  | Some d => Yul_is_less am ae bm be = 0 /\ gives (either rounding Yul_sub_down Yul_sub_up am ae bm be) d
  | None => Yul_is_less am ae bm be = 1
  end /\
  match Dyadic_div a b rounding with
  | Some d => bm <> 0 /\ gives (either rounding Yul_div_down Yul_div_up am ae bm be) d
  | None => bm = 0
  end.

Definition roots_agree := forall near far m e d rounding, operand near far m e d ->
  are (near / 2) far (either rounding Yul_sqrt_down Yul_sqrt_up m e) (Dyadic_sqrt d rounding).

Definition conversions_agree := forall near far m e d rounding, operand near far m e d ->
  let if_so flag (v : Z) := if flag =? 1 then Some v else None in
  Dyadic_to_u128 d rounding = if_so (Yul_fits_u128 e) (either rounding Yul_to_u128_down Yul_to_u128_up m e) /\
  Dyadic_to_uint U256 d rounding = if_so (Yul_fits_u256 e) (either rounding Yul_to_u256_down Yul_to_u256_up m e).

Definition mul_div_agrees := forall a b d rounding q, 0 <= a < 2 ^ 256 -> 0 <= b < 2 ^ 128 -> 0 < d < 2 ^ 128 ->
  fixed_mul_div a b d rounding = Some q -> either rounding Yul_mul_div_down Yul_mul_div_up a b d = q.

Definition primitives_agree := whole_numbers_agree /\ arithmetic_agrees /\ roots_agree /\ conversions_agree /\ mul_div_agrees.

End Agreement.
