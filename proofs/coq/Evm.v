(** The meaning of the EVM's instructions that the primitives use, on words of 256 bits. This file is trusted. *)

From Clp Require Export Rust.

Definition word x := x mod 2 ^ 256.
Definition signed x := if x <? 2 ^ 255 then x else x - 2 ^ 256.

Definition Evm_add a b := word (a + b).
Definition Evm_sub a b := word (a - b).
Definition Evm_mul a b := word (a * b).
Definition Evm_div a b := if b =? 0 then 0 else a / b.
Definition Evm_mod a b := if b =? 0 then 0 else a mod b.
Definition Evm_shl bits x := word (x * 2 ^ bits).
Definition Evm_shr bits x := x / 2 ^ bits.
Definition Evm_sar bits x := word (signed x / 2 ^ bits).
Definition Evm_byte index x := if index <? 32 then (x / 2 ^ (8 * (31 - index))) mod 256 else 0.
Definition Evm_and := Z.land.
Definition Evm_lt a b := Z.b2z (a <? b).
Definition Evm_gt a b := Z.b2z (b <? a).
Definition Evm_slt a b := Z.b2z (signed a <? signed b).
Definition Evm_iszero a := Z.b2z (a =? 0).
